"""A small network that scores every HMM state at every step, for any speaker and any microphone.

It stands in for the aligner's Gaussians where there is only one recording, and its text may be wrong or missing.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft
from scipy.ndimage import maximum_filter1d, uniform_filter1d
from scipy.special import log_softmax

from tts_app.analysis.hmm import SILENCE, STATE_COUNT, STEP, SYLLABLE_STATES, state_boundaries, syllable_state_ids
from tts_app.core.arrays import Floats, Ints
from tts_app.core.frames import HOP, SAMPLE_RATE
from tts_app.core.npz import stored, unpack
from tts_app.core.resources import resource
from tts_app.numerics.networks import ConvolutionStack
from tts_app.numerics.rows import interpolate, product, stack_frames

BANDS = 48
STACKED_STEPS = 2  # steps that it takes and gives at once, which halves its cost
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

    def log_posteriors(self, power: Floats) -> Floats:
        """(steps, STATE_COUNT), from `band_power`."""
        found = self.network.predict(product(input_features(power), self.entry))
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


def vtln_warp(power: Floats, warp: float) -> Floats:
    """Each band takes the power from `warp` times its frequency."""
    return interpolate(power.T, np.interp(BAND_HERTZ * warp, BAND_HERTZ, np.arange(BANDS))).T


def input_features(power: Floats) -> Floats:
    """Log power against the loudest syllable nearby, so that the level of a recording does not matter."""
    nearby = maximum_filter1d(uniform_filter1d(power.sum(axis=1), _SYLLABLE), _NEARBY)
    level = np.maximum(nearby, _QUIETEST_STRETCH * nearby.max() + np.finfo(np.float32).tiny)
    return stack_frames((np.log(power / level[:, None] + _FLOOR) - _CENTRE) / _SPREAD, STACKED_STEPS).astype(np.float32)


# MERGED: Recognises the syllables of a recording that has no text, by a search through a loop of all their HMMs.
# MERGED:
# MERGED: The loop has 2,500 states and a weight for each pair of syllables, which is too many for `numerics.viterbi`. So only
# MERGED: the few syllables that end best at a step may be followed by another.
_PRIOR_WEIGHT = 0.5
_PAIR_WEIGHT = 4.0
_SYLLABLE_BONUS = 12.0  # or the weight of the pairs would favour few, long syllables
_PAUSE_COST = 6.0
_ENDS_FOLLOWED = 8


def recognise_syllables(log_posteriors: Floats, readings: Sequence[str], pairs: Floats) -> tuple[Ints, Ints]:
    """Which of the `readings` each syllable is, and the borders of its states in steps.

    `pairs[a, b]` is the chance that b follows a. Its last row is for after a silence.
    """
    states, silence = np.array(list(map(syllable_state_ids, readings))).T, len(readings)
    moves = (_PAIR_WEIGHT * np.log(pairs) + _SYLLABLE_BONUS).astype(np.float32)
    came_from = np.empty((len(log_posteriors), silence + 1), np.int16)  # into each syllable, and into silence
    moved = np.empty((len(log_posteriors), silence), np.uint8)  # a bit for each state: whether it was entered just now
    best = np.full((SYLLABLE_STATES, silence), -np.inf, np.float32)  # of entering each syllable, and then of its states
    ends = np.append(best[-1], np.float32(0))
    for step, scores in enumerate(log_posteriors - _PRIOR_WEIGHT * shipped_recogniser().log_prior):
        followed = np.argpartition(ends, -_ENDS_FOLLOWED)[-_ENDS_FOLLOWED:]
        entering = ends[followed, None] + moves[followed]
        best[0], ends[:-1] = entering.max(axis=0), ends[:-1] - _PAUSE_COST
        came_from[step, :-1], came_from[step, -1] = followed[entering.argmax(axis=0)], ends.argmax()
        moved[step] = np.packbits(best[:-1] > best[1:], axis=0, bitorder="little")
        level = ends.max()  # taken from every score, to keep their precision
        best[1:] = np.maximum(best[:-1], best[1:]) + scores[states] - level
        ends[:-1], ends[-1] = best[-1], scores[SILENCE]
    return _backtrace(int(ends.argmax()), came_from, moved)


def _backtrace(unit: int, came_from: Ints, moved: Ints) -> tuple[Ints, Ints]:
    """Back from the syllable, or the silence, that ends best."""
    silence, last = moved.shape[1], SYLLABLE_STATES - 2
    units: list[int] = []
    path, state = np.empty(len(moved), int), last
    for step in reversed(range(len(moved))):
        path[step] = (SYLLABLE_STATES if unit == silence else 1 + state) - SYLLABLE_STATES * len(units)
        if unit == silence:
            unit = came_from[step, silence]
        elif moved[step, unit] >> state & 1:
            units += [] if state else [unit]
            unit, state = (unit, state - 1) if state else (came_from[step, unit], last)
    return np.array(units[::-1], int), state_boundaries(path + SYLLABLE_STATES * (len(units) - 1))
