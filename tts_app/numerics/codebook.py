"""Vector quantisation."""

from scipy.cluster.vq import vq

from tts_app.core.arrays import Floats, Ints


def nearest(vectors: Floats, codebook: Floats) -> Ints:
    return vq(vectors, codebook)[0]
