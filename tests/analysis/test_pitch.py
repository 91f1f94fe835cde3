import numpy as np
import pytest

from tts_app.analysis.pitch import track_pitch
from tts_app.core.frames import HOP, SAMPLE_RATE

TIME = np.arange(SAMPLE_RATE // 2) / SAMPLE_RATE


def vowel(f0, lowest=0):
    """With a strong first formant, and no harmonic below `lowest` Hz."""
    phase = 2 * np.pi * np.cumsum(f0) / SAMPLE_RATE
    gains = (((k * f0 > lowest) & (k * f0 < 3400)) / (1 + ((k * f0 - 500) / 200) ** 2) for k in range(1, 45))
    return sum(gain * np.cos(k * phase) for k, gain in enumerate(gains, 1))


@pytest.mark.parametrize("start", [85, 130, 220, 330])
@pytest.mark.parametrize("line", ["clean", "telephone", "hum", "faint"])
def test_a_known_glide_is_tracked(start, line):
    f0 = start * np.exp(0.6 * TIME)
    sound = vowel(f0, 300 * (line == "telephone")) + (line == "hum") * np.sin(2 * np.pi * 50 * TIME)
    found = track_pitch(sound * (1e-4 if line == "faint" else 0.1))
    np.testing.assert_allclose(found[5:-6], f0[::HOP][5:-5], rtol=0.015)


def test_noise_and_silence_are_unvoiced():
    assert np.mean(track_pitch(np.random.default_rng(0).normal(size=SAMPLE_RATE)) > 0) < 0.05
    assert not track_pitch(np.zeros(SAMPLE_RATE)).any()
