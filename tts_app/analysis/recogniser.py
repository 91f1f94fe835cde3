"""A small network that scores every HMM state at every step, for any speaker and any microphone.

It stands in for the aligner's Gaussians where there is only one recording, and its text may be wrong or missing.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft
from scipy.ndimage import maximum_filter1d, uniform_filter1d
from scipy.special import log_softmax

from tts_app.analysis.chain import STATE_COUNT, STEP
from tts_app.core.arrays import Floats
from tts_app.core.frames import HOP, SAMPLE_RATE
from tts_app.core.npz import stored, unpack
from tts_app.core.resources import resource
from tts_app.numerics.networks import ConvolutionStack, in_groups
from tts_app.numerics.rows import interpolate, product

BANDS = 48
GROUP = 2  # steps that it takes and gives at once, which halves its cost
_EDGES = 700 * np.expm1(np.linspace(np.log1p(60 / 700), np.log1p(7800 / 700), BANDS + 2))  # Hz, even in mels
BAND_HERTZ = _EDGES[1:-1]
_WINDOW = 5 * HOP
_AT_ONCE = 3000  # steps
_SYLLABLE, _NEARBY = 10, 600  # steps
_QUIETEST_STRETCH = 10 ** (-25 / 10)  # against the loudest; it keeps a long pause from being raised into speech
_FLOOR = 10 ** (-65 / 10)
_CENTRE, _SPREAD = -9.0, 3.0  # of the log power of a band


@stored(entry="entry", network="network", log_prior="log_prior")
@dataclass(frozen=True)
class Recogniser:
    entry: Floats  # (GROUP * BANDS, width)
    network: ConvolutionStack
    log_prior: Floats  # (STATE_COUNT,)

    def log_chances(self, power: Floats) -> Floats:
        """(steps, STATE_COUNT), from `band_power`."""
        found = self.network.predict(product(inputs(power), self.entry))
        return log_softmax(found.reshape(-1, STATE_COUNT)[: len(power)], axis=1)


@cache
def shipped_recogniser() -> Recogniser:
    """`scripts/listening/train.py` makes it."""
    return unpack(Recogniser, resource("voices", "shared", "recogniser.npz").read_bytes())


def band_power(samples: Floats) -> Floats:
    """(steps, BANDS), from mono samples at SAMPLE_RATE."""
    hertz = fft.rfftfreq(_WINDOW, 1 / SAMPLE_RATE)
    filters = np.column_stack([np.interp(hertz, _EDGES[i : i + 3], [0, 1, 0]) for i in range(BANDS)])
    windows = sliding_window_view(np.pad(samples.astype(np.float32), _WINDOW // 2), _WINDOW)[:: STEP * HOP]
    taper = np.hanning(_WINDOW).astype(np.float32)
    parts = (windows[first : first + _AT_ONCE] * taper for first in range(0, len(windows), _AT_ONCE))
    return np.vstack([product(np.abs(fft.rfft(part)) ** 2, filters.astype(np.float32)) for part in parts])


def in_other_voice(power: Floats, warp: float) -> Floats:
    """Each band takes the power from `warp` times its frequency."""
    return interpolate(power.T, np.interp(BAND_HERTZ * warp, BAND_HERTZ, np.arange(BANDS))).T


def inputs(power: Floats) -> Floats:
    """Log power against the loudest syllable nearby, so that the level of a recording does not matter."""
    nearby = maximum_filter1d(uniform_filter1d(power.sum(axis=1), _SYLLABLE), _NEARBY)
    level = np.maximum(nearby, _QUIETEST_STRETCH * nearby.max() + np.finfo(np.float32).tiny)
    return in_groups((np.log(power / level[:, None] + _FLOOR) - _CENTRE) / _SPREAD, GROUP).astype(np.float32)
