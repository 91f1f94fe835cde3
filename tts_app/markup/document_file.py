"""The .tts file: a Document as versioned JSON."""

import json
import re
from dataclasses import asdict, replace
from typing import Any

from tts_app.core.errors import TTSError, reason
from tts_app.core.ranges import check_span, within
from tts_app.core.rate import parse_rate
from tts_app.core.script import Chapter, Cue, Edit, Mark, Reading
from tts_app.formats.read.limits import check_length
from tts_app.markup.document import MOST_SEMITONES, Document

SUFFIX = ".tts"
FORMAT = 1

_TYPE = "tts-app document"
_SIGNATURE = re.compile(rb'(?:\xef\xbb\xbf)?\s*\{\s*"type"\s*:\s*"' + _TYPE.encode())
_KINDS: dict[type[Mark], str] = {Chapter: "chapter", Cue: "cue", Reading: "reading", Edit: "edit"}
_KEYS = ("type", "format", "rate", "pitch", "voice", "text", "marks")
_LATEST_CUE = 1e9  # seconds


def is_document_file(data: bytes) -> bool:
    return bool(_SIGNATURE.match(data, 0, 200))


def encode_document(document: Document) -> bytes:
    """UTF-8. Whatever it writes, `decode_document` reads."""
    _check_delivery(document)
    marks = [{"kind": _KINDS[type(mark)], **asdict(mark)} for mark in document.marks]
    delivery = {"rate": document.rate, "pitch": document.pitch, "voice": document.voice}
    whole = {"type": _TYPE, "format": FORMAT, **delivery, "text": document.text, "marks": marks}
    whole |= dict[str, Any](document._unknown)
    return (json.dumps(whole, ensure_ascii=False, default=float) + "\n").encode(errors="backslashreplace")


def decode_document(data: bytes, source: str) -> Document:
    """`source` names the file in messages."""
    try:
        whole = json.loads(data)
        if not isinstance(whole, dict) or whole.get("type") != _TYPE or type(whole.get("format")) is not int:
            raise ValueError("it is not a document of tts-app's")
        document = _document(whole) if whole["format"] == FORMAT else None
    except (ValueError, TypeError, KeyError, RecursionError, TTSError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else reason(error).partition(": ")[0]
        raise TTSError(f"{source} is damaged ({cause}): open a copy, or take its text out with an editor") from error
    if document is None:
        raise TTSError(f"{source} has format {whole['format']}, and this release reads {FORMAT}: upgrade tts-app")
    check_length(len(document.text), source)
    return document


def _document(whole: dict[str, Any]) -> Document:
    plain = Document(whole["text"], whole["rate"], whole["pitch"], whole["voice"])
    _check_delivery(plain)
    if not isinstance(whole["marks"], list):
        raise ValueError("its marks are not a list")
    marks = tuple(mark for entry in whole["marks"] for mark in _marks(entry, plain))
    return replace(plain, marks=marks, _unknown=tuple(item for item in whole.items() if item[0] not in _KEYS))


def _marks(entry: Any, plain: Document) -> tuple[Mark, ...]:
    """Edits pass the checks that a caller's do."""
    if not isinstance(entry, dict):
        raise ValueError("a mark is not an object")
    kind, span = entry["kind"], check_span(entry["span"], plain.text)
    if kind == "edit":
        return plain.edited(span, entry["part"], **{name: entry[name] for name in ("pitch", "length", "pause")}).marks
    if kind == "reading":
        return plain.with_reading(span, " ".join(entry["pinyin"])).marks
    if kind == "chapter" and isinstance(entry["title"], str):
        return (Chapter(span, entry["title"]),)
    if kind == "cue" and within(entry["start"], 0, _LATEST_CUE) and within(entry["end"], 0, _LATEST_CUE):
        return (Cue(span, entry["start"], entry["end"]),)
    raise ValueError(f"a mark of the kind {str(kind)[:20]!r} cannot be read")


def _check_delivery(document: Document) -> None:
    if isinstance(document.rate, str):
        raise TTSError(f"a document cannot keep the rate {document.rate[:20]!r}: give syllables a second, or None")
    parse_rate(document.rate, 0)
    if not within(document.pitch, -MOST_SEMITONES, MOST_SEMITONES):
        raise TTSError(f"the pitch is out of range: give {-MOST_SEMITONES:g} to {MOST_SEMITONES:g} semitones")
    if not isinstance(document.voice, str | None):
        raise TTSError("the voice is not a name: give a str, or None")
