"""Reads a Script a sentence at a time, and gives each syllable the marks that reach it."""

import math
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import chain, islice

import numpy as np

from tts_app.core.arrays import Bools, Floats
from tts_app.core.errors import EmptyTextError, NothingToReadError, SkippedTextWarning, TTSError, warn
from tts_app.core.plan import Plan
from tts_app.core.script import LONGEST_PAUSE, Edit, Pause, Script, Span, Style, overlap
from tts_app.core.utterance import Punctuation, Skipped, Utterance, Word
from tts_app.text.frontend import find_sentences, next_syllable_start, read
from tts_app.text.personal_words import PersonalWords

_ENDS_PHRASE = 0.1  # seconds; a shorter pause of the user's is only a gap
_BATCH = 16  # sentences; while a batch is prepared, other threads hardly get the interpreter
_NO_EDIT = Edit((0, 0))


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
    lengths: Floats  # factors
    beats: Floats  # the pause that an edit gives, in seconds times the rate; nan where none does
    next_start: float  # of the next sentence of the text; inf if there is none

    @property
    def start(self) -> int:
        """In the Script's text."""
        return self.utterance.syllables[0].span[0]

    @property
    def is_even(self) -> bool:
        """Whether its syllables take just the time that one rate gives them."""
        return bool((self.rates == self.rates[0]).all() and (self.lengths == 1).all())


def sentences(script: Script, personal: PersonalWords, span: Span | None = None) -> Iterator[Sentence]:
    """Each one has words. With a span, only those that have a syllable in it."""
    pauses, styles = deque(sorted(script.marked(Pause), key=lambda mark: mark.span[1])), deque(script.marked(Style))
    edits = {(edit.span, edit.part): edit for edit in script.marked(Edit)}
    open_styles: list[Style] = []
    for utterance, next_start in _utterances(script, personal, span or (0, len(script.text))):
        starts = [syllable.span[0] for syllable in utterance.syllables]
        while span and span[0] and pauses and pauses[0].span[1] <= starts[0]:
            pauses.popleft()  # it follows a sentence before the span
        lead, *after = (_pause_before(position, pauses) for position in [*starts, next_start])
        while styles and styles[0].span[0] <= starts[-1]:
            open_styles.append(styles.popleft())
        open_styles = [style for style in open_styles if style.span[1] > starts[0]]
        changes = np.zeros((len(starts), 3))
        for style in open_styles:
            changes[slice(*np.searchsorted(starts, style.span))] += math.log(style.rate), style.pitch, style.volume
        log_rates, pitch, volume = changes.T
        shifts, lengths, beats = _edited(utterance, edits)
        seconds = np.where(np.isnan(beats), after, math.nan)
        yield Sentence(
            _parted(utterance, (seconds >= _ENDS_PHRASE) | (beats > 0)), next_start == math.inf,
            0.0 if math.isnan(lead) else float(lead), seconds, np.exp(np.clip(log_rates, -10, 10)),
            pitch + shifts, volume, lengths, beats, next_start,
        )  # fmt: skip


def batches(read: Iterator[Sentence]) -> Iterator[list[Sentence]]:
    """They start small, so that the first sound does not wait for later sentences."""
    size = 1
    while batch := list(islice(read, size)):
        yield batch
        size = min(2 * size, _BATCH)


def _edited(utterance: Utterance, edits: Mapping[tuple[Span, int], Edit]) -> Floats:
    """Three rows: semitones, lengths and beats."""
    found = (edits.get((s.span, part), _NO_EDIT) for s, part in zip(utterance.syllables, utterance.parts, strict=True))
    return np.array([(edit.pitch, edit.length, edit.pause) for edit in found], dtype=float).T


def _utterances(script: Script, personal: PersonalWords, span: Span) -> Iterator[tuple[Utterance, float]]:
    """Each with where the next starts. One without words hands its `skipped` to a neighbour."""
    waiting: Utterance | None = None
    skipped: list[Skipped] = []
    next_start, has_begun = math.inf, False
    for utterance in read(script, personal, span[0]):
        spans = [syllable.span for syllable in utterance.syllables]
        if spans and min(start for start, _ in spans) >= span[1]:
            next_start = spans[0][0]
            break
        if any(overlap(each, span) for each in spans):
            if waiting:
                yield replace(waiting, skipped=tuple(skipped)), spans[0][0]
                skipped = []
            waiting = utterance
        skipped += [part for part in utterance.skipped if overlap(part.span, span)]
        if waiting and not has_begun:  # the first sound need not wait for a second sentence to be read
            has_begun, ahead = True, next_syllable_start(script, max(end for _, end in spans))
            if ahead is not None:
                yield replace(waiting, skipped=tuple(skipped)), ahead
                waiting, skipped = None, []
    if not has_begun and skipped:
        unread = named("".join(part.text for part in skipped))
        raise NothingToReadError(f"nothing to read (no reading is known for {unread}): give some Chinese text")
    if not has_begun:
        what = "the text" if span == (0, len(script.text)) else "that part"
        raise EmptyTextError(f"nothing to read ({what} is empty or only punctuation): give some Chinese text")
    if waiting:
        yield replace(waiting, skipped=tuple(skipped)), next_start


def _pause_before(position: float, pauses: deque[Pause]) -> float:
    """Takes those that end by `position`, and adds them up; nan if there are none."""
    seconds = []
    while pauses and pauses[0].span[1] <= position:
        seconds.append(pauses.popleft().seconds)
    if sum(seconds) > LONGEST_PAUSE:
        raise TTSError(f"pauses in a row add up to {sum(seconds):g} s: give at most {LONGEST_PAUSE:g} s")
    return sum(seconds) if seconds else math.nan


def _parted(utterance: Utterance, ends_phrase: Bools) -> Utterance:
    """The user's pause ends a phrase as a comma does, even inside a word, and no sandhi crosses it."""
    if not ends_phrase.any():
        return utterance
    words: list[Word] = []
    ends = iter(ends_phrase)
    for word in utterance.words:
        start = 0
        for end, syllable in enumerate(word.syllables, 1):
            if next(ends):
                mark = word.punctuation if end == len(word.syllables) else Punctuation.NONE
                part = (*word.syllables[start : end - 1], replace(syllable, pinyin=syllable.lexical))
                words.append(replace(word, syllables=part, punctuation=max(mark, Punctuation.COMMA), joined=False))
                start = end
        if start < len(word.syllables):
            words.append(replace(word, syllables=word.syllables[start:]) if start else word)
    return replace(utterance, words=tuple(words))


# MERGED: Finds the sentence at a place in the text, and those around it, without reading any.
def sentence_at(script: Script, position: int, step: int) -> Span | None:
    here = next(chain(_places(script, position, False), _places(script, position, True)), None)
    if here is None or not step:
        return here
    others = _places(script, here[1], False) if step > 0 else _places(script, here[0], True)
    return next(islice(others, abs(step) - 1, None), None)


def _places(script: Script, position: int, backward: bool) -> Iterator[Span]:
    for start, end in find_sentences(script, position, backward=backward):
        written = script.text[start:end]
        if any(map(str.isalnum, script.shown(start, end))):
            yield end - len(written.lstrip()), start + len(written.rstrip())


# MERGED: Tells the user what had no reading.
_MOST_NAMED = 20


def warn_of_skipped(plans: Iterable[Plan], *, at_end: bool = False) -> Iterator[Plan]:
    """Passes the Plans on, and warns of each skipped character once: as it is met, or all together `at_end`."""
    met: dict[str, None] = {}
    for plan in plans:
        new = [character for part in plan.skipped for character in part.text if character not in met]
        met |= dict.fromkeys(new)
        _warn(() if at_end else new)
        yield plan
    _warn(met if at_end else ())


def _warn(characters: Iterable[str]) -> None:
    if unread := "".join(characters):
        warn(SkippedTextWarning(f"skipped what has no reading: {named(unread)}", characters=unread))


def named(characters: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(characters))
    names = [c if c.isprintable() else f"U+{ord(c):04X}" for c in distinct[:_MOST_NAMED]]
    return " ".join(names) + (f" and {len(distinct) - len(names)} more" if len(distinct) > len(names) else "")
