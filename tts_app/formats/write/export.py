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
from tts_app.core.arrays import Floats
from tts_app.core.errors import (
    EmptyTextError,
    NothingToReadError,
    NotReplacedError,
    TTSError,
    UnreadableTextWarning,
    quoted,
    reason,
    warn,
)
from tts_app.core.files import PathLike, check_name, check_replaceable, unwritable
from tts_app.core.frames import SAMPLE_RATE
from tts_app.core.script import Script
from tts_app.engine.chapters import ChapterRange, chapters_of
from tts_app.formats.write.chapter_record import ChapterRecord, Output, digest
from tts_app.formats.write.subtitles import subtitle_file
from tts_app.markup.document import Document

Progress = Callable[[float], None]
Sink = Callable[[Iterable[Floats]], None]


def stream_to_sink(
    script: Script, pieces: Iterator[Speech], sink: Sink, subtitles: PathLike | None, progress: Progress
) -> None:
    """A fault in the text or an option is raised before the output is opened."""
    first, not_replaced = next(pieces), None
    with nullcontext() if subtitles is None else subtitle_file(subtitles, script) as timings:

        def blocks() -> Iterator[Floats]:
            reached = 0
            for piece in chain([first], pieces):
                if timings:
                    timings.add(piece.plan)
                reached = max([reached, *(syllable.span[1] for syllable in piece.plan.syllables)])
                progress(reached / len(script.text))
                yield piece.samples

        try:
            sink(blocks())
        except NotReplacedError as error:  # the sound is whole, so its subtitles are finished too
            not_replaced = error
    if not_replaced:
        raise not_replaced


@dataclass(frozen=True)
class Export:
    speak: Callable[[Script], Iterator[Speech]]
    settings: str  # everything but the Script that decides the sound
    path: PathLike
    subtitles: PathLike | None
    progress: Progress

    def whole(self, script: Script) -> list[Path]:
        check_outputs([(self.path, self.subtitles)])
        self._write(script, self.path, self.subtitles, self.progress)
        return [Path(self.path)]

    def by_chapter(self, script: Script, document: Document) -> list[Path]:
        """A rerun skips the finished chapters, and removes the files that they had under other numbers."""
        chapters, pattern = chapters_of(script), name_pattern(self.path)
        names = chapter_files(chapters, pattern, self.subtitles)
        check_outputs(names)
        parts = [script.part(each.start, each.end) for each in chapters]
        outputs = [
            Output(*files, digest(chapter.body(script).strip()), digest((part, self.settings)))
            for files, chapter, part in zip(names, chapters, parts, strict=True)
        ]
        record, written, faults = ChapterRecord(pattern, document.file, outputs), [], []
        for chapter, part, output in zip(chapters, parts, outputs, strict=True):
            if chapter.title in document.lost_chapters and output.sound.exists():
                written.append(output)  # an earlier copy of the book had more than its heading
                continue
            try:
                if not record.is_finished(output):
                    progress = _share(self.progress, chapter.start, chapter.end, len(script.text))
                    self._write(part, output.sound, output.subtitles, progress)
                    record.add(output)
                written.append(output)
            except NothingToReadError as error:
                faults.append((chapter, error))
        unreadable = [(chapter, error) for chapter, error in faults if not isinstance(error, EmptyTextError)]
        if not written:
            raise (unreadable or faults)[0][1]
        for chapter, fault in unreadable:
            warn(UnreadableTextWarning(f"{chapter.name} has no file: {fault}"))
        record.remove_all_but(written, is_whole=not document.lost_chapters)
        return [output.sound for output in written]

    def _write(self, script: Script, path: PathLike, subtitles: PathLike | None, progress: Progress) -> None:
        stream_to_sink(
            script, self.speak(script), lambda blocks: write_sound(path, blocks, SAMPLE_RATE), subtitles, progress
        )


def _share(progress: Progress, start: int, end: int, whole: int) -> Progress:
    return lambda done: progress((start + done * (end - start)) / whole)


# MERGED: Which files an export writes: one, or one for each chapter, under a name that is safe on any system.
_UNSAFE = re.compile(r'[<>:"/\\|?*\s]+')
_LONGEST_BEFORE = 40  # characters, so that the number always has room
_LONGEST_NAME = 200  # bytes, which leaves room for a longer suffix on a file beside it


def files_replaced(script: Script, path: Path, subtitles: Path | None, *, split: bool) -> list[Path]:
    """The files that an export would replace. Raises a TTSError now if it could not write one of its files."""
    outputs = chapter_files(chapters_of(script), name_pattern(path), subtitles) if split else [(path, subtitles)]
    check_outputs(outputs)
    return [file for files in outputs for file in files if file and os.path.lexists(file)]


def check_outputs(outputs: Sequence[tuple[PathLike, PathLike | None]]) -> None:
    """Each is a sound file and its subtitles."""
    check_replaceable(*chain.from_iterable(outputs))
    for sound, subtitles in outputs:
        if subtitles is not None and os.path.realpath(sound) == os.path.realpath(subtitles):
            raise unwritable(subtitles, "the sound is written there")


def name_pattern(path: PathLike) -> Path:
    """A sound file's name, after which the chapters are named. In a folder, they are WAV and named after it."""
    check_name(path)
    folder = Path(path)
    if folder.suffix.lower() in SOUND_SUFFIXES and not folder.is_dir():
        return folder
    if folder.suffix[1:].isalnum() and not folder.is_dir() and not os.fspath(path).endswith(("/", os.sep)):
        raise TTSError(f"cannot write {quoted(path)}: name a folder, or end in {', '.join(SOUND_SUFFIXES)}")
    try:
        folder.mkdir(exist_ok=True)
    except (OSError, ValueError) as error:
        raise unwritable(path, reason(error)) from error
    return folder / f"{folder.resolve().name or 'book'}.wav"


def chapter_files(
    chapters: Sequence[ChapterRange], sound: Path, subtitles: PathLike | None
) -> list[tuple[Path, Path | None]]:
    def numbered(pattern: Path, chapter: ChapterRange) -> Path:
        name = chapter_file_name(chapter.number, len(chapters), chapter.title, pattern.suffix, before=pattern.stem)
        return pattern.parent / name

    return [(numbered(sound, each), numbered(Path(subtitles), each) if subtitles else None) for each in chapters]


def chapter_file_name(number: int, count: int, title: str, suffix: str, before: str = "") -> str:
    """Such as "03 第三章 风起.mp3". With the number first, no name is hidden, an option or a Windows device."""
    title = unicodedata.normalize("NFC", title[:_LONGEST_NAME])
    title = "".join(character for character in title if character.isprintable() or character.isspace())
    title = re.sub(r"\.{2,}", " ", title)
    stem = f"{number:0{max(2, len(str(count)))}d} {_UNSAFE.sub(' ', title).strip(' .')}"
    stem = f"{_shortened(before)} {stem}" if before else stem
    kept = stem.encode(errors="replace")[: _LONGEST_NAME - len(os.fsencode(suffix))].decode(errors="ignore")
    return stem[: len(kept)].rstrip(" .") + suffix


def _shortened(name: str) -> str:
    """With a digest of the whole name, since the volumes of a series may differ only at its end."""
    if len(name) <= _LONGEST_BEFORE:
        return name
    return f"{name[:_LONGEST_BEFORE]}~{hashlib.sha256(os.fsencode(name)).hexdigest()[:6]}"
