import numpy as np
import pytest

from tts_app.analysis.measurements import measure
from tts_app.core.frames import CEPSTRUM_SIZE, Frames
from tts_app.numerics import legendre

SHAPE = np.array([np.log(200), -0.06, 0.02, 0])
BOUNDS = np.array([[0, 10, 50], [70, 80, 120], [120, 130, 170]])


def measured(spoil=lambda f0: None):
    f0, cepstrum = np.zeros(170), np.zeros((170, CEPSTRUM_SIZE), np.float32)
    cepstrum[:, 0] = np.log(0.001)
    for (_, turn, end), amplitude in zip(BOUNDS, (0.1, 0.01, 0.1), strict=True):
        f0[turn:end] = np.exp(legendre.basis((np.arange(40) + 0.5) / 40, 4) @ SHAPE)
        cepstrum[turn:end, 0] = np.log(amplitude)
    spoil(f0[80:120])
    return measure(Frames(f0, cepstrum, np.zeros((170, 0))), ["ta1", "pa4", "ta1"], BOUNDS)


def test_known_syllables_are_measured():
    result = measured()
    np.testing.assert_allclose(result.pitch, [SHAPE] * 3, atol=1e-9)
    assert result.duration == pytest.approx([0.25] * 3)
    assert result.pause == pytest.approx([0.1, 0, 0])
    assert result.energy == pytest.approx([-20, -40, -20], abs=0.01)
    assert result.dip[:2] == pytest.approx([-30, -30], abs=0.01)


@pytest.mark.parametrize(
    ("part", "factor"),
    [(slice(28, 40), 0.5), (slice(0, 8), 2), (slice(15, 25), 0), (slice(15, 25), 0.7), (slice(0, 40), 0.5)],
)
def test_octave_errors_and_creak_are_repaired(part, factor):
    def spoil(f0):
        f0[part] *= factor

    np.testing.assert_allclose(measured(spoil).pitch[1], SHAPE, atol=0.005)


def test_a_whispered_syllable_has_no_pitch():
    assert np.isnan(measured(lambda f0: f0.fill(0)).pitch[:, 0]).tolist() == [False, True, False]
