"""Tells when a character with several readings is a surname: 单老师, 姓仇, 曾小明."""

import re
from collections.abc import Sequence
from functools import cache
from itertools import accumulate

from tts_app.text.drafts import Draft
from tts_app.text.tables import word_list
from tts_app.text.vocabulary import frequency_of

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
