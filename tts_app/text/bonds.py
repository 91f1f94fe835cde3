"""Which neighbouring words no pause may part: those of one name or number, and a word and its particle."""

from tts_app.core.utterance import Punctuation
from tts_app.text.drafts import Draft
from tts_app.text.names import are_one_name
from tts_app.text.tables import word_list

_PARTICLES = frozenset("地得着过们之吗呢吧啊呀啦嘛么儿里上中内")
_NUMERALS = frozenset("零〇一幺二两三四五六七八九十百千万亿")
_BEFORE_NUMERAL = ("第", "负", "点", "分之", "零下")
_RANKS = ("楼", "级", "章", "期", "班", "版", "型", "折", "路", "时", "等奖", "世", "季", "课")
_AFTER_NUMERAL = ("点", "分之", "多", "余", "几", "月", "日", "号")


def are_joined(word: Draft, following: Draft) -> bool:
    return word.punctuation <= Punctuation.QUOTE and (
        word.joined
        or following.text[0] in "的了"
        or following.text in _PARTICLES
        or _are_one_number(word, following)
        or are_one_name((word.text, word.tag), (following.text, following.tag))
    )


def _are_one_number(word: Draft, following: Draft) -> bool:
    """With its unit, and with the letters of a code such as A4."""
    if following.text[0] in _NUMERALS and (word.text.endswith(_BEFORE_NUMERAL) or word.tag == "eng"):
        return True
    return word.text.rstrip("多余几")[-1:] in _NUMERALS and (
        following.text[0] in _NUMERALS
        or following.text.startswith(_AFTER_NUMERAL)
        or following.text in word_list("measures.txt")
        or (word.tag == "m" and _starts_with_unit(following.text))
        or following.tag in ("q", "eng")
    )


def _starts_with_unit(text: str) -> bool:
    """The dictionary may have joined a unit to what follows it: 三|个人, 两|本书."""
    return text.startswith(_RANKS) or any(text[:length] in word_list("measures.txt") for length in (1, 2))
