"""Streams speech to a sound file and its subtitles, or to one of each for every chapter."""

import hashlib
import os
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from tts_app.audio.speech import Speech
from tts_app.audio.writing import SOUND_SUFFIXES, write_sound
from tts_app.core.errors import (
    EmptyTextError,
    Message,
    NothingToReadError,
    NotReplacedError,
    TTSError,
    UnreadableTextWarning,
    quoted,
    warn,
)
from tts_app.core.files import PathLike, check_name, check_replaceable, unwritable
from tts_app.core.frames import SAMPLE_RATE
from tts_app.core.script import Script
from tts_app.engine.chapters import ChapterRange, chapters_of
from tts_app.formats.write.chapter_record import ChapterFiles, ChapterRecord, digest
from tts_app.formats.write.subtitles import subtitle_file
from tts_app.markup.document import Document

Progress = Callable[[float], None]  # takes the share that is done
Sink = Callable[[Iterable[Speech]], None]

_UNSAFE = re.compile(r'[<>:"/\\|?*\s]+')
_LONG_TEXT = 4000  # characters; a shorter text is encoded before a process for that would save any time
_MAX_PREFIX = 40  # characters of the book's name, so that the chapter's number always has room
_MAX_NAME = 200  # bytes, which leaves room for a longer suffix on a file beside it


@dataclass(frozen=True)
class Export:
    """One export job. `speak` is called only once the output files are known to be writable."""

    speak: Callable[[Script], Iterator[Speech]]
    settings: str  # everything but the Script that decides the sound; only `by_chapter` uses it
    path: PathLike
    subtitles: PathLike | None
    progress: Progress

    def whole(self, script: Script) -> list[Path]:
        _check_outputs([(self.path, self.subtitles)])
        self._write(script, self.path, self.subtitles, self.progress)
        return [Path(self.path)]

    def by_chapter(self, script: Script, document: Document) -> list[Path]:
        """Writes a file for each chapter. A rerun skips finished ones, and removes files under their old numbers."""
        chapters, pattern = chapters_of(script), _name_pattern(self.path)
        names = _chapter_files(chapters, pattern, self.subtitles)
        _check_outputs(names)
        parts = [script.part(each.start, each.end) for each in chapters]
        outputs = [
            ChapterFiles(*files, digest(chapter.body(script).strip()), digest((part, self.settings)))
            for files, chapter, part in zip(names, chapters, parts, strict=True)
        ]
        record, written, faults = ChapterRecord(pattern, document.file, outputs), [], []
        for chapter, part, output in zip(chapters, parts, outputs, strict=True):
            if chapter.title in document.lost_chapters and output.sound.exists():
                written.append(output)  # keep the file from an earlier, undamaged copy of the book
                continue
            try:
                if not record.is_finished(output):
                    progress = _chapter_progress(self.progress, chapter.start, chapter.end, len(script.text))
                    self._write(part, output.sound, output.subtitles, progress)
                    record.add(output)
                written.append(output)
            except NothingToReadError as error:
                faults.append((chapter, error))
        unreadable = [(chapter, error) for chapter, error in faults if not isinstance(error, EmptyTextError)]
        if not written:
            raise (unreadable or faults)[0][1]
        for chapter, fault in unreadable:
            warn(UnreadableTextWarning("chapter-has-no-file", chapter=chapter.name, cause=fault))
        record.remove_all_but(written, is_whole=not document.lost_chapters)
        return [output.sound for output in written]

    def _write(self, script: Script, path: PathLike, subtitles: PathLike | None, progress: Progress) -> None:
        def write(pieces: Iterable[Speech]) -> None:
            write_sound(path, (piece.samples for piece in pieces), SAMPLE_RATE, is_long=len(script.text) >= _LONG_TEXT)

        stream_to_sink(script, self.speak(script), write, subtitles, progress)


def stream_to_sink(
    script: Script, pieces: Iterator[Speech], sink: Sink, subtitles: PathLike | None, progress: Progress
) -> None:
    """Sends speech to `sink`, with subtitles and progress. An error in the text comes before any output is opened."""
    first, not_replaced = next(pieces), None
    with nullcontext() if subtitles is None else subtitle_file(subtitles, script) as timings:

        def tracked() -> Iterator[Speech]:
            reached = 0
            for piece in chain([first], pieces):
                if timings:
                    timings.add(piece.plan)
                reached = max([reached, *(syllable.span[1] for syllable in piece.plan.syllables)])
                progress(reached / len(script.text))
                yield piece

        try:
            sink(tracked())
        except NotReplacedError as error:  # the sound is whole, so its subtitles are finished too
            not_replaced = error
    if not_replaced:
        raise not_replaced


def files_replaced(script: Script, path: Path, subtitles: Path | None, *, split: bool) -> list[Path]:
    """The files that an export would replace. Raises a TTSError now if it could not write one of its files."""
    outputs = _chapter_files(chapters_of(script), _name_pattern(path), subtitles) if split else [(path, subtitles)]
    _check_outputs(outputs)
    return [file for files in outputs for file in files if file and os.path.lexists(file)]


def chapter_file_name(number: int, count: int, title: str, suffix: str, prefix: str = "") -> str:
    """Such as "03 第三章 风起.mp3". It is safe on any system: never hidden, an option or a Windows device."""
    title = unicodedata.normalize("NFC", title[:_MAX_NAME])
    title = "".join(character for character in title if character.isprintable() or character.isspace())
    title = re.sub(r"\.{2,}", " ", title)
    stem = f"{number:0{max(2, len(str(count)))}d} {_UNSAFE.sub(' ', title).strip(' .')}"
    stem = f"{_shortened(prefix)} {stem}" if prefix else stem
    kept = stem.encode(errors="replace")[: _MAX_NAME - len(os.fsencode(suffix))].decode(errors="ignore")
    return stem[: len(kept)].rstrip(" .") + suffix


def _check_outputs(outputs: Sequence[tuple[PathLike, PathLike | None]]) -> None:
    """Each output is a sound file and its subtitles."""
    check_replaceable(*chain.from_iterable(outputs))
    for sound, subtitles in outputs:
        if subtitles is not None and os.path.realpath(sound) == os.path.realpath(subtitles):
            raise unwritable(subtitles, Message("subtitles-overwrite-sound"))


def _name_pattern(path: PathLike) -> Path:
    """The sound file that the chapters are named after. Given a folder, it is a WAV there with the folder's name."""
    check_name(path)
    folder = Path(path)
    if folder.suffix.lower() in SOUND_SUFFIXES and not folder.is_dir():
        return folder
    if folder.suffix[1:].isalnum() and not folder.is_dir() and not os.fspath(path).endswith(("/", os.sep)):
        raise TTSError("split-path-invalid", path=quoted(path), suffixes=list(SOUND_SUFFIXES))
    try:
        folder.mkdir(exist_ok=True)
    except (OSError, ValueError) as error:
        raise unwritable(path, error) from error
    return folder / f"{folder.resolve().name or 'book'}.wav"


def _chapter_files(
    chapters: Sequence[ChapterRange], sound: Path, subtitles: PathLike | None
) -> list[tuple[Path, Path | None]]:
    def numbered(pattern: Path, chapter: ChapterRange) -> Path:
        name = chapter_file_name(chapter.number, len(chapters), chapter.title, pattern.suffix, prefix=pattern.stem)
        return pattern.parent / name

    return [(numbered(sound, each), numbered(Path(subtitles), each) if subtitles else None) for each in chapters]


def _shortened(name: str) -> str:
    """A name that is cut gets a digest of the whole, since the volumes of a series may differ only at its end."""
    if len(name) <= _MAX_PREFIX:
        return name
    return f"{name[:_MAX_PREFIX]}~{hashlib.sha256(os.fsencode(name)).hexdigest()[:6]}"


def _chapter_progress(progress: Progress, start: int, end: int, whole: int) -> Progress:
    return lambda done: progress((start + done * (end - start)) / whole)
