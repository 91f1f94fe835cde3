"""Finds a few words in a learner's recording, and tells when they are not there.

A learner may be a child, or far slower than anyone that the recogniser has heard. So the recording is also tried as
if from a longer or a shorter throat, and as if faster. What fits the text best is kept.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tts_app.analysis.agreement import strain
from tts_app.analysis.chain import CYCLE, SILENCE, best_paths, borders_of, chain_of, frame_bounds
from tts_app.analysis.following import Following, bounded, state_scores
from tts_app.analysis.recogniser import in_other_voice, shipped_recogniser
from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.utterance import Word
from tts_app.numerics.rows import interpolate

_WARPS = (0.9, 1.0, 1.1, 1.22, 1.38)  # factors on frequency
_USUAL_STEPS = 26  # of a syllable that the recogniser knows well
_SLOW = 1.2  # times that
_MOST_LOSS = 12.0  # of a step; with analysis's lower limit, a long vowel can fall into silence
_MOST_MEAN_LOSS = 2.3
# A syllable that was never said is crushed into so few steps, and loses so much in each.
_CRUSHED_STEPS, _CRUSHED_LOSS = 8, 4.5
_MOST_UNSAID = 0.2  # of the syllables; a fluent speaker swallows one now and then
_MOST_STRAIN, _STRAIN_GROWTH = 60.0, 32.0  # the limit grows with the log of the number of syllables


@dataclass(frozen=True)
class Match:
    bounds: Ints  # (syllables, 3) the frames at which each starts, turns to its final, and ends
    loss: float  # what a step of speech loses, on average, by following the text
    strain: float  # the most that any stretch loses
    unsaid: Bools  # (syllables,)
    steps: float  # of a syllable, on average

    @property
    def is_other_words(self) -> bool:
        most_strain = _MOST_STRAIN + _STRAIN_GROWTH * np.log(len(self.bounds))
        return bool(self.loss > _MOST_MEAN_LOSS or self.strain > most_strain or self.unsaid.mean() > _MOST_UNSAID)


def match(power: Floats, words: Sequence[Word]) -> Match:
    """`power` is from `band_power`, and must have a step for each state of each syllable."""
    voices = [in_other_voice(power, warp) for warp in _WARPS]
    found = _matches(voices, words, 1.0)
    best = int(np.argmin([each.loss for each in found]))
    if (speed := found[best].steps / _USUAL_STEPS) < _SLOW:
        return found[best]
    faster = [interpolate(each, np.arange(0, len(power) - 1, speed)) for each in voices[max(best - 1, 0) : best + 2]]
    return min(found[best], *_matches(faster, words, speed), key=lambda each: each.loss)


def _matches(powers: Sequence[Floats], words: Sequence[Word], speed: float) -> list[Match]:
    chain, entry = chain_of(words)
    scores = [state_scores(shipped_recogniser().log_chances(power)) for power in powers]
    paths = best_paths([np.maximum(each[:, chain], -_MOST_LOSS) for each in scores], [entry] * len(scores))
    found = []
    for each, path in zip(scores, paths, strict=True):
        loss, is_spoken = -bounded(each)[np.arange(len(path)), chain[path]], path % CYCLE > 0
        mean = loss.sum() / max(is_spoken.sum(), (each.argmax(axis=1) != SILENCE).sum())
        steps, lost = (np.bincount(path[is_spoken] // CYCLE, weights) for weights in (None, loss[is_spoken]))
        unsaid = (steps <= _CRUSHED_STEPS) & (lost > _CRUSHED_LOSS * steps)
        bounds = frame_bounds(np.rint(borders_of(path) * speed).astype(int))
        found.append(Match(bounds, mean, strain(Following(path, loss))[0].max(), unsaid, steps.mean()))
    return found
