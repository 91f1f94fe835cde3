"""Sums with a currency's sign or code before them. The name is said after the number."""

import re
from decimal import Decimal

from tts_app.text.lexicon import rows
from tts_app.text.normalisation.amounts import without_empty_cents
from tts_app.text.normalisation.context import DASH, NUMBER, after, before
from tts_app.text.normalisation.words import Match, Tokens, counted, rule, say

_NAMES = {symbol: name for name, *symbols in rows("currencies.txt") for symbol in symbols}
_SYMBOL = "|".join(map(re.escape, sorted(_NAMES, key=len, reverse=True)))
_NAME_AFTER = re.compile("|".join(["块", "美金", "港币", "人民币", *_NAMES.values()]))
_POWERS = {"k": 3, "K": 3, "w": 4, "W": 4, "M": 6, "m": 6, "B": 9, "bn": 9}


def _sum(match: Match) -> Tokens:
    words: list[str] = []
    for number in filter(None, (match["low"], match["high"])):
        if match["power"] and len(number) < 10:
            number = f"{Decimal(re.sub('[, ]', '', number)).scaleb(_POWERS[match['power']]):f}"
        words += ["到" if words else "", *counted(without_empty_cents(number))]
    name = _NAMES[match["symbol"]]
    if _NAME_AFTER.match(after(match)):
        name = ""
    elif name == "元" and "日元" in before(match)[-6:]:
        name = "日元"
    return say(match.span(), [*words, match["scale"], name])


def _name(match: Match) -> Tokens:
    """100USD and 5万€."""
    is_after_number = re.search("[0-9万亿千]$", before(match))
    return say(match.span(), [_NAMES[match["symbol"]]]) if is_after_number else None


SUM = rule(
    rf"""(?<![A-Za-z]) (?P<symbol>{_SYMBOL}) [ ]? (?P<low>{NUMBER}) (?:(?:{DASH}|到|至)(?P<high>{NUMBER}))?
         (?: (?P<power>{"|".join(_POWERS)})(?![A-Za-z])
           | (?P<scale>[多余]?(?:[十百千]?[万亿]{{1,2}}|千)|多(?!了)) )?""",
    _sum,
)
CURRENCY = rule(rf"(?P<symbol>{_SYMBOL})(?![A-Za-z])", _name)
