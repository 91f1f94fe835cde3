"""Decides whether a bare whole number is a year, a count (两) or a name (二)."""

import re

from tts_app.text.normalisation.context import names_amount, starts_with_measure
from tts_app.text.normalisation.words import counted, named, one_by_one, padded

_YEAR_AFTER = re.compile(r"(?:[、和与或及/,，][0-9]{4}){0,4} ?(?:年|[财学]年|赛季)")
_YEAR_LIKE_AFTER = re.compile(r"(?:[、和与或及][0-9]{4}){0,4}[届级款版]|[春夏秋冬]|[上下]半年|新年|元旦|世界杯")
_YEAR_LIKE_BEFORE = re.compile(
    r"(?:展望|回顾|回望|再见|你好|迎接|告别|走进|迈向|致敬|生于|建于|年份[是为:]?|[(©《])[，,]?$"
)
_AMOUNT_AFTER = re.compile(r"[多余的和与是就也都还才加减乘除等能可]|左右|以[上下内]|[^\u4e00-\u9fff]|$")
_DATED_AFTER = re.compile(
    r"年 ?(?:[0-9]{1,2} ?月|[一二三四五六七八九十正]{1,2}月|出生|生人|[春夏秋冬]|[底初末]|的时候|那)"
)
_SHORT_YEAR_AFTER = re.compile(r"年(?:毕业|入学|入伍|参加|结婚|生的|的[，。]|的$|世界杯|奥运|洪水|上映|属)")
_DURATION_AFTER = re.compile(
    r"年(?:的?(?:历史|文明|时间|岁月|树龄|寿命)|之久|[以之]?前|[以之]?后|来|多|了|左右|以上|不|一遇)"
)
_DURATION_BEFORE = re.compile(r"(?:长达|历时|历经|距今|已有|有着|上下|树龄|寿命|[延持]续了?|活了|存在了)[约近达为是]?$")
_ROUGHLY_BEFORE = re.compile(r"(?:(?<!到)了|[有约近]|超过|经过|将近|需要)$")
_ERA_BEFORE = re.compile("公元前?$")

# Two digits that are a name: 90后, 85折, 08届, and the end of 1米75 and 9秒58.
_PAIR_AFTER = re.compile(r"(?<=[05])后(?![面边来再就])|(?<!0)折|(?<=[089][0-9])[届版]|赛季")
_PAIR_BEFORE = re.compile(r"(?:(?<![0-9])[12一两]米|[0-9]秒|[0-9]块)$")
_CALENDAR_AFTER = re.compile("[月日号时点]")

_ORDINAL_BEFORE = re.compile(r"(?:第(?:[0-9]{1,3}[、和或及,，]){0,4}|星期|礼拜|分之|[初高大图表]|[0-9][点时])$")
_PLACE_BEFORE = re.compile(r"(?:[在到于至楼座栋区院厦场负-]|地下|位于|住|小区)$")
_PLACE_AFTER = re.compile("[层栋幢排组队室厅]")
_SEAT_AFTER = re.compile("[层栋幢排组][0-9]{1,4}(?:[座号室]|单元)")
# These name (二级) unless a word before shows that they count (连升两级).
_EITHER_AFTER = re.compile("[级期章课版班路等季]|学期")
_COUNT_BEFORE = re.compile("(?:[有共了这那前每近约差跳]|分[为成]?|连[续升降]|提[高升]|最后)$")
_LISTED_AFTER = re.compile("[、或][0-9](?![0-9])")


def integer(digits: str, before: str, after: str) -> list[str]:
    if _is_year(digits, before, after) or _is_pair(digits, before, after):
        return one_by_one(digits)
    if digits[0] == "0" and not (len(digits) == 2 and _CALENDAR_AFTER.match(after)):
        return padded(digits)
    return counted(digits) if _is_count(before, after) else named(digits)


def _is_year(digits: str, before: str, after: str) -> bool:
    if not _YEAR_AFTER.match(after):
        return len(digits) == 4 and "1800" < digits < "2100" and _is_bare_year(digits, before, after)
    is_dated = bool(_DATED_AFTER.match(after) or _ERA_BEFORE.search(before))
    if len(digits) == 4:
        return not _is_duration(digits, before, after, is_dated)
    if len(digits) not in (2, 3) or digits.endswith("00") or before.endswith(("民国", "第")):
        return False
    if len(digits) == 2 and digits >= "50" and _SHORT_YEAR_AFTER.match(after) and not _ROUGHLY_BEFORE.search(before):
        return True
    return is_dated or digits[0] == "0" or before.endswith(("生于", "建于", "立于", "卒于", "始于"))


def _is_bare_year(digits: str, before: str, after: str) -> bool:
    """2024届 and 2022北京冬奥会, but not 月租2050 or 2024名."""
    if _YEAR_LIKE_AFTER.match(after) and not before.endswith(("有", "共", "了")):
        return True
    if starts_with_measure(after):
        return False
    if _YEAR_LIKE_BEFORE.search(before):
        return True
    return not (digits.endswith("00") or names_amount(before) or _AMOUNT_AFTER.match(after))


def _is_duration(digits: str, before: str, after: str, is_dated: bool) -> bool:
    """有3000年的历史. It takes two hints, of which being a round number is one."""
    is_round = digits.endswith("00")
    if is_dated:
        return is_round and digits > "2100"
    if is_round and (digits == "1000" or digits > "2100"):
        return True
    hints = (is_round, _ROUGHLY_BEFORE.search(before), _DURATION_AFTER.match(after))
    return bool(_DURATION_BEFORE.search(before)) or sum(map(bool, hints)) >= 2


def _is_pair(digits: str, before: str, after: str) -> bool:
    if len(digits) != 2:
        return False
    if _PAIR_BEFORE.search(before):
        return not starts_with_measure(after)
    return bool(_PAIR_AFTER.match(digits + after, 2)) and not before.endswith(("第", "过", "到", "满", "以", "加"))


def _is_count(before: str, after: str) -> bool:
    """Whether the number counts something (两个), as against naming it (第二个, 二楼)."""
    if _SEAT_AFTER.match(after) or (_PLACE_AFTER.match(after) and _PLACE_BEFORE.search(before)):
        return False
    is_doubtful = before.endswith(tuple("初高大图表点时")) and not after.startswith(("班", "分"))  # 高2米, 高2班
    if _ORDINAL_BEFORE.search(before) and not is_doubtful:
        return False
    if _EITHER_AFTER.match(after) and _COUNT_BEFORE.search(before):
        return not after.startswith(("等奖", "路公交", "级证", "级甲")) and not before.endswith(("到了", "过了"))
    return starts_with_measure(after[2:] if _LISTED_AFTER.match(after) else after)
