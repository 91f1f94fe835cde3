"""Proposes a reading by a character's neighbours, where no word list does."""

import re
from collections.abc import Sequence
from functools import cache
from itertools import accumulate
from typing import NamedTuple

from tts_app.text.lexicon import frequency_of, rows, word_list
from tts_app.text.tokens import Draft

_WORDS_OF_CONTEXT = 4


class _Rule(NamedTuple):
    reading: str
    before: re.Pattern[str]
    after: re.Pattern[str]


@cache
def _rule_rows() -> dict[str, list[list[str]]]:
    table: dict[str, list[list[str]]] = {}
    for character, *row in rows("polyphones.txt"):
        table.setdefault(character, []).append(row)
    return table


@cache
def _rules(character: str) -> list[_Rule]:
    return [
        _Rule(reading, re.compile(f"(?:{_pattern(before)})$"), re.compile(_pattern(after)))
        for reading, before, after in _rule_rows()[character]
    ]


def _pattern(field: str) -> str:
    return "" if field == "-" else field


def reading_in_context(clause: Sequence[Draft], index: int, offset: int) -> str | None:
    """The reading of one character of `clause[index]` by the first rule that fits, if any does."""
    word = clause[index]
    if word.text[offset] not in _rule_rows():
        return None
    before, tag_before = _before(clause, index, offset)
    after, tag_after = _after(clause, index, offset)
    for rule in _rules(word.text[offset]):
        fits_before = rule.before.search(before) or (tag_before and rule.before.fullmatch(tag_before))
        if fits_before and (rule.after.match(after) or (tag_after and rule.after.fullmatch(tag_after))):
            return rule.reading
    return None


def _before(clause: Sequence[Draft], index: int, offset: int) -> tuple[str, str]:
    """The text before a character, and the tag of the word that it ends with."""
    word, others = clause[index], clause[max(0, index - _WORDS_OF_CONTEXT) : index]
    text = "".join(other.text for other in others) + word.text[:offset]
    if offset:
        return text, f"={word.tag}"
    return text, f"@{others[-1].tag}" if others else ""


def _after(clause: Sequence[Draft], index: int, offset: int) -> tuple[str, str]:
    """The text after a character, and the tag of the word that it starts with."""
    word, others = clause[index], clause[index + 1 : index + 1 + _WORDS_OF_CONTEXT]
    text = word.text[offset + 1 :] + "".join(other.text for other in others)
    if offset + 1 < len(word.text):
        return text, f"={word.tag}"
    return text, f"@{others[0].tag}" if others else ""


# MERGED: Tells when a character with several readings is a surname: 单老师, 姓仇, 曾小明.
SURE = "surname"  # the sign that leaves no doubt

_TITLE = re.compile(
    "(?P<address>先生|女士|小姐|太太|夫人|同学|同志|师傅|阿姨|叔叔|伯伯|爷爷|奶奶|大[爷妈叔哥姐娘婶]|老[师汉太]|某某?)"
    "|(?P<office>副?(?:教授|博士|医生|大夫|护士|律师|会计|秘书|老板|教练|导演|警官|法官|总?经理|总监|主任|主席|书记|"
    "总统|将军|工程师|董事长|[校院局处科部厂队班市县村所社]长))"
    "|氏|姓|总(?![是共会要有能算得在])|家(?=[的人村庄])"
)
_BEFORE_OFFICE = frozenset("任区华应")  # 任校长 is "serves as head", and 区主任 "the district's director"
_NAMING = re.compile("(?<![百贵])姓$")
_FAMILIAR = ("老", "小")
_EVERYDAY = 200  # a word counted more often than this is not taken for a given name, unless it is tagged as a name
# These are so common as words that only 姓 shows them to be surnames.
_SELDOM = frozenset("能种折句过都干员")


@cache
def _readings() -> dict[str, str]:
    return {entry[0]: entry[2:] for entry in word_list("surname-readings.txt")}


@cache
def _in_given_names() -> frozenset[str]:
    return frozenset("".join(word_list("given-names.txt")))


def as_surname(clause: Sequence[Draft], index: int, offset: int) -> tuple[str, str] | None:
    """The reading of a character of `clause[index]` as a surname, and the sign that it may be one."""
    reading = _readings().get(clause[index].text[offset])
    sign = reading and _sign(clause, index, offset)
    return (reading, sign) if reading and sign else None


def _sign(clause: Sequence[Draft], index: int, offset: int) -> str | None:
    word = clause[index]
    before = word.text[:offset] or (clause[index - 1].text if index else "")
    is_named = _NAMING.search(before) and offset + 1 == len(word.text)
    if word.text[offset] in _SELDOM:
        return SURE if is_named and index + 1 == len(clause) else None
    if is_named:
        return SURE
    is_name = word.tag.startswith("nr")
    if before in _FAMILIAR and offset + 1 == len(word.text) and (is_name or not offset):
        return "familiar"
    if offset:
        return None
    following = clause[index : index + 4]
    text = "".join(each.text for each in following)
    ends = list(accumulate(len(each.text) for each in following))
    if (title := _TITLE.match(text, 1)) and title.end() in ends:
        is_sure = title["address"] or (title["office"] and text[0] not in _BEFORE_OFFICE)
        return SURE if is_sure else title.lastgroup or "family"
    for end in (3, 2):
        if end in ends and _is_given_name(text[1:end], following[: ends.index(end) + 1]):
            return f"given name {end - 1}"
    return "tagged" if is_name and len(word.text) == 3 else None


def _is_given_name(name: str, words: Sequence[Draft]) -> bool:
    return _in_given_names().issuperset(name) and all(
        len(word.text) == 1 or word.tag.startswith("nr") or frequency_of(word.text) < _EVERYDAY for word in words
    )
