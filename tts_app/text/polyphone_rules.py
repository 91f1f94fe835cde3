"""Rules that propose a polyphone's reading: those of lexicon/polyphones.txt, and those that spot a surname."""

import re
from collections.abc import Sequence
from functools import cache
from itertools import accumulate
from typing import NamedTuple

from tts_app.text.lexicon import frequency_of, reading_table, rows, word_list
from tts_app.text.tokens import WordToken

CERTAIN_SURNAME = "surname"  # the kind of evidence that the model may not overrule

_WORDS_OF_CONTEXT = 4

_TITLE = re.compile(
    "(?P<address>先生|女士|小姐|太太|夫人|同学|同志|师傅|阿姨|叔叔|伯伯|爷爷|奶奶|大[爷妈叔哥姐娘婶]|老[师汉太]|某某?)"
    "|(?P<office>副?(?:教授|博士|医生|大夫|护士|律师|会计|秘书|老板|教练|导演|警官|法官|总?经理|总监|主任|主席|书记|"
    "总统|将军|工程师|董事长|[校院局处科部厂队班市县村所社]长))"
    "|氏|姓|总(?![是共会要有能算得在])|家(?=[的人村庄])"
)
_BEFORE_OFFICE = frozenset("任区华应")  # 任校长 is "serves as head", and 区主任 "the district's director"
_NAMING = re.compile("(?<![百贵])姓$")
_FAMILIAR = ("老", "小")  # the prefixes of 老单 and 小曾
_ORDINARY_WORD = 200  # a word with a higher frequency is not taken for a given name, unless it is tagged as one
# These are so common as words that only 姓 shows them to be surnames.
_RARELY_SURNAMES = frozenset("能种折句过都干员")


class _Rule(NamedTuple):
    reading: str
    before: re.Pattern[str]
    after: re.Pattern[str]


def reading_in_context(clause: Sequence[WordToken], index: int, offset: int) -> str | None:
    """The reading of one character of `clause[index]` by the first rule that matches its neighbours, if any."""
    if not (rules := _rules(clause[index].text[offset])):
        return None
    before, tag_before = _before(clause, index, offset)
    after, tag_after = _after(clause, index, offset)
    for rule in rules:
        fits_before = rule.before.search(before) or (tag_before and rule.before.fullmatch(tag_before))
        if fits_before and (rule.after.match(after) or (tag_after and rule.after.fullmatch(tag_after))):
            return rule.reading
    return None


@cache
def _rules(character: str) -> list[_Rule]:
    listed = (row for row in rows("polyphones.txt") if row[0] == character)
    fields = (["" if field == "-" else field for field in row] for row in listed)
    return [_Rule(reading, re.compile(f"(?:{before})$"), re.compile(after)) for _, reading, before, after in fields]


def _before(clause: Sequence[WordToken], index: int, offset: int) -> tuple[str, str]:
    """The text before a character, and the tag of the word that it ends with."""
    word, others = clause[index], clause[max(0, index - _WORDS_OF_CONTEXT) : index]
    text = "".join(other.text for other in others) + word.text[:offset]
    if offset:
        return text, f"={word.tag}"
    return text, f"@{others[-1].tag}" if others else ""


def _after(clause: Sequence[WordToken], index: int, offset: int) -> tuple[str, str]:
    """The text after a character, and the tag of the word that it starts with."""
    word, others = clause[index], clause[index + 1 : index + 1 + _WORDS_OF_CONTEXT]
    text = word.text[offset + 1 :] + "".join(other.text for other in others)
    if offset + 1 < len(word.text):
        return text, f"={word.tag}"
    return text, f"@{others[0].tag}" if others else ""


def surname_reading(clause: Sequence[WordToken], index: int, offset: int) -> tuple[str, str] | None:
    """The character's reading as a surname (单老师, 姓仇, 曾小明), and the kind of evidence that it is one."""
    readings = reading_table("surname-readings.txt").get(clause[index].text[offset])
    evidence = readings and _surname_evidence(clause, index, offset)
    return (readings[0], evidence) if readings and evidence else None


def _surname_evidence(clause: Sequence[WordToken], index: int, offset: int) -> str | None:
    """The returned strings are feature names in the trained model, so changing one needs retraining."""
    word = clause[index]
    before = word.text[:offset] or (clause[index - 1].text if index else "")
    is_named = _NAMING.search(before) and offset + 1 == len(word.text)
    if word.text[offset] in _RARELY_SURNAMES:
        return CERTAIN_SURNAME if is_named and index + 1 == len(clause) else None
    if is_named:
        return CERTAIN_SURNAME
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
        return CERTAIN_SURNAME if is_sure else title.lastgroup or "family"
    for end in (3, 2):
        if end in ends and _is_given_name(text[1:end], following[: ends.index(end) + 1]):
            return f"given name {end - 1}"
    return "tagged" if is_name and len(word.text) == 3 else None


def _is_given_name(name: str, words: Sequence[WordToken]) -> bool:
    return _given_name_characters().issuperset(name) and all(
        len(word.text) == 1 or word.tag.startswith("nr") or frequency_of(word.text) < _ORDINARY_WORD for word in words
    )


@cache
def _given_name_characters() -> frozenset[str]:
    return frozenset("".join(word_list("given-names.txt")))
