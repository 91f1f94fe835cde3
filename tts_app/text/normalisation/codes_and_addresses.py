"""Rules for identifiers: phone, room, train and order numbers, versions, web and mail addresses, source files.

Most of these are said digit by digit, with 幺 for 1.
"""

import re
from collections.abc import Iterator

from tts_app.text.english.words import LATIN, read_latin
from tts_app.text.normalisation.context import after, before, expects_amount, in_equation, is_quantity
from tts_app.text.normalisation.digit_strings import LONGEST_GROUP, code_groups
from tts_app.text.normalisation.numerals import LONGEST_CARDINAL, as_digits, as_groups, as_number, as_padded
from tts_app.text.normalisation.rule import PAUSE, Match, Result, rule, say
from tts_app.text.tokens import Token

_LONGEST_BARE_CARDINAL = 8  # digits; a longer number with no unit is more likely a code than an amount

# Cues that a number is a code. _LINK is what may stand between such a cue and the number.
_LINK = r"(?:[是为了:(\"“ ]|就是|[改换设][为成]|请拨|[0-9-]{3,13}[、或和/])*$"
_CODE_BEFORE = re.compile(
    rf"""(?: 电话 | 热线 | 专线 | 座机 | 传真 | 分机 | 总机 | 致电 | 拨[打通]? | [0-9]转 | 邮编 | 口令 | 车牌
           | 车次 | 航班 | 房间 | (?<![0-9一二三四五六七八九十信])号 | (?<![尺页数加])码 | [后末][三四六346]位
           | 波音 | 空客 | QQ群? | ID | ISBN | (?i:tel|pin) ) {_LINK}""",
    re.VERBOSE,
)
_CONTACT_BEFORE = re.compile(rf"(?:手机|联系|联系方式|打|微信|身份证|客服|咨询){_LINK}")
_CODE_AFTER = re.compile(
    "号?(?:房间?|室|病房|教室|宿舍|寝室|会议室|办公室|实验室|包[间厢])|次(?:列车|航班|火车|高铁|动车|特快|快车)"
    "|[国省]道|医院|部队|航班|号码|热线|尾号|开头|结尾"
)
_ROOM_BEFORE = re.compile("(?:[0-9A-Z一二三四五六七八九十](?:[栋幢座]|号楼|单元)|住在?|[教验议公]室[是在]?)$")
_TRAIN_BEFORE = re.compile("(?<![A-Za-z维素])[CDGKTZ]$")
_ROUTE_AFTER = re.compile("路(?![上边口程])")
_SERVICE = re.compile("1(?:1[0249]|2[0-2])|999|911|12[0-9]{3}|100[0-9]{2}|9[56][0-9]{3}")
_HOTLINE = re.compile("100(?:86|10)|123[0-9]{2}|955[0-9]{2}")
_SERVICE_BEFORE = re.compile(
    f"(?:打给?|[呼]?叫|报警?|火警|匪警|急救|客服|联系|通知|给|问|找|查号台|登录|发送?[到至]){_LINK}"
)
_SERVICE_AFTER = re.compile(
    "[报接出]警|接到|急救|救护|电话|指挥|民警|消防|客服|网站|官网|平台|投诉|举报|[打发](?:个?电话|来|短信)|赶到|市民"
)
_NAMED_BY_DIGITS = re.compile(
    "(?:985|211)(?:高校|大学|院校|工程|名校|毕业|[和、/或]?(?:985|211))"
    "|996(?:工作|加班)|618(?:大促|购物|活动|期间)|12306"
)
_MODEL_BEFORE = re.compile(
    r"(?:[A-Za-z][-·•]?|[京津沪渝冀豫云辽黑湘皖鲁新苏浙赣鄂桂甘晋蒙陕吉闽贵粤青藏川宁琼][A-Z] )$"
)
_RUN = re.compile(r"(?P<plus>\+)?(?P<digits>[0-9]+)")

_LONGEST_PATH = 40  # characters; a longer path is of no use to a listener, so it is reported as unread
_ADDRESS_SIGNS = {
    ".": "点", "@": "艾特", "/": "斜杠", "-": "杠", "_": "下划线", ":": "冒号", "?": "问号", "=": "等于", "&": "和",
    "#": "井号", "%": "百分号", "+": "加", "~": "波浪号",
}  # fmt: skip
_ADDRESS_PART = re.compile("(?P<letters>[A-Za-z]+)|(?P<digits>[0-9]+)|://|.")

_EXTENSIONS = "py|[jt]sx?|java|c|cc|cpp|cs|h|hpp|go|rs|rb|php|sh|kt|swift|vue|html|css|json|ya?ml|toml|xml|md|txt|log"
_HOST_LABEL = "[A-Za-z0-9][A-Za-z0-9-]{0,62}+"


def _grouped_digits(match: Match) -> Iterator[Token]:
    """Pause where a separator is written, and between the groups of a run that is too long to be a group itself."""
    runs = list(_RUN.finditer(match.string, *match.span()))
    for index, run in enumerate(runs):
        if index:
            yield PAUSE
        if run["plus"]:
            yield from say(run.span("plus"), ["加"], joined=True)
        groups = [run[0]] if len(runs) > 1 and len(run[0]) <= LONGEST_GROUP else code_groups(run[0])
        yield from say(run.span("digits"), as_groups((group.lstrip("+") for group in groups), one="幺"))


def _phone(match: Match) -> Result:
    return None if is_quantity(match) and after(match)[0] in "元个人米万-" else _grouped_digits(match)


def _code(match: Match) -> Result:
    return _grouped_digits(match) if _is_code(match) else None


def _is_code(match: Match) -> bool:
    digits, earlier, later = match[0], before(match), after(match)
    if digits[0] == "0" or len(digits) > LONGEST_CARDINAL or _NAMED_BY_DIGITS.match(digits + later):
        return digits != "12306" or not is_quantity(match)
    if (_CODE_AFTER.match(later) and not earlier.endswith(("有", "共"))) or re.search("(?:985|211).?$", earlier):
        return len(digits) > 3 or not earlier.endswith(("5", "1")) or digits in ("985", "211")
    if _ROUTE_AFTER.match(later):
        return not digits.endswith("00")
    is_attached = _MODEL_BEFORE.search(match.string[max(0, match.start() - 3) : match.start()])
    if is_attached and not re.search("[0-9][a-z]{0,2}[xX]$", earlier):
        is_train = later.startswith(("次", "列")) or _TRAIN_BEFORE.search(earlier)
        return bool(is_train) or not (is_quantity(match) or in_equation(match))
    if is_quantity(match) or later.startswith("年"):
        return False
    if _SERVICE.fullmatch(digits) and (_SERVICE_BEFORE.search(earlier) or _SERVICE_AFTER.match(later)):
        return True
    if _HOTLINE.fullmatch(digits) and (earlier or later) and not (expects_amount(earlier) or in_equation(match)):
        return True
    if _CODE_BEFORE.search(earlier) or (len(digits) > 4 and _CONTACT_BEFORE.search(earlier)):
        return True
    if len(digits) < 5 and _ROOM_BEFORE.search(earlier):
        return not digits.endswith("00")
    if len(digits) == 4 and (re.search("[A-Za-z]$", earlier) or re.match("[pP](?![A-Za-z])", later)):
        return True
    return len(digits) > _LONGEST_BARE_CARDINAL and not digits.endswith("00000") and not in_equation(match)


def _dashed(match: Match) -> Result:
    """A code with dashes: 8765-4321 after 电话, or any three parts, as in 4-4-2, 3-2-501 and 978-7-111-54742-6."""
    parts = re.split("[- ]", match[0])
    if in_equation(match) or (len(parts) == 2 and is_quantity(match)):
        return None
    is_cued = _CODE_BEFORE.search(before(match)) or _CONTACT_BEFORE.search(before(match))
    if is_cued and len(match[0]) > 6:
        return _grouped_digits(match)
    if " " in match[0] or (len(parts) < 3 and not is_cued):
        return None
    if max(map(len, parts)) > 3 and len(match[0]) > 8:
        return _grouped_digits(match)
    if len(parts) > 2 and max(map(len, parts)) == 1 and not is_cued:
        return say(match.span(), as_digits("".join(parts)))
    spoken = (as_digits(part, one="幺") if len(part) > 2 else as_padded(part) for part in parts)
    return say(match.span(), [word for words in spoken for word in ("杠", *words)][1:])


def _dotted(match: Match) -> Iterator[Token]:
    """The parts of a version or a section, 10.15.7, are said as numbers; those of an IP address as digits."""
    is_address = match[0].count(".") == 3 and re.search("[0-9]{3}", match[0])
    for part in re.compile(r"(\.)?([0-9]+)").finditer(match.string, *match.span()):
        if part[1]:
            yield from say(part.span(1), ["点"], joined=True)
        words = as_digits(part[2]) if is_address or len(part[2]) > 2 or part[2][0] == "0" else as_number(part[2])
        yield from say(part.span(2), words, joined=part.end() < match.end())


def _port(match: Match) -> Result:
    return _grouped_digits(match) if re.search(r"(?:\.[0-9]{1,3}){3}:$", before(match)) else None


def _address(match: Match) -> Iterator[Token]:
    is_short = len(match["path"] or "") <= _LONGEST_PATH
    for part in _ADDRESS_PART.finditer(match.string, match.start(), match.end() if is_short else match.start("path")):
        if part["letters"]:
            for word in LATIN.finditer(match.string, *part.span()):
                yield from read_latin(word)
        elif part["digits"]:
            yield from say(part.span(), as_digits(part[0], one="幺"))
        elif part[0] == "://":
            yield PAUSE
        elif part.end() < match.end():
            yield from [PAUSE] if part[0] in "@/?&" else []
            yield from say(part.span(), [_ADDRESS_SIGNS[part[0]]], joined=True)
    if not is_short:
        yield match.span("path")


def _source_file(match: Match) -> Result:
    """The extension, line and column of main.py:42:7."""
    if not (match["column"] or match["known"]) or (match["line"] and is_quantity(match) and not match["column"]):
        return None
    tokens: list[Token] = [*say((match.start(), match.start() + 1), ["点"], joined=True)]
    tokens += read_latin(next(LATIN.finditer(match.string, match.start() + 1)))
    for part, name in (("line", "行"), ("column", "列")):
        tokens += [PAUSE, *say(match.span(part), ["第", *as_number(match[part]), name])] if match[part] else []
    return tokens


PHONE = rule(
    r"""(?:^[ ]++)?
        (?: (?: (?:\+|00)86[- ]? | \(\+?86\)[- ]? )? 1[3-9][0-9] [- ]? (?:[0-9]{4}|\*{4}) [- ]? [0-9]{4} (?<!00000)
          | (?: 0[0-9]{2,3}[-—– ]
              | \( (?: 0[0-9]{2,4} | \+(?:1|[0-9]{2,3}) | 85[23] | 886 | [48]00
                     | 0[2-8](?=\)[0-9]{7}) | [2-9][0-9]{2}(?=\)[ ]?[0-9]{3}-[0-9]{4}) ) \) [- ]?
              | \(? (?:\+|00|(?<=\()) 86 \)? [- ]? (?:\(0\))? \(? 0? (?:10|2[0-9]|[3-9][0-9]{2}) \)? [- ]?
            ) [0-9]{3,4} [- ]? [0-9]{4} (?:-[0-9]{1,5})?
          | [48]00 (?: [- ][0-9]{3,4}[- ]?[0-9]{3,4}(?<=[0-9]{3}.[0-9]{3}|[0-9]{7}) | [0-9][- ][0-9]{3}[- ][0-9]{3} )
          | \+[0-9]{1,3} (?:[- ][0-9]{2,8}){2,4} | \+[0-9]{10,13}
          | [0-9]{4} (?:[ ][0-9]{4}){3} (?:[ ][0-9]{1,3})? | [0-9]{3,6} \*{3,12} [0-9]{2,4}
        ) (?![0-9]|\.[0-9])""",
    _phone,
)
DOTTED = rule(r"[0-9]++ (?:\.[0-9]++){2,}+", _dotted)
PORT = rule(r"(?<=:)[0-9]{2,5}+", _port)
DASHED = rule(r"[0-9]{1,12}+ (?: (?:-[0-9]{1,12}+){1,7}+ | (?:[ ][0-9]{3,8}+){1,4}+ ) (?![0-9]|[.:/][0-9])", _dashed)
CODE = rule(r"[0-9]{3,}+ (?!\.[0-9]|,[0-9]{3}|[ ]000)", _code)
# The 2 of B2B or O2O is said as the English "to".
TWO_AS_TO = rule(
    r"(?<=[BCOP]) (?<![A-Za-z0-9].) 2 (?=[BCOP](?![A-Za-z0-9]))", lambda match: say(match.span(), ["兔"], joined=True)
)
SOURCE_FILE = rule(
    rf"""(?<=\w) \. (?: (?P<known>{_EXTENSIONS})(?![A-Za-z'’-]) | [A-Za-z]{{1,8}}+ )
         (?: :(?P<line>[0-9]{{1,7}}+) (?::(?P<column>[0-9]{{1,5}}+))? (?!\.[0-9]) | (?<!\.[ch]) )""",
    _source_file,
)
ADDRESS = rule(
    rf"""(?<![A-Za-z0-9])
         (?: (?: (?i:https?|ftp):// | (?i:www)\. | [A-Za-z0-9][A-Za-z0-9._+-]{{0,63}}+@(?={_HOST_LABEL}\.[A-Za-z]) )
             {_HOST_LABEL} (?:\.{_HOST_LABEL}){{0,8}}
           | (?:{_HOST_LABEL}\.){{1,6}} (?:com|cn|net|org|edu|gov|io) (?![A-Za-z0-9]) )
         (?::[0-9]{{2,5}})? (?P<path> [/?] (?:[A-Za-z0-9./_:?=&\#%+~@-]*[A-Za-z0-9/=] | (?<=/)) )?""",
    _address,
)
