"""Turns clips into recordings: analysed, aligned and measured, without those that do not follow their text."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tts_app.analysis.aligner import Alignment
from tts_app.analysis.measurements import measure
from tts_app.analysis.world import analyse
from tts_app.audio.sound_files import read_sound
from tts_app.core.arrays import Ints
from tts_app.core.frames import SAMPLE_RATE, Frames
from tts_app.prosody.values import Measured
from tts_app.training.corpus import Clip
from tts_app.training.workshop import Workshop, code_digest

_MISFIT_LIMIT = 4.0  # robust standard deviations above the speaker's usual


@dataclass(frozen=True)
class Recording:
    clip: Clip
    frames: Frames
    bounds: Ints
    measured: Measured


def _analyse(audio: Path, own: bool) -> Frames:
    return analyse(read_sound(audio, SAMPLE_RATE), with_aperiodicity=own)


def analyse_clips(clips: Sequence[Clip], workshop: Workshop, speaker: str | None = None) -> list[Frames]:
    """Aperiodicity is slow to find, so only `speaker`'s clips get it."""
    code = code_digest("analysis/world.py", "core/frames.py")
    return workshop.each(
        "Analysis",
        _analyse,
        [(clip.audio, clip.speaker == speaker) for clip in clips],
        [(code, clip.digest, clip.speaker == speaker) for clip in clips],
    )


def measure_clips(
    clips: Sequence[Clip], frames: Sequence[Frames], alignments: Sequence[Alignment], workshop: Workshop
) -> list[Recording]:
    """The clips that follow their text. The others are named and left out."""
    limits = _misfit_limits(clips, alignments)
    recordings = []
    for clip, analysed, alignment in zip(clips, frames, alignments, strict=True):
        measured = measure(analysed, clip.utterance, alignment.bounds)
        if np.isnan(measured.pitch).mean() > 0.5:
            workshop.tell(f"{clip.place}: left out, because most of its syllables have no pitch")
        elif alignment.misfit > limits[clip.speaker]:
            workshop.tell(f"{clip.place}: left out, because it does not seem to follow its text")
        else:
            recordings.append(Recording(clip, analysed, alignment.bounds, measured))
    return recordings


def _misfit_limits(clips: Sequence[Clip], alignments: Sequence[Alignment]) -> dict[str, float]:
    speakers = np.array([clip.speaker for clip in clips])
    misfits = np.array([alignment.misfit for alignment in alignments])
    limits = {}
    for speaker in set(speakers.tolist()):
        own = misfits[speakers == speaker]
        usual = np.median(own)
        limits[speaker] = max(usual + _MISFIT_LIMIT * 1.48 * np.median(np.abs(own - usual)), usual + 1)
    return limits
