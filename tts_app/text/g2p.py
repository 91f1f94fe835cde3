"""Grapheme-to-phoneme conversion (G2P) for Chinese words.

A character's reading comes from the first of these that has one: the user, a Traditional form (隻), a classical
quotation, our word lists, the reading network, and pypinyin's table. Tone sandhi and erhua are applied last.
"""

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import repeat

from tts_app.core.inventory import BASE_SYLLABLES
from tts_app.core.utterance import Punctuation, Syllable, Word
from tts_app.text.erhua import ERHUA_SUFFIX, merge_suffix
from tts_app.text.lexicon import reading_table, word_list
from tts_app.text.pinyin import character_readings, character_table, with_tone
from tts_app.text.reading_model import ORDINAL_YI, predict_readings
from tts_app.text.tokens import Override, WordToken
from tts_app.text.tone_sandhi import third_tone_changes, yi_bu_tones

OWN_READINGS = ("readings.txt", "places.txt", "neutral.txt")

_SHORTEST_QUOTATION = 4  # characters


def choose_readings(words: Sequence[WordToken], sentence: str, start: int) -> None:
    """Give lexical readings to a run of words, which starts at this position in the sentence."""
    run, end = "".join([word.text for word in words]), 0
    readings, alternatives = predict_readings(sentence, start, start + len(run))
    readings = [reading or usual_reading(character) for reading, character in zip(readings, run, strict=True)]
    quoted, listed, verbs = dict(_quoted_readings(run)), reading_table(*OWN_READINGS), word_list("repeated-verbs.txt")
    for index, word in enumerate(words):
        first, end = end, end + len(word.text)
        if word.text in listed and (end - first > 1 or word.text == "的"):  # by itself, 的 is always the particle
            word.readings = listed[word.text].copy()
        else:
            word.readings, word.alternatives = readings[first:end], alternatives[first:end]
        if quoted or ORDINAL_YI in word.readings:
            settled = {at: "yi1" for at, reading in enumerate(word.readings) if reading == ORDINAL_YI}
            settled |= {at - first: quoted[at] for at in range(first, end) if at in quoted}
            word.overrides = {at: Override(reading, continues=False) for at, reading in settled.items()}
        if word.text[0] in verbs:
            _neutralise_repeated_verb(words, index)
        elif word.text[-1] == "里" and _is_locative(words, index):
            word.readings[-1] = "li5"


def pronounce(words: Sequence[WordToken]) -> Iterator[Word]:
    """Turn the word tokens of a sentence into Words, whose syllables have lexical and spoken readings."""
    start = 0
    for end, word in enumerate(words, start=1):
        for offset, override in word.overrides.items():
            word.readings[offset] = override.reading
        if word.punctuation > Punctuation.NONE or end == len(words):
            yield from _apply_sandhi_and_erhua(words[start:end])
            start = end


@lru_cache(maxsize=4096)
def usual_reading(character: str) -> str:
    own = reading_table(*OWN_READINGS).get(character)
    return own[0] if own else character_table()[character]


def known_readings(character: str, simplified: str) -> list[str]:
    """A character's possible readings, commonest first.

    A Simplified character may merge several Traditional ones, so a Traditional form takes from our lists only its own
    readings and their neutral tones.
    """
    listed = character_readings(character) or character_readings(simplified)
    if not listed or simplified not in character_table():
        return listed
    allowed = {*listed, *(with_tone(each, 5) for each in listed)}
    ours = [each for each in _lexicon_readings(simplified) if character == simplified or each in allowed]
    usual = [usual_reading(simplified)] if usual_reading(simplified) in ours else []
    return [each for each in dict.fromkeys([*usual, *listed, *ours]) if each[:-1] in BASE_SYLLABLES]


def _lexicon_readings(character: str) -> Iterator[str]:
    """Every reading that our word lists give a character."""
    yield usual_reading(character)
    for word, readings in reading_table(*OWN_READINGS).items():
        yield from (reading for each, reading in zip(word, readings, strict=True) if each == character)
    if character in word_list("repeated-verbs.txt"):
        yield with_tone(usual_reading(character), 5)


def _quoted_readings(run: str) -> Iterator[tuple[int, str]]:
    """The position and the reading of each character that has a literary reading in a well-known line."""
    quotations = _quotations()
    for start in range(len(run) - _SHORTEST_QUOTATION + 1):
        for line, readings in quotations.get(run[start : start + _SHORTEST_QUOTATION], ()):
            if run.startswith(line, start):
                yield from ((at, reading) for at, reading in enumerate(readings, start) if reading)


@cache
def _quotations() -> dict[str, list[tuple[str, list[str]]]]:
    """The entries of classical.txt, by their first characters."""
    grouped: dict[str, list[tuple[str, list[str]]]] = {}
    for line, readings in reading_table("classical.txt").items():
        grouped.setdefault(line[:_SHORTEST_QUOTATION], []).append((line, readings))
    return grouped


def _neutralise_repeated_verb(words: Sequence[WordToken], index: int) -> None:
    """Give the repeat in 看看 and 试试看 a neutral tone, but not in 说说笑笑. The word must have its readings."""
    word = words[index]
    if word.text[:2] == word.text[0] * 2 and len(word.text) < 4:
        word.readings[1] = with_tone(word.readings[1], 5)
    elif index and words[index - 1].text == word.text == word.text[0]:
        word.readings[0] = with_tone(words[index - 1].readings[0], 5)


def _is_locative(words: Sequence[WordToken], index: int) -> bool:
    """Whether a last 里 means "in", as in 房间里, and is neither a distance nor part of a name."""
    if words[index].text == "里":
        return index > 0 and words[index - 1].tag[0] == "n"
    return words[index].tag == "s"


def _apply_sandhi_and_erhua(clause: Sequence[WordToken]) -> Iterator[Word]:
    spoken, settled, suffixes = list[str](), set[int](), set[int]()  # by position in the clause's text
    for word in clause:
        if word.overrides:
            settled.update(len(spoken) + at for at in word.overrides)
        if ERHUA_SUFFIX in word.readings and word.tag != "eng":
            suffixes.update(len(spoken) + at for at, each in enumerate(word.readings) if at and each == ERHUA_SUFFIX)
        spoken += word.readings
    for position, tone in yi_bu_tones(clause).items():
        if position not in settled:
            spoken[position] = with_tone(spoken[position], tone)
    for position in third_tone_changes(clause, suffixes):
        spoken[position] = with_tone(spoken[position], 2)
    end = 0
    for word in clause:
        start, end = end, end + len(word.text)
        alternatives = repeat("") if word.overrides else word.alternatives or repeat("")
        syllables = list(map(Syllable, word.text, word.spans, word.readings, spoken[start:end], alternatives))
        for at in sorted(suffixes.intersection(range(start, end)), reverse=True) if suffixes else ():
            syllables[at - start - 1 : at - start + 1] = [merge_suffix(*syllables[at - start - 1 : at - start + 1])]
        yield Word(tuple(syllables), word.tag, word.punctuation, word.strength, word.joined)
