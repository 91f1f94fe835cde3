"""Stored arrays."""

import numpy as np

from tts_app.core.npz import pack, rounded


def test_rounded_values_keep_their_leading_bits_and_pack_small():
    values = np.random.default_rng(0).normal(size=20_000) * np.geomspace(1e-9, 1e3, 20_000)
    np.testing.assert_allclose(rounded(values), values, rtol=2**-8)
    assert len(pack((rounded(values),))) < 0.6 * len(pack((values.astype(np.float32),)))
