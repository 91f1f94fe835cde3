"""The personal dictionary: a plain file with a word and its pinyin on each line. A Document has such entries too."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from itertools import starmap
from pathlib import Path

from platformdirs import user_config_path

from tts_app.core.errors import Message, TTSError, TTSWarning, quoted, warn
from tts_app.core.files import PathLike, atomic_file, unwritable
from tts_app.core.input_files import decode_with_replacement, read_bytes
from tts_app.text.erhua import align_readings
from tts_app.text.folding import fold
from tts_app.text.g2p import known_readings
from tts_app.text.personal_words import PersonalWords, lookup_key, lookup_keys
from tts_app.text.pinyin import HANZI
from tts_app.text.punctuation import sentence_spans
from tts_app.text.typed_pinyin import parse_pinyin, required_pinyin

_HEADER = "# tts-app's personal dictionary. Each line has a word, a tab and its pinyin: 单田芳\tshan4 tian2 fang1"
_MAX_WORD_LENGTH = 100  # characters
_MAX_LINES_NAMED = 5  # damaged lines in one message
_LOCK_TIMEOUT = 120  # seconds
_CHINESE = re.compile(f"[{HANZI}]{{2,}}")
_USUAL_LINE = re.compile(rf'("?)([{HANZI}]++)\1[\t,; ]\1([\w ]++)\1')  # a fast path, which halves the loading time
_QUOTED = re.compile('"((?:[^"]|"")+)"')
# What may divide a word from its pinyin. A word such as "B,A", "==" or "维生素A" stays whole if a space follows it.
_SEPARATOR = re.compile(
    rf"""\s*+ (?: [-=]> | [,;:=|，；：＝｜、→/] | (?<=\s)[-–—] )
        (?! (?<=[A-Za-z].)[A-Za-z]++\s | (?<=[<>!=]=)\s ) \s*+
       | \s++ | (?<=[{HANZI}]) (?![A-Za-z]++\s|[A-Z][0-9]) | (?=[(（\[{{])""",
    re.VERBOSE,
)
# The pinyin may be in quotes or brackets. A comment, or a column that does not look like pinyin, may follow it.
_PINYIN_CONTINUES = r"""[\t,;](?=[\s"]*+(?:(?=[^\W\d])[A-Za-z:]*+[0-9\xc0-\u036f]|[a-z]{1,3}\b))"""
_TRAILING_COMMENT = rf"""[^\w#]*+[#{HANZI}].*|"?(?!{_PINYIN_CONTINUES})[\t,;].*"""
_PINYIN = re.compile(
    rf"""["'“(（\[{{/]?((?=[^\W\d])(?:[^"”)）\]}}/\t,;；|#{HANZI}]|{_PINYIN_CONTINUES})++)"""
    rf"(?:\W*+|{_TRAILING_COMMENT})"
)
# An empty row, or the titles of a spreadsheet's columns.
_NO_ENTRY = re.compile(r'(?i)[\s,;"]*|sep=.|[\w "]+\W+\w{0,2}(?:[拼读讀发發注]音|pinyin|reading|pronunciation)\D*')

_Entry = tuple[str, tuple[str, ...]]  # a word and its pinyin
_WordReadings = tuple[tuple[str, str], ...]  # a Document's entries


class Dictionary:
    """The user's words and their pinyin. Each change is saved at once, and leaves the file's other lines alone."""

    def __init__(self, path: PathLike | None = None) -> None:
        """The default `path` is in the user's configuration folder."""
        self.path = Path(path) if path else user_config_path("tts-app", appauthor=False) / "dictionary.txt"

    def entries(self) -> dict[str, str]:
        """Each word's pinyin."""
        return {word: " ".join(readings) for word, readings in self._valid_entries(_read_lines(self.path)).values()}

    def add(self, word: str, pinyin: str) -> None:
        """Adds the word, or replaces its entry."""
        self.update({word: pinyin})

    def update(self, entries: Mapping[str, str]) -> None:
        """Adds all the words, or none if one is invalid."""
        added = dict(updated_entries((), {word: " ".join(required_pinyin(each)) for word, each in entries.items()}))
        with self._editing() as lines:
            lines[:] = [*(self._lines_without(lines, *added) or [_HEADER]), *starmap(_line, added.items())]

    def remove(self, word: str) -> None:
        with self._editing() as lines:
            if (kept := self._lines_without(lines, word.strip())) == lines:
                raise TTSError("dictionary-word-missing", word=repr(word))
            lines[:] = kept

    def readings(self, character: str) -> list[str]:
        """The known readings of one character, the commonest first. The list may be empty."""
        if not isinstance(character, str) or len(character) != 1:
            raise TTSError("not-one-character", value=repr(character)[:40])
        plain = lookup_key(character)
        return known_readings(character, plain if len(plain) == 1 else character)

    def _valid_entries(self, lines: list[str]) -> dict[int, _Entry]:
        entries, damage = _parse_lines(lines)
        if damage:
            raise TTSError("dictionary-damaged", path=self.path, lines=damage)
        return entries

    def _lines_without(self, lines: list[str], *words: str) -> list[str]:
        entries, sought = self._valid_entries(lines), set(map(lookup_key, words))
        forms = dict(zip(entries, lookup_keys(each for each, _ in entries.values()), strict=True))
        return [line for index, line in enumerate(lines) if forms.get(index) not in sought]

    @contextmanager
    def _editing(self) -> Iterator[list[str]]:
        """Yields the file's lines to be changed, and writes them back, all under a file lock."""
        from filelock import FileLock  # slow to import

        try:
            with FileLock(f"{os.path.realpath(self.path)}.lock", timeout=_LOCK_TIMEOUT):
                yield (lines := _read_lines(self.path))
                with atomic_file(self.path, keep=False) as scratch:
                    scratch.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
        except OSError as error:
            raise unwritable(self.path, error) from error


def updated_entries(entries: _WordReadings, changes: Mapping[str, str | None]) -> _WordReadings:
    """The entries after some checked changes. A word replaces its other spellings, and None removes it."""
    by_key = dict(zip(lookup_keys(word for word, _ in entries), entries, strict=True))
    for word, pinyin in changes.items():
        if not isinstance(word, str):
            raise TTSError("dictionary-word-invalid", word=repr(word)[:40], limit=_MAX_WORD_LENGTH)
        by_key.pop(key := lookup_key(word.strip()), None)
        if pinyin is not None:
            checked, readings = _checked_entry(word.strip(), required_pinyin(pinyin))
            by_key[key] = checked, " ".join(readings)
    return tuple(by_key.values())


def personal_words(dictionary: Dictionary, own: _WordReadings = ()) -> PersonalWords:
    """The dictionary's entries, and over them a Document's `own`."""
    return _overlaid(_stored_words(dictionary), own) if own else _stored_words(dictionary)


@lru_cache(maxsize=1)  # an editor asks after every key
def _overlaid(words: PersonalWords, own: _WordReadings) -> PersonalWords:
    return PersonalWords(words.entries | PersonalWords({word: tuple(each.split()) for word, each in own}).entries)


def _stored_words(dictionary: Dictionary) -> PersonalWords:
    """The valid entries that the file has now. A damaged file gives a warning, so that speech can go on."""
    try:
        status = dictionary.path.stat()
        words, damage = _load_words(dictionary.path, (status.st_ino, status.st_mtime_ns, status.st_size))
    except (FileNotFoundError, NotADirectoryError):
        return PersonalWords({})
    except (OSError, TTSError) as error:
        warn(TTSWarning("dictionary-unreadable", cause=error))
        return PersonalWords({})
    if damage:
        warn(TTSWarning("dictionary-damaged", path=dictionary.path, lines=damage))
    return words


@lru_cache(maxsize=1)
def _load_words(path: Path, version: object) -> tuple[PersonalWords, list[Message]]:
    """`version` is only a key for the cache."""
    entries, damage = _parse_lines(_read_lines(path))
    return PersonalWords(dict(entries.values())), damage


def _line(word: str, pinyin: str) -> str:
    return '"{}"\t"{}"'.format(word.replace('"', '""'), pinyin) if _QUOTED.fullmatch(word) else f"{word}\t{pinyin}"


def _read_lines(path: Path) -> list[str]:
    """The file will be written back, so damaged bytes stay as U+FFFD, and the encoding is checked, not guessed."""
    data, source = read_bytes(path) if os.path.lexists(path) else b"", quoted(path)
    text = decode_with_replacement(data, source, None if b"\0" in data else "utf-8")  # UTF-16 is unmistakable
    if "\ufffd" in text or not re.search(f"[{HANZI}]", text):
        decoded = [decode_with_replacement(data, source, name) for name in ("utf-8", "gb18030", "big5")]
        # Some GB18030 is also valid UTF-8, where it looks like Cyrillic or Arabic: 学 becomes ѧ.
        is_gb18030 = "\ufffd" not in text + decoded[1] and re.search("[\u0400-\u07ff]", text)
        text = next(filter(_matches_its_pinyin, decoded), decoded[1] if is_gb18030 else text)
    return text.rstrip("\n").split("\n") if text.strip("\n") else []


def _matches_its_pinyin(text: str) -> bool:
    """Whether most characters have the pinyin beside them, as they do only in the right encoding.

    chardet takes 单 with its pinyin in GB18030 for Big5, and rewriting the file would store that mistake.
    """
    entries = re.findall(rf"([{HANZI}]+)[^\w\n]+([^\W{HANZI}][\w ']*)", text[:20_000])[:20]
    pairs = [pair for word, pinyin in entries for pair in zip(word, parse_pinyin(pinyin) or (), strict=False)]
    fits = sum(any(known[:-1] == typed[:-1] for known in known_readings(each, each)) for each, typed in pairs)
    return 2 * fits > len(pairs)


def _parse_lines(lines: list[str]) -> tuple[dict[int, _Entry], list[Message]]:
    """The entries by the index of their line, and messages that name the damaged lines."""
    entries, faults = {}, []
    for index, line in enumerate(lines):
        try:
            if entry := _parse_line(line.strip()):
                entries[index] = entry
        except TTSError as error:
            faults.append(Message("dictionary-line", number=index + 1, cause=error.without_remedy()))
    if len(faults) > _MAX_LINES_NAMED:
        faults = [Message("items-and-more", items=faults[:_MAX_LINES_NAMED], count=len(faults) - _MAX_LINES_NAMED)]
    return entries, faults


def _parse_line(line: str) -> _Entry | None:
    """A word may contain a separator, so it ends at a tab, or else at the first separator that pinyin follows."""
    if (usual := _USUAL_LINE.fullmatch(line)) and (readings := parse_pinyin(usual[3])):
        return _checked_entry(usual[2], readings)
    if "\ufffd" in line:
        raise TTSError("dictionary-line-not-utf8")
    if not line or line.startswith(("#", '"#')):
        return None
    cell = _QUOTED.match(line)
    for separator in (re.compile(r"\t\s*") if "\t" in line else _SEPARATOR).finditer(line, cell.end() if cell else 1):
        if (pinyin := _PINYIN.fullmatch(line, separator.end())) and (readings := parse_pinyin(pinyin[1])):
            # A spreadsheet quotes every field, or only those that need it. Other quotes are part of the word.
            if cell and cell.end() == separator.start() and re.search('[,;"]', cell[1] + line[separator.start() :]):
                return _checked_entry(cell[1].replace('""', '"').strip(), readings)
            return _checked_entry(line[: separator.start()].strip(), readings)
    if not _NO_ENTRY.fullmatch(line):
        raise TTSError("dictionary-line-invalid", line=repr(line[:40]))
    return None


def _checked_entry(word: str, readings: tuple[str, ...]) -> _Entry:
    if not 0 < len(word) <= _MAX_WORD_LENGTH or not word.isprintable() or word.startswith("#"):
        raise TTSError("dictionary-word-invalid", word=repr(word[:40]), limit=_MAX_WORD_LENGTH)
    if not word.isalnum() and len(list(sentence_spans(fold(word).lower()))) != 1:
        raise TTSError("dictionary-word-is-sentences", word=repr(word))
    if len(word) != len(readings) and _CHINESE.fullmatch(word) and not align_readings(word, readings):
        raise TTSError("dictionary-syllable-count", word=word, characters=len(word), syllables=len(readings))
    return word, readings
