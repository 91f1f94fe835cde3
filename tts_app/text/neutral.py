"""Neutral tones: listed words, the suffix 子, and repeated verbs."""

from collections.abc import Sequence

from tts_app.text.drafts import Draft
from tts_app.text.pinyin import phrase_table, with_tone
from tts_app.text.tables import word_list
from tts_app.text.vocabulary import frequency_of, tag_of

_COMMON = 150  # jieba tags some everyday nouns as names, but few real names are counted this often


def ends_neutral(word: str) -> bool:
    return word in word_list("neutral.txt") or _has_noun_suffix(word)


def _has_noun_suffix(word: str) -> bool:
    """子 as in 桌子, not as in 原子, 孔子 or 莲子."""
    if len(word) != 2 or word[1] != "子" or word in word_list("full-zi.txt") or word in phrase_table():
        return False
    return frequency_of(word) > (_COMMON if tag_of(word).startswith(("nr", "ns", "m")) else 0)


def weaken_repeated_verb(clause: Sequence[Draft], index: int) -> None:
    """看看 and 试试看, but not 说说笑笑. The word must have its readings."""
    word = clause[index]
    if word.text[0] not in word_list("repeated-verbs.txt"):
        return
    if word.text[:2] == word.text[0] * 2 and len(word.text) < 4:
        word.readings[1] = with_tone(word.readings[1], 5)
    elif index and clause[index - 1].text == word.text == word.text[0]:
        word.readings[0] = with_tone(clause[index - 1].readings[0], 5)
