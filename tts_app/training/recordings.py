"""Turns clips into recordings: analysed, aligned and measured, without those that do not follow their text."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from tts_app.acoustic.examples import Example
from tts_app.analysis.aligner import Alignment
from tts_app.analysis.measurements import measure
from tts_app.analysis.world import analyse
from tts_app.audio.sound_files import read_sound
from tts_app.core.arrays import Ints
from tts_app.core.frames import SAMPLE_RATE, Frames
from tts_app.prosody.register import LOUDNESS
from tts_app.prosody.values import Measured
from tts_app.training.corpus import Clip
from tts_app.training.mismatch import check_texts_belong, misfit_limits, mismatch
from tts_app.training.workshop import Workshop, code_digest

_SAMPLE_CLIPS = 12
_LEAST_PEAK = 0.03  # a quieter clip is raised to this, or its high frequencies would sink under analysis's floor


@dataclass(frozen=True)
class Recording:
    clip: Clip
    frames: Frames
    bounds: Ints
    measured: Measured

    def example(self, breaks: Ints) -> Example:
        """For the acoustic model, at the usual loudness."""
        cepstrum = self.frames.cepstrum.copy()
        cepstrum[:, 0] += (LOUDNESS - self.measured.energy.mean()) * np.log(10) / 20
        readings = self.clip.utterance.readings
        return Example(replace(self.frames, cepstrum=cepstrum), readings, breaks, self.bounds, self.measured.pitch)


def _analyse(audio: Path, own: bool) -> Frames:
    samples = read_sound(audio, SAMPLE_RATE)
    return analyse(samples * max(_LEAST_PEAK / np.abs(samples).max(), 1), with_aperiodicity=own)


def analyse_clips(clips: Sequence[Clip], workshop: Workshop, speaker: str | None = None) -> list[Frames]:
    """Aperiodicity is slow to find, so only `speaker`'s clips get it."""
    code = code_digest("analysis/world.py", "core/frames.py")
    return workshop.each(
        "Analysis",
        _analyse,
        [(clip.audio, clip.speaker == speaker) for clip in clips],
        [(code, clip.digest, clip.speaker == speaker) for clip in clips],
    )


def try_sample(clips: Sequence[Clip], workshop: Workshop) -> None:
    """Fail now, before the long wait, if one speaker's clips do not say their texts."""
    sample = clips[:: max(len(clips) // _SAMPLE_CLIPS, 1)]
    check_texts_belong(sample, list(workshop.parallel(_analyse, ((clip.audio, False) for clip in sample))))


def measure_clips(
    clips: Sequence[Clip], frames: Sequence[Frames], alignments: Sequence[Alignment], workshop: Workshop
) -> list[Recording]:
    """The clips that follow their text. The others are named and left out."""
    return sort_clips(clips, frames, alignments, workshop)[0]


def sort_clips(
    clips: Sequence[Clip], frames: Sequence[Frames], alignments: Sequence[Alignment], workshop: Workshop
) -> tuple[list[Recording], list[str]]:
    """`measure_clips`, and a line for each clip that it leaves out."""
    limits = misfit_limits(clips, alignments)
    recordings, faults = [], []
    for clip, analysed, alignment in zip(clips, frames, alignments, strict=True):
        measured = measure(analysed, clip.utterance.readings, alignment.bounds)
        fault = mismatch(analysed, alignment, limits[clip.speaker])
        if not fault and np.isnan(measured.pitch).mean() > 0.5:
            fault = "most of its syllables have no pitch"
        if fault:
            faults.append(f"{clip.place}: {fault}")
            workshop.tell(f"{faults[-1]}; left out")
        else:
            recordings.append(Recording(clip, analysed, alignment.bounds, measured))
    return recordings, faults
