"""Extracts vocoder frames from a recording with WORLD. Importing this module needs the `recordings` extra."""

from functools import cache

import numpy as np

from tts_app.analysis import import_studio
from tts_app.analysis.pitch import combine_tracks, track_pitch, track_pitch_dio
from tts_app.core.arrays import Floats
from tts_app.core.frames import BAND_CENTRES, CEPSTRUM_SIZE, FRAME_RATE, SAMPLE_RATE, WARP, Frames

pyworld, pysptk = import_studio("pyworld"), import_studio("pysptk")

_FFT_SIZE = 1024
_NOISE_FLOOR = 1e-10  # power; digital silence would otherwise be an outlier of hundreds of dB
_PEAK = 0.5


def extract_frames(samples: Floats, *, with_aperiodicity: bool = True) -> Frames:
    """Frames from clean mono samples at SAMPLE_RATE.

    Aperiodicity takes most of the time and only resynthesis needs it. Without it, Frames have no bands.
    """
    samples = np.ascontiguousarray(samples, np.float64)
    return _frames(samples, track_pitch_dio(samples), with_aperiodicity)


def extract_frames_robustly(samples: Floats) -> Frames:
    """`extract_frames` for a few seconds at any level, from any microphone or telephone line."""
    gain = _PEAK / max(float(np.abs(samples).max()), _NOISE_FLOOR)
    f0 = combine_tracks(track_pitch(samples), track_pitch_dio(samples * gain))
    frames = _frames(samples * gain, f0, with_aperiodicity=True)
    frames.cepstrum[:, 0] -= np.log(gain)
    return frames


def _frames(samples: Floats, f0: Floats, with_aperiodicity: bool) -> Frames:
    times = np.arange(len(f0)) / FRAME_RATE
    power = pyworld.cheaptrick(samples, f0, times, SAMPLE_RATE, fft_size=_FFT_SIZE)
    cepstrum = np.log(power + _NOISE_FLOOR) @ _to_cepstrum()
    bands = np.zeros((len(f0), 0))
    if with_aperiodicity:
        noise_share = pyworld.d4c(samples, f0, times, SAMPLE_RATE, fft_size=_FFT_SIZE)
        f0 = np.where(noise_share[:, 0] > 0.5, 0.0, f0)  # D4C marks what it finds unvoiced as all noise
        bands = 20 * np.log10(noise_share[:, [round(hz * _FFT_SIZE / SAMPLE_RATE) for hz in BAND_CENTRES]])
    return Frames(f0.astype(np.float32), cepstrum.astype(np.float32), bands.astype(np.float32))


@cache
def _to_cepstrum() -> Floats:
    """SPTK's conversion is linear in the log spectrum, so one matrix does it for every frame."""
    return pysptk.sp2mc(np.exp(np.eye(_FFT_SIZE // 2 + 1)), CEPSTRUM_SIZE - 1, WARP)
