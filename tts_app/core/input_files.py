"""Reads a user's file as bytes, and bytes as text, within limits that are far above any real book."""

import codecs
import os
import re
from pathlib import Path

from tts_app.core.errors import Message, TTSError, UnreadableTextWarning, quoted, warn
from tts_app.core.files import PathLike, read_at_most
from tts_app.core.script import LONGEST_TEXT

Source = str | Message  # how messages name an input: a quoted path, standard input, or a member of an archive

_MEGABYTE = 1_000_000
MAX_FILE_BYTES = 500 * _MEGABYTE  # an EPUB or a docx may be mostly pictures
MAX_TEXT_BYTES = 100 * _MEGABYTE  # a text file, or the members of an archive that are read, unpacked
MAX_TAGS = 5_000_000
MAX_DEPTH = 200  # of nested elements

_ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "gb18030", "big5hkscs")
_SUPERSETS = {"gb2312": "gb18030", "gbk": "gb18030", "big5": "cp950"}  # such files often use later additions
_MIN_CONFIDENCE = 0.025  # of chardet's guess; 30 characters of Chinese score higher
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")  # not ^Z or ESC, which turn up in some text files
_MAX_DAMAGED_SHARE = 0.02  # of the characters outside ASCII

RTF_SIGNATURE = r"(?:\xef\xbb\xbf)?\s*\{\\rtf"
_OLE = b"\xd0\xcf\x11\xe0"
_PICTURE = rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|BM....\0\0\0\0|....ftyp(?:hei|avif|mif1)"
_MEDIA = rb"RIFF....(?:WAVE|AVI )|OggS\0|fLaC[\0\x80]|ID3[\2-\4]|\0...ftyp|\x1aE\xdf\xa3"
_COMPRESSED = rb"\x1f\x8b\x08|Rar!\x1a|7z\xbc\xaf|\xfd7zXZ|BZh\d1AY|PK\x03\x04"
# Formats that people try to open and we cannot read: each one's signature, name and remedy.
_BINARY_FORMATS = (
    (rb"(?:\xef\xbb\xbf)?\s{0,8}%PDF-\d", Message("format-pdf"), Message("remedy-copy-text")),
    (_OLE, Message("format-old-office"), Message("remedy-save-as-docx")),
    (RTF_SIGNATURE.encode(), Message("format-rtf"), Message("remedy-save-as-docx-or-txt")),
    (rb"ITSF\x03|AT&TFORM|CAJ\0|KDH 2|bplist00", Message("format-chm-djvu-caj"), Message("remedy-copy-text")),
    (_PICTURE, Message("format-picture"), Message("remedy-type-words")),
    (_MEDIA, Message("format-sound-or-video"), Message("remedy-give-text")),
    (rb".{60}BOOKMOBI", Message("format-kindle"), Message("remedy-convert-to-epub")),
    (_COMPRESSED, Message("format-compressed"), Message("remedy-unpack")),
)


def read_text(path: PathLike, encoding: str | None = None) -> str:
    return decode_text(read_bytes(path), quoted(path), encoding)


def read_bytes(path: PathLike) -> bytes:
    source = quoted(path)
    try:
        with Path(path).open("rb") as file:
            check_size(os.fstat(file.fileno()).st_size, MAX_FILE_BYTES, source)
            data = read_at_most(file, MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise TTSError("file-unreadable", source=source, reason=error) from error
    check_size(len(data), MAX_FILE_BYTES, source)  # a pipe or a device has no size until it is read
    return data


def decode_text(data: bytes, source: Source, encoding: str | None = None) -> str:
    """Detects the encoding unless it is given. A few damaged characters are dropped with a warning; many are fatal."""
    refuse_binary(data, source)
    check_size(len(data), MAX_TEXT_BYTES, source, Message("limit-text-megabytes"))
    text = decode_with_replacement(data, source, encoding)
    if damaged := text.count("\ufffd"):
        outside_ascii = len(text) - len(text.encode("ascii", "ignore"))
        invalid = damaged - data.count("\ufffd".encode())  # the others were already U+FFFD in the file
        if invalid > max(_MAX_DAMAGED_SHARE * outside_ascii, 1) or invalid == outside_ascii:
            raise TTSError("encoding-invalid", source=source, encoding=encoding or Message("detectable-encodings"))
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        warn(UnreadableTextWarning("encoding-damaged-characters", source=source, count=damaged, line=line))
    return text.replace("\ufffd", "")


def decode_with_replacement(data: bytes, source: Source, encoding: str | None = None) -> str:
    """Puts U+FFFD for each control character and each byte that does not decode. Line ends become line feeds."""
    try:
        codec = codecs.lookup(_detect_encoding(data, source) if encoding is None else encoding).name
        text = data.decode(_SUPERSETS.get(codec, codec), "replace")
    except (LookupError, ValueError):
        raise TTSError("unknown-encoding", encoding=repr(encoding)) from None
    return _CONTROL.sub("\ufffd", re.sub("\r\n?", "\n", text.lstrip("\ufeff").rstrip("\0\x1a")))


def _detect_encoding(data: bytes, source: Source) -> str:
    import chardet  # slow to import

    found = chardet.detect(data, max_bytes=MAX_TEXT_BYTES, include_encodings=_ENCODINGS, no_match_encoding="utf-8")
    encoding = found["encoding"]
    if encoding is None:
        raise TTSError("encoding-binary-data", source=source)
    if found["confidence"] < _MIN_CONFIDENCE and not data.isascii():
        warn(UnreadableTextWarning("encoding-doubtful", source=source, encoding=encoding))
    return encoding


def refuse_binary(data: bytes, source: Source) -> None:
    """Raises an error that names the format, if it is a known one that is not text."""
    if data.startswith(_OLE) and "EncryptedPackage".encode("utf-16-le") in data:
        raise TTSError("file-has-password", source=source)
    for signature, name, remedy in _BINARY_FORMATS:
        if re.match(signature, data, re.DOTALL):
            raise TTSError("file-format-unsupported", source=source, format=name, remedy=remedy)


def check_limit(amount: float, limit: int, unit: Message, source: Source) -> None:
    if amount > limit:
        raise TTSError("file-too-large", source=source, limit=limit, unit=unit)


def check_size(size: int, limit: int, source: Source, unit: Message | None = None) -> None:
    """`size` and `limit` are in bytes. The message states the limit in megabytes."""
    check_limit(size / _MEGABYTE, limit // _MEGABYTE, unit or Message("limit-megabytes"), source)


def check_length(characters: int, source: Source) -> None:
    check_limit(characters, LONGEST_TEXT, Message("limit-characters"), source)


def check_depth(depth: int, source: Source, limit: int = MAX_DEPTH) -> None:
    if depth > limit:
        raise TTSError("file-nested-too-deeply", source=source, limit=limit)
