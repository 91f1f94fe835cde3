"""The speaking rate: syllables a second, pauses excluded."""

from numbers import Real

from tts_app.core.errors import TTSError

SLOWEST, FASTEST = 2.0, 20.0

Rate = float | str | None


def parse_rate(rate: Rate, own: float) -> float:
    """Syllables a second from a number, from a multiple of `own` such as "1.5x", or `own` from None."""
    if rate is None:
        return own
    remedy = f"give {SLOWEST:g} to {FASTEST:g} syllables a second, or a multiple such as 1.5x"
    written = rate.strip().lower() if isinstance(rate, str) else ""
    relative = written.endswith(("x", "×"))
    try:
        if isinstance(rate, bool) or not isinstance(rate, Real | str):
            raise ValueError
        value = float(written[:-1]) * own if relative else float(rate)
    except (ValueError, OverflowError):
        raise TTSError(f"the rate {rate!r} is not a number: {remedy}") from None
    if not SLOWEST <= value <= FASTEST:
        shown = f"{written} ({value:.3g} syllables a second)" if relative else f"{value:g}"
        raise TTSError(f"the rate {shown} is out of range: {remedy}")
    return value
