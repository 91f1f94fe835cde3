"""The values of SSML's attributes."""

import math
import re
from collections.abc import Callable

from tts_app.core.script import LONGEST_PAUSE, Style
from tts_app.text.typed_pinyin import parse_pinyin

_STRENGTHS = {"none": 0.0, "x-weak": 0.1, "weak": 0.2, "medium": 0.4, "strong": 0.7, "x-strong": 1.2}
_RATES = {"x-slow": 0.5, "slow": 0.75, "medium": 1.0, "fast": 1.35, "x-fast": 1.75, "default": 1.0}
_PITCHES = {"x-low": -6.0, "low": -3.0, "medium": 0.0, "high": 3.0, "x-high": 6.0, "default": 0.0}
_VOLUMES = {"silent": -100.0, "x-soft": -12.0, "soft": -6.0, "medium": 0.0, "loud": 3.0, "x-loud": 6.0, "default": 0.0}
_PINYIN = re.compile("(?i)py|.*pinyin|.*sapi")
_QUANTITY = re.compile(r"([+-]?)([0-9]{1,12}(?:\.[0-9]*+)?|\.[0-9]++) ?([a-z%]*+)")
# These ask for nothing that could be heard in our one voice.
_IDLE = re.compile("xml.*|xsi:.*|version|name|gender|level|mark|content|detail|lang")


class Attributes:
    """An element's. It remembers which have been used, so that the others can be named."""

    def __init__(self, written: dict[str, str], is_azure: bool) -> None:
        self.written = {name: " ".join(value.rstrip("\\").split()) for name, value in written.items()}
        self._left = dict(self.written)
        self._is_azure = is_azure

    def take(self, *names: str) -> str:
        """The first of these that has a value."""
        return next(filter(None, [self._left.pop(name, "") for name in names]), "")

    def unused(self) -> str:
        left = (name for name in self._left if not _IDLE.fullmatch(name))
        return "".join(f" {name[:40]}={self._left[name][:40]!r}" for name in left)

    def break_seconds(self) -> float:
        strength = self._number(("strength",), _STRENGTHS, lambda *_: math.nan, (0, 0), _STRENGTHS["medium"])
        return self._number(("time", "value"), {}, _seconds, (0, LONGEST_PAUSE), strength)

    def style(self, outer: Style) -> Style:
        """What is in force inside a <prosody>. A number changes the `outer` Style, and a name replaces it."""
        return Style(
            outer.span,
            self._number(("rate", "speed"), _RATES, lambda *each: outer.rate * _rate(*each), (0.1, 10), outer.rate),
            self._number(("pitch",), _PITCHES, lambda *each: outer.pitch + _pitch(*each), (-12, 12), outer.pitch),
            self._number(("volume",), _VOLUMES, lambda *each: outer.volume + _volume(*each), (-200, 24), outer.volume),
        )

    def pinyin(self) -> tuple[str, ...] | None:
        written = self.written.get("ph") or self.written.get("py", "")
        pinyin = parse_pinyin(re.sub(" (?=[0-5])", "", written))  # sapi writes "ni 3"
        if not (pinyin and _PINYIN.fullmatch(self.written.get("alphabet", "py"))):
            return None
        self.take("alphabet", "ph", "py")
        return pinyin

    def _number(
        self, names: tuple[str, ...], named: dict[str, float], convert: Callable[[float, str, bool], float],
        limits: tuple[float, float], otherwise: float,
    ) -> float:  # fmt: skip
        """`convert` is given the number, its unit, and whether it is relative. Azure's percentages all are."""
        name = next((name for name in names if name in self.written), "")
        value = self.written.get(name, "").lower()
        match = _QUANTITY.fullmatch(value)
        if match:
            number = convert(float(match[1] + match[2]), match[3], bool(match[1]) or (self._is_azure and "%" in value))
        if value not in named and not (match and limits[0] <= number <= limits[1]):
            return otherwise
        self.take(name)
        return number if match else named[value]


def _seconds(number: float, unit: str, is_relative: bool) -> float:
    return number / {"s": 1, "ms": 1000, "": 1000}.get(unit, math.nan)


def _rate(number: float, unit: str, is_relative: bool) -> float:
    if unit == "%":
        return is_relative + number / 100 if number else 1.0  # Azure's tools write 0% for no change
    return number if unit in ("", "x") and not is_relative else math.nan


def _pitch(number: float, unit: str, is_relative: bool) -> float:
    if unit == "%" and number > -100:
        return 12 * math.log2(1 + number / 100)
    # Hertz would need the voice's own pitch, and a Script is for any voice.
    return number if unit == "st" or number == 0 else math.nan


def _volume(number: float, unit: str, is_relative: bool) -> float:
    is_factor = not (unit or is_relative) and number <= 2  # as some services write it; 2 out of 100 could not be heard
    if unit in ("", "%") and (amplitude := number if is_factor else is_relative + number / 100) >= 0:
        return 20 * math.log10(amplitude) if amplitude else _VOLUMES["silent"]
    return number if unit == "db" else math.nan
