"""The Document: a text with its rate, pitch and voice, and the edits that are anchored to it."""

import json
import re
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from tts_app.core.errors import TTSError, reason
from tts_app.core.files import PathLike, atomic_file, protecting
from tts_app.core.input_files import check_length
from tts_app.core.ranges import check_span, within
from tts_app.core.rate import parse_rate
from tts_app.core.script import Chapter, Cue, Edit, Mark, Reading, Script, Span, overlap

MAX_SEMITONES = 12.0
LENGTH_RANGE = (0.25, 4.0)  # factors
MAX_PAUSE_SYLLABLES = 40.0


@dataclass(frozen=True)
class Document:
    """It never changes: each method returns a new one. Spans count the characters of `text`, as Python does."""

    text: str = ""
    rate: float | None = None  # None is the voice's own
    pitch: float = 0.0  # semitones
    voice: str | None = None
    marks: tuple[Mark, ...] = field(default=(), repr=False)  # the edits, and the chapters or cues of its source
    _unknown: tuple[tuple[str, object], ...] = field(default=(), repr=False, compare=False)  # its file's other keys
    file: Path | None = field(default=None, repr=False, compare=False)  # that it was read from
    lost_chapters: tuple[str, ...] = field(default=(), repr=False, compare=False)  # the titles of its unread ones

    def __post_init__(self) -> None:
        _check_text(self.text)

    @property
    def chapters(self) -> list[Chapter]:
        return script_of(self).marked(Chapter)

    @property
    def has_cues(self) -> bool:
        """Whether it came from subtitles, and keeps their times."""
        return any(isinstance(mark, Cue) for mark in self.marks)

    @property
    def edited_spans(self) -> list[Span]:
        return sorted({mark.span for mark in self.marks if _is_edit(mark)})

    def replaced(self, span: Span, text: str) -> "Document":
        """With `text` in place of the span. Edits move with their characters, and go when those do."""
        start, end = check_span(span, self.text)
        _check_text(text)
        marks = (_moved(mark, start, end, len(text)) for mark in self.marks)
        return replace(self, text=self.text[:start] + text + self.text[end:], marks=tuple(filter(None, marks)))

    def with_reading(self, span: Span, pinyin: str | None) -> "Document":
        """Reads the span as `pinyin`, such as "hang2" or "yín háng". None gives it back to the dictionaries."""
        from tts_app.text.typed_pinyin import required_pinyin

        span = self._filled(span)
        added = [] if pinyin is None else [Reading(span, required_pinyin(pinyin))]
        return self._changed(lambda mark: isinstance(mark, Reading) and overlap(mark.span, span), added)

    def edit_of(self, span: Span, part: int = 0) -> Edit:
        """What has been changed about the syllable that has this `span` and `part`."""
        plain = Edit(self._filled(span), part)
        edits = (mark for mark in self.marks if isinstance(mark, Edit))
        return next((edit for edit in edits if _is_edit_of(edit, plain.span, part)), plain)

    def edited(
        self, span: Span, part: int = 0, *, pitch: float = 0.0, length: float = 1.0, pause: float | None = None
    ) -> "Document":
        """Replaces a syllable's edit. Each value is relative, so it holds at every rate.

        `pitch` is in semitones, and `length` is a factor. `pause` is the silence after it in beats, which are
        seconds times the rate: 0 removes a pause, and None leaves it to the model.
        """
        span = self._filled(span)
        if type(part) is not int or part < 0:
            raise TTSError(f"the part {part!r} cannot be used: give the syllable's own")
        if not within(pitch, -MAX_SEMITONES, MAX_SEMITONES):
            raise TTSError(f"the pitch {pitch!r} cannot be used: give {-MAX_SEMITONES:g} to {MAX_SEMITONES:g}")
        if not within(length, *LENGTH_RANGE):
            raise TTSError(
                f"the length {length!r} cannot be used: give a factor of {LENGTH_RANGE[0]:g} to {LENGTH_RANGE[1]:g}"
            )
        if pause is not None and not within(pause, 0, MAX_PAUSE_SYLLABLES):
            raise TTSError(f"the pause {pause!r} cannot be used: give 0 to {MAX_PAUSE_SYLLABLES:g} beats")
        edit = Edit(span, part, float(pitch), float(length), None if pause is None else float(pause))
        return self._changed(lambda mark: _is_edit_of(mark, span, part), [] if edit == Edit(span, part) else [edit])

    def without_edits(self, span: Span | None = None) -> "Document":
        """Without the edits and readings that reach into the span, or without any."""
        reach = (0, len(self.text)) if span is None else check_span(span, self.text)
        return self._changed(lambda mark: _is_edit(mark) and overlap(mark.span, reach), [])

    def save(self, path: PathLike) -> None:
        """As a .tts file, whole or not at all. It never replaces the file of another format that it was read from."""

        data = encode_document(self)
        is_own_format = self.file and self.file.suffix.lower() == SUFFIX
        with protecting(None if is_own_format else self.file), atomic_file(path) as scratch:
            scratch.write_bytes(data)

    def _filled(self, span: Span) -> Span:
        start, end = check_span(span, self.text)
        if start == end:
            raise TTSError(f"the span {span!r} is empty: give a syllable's span")
        return start, end

    def _changed(self, goes: Callable[[Mark], bool], added: Iterable[Mark]) -> "Document":
        return replace(self, marks=(*(mark for mark in self.marks if not goes(mark)), *added))


def document_of(text: str | Document) -> Document:
    if not isinstance(text, str | Document):
        raise TTSError(f"cannot speak a {type(text).__name__}: give a str or a Document")
    return Document(text) if isinstance(text, str) else text


def script_of(text: str | Document) -> Script:
    """The text with all its marks: the Document's own, and those that are typed in the text."""
    from tts_app.markup.scripts import build_script  # it needs numpy, which the window opens without

    document = document_of(text)
    return build_script(document.text, document.marks)


def _check_text(text: object) -> None:
    if not isinstance(text, str):
        raise TTSError(f"a document cannot hold a {type(text).__name__}: give a str")


def _is_edit(mark: Mark) -> bool:
    return isinstance(mark, Edit | Reading)


def _is_edit_of(mark: Mark, span: Span, part: int) -> bool:
    return isinstance(mark, Edit) and (mark.span, mark.part) == (span, part)


def _moved(mark: Mark, start: int, end: int, length: int) -> Mark | None:
    """Where a mark is after `length` characters have replaced those from `start` to `end`."""
    first, last = mark.span
    shift = length - (end - start)
    if last <= start:
        return mark
    if first >= end:
        # What is typed at the very start of a cue or a heading belongs to it.
        takes_in = first == end == start and not _is_edit(mark)
        return replace(mark, span=(first if takes_in else first + shift, last + shift))
    if _is_edit(mark) or (start <= first and last <= end and (not length or (start, end) != (first, last))):
        return None
    return replace(mark, span=(min(first, start), max(last + shift, start + length)))


# MERGED: The .tts file: a Document as versioned JSON.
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
    if not within(document.pitch, -MAX_SEMITONES, MAX_SEMITONES):
        raise TTSError(f"the pitch is out of range: give {-MAX_SEMITONES:g} to {MAX_SEMITONES:g} semitones")
    if not isinstance(document.voice, str | None):
        raise TTSError("the voice is not a name: give a str, or None")
