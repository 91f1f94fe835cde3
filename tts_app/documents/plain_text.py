"""Reads a user's text file."""

import codecs
import re
from pathlib import Path

from tts_app.core.errors import TTSError, reason

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")  # no text file has these; ^Z and Escape turn up in some


def decode_text(data: bytes, source: str) -> str:
    """UTF-8, or any Unicode with a byte-order mark. Lines come out ending in a line feed."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    text = data.decode(encoding, "replace")
    if _CONTROL.search(text):
        raise TTSError(f"{source} holds binary data, not text: give plain text saved as UTF-8")
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        raise TTSError(f"{source} is binary, or text in an unknown encoding: save it as UTF-8 text") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: Path) -> str:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise TTSError(f"cannot read {str(path)!r} ({reason(error)}): name a text file that exists") from error
    return decode_text(data, repr(str(path)))
