"""Rules for sums of money. The currencies' signs, codes and names are listed in lexicon/currencies.txt."""

import re
from decimal import Decimal

from tts_app.text.normalisation.numerals import as_count
from tts_app.text.normalisation.quantities import strip_zero_cents
from tts_app.text.normalisation.rule import (
    CURRENCY,
    CURRENCY_NAMES,
    DASH,
    NUMBER,
    Match,
    Result,
    after,
    before,
    rule,
    say,
)

_NAME_AFTER = re.compile("|".join(["块", "美金", "港币", "人民币", *CURRENCY_NAMES.values()]))
_POWERS = {"k": 3, "K": 3, "w": 4, "W": 4, "M": 6, "m": 6, "B": 9, "bn": 9}


def _currency_before(match: Match) -> Result:
    """$5, ¥3-5万 and $2k. The currency's name is said after the number."""
    words: list[str] = []
    for number in filter(None, (match["low"], match["high"])):
        if match["power"] and len(number) < 10:
            number = f"{Decimal(re.sub('[, ]', '', number)).scaleb(_POWERS[match['power']]):f}"
        words += ["到" if words else "", *as_count(strip_zero_cents(number))]
    name = CURRENCY_NAMES[match["symbol"]]
    if _NAME_AFTER.match(after(match)):
        name = ""
    elif name == "元" and "日元" in before(match)[-6:]:
        name = "日元"
    return say(match.span(), [*words, match["scale"], name])


def _currency_after(match: Match) -> Result:
    """The currency of 100USD or 5万€. Another rule has already read the number."""
    is_after_number = re.search("[0-9万亿千]$", before(match))
    return say(match.span(), [CURRENCY_NAMES[match["symbol"]]]) if is_after_number else None


CURRENCY_BEFORE_NUMBER = rule(
    rf"""(?<![A-Za-z]) (?P<symbol>{CURRENCY}) [ ]? (?P<low>{NUMBER}) (?:(?:{DASH}|到|至)(?P<high>{NUMBER}))?
         (?: (?P<power>{"|".join(_POWERS)})(?![A-Za-z])
           | (?P<scale>[多余]?(?:[十百千]?[万亿]{{1,2}}|千)|多(?!了)) )?""",
    _currency_before,
)
CURRENCY_AFTER_NUMBER = rule(rf"(?P<symbol>{CURRENCY})(?![A-Za-z])", _currency_after)
