"""The speaking rate: syllables a second, pauses excluded."""

from numbers import Real

from tts_app.core.errors import TTSError

SLOWEST, FASTEST = 2.0, 20.0

Rate = float | str | None


def parse_rate(rate: Rate, own: float, slowest: float = SLOWEST) -> float:
    """Syllables a second from a number, from a multiple of `own` such as "1.5x", or `own` from None."""
    if rate is None:
        return own
    value, is_relative = split_rate(rate)
    found = value * own if is_relative else value
    if not slowest <= found <= FASTEST:
        shown = f"{value:g}x ({found:.3g} syllables a second)" if is_relative else f"{value:g}"
        raise TTSError(f"the rate {shown} is out of range: {_remedy(slowest)}")
    return found


def split_rate(rate: float | str) -> tuple[float, bool]:
    """Its number, and whether that is a multiple."""
    written = rate.strip().lower() if isinstance(rate, str) else ""
    is_relative = written.endswith(("x", "×"))
    try:
        if isinstance(rate, bool) or not isinstance(rate, Real | str):
            raise ValueError
        return float(written[:-1] if is_relative else rate), is_relative
    except (ValueError, OverflowError):
        raise TTSError(f"the rate {rate!r} is not a number: {_remedy(SLOWEST)}") from None


def parse_recording_rate(rate: Rate, own: float) -> float:
    """For a recording whose rate is `own`. However slow it is, it can be played at half speed."""
    return parse_rate(rate, own, min(SLOWEST, own / 2))


def clamp_rate(rate: float) -> float:
    return min(max(rate, SLOWEST), FASTEST)


def _remedy(slowest: float) -> str:
    return f"give {slowest:.3g} to {FASTEST:g} syllables a second, or a multiple such as 1.5x"
