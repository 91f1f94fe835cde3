"""Streams speech to a sound file and its subtitles, or to one of each for every chapter."""

import hashlib
import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from tts_app.audio.sound_files import write_sound
from tts_app.audio.speech import Speech
from tts_app.core.arrays import Floats
from tts_app.core.files import PathLike, check_writable, whole_file
from tts_app.core.frames import SAMPLE_RATE
from tts_app.core.script import Script
from tts_app.documents.subtitle_files import subtitle_file
from tts_app.engine.export_files import chapter_files, chapters_of, name_pattern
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
        chapters, pattern = chapters_of(script), name_pattern(self.path)
        files: list[Path] = []
        record = pattern.with_name(_RECORD)
        check_writable(record)
        finished = _read_record(record)
        for number, (title, start, end) in enumerate(chapters, 1):
            part = script.part(start, end)
            sound, subtitles = chapter_files(pattern, self.subtitles, number, len(chapters), title)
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


def _share(progress: Progress, start: int, end: int, whole: int) -> Progress:
    return lambda done: progress((start + done * (end - start)) / whole)


def _state(source: str, *files: Path | None) -> list[str | int]:
    return [source, *(file.stat().st_size if file.is_file() else -1 for file in files if file)]


def _read_record(path: Path) -> dict[str, object]:
    with suppress(OSError, ValueError, TypeError, RecursionError):
        return dict(json.loads(path.read_bytes()))
    return {}
