"""Parses readings as users type them: pinyin ("nǐ hǎo", "ni3hao3", "Xī'ān", "lu:4") and zhuyin (bopomofo)."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import product

from tts_app.core.errors import TTSError
from tts_app.core.inventory import BASE_SYLLABLES
from tts_app.core.script import Reading, Span
from tts_app.text.erhua import align_readings
from tts_app.text.pinyin import TONE_OF_MARK, character_readings, character_table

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
_AFTER_IN_ADDRESS = re.compile(r"[@_]|[./][0-9a-z]")

_ZHUYIN_SYLLABLE = re.compile("(˙?)([ㄅ-ㄩ]+)([ˉˊˇˋ˙]?)")
_ZHUYIN_TONES = {"": 1, "ˉ": 1, "ˊ": 2, "ˇ": 3, "ˋ": 4, "˙": 5}
# A reading in brackets: (tuān), (读作tuān), (ㄊㄨㄢ), or a homophone as in (音团).
_GLOSS = rf"""[(（\[【〔] [ ]* (?: (?:[拼注读讀]?音|[读讀念][作为為]?)? [:：]?
    ((?:{_IN_WORD}|[- '’,，:ㄅ-ㄩˉˊˇˋ˙]){{1,80}}+) | 音同?[:：]?“?(\w{{1,4}})”? ) [])）】〕]"""
_GLOSSED = re.compile(r"(\w{1,12})(?<![!-~])[”’」』》*]{0,2}( ?)$")

_Syllable = tuple[Span, str]  # a syllable's span and its reading, which has no digit if no tone was typed
_known_readings = cache(character_readings)


def parse_pinyin(text: str) -> tuple[str, ...] | None:
    """The readings of a text that is all pinyin, or None. A syllable with no tone is neutral, if another has one."""
    # The usual spellings need no search for the best split.
    usual = tuple(map(_toned_syllable, _USUAL_SYLLABLE.findall(text)))
    if usual and all(usual) and usual[0][-1] != "5":
        return usual
    text = unicodedata.normalize("NFKC", text)
    words = [_syllables(match) for match in _WORD.finditer(text)]
    readings = [reading for word in words for _, reading in word]
    is_pinyin = all(words) and _SEPARATORS.fullmatch(_WORD.sub("", text).replace(",", ""))
    return tuple(map(_default_to_neutral, readings)) if is_pinyin and not all(map(str.isalpha, readings)) else None


def required_pinyin(text: object) -> tuple[str, ...]:
    """Like `parse_pinyin`, but raises a TTSError if the text is not pinyin."""
    if isinstance(text, str) and (readings := parse_pinyin(text)):
        return readings
    raise TTSError("pinyin-invalid", text=repr(str(text)[:40]))


def typed_readings(text: str) -> Iterator[Reading]:
    """A Reading for each syllable of pinyin in running text. Its span includes the space before the next one."""
    for run in _runs(text):
        first, last = run[0][0][0], run[-1][0][1]
        in_address = re.search("[!-~][/@._=]$", text[max(first - 2, 0) : first]) or _AFTER_IN_ADDRESS.match(text, last)
        if text[first:last].isascii() and (in_address or _CODES.fullmatch(text, first, last)):
            continue
        for index, ((start, end), reading) in enumerate(run, 1):
            yield Reading((start, run[index][0][0] if index < len(run) else end), (_default_to_neutral(reading),))


def glosses(text: str) -> Iterator[tuple[Span, Reading]]:
    """The span of each reading in brackets, as in 湍(tuān)急, and a Reading of the nearest characters that it fits."""
    for gloss in re.finditer(_GLOSS, text, re.VERBOSE):
        word = _GLOSSED.search(text, max(gloss.start() - 15, 0), gloss.start())
        typed = gloss[1] or " ".join(character_table().get(each, "?") for each in gloss[2])
        if word and (found := _glossed_part(word[1], typed)):
            yield (word.start(2), gloss.end()), Reading((word.start() + found[0], word.start() + found[1]), found[2])


@lru_cache(maxsize=8192)  # an editor reads the same text again after every edit
def _glossed_part(word: str, typed: str) -> tuple[int, int, tuple[str, ...]] | None:
    """The start, end and pinyin of the last characters with these syllables. Tones count only in le, or a code: Mi5."""
    pinyin = parse_pinyin(zhuyin_to_pinyin(f"{typed}5" if typed in _PARTICLES else typed)) or ()
    kept = slice(None if typed in _PARTICLES or _CODES.fullmatch(typed) else -1)
    for end, size in product(range(len(word), 0, -1), (len(pinyin), len(pinyin) + 1)):
        readings = align_readings(word[end - size : end], pinyin) if pinyin and size <= end else None
        known = ({each[kept] for each in _known_readings(character)} for character in word[end - size : end])
        if readings and all(re.sub("(?<!^e)r(?=.$)", "", each)[kept] in next(known) for each in readings):
            return end - size, end, pinyin
    return None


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
    bare = [index for index, (_, reading) in enumerate(word) if reading.isalpha()]
    toneless = _PARTICLES if numbered else _PARTICLES | {"bu", "yi"}
    return all(index and (word[index][1] in toneless or (index == len(word) - 1 and not numbered)) for index in bare)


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


def _default_to_neutral(reading: str) -> str:
    return reading if reading[-1].isdigit() else f"{reading}5"
