"""The normalisation rules, in the order that they are tried. A specific rule goes above a more general one."""

from tts_app.text.normalisation import (
    codes_and_addresses,
    dashes,
    dates_and_times,
    formulas,
    ordinals,
    quantities,
    separators,
    symbols,
)
from tts_app.text.normalisation.rule import Rule

RULES: tuple[Rule, ...] = (
    codes_and_addresses.ADDRESS,
    codes_and_addresses.SOURCE_FILE,
    codes_and_addresses.PHONE,
    ordinals.DOCUMENT_YEAR,
    ordinals.LIST_NUMBER,
    *symbols.REFERENCES_AND_BLANKS,
    *formulas.BEFORE_NUMBERS,
    dates_and_times.DECADE,
    codes_and_addresses.PORT,
    dates_and_times.TIME,
    *separators.SEPARATED,
    *ordinals.ORDINALS,
    quantities.CURRENCY_BEFORE_NUMBER,
    quantities.ANGLE,
    codes_and_addresses.TWO_AS_TO,
    *codes_and_addresses.DIGITS,
    quantities.AMOUNT,
    quantities.CURRENCY_AFTER_NUMBER,
    quantities.PER,
    *formulas.SCRIPTS,
    *formulas.OPERATORS,
    quantities.LONE_UNIT,
    dashes.DASH_RULE,
    *symbols.SIGNS,
)
