"""The file that a document came from."""

from dataclasses import dataclass
from pathlib import Path

from tts_app.markup.document_file import SUFFIX

_WITHOUT_ENCODING = (SUFFIX, ".docx")


@dataclass(frozen=True)
class Origin:
    path: Path
    stamp: str = ""  # of the file when it was last read or written
    encoding: str | None = None  # only if the user named it

    @property
    def is_own_format(self) -> bool:
        return self.path.suffix.lower() == SUFFIX

    @property
    def has_encoding(self) -> bool:
        return self.path.suffix.lower() not in _WITHOUT_ENCODING


def stamp_of(path: Path) -> str:
    """Changes when the file does, and is empty if there is no file."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return ""
    return f"{status.st_size}:{status.st_mtime_ns}"


def stored_position(value: object) -> int:
    return value if type(value) is int and value > 0 else 0


def stored_text(value: object) -> str:
    return value if isinstance(value, str) and "\0" not in value else ""
