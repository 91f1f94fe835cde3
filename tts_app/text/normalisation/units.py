"""The names of units, from `lexicon/units.txt`."""

import re

from tts_app.text.lexicon import rows


def _forms(symbol: str) -> list[str]:
    """m² is also typed m2 and m^2."""
    return [symbol, *(symbol.replace("²", f"{hat}2").replace("³", f"{hat}3") for hat in ("", "^"))]


NAMES = {form: name.split("+") for name, *symbols in rows("units.txt") for symbol in symbols for form in _forms(symbol)}
# 3m5 and 2g3 are codes, and 5mx is not five metres; but 3mx4m is a size.
UNIT = re.compile(
    f"(?:{'|'.join(map(re.escape, sorted(NAMES, key=len, reverse=True)))})"
    "(?:(?<![A-Za-z0-9])|(?![A-Za-z0-9])|(?=x[0-9])|(?<=[hn])(?=[0-9]{1,2}(?:min|s)))"
)
