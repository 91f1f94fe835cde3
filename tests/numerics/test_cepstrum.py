import numpy as np

from tts_app.numerics.cepstrum import postfiltered


def test_the_postfilter_deepens_the_ripple_and_keeps_the_tilt_and_the_power():
    cepstrum = np.random.default_rng(0).normal(0, 0.2, (5, 20)).astype(np.float32)
    sharper = postfiltered(cepstrum, 0.0, 0.5)
    np.testing.assert_allclose(sharper[:, 1:], cepstrum[:, 1:] * [1, *[1.5] * 18], rtol=1e-6)
    before, after = (np.mean(np.exp(2 * np.fft.fft(each, 512).real), axis=1) for each in (cepstrum, sharper))
    np.testing.assert_allclose(after, before, rtol=1e-3)
