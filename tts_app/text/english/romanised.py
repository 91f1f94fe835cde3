"""Reads Chinese that is written in pinyin without tones: Beijing, Xiaomi, Zhang."""

import re
from collections.abc import Iterable
from functools import cache

from tts_app.core.inventory import BASE_SYLLABLES
from tts_app.text.english.dictionary import look_up
from tts_app.text.lexicon import family, frequency_of, tag_of, word_list
from tts_app.text.pinyin import character_table, phrase_readings

_MOST_SYLLABLES = 6
_LONGEST_INITIALISM = 4
_COMMON_PLACE = 400  # a dictionary count
_RARE_SYLLABLES = frozenset(("lo", "yo", "o", "dia", "nia", "din", "rua", "fiao", "tei", "cei", "kei", "den", "nun"))
_UNLIKE_ENGLISH = re.compile("zh|(?<![aeo])x[iu]|qi|qu(?![aeio])|ao|iang|uang|iong|[^aeiou]eng|uo|iu(?![ms])")


@cache
def _characters() -> dict[str, str]:
    """The characters of each toneless syllable, among the 3,755 commonest, which GB 2312 lists first."""
    codes = (bytes((row, cell)) for row in range(0xB0, 0xD8) for cell in range(0xA1, 0xFF))
    found: dict[str, str] = {}
    for character in "".join(code.decode("gb2312", "ignore") for code in codes):
        base = character_table()[character][:-1]
        found[base] = found.get(base, "") + character
    return found


def _split(word: str, most: int = _MOST_SYLLABLES) -> list[str] | None:
    """Longest first. As in pinyin's own spelling, only the first syllable may begin with a vowel."""
    if not word or not most:
        return None if word else []
    for end in range(min(len(word), 6), 0, -1):
        head, rest = word[:end], word[end:]
        is_syllable = head in BASE_SYLLABLES and head not in _RARE_SYLLABLES and not rest.startswith(("a", "e", "o"))
        if is_syllable and (others := _split(rest, most - 1)) is not None:
            return [head, *others]
    return None


def _commonest_word(bases: list[str], may_be_surname: bool = False) -> str:
    """The dictionary's likeliest word with these syllables; empty if it has none."""
    words = [
        word
        for first in _characters().get(bases[0], "")
        for word in family(first)
        if len(word) == len(bases)
        and all(character_table().get(c, "")[:-1] == base for c, base in zip(word, bases, strict=True))
    ]
    names = word_list("surnames.txt") if may_be_surname else ()
    return max(words, key=lambda word: (word in names, frequency_of(word) * (1 + 9 * _is_name(word))), default="")


def _is_name(word: str) -> bool:
    return len(word) > 1 and tag_of(word) in ("ns", "nz", "nr", "nt")


def as_pinyin(letters: str, neighbours: Iterable[str] = ()) -> list[str] | None:
    """The readings of a word that is plainly pinyin, with the tones of the likeliest Chinese word; else None."""
    word = letters.lower()
    bases = None if letters.isupper() and len(word) <= _LONGEST_INITIALISM else _split(word)
    if not bases or word in word_list("english/not-pinyin.txt") or word in word_list("english/short.txt"):
        return None
    is_english = look_up(word) is not None
    is_plain = bool(_UNLIKE_ENGLISH.search(word)) or (len(word) == 2 and any(map(as_pinyin, neighbours)))  # ni hao
    if not is_plain and not letters.istitle() and (is_english or len(word) <= 3) and len(word) <= 5:
        return None
    chinese = _commonest_word(bases, may_be_surname=not letters.islower())
    if len(bases) == 1:
        is_pinyin = is_plain or not is_english or chinese in word_list("surnames.txt")
    elif is_english:
        is_pinyin = bool(chinese) and (is_plain or (tag_of(chinese) == "ns" and frequency_of(chinese) > _COMMON_PLACE))
    else:
        is_pinyin = is_plain or bool(chinese)
    if not is_pinyin:
        return None
    listed = phrase_readings(chinese) if len(chinese) > 1 else None
    if listed and [reading[:-1] for reading in listed] == bases:
        return listed
    characters = chinese or [_commonest_word([base]) for base in bases]
    return [character_table()[c] if c else f"{base}1" for c, base in zip(characters, bases, strict=True)]
