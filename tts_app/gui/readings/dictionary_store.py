"""Reads and changes the personal dictionary in the background."""

import re
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QObject, Signal

from tts_app.core.errors import TTSError
from tts_app.gui.worker import Job, Worker
from tts_app.text.tone_marks import marked

if TYPE_CHECKING:
    from tts_app.markup.dictionary import Dictionary

_TONES = re.compile("[0-9]")


class Entry(NamedTuple):
    word: str
    pinyin: str
    marked: str
    key: str  # every spelling that a search may use


def searchable(text: str) -> str:
    return text.casefold().replace(" ", "")


class DictionaryStore(Worker):
    """Tasks wait their turn, since a change must not be cancelled by the next. Each change ends in a new list."""

    listed = Signal(object)  # every Entry, the newest first
    unreadable = Signal(str)
    added = Signal(str)
    removed = Signal(Entry)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._waiting: deque[Callable[[Job], None]] = deque()
        self.busy_changed.connect(self._take_next)

    def refresh(self) -> None:
        self._queue(self._list)

    def add(self, word: str, pinyin: str) -> None:
        self._queue(partial(self._add, word, pinyin))

    def remove(self, entry: Entry) -> None:
        self._queue(partial(self._remove, entry))

    def _queue(self, task: Callable[[Job], None]) -> None:
        self._waiting.append(task)
        self._take_next()

    def _take_next(self) -> None:
        if self._waiting and not self.busy:
            self._start(self._waiting.popleft())

    def _list(self, job: Job) -> None:
        try:
            entries = _dictionary().entries()
        except TTSError as error:
            job.report(self.unreadable, str(error))
        else:
            job.report(self.listed, [_entry(*each) for each in reversed(entries.items())])

    def _add(self, word: str, pinyin: str, job: Job) -> None:
        _dictionary().add(word, pinyin)
        self._list(job)
        job.report(self.added, word.strip())

    def _remove(self, entry: Entry, job: Job) -> None:
        _dictionary().remove(entry.word)
        self._list(job)
        job.report(self.removed, entry)


def _dictionary() -> "Dictionary":
    from tts_app.markup.dictionary import Dictionary  # slow to import

    return Dictionary()


def _entry(word: str, pinyin: str) -> Entry:
    with_marks = " ".join(map(marked, pinyin.split()))
    return Entry(word, pinyin, with_marks, searchable("\n".join([word, pinyin, with_marks, _TONES.sub("", pinyin)])))
