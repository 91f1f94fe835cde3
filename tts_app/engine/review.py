"""Lists the words of a text that are most likely misread: names with a doubtful character, and close calls."""

import io
import re
from array import array
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from sys import intern

from tts_app.core.errors import Message
from tts_app.core.files import PathLike
from tts_app.core.script import Alias, Reading, Script, Span
from tts_app.core.utterance import Syllable, Utterance
from tts_app.engine.name_finder import CLAUSE_END, Edge, find_names
from tts_app.engine.readings import entry_pinyin
from tts_app.markup.dictionary import Dictionary, personal_words
from tts_app.markup.document import Document, document_of, script_of
from tts_app.text.folding import fold
from tts_app.text.frontend import read
from tts_app.text.lexicon import frequency_of, reading_table, word_list
from tts_app.text.personal_words import PersonalWords
from tts_app.text.pinyin import HANZI, phrase_table
from tts_app.text.typed_pinyin import glosses

_CHINESE = re.compile(f"[{HANZI}]+")
_FIRST_LESS_COMMON = b"\xd8"  # GB 2312 has its 3,755 common characters before this lead byte
_RARE = 60  # the frequency, in jieba's dictionary, of one of its other characters
_MAIN_NAME = 3  # occurrences, after which a name is in doubt even if it is a listed phrase, as 乐乐 is
_MAY_BE_NEUTRAL = frozenset("里上下来去边面一不")  # speakers differ on their tones, and they would head every list
_CONTEXT = 4  # characters on each side of a close call


@dataclass(frozen=True)
class DoubtfulWord:
    text: str  # as it is written
    pinyin: str  # its commonest reading, as a dictionary entry would have it
    reason: Message
    spans: tuple[Span, ...] = field(repr=False)  # where it is in doubt

    @property
    def count(self) -> int:
        return len(self.spans)

    @property
    def why(self) -> str:
        return str(self.reason)


def review(
    text: str | Document, *, dictionary: PathLike | None = None, progress: Callable[[float], None] | None = None
) -> list[DoubtfulWord]:
    """The words that are most likely misread, commonest first. It needs no voice.

    `dictionary` is a file to use instead of the user's own. `progress` is told the share that is done, and may raise.
    """
    script, personal = script_of(text), personal_words(Dictionary(dictionary), document_of(text).word_readings)

    def utterances() -> Iterator[Utterance]:
        for utterance in read(script, personal):
            if progress and utterance.words:
                progress(utterance.words[-1].span[1] / len(script.text))
            yield utterance

    return doubtful_words(script, utterances(), personal)


def doubtful_words(script: Script, utterances: Iterable[Utterance], personal: PersonalWords) -> list[DoubtfulWord]:
    """`utterances` are those of the Script, read with the `personal` words."""
    said = _Said(script, utterances, personal)
    words, calls = [], dict(said.alternatives)
    for name, starts in find_names(said.text, bytes(said.edges)).items():
        doubts = _doubts(name, len(starts))
        for offset, at in ((offset, start + offset) for start in starts for offset in range(len(name))):
            if at in calls:
                doubts[offset] = list(dict.fromkeys([*doubts.get(offset, ()), calls.pop(at)]))
        offsets = list(doubts or range(len(name)))
        unset = [start for start in starts if not all(said.is_set[start + offset] for offset in offsets)]
        if unset and (doubts or len(said.readings_of(unset, len(name))) > 1):
            words.append(_name(said, unset, len(name), doubts))
    by_word: dict[str, dict[int, int]] = {}  # for each occurrence's start, where its close call is
    for at in calls:
        start, end = said.word_at(at)
        by_word.setdefault(said.text[start:end], {}).setdefault(start, at)
    listed = {word.text for word in words}
    words += [each for word, at in by_word.items() if (each := _close_call(said, len(word), at)).text not in listed]
    return sorted(words, key=lambda word: (-word.count, word.spans[0]))


class _Said:
    """The Chinese characters of a text as they are read, in flat arrays, since a book's Utterances are too large.

    Anything else, such as punctuation or a number, becomes CLAUSE_END.
    """

    def __init__(self, script: Script, utterances: Iterable[Utterance], personal: PersonalWords) -> None:
        self._source, self._characters = script.text, io.StringIO()
        self._positions, self._pinyin = array("I"), list[str]()
        self._word_starts = bytearray()
        self.edges = bytearray()
        self.alternatives: dict[int, str] = {}
        for utterance in utterances:
            self._add_utterance(utterance)
        self.text = self._characters.getvalue()
        self._characters.close()
        self.is_set = self._set_by_user(script, personal)
        self.alternatives = {at: other for at, other in self.alternatives.items() if not self.is_set[at]}

    def word_at(self, at: int) -> Span:
        return self._word_starts.rindex(1, 0, at + 1), self._word_starts.index(1, at + 1)

    def written(self, start: int, end: int) -> str:
        return "".join(self._source[position] for position in self._positions[start:end])

    def readings_of(self, starts: Iterable[int], length: int) -> Counter[tuple[str, ...]]:
        """How often each reading is given. It has an item for each character, which is empty for an erhua suffix."""
        return Counter(tuple(self._pinyin[start : start + length]) for start in starts)

    def word(self, starts: list[int], pinyin: tuple[str, ...], reason: Message) -> DoubtfulWord:
        length = len(pinyin)
        ((written, _),) = Counter(self.written(start, start + length) for start in starts).most_common(1)
        spans = tuple((self._positions[start], self._positions[start + length - 1] + 1) for start in starts)
        return DoubtfulWord(written, _spaced(pinyin), reason, spans)

    def _add_utterance(self, utterance: Utterance) -> None:
        edge = Edge.FREE
        for word in utterance.words:
            inner, is_first = Edge.INSIDE if frequency_of(word.text) else Edge.JOINED, True
            for syllable in word.syllables:
                if not self._is_written(syllable):
                    self._end_clause()
                    edge, is_first = Edge.FREE, True
                    continue
                if _is_close_call(syllable):
                    self.alternatives[len(self.edges)] = syllable.alternative
                self._add(syllable.text[0], syllable.span[0], intern(entry_pinyin(syllable)), edge, is_first)
                if len(syllable.text) > 1:
                    self._add(syllable.text[1], syllable.span[1] - 1, "", Edge.INSIDE, False)
                edge, is_first = inner, False
            edge = Edge.JOINED if word.joined and not is_first else Edge.FREE
            if word.punctuation:
                self._end_clause()
        self._end_clause()

    def _is_written(self, syllable: Syllable) -> bool:
        """Whether the text has the syllable's characters, and not a number, a sign or a Latin word."""
        written = self._source[slice(*syllable.span)]
        if written == syllable.text:
            return True
        return len(written) == len(syllable.text) and bool(_CHINESE.fullmatch(fold(written)))

    def _end_clause(self) -> None:
        self._add(CLAUSE_END, 0, "", Edge.FREE, True)

    def _add(self, character: str, position: int, pinyin: str, edge: Edge, starts_word: bool) -> None:
        self._characters.write(character)
        self._positions.append(position)
        self._pinyin.append(pinyin)
        self.edges.append(edge)
        self._word_starts.append(starts_word)

    def _set_by_user(self, script: Script, personal: PersonalWords) -> bytearray:
        marked = bytearray(len(script.text))
        marks = [*script.marks, *(reading for _, reading in glosses(script.text))]
        for start, end in (mark.span for mark in marks if isinstance(mark, Reading | Alias)):
            marked[start:end] = b"\1" * (end - start)
        is_set = bytearray(map(marked.__getitem__, self._positions))
        for clause in _CHINESE.finditer(self.text) if personal.entries else ():
            for start, end in (each.span for each in personal.readings(clause[0])):
                is_set[clause.start() + start : clause.start() + end] = b"\1" * (end - start)
        return is_set


def _is_close_call(syllable: Syllable) -> bool:
    is_either_right = syllable.text in _MAY_BE_NEUTRAL and syllable.alternative[:-1] == syllable.lexical[:-1]
    return bool(syllable.alternative) and not is_either_right


def _doubts(name: str, count: int) -> dict[int, list[str]]:
    """The possible readings of each doubtful character, by its offset. A rare character has none listed."""
    if name in reading_table("places.txt") or (count < _MAIN_NAME and name in phrase_table()):
        return {}
    table, surname = reading_table("name-polyphones.txt"), int(len(name) == 2 and name[0] in "小老")
    doubts = {}
    for offset, character in enumerate(name):
        readings = table.get(character) or table.get(f"^{character}" if offset == surname else "", [])
        if readings or _is_rare(character):
            doubts[offset] = readings
    return doubts


@cache
def _is_rare(character: str) -> bool:
    code = character.encode("gb2312", "ignore")
    if code and (code < _FIRST_LESS_COMMON or frequency_of(character) > _RARE):
        return False
    lists = ("given-names.txt", "surnames.txt", "transliteration.txt")
    return not any(character in each for name in lists for each in word_list(name))


def _name(said: _Said, starts: list[int], length: int, doubts: dict[int, list[str]]) -> DoubtfulWord:
    (pinyin, _), *others = said.readings_of(starts, length).most_common()
    written, causes = said.written(starts[0], starts[0] + length), {}
    for offset, readings in sorted(doubts.items()):
        character, rest = written[offset], "/".join(each for each in readings if each != pinyin[offset])
        if rest or not readings:
            may_be = Message("review-may-be", character=character, pinyin=rest)
            causes[character] = may_be if rest else Message("review-rare", character=character)
    return said.word(starts, pinyin, Message("review-name", causes=[*_also_read(others), *causes.values()]))


def _also_read(readings: Iterable[tuple[tuple[str, ...], int]]) -> list[Message]:
    return [Message("review-also-read", pinyin=_spaced(pinyin), count=count) for pinyin, count in readings]


def _close_call(said: _Said, length: int, calls: dict[int, int]) -> DoubtfulWord:
    """`calls` has the position of the doubtful character for each occurrence's start."""
    (pinyin, _), *others = said.readings_of(calls, length).most_common()
    start = next(start for start in calls if pinyin in said.readings_of([start], length))
    at, text = calls[start], said.text
    causes = [Message("review-may-be", character=said.written(at, at + 1), pinyin=said.alternatives[at])]
    first = max(text.rfind(CLAUSE_END, 0, start) + 1, start - _CONTEXT)
    last = min(text.index(CLAUSE_END, start), start + length + _CONTEXT)
    reason = Message("review-close-call", causes=causes + _also_read(others), context=said.written(first, last))
    return said.word(list(calls), pinyin, reason)


def _spaced(pinyin: tuple[str, ...]) -> str:
    return " ".join(filter(None, pinyin))
