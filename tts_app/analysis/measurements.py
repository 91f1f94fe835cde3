"""Measures each syllable's pitch, duration and energy, and each juncture's pause and dip, after alignment."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from tts_app.core.arrays import Floats, Ints
from tts_app.core.frames import FRAME_RATE, WARP, Frames
from tts_app.core.inventory import pitch_onsets
from tts_app.core.plan import PITCH_COEFFICIENTS
from tts_app.numerics import legendre
from tts_app.numerics.cepstrum import mean_power
from tts_app.prosody.values import Measured

_OCTAVE = np.log(2)
_LARGEST_STEP = 0.07  # in log F0 between frames; a voice cannot move faster, so the tracker has jumped
_LARGEST_GAP = 0.15  # in log F0, between two voiced runs of the same contour
_PITCH_RANGE = (-0.55, 0.65)  # in log F0 around the median; outside it are creak and octave errors
_MIN_RUN_FRAMES = 4
_FAINT = 10 ** (-25 / 10)  # power relative to the syllable's peak; below it F0 is unreliable


def measure(frames: Frames, readings: Sequence[str], bounds: Ints, median: float | None = None) -> Measured:
    """`bounds` are from `syllable_bounds`. Pitch is NaN for a syllable in which none could be tracked.

    Give the speaker's `median` log F0 if the recording is too short to estimate it.
    """
    start, final_start, end = bounds.T
    power = frame_power(frames)
    energy, onsets = energies(power, bounds), pitch_onsets(readings, bounds)
    track = cleaned_pitch(frames.f0, power, onsets, end, median)
    pitch = np.full((len(bounds), PITCH_COEFFICIENTS), np.nan)
    for i in np.flatnonzero(~np.isnan(track[onsets])):
        pitch[i] = legendre.fit(track[onsets[i] : end[i]], PITCH_COEFFICIENTS)

    middle = (final_start + end) // 2
    junctures = [slice(a, b) for a, b in pairwise(middle)]
    dip = 10 * np.log10([power[span].min() for span in junctures]) - (energy[:-1] + energy[1:]) / 2
    return Measured(
        pitch,
        (end - start) / FRAME_RATE,
        energy,
        np.append(start[1:] - end[:-1], 0) / FRAME_RATE,
        np.append(dip, 0),
        np.array([frames.f0[span].all() for span in junctures] + [False]),
    )


def frame_power(frames: Frames) -> Floats:
    return mean_power(frames.cepstrum, WARP).astype(float)


def energies(power: Floats, bounds: Ints) -> Floats:
    """The mean power of each final, in dB."""
    return 10 * np.log10([power[final_start:end].mean() for _, final_start, end in bounds])


def cleaned_pitch(f0: Floats, power: Floats, onsets: Ints, ends: Ints, median: float | None = None) -> Floats:
    """Log F0 from each onset to its end, with octave errors and gaps repaired. NaN elsewhere, or if unvoiced."""
    spans = list(map(slice, onsets, ends))
    reliable = [np.where(power[span] > _FAINT * power[span].max(), f0[span], 0) for span in spans]
    voiced = np.concatenate(reliable)
    if median is None:
        median = np.log(np.median(voiced[voiced > 0])) if voiced.any() else 0.0
    track = np.full(len(f0), np.nan)
    for own, span in zip(reliable, spans, strict=True):
        track[span] = _contour(own, power[span], median)
    return track


def _contour(f0: Floats, power: Floats, median: float) -> Floats:
    """Keep the loudest smooth run of F0. Shift other runs to its octave, and drop any that are still far off."""
    voiced = np.flatnonzero(f0 > 0)
    contour = np.log(np.maximum(f0, 1), dtype=float)
    jumps = (np.diff(voiced) > 1) | (np.abs(np.diff(contour[voiced])) > _LARGEST_STEP)
    runs = [run for run in np.split(voiced, np.flatnonzero(jumps) + 1) if len(run) >= _MIN_RUN_FRAMES]
    if not runs:
        return np.full(len(f0), np.nan)
    strongest = max(range(len(runs)), key=lambda i: np.sqrt(power[runs[i]]).sum())
    kept = runs[strongest]
    height = contour[kept].mean() - median
    if not _PITCH_RANGE[0] <= height <= _PITCH_RANGE[1]:
        contour[kept] -= _OCTAVE * round(height / _OCTAVE)
    for run in runs[strongest + 1 :] + runs[:strongest][::-1]:
        gap = contour[run[0]] - contour[kept[-1]] if run[0] > kept[-1] else contour[run[-1]] - contour[kept[0]]
        octaves = _OCTAVE * round(gap / _OCTAVE)
        if abs(gap - octaves) <= _LARGEST_GAP:
            contour[run] -= octaves
            kept = np.union1d(kept, run)
    return np.interp(np.arange(len(f0)), kept, contour[kept])
