"""Recognises a corpus's layout (ours, LJSpeech, CSMSC or AISHELL-3) and reads its rows. No audio is opened."""

import csv
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from tts_app.core.display import visible
from tts_app.core.errors import TTSError
from tts_app.core.input_files import read_text
from tts_app.training.transcripts import is_pinyin

_SPLITS = ("train", "test")
_COLUMNS = ("audio", "speaker", "split", "text", "pinyin")
_PROSODY_MARK = re.compile("#[1-4]")
_CSMSC_LETTER = ("P IY1", "pi1")  # CSMSC's only Latin letter is spelled in English phones
_AISHELL_SPEAKER = slice(len("SSB0005"))  # the start of a clip's name


@dataclass(frozen=True)
class Row:
    table: str  # such as "my-corpus/metadata.tsv"; never a full path, since the voice's report shows it
    line: int
    audio: Path | None
    speaker: str
    split: str = "train"
    text: str = ""
    pinyin: str = ""
    fault: str = ""  # what is wrong with the row, as far as the table shows

    @property
    def place(self) -> str:
        return f"{self.table}:{self.line}" + (f" ({self.audio.name})" if self.audio else "")


def read_rows(folder: Path, split: str, limit: int | None = None) -> list[Row]:
    """The rows of one split, and the bad rows whose split is unknown. With a `limit`, an even sample of them."""
    layouts = {
        "metadata.tsv": _metadata_tsv,
        "metadata.csv": _ljspeech,
        "ProsodyLabeling": _csmsc,
        "content.txt": _aishell,
        "train/content.txt": _aishell,
        "test/content.txt": _aishell,
    }
    for marker, reader in layouts.items():
        if os.path.exists(folder / marker):  # noqa: PTH110 (Path.exists can raise)
            rows = [row for row in _flag_repeats(reader(folder)) if row.split == split or row.split not in _SPLITS]
            return rows[:: max(len(rows) // limit, 1)][:limit] if limit else rows
    raise TTSError("not-a-corpus", path=folder)


def corpus_name(folder: Path) -> str:
    whole = folder.resolve()
    return f"{whole.parent.name}/{whole.name}" if whole.name in _SPLITS else whole.name


def read_table(path: Path) -> Iterable[dict[str, str]]:
    """The rows of a UTF-8 tab-separated table that has a header and no quoting."""
    return csv.DictReader(path.read_text(encoding="utf-8").splitlines(), delimiter="\t", quoting=csv.QUOTE_NONE)


def _flag_repeats(rows: Iterator[Row]) -> Iterator[Row]:
    first_rows: dict[Path, Row] = {}
    for row in rows:
        first = first_rows.setdefault(row.audio, row) if row.audio else row
        yield row if first is row or row.fault else replace(row, fault=f"line {first.line} names the same audio")


def _lines(folder: Path, table: Path) -> Iterator[tuple[Row, str]]:
    """Each non-blank line of a table, with an empty Row that has its line number."""
    name = corpus_name(folder)
    for number, line in enumerate(visible(read_text(table)).split("\n"), 1):
        if line.strip().strip('"|,;\t'):
            yield Row(f"{name}/{table.relative_to(folder).as_posix()}", number, None, name), line


def _cells(line: str, separator: str) -> list[str]:
    """Quotes are text, except the pair that a spreadsheet may put round a whole cell."""
    return [re.sub(r'^"(.*)"$', r"\1", cell.strip()).strip() for cell in line.split(separator)]


def _file(folder: Path, name: str) -> Path | None:
    return folder.absolute() / name.replace("\\", "/") if name else None


def _wav(name: str) -> str:
    return name if not name or re.search(r"\.(wav|flac|mp3|ogg|opus)$", name, re.I) else f"{name}.wav"


def _metadata_tsv(folder: Path) -> Iterator[Row]:
    table = folder / "metadata.tsv"
    lines = _lines(folder, table)
    headers = (_cells(line.lower(), "\t") for _, line in lines)
    header = next((names for names in headers if "audio" in names), [])
    if not {"text", "pinyin"} & set(header):
        raise TTSError("corpus-header-missing", path=table)
    for row, line in lines:
        cells = _cells(line, "\t")
        named = dict(zip(header, cells, strict=False))
        audio, speaker, split, text, pinyin = (named.get(name, "") for name in _COLUMNS)
        row = replace(row, audio=_file(folder, audio), speaker=speaker or row.speaker, text=text, pinyin=pinyin)
        row = replace(row, split=split.lower() or row.split)
        if not {"text", "pinyin"} & set(named) or any(cells[len(header) :]):
            row = replace(row, fault=f"it has {len(cells)} columns, not {len(header)}")
        elif row.split not in _SPLITS:
            row = replace(row, fault=f"its split is {split!r}, not train or test")
        elif "speaker" in header and not speaker:
            row = replace(row, fault="its speaker is empty")
        yield row


def _ljspeech(folder: Path) -> Iterator[Row]:
    """id|text|normalised text. Chinese corpora often put pinyin in the last field, or a speaker in the second."""
    table = folder / "metadata.csv"
    lines = [(row, _cells(line, "|")) for row, line in _lines(folder, table)]
    if all(len(cells) < 2 for _, cells in lines):
        raise TTSError("not-ljspeech-layout", path=table)
    triples = [cells for _, cells in lines if len(cells) == 3 and cells[2]]
    has_speakers = 2 * len({cells[1] for cells in triples}) <= len({cells[2] for cells in triples}) > 0
    for row, (name, *fields) in lines:
        row = replace(row, audio=_file(folder if re.match(r"(\./)?wavs[/\\]", name) else folder / "wavs", _wav(name)))
        if not fields or any(fields[2:]):
            yield replace(row, fault=f"it has {1 + len(fields)} fields, not 2 or 3")
            continue
        text, last = [*fields, ""][:2]
        if has_speakers:
            yield replace(row, speaker=text, text=last)
        elif is_pinyin(last):
            yield replace(row, text=text, pinyin=last)
        else:
            yield replace(row, text=last or text)


def _csmsc(folder: Path) -> Iterator[Row]:
    """A line of a number and marked text, then an indented line of its pinyin."""
    for table in sorted((folder / "ProsodyLabeling").glob("[!.]*.txt")):
        rows: list[Row] = []
        for row, line in _lines(folder, table):
            if numbered := re.fullmatch(r"\s*(\d+)(?:\s+(.*))?", line):
                text = _PROSODY_MARK.sub("", numbered[2] or "").strip()
                rows.append(replace(row, audio=_file(folder / "Wave", _wav(numbered[1])), text=text))
            elif rows and not rows[-1].pinyin:
                rows[-1] = replace(rows[-1], pinyin=line.strip().replace(*_CSMSC_LETTER))
            else:
                rows.append(replace(row, fault="it does not begin with a clip's number"))
        yield from rows


def _aishell(folder: Path) -> Iterator[Row]:
    """A clip's name, then alternating characters and pinyin. Speakers with no audio folder are skipped."""
    for part in (folder, *(folder / split for split in _SPLITS)):
        if not (part / "content.txt").is_file():
            continue
        split = "test" if part.resolve().name == "test" else "train"
        unpacked = {path.name for path in part.glob("wav/*")}
        for row, line in _lines(folder, part / "content.txt"):
            name, *words = line.split()
            speaker = name[_AISHELL_SPEAKER]
            row = replace(row, audio=_file(part / "wav" / speaker, _wav(name)), speaker=speaker, split=split)
            if unpacked and speaker not in unpacked and re.fullmatch(r"SSB\d+", speaker):
                continue
            fault = "its characters and their pinyin do not alternate" if len(words) % 2 else ""
            yield replace(row, text="".join(words[::2]), pinyin=" ".join(words[1::2]), fault=fault)
