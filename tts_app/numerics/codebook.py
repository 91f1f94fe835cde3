"""Vector quantisation."""

from scipy.cluster.vq import kmeans2, vq

from tts_app.core.arrays import Floats, Ints

_ROUNDS = 25


def design(vectors: Floats, size: int) -> Floats:
    """A codebook (size, dimensions), by k-means."""
    return kmeans2(vectors, size, _ROUNDS, minit="++", seed=0)[0]


def nearest(vectors: Floats, codebook: Floats) -> Ints:
    return vq(vectors, codebook)[0]
