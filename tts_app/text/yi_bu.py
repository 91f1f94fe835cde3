"""The tones of 一 and 不, which depend on what follows them."""

import re
from collections.abc import Sequence

from tts_app.text.drafts import Draft
from tts_app.text.pinyin import character_table, tone_of
from tts_app.text.tables import word_list
from tts_app.text.vocabulary import frequency_of, tag_of

_DIGIT = "[零〇一二三四五六七八九]"
# 一 names a number rather than counting: in ordinals, dates, the units place and strings of digits.
_NAMED_BY_WHAT_PRECEDES = re.compile(
    rf"""(?<=[第十〇一]) 一
       | (?<=[零百千万]) 一
       | (?<=[二三四五六七八九]) 一 (?![百千万亿个])
       | (?: (?<={_DIGIT}点) | (?<=十点) ) 一 (?!刻)
       | (?<=分之|星期|礼拜) 一
       | (?<=月) 一 (?=[日号])""",
    re.VERBOSE,
)
_NAMED_BY_WHAT_FOLLOWS = re.compile(
    rf"""一 (?: [一零〇] | 十(?![足分]) | {_DIGIT}{{2}} | {_DIGIT}年
             | 点{_DIGIT}(?![点滴刻十]|{_DIGIT}?分)
             | [月号楼] | 年级 | 等[奖舱于] | 季度 | 把手 | 线城市 | [加减乘比]{_DIGIT} )""",
    re.VERBOSE,
)
# 一周一次, 大一点 and 一万一千 only seem to hold the words 周一, 大一 and 万一.
_COUNTING_YI = re.compile("(?<=[周大高])一(?=[次回点些个倍岁])|(?<=[千万亿])一(?=[百千万])")
_RESULTS = frozenset("见到下起了动开上出来去住清懂完着及过掉惯透")
_COMMON = 1000  # a dictionary count


def yi_bu_tones(clause: Sequence[Draft]) -> dict[int, int]:
    """The spoken tone of each 一 and 不 that changes, by its position in the clause's text."""
    text = "".join(word.text for word in clause)
    readings = [reading for word in clause for reading in word.readings]
    places = [(word, offset) for word in clause for offset in range(len(word.text))]
    tones = {}
    for match in re.finditer("[一不](?=.)", text):
        position = match.start()
        falls_next = _full_tone(text[position + 1], readings[position + 1]) == 4
        if readings[position] == "bu4":
            if _is_question_bu(text, position) or _is_potential_bu(*places[position]):
                tones[position] = 5
            elif falls_next:
                tones[position] = 2
        elif readings[position] == "yi1" and not _keeps_first_tone(text, position, *places[position]):
            tones[position] = 5 if _is_between_verbs(text, position) else 2 if falls_next else 4
    return tones


def _full_tone(character: str, reading: str) -> int:
    """The tone before any weakening: 个 counts as a fourth tone even where it is neutral."""
    return tone_of(character_table()[character] if tone_of(reading) == 5 else reading)


def _is_question_bu(text: str, position: int) -> bool:
    """去不去, 喜不喜欢 and 喜欢不喜欢; not 不知不觉 or 不去不去."""
    for size in (1, 2):
        start = position - size
        if start >= 0 and text[start:position] == text[position + 1 : position + 1 + size]:
            return "不" not in text[max(0, start - 1) : position]
    return False


def _is_potential_bu(word: Draft, offset: int) -> bool:
    """看不见 and 吃不下: a verb, 不 and a result."""
    return offset == 1 and len(word.text) > 2 and word.text[2] in _RESULTS and tag_of(word.text[0]) == "v"


def _is_between_verbs(text: str, position: int) -> bool:
    """看一看; not 一步一步 or 一个一个."""
    verb = text[position + 1]
    if text[position - 1 : position] != verb or text[max(0, position - 2) : position - 1] == "一":
        return False
    return verb in word_list("repeated-verbs.txt") or tag_of(verb) == "v"


def _keeps_first_tone(text: str, position: int, word: Draft, offset: int) -> bool:
    if word.digits:
        return True
    if word.text in word_list("counting-yi.txt") or _COUNTING_YI.match(text, position):
        return False
    if _NAMED_BY_WHAT_FOLLOWS.match(text, position):
        return True
    if _NAMED_BY_WHAT_PRECEDES.match(text, position) and not _starts_new_word(text, position, word, offset):
        return True
    if offset and word.text[offset - 1 : offset + 1] in word_list("final-yi.txt"):
        return True
    ends_word = offset == len(word.text) - 1 and (offset > 1 or word.tag.startswith("nr"))
    return ends_word or text[position + 1] in "的是和"


def _starts_new_word(text: str, position: int, word: Draft, offset: int) -> bool:
    """In 周三一起去 and 唯一一个, 一 has nothing to do with the digit before it."""
    if offset or len(word.text) == 1 or text[position - 1] in "第十零〇":
        return False
    return frequency_of(word.text) > _COMMON and word.text[1] not in "年日点"
