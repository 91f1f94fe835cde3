"""Which files an export writes: one, or one for each chapter, under a name that is safe on any system."""

import hashlib
import os
import re
import unicodedata
from collections.abc import Sequence
from itertools import chain
from pathlib import Path

from tts_app.audio.sound_files import SOUND_SUFFIXES
from tts_app.core.errors import TTSError, quoted, reason
from tts_app.core.files import PathLike, check_name, check_replaceable, unwritable
from tts_app.core.script import Script
from tts_app.engine.chapters import Part, chapters_of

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


def chapter_files(chapters: Sequence[Part], sound: Path, subtitles: PathLike | None) -> list[tuple[Path, Path | None]]:
    def numbered(pattern: Path, chapter: Part) -> Path:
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
