"""Reads a Script a sentence at a time, and gives each syllable the marks that reach it."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from tts_app.core.arrays import Floats
from tts_app.core.errors import TTSError
from tts_app.core.script import LONGEST_PAUSE, Pause, Script, Style
from tts_app.core.utterance import Punctuation, Skipped, Utterance, Word
from tts_app.engine.skipped import named
from tts_app.text.frontend import read
from tts_app.text.personal import PersonalWords

_ENDS_PHRASE = 0.1  # seconds; a shorter pause of the user's is only a gap


class NothingToReadError(TTSError):
    pass


@dataclass(frozen=True)
class Sentence:
    """Each array has a value for each syllable."""

    utterance: Utterance
    is_last: bool
    lead: float  # seconds before it
    pauses: Floats  # seconds; nan where the model decides
    rates: Floats  # factors
    pitch: Floats  # semitones
    volume: Floats  # dB

    @property
    def start(self) -> int:
        """In the Script's text."""
        return self.utterance.syllables[0].span[0]


def sentences(script: Script, personal: PersonalWords) -> Iterator[Sentence]:
    """Each one has words."""
    pauses, styles = deque(sorted(script.marked(Pause), key=lambda mark: mark.span[1])), deque(script.marked(Style))
    open_styles: list[Style] = []
    for utterance, next_start in _utterances(script, personal):
        starts = [syllable.span[0] for syllable in utterance.syllables]
        lead, *after = (_pause_before(position, pauses) for position in [*starts, next_start])
        while styles and styles[0].span[0] <= starts[-1]:
            open_styles.append(styles.popleft())
        open_styles = [style for style in open_styles if style.span[1] > starts[0]]
        changes = np.zeros((len(starts), 3))
        for style in open_styles:
            changes[slice(*np.searchsorted(starts, style.span))] += math.log(style.rate), style.pitch, style.volume
        log_rates, pitch, volume = changes.T
        yield Sentence(
            _parted(utterance, after), next_start == math.inf, float(np.nan_to_num(lead)), np.array(after),
            np.exp(np.clip(log_rates, -10, 10)), pitch, volume,
        )  # fmt: skip


def _utterances(script: Script, personal: PersonalWords) -> Iterator[tuple[Utterance, float]]:
    """Each with where the next starts. One without words hands its `skipped` to a neighbour."""
    waiting: Utterance | None = None
    skipped: list[Skipped] = []
    for utterance in read(script, personal):
        if utterance.words:
            if waiting:
                yield replace(waiting, skipped=tuple(skipped)), utterance.syllables[0].span[0]
                skipped = []
            waiting = utterance
        skipped += utterance.skipped
    if waiting is None:
        unread = "".join(part.text for part in skipped)
        cause = f"no reading is known for {named(unread)}" if skipped else "the text is empty or only punctuation"
        raise NothingToReadError(f"nothing to read ({cause}): give some Chinese text")
    yield replace(waiting, skipped=tuple(skipped)), math.inf


def _pause_before(position: float, pauses: deque[Pause]) -> float:
    """Takes those that end by `position`, and adds them up; nan if there are none."""
    seconds = []
    while pauses and pauses[0].span[1] <= position:
        seconds.append(pauses.popleft().seconds)
    if sum(seconds) > LONGEST_PAUSE:
        raise TTSError(f"pauses in a row add up to {sum(seconds):g} s: give at most {LONGEST_PAUSE:g} s")
    return sum(seconds) if seconds else math.nan


def _parted(utterance: Utterance, pauses: list[float]) -> Utterance:
    """The user's pause ends a phrase as a comma does, even inside a word, and no sandhi crosses it."""
    words: list[Word] = []
    lengths = iter(pauses)
    for word in utterance.words:
        start = 0
        for end, syllable in enumerate(word.syllables, 1):
            if next(lengths) >= _ENDS_PHRASE:
                mark = word.punctuation if end == len(word.syllables) else Punctuation.NONE
                part = (*word.syllables[start : end - 1], replace(syllable, pinyin=syllable.lexical))
                words.append(replace(word, syllables=part, punctuation=max(mark, Punctuation.COMMA), joined=False))
                start = end
        if start < len(word.syllables):
            words.append(replace(word, syllables=word.syllables[start:]) if start else word)
    return replace(utterance, words=tuple(words))
