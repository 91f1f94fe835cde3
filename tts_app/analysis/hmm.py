"""The HMM topology that the aligners and the recogniser share, and the Viterbi search through a text's states.

Time is counted in steps of 10 ms. A syllable is an initial and a final, with three left-to-right states each. A text's
chain starts with the silence state, which also follows every syllable and may be skipped. A position is an index into
the chain, and a path gives each step's position.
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
SYLLABLE_STATES = 2 * PHONE_STATES + 1  # counting the optional silence after the syllable
# A shorter gap is a stop's closure or a glottal stop, and belongs to the next initial.
_SHORTEST_PAUSE = 12  # frames
MIN_FRAMES_PER_SYLLABLE = STEP * 2 * PHONE_STATES
_PAUSE_COST = 12.0  # log score lost by a silence where there is no punctuation


def syllable_state_ids(pinyin: str) -> list[int]:
    sound = sound_of(pinyin)
    finals = [len(INITIALS) + final for final in (sound.final, sound.final, sound.ending)]
    return [PHONE_STATES * phone + i % PHONE_STATES for i, phone in enumerate([sound.initial] * PHONE_STATES + finals)]


def state_chain(words: Sequence[Word]) -> tuple[Ints, Floats]:
    """The state at each position of the words' chain, and the log score of entering it."""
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
    """The best path for each of a batch of recordings, given their emission `scores` (steps, positions).

    A path starts in one of the `first` positions. Unless `to_the_end`, it may end at any position.
    """
    lengths = np.array([len(each) for each in scores])
    positions = np.arange(max(map(len, entries)))
    emissions = np.full((len(scores), lengths.max(), len(positions)), -np.inf, np.float32)
    transitions = np.zeros((3, len(positions), len(scores)), np.float32)  # stay, advance, skip a silence
    for i, (own, entry) in enumerate(zip(scores, entries, strict=True)):
        emissions[i, : len(own), : len(entry)] = own
        if to_the_end:
            emissions[i, len(own) - 1, : len(entry) - 2] = -np.inf
        transitions[1, : len(entry), i] = entry
    emissions[:, 0, np.setdiff1d(positions, positions[first])] = -np.inf
    transitions[2, positions % SYLLABLE_STATES != 1] = -np.inf
    predecessors = np.maximum(positions - np.arange(3)[:, None], 0)
    path, _ = viterbi(emissions.transpose(1, 2, 0), lambda _: transitions, lengths, predecessors)
    return [path[:length, i] for i, length in enumerate(lengths)]


def state_boundaries(path: Ints) -> Ints:
    """(syllables, SYLLABLE_STATES): the step at which each state starts, and at which the syllable ends."""
    syllables = (path[-1] + 1) // SYLLABLE_STATES
    boundaries = np.searchsorted(path, 1 + np.arange(syllables * SYLLABLE_STATES).reshape(-1, SYLLABLE_STATES))
    closure = np.flatnonzero(STEP * (boundaries[1:, 0] - boundaries[:-1, -1]) < _SHORTEST_PAUSE)
    boundaries[closure + 1, 0] = boundaries[closure, -1]
    return boundaries


def syllable_bounds(boundaries: Ints) -> Ints:
    """(syllables, 3): the frames at which each syllable starts, its final starts, and it ends."""
    return np.maximum(STEP * boundaries[:, ::PHONE_STATES] - 1, 0)  # a step is centred on its frame
