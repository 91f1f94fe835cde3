"""Streams speech to a sound file and its subtitles, or to one of each for every chapter."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from tts_app.audio.sound_files import write_sound
from tts_app.audio.speech import Speech
from tts_app.core.arrays import Floats
from tts_app.core.errors import EmptyTextError, NothingToReadError, NotReplacedError, UnreadableTextWarning, warn
from tts_app.core.files import PathLike
from tts_app.core.frames import SAMPLE_RATE
from tts_app.core.script import Script
from tts_app.engine.chapters import chapters_of
from tts_app.formats.write.chapter_record import ChapterRecord, Output, digest
from tts_app.formats.write.export_files import chapter_files, check_outputs, name_pattern
from tts_app.formats.write.subtitles import subtitle_file
from tts_app.markup.document import Document

Progress = Callable[[float], None]
Sink = Callable[[Iterable[Floats]], None]


def deliver(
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
        deliver(script, self.speak(script), lambda blocks: write_sound(path, blocks, SAMPLE_RATE), subtitles, progress)


def _share(progress: Progress, start: int, end: int, whole: int) -> Progress:
    return lambda done: progress((start + done * (end - start)) / whole)
