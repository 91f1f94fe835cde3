"""Chooses the voice's speaker and the clips to train on, and stops early if they cannot make a voice."""

import math
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from tts_app.core.errors import TTSError
from tts_app.training.corpus import Clip, Corpus, check_rows
from tts_app.training.layouts import Row, corpus_name, read_rows
from tts_app.training.workshop import Workshop

_FEWEST_SYLLABLES = 50
_FEW_SYLLABLES = 2500  # about ten minutes
_FEW_BAD_ROWS, _MOST_BAD_SHARE = 3, 0.1  # more than both is seldom a slip, and more often a wrong path or column
_MOST_OTHER_CLIPS = 5000  # of each corpus; AISHELL-3's 63,000 would add hours and teach no more
_SPEAKERS_NAMED = 5


def select_clips(
    folders: Sequence[Path], speaker: str | None, skip_bad_rows: bool, workshop: Workshop
) -> tuple[Corpus, str]:
    """The train splits as one, and whose voice it is to be."""
    tables = [read_rows(folder, "train") for folder in folders]
    speaker = choose_speaker(tables[0], speaker)
    clips, faults = [], []
    for rows, name in zip(tables, map(corpus_name, folders), strict=True):
        corpus = usable_rows(_thinned(rows, speaker, name, workshop), name, skip_bad_rows, workshop)
        clips += corpus.clips
        faults += corpus.faults
    if (syllables := check_enough(clips, speaker)) < _FEW_SYLLABLES:
        workshop.tell(f"{speaker} has only {syllables} syllables: tts-app adapt makes a clearer voice from so few")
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


def usable_rows(rows: Sequence[Row], name: str, skip_bad_rows: bool, workshop: Workshop) -> Corpus:
    """Bad rows are named and left out. Many of them stop the run, unless the user has said to go on."""
    corpus = check_rows(rows, name, workshop)
    for fault in corpus.faults:
        workshop.tell(f"{fault}; left out")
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


def _thinned(rows: Sequence[Row], speaker: str, name: str, workshop: Workshop) -> Sequence[Row]:
    others = [row for row in rows if row.speaker != speaker]
    if len(others) <= _MOST_OTHER_CLIPS:
        return rows
    kept = set(others[:: math.ceil(len(others) / _MOST_OTHER_CLIPS)])
    workshop.tell(f"{name}: {len(kept)} of the other speakers' {len(others)} clips are enough to teach phrasing")
    return [row for row in rows if row.speaker == speaker or row in kept]
