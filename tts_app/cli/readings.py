"""The command `dictionary`, which edits the personal dictionary or one book's own readings."""

import os
import sys
from argparse import Namespace
from collections.abc import Mapping
from pathlib import Path

from tts_app.cli.streams import report
from tts_app.core.errors import Message, TTSError, TTSWarning, warn
from tts_app.core.input_files import read_bytes
from tts_app.markup.dictionary import Dictionary
from tts_app.markup.document import SUFFIX


def dictionary(arguments: Namespace) -> None:
    words = Dictionary() if arguments.book is None else _Book(arguments.book, arguments.encoding)
    if arguments.action == "add":
        words.update({arguments.word: " ".join(arguments.pinyin)})
    elif arguments.action == "import":
        words.update(_listed(arguments.list))
    elif arguments.action == "remove":
        words.remove(arguments.word)
    elif arguments.action == "list":
        sys.stdout.writelines(f"{word}\t{pinyin}\n" for word, pinyin in words.entries().items())
    else:
        print(words.path)


def _listed(path: Path) -> dict[str, str]:
    if not os.path.lexists(path):
        read_bytes(path)  # it raises. To a Dictionary, a missing file is an empty one
    if not (entries := Dictionary(path).entries()):
        raise TTSError("word-list-empty", path=path)
    if alone := [word for word in entries if len(word) == 1]:
        warn(TTSWarning("word-list-has-characters", characters=alone))
    return entries


class _Book:
    """A book's own readings, edited like a Dictionary. Those of "a.epub" are in "a.tts", which is made if need be."""

    def __init__(self, source: Path, encoding: str | None) -> None:
        from tts_app.formats.read.opening import read_document  # the dictionary needs no file reader

        self._document = read_document(source, encoding)
        self._is_beside = source.suffix.lower() != SUFFIX
        self.path = source.with_suffix(SUFFIX) if self._is_beside else source
        if self._is_beside and os.path.lexists(self.path):
            if (kept := read_document(self.path)).text != self._document.text:
                raise TTSError("book-file-differs", path=self.path, source=source)
            self._document = kept

    def entries(self) -> dict[str, str]:
        return dict(self._document.word_readings)

    def update(self, entries: Mapping[str, str | None]) -> None:
        self._document.with_word_readings(entries).save(self.path)
        if self._is_beside:
            report(Message("book-kept-beside", path=self.path))

    def remove(self, word: str) -> None:
        if self._document.with_word_readings({word: None}) == self._document:
            raise TTSError("book-word-missing", word=repr(word), path=self.path)
        self.update({word: None})
