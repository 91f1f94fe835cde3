"""Neutral tones that follow from a word's form: suffixes and repeated verbs."""

from collections.abc import Sequence

from tts_app.text.drafts import Draft
from tts_app.text.pinyin import with_tone
from tts_app.text.tables import word_list
from tts_app.text.vocabulary import tag_of

_NAME_TAGS = ("nr", "ns", "nt", "nz")


def neutralize(clause: Sequence[Draft], index: int) -> None:
    """Weaken the syllables of `clause[index]`, which has its readings."""
    word = clause[index]
    previous = clause[index - 1] if index else None
    for offset in range(1, len(word.text)):
        if _is_noun_suffix(word, offset) or _is_repeated_verb(word.text, offset):
            word.readings[offset] = with_tone(word.readings[offset], 5)
    if previous and previous.text == word.text and word.text in word_list("repeated-verbs.txt"):
        word.readings[0] = with_tone(previous.readings[0], 5)


def _is_noun_suffix(word: Draft, offset: int) -> bool:
    """子 as in 桌子, not as in 原子, 孔子 or 莲子."""
    if word.text[offset] != "子" or word.text[offset - 1 : offset + 1] in word_list("full-zi.txt"):
        return False
    is_open = word.readings[offset] == "zi3" and offset == len(word.text) - 1
    return is_open and not word.tag.startswith(_NAME_TAGS) and tag_of(word.text).startswith("n")


def _is_repeated_verb(word: str, offset: int) -> bool:
    """看看 and 试试看, but not 说说笑笑."""
    is_repeat = offset == 1 and word[0] == word[1] and len(word) < 4
    return is_repeat and word[0] in word_list("repeated-verbs.txt")
