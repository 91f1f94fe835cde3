"""Forced alignment of a text with one recording, and detection of a mismatch between the two.

A step's cost is how far the log score of its aligned state lies below that of its likeliest state. The mismatch score
is a CUSUM statistic: the greatest total, over any stretch of steps, by which the cost exceeds its usual value. Its
limits for long recordings were tuned on five speakers who were left out of the recogniser's training.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from pathlib import Path

import numpy as np

from tts_app.analysis.hmm import (
    SILENCE,
    STEP,
    SYLLABLE_STATES,
    best_paths,
    state_boundaries,
    state_chain,
    syllable_bounds,
)
from tts_app.analysis.recogniser import shipped_recogniser, vtln_warp
from tts_app.analysis.speech_input import SpeechInput
from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.errors import Message, MismatchError, TTSWarning, warn
from tts_app.core.frames import FRAME_RATE
from tts_app.core.utterance import Syllable, Word
from tts_app.numerics.rows import interpolate

_PRIOR_WEIGHT = 0.3
# Costs are capped, so that one misread word does not drag its neighbours out of place. The cap for silence is lower,
# so that words which are not in the text are aligned to silence.
_MAX_COST, _MAX_SILENCE_COST = 7.0, 4.5
_USUAL_COST = 1.5
# The mismatch score weights each syllable as if its length, in steps, were clipped to this range. Otherwise an unspoken
# syllable, which is squeezed, would count too little, and a slow reader's too much.
_SYLLABLE_STEPS = (12, 35)

# Long recordings. The limit of the mismatch score grows with the log of the number of syllables, since a longer
# reading has a worse worst stretch.
_LONG_LIMIT, _LONG_LIMIT_GROWTH = 92.0, 21.0
_WARNING_LIMIT = 100.0
_FAINT_ENDING = 2  # syllables; if no more are left over at the end, they may just be faint
_QUOTED_SYLLABLES = 8
_MAX_PLACES_NAMED = 3

# Short recordings.
_SHORT_LIMIT, _SHORT_LIMIT_GROWTH = 60.0, 32.0
_VTLN_FACTORS = (0.9, 1.0, 1.1, 1.22, 1.38)
_USUAL_STEPS = 26  # of a syllable in the recogniser's training data
_SLOW = 1.2  # speech that is this many times slower is also tried sped up
_MAX_SEARCH_COST = 12.0  # with _MAX_COST, a long vowel can be aligned to silence
_MAX_MEAN_COST = 2.3
_UNSPOKEN_STEPS, _UNSPOKEN_COST = 8, 4.5  # an unspoken syllable has at most these steps, and this cost in each
_MAX_UNSPOKEN_SHARE = 0.2  # a fluent speaker swallows a syllable now and then


@dataclass(frozen=True)
class ShortAlignment:
    bounds: Ints  # (syllables, 3) from `syllable_bounds`
    mean_cost: float  # of a step of speech
    mismatch_score: float
    unspoken: Bools  # (syllables,)
    syllable_steps: float  # the mean length of a syllable

    @property
    def is_mismatch(self) -> bool:
        limit = _SHORT_LIMIT + _SHORT_LIMIT_GROWTH * np.log(len(self.bounds))
        is_costly = self.mean_cost > _MAX_MEAN_COST or self.mismatch_score > limit
        return bool(is_costly or self.unspoken.mean() > _MAX_UNSPOKEN_SHARE)


def align_long(
    speech: SpeechInput,
    words: Sequence[Word],
    progress: Callable[[float], None] = lambda done: None,
    window: int = 1600,
    advance: int = 1200,
) -> Ints:
    """The `syllable_bounds` of a recording of any length. Raises a MismatchError if it does not say the words.

    The Viterbi search covers `window` steps (16 s) at a time, and commits the first `advance` of them. So time is
    linear in the recording's length, and memory nearly constant.
    """
    (chain, entry), steps = state_chain(words), len(speech.log_posteriors)
    path, cost = np.empty(steps, int), np.empty(steps)
    for start in range(0, steps, advance):
        scores = _capped(_state_scores(speech.log_posteriors[start : start + window]))
        position, is_last = path[start] if start else 0, start + window >= steps
        offset = position - position % SYLLABLE_STATES
        ahead = slice(offset, offset + SYLLABLE_STATES * (2 + len(scores) // (SYLLABLE_STATES - 1)) + 1)
        first = slice(position - offset, position - offset + 1 + (start == 0))
        search = [scores[:, chain[ahead]]], [entry[ahead]], first
        (found,) = best_paths(*search, to_the_end=False)
        left_over = len(chain) - 2 - offset - found[-1]
        if is_last and 0 < left_over <= _FAINT_ENDING * SYLLABLE_STATES and len(scores) + position > len(chain):
            (found,) = best_paths(*search)
        done = slice(start, start + len(found))
        path[done], cost[done] = offset + found, -scores[np.arange(len(found)), chain[offset + found]]
        progress(done.stop / steps)
        if is_last:
            break
    _check_mismatch(path, cost, [syllable for word in words for syllable in word.syllables], speech.name)
    return syllable_bounds(state_boundaries(path))


def align_short(power: Floats, words: Sequence[Word]) -> ShortAlignment:
    """Align a few words with a learner's recording. `power` is its `band_power`, with at least a step for each state.

    A learner may be a child, or far slower than anyone in the recogniser's training data. So five VTLN factors are
    tried, slow speech is also tried sped up, and the alignment with the least cost is kept.
    """
    warped = [vtln_warp(power, factor) for factor in _VTLN_FACTORS]
    found = _align_each(warped, words, 1.0)
    best = int(np.argmin([each.mean_cost for each in found]))
    if (speed := found[best].syllable_steps / _USUAL_STEPS) < _SLOW:
        return found[best]
    faster = [interpolate(each, np.arange(0, len(power) - 1, speed)) for each in warped[max(best - 1, 0) : best + 2]]
    return min(found[best], *_align_each(faster, words, speed), key=lambda each: each.mean_cost)


def _align_each(powers: Sequence[Floats], words: Sequence[Word], speed: float) -> list[ShortAlignment]:
    chain, entry = state_chain(words)
    scores = [_state_scores(shipped_recogniser().log_posteriors(power)) for power in powers]
    paths = best_paths([np.maximum(each[:, chain], -_MAX_SEARCH_COST) for each in scores], [entry] * len(scores))
    found = []
    for each, path in zip(scores, paths, strict=True):
        cost, is_spoken = -_capped(each)[np.arange(len(path)), chain[path]], path % SYLLABLE_STATES > 0
        mean = cost.sum() / max(is_spoken.sum(), (each.argmax(axis=1) != SILENCE).sum())
        syllable = path[is_spoken] // SYLLABLE_STATES
        steps, total_cost = np.bincount(syllable), np.bincount(syllable, cost[is_spoken])
        unspoken = (steps <= _UNSPOKEN_STEPS) & (total_cost > _UNSPOKEN_COST * steps)
        bounds = syllable_bounds(np.rint(state_boundaries(path) * speed).astype(int))
        found.append(ShortAlignment(bounds, mean, _mismatch_scores(path, cost)[0].max(), unspoken, steps.mean()))
    return found


def _state_scores(log_posteriors: Floats) -> Floats:
    """Scaled log likelihoods, relative to each step's likeliest state."""
    scores = log_posteriors - _PRIOR_WEIGHT * shipped_recogniser().log_prior
    return scores - scores.max(axis=1, keepdims=True)


def _capped(scores: Floats) -> Floats:
    caps = np.where(np.arange(scores.shape[1]) == SILENCE, _MAX_SILENCE_COST, _MAX_COST)
    return np.maximum(scores, -caps, dtype=scores.dtype)


def _mismatch_scores(path: Ints, cost: Floats) -> tuple[Floats, Ints]:
    """For each step, the score of the worst stretch that ends there, and the step at which that stretch starts."""
    syllable, is_spoken = path // SYLLABLE_STATES, path % SYLLABLE_STATES > 0
    lengths = np.maximum(np.bincount(syllable, is_spoken)[syllable], 1)
    weights = np.where(is_spoken, np.clip(lengths, *_SYLLABLE_STEPS) / lengths, 1)
    total = np.cumsum(np.append(0, weights * (cost - _USUAL_COST)))
    lowest = np.minimum.accumulate(total)
    return (total - lowest)[1:], np.maximum.accumulate(np.arange(len(total)) * (total == lowest))[1:]


def _check_mismatch(path: Ints, cost: Floats, syllables: Sequence[Syllable], name: Path | Message) -> None:
    """Raise a MismatchError where the recording and the text first diverge. A wrong word or so only gets a warning."""
    scores, starts = _mismatch_scores(path, cost)
    if len(over := np.flatnonzero(scores > _LONG_LIMIT + _LONG_LIMIT_GROWTH * math.log(len(syllables)))):
        place = _place(starts[over[0]], path, syllables)
        span, seconds = place.params["span"], place.params["seconds"]
        if place.code == "place-after-text":
            raise MismatchError("speech-after-text", name=name, place=place, span=span, seconds=seconds)
        raise MismatchError("text-mismatch", name=name, place=place, span=span, seconds=seconds)
    if path[-1] < SYLLABLE_STATES * len(syllables) - 1:
        place = _place(int(np.searchsorted(path, path[-1])), path, syllables)
        span, seconds = place.params["span"], place.params["seconds"]
        raise MismatchError("speech-ends-early", name=name, place=place, span=span, seconds=seconds)
    if places := [_place(step, path, syllables) for step in np.unique(starts[scores > _WARNING_LIMIT])]:
        if (more := len(places) - _MAX_PLACES_NAMED) > 0:
            places[_MAX_PLACES_NAMED:] = [Message("more-places", count=more)]
        listed = reduce(lambda first, second: Message("two-places", first=first, second=second), places)
        warn(TTSWarning("possible-text-mismatch", name=name, places=listed))


def _place(step: int, path: Ints, syllables: Sequence[Syllable]) -> Message:
    """Where a step lies in the recording and in the text."""
    ahead = syllables[path[step] // SYLLABLE_STATES :][:_QUOTED_SYLLABLES]
    quoted = ahead or syllables[-_QUOTED_SYLLABLES:]
    words, span = "".join(each.text for each in quoted), (quoted[0].span[0], quoted[-1].span[1])
    seconds = float(step * STEP / FRAME_RATE)
    if ahead:
        return Message("place-in-text", seconds=seconds, span=span, words=words, character=span[0] + 1)
    return Message("place-after-text", seconds=seconds, span=span, words=words)
