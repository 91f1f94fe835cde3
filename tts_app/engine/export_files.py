"""Which files an export writes: one, or one for each chapter, under a name that is safe on any system."""

import os
import re
import unicodedata
from collections.abc import Iterable
from itertools import chain, pairwise
from pathlib import Path

from tts_app.audio.sound_files import SOUND_SUFFIXES
from tts_app.core.errors import TTSError, reason
from tts_app.core.files import PathLike, check_replaceable, unwritable
from tts_app.core.script import Chapter, Script

_UNSAFE = re.compile(r'[<>:"/\\|?*\s]+')
_LONGEST_BEFORE = 40  # characters, so that the number always has room
_LONGEST_NAME = 200  # bytes, which leaves room for a longer suffix on a file beside it


def chapter_count(script: Script) -> int:
    return len(chapters_of(script))


def files_replaced(script: Script, path: Path, subtitles: Path | None, *, split: bool) -> list[Path]:
    """The files that an export would replace. Raises a TTSError now if it could not write one of its files."""
    files: Iterable[Path | None] = (path, subtitles)
    if split:
        chapters = chapters_of(script)
        names = ((number, len(chapters), title) for number, (title, _, _) in enumerate(chapters, 1))
        files = chain.from_iterable(chapter_files(name_pattern(path), subtitles, *name) for name in names)
    return [file for file in files if file and _would_replace(file)]


def _would_replace(path: Path) -> bool:
    check_replaceable(path)
    return os.path.lexists(path)


def chapters_of(script: Script) -> list[tuple[str, int, int]]:
    """Each one's title, start and end. Words before the first heading are a chapter too."""
    titles = {chapter.span[0]: chapter.title for chapter in script.marked(Chapter)}
    if titles and not any(map(str.isalnum, script.shown(0, min(titles)))):
        titles[0] = titles.pop(min(titles))
    starts = sorted({0, *titles})
    return [(titles.get(start, ""), start, end) for start, end in pairwise([*starts, len(script.text)])]


def name_pattern(path: PathLike) -> Path:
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


def chapter_files(
    sound: Path, subtitles: PathLike | None, number: int, count: int, title: str
) -> tuple[Path, Path | None]:
    def numbered(pattern: Path) -> Path:
        return pattern.parent / chapter_file_name(number, count, title, pattern.suffix, before=pattern.stem)

    return numbered(sound), None if subtitles is None else numbered(Path(subtitles))


def chapter_file_name(number: int, count: int, title: str, suffix: str, before: str = "") -> str:
    """Such as "03 第三章 风起.mp3". With the number first, no name is hidden, an option or a Windows device."""
    title = unicodedata.normalize("NFC", title[:_LONGEST_NAME])
    title = "".join(character for character in title if character.isprintable() or character.isspace())
    title = re.sub(r"\.{2,}", " ", title)
    stem = f"{number:0{max(2, len(str(count)))}d} {_UNSAFE.sub(' ', title).strip(' .')}"
    stem = f"{before[:_LONGEST_BEFORE]} {stem}" if before else stem
    return stem.encode()[: _LONGEST_NAME - len(suffix.encode())].decode(errors="ignore").rstrip(" .") + suffix
