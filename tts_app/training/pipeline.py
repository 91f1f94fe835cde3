"""The order of training: check, analyse, align, measure, label and model prosody, train the HMMs, save."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from tts_app.acoustic.fitting import ROUNDS, Example, fit_acoustic_model
from tts_app.core.arrays import Ints
from tts_app.core.errors import TTSError
from tts_app.core.plan import BREAK_NAMES
from tts_app.core.rate import FASTEST, SLOWEST
from tts_app.prosody.register import LOUDNESS
from tts_app.training.alignment import align_corpus
from tts_app.training.corpus import Clip, read_corpus
from tts_app.training.prosody import train_prosody
from tts_app.training.recordings import Recording, analyse_clips, measure_clips
from tts_app.training.workshop import Workshop, code_digest
from tts_app.voice.voice import Voice, VoiceInfo

_FEWEST_SYLLABLES = 50


def train_voice(
    folders: Sequence[Path],
    workshop: Workshop,
    *,
    skip_bad_rows: bool = False,
    description: str = "",
    licence: str = "",
    source: str = "",
    synthetic: bool | None = None,
) -> Voice:
    """The voice is the main speaker of the first corpus. Every other speaker helps to teach prosody."""
    clips, speaker = _checked_clips(folders, workshop, skip_bad_rows)
    key = (code_digest("**/*.py"), speaker, [(clip.digest, clip.speaker, clip.utterance) for clip in clips])
    recordings = _recordings(clips, speaker, key, workshop)
    prosody = workshop.step(
        "Prosody",
        key,
        lambda: train_prosody(
            [r.clip.utterance for r in recordings],
            [r.measured for r in recordings],
            [r.clip.speaker for r in recordings],
            speaker,
            workshop,
        ),
    )
    own = [(r, breaks) for r, breaks in zip(recordings, prosody.breaks, strict=True) if r.clip.speaker == speaker]
    acoustic = workshop.step(
        "Spectra",
        key,
        lambda: fit_acoustic_model(
            [_example(*pair) for pair in own], lambda rounds: workshop.progress("HMM rounds", rounds, ROUNDS)
        ),
    )
    durations = np.concatenate([r.measured.duration for r, _ in own])
    shares = np.bincount(np.concatenate([breaks[:-1] for breaks in prosody.breaks]), minlength=len(BREAK_NAMES))
    names = [folder.resolve().name for folder in folders]
    report = {
        "corpora": names,
        "speaker": speaker,
        "clips": {"own": len(own), "others": len(recordings) - len(own), "left_out": len(clips) - len(recordings)},
        "plm_log_likelihood": [round(value, 4) for value in prosody.log_likelihoods],
        "break_percent": dict(zip(BREAK_NAMES, np.round(100 * shares / shares.sum(), 1).tolist(), strict=True)),
    }
    rate = round(float(np.clip(1 / durations.mean(), SLOWEST, FASTEST)), 1)
    info = VoiceInfo(rate, description, licence, source or ", ".join(names), synthetic, report)
    return Voice(info, prosody.model, acoustic)


def _checked_clips(folders: Sequence[Path], workshop: Workshop, skip_bad_rows: bool) -> tuple[list[Clip], str]:
    corpora = [read_corpus(folder, "train", workshop) for folder in folders]
    faults = [fault for corpus in corpora for fault in corpus.faults]
    for fault in faults:
        workshop.tell(fault)
    if faults and not skip_bad_rows:
        raise TTSError(f"bad rows in the corpus: {len(faults)}, named above; mend them, or pass --skip-bad-rows")
    syllables: Counter[str] = Counter()
    for clip in corpora[0].clips:
        syllables[clip.speaker] += len(clip.utterance.syllables)
    speaker = max(syllables, key=syllables.__getitem__, default="")
    clips = [clip for corpus in corpora for clip in corpus.clips]
    _check_enough(clips, speaker)
    return clips, speaker


def _check_enough(clips: Sequence[Clip], speaker: str) -> None:
    sizes = [len(clip.utterance.syllables) for clip in clips if clip.speaker == speaker]
    if sum(sizes) < _FEWEST_SYLLABLES or max(sizes) < 2:
        raise TTSError(
            f"the first corpus has too little usable speech ({sum(sizes)} syllables in {len(sizes)} clips): "
            f"its train split needs phrases from one speaker, with {_FEWEST_SYLLABLES} syllables at the very least"
        )


def _recordings(clips: Sequence[Clip], speaker: str, key: object, workshop: Workshop) -> list[Recording]:
    frames = analyse_clips(clips, workshop, speaker)
    alignments = workshop.step("Alignment", key, lambda: align_corpus(clips, frames, speaker, workshop))
    recordings = measure_clips(clips, frames, alignments, workshop)
    _check_enough([recording.clip for recording in recordings], speaker)
    return recordings


def _example(recording: Recording, breaks: Ints) -> Example:
    cepstrum = recording.frames.cepstrum.copy()
    cepstrum[:, 0] += (LOUDNESS - recording.measured.energy.mean()) * np.log(10) / 20
    readings = [syllable.pinyin for syllable in recording.clip.utterance.syllables]
    return Example(replace(recording.frames, cepstrum=cepstrum), readings, breaks, recording.bounds)
