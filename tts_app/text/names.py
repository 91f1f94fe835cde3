"""Finds the word boundaries that may lie inside a name, where no pause may fall.

Segmentation leaves a name in pieces when its characters are also words: 路 远行, 耶 律 楚 才. These rules change no
word and no reading, and they err towards joining: a wrong join only moves a pause.
"""

from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple

from tts_app.core.utterance import Punctuation, Strength, Word
from tts_app.text.lexicon import frequency_of, word_list
from tts_app.text.segmentation import NAME_TAGS, TITLES, TaggedWord, is_bound_morpheme, is_function_word
from tts_app.text.tokens import WordToken

_KINDS_OF_PLACE = frozenset("国州省市县区郡镇乡村岛山河湖江路街站")
# Words that stand beside a name far more often than in one.
_BESIDE_NAMES = frozenset("是为与和及或也亦则将曾又就被把在于以从对到等所会能要已还却便并而但属住的地了着")
_BEFORE_BARE_SURNAME = frozenset("小老阿姓")
_WELL_KNOWN = 1000  # a word with a higher frequency is taken as it stands
_SURE_BOUNDARY = 5.5  # log odds that a prosodic word ends; below this, the phrasing network is in doubt


def are_one_name(word: TaggedWord, following: TaggedWord) -> bool:
    """Whether two words that were left apart may still be parts of a name: 约翰 史密斯, 欧阳 娜娜, 王 教授."""
    (text, tag), (next_text, next_tag) = word, following
    if is_function_word(*word) or is_function_word(*following):
        return False
    is_name, next_is_name = tag.startswith(NAME_TAGS), next_tag.startswith(NAME_TAGS)
    if is_name and len(text) > 1 and _is_whole_place(text, tag):
        return False
    foreign = word_list("transliteration.txt")
    return (
        (tag.startswith("nr") and next_tag.startswith("nr"))
        or (is_name and (next_text in TITLES or next_text in _KINDS_OF_PLACE))
        or (text in word_list("surnames.txt") and (next_is_name or next_text in TITLES))
        or ((is_name or foreign.issuperset(text)) and foreign.issuperset(next_text[:2]))
        or (foreign.issuperset(text[-2:]) and next_is_name and next_text[0] in foreign)
    )


def inside_names(words: Sequence[WordToken | Word], strengths: Sequence[Strength]) -> list[bool]:
    """Whether the boundary after each word may lie inside a name, going also by the boundary's strength."""
    pieces = [_piece(word.text, word.tag) for word in words]
    inside = [False] * len(words)
    may_start, after_surname = True, False
    for index, (piece, following) in enumerate(pairwise(pieces)):
        if words[index].punctuation > Punctuation.QUOTE:
            may_start, after_surname = True, False
            continue
        is_surname = piece.is_surname and may_start
        has_begun = piece.is_part or is_surname or (after_surname and piece.is_single)  # 耶 律 楚 才, 冯 都 来
        if is_surname and (piece.is_sure_surname or following.is_rare):  # 沈 从 周, 路 远行
            inside[index] = True
        elif not (piece.ends_name or following.is_outside):
            is_possible = has_begun or (piece.is_single and following.is_part)  # 克 日 什托夫
            is_likely = piece.is_single and piece.is_part and following.is_part  # 依 汗 古丽
            inside[index] = is_likely or (is_possible and strengths[index].word < _SURE_BOUNDARY)
        may_start, after_surname = not (piece.is_prefix or (has_begun and inside[index])), is_surname
    return inside


class _Piece(NamedTuple):
    """What part a word could play in a name."""

    is_single: bool  # it is one character
    is_rare: bool  # it is short and little known, as a given name is
    is_part: bool  # it is a little-known name, or a character that is seldom a word by itself
    is_surname: bool
    is_sure_surname: bool  # if it is a surname, it is hardly ever an ordinary word
    is_prefix: bool  # a surname after it has no given name: 小王, 姓王
    is_outside: bool  # it does not continue a name
    ends_name: bool  # no name continues after it


@lru_cache(maxsize=4096)
def _piece(text: str, tag: str) -> _Piece:
    is_single, is_little_known = len(text) == 1, frequency_of(text) < _WELL_KNOWN
    is_name = is_little_known and (tag.startswith(NAME_TAGS) or _name_characters().issuperset(text))
    is_surname = text in word_list("surnames.txt") or text in word_list("other-surnames.txt")
    return _Piece(
        is_single=is_single,
        is_rare=is_little_known and len(text) <= 2,
        is_part=is_bound_morpheme(text, tag) if is_single else is_name,
        is_surname=is_surname,
        is_sure_surname=not is_single or (tag.startswith(NAME_TAGS) and text not in word_list("measures.txt")),
        is_prefix=text in _BEFORE_BARE_SURNAME,
        is_outside=text in _BESIDE_NAMES if is_single else not (is_little_known and text[0] in _name_characters()),
        ends_name=text in _BESIDE_NAMES or _is_whole_place(text, tag),
    )


def _is_whole_place(text: str, tag: str) -> bool:
    return text[-1] in _KINDS_OF_PLACE and not tag.startswith("nr")


@cache
def _name_characters() -> frozenset[str]:
    return word_list("transliteration.txt").union(*word_list("given-names.txt"))
