"""The personal dictionary: a plain file with a word and its pinyin on each line."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path

from platformdirs import user_config_path

from tts_app.core.errors import TTSError, TTSWarning, quoted, reason, warn
from tts_app.core.files import PathLike, atomic_file, unwritable
from tts_app.core.input_files import decode_with_damage, read_bytes
from tts_app.text.erhua import align_readings
from tts_app.text.folding import fold
from tts_app.text.g2p import known_readings
from tts_app.text.personal_words import PersonalWords, lookup_key, lookup_keys
from tts_app.text.pinyin import HANZI
from tts_app.text.punctuation import sentence_spans
from tts_app.text.typed_pinyin import parse_pinyin, required_pinyin

_HEADER = "# tts-app's personal dictionary. Each line has a word, a tab and its pinyin: 单田芳\tshan4 tian2 fang1"
_LONGEST_WORD = 100  # characters
_MOST_NAMED = 5  # damaged lines
_LONGEST_WAIT = 120  # seconds, for other writers
_CHINESE = re.compile(f"[{HANZI}]{{2,}}")
_USUAL_LINE = re.compile(rf'("?)([{HANZI}]++)\1[\t,; ]\1([\w ]++)\1')  # read in half the time
_QUOTED = re.compile('"((?:[^"]|"")+)"')
# These are words when a space follows: B,A and == and 维生素A.
_SEPARATOR = re.compile(
    rf"""\s*+ (?: [-=]> | [,;:=|，；：＝｜、→/] | (?<=\s)[-–—] )
        (?! (?<=[A-Za-z].)[A-Za-z]++\s | (?<=[<>!=]=)\s ) \s*+
       | \s++ | (?<=[{HANZI}]) (?![A-Za-z]++\s|[A-Z][0-9]) | (?=[(（\[{{])""",
    re.VERBOSE,
)
# It may be in quotes or brackets. A comment, or a column that looks unlike a syllable, may follow.
_MORE = r"""[\t,;](?=[\s"]*+(?:(?=[^\W\d])[A-Za-z:]*+[0-9\xc0-\u036f]|[a-z]{1,3}\b))"""
_NOTE = rf"""[^\w#]*+[#{HANZI}].*|"?(?!{_MORE})[\t,;].*"""
_PINYIN = re.compile(rf"""["'“(（\[{{/]?((?=[^\W\d])(?:[^"”)）\]}}/\t,;；|#{HANZI}]|{_MORE})++)(?:\W*+|{_NOTE})""")
# An empty row, or the titles of a spreadsheet's columns.
_NO_ENTRY = re.compile(r'(?i)[\s,;"]*|sep=.|[\w "]+\W+\w{0,2}(?:[拼读讀发發注]音|pinyin|reading|pronunciation)\D*')
Entry = tuple[str, tuple[str, ...]]


class Dictionary:
    """Words, and how to read them. Every change is written at once, and leaves the other lines as they are."""

    def __init__(self, path: PathLike | None = None) -> None:
        """Without a `path`, it is the user's own."""
        self.path = Path(path) if path else user_config_path("tts-app", appauthor=False) / "dictionary.txt"

    def entries(self) -> dict[str, str]:
        """Each word's pinyin."""
        return {word: " ".join(readings) for word, readings in self._whole(_lines(self.path)).values()}

    def add(self, word: str, pinyin: str) -> None:
        """Replaces the word's entry, if it has one."""
        word, readings = _entry(word.strip(), required_pinyin(pinyin))
        fields = [word, " ".join(readings)]
        if _QUOTED.fullmatch(word):
            fields = ['"' + field.replace('"', '""') + '"' for field in fields]
        with self._editing() as lines:
            lines[:] = [*(self._without(lines, word) or [_HEADER]), "\t".join(fields)]

    def remove(self, word: str) -> None:
        with self._editing() as lines:
            if (kept := self._without(lines, word.strip())) == lines:
                raise TTSError(f"{word!r} is not in the dictionary: see 'tts-app dictionary list'")
            lines[:] = kept

    def readings(self, character: str) -> list[str]:
        """The readings that one character is known to have, the commonest first. It may have none."""
        if not isinstance(character, str) or len(character) != 1:
            raise TTSError(f"{repr(character)[:40]} is not one character: give one, such as '行'")
        plain = lookup_key(character)
        return known_readings(character, plain if len(plain) == 1 else character)

    def _whole(self, lines: list[str]) -> dict[int, Entry]:
        entries, damage = _entries(lines, self.path)
        if damage:
            raise TTSError(damage)
        return entries

    def _without(self, lines: list[str], word: str) -> list[str]:
        entries, sought = self._whole(lines), lookup_key(word)
        forms = dict(zip(entries, lookup_keys(each for each, _ in entries.values()), strict=True))
        return [line for index, line in enumerate(lines) if forms.get(index) != sought]

    @contextmanager
    def _editing(self) -> Iterator[list[str]]:
        """Yields the lines, and writes them back. Other threads and processes wait meanwhile."""
        from filelock import FileLock  # slow to import

        try:
            with FileLock(f"{os.path.realpath(self.path)}.lock", timeout=_LONGEST_WAIT):
                yield (lines := _lines(self.path))
                with atomic_file(self.path, keep=False) as scratch:
                    scratch.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
        except OSError as error:
            raise unwritable(self.path, reason(error)) from error


def personal_words(dictionary: Dictionary) -> PersonalWords:
    """What can be read of the file as it is now. Damage is a warning, so that it silences no one."""
    try:
        status = dictionary.path.stat()
        words, damage = _personal_words(dictionary.path, (status.st_ino, status.st_mtime_ns, status.st_size))
    except (FileNotFoundError, NotADirectoryError):
        words, damage = PersonalWords({}), ""
    except (OSError, TTSError) as error:
        words, damage = PersonalWords({}), f"the dictionary is not used: {error}"
    if damage:
        warn(TTSWarning(damage))
    return words


@lru_cache(maxsize=1)
def _personal_words(path: Path, version: object) -> tuple[PersonalWords, str]:
    entries, damage = _entries(_lines(path), path)
    return PersonalWords(dict(entries.values())), damage


def _lines(path: Path) -> list[str]:
    """No damaged byte is dropped, and no encoding is taken on a guess, because the file will be written again."""
    data, source = read_bytes(path) if os.path.lexists(path) else b"", quoted(path)
    text = decode_with_damage(data, source, None if b"\0" in data else "utf-8")  # UTF-16 is unmistakable
    if "\ufffd" in text or not re.search(f"[{HANZI}]", text):
        decoded = [decode_with_damage(data, source, name) for name in ("utf-8", "gb18030", "big5")]
        is_by_chance = "\ufffd" not in text + decoded[1] and re.search("[\u0400-\u07ff]", text)  # 学 is UTF-8's ѧ
        text = next(filter(_fits_its_pinyin, decoded), decoded[1] if is_by_chance else text)
    return text.rstrip("\n").split("\n") if text.strip("\n") else []


def _fits_its_pinyin(text: str) -> bool:
    """chardet takes names in GB18030 for Big5. Only in the right encoding do characters have their readings."""
    entries = re.findall(rf"([{HANZI}]+)[^\w\n]+([^\W{HANZI}][\w ']*)", text[:20_000])[:20]
    pairs = [pair for word, pinyin in entries for pair in zip(word, parse_pinyin(pinyin) or (), strict=False)]
    fits = sum(any(known[:-1] == typed[:-1] for known in known_readings(each, each)) for each, typed in pairs)
    return 2 * fits > len(pairs)


def _entries(lines: list[str], path: Path) -> tuple[dict[int, Entry], str]:
    """The entries by the index of their line, and a message if any line is damaged."""
    entries, faults = {}, []
    for index, line in enumerate(lines):
        try:
            if entry := _parsed(line.strip()):
                entries[index] = entry
        except TTSError as error:
            faults.append(f"line {index + 1} ({str(error).rpartition(': ')[0]})")
    more = f" and {len(faults) - _MOST_NAMED} more" if len(faults) > _MOST_NAMED else ""
    damage = f"the dictionary {quoted(path)} is damaged at {', '.join(faults[:_MOST_NAMED])}{more}"
    return entries, f"{damage}: mend or delete those lines" if faults else ""


def _parsed(line: str) -> Entry | None:
    """The word ends at a tab; or else at the first separator that has pinyin after it, since a word may hold one."""
    if (usual := _USUAL_LINE.fullmatch(line)) and (readings := parse_pinyin(usual[3])):
        return _entry(usual[2], readings)
    if "\ufffd" in line:
        raise TTSError("it is not valid UTF-8: save it so")
    if not line or line.startswith(("#", '"#')):
        return None
    cell = _QUOTED.match(line)
    for cut in (re.compile(r"\t\s*") if "\t" in line else _SEPARATOR).finditer(line, cell.end() if cell else 1):
        if (pinyin := _PINYIN.fullmatch(line, cut.end())) and (readings := parse_pinyin(pinyin[1])):
            # A spreadsheet quotes every field, or only those that need it. Other quotes are part of the word.
            if cell and cell.end() == cut.start() and re.search('[,;"]', cell[1] + line[cut.start() :]):
                return _entry(cell[1].replace('""', '"').strip(), readings)
            return _entry(line[: cut.start()].strip(), readings)
    if not _NO_ENTRY.fullmatch(line):
        raise TTSError(f"{line[:40]!r} is not a word and then its pinyin with tones: mend it")
    return None


def _entry(word: str, readings: tuple[str, ...]) -> Entry:
    if not 0 < len(word) <= _LONGEST_WORD or not word.isprintable() or word.startswith("#"):
        raise TTSError(f"{word[:40]!r} cannot be a word: give 1 to {_LONGEST_WORD} characters that do not start with #")
    if not word.isalnum() and len(list(sentence_spans(fold(word).lower()))) != 1:
        raise TTSError(f"{word!r} is more than one sentence: give a word")
    if len(word) != len(readings) and _CHINESE.fullmatch(word) and not align_readings(word, readings):
        raise TTSError(f"{word} has {len(word)} characters, and its pinyin has {len(readings)}: give one for each")
    return word, readings
