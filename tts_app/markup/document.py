"""The Document: a text with its rate, pitch, voice and edits, and the .tts file that stores it as JSON."""

import json
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from tts_app.core.errors import Message, TTSError
from tts_app.core.files import PathLike, atomic_file, protecting
from tts_app.core.input_files import Source, check_length
from tts_app.core.ranges import check_span, within
from tts_app.core.rate import parse_rate
from tts_app.core.script import (
    REDUCED,
    STRONG,
    Chapter,
    Code,
    Cue,
    Edit,
    Emphasis,
    Mark,
    Reading,
    SceneBreak,
    Script,
    Span,
    emphasis_level,
    overlap,
)

MAX_SEMITONES = 12.0
LENGTH_RANGE = (0.25, 4.0)  # factors
MAX_PAUSE_SYLLABLES = 40.0
EMPHASIS_RANGE = (REDUCED, STRONG)

SUFFIX = ".tts"
FORMAT = 2  # the newest. It added word readings, emphasis, scene breaks and code. With none, format 1 is written
_TYPE = "tts-app document"
_SIGNATURE = re.compile(rb'(?:\xef\xbb\xbf)?\s*\{\s*"type"\s*:\s*"' + _TYPE.encode())
_KEYS = ("type", "format", "rate", "pitch", "voice", "text", "marks", "word_readings")
_MAX_CUE_TIME = 1e9  # seconds
_TYPED_EMPHASIS = re.compile(r"(?<!\*)\*\*(?!\*)|[{｛][*＊]|[*＊][}｝]|emphasis")  # its opening or closing
_EMPHASIS_REACH = 500  # characters


@dataclass(frozen=True)
class Document:
    """A Document is immutable: each edit returns a new one. A span is a pair of Python indices into `text`."""

    text: str = ""
    rate: float | None = None  # syllables a second; None is the voice's own rate
    pitch: float = 0.0  # semitones
    voice: str | None = None
    marks: tuple[Mark, ...] = field(default=(), repr=False)  # the edits, and the structure of its source
    word_readings: tuple[tuple[str, str], ...] = field(default=(), repr=False)  # each a word and its pinyin
    _unknown: tuple[tuple[str, object], ...] = field(default=(), repr=False, compare=False)  # its file's other keys
    file: Path | None = field(default=None, repr=False, compare=False)  # where it was read from
    lost_chapters: tuple[str, ...] = field(default=(), repr=False, compare=False)  # titles of unreadable ones

    def __post_init__(self) -> None:
        _check_text(self.text)

    @property
    def chapters(self) -> list[Chapter]:
        return script_of(self).marked(Chapter)

    @property
    def has_cues(self) -> bool:
        """Whether the Document came from subtitles, and so is spoken at their times."""
        return any(isinstance(mark, Cue) for mark in self.marks)

    @property
    def edited_spans(self) -> list[Span]:
        return sorted({mark.span for mark in self.marks if _is_edit(mark)})

    @property
    def emphasised_spans(self) -> list[Span]:
        return sorted(mark.span for mark in self.marks if isinstance(mark, Emphasis) and mark.level > 0)

    def is_emphasised(self, span: Span) -> bool:
        """Whether the span has emphasis, its own or typed in the text, and no letter or digit without it."""
        script = emphasis_script(self, span)
        marks = [mark for mark in script.marked(Emphasis) if overlap(mark.span, span)]
        parts = pairwise(sorted({*span, *(edge for mark in marks for edge in mark.span if span[0] < edge < span[1])}))
        plain = (part for part in parts if emphasis_level(marks, part) <= 0)
        letters = (character.isalnum() for part in plain for character in script.shown(*part))
        return any(mark.level > 0 for mark in marks) and not any(letters)

    def replaced(self, span: Span, text: str) -> "Document":
        """Replaces the span with `text`. Edits move with their characters, and are deleted with them."""
        start, end = check_span(span, self.text)
        _check_text(text)
        marks = (_shift_mark(mark, start, end, len(text)) for mark in self.marks)
        return replace(self, text=self.text[:start] + text + self.text[end:], marks=tuple(filter(None, marks)))

    def with_reading(self, span: Span, pinyin: str | None) -> "Document":
        """Reads the span as `pinyin`, such as "hang2" or "yín háng". None restores the usual reading."""
        from tts_app.text.typed_pinyin import required_pinyin  # it needs numpy, which the window opens without

        span = self._nonempty_span(span)
        added = [] if pinyin is None else [Reading(span, required_pinyin(pinyin))]
        return self._with_marks(lambda mark: isinstance(mark, Reading) and overlap(mark.span, span), added)

    def with_word_readings(self, readings: Mapping[str, str | None]) -> "Document":
        """Reads each word as its pinyin throughout this Document, whatever the dictionary says. None undoes that."""
        from tts_app.markup.dictionary import updated_entries  # it needs numpy, which the window opens without

        return replace(self, word_readings=updated_entries(self.word_readings, readings))

    def with_emphasis(self, span: Span, level: float | None = 1.0) -> "Document":
        """Emphasises the span: 1 is moderate, 1.5 strong, 0 plain and -1 reduced. None removes the mark.

        The mark overrides emphasis that is typed in the text, so 0 turns that off.
        """
        start, end = self._nonempty_span(span)
        if level is not None and not within(level, *EMPHASIS_RANGE):
            low, high = EMPHASIS_RANGE
            raise TTSError("edit-emphasis-out-of-range", level=repr(level), low=low, high=high)

        touching = [
            mark for mark in self.marks if isinstance(mark, Emphasis) and overlap(mark.span, (start - 1, end + 1))
        ]
        if level is None and not any(overlap(mark.span, (start, end)) for mark in touching):
            return self
        edges = [start, end, *(edge for mark in touching if mark.level == level for edge in mark.span)]
        rest = [part for mark in touching if mark.level != level for part in _outside(mark, start, end)]
        added = [] if level is None else [Emphasis((min(edges), max(edges)), float(level))]
        return self._with_marks(set(touching).__contains__, [*rest, *added])

    def edit_of(self, span: Span, part: int = 0) -> Edit:
        """The edit of the syllable that has this `span` and `part`. If it has none, an edit that changes nothing."""
        plain = Edit(self._nonempty_span(span), part)
        edits = (mark for mark in self.marks if isinstance(mark, Edit))
        return next((edit for edit in edits if _is_edit_of(edit, plain.span, part)), plain)

    def edited(
        self, span: Span, part: int = 0, *, pitch: float = 0.0, length: float = 1.0, pause: float | None = None
    ) -> "Document":
        """Replaces a syllable's edit. Each value is relative, so it holds at every rate.

        `pitch` is in semitones, and `length` is a factor. `pause` is the silence after it in syllable
        lengths (seconds times the rate): 0 removes a pause, and None leaves it to the model.
        """
        span = self._nonempty_span(span)
        if type(part) is not int or part < 0:
            raise TTSError("edit-part-invalid", part=repr(part))
        if not within(pitch, -MAX_SEMITONES, MAX_SEMITONES):
            raise TTSError("edit-pitch-out-of-range", pitch=repr(pitch), limit=MAX_SEMITONES)
        if not within(length, *LENGTH_RANGE):
            raise TTSError("edit-length-out-of-range", length=repr(length), low=LENGTH_RANGE[0], high=LENGTH_RANGE[1])
        if pause is not None and not within(pause, 0, MAX_PAUSE_SYLLABLES):
            raise TTSError("edit-pause-out-of-range", pause=repr(pause), limit=MAX_PAUSE_SYLLABLES)
        edit = Edit(span, part, float(pitch), float(length), None if pause is None else float(pause))
        return self._with_marks(lambda mark: _is_edit_of(mark, span, part), [] if edit == Edit(span, part) else [edit])

    def without_edits(self, span: Span | None = None) -> "Document":
        """Removes the edits, readings and emphasis in the span, or all of them. What is typed in the text stays."""
        reach = (0, len(self.text)) if span is None else check_span(span, self.text)
        plain = self.with_emphasis(reach, None) if reach[0] < reach[1] else self
        return plain._with_marks(lambda mark: _is_edit(mark) and overlap(mark.span, reach), [])

    def save(self, path: PathLike) -> None:
        """Writes a .tts file atomically. A source file of another format is never overwritten."""
        data = encode_document(self)
        is_own_format = self.file and self.file.suffix.lower() == SUFFIX
        with protecting(None if is_own_format else self.file), atomic_file(path) as scratch:
            scratch.write_bytes(data)

    def _nonempty_span(self, span: Span) -> Span:
        start, end = check_span(span, self.text)
        if start == end:
            raise TTSError("edit-span-empty", span=repr(span))
        return start, end

    def _with_marks(self, is_removed: Callable[[Mark], bool], added: Iterable[Mark]) -> "Document":
        return replace(self, marks=(*(mark for mark in self.marks if not is_removed(mark)), *added))


def document_of(text: str | Document) -> Document:
    if not isinstance(text, str | Document):
        raise TTSError("text-wrong-type", type=type(text).__name__)
    return Document(text) if isinstance(text, str) else text


def script_of(text: str | Document) -> Script:
    """The text with all its marks: the Document's own, and those that are typed in the text."""
    from tts_app.markup.scripts import build_script  # it needs numpy, which the window opens without

    document = document_of(text)
    return build_script(document.text, document.marks)


def emphasis_script(document: Document, span: Span) -> Script:
    """A Script that has the span's emphasis. An editor asks at every key, so the text is parsed only if it must be."""
    sides = (max(span[0] - _EMPHASIS_REACH, 0), span[1]), (span[0], span[1] + _EMPHASIS_REACH)
    if all(_TYPED_EMPHASIS.search(document.text, *side) for side in sides):
        with suppress(TTSError):  # such as SSML that is half typed
            return script_of(document)
    return Script(document.text, document.marks)


def _check_text(text: object) -> None:
    if not isinstance(text, str):
        raise TTSError("document-text-wrong-type", type=type(text).__name__)


def _is_edit(mark: Mark) -> bool:
    return isinstance(mark, Edit | Reading)


def _is_edit_of(mark: Mark, span: Span, part: int) -> bool:
    return isinstance(mark, Edit) and (mark.span, mark.part) == (span, part)


def _outside(mark: Mark, start: int, end: int) -> list[Mark]:
    """The parts of the mark that lie before `start` and after `end`."""
    spans = (mark.span[0], min(mark.span[1], start)), (max(mark.span[0], end), mark.span[1])
    return [replace(mark, span=span) for span in spans if span[0] < span[1]]


def _shift_mark(mark: Mark, start: int, end: int, length: int) -> Mark | None:
    """The mark after `length` characters have replaced those from `start` to `end`, or None if it is deleted."""
    first, last = mark.span
    shift = length - (end - start)
    if last <= start:
        return mark
    if first >= end:
        # What is typed at the very start of a cue or a heading belongs to it.
        grows_left = first == end == start and isinstance(mark, Chapter | Cue)
        return replace(mark, span=(first if grows_left else first + shift, last + shift))
    if _is_edit(mark) or (start <= first and last <= end and (not length or (start, end) != (first, last))):
        return None
    return replace(mark, span=(min(first, start), max(last + shift, start + length)))


def is_document_file(data: bytes) -> bool:
    return bool(_SIGNATURE.match(data, 0, 200))


def encode_document(document: Document) -> bytes:
    """The .tts file, in UTF-8. A Document that `decode_document` would refuse is refused here too."""
    _check_settings(document)
    has_new_marks = any(isinstance(mark, Emphasis | SceneBreak | Code) for mark in document.marks)
    stored = {
        "type": _TYPE,
        "format": FORMAT if has_new_marks or document.word_readings else 1,
        "rate": document.rate,
        "pitch": document.pitch,
        "voice": document.voice,
        **({"word_readings": dict(document.word_readings)} if document.word_readings else {}),
        "text": document.text,
        "marks": [_encode_mark(mark) for mark in document.marks],
        **dict(document._unknown),
    }
    return (json.dumps(stored, ensure_ascii=False, default=float) + "\n").encode(errors="backslashreplace")


def _encode_mark(mark: Mark) -> dict[str, object]:
    match mark:
        case Edit(span, part, pitch, length, pause):
            return {"kind": "edit", "span": span, "part": part, "pitch": pitch, "length": length, "pause": pause}
        case Reading(span, pinyin):
            return {"kind": "reading", "span": span, "pinyin": pinyin}
        case Emphasis(span, level):
            return {"kind": "emphasis", "span": span, "level": level}
        case SceneBreak(span):
            return {"kind": "scene-break", "span": span}
        case Code(span):
            return {"kind": "code", "span": span}
        case Chapter(span, title):
            return {"kind": "chapter", "span": span, "title": title}
        case Cue(span, start, end):
            return {"kind": "cue", "span": span, "start": start, "end": end}
    raise TypeError(f"a .tts file cannot hold {mark!r}")


def decode_document(data: bytes, source: Source) -> Document:
    try:
        stored = json.loads(data)
        if not isinstance(stored, dict) or stored.get("type") != _TYPE or type(stored.get("format")) is not int:
            raise TTSError("document-wrong-type")
        document = _decode_fields(stored) if 1 <= stored["format"] <= FORMAT else None
    except TTSError as error:
        raise TTSError("document-damaged", source=source, cause=error.without_remedy()) from error
    except (ValueError, TypeError, KeyError, RecursionError) as error:
        cause = Message("document-key-missing", key=error) if isinstance(error, KeyError) else error
        raise TTSError("document-damaged", source=source, cause=cause) from error
    if document is None:
        raise TTSError("file-format-too-new", source=source, format=stored["format"], supported=FORMAT)
    check_length(len(document.text), source)
    return document


def _decode_fields(stored: dict[str, Any]) -> Document:
    plain = Document(stored["text"], stored["rate"], stored["pitch"], stored["voice"])
    _check_settings(plain)
    if not isinstance(stored["marks"], list):
        raise TTSError("document-marks-not-list")
    marks = tuple(mark for entry in stored["marks"] for mark in _decode_mark(entry, plain))
    if (readings := stored.get("word_readings", {})) != {}:
        if not isinstance(readings, dict) or None in readings.values():
            raise TTSError("document-readings-invalid")
        plain = plain.with_word_readings(readings)
    return replace(plain, marks=marks, _unknown=tuple(item for item in stored.items() if item[0] not in _KEYS))


def _decode_mark(entry: Any, plain: Document) -> tuple[Mark, ...]:
    """Edits are rebuilt by the Document's methods, which check them. One that changes nothing gives no mark."""
    if not isinstance(entry, dict):
        raise TTSError("document-mark-not-object")
    kind, span = entry["kind"], check_span(entry["span"], plain.text)
    if kind == "edit":
        edited = plain.edited(span, entry["part"], pitch=entry["pitch"], length=entry["length"], pause=entry["pause"])
        return edited.marks
    if kind == "reading":
        return plain.with_reading(span, " ".join(entry["pinyin"])).marks
    if kind == "emphasis" and entry["level"] is not None:
        return plain.with_emphasis(span, entry["level"]).marks
    if kind == "scene-break":
        return (SceneBreak(span),)
    if kind == "code":
        return (Code(span),)
    if kind == "chapter" and isinstance(entry["title"], str):
        return (Chapter(span, entry["title"]),)
    if kind == "cue" and within(entry["start"], 0, _MAX_CUE_TIME) and within(entry["end"], 0, _MAX_CUE_TIME):
        return (Cue(span, entry["start"], entry["end"]),)
    raise TTSError("document-mark-invalid", kind=repr(str(kind)[:20]))


def _check_settings(document: Document) -> None:
    if isinstance(document.rate, str):
        raise TTSError("document-rate-not-number", rate=repr(document.rate[:20]))
    parse_rate(document.rate, 0)
    if not within(document.pitch, -MAX_SEMITONES, MAX_SEMITONES):
        raise TTSError("document-pitch-out-of-range", limit=MAX_SEMITONES)
    if not isinstance(document.voice, str | None):
        raise TTSError("document-voice-not-name")
