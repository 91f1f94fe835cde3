"""Turns a corpus row's text into an Utterance, with the readings of the row's pinyin if it has any.

The pinyin may have the dictionary's tones or the spoken ones. If a corpus writes third-tone sandhi more often than it
leaves it out, its tones are kept as they stand. Otherwise our sandhi rules are applied. The sandhi of 一 and 不 is
judged in the same way, but separately, and only in rows that have text.
"""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise

from tts_app.core.errors import TTSError
from tts_app.core.script import Reading, Script
from tts_app.core.utterance import Punctuation, Syllable, Utterance, Word
from tts_app.text.erhua import ERHUA_SUFFIX, align_readings, is_erhua
from tts_app.text.frontend import read
from tts_app.text.pinyin import HANZI, character_table, numbered, tone_of, with_tone
from tts_app.text.spoken_text import SpokenText
from tts_app.text.typed_pinyin import parse_pinyin

_CHARACTER = re.compile(f"[{HANZI}]")
_ENGLISH = re.compile("[A-Za-z]{2}[ ,]+[A-Za-z]+[ ,]+[A-Za-z]{2}")
_CLAUSE = re.compile(r"(?:[uU]:|[\w\s'’\u0300-\u036f-])+")
_SEPARATE_R = re.compile(r"(?:([0-5])\s*|\s+)r[05]?(?!\w)")  # "na3 r5", as CC-CEDICT writes erhua
_SYLLABIC_NASAL = re.compile(r"(?<![\w'’])(hng|hm|ng|n|m)([0-5])")
_PUNCTUATION = dict(zip(Punctuation, ("", "/", "、", "，", "；", "。", "！", "？"), strict=True))
_BEFORE_SANDHI = {("一", "yi1"), ("不", "bu4")}
_AFTER_SANDHI = {("一", "yi2"), ("一", "yi4"), ("不", "bu2")}
# The kinds of sandhi. Dictionaries and pypinyin write the second and not the first, so each is judged on its own.
_THIRD_TONE, _YI_BU = "third tone", "yi and bu"


@dataclass(frozen=True)
class Transcript:
    by_rule: Utterance  # with our own sandhi applied to the pinyin
    written: tuple[str, ...] = ()  # the pinyin of each syllable, if any was given

    def sandhi_votes(self) -> Counter[str]:
        """For each kind of sandhi, how often the pinyin shows it, less how often it leaves it out."""
        votes: Counter[str] = Counter()
        pairs = list(zip(self.by_rule.syllables, self.written, strict=False))
        for syllable, reading in pairs:
            is_changed = (syllable.text[0], reading) in _AFTER_SANDHI
            votes[_sandhi_kind(syllable)] += is_changed - (syllable.pinyin != reading)
        for (syllable, reading), (_, following) in pairwise(pairs):
            is_raised = tone_of(reading) == 2 and character_table().get(syllable.text) == with_tone(reading, 3)
            votes[_THIRD_TONE] += is_raised and tone_of(following) in (2, 3)
        return votes

    def spoken(self, votes: Counter[str]) -> Utterance:
        """The utterance as spoken. If `votes` show that the corpus writes a kind of sandhi, its tones are kept."""
        if not self.written:
            return self.by_rule
        readings = iter(self.written)

        def said(syllable: Syllable) -> Syllable:
            reading = next(readings)
            return replace(syllable, pinyin=reading) if votes[_sandhi_kind(syllable)] > 0 else syllable

        return Utterance(tuple(replace(w, syllables=tuple(map(said, w.syllables))) for w in self.by_rule.words))


def transcribe(text: str, pinyin: str) -> Transcript:
    """Either argument may be empty. A `text` that is all pinyin is read as pinyin."""
    if not text and not pinyin:
        raise TTSError("row-text-empty")
    if not _CHARACTER.search(text) and is_pinyin(text):
        text, pinyin = "", pinyin or text
    if not pinyin:
        if not _CHARACTER.search(text) and _ENGLISH.search(text):
            raise TTSError("row-text-not-chinese")
        return Transcript(_utterance(Script(text)))
    script = _pinyin_script(pinyin)
    readings = tuple(reading for mark in script.marked(Reading) for reading in mark.pinyin)
    if not text:  # the characters are placeholders, so 一 and 不 may stand for any yi and bu
        return _paired(SpokenText(script).text, readings, has_characters=False) or Transcript(_utterance(script))
    if transcript := _paired(text, readings):
        return transcript
    plain = _utterance(Script(text))  # with its numbers and signs spelled out, the text may pair after all
    if transcript := _paired("".join(word.text + _PUNCTUATION[word.punctuation] for word in plain.words), readings):
        return transcript
    raise TTSError("row-pinyin-count-differs", pinyin=len(readings), text=len(plain.syllables))


def is_pinyin(text: str) -> bool:
    try:
        return bool(_pinyin_script(text).marks) and not re.fullmatch("[A-Za-z]*", text)
    except TTSError:
        return False


def _sandhi_kind(syllable: Syllable) -> str:
    return _YI_BU if syllable.text[0] in "一不" else _THIRD_TONE


def _pinyin_script(pinyin: str) -> Script:
    """The pinyin, with a Reading on each stretch between its punctuation marks."""
    text = _SEPARATE_R.sub(r"r\1", unicodedata.normalize("NFKC", pinyin))
    text = _SYLLABIC_NASAL.sub(lambda nasal: numbered(nasal[1])[:-1] + nasal[2], text)
    clauses = [clause for clause in _CLAUSE.finditer(text) if clause[0].strip(" \t'’-")]
    marks = [Reading(clause.span(), _readings(clause[0])) for clause in clauses]
    readings = [reading for mark in marks for reading in mark.pinyin]
    if len(readings) > 1 and {*map(tone_of, readings)} == {5} and not re.search("[05]", text):
        raise TTSError("row-pinyin-toneless")
    return Script(text, tuple(marks))


def _readings(clause: str) -> tuple[str, ...]:
    readings: list[str] = []
    for word in clause.split():
        if not (parsed := parse_pinyin(word) or parse_pinyin(f"{word}5")):
            raise TTSError("row-pinyin-invalid", word=word)
        readings += parsed
    return tuple(readings)


def _paired(text: str, pinyin: tuple[str, ...], has_characters: bool = True) -> Transcript | None:
    """Pair each character with a syllable. None if they do not pair, or if anything else in the text is spoken."""
    places = [match.start() for match in _CHARACTER.finditer(text)]
    readings = align_readings("".join(text[place] for place in places), pinyin)
    if not readings:
        return None
    given = dict(zip(places, readings, strict=True))
    suffixes = {at for at in places if given[at] == ERHUA_SUFFIX}
    merged = {at for before, at in pairwise(places) if at in suffixes and is_erhua(given[before])}
    # These get no Reading. It would stop the sandhi of 一 and 不, and turn the 儿 of 女儿 into a suffix.
    free = {at for at in places if has_characters and (text[at], given[at]) in _BEFORE_SANDHI} | suffixes - merged
    marks = tuple(Reading((at, at + 1), (given[at],)) for at in places if at not in free)
    utterance = _fix_erhua_suffixes(_utterance(Script(text, marks)), suffixes, merged)
    if any(syllable.span[0] not in given for syllable in utterance.syllables):
        return None
    return Transcript(utterance, tuple(with_tone(s.pinyin, tone_of(given[s.span[0]])) for s in utterance.syllables))


def _fix_erhua_suffixes(utterance: Utterance, suffixes: set[int], merged: set[int]) -> Utterance:
    """Where the front end left a 儿 suffix as a syllable, make it neutral, or drop it if the pinyin `merged` it."""
    words: list[Word] = []
    for word in utterance.words:
        kept = (syllable for syllable in word.syllables if syllable.span[0] not in merged)
        syllables = tuple(replace(s, pinyin=ERHUA_SUFFIX) if s.span[0] in suffixes else s for s in kept)
        words.append(replace(word, syllables=syllables or words.pop().syllables))
    return Utterance(tuple(words))


def _utterance(script: Script) -> Utterance:
    sentences = list(read(script))
    if skipped := "".join(part.text for sentence in sentences for part in sentence.skipped):
        raise TTSError("row-text-unreadable", characters=skipped)
    if not sentences:
        raise TTSError("row-text-unspoken")
    return Utterance(tuple(word for sentence in sentences for word in sentence.words))
