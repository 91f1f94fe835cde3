"""Parses readings as users type them: pinyin ("nǐ hǎo", "ni3hao3", "Xī'ān", "lu:4") and zhuyin (bopomofo)."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache

from tts_app.core.errors import TTSError
from tts_app.core.inventory import BASE_SYLLABLES
from tts_app.core.script import Reading, Span
from tts_app.text.pinyin import TONE_OF_MARK

_TONES = TONE_OF_MARK | {"\u0306": "3"}  # a breve is often typed for a caron
_LONGEST_WORD = 60  # characters
_LONGEST_SYLLABLE = len("zhuangr")
_IN_WORD = "[0-9A-Za-z\xc0-\xd6\xd8-\xf6\xf8-\u024fɑɡ\u0300-\u036f]"
# This begins with a plain character class, which `re` can scan a whole book for quickly.
_WORD = re.compile(f"{_IN_WORD}(?:(?<=[uU]):(?=[a-z]?[0-5])|{_IN_WORD})*")
_LETTER = re.compile("[uU]:|.[\u0300-\u036f]*", re.DOTALL)
_VOWELS = "aeiouvüāáǎàēéěèīíǐìōóǒòūúǔùǖǘǚǜ"
_USUAL_SYLLABLE = re.compile(rf"(?i)[b-df-hj-np-tw-z]{{0,2}}[{_VOWELS}]++(?:ng?)?r?(?![{_VOWELS}])[0-5]?|[^ ']")
_SEPARATORS = re.compile(r"[ \t\u3000\xa0'’-]*")
_LOOK_ALIKES = {"u:": "v", "ɑ": "a", "ɡ": "g"}
_BASES = frozenset(BASE_SYLLABLES)
_PARTICLES = frozenset(("de", "le", "ma", "me", "ne", "ba", "a", "ya", "la", "zhe", "guo", "ge", "men", "zi"))
_CODES = re.compile("(?:(?:[A-Z]+|[A-Z]?[a-z])[0-9]|[ -])+")  # more often products or formulas: Mi5, A4, e2, SHA1
_BEFORE_IN_ADDRESS = re.compile("(?<=[!-~][/@._=])")
_AFTER_IN_ADDRESS = re.compile(r"[@_]|[./][0-9a-z]")

_ZHUYIN_SYLLABLE = re.compile("(˙?)([ㄅ-ㄩ]+)([ˉˊˇˋ˙]?)")
_ZHUYIN_TONES = {"": 1, "ˉ": 1, "ˊ": 2, "ˇ": 3, "ˋ": 4, "˙": 5}

_Syllable = tuple[Span, str]  # a syllable's span and its reading, which has no digit if no tone was typed


def parse_pinyin(text: str) -> tuple[str, ...] | None:
    """The readings of a text that is all pinyin, or None. A syllable with no tone is neutral, if another has one."""
    # The usual spellings need no search for the best split.
    usual = tuple(map(_toned_syllable, _USUAL_SYLLABLE.findall(text)))
    if usual and all(usual) and usual[0][-1] != "5":
        return usual
    text = unicodedata.normalize("NFKC", text)
    words = [_syllables(match) for match in _WORD.finditer(text)]
    rest = _WORD.sub("", text).replace(",", "")
    readings = [reading for word in words for _, reading in word]
    if not all(words) or not _SEPARATORS.fullmatch(rest) or not any(map(_has_tone, readings)):
        return None
    return tuple(map(_default_to_neutral, readings))


def required_pinyin(text: object) -> tuple[str, ...]:
    """Like `parse_pinyin`, but raises a TTSError if the text is not pinyin."""
    if isinstance(text, str) and (readings := parse_pinyin(text)):
        return readings
    raise TTSError("pinyin-invalid", text=repr(str(text)[:40]))


def typed_readings(text: str) -> Iterator[Reading]:
    """A Reading for each syllable of pinyin in running text. Its span includes the space before the next one."""
    for run in _runs(text):
        if _is_code_or_address(text, run[0][0][0], run[-1][0][1]):
            continue
        for index, ((start, end), reading) in enumerate(run, 1):
            yield Reading((start, run[index][0][0] if index < len(run) else end), (_default_to_neutral(reading),))


def zhuyin_to_pinyin(text: str) -> str:
    """Turn ㄩㄝˋ into yue4. Anything that is not a zhuyin syllable is left as it is."""

    def spelled(match: re.Match[str]) -> str:
        base = _zhuyin_bases().get(match[2])
        return f"{base}{_ZHUYIN_TONES[match[1] or match[3]]} " if base else match[0]

    return _ZHUYIN_SYLLABLE.sub(spelled, text)


@cache
def _zhuyin_bases() -> dict[str, str]:
    from pypinyin import Style  # slow to import
    from pypinyin.style import convert

    return {convert(base, Style.BOPOMOFO, strict=True).strip("˙"): base for base in BASE_SYLLABLES}


@lru_cache(maxsize=8192)
def _toned_syllable(written: str) -> str:
    """The reading of one syllable, or "". It is cached because a large dictionary repeats the same few."""
    match = _WORD.fullmatch(written)
    syllables = _syllables(match) if match else []
    return _default_to_neutral(syllables[0][1]) if len(syllables) == 1 else ""


def _runs(text: str) -> Iterator[list[_Syllable]]:
    """The runs of syllables in a text that have only spaces, hyphens or apostrophes between them."""
    run: list[_Syllable] = []
    for match in _WORD.finditer(text):
        if run and not _SEPARATORS.fullmatch(text, run[-1][0][1], match.start()):
            yield run
            run = []
        if run and match[0] in _PARTICLES:
            run += _syllables(match)
        elif not match[0].isascii() or not (match[0].isalpha() or match[0].isdigit()):
            run += word if _has_expected_tones(word := _syllables(match), match[0].isascii()) else []
    if run:
        yield run


def _has_expected_tones(word: list[_Syllable], numbered: bool) -> bool:
    """False for Mate5, Li2O and René, which split into syllables but lack tones where pinyin has them."""
    bare = [index for index, (_, reading) in enumerate(word) if not _has_tone(reading)]
    if numbered:
        return all(index and word[index][1] in _PARTICLES for index in bare)
    return all(index and (index == len(word) - 1 or word[index][1] in _PARTICLES | {"bu", "yi"}) for index in bare)


def _is_code_or_address(text: str, start: int, end: int) -> bool:
    in_address = _BEFORE_IN_ADDRESS.match(text, start) or _AFTER_IN_ADDRESS.match(text, end)
    return text[start:end].isascii() and bool(in_address or _CODES.fullmatch(text, start, end))


def _syllables(match: re.Match[str]) -> list[_Syllable]:
    """A word's syllables; none if it is not pinyin."""
    if len(match[0]) > _LONGEST_WORD:
        return []
    letters = list(_LETTER.finditer(match.string, match.start(), match.end()))
    plain, tones = zip(*(_split_tone_mark(letter[0]) for letter in letters), strict=True)
    cuts = _best_split("".join(plain), tones)
    return [((letters[first].start(), letters[last - 1].end()), reading) for first, last, reading in cuts or ()]


@cache
def _split_tone_mark(letter: str) -> tuple[str, str]:
    """A letter without its tone mark, and that tone; "?" if pinyin has no such letter."""
    parts = unicodedata.normalize("NFD", letter.lower()).replace("u\u0308", "v")
    base = "".join(part for part in parts if part not in _TONES)
    base = _LOOK_ALIKES.get(base, base)
    return base if len(base) == 1 else "?", "".join(_TONES.get(part, "") for part in parts)


def _best_split(word: str, tones: tuple[str, ...]) -> list[tuple[int, int, str]] | None:
    """The cheapest split into syllables. One with no tone costs extra, as does an inner one with no initial."""
    best: dict[int, tuple[float, list[tuple[int, int, str]]]] = {len(word): (0, [])}
    for first in reversed(range(len(word))):
        for last in range(first + 1, min(first + _LONGEST_SYLLABLE, len(word)) + 1):
            base = re.sub("(?<=[jqxy])v", "u", re.sub("(?<=[nl])ue", "ve", word[first:last]))
            digit = word[last] if word[last : last + 1].isdigit() else ""
            tone, end = "".join(tones[first:last]) + digit.replace("0", "5"), last + len(digit)
            is_syllable = base in _BASES or (base[-1] == "r" and base[:-1] in _BASES)
            if is_syllable and tone in ("", *"12345") and end in best:
                follows_letter = first > 0 and not word[first - 1].isdigit()
                cost = best[end][0] + (not tone) + 2 * (follows_letter and base[0] in "aeo") + 0.1
                if first not in best or cost < best[first][0]:
                    best[first] = cost, [(first, end, base + tone), *best[end][1]]
    return best[0][1] if 0 in best else None


def _has_tone(reading: str) -> bool:
    return reading[-1].isdigit()


def _default_to_neutral(reading: str) -> str:
    return reading if _has_tone(reading) else f"{reading}5"
