"""Names the kinds of file that people try to open and we cannot read, by how they begin."""

import re

from tts_app.core.errors import TTSError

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
