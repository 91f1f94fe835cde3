"""Converts Traditional characters to Simplified, one for one, so that spans stay valid."""

import re
from functools import cache, lru_cache

import opencc

from tts_app.text.lexicon import frequency_of, name_table, reading_table, tag_of
from tts_app.text.pinyin import HANZI, character_table
from tts_app.text.tokens import Override

_RUN = re.compile(f"[{HANZI}]{{1,200}}")
# Simplified text uses these too: 乾隆, 狼藉, 瞭望, 沈阳.
_IN_BOTH_SCRIPTS = dict(zip("乾藉瞭徵阪吒沈祇著", "干借了征坂咤沉只着", strict=True))
_VARIANTS = name_table("variants.txt")
_IRREGULAR = re.compile("|".join([*sorted(_VARIANTS, key=len, reverse=True), *_IN_BOTH_SCRIPTS]))
_READINGS = reading_table("traditional-readings.txt")
_HAS_READING = re.compile(f"[{''.join(_READINGS)}](?<!頭髮)")
_converter = cache(lambda: opencc.OpenCC("t2s"))


def simplify(sentence: str, *, as_key: bool = False) -> str:
    """With `as_key`, a 沈 or 著 that may be part of a name is kept, so that a dictionary's word still matches."""
    is_traditional = any(map(_is_traditional, set(sentence)))
    text = _RUN.sub(lambda run: _convert(run[0]), sentence) if is_traditional else sentence
    return _IRREGULAR.sub(lambda found: _likelier_form(found, is_traditional, as_key), text)


def simplify_each(words: list[str]) -> list[str]:
    """`simplify` for each of many words that have no line feed, with one call to OpenCC."""
    traditional = set(filter(_is_traditional, set("".join(words))))
    converted = iter(_convert("\n".join(word for word in words if not traditional.isdisjoint(word))).split("\n"))
    pairs = ((word, word if traditional.isdisjoint(word) else next(converted)) for word in words)
    return [simplify(old, as_key=True) if _IRREGULAR.search(new) else new for old, new in pairs]


def traditional_readings(text: str) -> dict[int, Override]:
    """By position, the readings of Traditional characters that Simplified merges with others: 隻 is zhī, never zhǐ."""
    return {found.start(): Override(_READINGS[found[0]][0], False) for found in _HAS_READING.finditer(text)}


@lru_cache(maxsize=8192)
def _is_traditional(character: str) -> bool:
    return character not in _IN_BOTH_SCRIPTS and bool(_RUN.match(character)) and _convert(character) != character


def _convert(run: str) -> str:
    converted = _converter().convert(run)
    if len(converted) != len(run):
        return "".join(map(_convert, run)) if len(run) > 1 else run
    # The Simplified form of a rare character may have no listed reading.
    return "".join(new if new in character_table() else old for old, new in zip(run, converted, strict=True))


def _likelier_form(match: re.Match[str], is_traditional: bool, as_key: bool) -> str:
    """The listed form, or the one that makes the commoner word: 乾杯 becomes 干杯, but 乾隆 stays."""
    text, (start, end), written = match.string, match.span(), match[0]
    before, after = text[max(start - 3, 0) : start].rjust(3), text[end : end + 3].ljust(3)
    in_big5 = "".join(_RUN.findall(text, max(start - 20, 0), end + 20)).encode("cp950", "replace")
    is_simplified = not is_traditional and (as_key or b"?" in in_big5)
    if written == "著":
        return _zhe_or_zhu(before, after, is_simplified)
    if (is_simplified and re.search("沈|乾.|.乾", written)) or (as_key and "沈" in written):  # probably a name
        return written

    def commonness(form: str) -> int:
        return max(frequency_of(before[cut:] + form + after[:size]) for cut in range(4) for size in range(cut == 3, 4))

    return _VARIANTS.get(written) or max(written, _IN_BOTH_SCRIPTS[written], key=commonness)


def _zhe_or_zhu(before: str, after: str, is_simplified: bool) -> str:
    """Taiwan writes 著 for both. It is zhù beside certain characters, and after an author's name."""
    follows_verb = frequency_of(before[-1] + "着") > 0
    starts_word = after[0] in "名作称述书者录有" and not (follows_verb and frequency_of(after[:2]))
    if starts_word or before[-1] in "显名原巨土编专论卓昭所遗译拙合":
        return "著"
    is_prose = before[-1].isalpha() and (after[0].isalpha() or "nr" not in (tag_of(before), tag_of(before[1:])))
    return "着" if follows_verb or frequency_of("着" + after[0]) or (is_prose and not is_simplified) else "著"
