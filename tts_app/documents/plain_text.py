"""Reads a user's file as text, and says so when the text may be garbled."""

import os
import re
import warnings
from pathlib import Path

from tts_app.core.errors import TTSError, UnreadableTextWarning, reason
from tts_app.core.files import PathLike
from tts_app.documents import charsets
from tts_app.documents.garbling import garbled_at
from tts_app.documents.limits import LARGEST_FILE, LARGEST_SOURCE, check_size
from tts_app.documents.signatures import refuse_binary

_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]|\x1b\$")  # ^Z and other escapes turn up in some text files
_INVISIBLE = re.compile("[\xad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")
_REMEDY = "name its encoding with --encoding, or save it as UTF-8"
_MOST_DAMAGED = 0.02  # of the characters outside ASCII


def read_bytes(path: PathLike) -> bytes:
    source = repr(os.fspath(path))
    try:
        with Path(path).open("rb") as file:
            check_size(os.fstat(file.fileno()).st_size, LARGEST_FILE, source)
            return file.read(LARGEST_FILE + 1)  # a pipe or a device has no size
    except (OSError, ValueError) as error:
        raise TTSError(f"cannot read {source} ({reason(error)}): name a file that exists") from error


def read_text(path: PathLike, encoding: str | None = None) -> str:
    return decode_text(read_bytes(path), repr(os.fspath(path)), encoding)


def decode_text(data: bytes, source: str, encoding: str | None = None) -> str:
    """Lines come out ending in a line feed."""
    refuse_binary(data, source)
    check_size(len(data), LARGEST_SOURCE, source, "MB of text")
    codec, is_sure = charsets.encoding_of(data) if encoding is None else (charsets.codec_named(encoding, data), True)
    text = charsets.decode(data, codec or "latin-1").rstrip("\0\x1a").replace("\r\n", "\n").replace("\r", "\n")
    text, controls = _CONTROL.subn("\ufffd", text)
    is_stray = is_sure and (controls <= _MOST_DAMAGED * len(text) or (controls <= 2 and not data.isascii()))
    if controls and not is_stray and encoding is None:
        raise TTSError(f"{source} holds binary data, not text: if it is text, {_REMEDY}")
    if codec is None:
        raise TTSError(f"{source} is not Chinese text in UTF-8, UTF-16, GB18030 or Big5: {_REMEDY}")
    name = _name(codec)
    better = charsets.better_encoding(data, codec) if encoding else None
    remedy = f"it looks like {_name(better)}, so leave out --encoding" if better else _REMEDY
    damaged = text.count("\ufffd")
    is_cut = damaged == 1 and text.endswith("\ufffd") and (len(text) > 4 or is_sure)
    invalid = damaged - controls * (is_stray and not better)
    if invalid > is_cut and invalid > _MOST_DAMAGED * (len(text) - len(text.encode("ascii", "ignore"))):
        was_saved_so = data.count("\ufffd".encode(codec, "ignore") or b"\xff\xfe\xfd") >= invalid
        if not was_saved_so:
            raise TTSError(f"{source} is not valid {name} text: {remedy}")
    if better:
        warn(f"{source} is probably garbled as {name}: {remedy}")
    elif not is_sure:
        warn(f"{source} was read as {name}, which is a doubtful guess: if it sounds wrong, {remedy}")
    elif is_cut:
        warn(f"{source} ends in the middle of a character: check that it is whole, or name another --encoding")
    elif "\ufffd" in text:
        where = _line(text, text.index("\ufffd"))
        warn(f"{source} has damaged characters as {name} ({damaged}, from line {where}): mend them, or try --encoding")
    elif (place := garbled_at(text)) is not None:
        warn(f"{source} looks garbled from line {_line(text, place)}: open the original, with --encoding if need be")
    return text.replace("\ufffd", "")


def visible(text: str) -> str:
    """Without zero-width spaces, soft hyphens and marks of direction, and with plain spaces for no-break ones."""
    return _INVISIBLE.sub("", text).replace("\xa0", " ")


def warn(message: str) -> None:
    warnings.warn(message, UnreadableTextWarning, stacklevel=3)


def _name(codec: str) -> str:
    return "Big5" if codec == "cp950" else codec.upper()


def _line(text: str, place: int) -> int:
    return text.count("\n", 0, place) + 1
