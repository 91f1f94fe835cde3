"""Streams speech to a sound file and its subtitles, or to one of each for every chapter."""

import hashlib
import json
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from itertools import chain, pairwise
from pathlib import Path

from tts_app.audio.sound_files import SOUND_SUFFIXES, write_sound
from tts_app.audio.speech import Speech
from tts_app.core.arrays import Floats
from tts_app.core.errors import TTSError, reason
from tts_app.core.files import PathLike, check_replaceable, check_writable, unwritable, whole_file
from tts_app.core.frames import SAMPLE_RATE
from tts_app.core.script import Chapter, Script
from tts_app.documents.chapters import chapter_file_name
from tts_app.documents.subtitle_files import subtitle_file
from tts_app.engine.sentences import NothingToReadError

Progress = Callable[[float], None]
Sink = Callable[[Iterable[Floats]], None]

_RECORD = ".tts-app-chapters.json"


def deliver(
    script: Script, pieces: Iterator[Speech], sink: Sink, subtitles: PathLike | None, progress: Progress
) -> None:
    """A fault in the text or an option is raised before any in the output."""
    first = next(pieces)
    with nullcontext() if subtitles is None else subtitle_file(subtitles, script) as timings:

        def blocks() -> Iterator[Floats]:
            reached = 0
            for piece in chain([first], pieces):
                if timings:
                    timings.add(piece.plan)
                reached = max([reached, *(syllable.span[1] for syllable in piece.plan.syllables)])
                progress(reached / len(script.text))
                yield piece.samples

        sink(blocks())


@dataclass(frozen=True)
class Export:
    speak: Callable[[Script], Iterator[Speech]]
    settings: str  # everything but the Script that decides the sound
    path: PathLike
    subtitles: PathLike | None
    progress: Progress

    def whole(self, script: Script) -> list[Path]:
        self._write(script, self.path, self.subtitles, self.progress)
        return [Path(self.path)]

    def by_chapter(self, script: Script) -> list[Path]:
        """A record beside the files says what each was made from, so that a rerun skips the finished ones."""
        chapters, pattern = _chapters(script), _pattern(self.path)
        files: list[Path] = []
        record = pattern.with_name(_RECORD)
        check_writable(record)
        finished = _read_record(record)
        for number, (title, start, end) in enumerate(chapters, 1):
            part = script.part(start, end)
            sound, subtitles = _chapter_files(pattern, self.subtitles, number, len(chapters), title)
            source = hashlib.sha256(ascii((part, self.settings)).encode()).hexdigest()
            if finished.get(sound.name) != _state(source, sound, subtitles):
                try:
                    self._write(part, sound, subtitles, _share(self.progress, start, end, len(script.text)))
                except NothingToReadError:
                    if files or number < len(chapters):
                        continue
                    raise
                finished[sound.name] = _state(source, sound, subtitles)
                with whole_file(record) as scratch:
                    scratch.write_text(json.dumps(finished), encoding="ascii")
            files.append(sound)
        return files

    def _write(self, script: Script, path: PathLike, subtitles: PathLike | None, progress: Progress) -> None:
        deliver(script, self.speak(script), lambda blocks: write_sound(path, blocks, SAMPLE_RATE), subtitles, progress)


def chapter_count(script: Script) -> int:
    return len(_chapters(script))


def files_replaced(script: Script, path: Path, subtitles: Path | None, *, split: bool) -> list[Path]:
    """The files that an export would replace. Raises a TTSError now if it could not write one of its files."""
    files: Iterable[Path | None] = (path, subtitles)
    if split:
        chapters = _chapters(script)
        names = ((number, len(chapters), title) for number, (title, _, _) in enumerate(chapters, 1))
        files = chain.from_iterable(_chapter_files(_pattern(path), subtitles, *name) for name in names)
    return [file for file in files if file and _would_replace(file)]


def _would_replace(path: Path) -> bool:
    check_replaceable(path)
    return os.path.lexists(path)


def _chapters(script: Script) -> list[tuple[str, int, int]]:
    """Each one's title, start and end. Words before the first heading are a chapter too."""
    titles = {chapter.span[0]: chapter.title for chapter in script.marked(Chapter)}
    if titles and not any(map(str.isalnum, script.shown(0, min(titles)))):
        titles[0] = titles.pop(min(titles))
    starts = sorted({0, *titles})
    return [(titles.get(start, ""), start, end) for start, end in pairwise([*starts, len(script.text)])]


def _pattern(path: PathLike) -> Path:
    """A sound file's name, after which the chapters are named. In a folder, they are WAV and named after it."""
    folder = Path(path)
    if folder.suffix.lower() in SOUND_SUFFIXES and not folder.is_dir():
        return folder
    if folder.suffix[1:].isalnum() and not folder.is_dir() and not os.fspath(path).endswith(("/", os.sep)):
        raise TTSError(f"cannot write {os.fspath(path)!r}: name a folder, or end in {', '.join(SOUND_SUFFIXES)}")
    try:
        folder.mkdir(exist_ok=True)
    except (OSError, ValueError) as error:
        raise unwritable(path, reason(error)) from error
    return folder / f"{folder.resolve().name or 'book'}.wav"


def _chapter_files(
    sound: Path, subtitles: PathLike | None, number: int, count: int, title: str
) -> tuple[Path, Path | None]:
    def numbered(pattern: Path) -> Path:
        return pattern.parent / chapter_file_name(number, count, title, pattern.suffix, before=pattern.stem)

    return numbered(sound), None if subtitles is None else numbered(Path(subtitles))


def _share(progress: Progress, start: int, end: int, whole: int) -> Progress:
    return lambda done: progress((start + done * (end - start)) / whole)


def _state(source: str, *files: Path | None) -> list[str | int]:
    return [source, *(file.stat().st_size if file.is_file() else -1 for file in files if file)]


def _read_record(path: Path) -> dict[str, object]:
    with suppress(OSError, ValueError, TypeError, RecursionError):
        return dict(json.loads(path.read_bytes()))
    return {}
