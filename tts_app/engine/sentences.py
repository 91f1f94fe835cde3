"""Reads a Script a sentence at a time, and gives each syllable the marks that apply to it."""

import math
from bisect import bisect_right
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import chain, islice
from typing import Generic, TypeVar

import numpy as np

from tts_app.core.arrays import Bools, Floats
from tts_app.core.errors import EmptyTextError, Message, NothingToReadError, SkippedTextWarning, TTSError, warn
from tts_app.core.plan import Plan
from tts_app.core.script import (
    LONGEST_PAUSE,
    Chapter,
    Edit,
    Emphasis,
    Pause,
    SceneBreak,
    Script,
    Span,
    Style,
    emphasis_level,
    overlap,
)
from tts_app.core.utterance import Punctuation, Skipped, Utterance
from tts_app.text.frontend import find_sentences, next_syllable_start, read
from tts_app.text.personal_words import PersonalWords

MAX_BATCH = 32  # sentences; while a batch is planned, other threads hardly get the interpreter

_PHRASE_PAUSE = 0.1  # seconds; a pause that the user asks for ends a phrase if it is this long
_MAX_LISTED = 20  # skipped characters in one message
_NO_EDIT = Edit((0, 0))

M = TypeVar("M", Style, Emphasis)


@dataclass(frozen=True)
class Sentence:
    """An Utterance, and what the user's marks ask of it. Each array has a value for each syllable."""

    utterance: Utterance
    is_last: bool
    next_start: float  # where the next sentence starts in the text; inf if there is none
    lead: float  # seconds before it
    pauses: Floats  # seconds; nan where the model decides
    rates: Floats  # factors
    pitch: Floats  # semitones
    volume: Floats  # dB
    lengths: Floats  # factors
    relative_pauses: Floats  # from edits, in mean syllable lengths (seconds times the rate); nan where there is none

    @property
    def start(self) -> int:
        """Its position in the Script's text."""
        return self.utterance.syllables[0].span[0]

    @property
    def has_uniform_rate(self) -> bool:
        """Whether all its syllables have one rate, and no edit changes the length of any."""
        return bool((self.rates == self.rates[0]).all() and (self.lengths == 1).all())


def sentences(script: Script, personal: PersonalWords, span: Span | None = None) -> Iterator[Sentence]:
    """The sentences that have words. With a span, only those that have a syllable in it."""
    pauses = deque(sorted(script.marked(Pause), key=lambda mark: mark.span[1]))
    styles, emphases = _OpenMarks(script.marked(Style)), _OpenMarks(script.marked(Emphasis))
    scene_starts = sorted(mark.span[0] for mark in script.marks if isinstance(mark, SceneBreak | Chapter))
    edits = {(edit.span, edit.part): edit for edit in script.marked(Edit)}
    for utterance, next_start in _utterances(script, personal, span or (0, len(script.text))):
        starts = [syllable.span[0] for syllable in utterance.syllables]
        while span and span[0] and pauses and pauses[0].span[1] <= starts[0]:
            pauses.popleft()  # it follows a sentence before the span
        reaching = styles.reaching(utterance)
        ends_scene = bisect_right(scene_starts, starts[-1]) < bisect_right(scene_starts, next_start)
        levels = _emphasis_levels(utterance, emphases.reaching(utterance))
        if ends_scene or levels:
            utterance = replace(utterance, ends_scene=ends_scene, emphasis=levels)
        if not (pauses or reaching or edits):
            yield Sentence(utterance, next_start == math.inf, next_start, 0.0, *_unmarked(len(starts)))
            continue
        lead, *after = [_pause_before(at, pauses) if pauses else math.nan for at in [*starts, next_start]]
        changes = np.zeros((len(starts), 3))
        for style in reaching:
            changes[slice(*np.searchsorted(starts, style.span))] += math.log(style.rate), style.pitch, style.volume
        log_rates, pitch, volume = changes.T
        shifts, lengths, relative_pauses = _edit_values(utterance, edits)
        seconds = np.where(np.isnan(relative_pauses), after, math.nan)
        yield Sentence(
            _split_at_pauses(utterance, (seconds >= _PHRASE_PAUSE) | (relative_pauses > 0)),
            is_last=next_start == math.inf,
            next_start=next_start,
            lead=0.0 if math.isnan(lead) else float(lead),
            pauses=seconds,
            rates=np.exp(np.clip(log_rates, -10, 10)),
            pitch=pitch + shifts,
            volume=volume,
            lengths=lengths,
            relative_pauses=relative_pauses,
        )


def batches(read: Iterator[Sentence]) -> Iterator[list[Sentence]]:
    """The first sentence comes alone, so that the first sound does not wait for later ones."""
    size = 1
    while batch := list(islice(read, size)):
        yield batch
        size = MAX_BATCH


def sentence_at(script: Script, position: int, step: int) -> Span | None:
    """The span of the sentence at `position`, or `step` sentences from it. It is quick: no sentence is analysed."""
    here = next(chain(_sentence_spans(script, position, False), _sentence_spans(script, position, True)), None)
    if here is None or not step:
        return here
    others = _sentence_spans(script, here[1], False) if step > 0 else _sentence_spans(script, here[0], True)
    return next(islice(others, abs(step) - 1, None), None)


def warn_of_skipped(plans: Iterable[Plan], *, at_end: bool = False) -> Iterator[Plan]:
    """Yields the Plans, and warns once of each skipped character: when it is met, or all together `at_end`."""
    met: dict[str, None] = {}
    for plan in plans:
        new = [character for part in plan.skipped for character in part.text if character not in met]
        met |= dict.fromkeys(new)
        _warn_skipped(() if at_end else new)
        yield plan
    _warn_skipped(met if at_end else ())


def _utterances(script: Script, personal: PersonalWords, span: Span) -> Iterator[tuple[Utterance, float]]:
    """Each utterance, and where the next starts. One without words passes its `skipped` to a neighbour."""
    waiting: Utterance | None = None
    skipped: list[Skipped] = []
    next_start, has_begun = math.inf, False
    for utterance in read(script, personal, span[0]):
        spans = [syllable.span for syllable in utterance.syllables]
        if spans and min(spans)[0] >= span[1]:
            next_start = spans[0][0]
            break
        if any(overlap(each, span) for each in spans):
            if waiting:
                yield _with_skipped(waiting, skipped), spans[0][0]
                skipped = []
            waiting = utterance
        skipped += [part for part in utterance.skipped if overlap(part.span, span)]
        if waiting and not has_begun:  # the first sound need not wait for a second sentence to be read
            has_begun, ahead = True, next_syllable_start(script, max(end for _, end in spans))
            if ahead is not None:
                yield _with_skipped(waiting, skipped), ahead
                waiting, skipped = None, []
    if not has_begun and skipped:
        raise NothingToReadError("nothing-readable", listed=_listed("".join(part.text for part in skipped)))
    if not has_begun:
        raise EmptyTextError("text-empty" if span == (0, len(script.text)) else "span-empty")
    if waiting:
        yield _with_skipped(waiting, skipped), next_start


def _with_skipped(utterance: Utterance, skipped: Sequence[Skipped]) -> Utterance:
    return replace(utterance, skipped=tuple(skipped)) if skipped or utterance.skipped else utterance


class _OpenMarks(Generic[M]):
    """Finds the marks that reach into each of a text's utterances, taken in order, in linear time."""

    def __init__(self, marks: Iterable[M]) -> None:
        self._waiting: deque[M] = deque(marks)
        self._open: list[M] = []

    def reaching(self, utterance: Utterance) -> list[M]:
        while self._waiting and self._waiting[0].span[0] < utterance.syllables[-1].span[1]:
            self._open.append(self._waiting.popleft())
        self._open = [mark for mark in self._open if mark.span[1] > utterance.syllables[0].span[0]]
        return self._open


def _emphasis_levels(utterance: Utterance, marks: Sequence[Emphasis]) -> tuple[float, ...]:
    """Each syllable's level. It is empty if every level is 0."""
    levels = tuple(emphasis_level(marks, syllable.span) for syllable in utterance.syllables) if marks else ()
    return levels if any(levels) else ()


@lru_cache(maxsize=128)
def _unmarked(count: int) -> tuple[Floats, ...]:
    """The arrays of a Sentence that no mark reaches, which all such sentences share."""
    rows = np.repeat([[math.nan], [1], [0], [0], [1], [math.nan]], count, axis=1)
    rows.flags.writeable = False
    return tuple(rows)


def _edit_values(utterance: Utterance, edits: Mapping[tuple[Span, int], Edit]) -> Floats:
    """Three rows, with a column for each syllable: its Edit's pitch, length and pause."""
    found = (edits.get((s.span, part), _NO_EDIT) for s, part in zip(utterance.syllables, utterance.parts, strict=True))
    return np.array([(edit.pitch, edit.length, edit.pause) for edit in found], dtype=float).T


def _pause_before(position: float, pauses: deque[Pause]) -> float:
    """Removes the pauses that end by `position`, and returns their total; nan if there are none."""
    seconds = []
    while pauses and pauses[0].span[1] <= position:
        seconds.append(pauses.popleft().seconds)
    if sum(seconds) > LONGEST_PAUSE:
        raise TTSError("pauses-too-long", seconds=sum(seconds), limit=LONGEST_PAUSE)
    return sum(seconds) if seconds else math.nan


def _split_at_pauses(utterance: Utterance, ends_phrase: Bools) -> Utterance:
    """The user's pause ends a phrase as a comma does, even inside a word."""
    if not ends_phrase.any():
        return utterance
    words = (
        replace(word, punctuation=max(word.punctuation, Punctuation.COMMA), joined=False) if pauses else word
        for word, pauses in utterance.cut_words(ends_phrase)
    )
    return replace(utterance, words=tuple(words))


def _sentence_spans(script: Script, position: int, backward: bool) -> Iterator[Span]:
    for start, end in find_sentences(script, position, backward=backward):
        written = script.text[start:end]
        if any(map(str.isalnum, script.shown(start, end))):
            yield end - len(written.lstrip()), start + len(written.rstrip())


def _warn_skipped(characters: Iterable[str]) -> None:
    if unread := "".join(characters):
        warn(SkippedTextWarning("characters-skipped", listed=_listed(unread), characters=unread))


def _listed(characters: str) -> str | Message:
    distinct = list(dict.fromkeys(characters))
    names = " ".join(c if c.isprintable() else f"U+{ord(c):04X}" for c in distinct[:_MAX_LISTED])
    more = len(distinct) - _MAX_LISTED
    return Message("characters-and-more", listed=names, more=more) if more > 0 else names
