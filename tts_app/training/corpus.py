"""Checks a corpus's rows before any long work starts, and selects the speaker and the clips to train on."""

import hashlib
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from tts_app.analysis.hmm import MIN_FRAMES_PER_SYLLABLE
from tts_app.analysis.speech_input import level_fault
from tts_app.audio.reading import read_sound
from tts_app.core.arrays import Floats
from tts_app.core.errors import Message, TTSError
from tts_app.core.frames import HOP, SAMPLE_RATE
from tts_app.core.utterance import Utterance
from tts_app.training.layouts import Row, corpus_name, read_rows
from tts_app.training.runner import Runner
from tts_app.training.transcripts import Transcript, transcribe

_MAX_CLIP_SECONDS = 60.0  # the aligner's memory grows with the square of this
_MIN_SYLLABLES = 50
_RECOMMENDED_SYLLABLES = 2500  # about ten minutes
_MAX_BAD_ROWS, _MAX_BAD_SHARE = 3, 0.1  # exceeding both usually means a wrong path or column
MAX_OTHER_CLIPS = 5000  # of each corpus; AISHELL-3's 63,000 would add hours and improve nothing
_SPEAKERS_LISTED = 5


@dataclass(frozen=True)
class Clip:
    place: str  # its file and line, for messages
    audio: Path
    digest: str  # of the audio file's bytes
    speaker: str
    utterance: Utterance  # all its sentences as one


@dataclass(frozen=True)
class Corpus:
    clips: list[Clip]  # the usable rows of one split
    faults: list[str]  # a line for each bad row


def read_corpus(folder: Path, split: str, runner: Runner, limit: int | None = None) -> Corpus:
    """Read and check one split of a corpus. The other split's audio is never opened."""
    return check_rows(read_rows(folder, split, limit), corpus_name(folder), runner)


def select_clips(
    folders: Sequence[Path], speaker: str | None, skip_bad_rows: bool, runner: Runner, limit: int | None = None
) -> tuple[Corpus, str]:
    """The corpora's train splits joined, and the voice's speaker. `limit` is the most rows to take from each."""
    tables = [read_rows(folder, "train", limit) for folder in folders]
    speaker = choose_speaker(tables[0], speaker)
    clips, faults = [], []
    for rows, name in zip(tables, map(corpus_name, folders), strict=True):
        corpus = usable_clips(_subsample_others(rows, speaker, name, runner), name, skip_bad_rows, runner)
        clips += corpus.clips
        faults += corpus.faults
    if (syllables := check_enough(clips, speaker)) < _RECOMMENDED_SYLLABLES:
        runner.log(f"{speaker} has only {syllables} syllables: tts-app adapt makes a clearer voice from so few")
    return Corpus(clips, faults), speaker


def choose_speaker(rows: Sequence[Row], wanted: str | None) -> str:
    """The speaker `wanted`, or else the one with the most text."""
    speech: Counter[str] = Counter()
    for row in rows:
        speech[row.speaker] += len(row.pinyin.split() or row.text)
    if wanted is not None and wanted not in speech:
        known = [name for name, _ in speech.most_common(_SPEAKERS_LISTED)]
        raise TTSError("speaker-not-found", speaker=wanted, known=known or Message("no-speakers"))
    return wanted or max(speech, key=speech.__getitem__, default="")


def usable_clips(rows: Sequence[Row], name: str, skip_bad_rows: bool, runner: Runner) -> Corpus:
    """`check_rows`, except that too many bad rows are an error unless `skip_bad_rows` is set."""
    corpus = check_rows(rows, name, runner)
    if len(corpus.faults) > max(_MAX_BAD_ROWS, _MAX_BAD_SHARE * len(rows)) and not (skip_bad_rows and corpus.clips):
        raise TTSError(
            "too-many-bad-rows" if corpus.clips else "all-rows-bad", bad=len(corpus.faults), rows=len(rows), corpus=name
        )
    return corpus


def check_rows(rows: Sequence[Row], name: str, runner: Runner) -> Corpus:
    """Read each row's audio and text. Bad rows are logged and left out.

    The corpus as a whole decides whether its pinyin already shows sandhi.
    """
    checks = runner.parallel_local(_check_row, ((row,) for row in rows))
    results = list(runner.progress(f"Checking {name}", checks, len(rows)))
    usable, faults = [], []
    votes: Counter[str] = Counter()
    for result, row in zip(results, rows, strict=True):
        if isinstance(result, str):
            faults.append(f"{row.place}: {result}")
            runner.log(f"{faults[-1]}; left out")
        else:
            usable.append((row, *result))
            votes.update(result[-1].sandhi_votes())
    clips = [Clip(row.place, audio, digest, row.speaker, said.spoken(votes)) for row, audio, digest, said in usable]
    return Corpus(clips, faults)


def check_enough(clips: Sequence[Clip], speaker: str) -> int:
    """Check that the speaker has enough speech to train on, and return the number of syllables."""
    sizes = [len(clip.utterance.syllables) for clip in clips if clip.speaker == speaker]
    if sum(sizes) < _MIN_SYLLABLES:
        raise TTSError("too-little-speech-to-train", syllables=sum(sizes), clips=len(sizes), minimum=_MIN_SYLLABLES)
    if max(sizes) < 2:
        raise TTSError("only-single-syllables", speaker=speaker)
    return sum(sizes)


def _check_row(row: Row) -> tuple[Path, str, Transcript] | str:
    """The row's audio, its digest and its transcript; or what is wrong with it."""
    if (audio := row.audio) is None or row.fault:
        return row.fault or "it names no audio"
    try:
        transcript = transcribe(row.text, row.pinyin)
        _check_sound(read_sound(audio, SAMPLE_RATE, longest=_MAX_CLIP_SECONDS), len(transcript.by_rule.syllables))
    except TTSError as fault:
        return str(fault)
    return audio, hashlib.sha256(audio.read_bytes()).hexdigest(), transcript


def _check_sound(samples: Floats, syllables: int) -> None:
    if len(samples) <= HOP * MIN_FRAMES_PER_SYLLABLE * syllables:
        raise TTSError("clip-too-short", seconds=len(samples) / SAMPLE_RATE, syllables=syllables)
    if fault := level_fault(samples):
        raise TTSError("clip-unusable", fault=fault)


def _subsample_others(rows: Sequence[Row], speaker: str, name: str, runner: Runner) -> Sequence[Row]:
    others = [row for row in rows if row.speaker != speaker]
    if len(others) <= MAX_OTHER_CLIPS:
        return rows
    kept = set(others[:: math.ceil(len(others) / MAX_OTHER_CLIPS)])
    runner.log(f"{name}: {len(kept)} of the other speakers' {len(others)} clips are enough to learn phrasing")
    return [row for row in rows if row.speaker == speaker or row in kept]
