"""The kinds of notation in the order that they are tried: a narrower one goes above a wider one."""

from tts_app.text.notation import addresses, amounts, codes, dashes, dates, money, ordinals, ratios, symbols, times
from tts_app.text.notation.words import Rule

RULES: tuple[Rule, ...] = (
    addresses.ADDRESS,
    ordinals.LIST_NUMBER,
    codes.PHONE,
    *dates.RULES,
    codes.DOTTED,
    codes.PORT,
    times.TIME,
    ratios.RATIO,
    codes.DASHED,
    ratios.DASHED_SCORE,
    *ratios.FRACTIONS,
    *ordinals.RULES,
    money.SUM,
    amounts.ANGLE,
    codes.TO,
    codes.CODE,
    amounts.AMOUNT,
    money.CURRENCY,
    amounts.PER,
    amounts.LONE_UNIT,
    dashes.RULE,
    *symbols.RULES,
)
