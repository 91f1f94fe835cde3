"""Writes the timings of speech, as it is spoken, to subtitles or a TextGrid."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

from tts_app.core.errors import TTSError, quoted, reason
from tts_app.core.files import PathLike, unwritable, whole_file
from tts_app.core.plan import Plan
from tts_app.core.script import Script
from tts_app.formats.write.subtitle_captions import Captioner
from tts_app.formats.write.subtitle_formats import CAPTION_FORMATS
from tts_app.formats.write.subtitle_textgrid import TextGrid

SUBTITLE_SUFFIXES = (*CAPTION_FORMATS, ".textgrid")


class Subtitles:
    def __init__(self, path: PathLike, writer: Captioner | TextGrid) -> None:
        self._path = path
        self._writer = writer
        self.seconds = 0.0  # added so far

    def add(self, plan: Plan) -> None:
        """The next piece of the speech, which starts where the last one ended."""
        skipped = "".join(item.text for item in plan.skipped)
        try:
            for syllable in plan.syllables:
                self._writer.add(syllable, self.seconds + syllable.start, skipped)
                skipped = ""
        except OSError as error:
            raise unwritable(self._path, reason(error)) from error
        self.seconds += plan.duration


@contextmanager
def subtitle_file(path: PathLike, script: Script) -> Iterator[Subtitles]:
    """SRT, VTT, LRC or a Praat TextGrid, by the extension. It replaces `path` only if the block ends without an error.

    The spans of the Plans that are added point into `script`.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in SUBTITLE_SUFFIXES:
        known = ", ".join([*CAPTION_FORMATS, ".TextGrid"])
        raise TTSError(f"cannot write {quoted(path)} (unknown subtitle format): end the name in one of {known}")
    callers_error = None
    try:
        with whole_file(path) as scratch, ExitStack() as files:

            def kept(file: IO[str]) -> IO[str]:
                files.callback(_abandon, file)
                return file

            def spool() -> IO[str]:
                return kept(TemporaryFile("w+", encoding="utf-8", dir=scratch.parent))

            out = kept(scratch.open("w", encoding="utf-8", newline="\n"))
            captions = CAPTION_FORMATS[suffix](out) if suffix in CAPTION_FORMATS else None
            writer = Captioner(script, captions.write) if captions else TextGrid(out, spool)
            subtitles = Subtitles(path, writer)
            try:
                yield subtitles
            except OSError as error:
                callers_error = error
                raise
            writer.finish(subtitles.seconds)
            out.write(captions.ending() if captions else "")
            out.close()
    except TTSError:
        if callers_error:  # such as a closed pipe, which whole_file has blamed on this file
            raise callers_error from None
        raise


def _abandon(file: IO[str]) -> None:
    """Close a file without hiding the error that ended its use."""
    with suppress(OSError):
        file.close()
