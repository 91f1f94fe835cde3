"""Explains new recordings with models that exist already: the shared aligner, and a voice's labeller."""

from collections.abc import Sequence

import numpy as np

from tts_app.analysis.aligner import shipped_aligner
from tts_app.core.arrays import Floats, Ints
from tts_app.core.frames import Frames
from tts_app.core.rate import FASTEST, SLOWEST
from tts_app.prosody.context import Context
from tts_app.prosody.model import ProsodyModel
from tts_app.prosody.values import Measured
from tts_app.training.alignment import align_all, samples_of
from tts_app.training.corpus import Clip
from tts_app.training.recordings import Recording, measure_clips
from tts_app.training.workshop import Workshop


def aligned_recordings(clips: Sequence[Clip], frames: Sequence[Frames], workshop: Workshop) -> list[Recording]:
    """Those of the clips that follow their text."""
    return measure_clips(clips, frames, align_all(shipped_aligner(), samples_of(clips, frames), workshop), workshop)


def rates_of(recordings: Sequence[Recording]) -> Floats:
    return np.clip([1 / each.measured.duration.mean() for each in recordings], SLOWEST, FASTEST)


def own_rate(recordings: Sequence[Recording]) -> float:
    """Of the voice that they make."""
    pace = np.concatenate([each.measured.duration for each in recordings]).mean()
    return round(float(np.clip(1 / pace, SLOWEST, FASTEST)), 1)


def label_breaks(model: ProsodyModel, recordings: Sequence[Recording]) -> tuple[list[Ints], Measured]:
    """Each recording's breaks, and the prosody that `ProsodyModel.label` found them in."""
    context = Context.of([each.clip.utterance for each in recordings])
    speakers = np.unique([each.clip.speaker for each in recordings], return_inverse=True)[1]
    labels, recorded = model.label(context, [each.measured for each in recordings], speakers)
    return np.split(labels.breaks, np.cumsum(context.lengths)[:-1]), recorded
