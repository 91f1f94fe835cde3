"""Limits on what is opened, far above any real book, and the errors for passing them."""

from tts_app.core.errors import TTSError
from tts_app.core.script import LONGEST_TEXT

MEGABYTE = 1_000_000
LARGEST_FILE = 500 * MEGABYTE  # an EPUB or a docx may be mostly pictures
LARGEST_SOURCE = 100 * MEGABYTE  # a text file, or the parts of an archive that are read, unpacked
LONGEST_MARKDOWN = 5_000_000  # characters; its parser is the slowest
MOST_MEMBERS = 20_000
MOST_TAGS = 5_000_000
MOST_CUES = 200_000
DEEPEST = 200
DEEPEST_MARKDOWN = 50


def check_limit(amount: float, limit: int, what: str, source: str) -> None:
    if amount > limit:
        raise TTSError(f"{source} is too large (the limit is {limit:,} {what}): divide it into smaller files")


def check_size(size: int, limit: int, source: str, what: str = "MB") -> None:
    """Both are in bytes."""
    check_limit(size / MEGABYTE, limit // MEGABYTE, what, source)


def check_length(characters: int, source: str) -> None:
    check_limit(characters, LONGEST_TEXT, "characters", source)


def check_depth(depth: int, source: str, limit: int = DEEPEST) -> None:
    if depth > limit:
        raise too_deep(source, limit)


def too_deep(source: str, limit: int = DEEPEST) -> TTSError:
    return TTSError(f"{source} is nested too deeply (the limit is {limit} levels): save it as plain text")


def entities_refused(source: str) -> TTSError:
    return TTSError(f"{source} declares XML entities, which are never expanded: write their text in their place")
