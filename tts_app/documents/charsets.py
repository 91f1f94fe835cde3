"""Chooses the encoding of some bytes, and decodes them."""

import codecs
import re
from typing import NamedTuple

from tts_app.core.errors import TTSError
from tts_app.documents.garbling import garbled_at, likelihoods

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
    "\ufeff".encode("gb18030"): "gb18030",
}
# Files labelled with the older names use the later additions freely.
_SUPERSETS = {"gb2312": "gb18030", "gbk": "gb18030", "big5": "cp950", "iso8859-1": "cp1252", "utf-8-sig": "utf-8"}
_NOT_CHARSETS = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined")
# With the logarithm of how often each is met.
_CANDIDATES = {"utf-8": 3.0, "gb18030": 0.0, "cp950": -1.0, "utf-16-le": -4.0, "utf-16-be": -5.0}
# An even number of bytes is left out, which keeps UTF-16 in step.
_LONG_ASCII = re.compile(rb"(?<=[\t\n\r -~]{4})(?:[\t\n\r -~]{2}){4,}+")
_ORDINARY = re.compile(r"(?:[A-Z]?[a-z]++|[A-Z]++(?![a-z])|[0-9 \r\n,.:!?%-]|[\u3000-\u9fff\uff00-\uff5e])*+")
_DECLARED = re.compile(rb"""<(?:\?xml\s[^<>]{0,80}?encoding|meta\s[^<>]{0,200}?charset)\s*=\s*["']?([\w-]+)""", re.I)
_SHORT, _SAMPLE = 24, 800  # bytes
_SURE_MARGIN = 3.0
# Chinese text scores about -6 a character, and a wrong decoding below -10.
_SURE_MEAN, _WRONG_MEAN = -9.0, -11.0
_MOST_MENDED = 100_000
_MEND = "tts_app.mend"


class Guess(NamedTuple):
    encoding: str | None
    is_sure: bool


def encoding_of(data: bytes) -> Guess:
    """A file that was saved again often keeps its old declaration, so that is believed only if the result is clean."""
    if marked := marked_encoding(data):
        return Guess(marked, True)
    if is_plainly_utf8(data):
        return Guess("utf-8", True)
    if declared := _DECLARED.search(data, 0, 8192):
        try:
            codec = codec_named(declared[1].decode(), data)
        except TTSError:
            return guess(data)
        text = decode(data, codec)
        if declared[0].decode("latin-1") in text and "\ufffd" not in text and garbled_at(text) is None:
            guessed = guess(data)
            return guessed if guessed.is_sure and codec in ("gb18030", "cp950") else Guess(codec, True)
    return guess(data)


def codec_named(name: str, data: bytes) -> str:
    """The codec to use on `data` for a name that the user or the file gave."""
    try:
        codec = codecs.lookup(name.strip().lower().removeprefix("x-").replace("windows-", "cp")).name
        if codec in _NOT_CHARSETS:
            raise LookupError(name)
        b"text".decode(codec, "replace")
    except (LookupError, ValueError):
        raise TTSError(f"unknown encoding {name!r}: give one such as utf-8, utf-16, gb18030 or big5") from None
    if codec in ("utf-16", "utf-32"):
        orders = (f"{codec}-le", f"{codec}-be")
        marked = marked_encoding(data)
        return marked if marked and marked in orders else max(orders, key=lambda order: _score(data[:_SAMPLE], order))
    return _SUPERSETS.get(codec, codec)


def marked_encoding(data: bytes) -> str | None:
    return next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)


def is_plainly_utf8(data: bytes) -> bool:
    """A few characters of another encoding may be valid UTF-8 by chance, as 茅台 is in GB18030 and 你好 in UTF-16."""
    try:
        text = data.decode()
    except UnicodeDecodeError:
        return False
    if re.search("[\x00-\x08\x0e-\x19\x1c-\x1f]", text[:_SAMPLE]):
        return False
    if len(data) <= _SHORT and len(data) % 2 == 0 and not _ORDINARY.fullmatch(text):
        return False
    is_long = len(data) - len(text) > 16
    return is_long or bool(re.search("[\u4e00-\u9fff]", text) or not re.search("[\x80-\u07ff]", text))


def guess(data: bytes) -> Guess:
    """Decodes a sample each way, and takes the way that gives the likeliest Chinese."""
    sample = _sample(data)
    scores = {name: prior + _score(sample, name) for name, prior in _CANDIDATES.items()}
    best, second = sorted(scores, key=scores.__getitem__, reverse=True)[:2]
    text = _decode_sample(sample, best)
    if best == "utf-8" and "\ufffd" not in text:
        return Guess(best, True)
    wide = [score for score, character in zip(likelihoods(text), text, strict=True) if not character.isascii()]
    mean = sum(wide) / len(wide) if wide else 0
    if mean < _WRONG_MEAN and len(wide) > 4 and best != "utf-8":
        return Guess(None, False)
    return Guess(best, best == "utf-8" or (mean > _SURE_MEAN and scores[best] - scores[second] > _SURE_MARGIN))


def better_encoding(data: bytes, codec: str) -> str | None:
    """An encoding that surely suits the bytes, if the one that was named gives far less likely text."""
    if marked := marked_encoding(data):
        return marked if marked != codec else None
    if data.isascii() and not codec.startswith(("utf-16", "utf-32")):
        return None
    found, is_sure = guess(data)
    sample = _sample(data)
    return found if found and is_sure and _score(sample, found) > _score(sample, codec) + 3 * _SURE_MARGIN else None


def _sample(data: bytes) -> bytes:
    """The first bytes that can tell encodings apart."""
    if len(data) <= _SHORT:
        return data
    first = re.search(rb"[^\t\n\r -~]", data)
    start = max(first.start() - 8, 0) // 2 * 2 if first else 0
    return _LONG_ASCII.sub(b"", data[start : start + 500 * _SAMPLE])[:_SAMPLE]


def _decode_sample(sample: bytes, codec: str) -> str:
    return codecs.getincrementaldecoder(codec)(_MEND).decode(sample, len(sample) < _SAMPLE)


def _score(sample: bytes, codec: str) -> float:
    return sum(likelihoods(_decode_sample(sample, codec)))


def decode(data: bytes, codec: str) -> str:
    """With U+FFFD for bytes that the encoding lacks."""
    text = data.decode(codec, "replace")
    if 0 < text.count("\ufffd") < _MOST_MENDED:
        text = data.decode(codec, _MEND)
    return text.lstrip("\ufeff")


def _mend(error: UnicodeError) -> tuple[str, int]:
    """Reads Windows' euro sign in GB18030, and Hong Kong's characters in Big5."""
    assert isinstance(error, UnicodeDecodeError)
    pair = bytes(error.object[error.start : error.start + 2])
    if error.encoding == "gb18030" and pair[0] == 0x80:
        return "€", error.start + 1
    if error.encoding == "cp950" and "\ufffd" not in (character := pair.decode("big5hkscs", "replace")):
        return character, error.start + 2
    return "\ufffd", error.end


codecs.register_error(_MEND, _mend)
