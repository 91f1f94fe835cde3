"""Readings in pinyin: their two spellings (lv4 and lǜ), and pypinyin's tables of characters and phrases."""

import json
import re
import unicodedata
from functools import cache

from tts_app.text.lexicon import package_file

# The ranges of Chinese characters, for use inside a regular expression's brackets.
HANZI = "〇\u3400-\u4dbf\u4e00-\u9fff\uf900-\ufaff\U00020000-\U0003ffff"

TONE_OF_MARK = {"\u0304": "1", "\u0301": "2", "\u030c": "3", "\u0300": "4"}

_MARK_OF_TONE = {tone: mark for mark, tone in TONE_OF_MARK.items()}
_UP_TO_MARK = re.compile(".*?(?:[aeo]|[iuü](?![aeiou]))|h?[mn]")

# Hums, interjections and dialect syllables, with the nearest syllable that a voice has.
_NEAREST = {
    "n": "en", "ng": "en", "m": "mu", "hm": "hen", "hng": "heng", "e\u0302": "ei",
    "wong": "weng", "bong": "beng",
}  # fmt: skip
_ENTRIES_AT_ONCE = 4000  # json.loads blocks other threads, so the table is parsed in parts
_BEFORE_SANDHI = {("一", "yi2"): "yi1", ("一", "yi4"): "yi1", ("一", "yi5"): "yi1", ("不", "bu2"): "bu4"}


@cache
def marked(reading: str) -> str:
    """Turn "lv4" into "lǜ", and "nar3" into "nǎr". The neutral tone has no mark."""
    letters = reading.rstrip("012345").replace("v", "ü")
    place = match.end() if (match := _UP_TO_MARK.match(letters)) else len(letters)
    return unicodedata.normalize("NFC", letters[:place] + _MARK_OF_TONE.get(reading[-1:], "") + letters[place:])


@cache
def numbered(marked: str) -> str:
    """Turn "lǜ" into "lv4"."""
    letters = unicodedata.normalize("NFD", marked).replace("u\u0308", "v")
    tone = next((TONE_OF_MARK[letter] for letter in letters if letter in TONE_OF_MARK), "5")
    base = "".join(letter for letter in letters if letter not in TONE_OF_MARK)
    return _NEAREST.get(base, base) + tone


def with_tone(reading: str, tone: int) -> str:
    return f"{reading[:-1]}{tone}"


def tone_of(reading: str) -> int:
    return int(reading[-1])


@cache
def character_table() -> dict[str, str]:
    """The commonest reading of each character."""
    table = json.loads(package_file("pypinyin", "pinyin_dict.json"))
    return {chr(int(code)): numbered(readings.partition(",")[0]) for code, readings in table.items()}


def character_readings(character: str) -> list[str]:
    """Every listed reading of a character, commonest first. The file is searched, since this is seldom needed."""
    entry = re.search(rb'"%d":\s*("[^"]*")' % ord(character), package_file("pypinyin", "pinyin_dict.json"))
    return list(map(numbered, json.loads(entry[1]).split(","))) if entry else []


@cache
def phrase_table() -> dict[str, str]:
    """Each phrase's readings as one string, "cháo yáng|yāng", which takes far less memory than nested lists."""
    data = package_file("pypinyin", "phrases_dict.json").translate(None, b" \r\n")
    for nested, flat in ((b'","', b"|"), (b'"],["', b" "), (b'[["', b'"'), (b'"]]', b'"')):
        data = data.replace(nested, flat)
    table: dict[str, str] = {}
    entries = data.strip(b"{}").split(b",")
    for start in range(0, len(entries), _ENTRIES_AT_ONCE):
        table |= json.loads(b"{%s}" % b",".join(entries[start : start + _ENTRIES_AT_ONCE]))
    return table


def phrase_readings(phrase: str) -> list[str] | None:
    """The readings of a listed phrase, without the sandhi of 一 and 不 that some entries include."""
    entry = phrase_table().get(phrase, "").split()
    if len(entry) != len(phrase):
        return None
    readings = (numbered(choices.partition("|")[0]) for choices in entry)
    return [_BEFORE_SANDHI.get(pair, pair[1]) for pair in zip(phrase, readings, strict=True)]
