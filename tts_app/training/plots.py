"""Draws what training found. Labels are Latin, since matplotlib's own fonts have no Chinese."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from tts_app.core.arrays import Floats
from tts_app.core.frames import SAMPLE_RATE
from tts_app.core.plan import PITCH_COEFFICIENTS
from tts_app.numerics import legendre
from tts_app.prosody.model import ProsodyModel
from tts_app.prosody.patterns import tone_contours

_TONE_NAMES = ("1 high", "2 rising", "3 low", "4 falling", "neutral")
_BINS = 30
_WINDOW, _STEP = 384, 96  # samples
_DYNAMIC_RANGE = 75.0  # dB


def draw_contours(axes: Axes, pitches: Floats, title: str) -> None:
    """A line for each tone, from its Legendre coefficients."""
    position = np.linspace(0, 1, 40)
    for name, pitch in zip(_TONE_NAMES, pitches, strict=False):
        axes.plot(position, np.exp(legendre.basis(position, PITCH_COEFFICIENTS) @ pitch), label=name)
    axes.set(title=title, xlabel="share of the syllable", ylabel="Hz")


def draw_tones(axes: Axes, model: ProsodyModel) -> None:
    draw_contours(axes, tone_contours(model.patterns[0]), "Tone patterns in running speech")


def draw_likelihood(axes: Axes, history: Sequence[float]) -> None:
    axes.plot(range(1, len(history) + 1), history, "k.-")
    axes.locator_params("x", integer=True)
    axes.set(title="PLM", xlabel="round", ylabel="log likelihood a syllable")


def draw_distributions(axes: Axes, groups: dict[str, Floats], title: str, unit: str) -> None:
    """Each group as shares of itself, so that a small one shows beside a large one."""
    groups = {name: values[np.isfinite(values)] for name, values in groups.items()}
    edges = np.histogram_bin_edges(np.concatenate(list(groups.values())), _BINS)
    for name, values in groups.items():
        axes.stairs(100 * np.histogram(values, edges)[0] / len(values), edges, fill=True, alpha=0.6, label=name)
    axes.set(title=title, xlabel=unit, ylabel="%")


def draw_spectrogram(axes: Axes, samples: Floats, title: str) -> None:
    padded = np.pad(samples, _WINDOW // 2)
    windows = np.lib.stride_tricks.sliding_window_view(padded, _WINDOW)[::_STEP] * np.hanning(_WINDOW)
    level = 20 * np.log10(np.abs(np.fft.rfft(windows)).T + 1e-9)
    extent = (0, len(samples) / SAMPLE_RATE, 0, SAMPLE_RATE / 2000)
    axes.imshow(level, "gray_r", origin="lower", aspect="auto", extent=extent, vmin=level.max() - _DYNAMIC_RANGE)
    axes.set(title=title, xlabel="seconds", ylabel="kHz")
