"""Tone sandhi: a third tone before another, and the tones of 一 and 不."""

import re
from bisect import bisect_right
from collections.abc import Container, Iterator, Sequence
from itertools import accumulate, pairwise

from tts_app.text.lexicon import frequency_of, tag_of, word_list
from tts_app.text.normalisation.digit_strings import DIGIT_NAMES
from tts_app.text.pinyin import character_table, tone_of
from tts_app.text.segmentation import main_split
from tts_app.text.tokens import WordToken

_DEGREE_ADVERBS = frozenset("很挺好")

_YI_OR_BU = re.compile("[一不](?=.)")
_DIGIT = "[零〇一二三四五六七八九]"
# 一 keeps its first tone where it counts nothing: in ordinals, dates, the units place and strings of digits.
_YI_AFTER_NUMBER_CUE = re.compile(
    rf"""(?<=[第十〇一]) 一
       | (?<=[零百千万]) 一
       | (?<=[二三四五六七八九]) 一 (?![百千万亿个])
       | (?: (?<={_DIGIT}点) | (?<=十点) ) 一 (?!刻)
       | (?<=分之|星期|礼拜) 一
       | (?<=月) 一 (?=[日号])""",
    re.VERBOSE,
)
_YI_BEFORE_NUMBER_CUE = re.compile(
    rf"""一 (?: [一零〇] | 十(?![足分]) | {_DIGIT}{{2}} | {_DIGIT}年
             | 点{_DIGIT}(?![点滴刻十]|{_DIGIT}?分)
             | [月号楼] | 年级 | 等[奖舱于] | 季度 | 把手 | 线城市 | [加减乘比]{_DIGIT} )""",
    re.VERBOSE,
)
# 一周一次, 大一点 and 一万一千 only seem to hold the words 周一, 大一 and 万一.
_COUNTING_YI = re.compile("(?<=[周大高])一(?=[次回点些个倍岁])|(?<=[千万亿])一(?=[百千万])")
_COMPLEMENTS = frozenset("见到下起了动开上出来去住清懂完着及过掉惯透")
_COMMON = 1000  # a frequency in jieba's dictionary


def third_tone_changes(clause: Sequence[WordToken], suffixes: Container[int]) -> set[int]:
    """The positions in the clause's text whose third tone becomes a second.

    The rule is applied from the tightest junctures outward. 展览|馆 gives 2 2 3, but in 纸|老虎 the inner pair
    changes first, which leaves 纸 as it is: 3 2 3. `suffixes` holds the positions of erhua's 儿.
    """
    readings = [reading for word in clause for reading in word.readings]
    text = "".join([word.text for word in clause])
    syllables = [position for position in range(len(text)) if position not in suffixes]
    before = {  # the position of each third tone that may be raised, by that of the next syllable
        right: left
        for left, right in pairwise(syllables)
        if readings[left][-1] == "3" and _raises_third(text[left : right + 1], readings[right])
    }
    if before.keys().isdisjoint(before.values()):  # the order matters only in a chain, and finding it is slow
        return set(before.values())
    changed: set[int] = set()
    for right in _junctures(clause):
        if right in before and right not in changed:
            changed.add(before[right])
    return changed


def yi_bu_tones(clause: Sequence[WordToken]) -> dict[int, int]:
    """The spoken tone of each 一 and 不 that changes, by its position in the clause's text."""
    text = "".join([word.text for word in clause])
    if "一" not in text and "不" not in text:
        return {}
    readings = [reading for word in clause for reading in word.readings]
    starts = [0, *accumulate([len(word.text) for word in clause])]
    tones = {}
    for match in _YI_OR_BU.finditer(text):
        position = match.start()
        index = bisect_right(starts, position) - 1
        word, offset = clause[index], position - starts[index]
        following = readings[position + 1]
        if tone_of(following) == 5:  # 个 counts as a fourth tone even where it is neutral
            following = character_table()[text[position + 1]]
        before_fourth = tone_of(following) == 4
        if readings[position] == "bu4":
            if _is_question_bu(text, position) or _is_potential_bu(word, offset):
                tones[position] = 5
            elif before_fourth:
                tones[position] = 2
        elif readings[position] == "yi1" and not _keeps_first_tone(text, position, word, offset):
            tones[position] = 5 if _is_between_verbs(text, position) else 2 if before_fourth else 4
    return tones


def _raises_third(pair: str, reading: str) -> bool:
    """A third tone triggers sandhi. So does a neutralised one in 哪里, 小姐 and 想想, but not in 姐姐, 椅子 or 耳朵."""
    if tone_of(reading) != 5 or tone_of(character_table()[pair[-1]]) != 3:
        return tone_of(reading) == 3
    if pair[0] == pair[-1]:
        return pair[0] in word_list("repeated-verbs.txt")
    return pair[-1] not in "子朵虎"


def _junctures(clause: Sequence[WordToken]) -> Iterator[int]:
    """The position after each juncture, tightest first: within words, within pairs of short words, the rest."""
    starts = [0, *accumulate(len(word.text) for word in clause)]
    for word, start in zip(clause, starts, strict=False):
        if not word.text.strip(DIGIT_NAMES):  # digits pair off from the left
            end = start + len(word.text)
            yield from (*range(start + 1, end, 2), *range(start + 2, end, 2))
        else:
            yield from _word_junctures(word.text, start)
    pairs = _short_pairs(clause)
    yield from (starts[index] for index in pairs)
    yield from (starts[index] for index in range(1, len(clause)) if index not in pairs)


def _word_junctures(word: str, start: int) -> Iterator[int]:
    if len(word) > 1:
        cut = main_split(word)
        yield from _word_junctures(word[:cut], start)
        yield from _word_junctures(word[cut:], start + cut)
        yield start + cut


def _short_pairs(clause: Sequence[WordToken]) -> list[int]:
    """The index of the second word in each pair of one-syllable third-tone words. Degree adverbs pair first."""
    is_short = [len(word.text) == 1 and tone_of(word.readings[0]) == 3 for word in clause]
    candidates = [index for index, both in enumerate(pairwise(is_short), start=1) if all(both)]
    pairs: list[int] = []
    for index in sorted(candidates, key=lambda index: clause[index - 1].text not in _DEGREE_ADVERBS):
        if index - 1 not in pairs and index + 1 not in pairs:
            pairs.append(index)
    return pairs


def _is_question_bu(text: str, position: int) -> bool:
    """Whether 不 is in an A-not-A question: 去不去, 喜不喜欢 or 喜欢不喜欢, but not 不知不觉 or 不去不去."""
    for size in (1, 2):
        start = position - size
        if start >= 0 and text[start:position] == text[position + 1 : position + 1 + size]:
            return "不" not in text[max(0, start - 1) : position]
    return False


def _is_potential_bu(word: WordToken, offset: int) -> bool:
    """Whether 不 is between a verb and its complement, as in 看不见 and 吃不下."""
    return offset == 1 and len(word.text) > 2 and word.text[2] in _COMPLEMENTS and tag_of(word.text[0]) == "v"


def _is_between_verbs(text: str, position: int) -> bool:
    """Whether 一 is inside a repeated verb: 看一看, but not 一步一步 or 一个一个."""
    verb = text[position + 1]
    if text[position - 1 : position] != verb or text[max(0, position - 2) : position - 1] == "一":
        return False
    return verb in word_list("repeated-verbs.txt") or tag_of(verb) == "v"


def _keeps_first_tone(text: str, position: int, word: WordToken, offset: int) -> bool:
    if word.digits:
        return True
    if word.text in word_list("counting-yi.txt") or _COUNTING_YI.match(text, position):
        return False
    if _YI_BEFORE_NUMBER_CUE.match(text, position):
        return True
    if _YI_AFTER_NUMBER_CUE.match(text, position) and not _starts_new_word(text, position, word, offset):
        return True
    if offset and word.text[offset - 1 : offset + 1] in word_list("final-yi.txt"):
        return True
    ends_word = offset == len(word.text) - 1 and (offset > 1 or word.tag.startswith("nr"))
    return ends_word or text[position + 1] in "的是和"


def _starts_new_word(text: str, position: int, word: WordToken, offset: int) -> bool:
    """Whether 一 has nothing to do with the digit before it, as in 周三一起去 and 唯一一个."""
    if offset or len(word.text) == 1 or text[position - 1] in "第十零〇":
        return False
    return frequency_of(word.text) > _COMMON and word.text[1] not in "年日点"
