"""Turns clips into recordings: analysed, aligned and measured, without those that do not follow their text."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from tts_app.analysis.measurements import measure
from tts_app.analysis.world import extract_frames
from tts_app.audio.sound_files import read_sound
from tts_app.core.arrays import Floats, Ints
from tts_app.core.frames import SAMPLE_RATE, Frames
from tts_app.core.rate import FASTEST, SLOWEST
from tts_app.prosody.features import Context
from tts_app.prosody.model import ProsodyModel
from tts_app.prosody.values import LOUDNESS, Measured
from tts_app.training.acoustic import Example
from tts_app.training.aligner import Alignment, shipped_aligner
from tts_app.training.alignment import align_all, aligner_samples, check_transcripts_match, misfit_limits, mismatch
from tts_app.training.corpus import Clip
from tts_app.training.runner import Runner, code_digest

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
    return extract_frames(samples * max(_LEAST_PEAK / np.abs(samples).max(), 1), with_aperiodicity=own)


def analyse_clips(clips: Sequence[Clip], runner: Runner, speaker: str | None = None) -> list[Frames]:
    """Aperiodicity is slow to find, so only `speaker`'s clips get it."""
    code = code_digest("analysis/world.py", "core/frames.py")
    return runner.each(
        "Analysis",
        _analyse,
        [(clip.audio, clip.speaker == speaker) for clip in clips],
        [(code, clip.digest, clip.speaker == speaker) for clip in clips],
    )


def check_sample(clips: Sequence[Clip], runner: Runner) -> None:
    """Fail now, before the long wait, if one speaker's clips do not say their texts."""
    sample = clips[:: max(len(clips) // _SAMPLE_CLIPS, 1)]
    check_transcripts_match(sample, list(runner.parallel(_analyse, ((clip.audio, False) for clip in sample))))


def measure_clips(
    clips: Sequence[Clip], frames: Sequence[Frames], alignments: Sequence[Alignment], runner: Runner
) -> list[Recording]:
    """The clips that follow their text. The others are named and left out."""
    return sort_clips(clips, frames, alignments, runner)[0]


def sort_clips(
    clips: Sequence[Clip], frames: Sequence[Frames], alignments: Sequence[Alignment], runner: Runner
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
            runner.log(f"{faults[-1]}; left out")
        else:
            recordings.append(Recording(clip, analysed, alignment.bounds, measured))
    return recordings, faults


# MERGED: Explains new recordings with models that exist already: the shared aligner, and a voice's labeller.
def aligned_recordings(clips: Sequence[Clip], frames: Sequence[Frames], runner: Runner) -> list[Recording]:
    """Those of the clips that follow their text."""
    return measure_clips(clips, frames, align_all(shipped_aligner(), aligner_samples(clips, frames), runner), runner)


def clip_rates(recordings: Sequence[Recording]) -> Floats:
    return np.clip([1 / each.measured.duration.mean() for each in recordings], SLOWEST, FASTEST)


def mean_rate(recordings: Sequence[Recording]) -> float:
    """Of the voice that they make."""
    pace = np.concatenate([each.measured.duration for each in recordings]).mean()
    return round(float(np.clip(1 / pace, SLOWEST, FASTEST)), 1)


def label_breaks(model: ProsodyModel, recordings: Sequence[Recording]) -> tuple[list[Ints], Measured]:
    """Each recording's breaks, and the prosody that `ProsodyModel.label` found them in."""
    context = Context.of([each.clip.utterance for each in recordings])
    speakers = np.unique([each.clip.speaker for each in recordings], return_inverse=True)[1]
    labels, recorded = model.label(context, [each.measured for each in recordings], speakers)
    return np.split(labels.breaks, np.cumsum(context.lengths)[:-1]), recorded
