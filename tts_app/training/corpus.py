"""Reads a corpus folder, and checks every row before any long work starts."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from tts_app.analysis.chain import FEWEST_FRAMES_A_SYLLABLE
from tts_app.analysis.screening import fault_by_level
from tts_app.audio.sound_files import read_sound
from tts_app.core.arrays import Floats
from tts_app.core.errors import TTSError
from tts_app.core.frames import HOP, SAMPLE_RATE
from tts_app.core.utterance import Utterance
from tts_app.training.layouts import Row, corpus_name, read_rows
from tts_app.training.transcripts import Transcript, transcribe
from tts_app.training.workshop import Workshop

_LONGEST_CLIP = 60.0  # seconds; the aligner's memory grows with the square of this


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
    """A folder in any of the layouts. The other split's audio is never opened."""
    return check_rows(read_rows(folder, split), corpus_name(folder), workshop)


def check_rows(rows: Sequence[Row], name: str, workshop: Workshop) -> Corpus:
    checks = workshop.locally(_check_row, ((row,) for row in rows))
    results = workshop.progress(f"Checking {name}", checks, len(rows))
    sound, faults = [], []
    votes: Counter[str] = Counter()
    for result, row in zip(results, rows, strict=True):
        if isinstance(result, str):
            faults.append(f"{row.place}: {result}")
        else:
            sound.append((row, *result))
            votes.update(result[-1].sandhi_votes())
    clips = [Clip(row.place, audio, digest, row.speaker, said.spoken(votes)) for row, audio, digest, said in sound]
    return Corpus(clips, faults)


def _check_row(row: Row) -> tuple[Path, str, Transcript] | str:
    """The row's audio, its digest and its transcript; or what is wrong with it."""
    if (audio := row.audio) is None or row.fault:
        return row.fault or "it names no audio"
    try:
        transcript = transcribe(row.text, row.pinyin)
        _check_sound(read_sound(audio, SAMPLE_RATE, longest=_LONGEST_CLIP), len(transcript.by_rule.syllables))
    except TTSError as fault:
        return str(fault)
    return audio, hashlib.sha256(audio.read_bytes()).hexdigest(), transcript


def _check_sound(samples: Floats, syllables: int) -> None:
    if len(samples) <= HOP * FEWEST_FRAMES_A_SYLLABLE * syllables:
        raise TTSError(f"{len(samples) / SAMPLE_RATE:.2f} s is too short for {syllables} syllables")
    if fault := fault_by_level(samples):
        raise TTSError(f"its audio is {fault}")
