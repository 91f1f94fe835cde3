"""Reads a corpus folder, and checks every row before any long work starts."""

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
from tts_app.core.errors import TTSError
from tts_app.core.frames import HOP, SAMPLE_RATE
from tts_app.core.utterance import Utterance
from tts_app.training.layouts import Row, corpus_name, read_rows
from tts_app.training.runner import Runner
from tts_app.training.transcripts import Transcript, transcribe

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


def read_corpus(folder: Path, split: str, runner: Runner) -> Corpus:
    """A folder in any of the layouts. The other split's audio is never opened."""
    return check_rows(read_rows(folder, split), corpus_name(folder), runner)


def check_rows(rows: Sequence[Row], name: str, runner: Runner) -> Corpus:
    checks = runner.parallel_local(_check_row, ((row,) for row in rows))
    results = runner.progress(f"Checking {name}", checks, len(rows))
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
    if len(samples) <= HOP * MIN_FRAMES_PER_SYLLABLE * syllables:
        raise TTSError(f"{len(samples) / SAMPLE_RATE:.2f} s is too short for {syllables} syllables")
    if fault := level_fault(samples):
        raise TTSError(f"its audio is {fault}")


# MERGED: Chooses the voice's speaker and the clips to train on, and stops early if they cannot make a voice.
_FEWEST_SYLLABLES = 50
_FEW_SYLLABLES = 2500  # about ten minutes
_FEW_BAD_ROWS, _MOST_BAD_SHARE = 3, 0.1  # more than both is seldom a slip, and more often a wrong path or column
_MOST_OTHER_CLIPS = 5000  # of each corpus; AISHELL-3's 63,000 would add hours and teach no more
_SPEAKERS_NAMED = 5


def select_clips(
    folders: Sequence[Path], speaker: str | None, skip_bad_rows: bool, runner: Runner
) -> tuple[Corpus, str]:
    """The train splits as one, and whose voice it is to be."""
    tables = [read_rows(folder, "train") for folder in folders]
    speaker = choose_speaker(tables[0], speaker)
    clips, faults = [], []
    for rows, name in zip(tables, map(corpus_name, folders), strict=True):
        corpus = usable_clips(_thinned(rows, speaker, name, runner), name, skip_bad_rows, runner)
        clips += corpus.clips
        faults += corpus.faults
    if (syllables := check_enough(clips, speaker)) < _FEW_SYLLABLES:
        runner.log(f"{speaker} has only {syllables} syllables: tts-app adapt makes a clearer voice from so few")
    return Corpus(clips, faults), speaker


def choose_speaker(rows: Sequence[Row], wanted: str | None) -> str:
    """The one who is wanted, or else the one with most to say."""
    speech: Counter[str] = Counter()
    for row in rows:
        speech[row.speaker] += len(row.pinyin.split() or row.text)
    if wanted is not None and wanted not in speech:
        known = ", ".join(name for name, _ in speech.most_common(_SPEAKERS_NAMED)) or "nobody"
        raise TTSError(f"the train split has no speaker {wanted!r}: those with most speech are {known}")
    return wanted or max(speech, key=speech.__getitem__, default="")


def usable_clips(rows: Sequence[Row], name: str, skip_bad_rows: bool, runner: Runner) -> Corpus:
    """Bad rows are named and left out. Many of them stop the run, unless the user has said to go on."""
    corpus = check_rows(rows, name, runner)
    for fault in corpus.faults:
        runner.log(f"{fault}; left out")
    if len(corpus.faults) > max(_FEW_BAD_ROWS, _MOST_BAD_SHARE * len(rows)) and not (skip_bad_rows and corpus.clips):
        remedy = "mend them, or pass --skip-bad-rows" if corpus.clips else "mend them"
        raise TTSError(f"{len(corpus.faults)} of the {len(rows)} rows of {name} are bad, as named above: {remedy}")
    return corpus


def check_enough(clips: Sequence[Clip], speaker: str) -> int:
    """The number of the speaker's syllables."""
    sizes = [len(clip.utterance.syllables) for clip in clips if clip.speaker == speaker]
    if sum(sizes) < _FEWEST_SYLLABLES:
        raise TTSError(
            f"the first corpus has too little usable speech ({sum(sizes)} syllables in {len(sizes)} clips): "
            f"its train split needs phrases from one speaker, with {_FEWEST_SYLLABLES} syllables at the very least"
        )
    if max(sizes) < 2:
        raise TTSError(f"each of {speaker}'s clips is a single syllable: a voice needs some phrases too")
    return sum(sizes)


def _thinned(rows: Sequence[Row], speaker: str, name: str, runner: Runner) -> Sequence[Row]:
    others = [row for row in rows if row.speaker != speaker]
    if len(others) <= _MOST_OTHER_CLIPS:
        return rows
    kept = set(others[:: math.ceil(len(others) / _MOST_OTHER_CLIPS)])
    runner.log(f"{name}: {len(kept)} of the other speakers' {len(others)} clips are enough to teach phrasing")
    return [row for row in rows if row.speaker == speaker or row in kept]
