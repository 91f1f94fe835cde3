"""Converts Traditional characters to Simplified, one for one, so that spans stay valid."""

import re
from functools import cache, lru_cache

import opencc

from tts_app.text.lexicon import frequency_of
from tts_app.text.pinyin import HANZI, character_table
from tts_app.text.tokens import Override

_RUN = re.compile(f"[{HANZI}]{{1,200}}")
# OpenCC converts these, but Simplified text uses them too: 乾隆, 狼藉, 瞭望.
_IN_BOTH_SCRIPTS = {"乾": "干", "藉": "借", "瞭": "了", "徵": "征", "阪": "坂", "吒": "咤"}
_VARIANTS = str.maketrans("妳牠祂", "你它他")
_IRREGULAR = frozenset([*_IN_BOTH_SCRIPTS, *map(chr, _VARIANTS), "著"])
# Taiwan writes 著 for both 着 and zhù. These are the neighbours with which it is zhù.
_BEFORE_ZHU = frozenset("显名原巨土编专论卓昭所遗译拙合")
_AFTER_ZHU = frozenset("名作称述书者录有")
_READINGS = {
    "隻": "zhi1", "幹": "gan4", "鬥": "dou4", "臟": "zang4", "髒": "zang1", "捲": "juan3", "儘": "jin3", "彆": "bie4",
    "縴": "qian4", "纖": "xian1", "樸": "pu3", "僕": "pu2", "籲": "yu4", "傭": "yong1", "噁": "e3", "闢": "pi4",
    "噹": "dang1", "麴": "qu1", "櫃": "gui4", "髮": "fa4",
}  # fmt: skip
_HAS_READING = re.compile(f"[{''.join(_READINGS)}](?<!頭髮)")


def simplify(sentence: str) -> str:
    is_traditional = any(map(_is_traditional, set(sentence)))
    if not is_traditional and _IRREGULAR.isdisjoint(sentence):
        return sentence
    if is_traditional:
        sentence = _RUN.sub(lambda run: _convert(run[0]), sentence)
    else:
        sentence = re.sub(f"[{''.join(_IN_BOTH_SCRIPTS)}]", _likelier_form, sentence)
    return re.sub("著", lambda match: _zhe_or_zhu(match, is_traditional), sentence).translate(_VARIANTS)


def simplify_each(words: list[str]) -> list[str]:
    """`simplify` for each of many words that have no line feed, with one call to OpenCC."""
    traditional = set(filter(_is_traditional, set("".join(words))))
    converted = iter(_convert("\n".join(word for word in words if not traditional.isdisjoint(word))).split("\n"))
    simple = (word if traditional.isdisjoint(word) else next(converted) for word in words)
    return [new if _IRREGULAR.isdisjoint(old) else simplify(old) for old, new in zip(words, simple, strict=True)]


def traditional_readings(text: str) -> dict[int, Override]:
    """By position, the readings of Traditional characters that Simplified merges with others: 隻 is zhī, never zhǐ."""
    return {found.start(): Override(_READINGS[found[0]], continues=False) for found in _HAS_READING.finditer(text)}


@lru_cache(maxsize=8192)
def _is_traditional(character: str) -> bool:
    if character in _IN_BOTH_SCRIPTS or not _RUN.match(character):
        return False
    return _convert(character) != character


@cache
def _converter() -> opencc.OpenCC:
    return opencc.OpenCC("t2s")


def _convert(run: str) -> str:
    converted = _converter().convert(run)
    if len(converted) != len(run):
        return "".join(map(_convert, run)) if len(run) > 1 else run
    # The Simplified form of a rare character may have no listed reading.
    return "".join(new if new in character_table() else old for old, new in zip(run, converted, strict=True))


def _likelier_form(match: re.Match[str]) -> str:
    """Choose by word frequency when nothing else shows the script: 乾杯 becomes 干杯, but 乾隆 stays."""
    before, after = (match.string[match.start() - 1 : match.start()], match.string[match.end() : match.end() + 1])

    def commonness(form: str) -> int:
        return max(frequency_of((before or " ") + form), frequency_of(form + (after or " ")))

    return max(match[0], _IN_BOTH_SCRIPTS[match[0]], key=commonness)


def _zhe_or_zhu(match: re.Match[str], is_traditional: bool) -> str:
    before = match.string[match.start() - 1 : match.start()] or " "
    after = match.string[match.end() : match.end() + 2].ljust(2)
    follows_verb = frequency_of(before + "着") > 0
    if before in _BEFORE_ZHU or (after[0] in _AFTER_ZHU and not (follows_verb and frequency_of(after))):
        return "著"
    return "着" if is_traditional or follows_verb or frequency_of("着" + after[0]) else "著"
