"""The speaking rate: syllables a second, pauses excluded."""

from numbers import Real

from tts_app.core.errors import Message, TTSError

SLOWEST, FASTEST = 2.0, 32.0
SLOWEST_WORDS = 1.0  # with the option `words`: isolated words are slow already, and a learner may want them slower
FASTEST_ON_SLIDER = 20.0  # the window's; few people can follow anything faster

Rate = float | str | None


def parse_rate(rate: Rate, own: float, slowest: float = SLOWEST) -> float:
    """Syllables a second from a number, from a multiple of `own` such as "1.5x", or `own` from None."""
    if rate is None:
        return own
    value, is_relative = split_rate(rate, slowest)
    found = value * own if is_relative else value
    if not slowest <= found <= FASTEST:
        shown = Message("rate-multiple", multiple=value, rate=found) if is_relative else f"{value:g}"
        raise TTSError("rate-out-of-range", rate=shown, slowest=slowest, fastest=FASTEST)
    return found


def split_rate(rate: float | str, slowest: float = SLOWEST) -> tuple[float, bool]:
    """The number in a rate, and whether it is a multiple, as in "1.5x". `slowest` is only for the message."""
    written = rate.strip().lower() if isinstance(rate, str) else ""
    is_relative = written.endswith(("x", "×"))
    try:
        if isinstance(rate, bool) or not isinstance(rate, Real | str):
            raise ValueError
        return float(written[:-1] if is_relative else rate), is_relative
    except (ValueError, OverflowError):
        raise TTSError("rate-not-a-number", rate=repr(rate), slowest=slowest, fastest=FASTEST) from None


def parse_recording_rate(rate: Rate, own: float) -> float:
    """`parse_rate` for a recording whose rate is `own`. However slow that is, half of it is allowed."""
    return parse_rate(rate, own, min(SLOWEST, own / 2))


def clamp_rate(rate: float) -> float:
    return min(max(rate, SLOWEST), FASTEST)
