"""A length of time as people type it: 90, 1:30 or 1:02:03.5."""

import re
import unicodedata

_LENGTH = re.compile(r"(?:(?:([0-9]{1,4}):)?([0-9]{1,5}):)?([0-9]{1,7}(?:[.,][0-9]+)?)")


def parse_length(typed: str) -> float | None:
    """Seconds. An input method's full-width digits and colons count too."""
    match = _LENGTH.fullmatch(unicodedata.normalize("NFKC", typed).strip())
    if not match:
        return None
    hours, minutes, seconds = (float(part.replace(",", ".")) for part in match.groups("0"))
    return round(3600 * hours + 60 * minutes + seconds, 3)


def written_length(seconds: float) -> str:
    minutes, milliseconds = divmod(round(seconds * 1000), 60_000)
    rest = f"{milliseconds / 1000:06.3f}".rstrip("0").rstrip(".")
    return f"{minutes // 60}:{minutes % 60:02}:{rest}" if minutes >= 60 else f"{minutes}:{rest}"
