"""Analyses a recording into Frames with WORLD."""

import importlib
import importlib.metadata
import sys
from functools import cache
from types import ModuleType, SimpleNamespace

import numpy as np

from tts_app.analysis.pitch import HIGHEST_F0, LOWEST_F0, track_pitch
from tts_app.core.arrays import Floats
from tts_app.core.frames import BAND_CENTRES, CEPSTRUM_SIZE, FRAME_RATE, SAMPLE_RATE, WARP, Frames

_F0_STEP = 0.15  # the largest relative change between frames; WORLD's 0.1 loses the end of a fourth tone
_FFT_SIZE = 1024
_NOISE_FLOOR = 1e-10  # power; digital silence would otherwise be an outlier of hundreds of dB
_PEAK = 0.5
_AGREEMENT = 0.15  # the largest relative difference between two trackers that have found the same F0


@cache
def _to_cepstrum() -> Floats:
    """SPTK's conversion is linear in the log spectrum, so one matrix does it for every frame."""
    return pysptk.sp2mc(np.exp(np.eye(_FFT_SIZE // 2 + 1)), CEPSTRUM_SIZE - 1, WARP)


def extract_frames(samples: Floats, *, with_aperiodicity: bool = True) -> Frames:
    """Frames from mono samples at SAMPLE_RATE.

    Aperiodicity takes most of the time and only resynthesis needs it. Without it, Frames have no bands.
    """
    samples = np.ascontiguousarray(samples, np.float64)
    return _frames(samples, _dio(samples), with_aperiodicity)


def _dio(samples: Floats) -> Floats:
    """DIO is 17 times quicker than Harvest, and speech resynthesised from it scores the same."""
    rough, times = pyworld.dio(
        samples, SAMPLE_RATE, LOWEST_F0, HIGHEST_F0, frame_period=1000 / FRAME_RATE, allowed_range=_F0_STEP
    )
    return pyworld.stonemask(samples, rough, times, SAMPLE_RATE)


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


def extract_frames_robustly(samples: Floats) -> Frames:
    """`analyse`, for a few seconds at any level, and from any microphone or line.

    DIO follows a vowel's edges more closely, which matters to resynthesis, so it is overruled only where it has erred.
    """
    gain = _PEAK / max(float(np.abs(samples).max()), _NOISE_FLOOR)
    surer = track_pitch(samples)
    finer = np.resize(_dio(samples * gain), len(surer))
    f0 = np.where((surer == 0) | (np.abs(finer - surer) < _AGREEMENT * surer), finer, surer)
    frames = _frames(samples * gain, f0, with_aperiodicity=True)
    frames.cepstrum[:, 0] -= np.log(gain)
    return frames


# MERGED: Imports WORLD and SPTK, which are installed only with the `studio` extra.
def _import(name: str) -> ModuleType:
    """Both packages import pkg_resources, which setuptools has dropped, only to look up their version."""
    if "pkg_resources" in sys.modules:
        return importlib.import_module(name)
    sys.modules["pkg_resources"] = SimpleNamespace(get_distribution=importlib.metadata.distribution)  # type: ignore[assignment]
    try:
        return importlib.import_module(name)
    finally:
        del sys.modules["pkg_resources"]


pyworld = _import("pyworld")
pysptk = _import("pysptk")
