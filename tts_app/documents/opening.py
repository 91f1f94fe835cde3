"""Opens a user's document as a Script."""

from pathlib import Path

from tts_app.core.files import PathLike
from tts_app.core.script import Script
from tts_app.documents.plain_text import decode_text, read_text

SUFFIXES = (".txt",)


def read_document(path: PathLike, encoding: str | None = None) -> Script:
    return Script(read_text(Path(path)))


def decode_document(data: bytes, source: str, encoding: str | None = None) -> Script:
    return Script(decode_text(data, source))
