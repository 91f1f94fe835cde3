"""Reads a user's file as bytes, and bytes as text."""

import codecs
import os
import re
from pathlib import Path

from tts_app.core.errors import TTSError, UnreadableTextWarning, quoted, reason, warn
from tts_app.core.files import PathLike, read_at_most
from tts_app.core.script import LONGEST_TEXT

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
            check_size(os.fstat(file.fileno()).st_size, MAX_FILE_BYTES, source)
            data = read_at_most(file, MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise TTSError(f"cannot read {source} ({reason(error)}): name a file that exists") from error
    check_size(len(data), MAX_FILE_BYTES, source)  # a pipe or a device has no size
    return data


def read_text(path: PathLike, encoding: str | None = None) -> str:
    return decode_text(read_bytes(path), quoted(path), encoding)


def decode_text(data: bytes, source: str, encoding: str | None = None) -> str:
    """A few damaged characters are left out with a warning, and many are an error."""
    refuse_binary(data, source)
    check_size(len(data), MAX_TEXT_BYTES, source, "MB of text")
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

    found = chardet.detect(data, max_bytes=MAX_TEXT_BYTES, include_encodings=_ENCODINGS, no_match_encoding="utf-8")
    encoding = found["encoding"]
    if encoding is None:
        raise TTSError(f"{source} holds binary data, not text: if it is text, {_REMEDY}")
    if found["confidence"] < _DOUBTFUL and not data.isascii():
        warn_unreadable(f"{source} was read as {encoding}, which is a doubtful guess: if it sounds wrong, {_REMEDY}")
    return encoding


def warn_unreadable(message: str) -> None:
    warn(UnreadableTextWarning(message))


# MERGED: Limits on what is opened, far above any real book, and the errors for passing them.
MEGABYTE = 1_000_000
MAX_FILE_BYTES = 500 * MEGABYTE  # an EPUB or a docx may be mostly pictures
MAX_TEXT_BYTES = 100 * MEGABYTE  # a text file, or the parts of an archive that are read, unpacked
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


# MERGED: Names the kinds of file that people try to open and we cannot read, by how they begin.
_OLE = b"\xd0\xcf\x11\xe0"
_RTF = r"(?:\xef\xbb\xbf)?\s*\{\\rtf"
_PICTURE = rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|BM....\0\0\0\0|....ftyp(?:hei|avif|mif1)"
_KINDS = (
    (rb"(?:\xef\xbb\xbf)?\s{0,8}%PDF-\d", "a PDF", "copy its text into a .txt file"),
    (_OLE, "an old Office file, such as a .doc or a .wps", "save it as .docx"),
    (_RTF.encode(), "an RTF file", "save it as .docx or .txt"),
    (
        rb"ITSF\x03|AT&TFORM|CAJ\0|KDH 2|bplist00",
        "a CHM, DjVu, CAJ or web archive file",
        "copy its text into a .txt file",
    ),
    (_PICTURE, "a picture", "give its words as text"),
    (rb"RIFF....(?:WAVE|AVI )|OggS\0|fLaC[\0\x80]|ID3[\2-\4]|\0...ftyp|\x1aE\xdf\xa3", "sound or video", "give a text"),
    (rb".{60}BOOKMOBI", "a Kindle book", "convert it to EPUB"),
    (rb"\x1f\x8b\x08|Rar!\x1a|7z\xbc\xaf|\xfd7zXZ|BZh\d1AY|PK\x03\x04", "a compressed archive", "unpack it first"),
)
# Text formats whose source is not what their reader sees: how each begins, and its suffixes.
_SOURCES = (
    (_RTF, (), "an RTF file"),
    (
        r"<(?:\?xml|(?:SAMI|tt|svg|FictionBook|w:wordDocument)\s*(?:>\s*<|xmlns))",
        (".ssml", ".xml", ".fb2"),
        "XML, but not SSML",
    ),
    (r"(?:[%\\].*\n\s*){0,50}?\\document(?:class|style)", (".tex",), "LaTeX"),
    (r"%!PS", (), "PostScript"),
    (r"\{\d+\}\{\d+\}", (), "MicroDVD subtitles"),
    (r'(?:\[\s*)?\{\s*"[^"\n]*"\s*:(?s:.*)[\]}]\s*$', (), "JSON"),
)


def refuse_source_code(text: str, source: str, suffix: str) -> None:
    for start, suffixes, kind in _SOURCES:
        if re.match(start, text.lstrip()) or (suffix in suffixes and text.lstrip()[0] in "<\\"):
            raise TTSError(f"{source} is {kind}, which cannot be read aloud: save its words as .docx or .txt")


def refuse_binary(data: bytes, source: str) -> None:
    if data.startswith(_OLE) and "EncryptedPackage".encode("utf-16-le") in data:
        raise password_protected(source)
    for signature, kind, remedy in _KINDS:
        if re.match(signature, data, re.DOTALL):
            raise TTSError(f"{source} is {kind}, which cannot be read aloud: {remedy}")


def password_protected(source: str) -> TTSError:
    return TTSError(f"{source} is protected by a password: save a copy without one")
