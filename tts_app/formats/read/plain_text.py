"""Reads a user's file as bytes, and bytes as text."""

import codecs
import os
import re
from pathlib import Path

from tts_app.core.errors import TTSError, UnreadableTextWarning, quoted, reason, warn
from tts_app.core.files import PathLike, read_at_most
from tts_app.formats.read.limits import LARGEST_FILE, LARGEST_SOURCE, check_size
from tts_app.formats.read.signatures import refuse_binary

_ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "gb18030", "big5hkscs")
_SUPERSETS = {"gb2312": "gb18030", "gbk": "gb18030", "big5": "cp950"}  # files so named use the later additions
_DOUBTFUL = 0.025  # chardet's confidence; 30 characters of Chinese get more
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")  # ^Z and escapes turn up in some text files
_REMEDY = "name its encoding with --encoding, or save it as UTF-8"
_MOST_DAMAGED = 0.02  # of the characters outside ASCII


def read_bytes(path: PathLike) -> bytes:
    source = quoted(path)
    try:
        with Path(path).open("rb") as file:
            check_size(os.fstat(file.fileno()).st_size, LARGEST_FILE, source)
            data = read_at_most(file, LARGEST_FILE + 1)
    except (OSError, ValueError) as error:
        raise TTSError(f"cannot read {source} ({reason(error)}): name a file that exists") from error
    check_size(len(data), LARGEST_FILE, source)  # a pipe or a device has no size
    return data


def read_text(path: PathLike, encoding: str | None = None) -> str:
    return decode_text(read_bytes(path), quoted(path), encoding)


def decode_text(data: bytes, source: str, encoding: str | None = None) -> str:
    """A few damaged characters are left out with a warning, and many are an error."""
    refuse_binary(data, source)
    check_size(len(data), LARGEST_SOURCE, source, "MB of text")
    text = decode_with_damage(data, source, encoding)
    if damaged := text.count("\ufffd"):
        outside_ascii = len(text) - len(text.encode("ascii", "ignore"))
        invalid = damaged - data.count("\ufffd".encode())  # the others were saved so
        if invalid > max(_MOST_DAMAGED * outside_ascii, 1) or invalid == outside_ascii:
            raise TTSError(f"{source} is not valid text in {encoding or 'UTF-8, UTF-16, GB18030 or Big5'}: {_REMEDY}")
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        warn_unreadable(f"{source} has damaged characters ({damaged}, from line {line}): mend them, or try --encoding")
    return text.replace("\ufffd", "")


def decode_with_damage(data: bytes, source: str, encoding: str | None = None) -> str:
    """With U+FFFD for each control character and each byte that does not decode. Lines end in a line feed."""
    try:
        codec = codecs.lookup(_detected(data, source) if encoding is None else encoding).name
        text = data.decode(_SUPERSETS.get(codec, codec), "replace")
    except (LookupError, ValueError):
        raise TTSError(f"unknown encoding {encoding!r}: give one such as utf-8, utf-16, gb18030 or big5") from None
    return _CONTROL.sub("\ufffd", re.sub("\r\n?", "\n", text.lstrip("\ufeff").rstrip("\0\x1a")))


def _detected(data: bytes, source: str) -> str:
    import chardet  # slow to import

    found = chardet.detect(data, max_bytes=LARGEST_SOURCE, include_encodings=_ENCODINGS, no_match_encoding="utf-8")
    encoding = found["encoding"]
    if encoding is None:
        raise TTSError(f"{source} holds binary data, not text: if it is text, {_REMEDY}")
    if found["confidence"] < _DOUBTFUL and not data.isascii():
        warn_unreadable(f"{source} was read as {encoding}, which is a doubtful guess: if it sounds wrong, {_REMEDY}")
    return encoding


def warn_unreadable(message: str) -> None:
    warn(UnreadableTextWarning(message))
