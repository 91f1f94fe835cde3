"""The record beside a split export's files: which book and chapter each was made from, and its checksum."""

import hashlib
import json
import os
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from tts_app.core.files import atomic_file, check_replaceable, is_protected

_NAME = ".tts-app-chapters.json"
_ENTRY_KEYS = ("export", "book", "document", "sound", "body", "source", "sha256")  # as stored, in the order of _Entry


class ChapterFiles(NamedTuple):
    sound: Path
    subtitles: Path | None
    body_digest: str  # of its words, without the heading, whose number may change
    input_digest: str  # of everything that decides its sound

    @property
    def files(self) -> list[Path]:
        return [file for file in (self.sound, self.subtitles) if file]


class _Entry(NamedTuple):
    """What the record holds about one file."""

    export: str  # the name that the chapters are named after
    book: str  # an identifier that stays the same while the text is edited
    document: str  # a digest of the path that the book was read from, if any
    sound: str  # the name of its chapter's sound file
    body_digest: str
    input_digest: str
    sha256: str


def digest(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()


class ChapterRecord:
    """Tells which chapters of a book are already finished, and removes the files that the book no longer needs.

    Several books may share a folder, and even a name. Two exports under one name are of the same book if they share
    half of their chapters, or any chapter and the file that they were read from.
    """

    def __init__(self, pattern: Path, document: Path | None, outputs: Sequence[ChapterFiles]) -> None:
        self._pattern, self._path = pattern, pattern.with_name(_NAME)
        self._document = digest(os.path.realpath(document)) if document else ""
        check_replaceable(self._path)
        stored = self._read()
        self._entries = {name: entry for name, value in stored.items() if (entry := _entry(value))}
        books: dict[str, list[_Entry]] = defaultdict(list)
        for entry in self._entries.values():
            if entry.export == pattern.name:
                books[entry.book].append(entry)
        self._books = {book for book, entries in books.items() if self._is_same_book(entries, outputs)}
        self._book = min(self._books, default=digest([output.body_digest for output in outputs]))
        self._books.add(self._book)
        self._upgrade(stored, outputs)

    def is_finished(self, output: ChapterFiles) -> bool:
        for file in output.files:
            entry = self._entries.get(self._key(file))
            if not entry or entry.input_digest != output.input_digest or entry.sha256 != _sha256(file):
                return False
        return True

    def add(self, *outputs: ChapterFiles) -> None:
        book, added = (self._pattern.name, self._book, self._document), dict[str, _Entry]()
        for output in outputs:
            chapter = output.sound.name, output.body_digest, output.input_digest
            added |= {self._key(file): _Entry(*book, *chapter, _sha256(file)) for file in output.files}
        self._change(added)

    def remove_all_but(self, outputs: Sequence[ChapterFiles], *, is_whole: bool) -> None:
        """Removes this book's other files, unless they have been changed since they were written.

        A chapter with no new file is removed only if the same source file, read whole, no longer has it.
        """
        bodies = {output.body_digest for output in outputs} - {digest("")}
        sounds = {output.sound.name.casefold() for output in outputs}  # most disks ignore case
        folders = {os.path.realpath(file.parent) for file in outputs[0].files}
        removed: dict[str, _Entry | None] = {}
        for name, entry in self._entries.items():
            file = self._path.parent / name
            is_ours = entry.export == self._pattern.name and entry.book in self._books
            is_ours &= entry.body_digest in bodies or (is_whole and entry.document == self._document)
            if is_ours and entry.sound.casefold() not in sounds and os.path.realpath(file.parent) in folders:
                with suppress(OSError):  # a file that a player holds is tried again by the next export
                    if not file.is_symlink() and not is_protected(file) and _sha256(file) == entry.sha256:
                        file.unlink()
                    removed[name] = None
        self._change(removed)

    def _is_same_book(self, entries: Sequence[_Entry], outputs: Sequence[ChapterFiles]) -> bool:
        earlier, later = {each.body_digest for each in entries} - {digest("")}, {each.body_digest for each in outputs}
        shared, documents = len(earlier & later), {entry.document for entry in entries}
        if self._document and self._document in documents:
            return bool(shared or {entry.sound for entry in entries} & {output.sound.name for output in outputs})
        if self._document and "" not in documents:  # such as a second edition, saved under a new name
            return 2 * shared > len(earlier)
        return 2 * shared >= max(min(len(earlier), len(later)), 1)

    def _upgrade(self, stored: dict[str, Any], outputs: Sequence[ChapterFiles]) -> None:
        """Converts entries of the first format: a sound file's input digest, its size, and the size of its subtitles.

        Such a file counts as unchanged if it has that size, and is no newer than the record.
        """
        stem, suffix = map(re.escape, (self._pattern.stem, self._pattern.suffix))
        numbered = re.compile(rf"{stem} \d{{2,}}((?: (?!\d{{2,}}\b).*)?){suffix}")
        old = {name: value for name, value in stored.items() if isinstance(value, list) and len(value) > 1}
        titles = {name: found[1] for name in old if (found := numbered.fullmatch(name))}
        known = [found[1] for output in outputs if (found := numbered.fullmatch(output.sound.name))]
        by_input = {output.input_digest: output for output in outputs}
        if not titles or 2 * sum(str(old[n][0]) in by_input or titles[n] in known for n in titles) < len(titles):
            return
        written, upgraded = self._path.stat().st_mtime_ns, []

        def unchanged(file: Path | None, sizes: list[object]) -> Path | None:
            status = file.stat() if file and file.is_file() else None
            return file if status and [status.st_size] == sizes and status.st_mtime_ns <= written else None

        for name in titles:
            input_digest, size, *subtitles_size = old[name]
            if sound := unchanged(self._path.parent / name, [size]):
                same, example = by_input.get(str(input_digest)), outputs[0].subtitles
                subtitles = unchanged(example and example.with_stem(sound.stem), subtitles_size)
                body_digest = same.body_digest if same else digest("")
                upgraded.append(ChapterFiles(sound, subtitles, body_digest, str(input_digest)))
        self.add(*upgraded)

    def _key(self, file: Path) -> str:
        is_beside = file.parent == self._path.parent
        return file.name if is_beside else os.path.join(os.path.realpath(file.parent), file.name)  # noqa: PTH118

    def _read(self) -> dict[str, Any]:
        with suppress(OSError, ValueError, RecursionError):
            if isinstance(stored := json.loads(self._path.read_bytes()), dict):
                return stored
        return {}

    def _change(self, changes: Mapping[str, _Entry | None]) -> None:
        """None removes an entry. The record is read again, since another book's export may have added to it."""
        if changes:
            stored = self._read() | {name: entry and _stored(entry) for name, entry in changes.items()}
            with atomic_file(self._path, keep=False) as scratch:
                scratch.write_text(json.dumps({name: value for name, value in stored.items() if value}), "ascii")
            self._entries = {name: entry for name, entry in {**self._entries, **changes}.items() if entry}


def _stored(entry: _Entry) -> dict[str, str]:
    return dict(zip(_ENTRY_KEYS, entry, strict=True))


def _entry(value: Any) -> _Entry | None:
    with suppress(TypeError, KeyError):
        return _Entry(*(str(value[key]) for key in _ENTRY_KEYS))
    return None


def _sha256(file: Path) -> str:
    """Empty if the file cannot be read."""
    with suppress(OSError, ValueError):
        if file.is_file():
            with file.open("rb") as data:
                return hashlib.file_digest(data, "sha256").hexdigest()
    return ""
