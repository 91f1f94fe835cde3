"""Follows a text through a recording of any length, and finds where the two part ways."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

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
from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.errors import MismatchError, TTSWarning, warn
from tts_app.core.frames import FRAME_RATE
from tts_app.core.utterance import Syllable, Word
from tts_app.numerics.rows import interpolate

_WINDOW, _KEPT = 1600, 1200  # steps that are searched at once, and how many of them are settled by that
_PRIOR_WEIGHT = 0.3
# What a step can lose at most, against its likeliest state. With such a limit, one slip does not drag its neighbours
# out of place. Silence loses less, so that words which are not in the text fall into it.
_MAX_COST, _MOST_SILENT_LOSS = 7.0, 4.5
_OPEN_END = 2  # syllables; if no more than these are left over, they may just be faint


@dataclass(frozen=True)
class Following:
    path: Ints  # each step's place in the chain; it stops short if the text goes on after the recording
    loss: Floats  # what each step loses by being there


def align_long(log_posteriors: Floats, chain: Ints, entry: Floats, progress: Callable[[float], None]) -> Following:
    """A window at a time, so that time grows in proportion to length and memory hardly at all."""
    path, loss = np.empty(len(log_posteriors), int), np.empty(len(log_posteriors))
    start = place = 0
    while True:
        scores = bounded(state_scores(log_posteriors[start : start + _WINDOW]))
        offset, is_last = place - place % SYLLABLE_STATES, start + _WINDOW >= len(log_posteriors)
        ahead = slice(offset, offset + SYLLABLE_STATES * (2 + len(scores) // (SYLLABLE_STATES - 1)) + 1)
        problem = [scores[:, chain[ahead]]], [entry[ahead]], slice(place - offset, place - offset + 1 + (start == 0))
        (found,) = best_paths(*problem, to_the_end=False)
        left_over = len(chain) - 2 - offset - found[-1]
        if is_last and 0 < left_over <= _OPEN_END * SYLLABLE_STATES and len(scores) + place > len(chain):
            (found,) = best_paths(*problem)
        done = slice(start, start + len(found))
        path[done], loss[done] = offset + found, -scores[np.arange(len(found)), chain[offset + found]]
        progress(done.stop / len(path))
        if is_last:
            return Following(path, loss)
        start += _KEPT
        place = path[start]


def state_scores(log_posteriors: Floats) -> Floats:
    """Against each step's likeliest state."""
    scores = log_posteriors - _PRIOR_WEIGHT * shipped_recogniser().log_prior
    return scores - scores.max(axis=1, keepdims=True)


def bounded(scores: Floats) -> Floats:
    most = np.where(np.arange(scores.shape[1]) == SILENCE, _MOST_SILENT_LOSS, _MAX_COST)
    return np.maximum(scores, -most, dtype=scores.dtype)


# MERGED: Judges whether a recording says its text, and tells where it does not.
_USUAL_LOSS = 1.5
# A syllable counts as if it had at least, and at most, so many steps. One that was never said is crushed into fewer,
# and a slow reader's has more.
_SYLLABLE_STEPS = (12, 35)
# Of the strain. It grows with the log of the number of syllables, since a longer reading has a worse worst slip.
_LIMIT, _LIMIT_GROWTH = 92.0, 21.0
_DOUBT = 100.0
_QUOTED = 8  # syllables
_MOST_DOUBTS_NAMED = 3


def strain(following: Following) -> tuple[Floats, Ints]:
    """At each step, the most that any stretch ending there loses beyond the usual; and where that stretch starts."""
    syllable = following.path // SYLLABLE_STATES
    is_spoken = following.path % SYLLABLE_STATES > 0
    lengths = np.maximum(np.bincount(syllable, is_spoken)[syllable], 1)
    weights = np.where(is_spoken, np.clip(lengths, *_SYLLABLE_STEPS) / lengths, 1)
    total = np.cumsum(np.append(0, weights * (following.loss - _USUAL_LOSS)))
    lowest = np.minimum.accumulate(total)
    return (total - lowest)[1:], np.maximum.accumulate(np.arange(len(total)) * (total == lowest))[1:]


def check_mismatch(following: Following, syllables: Sequence[Syllable], name: str) -> None:
    """Raises a MismatchError at the first place where they part ways. Of a slip of a word or so, it only warns."""
    path, (amount, since) = following.path, strain(following)

    def mismatch(step: int, fault: str) -> MismatchError:
        where, span = _place(step, path, syllables)
        return MismatchError(
            f"{name} {fault} {where}: give exactly the words that are spoken", span=span, seconds=_seconds(step)
        )

    if len(over := np.flatnonzero(amount > _LIMIT + _LIMIT_GROWTH * math.log(len(syllables)))):
        raise mismatch(since[over[0]], "does not match the text")
    if path[-1] < SYLLABLE_STATES * len(syllables) - 1:
        raise mismatch(int(np.searchsorted(path, path[-1])), "does not match the text: its speech ends")
    if doubts := [_place(step, path, syllables)[0] for step in np.unique(since[amount > _DOUBT])]:
        more = len(doubts) - _MOST_DOUBTS_NAMED
        named = "; ".join(doubts[:_MOST_DOUBTS_NAMED]) + (f"; and {more} more" if more > 0 else "")
        warn(TTSWarning(f"{name} may not follow the text {named}"))


def _place(step: int, path: Ints, syllables: Sequence[Syllable]) -> tuple[str, tuple[int, int]]:
    """In words, and as a span of the text."""
    ahead = syllables[path[step] // SYLLABLE_STATES :][:_QUOTED]
    quoted = ahead or syllables[-_QUOTED:]
    words, span = "".join(each.text for each in quoted), (quoted[0].span[0], quoted[-1].span[1])
    where = f"where the text has {words!r} (character {span[0] + 1})" if ahead else f"after its last words, {words!r}"
    return f"at {_seconds(step):.1f} s, {where}", span


def _seconds(step: int) -> float:
    return float(step * STEP / FRAME_RATE)


# MERGED: Finds a few words in a learner's recording, and tells when they are not there.
# MERGED:
# MERGED: A learner may be a child, or far slower than anyone that the recogniser has heard. So the recording is also tried as
# MERGED: if from a longer or a shorter throat, and as if faster. What fits the text best is kept.
_WARPS = (0.9, 1.0, 1.1, 1.22, 1.38)  # factors on frequency
_USUAL_STEPS = 26  # of a syllable that the recogniser knows well
_SLOW = 1.2  # times that
_MAX_SEARCH_COST = 12.0  # of a step; with analysis's lower limit, a long vowel can fall into silence
_MOST_MEAN_LOSS = 2.3
# A syllable that was never said is crushed into so few steps, and loses so much in each.
_CRUSHED_STEPS, _CRUSHED_LOSS = 8, 4.5
_MOST_UNSAID = 0.2  # of the syllables; a fluent speaker swallows one now and then
_MOST_STRAIN, _STRAIN_GROWTH = 60.0, 32.0  # the limit grows with the log of the number of syllables


@dataclass(frozen=True)
class ShortAlignment:
    bounds: Ints  # (syllables, 3) the frames at which each starts, turns to its final, and ends
    loss: float  # what a step of speech loses, on average, by following the text
    strain: float  # the most that any stretch loses
    unsaid: Bools  # (syllables,)
    steps: float  # of a syllable, on average

    @property
    def is_other_words(self) -> bool:
        most_strain = _MOST_STRAIN + _STRAIN_GROWTH * np.log(len(self.bounds))
        return bool(self.loss > _MOST_MEAN_LOSS or self.strain > most_strain or self.unsaid.mean() > _MOST_UNSAID)


def align_short(power: Floats, words: Sequence[Word]) -> ShortAlignment:
    """`power` is from `band_power`, and must have a step for each state of each syllable."""
    voices = [vtln_warp(power, warp) for warp in _WARPS]
    found = _align_each(voices, words, 1.0)
    best = int(np.argmin([each.loss for each in found]))
    if (speed := found[best].steps / _USUAL_STEPS) < _SLOW:
        return found[best]
    faster = [interpolate(each, np.arange(0, len(power) - 1, speed)) for each in voices[max(best - 1, 0) : best + 2]]
    return min(found[best], *_align_each(faster, words, speed), key=lambda each: each.loss)


def _align_each(powers: Sequence[Floats], words: Sequence[Word], speed: float) -> list[ShortAlignment]:
    chain, entry = state_chain(words)
    scores = [state_scores(shipped_recogniser().log_posteriors(power)) for power in powers]
    paths = best_paths([np.maximum(each[:, chain], -_MAX_SEARCH_COST) for each in scores], [entry] * len(scores))
    found = []
    for each, path in zip(scores, paths, strict=True):
        loss, is_spoken = -bounded(each)[np.arange(len(path)), chain[path]], path % SYLLABLE_STATES > 0
        mean = loss.sum() / max(is_spoken.sum(), (each.argmax(axis=1) != SILENCE).sum())
        steps, lost = (np.bincount(path[is_spoken] // SYLLABLE_STATES, weights) for weights in (None, loss[is_spoken]))
        unsaid = (steps <= _CRUSHED_STEPS) & (lost > _CRUSHED_LOSS * steps)
        bounds = syllable_bounds(np.rint(state_boundaries(path) * speed).astype(int))
        found.append(ShortAlignment(bounds, mean, strain(Following(path, loss))[0].max(), unsaid, steps.mean()))
    return found
