"""Tells the user what had no reading."""

from collections.abc import Iterable, Iterator

from tts_app.core.errors import SkippedTextWarning, warn
from tts_app.core.plan import Plan

_MOST_NAMED = 20


def warning_of_skipped(plans: Iterable[Plan], *, at_end: bool = False) -> Iterator[Plan]:
    """Passes the Plans on, and warns of each skipped character once: as it is met, or all together `at_end`."""
    met: dict[str, None] = {}
    for plan in plans:
        new = [character for part in plan.skipped for character in part.text if character not in met]
        met |= dict.fromkeys(new)
        _warn(() if at_end else new)
        yield plan
    _warn(met if at_end else ())


def _warn(characters: Iterable[str]) -> None:
    if unread := "".join(characters):
        warn(SkippedTextWarning(f"skipped what has no reading: {named(unread)}", characters=unread))


def named(characters: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(characters))
    names = [c if c.isprintable() else f"U+{ord(c):04X}" for c in distinct[:_MOST_NAMED]]
    return " ".join(names) + (f" and {len(distinct) - len(names)} more" if len(distinct) > len(names) else "")
