"""A text as a chain of HMM states, and the best path along it.

A phone has three states, and time goes in steps of 10 ms. Silence has one state, which may come before the first
syllable and after any.
"""

from collections.abc import Sequence

import numpy as np

from tts_app.core.arrays import Floats, Ints
from tts_app.core.inventory import FINALS, INITIALS, sound_of
from tts_app.core.utterance import Punctuation, Word
from tts_app.numerics.markov import viterbi

STEP = 2  # frames
PHONE_STATES = 3
SILENCE = PHONE_STATES * (len(INITIALS) + len(FINALS))
STATE_COUNT = SILENCE + 1
SYLLABLE_STATES = 2 * PHONE_STATES + 1  # a chain is silence, then each syllable's states with a silence after them
# A shorter gap is a stop's closure, or a catch in the voice, and belongs to the next initial.
SHORTEST_PAUSE = 12  # frames
MIN_FRAMES_PER_SYLLABLE = STEP * 2 * PHONE_STATES
_PAUSE_COST = 12.0  # of a silence where there is no punctuation


def syllable_state_ids(pinyin: str) -> list[int]:
    sound = sound_of(pinyin)
    finals = [len(INITIALS) + final for final in (sound.final, sound.final, sound.ending)]
    return [PHONE_STATES * phone + i % PHONE_STATES for i, phone in enumerate([sound.initial] * PHONE_STATES + finals)]


def state_chain(words: Sequence[Word]) -> tuple[Ints, Floats]:
    """The states that the words pass through, and the log score of entering each."""
    chain, entry = [SILENCE], [0.0]
    for word in words:
        for syllable in word.syllables:
            chain += [*syllable_state_ids(syllable.pinyin), SILENCE]
            entry += [0.0] * (SYLLABLE_STATES - 1) + [-_PAUSE_COST]
        if word.punctuation != Punctuation.NONE:
            entry[-1] = 0.0
    entry[-1] = 0.0
    return np.array(chain), np.array(entry)


def best_paths(
    scores: Sequence[Floats], entries: Sequence[Floats], first: slice = slice(2), *, to_the_end: bool = True
) -> list[Ints]:
    """The place in its chain of each step of each recording, from the `scores` (steps, places) of each.

    A path starts in one of the `first` places. Unless it goes `to_the_end`, it stops where it fits best.
    """
    lengths = np.array([len(each) for each in scores])
    places = np.arange(max(map(len, entries)))
    emissions = np.full((len(scores), lengths.max(), len(places)), -np.inf, np.float32)
    moves = np.zeros((3, len(places), len(scores)), np.float32)  # stay, go on, skip a silence
    for i, (own, entry) in enumerate(zip(scores, entries, strict=True)):
        emissions[i, : len(own), : len(entry)] = own
        if to_the_end:
            emissions[i, len(own) - 1, : len(entry) - 2] = -np.inf
        moves[1, : len(entry), i] = entry
    emissions[:, 0, np.setdiff1d(places, places[first])] = -np.inf
    moves[2, places % SYLLABLE_STATES != 1] = -np.inf
    predecessors = np.maximum(places - np.arange(3)[:, None], 0)
    path, _ = viterbi(emissions.transpose(1, 2, 0), lambda _: moves, lengths, predecessors)
    return [path[:length, i] for i, length in enumerate(lengths)]


def state_boundaries(path: Ints) -> Ints:
    """(syllables, CYCLE): the step at which each state of each syllable starts, and at which the syllable ends."""
    syllables = (path[-1] + 1) // SYLLABLE_STATES
    borders = np.searchsorted(path, 1 + np.arange(syllables * SYLLABLE_STATES).reshape(-1, SYLLABLE_STATES))
    closure = np.flatnonzero(STEP * (borders[1:, 0] - borders[:-1, -1]) < SHORTEST_PAUSE)
    borders[closure + 1, 0] = borders[closure, -1]
    return borders


def syllable_bounds(borders: Ints) -> Ints:
    """(syllables, 3): the frames at which each starts, turns to its final, and ends."""
    return np.maximum(STEP * borders[:, ::PHONE_STATES] - 1, 0)  # a step stands for the frames on both sides of it
