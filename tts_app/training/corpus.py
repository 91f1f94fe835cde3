"""Reads a corpus folder, and checks every row before any long work starts."""

import hashlib
import os
import re
from dataclasses import dataclass
from pathlib import Path

from tts_app.analysis.aligner import FEWEST_FRAMES_A_SYLLABLE
from tts_app.audio.sound_files import read_sound
from tts_app.core.errors import TTSError
from tts_app.core.frames import HOP, SAMPLE_RATE
from tts_app.core.utterance import Utterance
from tts_app.documents.plain_text import read_text
from tts_app.text.frontend import read
from tts_app.training.workshop import Workshop

_COLUMNS = ("audio", "speaker", "split", "text")
_LONGEST_CLIP = 60.0  # seconds; the aligner's memory grows with the square of this
_QUIETEST_PEAK = 1e-3


@dataclass(frozen=True)
class Clip:
    place: str  # its file and line, for messages
    audio: Path
    digest: str  # of the audio file's bytes
    speaker: str
    utterance: Utterance  # all its sentences as one


@dataclass(frozen=True)
class Corpus:
    clips: list[Clip]  # the sound rows of one split
    faults: list[str]  # a line for each bad row


def read_corpus(folder: Path, split: str, workshop: Workshop) -> Corpus:
    """A folder with `metadata.tsv`, whose columns include audio, speaker, split and text. The other
    split's audio is never opened."""
    table = folder / "metadata.tsv"
    if not os.path.isfile(table):  # noqa: PTH113 (Path.is_file can raise)
        raise TTSError(f"{str(folder)!r} is not a corpus: name a folder that holds metadata.tsv")
    lines = enumerate(read_text(table).split("\n"), 1)
    rows = [(number, _cells(line)) for number, line in lines if line.strip()]
    header = [name.lower() for name in rows[0][1]] if rows else []
    if missing := [name for name in _COLUMNS if name not in header]:
        raise TTSError(
            f"{table} has no column {missing[0]!r}: its first line must name {', '.join(_COLUMNS)}, "
            "with tabs between them"
        )
    first_use: dict[tuple[str, ...], int] = {}
    calls = []
    for number, cells in rows[1:]:
        earlier = first_use.setdefault(tuple(cells[header.index("audio") :][:1]), number)
        calls.append((table, split, number, header, cells, earlier))
    results = list(workshop.progress(f"Checking {folder.name}", workshop.parallel(_read_row, calls), len(calls)))
    return Corpus([r for r in results if isinstance(r, Clip)], [r for r in results if isinstance(r, str)])


def _cells(line: str) -> list[str]:
    """Quotes are text, except the pair that a spreadsheet may put round a whole cell."""
    return [re.sub(r'^"(.*)"$', r"\1", cell.strip()) for cell in line.split("\t")]


def _read_row(
    table: Path, split: str, number: int, header: list[str], cells: list[str], first_use: int
) -> Clip | str | None:
    """A clip, or what is wrong with the row, or None for a row of the other split."""
    row = dict(zip(header, cells, strict=False))
    place = f"{table}:{number}" + (f" ({row['audio']})" if row.get("audio") else "")
    try:
        if any(name not in row for name in _COLUMNS) or any(cells[len(header) :]):
            raise TTSError(f"it has {len(cells)} columns, not {len(header)}")
        if empty := [name for name in _COLUMNS if not row[name]]:
            raise TTSError(f"its {empty[0]} is empty")
        if row["split"].lower() not in ("train", "test"):
            raise TTSError(f"its split is {row['split']!r}, not train or test")
        if first_use != number:
            raise TTSError(f"line {first_use} names the same audio")
        if row["split"].lower() != split:
            return None
        audio, utterance = table.parent.absolute() / row["audio"], _utterance(row["text"])
        return Clip(place, audio, _checked_digest(audio, len(utterance.syllables)), row["speaker"], utterance)
    except TTSError as fault:
        return f"{place}: {fault}"


def _utterance(text: str) -> Utterance:
    sentences = list(read(text))
    if skipped := "".join(part.text for sentence in sentences for part in sentence.skipped):
        raise TTSError(f"its text has characters with no reading: {skipped!r}")
    if not sentences:
        raise TTSError("its text has nothing to read")
    return Utterance(tuple(word for sentence in sentences for word in sentence.words))


def _checked_digest(audio: Path, syllables: int) -> str:
    samples = read_sound(audio, SAMPLE_RATE, longest=_LONGEST_CLIP)
    if len(samples) <= HOP * FEWEST_FRAMES_A_SYLLABLE * syllables:
        raise TTSError(f"{len(samples) / SAMPLE_RATE:.2f} s is too short for {syllables} syllables")
    if not _QUIETEST_PEAK <= abs(samples).max() < float("inf"):
        raise TTSError("its audio is silent or damaged")
    return hashlib.sha256(audio.read_bytes()).hexdigest()
