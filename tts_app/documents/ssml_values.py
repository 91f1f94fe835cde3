"""The values of SSML's attributes."""

import math
import re
from collections.abc import Callable, Mapping

from tts_app.core.script import LONGEST_PAUSE, Span, Style
from tts_app.documents.ssml_events import Fault, quoted
from tts_app.text.typed_pinyin import parse_pinyin

_STRENGTHS = {"none": 0.0, "x-weak": 0.1, "weak": 0.2, "medium": 0.4, "strong": 0.7, "x-strong": 1.2}
_RATES = {"x-slow": 0.5, "slow": 0.75, "medium": 1.0, "fast": 1.35, "x-fast": 1.75, "default": 1.0}
_PITCHES = {"x-low": -6.0, "low": -3.0, "medium": 0.0, "high": 3.0, "x-high": 6.0, "default": 0.0}
_VOLUMES = {"silent": -100.0, "x-soft": -12.0, "soft": -6.0, "medium": 0.0, "loud": 3.0, "x-loud": 6.0, "default": 0.0}
_ALPHABETS = ("py", "pinyin", "x-pinyin", "x-amazon-pinyin", "sapi")
_QUANTITY = re.compile(r"([+-]?)([0-9]{1,12}(?:\.[0-9]*+)?|\.[0-9]++) ?([a-z%]*+)")

Attributes = Mapping[str, str]


def required(element: str, attributes: Attributes, name: str) -> str:
    if name not in attributes:
        raise Fault(f"<{element}> has no {name}: give it one")
    return " ".join(attributes[name].split())


def _quantity(value: str) -> tuple[float, str, bool]:
    """The number, its unit, and whether it has a sign. What is no quantity is NaN, which lies in no range."""
    match = _QUANTITY.fullmatch(value.strip().lower())
    return (float(match[1] + match[2]), match[3], bool(match[1])) if match else (math.nan, "", False)


def break_seconds(attributes: Attributes) -> float:
    strength = attributes.get("strength", "medium").strip().lower()
    if strength not in _STRENGTHS:
        raise Fault(f"the strength {quoted(strength)} is unknown: give one of {', '.join(_STRENGTHS)}")
    if "time" not in attributes:
        return _STRENGTHS[strength]
    number, unit, _ = _quantity(attributes["time"])
    seconds = number / {"s": 1, "ms": 1000}.get(unit, math.nan) if number else 0.0
    if not 0 <= seconds <= LONGEST_PAUSE:
        raise Fault(
            f"the break time {quoted(attributes['time'])} cannot be used: "
            f"give 0 to {LONGEST_PAUSE:g} seconds, as in 500ms or 2s"
        )
    return seconds


def _rate(number: float, unit: str, signed: bool) -> float:
    if unit == "%":
        return signed + number / 100 if number else 1.0  # Azure's tools write 0% for no change
    return number if unit in ("", "x") and not signed else math.nan


def _pitch(number: float, unit: str, signed: bool) -> float:
    if unit == "%" and number > -100:
        return 12 * math.log2(1 + number / 100)
    # Hertz would need the voice's own pitch, and a Script is for any voice.
    return number if unit == "st" or number == 0 else math.nan


def _volume(number: float, unit: str, signed: bool) -> float:
    if unit in ("", "%") and (amplitude := signed + number / 100) >= 0:
        return 20 * math.log10(amplitude) if amplitude else _VOLUMES["silent"]
    return number if unit == "db" else math.nan


def prosody_totals(attributes: Attributes, outer: Style, span: Span) -> Style:
    """The Style in force inside a <prosody>. A number changes the `outer` one, and a name replaces it."""

    def total(name: str, names: Mapping[str, float], change: Callable[[float, str, bool], float]) -> float:
        value = attributes.get(name)
        if value is None:
            return getattr(outer, name)
        if value.strip().lower() in names:
            return names[value.strip().lower()]
        amount = change(*_quantity(value))
        result = outer.rate * amount if name == "rate" else getattr(outer, name) + amount
        least, most, remedy = _RANGES[name]
        if not least <= result <= most:
            raise Fault(
                f"the {name} {quoted(value)} cannot be used: give {remedy}, outer <prosody> included, "
                f"or one of {', '.join(names)}"
            )
        return result

    return Style(
        span, total("rate", _RATES, _rate), total("pitch", _PITCHES, _pitch), total("volume", _VOLUMES, _volume)
    )


_RANGES = {
    "rate": (0.1, 10.0, "10% to 1000%"),
    "pitch": (-12.0, 12.0, "-12st to +12st or -50% to +100%"),
    "volume": (-200.0, 24.0, "-200dB to +24dB"),
}


def phoneme_pinyin(attributes: Attributes) -> tuple[str, ...]:
    alphabet = attributes.get("alphabet", "pinyin").strip()
    if alphabet.lower() not in _ALPHABETS:
        raise Fault(f"the alphabet {quoted(alphabet)} is not read: give one of {', '.join(_ALPHABETS)}")
    written = required("phoneme", attributes, "ph")
    pinyin = parse_pinyin(re.sub(" (?=[0-5])", "", written))  # sapi writes "ni 3"
    if not pinyin:
        raise Fault(f"the ph {quoted(written)} is not pinyin with tones: write it as in ni3 hao3, nǐ hǎo or de5")
    return pinyin
