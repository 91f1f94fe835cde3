"""A speaker-independent acoustic model for recognition, and phone recognition with it.

A convolutional network of 0.7 million weights gives the posteriors of the 181 HMM states every 10 ms, from mel
filterbank features. It was trained on the GMM aligner's labels for 47 speakers, with simulated rooms, noise and
telephone lines. The GMM aligner needs many clips to normalise a speaker. This model works on a single recording, whose
text may be wrong or missing.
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
from tts_app.numerics.network import Network, matmul
from tts_app.numerics.rows import interpolate, stack_frames

BANDS = 48
STACKED_STEPS = 2  # the network takes and scores this many steps at once, which halves its cost
_BAND_EDGES = 700 * np.expm1(np.linspace(np.log1p(60 / 700), np.log1p(7800 / 700), BANDS + 2))  # Hz, even in mels
BAND_HERTZ = _BAND_EDGES[1:-1]
_WINDOW = 5 * HOP
_BLOCK_STEPS = 3000  # transformed at once, to bound memory

# Level normalisation.
_SYLLABLE_STEPS, _NEARBY_STEPS = 10, 600
_LOWEST_LEVEL = 10 ** (-25 / 10)  # relative to the loudest; it keeps a long pause from being amplified into speech
_POWER_FLOOR = 10 ** (-65 / 10)
_LOG_POWER_MEAN, _LOG_POWER_DEVIATION = -9.0, 3.0

# The search through the syllable loop.
_PRIOR_WEIGHT = 0.5
_BIGRAM_WEIGHT = 4.0
_INSERTION_BONUS = 12.0  # for each syllable; without it the bigram would favour few, long syllables
_PAUSE_COST = 6.0
_SYLLABLE_END_BEAM = 8


@stored(network="network", log_prior="log_prior")
@dataclass(frozen=True)
class Recogniser:
    network: Network
    log_prior: Floats  # (STATE_COUNT,)

    def log_posteriors(self, power: Floats) -> Floats:
        """(steps, STATE_COUNT), from the result of `band_power`."""
        (logits,) = self.network.run(features=input_features(power))
        return log_softmax(logits.reshape(-1, STATE_COUNT)[: len(power)], axis=1)


@cache
def shipped_recogniser() -> Recogniser:
    """Built by training/recipes/recogniser.py."""
    return unpack(Recogniser, resource("voices", "shared", "recogniser.npz").read_bytes())


def band_power(samples: Floats) -> Floats:
    """(steps, BANDS): the mel filterbank power of mono samples at SAMPLE_RATE."""
    hertz = fft.rfftfreq(_WINDOW, 1 / SAMPLE_RATE)
    filters = np.column_stack([np.interp(hertz, _BAND_EDGES[i : i + 3], [0, 1, 0]) for i in range(BANDS)])
    windows = sliding_window_view(np.pad(samples.astype(np.float32), _WINDOW // 2), _WINDOW)[:: STEP * HOP]
    taper = np.hanning(_WINDOW).astype(np.float32)
    blocks = (windows[first : first + _BLOCK_STEPS] * taper for first in range(0, len(windows), _BLOCK_STEPS))
    return np.vstack([matmul(np.abs(fft.rfft(block)) ** 2, filters.astype(np.float32)) for block in blocks])


def vtln_warp(power: Floats, factor: float) -> Floats:
    """Vocal tract length normalisation (VTLN): each band takes the power at `factor` times its frequency."""
    return interpolate(power.T, np.interp(BAND_HERTZ * factor, BAND_HERTZ, np.arange(BANDS))).T


def input_features(power: Floats) -> Floats:
    """Log band power relative to the loudest syllable nearby, so that a recording's level does not matter."""
    nearby = maximum_filter1d(uniform_filter1d(power.sum(axis=1), _SYLLABLE_STEPS), _NEARBY_STEPS)
    level = np.maximum(nearby, _LOWEST_LEVEL * nearby.max() + np.finfo(np.float32).tiny)
    log_power = np.log(power / level[:, None] + _POWER_FLOOR)
    return stack_frames((log_power - _LOG_POWER_MEAN) / _LOG_POWER_DEVIATION, STACKED_STEPS).astype(np.float32)


def recognise_syllables(log_posteriors: Floats, readings: Sequence[str], bigram: Floats) -> tuple[Ints, Ints]:
    """Search a loop of all the `readings`. Returns each syllable's index among them, and its `state_boundaries`.

    `bigram[a, b]` is the probability that b follows a, and its last row applies after a silence. The loop has 2,500
    states, too many for the dense `viterbi`, so only the few syllables that end best at a step may be continued.
    """
    states, silence = np.array(list(map(syllable_state_ids, readings))).T, len(readings)
    transitions = (_BIGRAM_WEIGHT * np.log(bigram) + _INSERTION_BONUS).astype(np.float32)
    came_from = np.empty((len(log_posteriors), silence + 1), np.int16)  # into each syllable, and into silence
    entered = np.empty((len(log_posteriors), silence), np.uint8)  # a bit for each state: was it entered at this step?
    best = np.full((SYLLABLE_STATES, silence), -np.inf, np.float32)  # row 0 enters a syllable; the rest are its states
    ends = np.append(best[-1], np.float32(0))
    for step, scores in enumerate(log_posteriors - _PRIOR_WEIGHT * shipped_recogniser().log_prior):
        beam = np.argpartition(ends, -_SYLLABLE_END_BEAM)[-_SYLLABLE_END_BEAM:]
        entering = ends[beam, None] + transitions[beam]
        best[0], ends[:-1] = entering.max(axis=0), ends[:-1] - _PAUSE_COST
        came_from[step, :-1], came_from[step, -1] = beam[entering.argmax(axis=0)], ends.argmax()
        entered[step] = np.packbits(best[:-1] > best[1:], axis=0, bitorder="little")
        offset = ends.max()  # subtracted from every score, to keep their precision
        best[1:] = np.maximum(best[:-1], best[1:]) + scores[states] - offset
        ends[:-1], ends[-1] = best[-1], scores[SILENCE]
    return _backtrace(int(ends.argmax()), came_from, entered)


def _backtrace(unit: int, came_from: Ints, entered: Ints) -> tuple[Ints, Ints]:
    """`unit` is the syllable, or the silence, with the best score at the last step."""
    silence, last = entered.shape[1], SYLLABLE_STATES - 2
    units: list[int] = []
    path, state = np.empty(len(entered), int), last
    for step in reversed(range(len(entered))):
        path[step] = (SYLLABLE_STATES if unit == silence else 1 + state) - SYLLABLE_STATES * len(units)
        if unit == silence:
            unit = came_from[step, silence]
        elif entered[step, unit] >> state & 1:
            units += [] if state else [unit]
            unit, state = (unit, state - 1) if state else (came_from[step, unit], last)
    return np.array(units[::-1], int), state_boundaries(path + SYLLABLE_STATES * (len(units) - 1))
