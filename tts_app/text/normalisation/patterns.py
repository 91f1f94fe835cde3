"""Parts of regular expressions that several rules share, and the spoken names of currencies and units."""

import re
from collections.abc import Iterable

from tts_app.text.folding import GREEK, SUBSCRIPTS, SUPERSCRIPTS
from tts_app.text.lexicon import name_table


def any_of(symbols: Iterable[str]) -> str:
    """A pattern for any of these symbols, which prefers the longest."""
    return f"(?:{'|'.join(map(re.escape, sorted(symbols, key=len, reverse=True)))})"


CURRENCY_NAMES = name_table("currencies.txt")
CURRENCY = any_of(CURRENCY_NAMES)
MONEY_START = f"(?:[¥￥$€£]|{CURRENCY}[ ]?[0-9.])"  # the commonest signs need no digit after them

DASH = "[-~〜—–―‐─]"
RANGE_SIGN = f" ?(?:{DASH}{{1,2}}|到|至) ?"
DAY_PART = "(?:[上中下]午|凌晨|[早晚]上?|[早清]晨|傍晚|夜[里间]|[深半午]夜)"

UNIT_NAMES = {
    form: name.split("+")
    for symbol, name in name_table("units.txt").items()
    for form in (symbol, symbol.replace("²", "2").replace("³", "3"), symbol.replace("²", "^2").replace("³", "^3"))
}
# 3m5 and 2g3 are codes, and 5mx is not five metres; but 3mx4m is a size.
UNIT = re.compile(
    any_of(UNIT_NAMES) + "(?:(?<![A-Za-z0-9])|(?![A-Za-z0-9])|(?=x[0-9])|(?<=[hn])(?=[0-9]{1,2}(?:min|s)))"
)

# How an operand of arithmetic ends and begins.
FUNCTION = "(?:(?:arc)?(?:sin|cos|tan|cot)h?|sec|csc|log|lg|ln|exp|lim|max|min|sqrt|abs)"
OPERAND_END = (
    rf"(?:[0-9)\]}}%∞′¼-¾□{SUPERSCRIPTS}{SUBSCRIPTS}{GREEK}]|(?<![A-Za-z])[a-z]|[0-9a-z)][|!]"
    rf"|[次平立]方|__|{FUNCTION}[a-z])"
)
OPERAND_START = (
    rf"(?:[0-9(\[{{√∛∞∑∫¼-¾□{GREEK}]|[a-z](?![A-Za-z])|\|[-0-9a-zA-Z|]|根号|__|{FUNCTION}[a-z]?(?![A-Za-z]))"
)
