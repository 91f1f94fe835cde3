"""The acoustic network's training data: phrases with their inputs and targets, joined into one long track."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tts_app.acoustic.features import SYLLABLE_STATES
from tts_app.acoustic.layout import Layout, energy_gain, warping_positions
from tts_app.acoustic.model import AcousticModel, fade_edges, voicing_thresholds
from tts_app.acoustic.network import frame_timing, whole_steps
from tts_app.analysis.measurements import cleaned_pitch, frame_power
from tts_app.analysis.pitch_marks import pitch_marks
from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.frames import FRAME_RATE, HOP
from tts_app.core.inventory import pitch_onsets
from tts_app.numerics.rows import interpolate, running_total
from tts_app.training.acoustic import Example
from tts_app.vocoder import HIGHEST_F0, LEAD, LOWEST_F0, source_pitches

_LEVEL = -21.0  # dB; every final is normalised to this, because the Plan sets the loudness
_GAP = 16  # frames between phrases: as far as any one layer of the network reaches
_SLOWEST_STRETCH = (1.3, 3.0)  # the least and the most by which a phrase is slowed


@dataclass(frozen=True)
class Phrase:
    """The speech between two pauses."""

    corpus: int
    layout: Layout
    leaves: Ints  # each state's row in the table of means
    cepstrum: Floats  # with each final at _LEVEL
    gain: Floats  # (frames,) the log amplitude that takes it back to the recording's
    voiced: Bools
    f0: Floats  # (frames,) as recorded, and interpolated where unvoiced
    marks: Floats  # pitch marks, in samples
    samples: Floats  # empty, unless it is to be compared with the vocoder's


def training_phrases(example: Example, durations: Ints, leaves: Ints, corpus: int, samples: Floats) -> list[Phrase]:
    """`durations` and `leaves` are (syllables, states). `samples` are at the example's level, or empty."""
    frames, bounds = example.frames, example.bounds
    marks: Floats = np.zeros(0)
    contour = cleaned_pitch(frames.f0, frame_power(frames), pitch_onsets(example.readings, bounds), bounds[:, 2])
    known = np.flatnonzero(~np.isnan(contour))
    f0 = np.clip(np.exp(np.interp(np.arange(len(frames)), known, contour[known])), LOWEST_F0, HIGHEST_F0)
    if len(samples):
        marks, polarity = pitch_marks(samples, frames, f0)
        samples = polarity * np.pad(samples, (0, HOP))
    phrases = []
    for rows, layout in example.layouts(durations):
        start, end = bounds[rows.start, 0], bounds[rows.stop - 1, 2]
        cepstrum = frames.cepstrum[start:end].copy()
        gain = -energy_gain(cepstrum, layout.bounds, _LEVEL)
        cepstrum[:, 0] -= gain
        own_marks = marks[(marks >= start * HOP) & (marks < end * HOP)] - start * HOP
        tracks = cepstrum.astype(np.float16), gain, frames.f0[start:end] > 0, f0[start:end]
        sound = samples[start * HOP : end * HOP].astype(np.float16)
        phrases.append(Phrase(corpus, layout, leaves[rows].ravel(), *tracks, own_marks, sound))
    return phrases


def slowed(phrase: Phrase, model: AcousticModel, random: np.random.Generator) -> Phrase:
    """The phrase warped, state by state, to the durations that the model gives slow speech. It has no samples."""
    layout, stretch = phrase.layout, np.exp(random.uniform(*np.log(_SLOWEST_STRETCH)))
    recorded = layout.durations.sum(axis=1)
    durations = model.durations(layout.features, np.rint(recorded * stretch).astype(int))
    at = warping_positions(durations, layout.durations, durations.sum())
    tracks = layout.log_f0, phrase.cepstrum.astype(np.float32), phrase.gain
    log_f0, cepstrum, gain = (interpolate(each, at) for each in tracks)
    f0, nearest = np.exp(log_f0), np.rint(at).astype(int)
    phase = running_total(f0) / FRAME_RATE
    marks = np.interp(np.arange(phase[-1]), phase, HOP * np.arange(len(phase)))
    return replace(
        phrase,
        layout=Layout.with_pitch(layout.features, durations, log_f0),
        cepstrum=cepstrum.astype(np.float16),
        gain=gain,
        voiced=phrase.voiced[nearest],
        f0=f0,
        marks=marks,
        samples=phrase.samples[:0],
    )


def join_phrases(phrases: Sequence[Phrase]) -> dict[str, np.ndarray]:
    """Arrays with a row for each state, frame, pulse or sample. A silent syllable follows each phrase.

    The phrases that have samples must come first. `starts` has the frame at which each phrase starts, and the end.
    """
    parts = [_arrays(each) for each in phrases]
    first_state = first_frame = 0
    for part in parts:
        part["state"] += first_state
        part["marks"] += first_frame * HOP
        part["starts"] += first_frame
        first_state, first_frame = first_state + len(part["leaves"]), first_frame + len(part["state"])
    joined = {name: np.concatenate([part.pop(name) for part in parts]) for name in list(parts[0])}
    return joined | {"starts": np.append(joined["starts"], first_frame)}


def _arrays(phrase: Phrase) -> dict[str, np.ndarray]:
    layout, count = phrase.layout, len(phrase.cepstrum)
    durations, steps = layout.durations.ravel(), whole_steps(count)
    gap = len(steps) - count + _GAP
    envelope = np.zeros(count)
    fade_edges(envelope)
    by_state = {
        "leaves": phrase.leaves,
        "contexts": layout.features,
        "corpus": np.full(len(durations), phrase.corpus, np.int8),
        "is_state": np.ones(len(durations), bool),
    }
    by_frame = {
        "is_frame": np.ones(count, bool),
        "cepstrum": phrase.cepstrum,
        "gain": (phrase.gain + envelope).astype(np.float32),
        "voiced": phrase.voiced,
        "threshold": voicing_thresholds(layout).astype(np.float32),
    }
    samples = phrase.samples
    if len(samples):
        faded = samples * np.exp(np.interp(np.arange(len(samples)) / HOP, np.arange(count), envelope))
        samples = np.pad(faded.astype(np.float16), (LEAD, gap * HOP - LEAD))
    return {
        **{name: _padded(each, SYLLABLE_STATES) for name, each in by_state.items()},
        **{name: _padded(each, gap) for name, each in by_frame.items()},
        "state": np.append(np.arange(len(durations)).repeat(durations)[steps], [len(durations)] * _GAP),
        "timing": _padded(frame_timing(layout)[steps], _GAP),
        "marks": phrase.marks.copy(),
        "pitches": source_pitches(np.clip(phrase.f0[phrase.marks.astype(int) // HOP], LOWEST_F0, HIGHEST_F0)),
        "samples": samples,
        "starts": np.zeros(1, int),
    }


def _padded(rows: np.ndarray, count: int) -> np.ndarray:
    return np.concatenate([rows, np.zeros((count, *rows.shape[1:]), rows.dtype)])
