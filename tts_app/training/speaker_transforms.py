"""Speaker adaptation of the models: an affine map of the SR-HPM's pitch, and SMAPLR of the HMMs' means."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from tts_app.acoustic.features import SYLLABLE_STATES
from tts_app.acoustic.model import AcousticModel
from tts_app.acoustic.stream import Stream
from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.npz import rounded
from tts_app.core.utterance import Utterance
from tts_app.numerics.rows import sum_by
from tts_app.prosody.breaks import JunctureModel
from tts_app.prosody.features import Context
from tts_app.prosody.labelling import DIP, PITCH_JUMP, measure_register
from tts_app.prosody.model import ProsodyModel
from tts_app.prosody.patterns import Patterns
from tts_app.prosody.values import Measured, Register
from tts_app.training.acoustic import (
    ALIGNMENT_COEFFICIENTS,
    Example,
    align_states,
    aperiodicity_track,
    cepstral_track,
    fit_hmm_variance_scaling,
    gather,
    labels_of,
    state_statistics,
    uniform_alignment,
)
from tts_app.training.careful_tones import with_careful_tones

# Relative to the base voice's pitch range. Any narrower, and tones are hard to tell apart; any wider, and the pitch
# tracker has probably erred.
_RANGE_LIMITS = (0.6, 1.6)
_ALIGNMENT_ROUNDS = 2
_WINDOWS = 3  # statics, deltas and delta-deltas
# In frames. They are large because neighbouring frames are strongly correlated.
_CLASS_PRIOR, _SMALLEST_CLASS, _LEAF_PRIOR = 1500.0, 2000.0, 100.0
_SPLITTING_ROUNDS = 5


def adapt_prosody_model(
    base: ProsodyModel, utterances: Sequence[Utterance], measured: Measured, rate: float
) -> ProsodyModel:
    """Gives the model the speaker's level and range of pitch.

    Phrasing, rhythm, the tones' shapes and the effects of rate stay the base's, so little of the accent is copied.
    At the speaker's `rate`, the result plans these utterances at the mean pitch that was `measured`.
    """
    base = replace(base, network=None)  # the transform cannot be applied to a network
    theirs = measure_register(measured, Context.of(utterances).sound("tone"))
    # The base's stored mean will not do: pitch falls through a sentence, so the mean depends on the texts and the rate.
    planned = np.array([s.pitch[0] for plan in base.plans(utterances, rate) for s in plan.syllables])
    gain = float(np.clip(theirs.pitch_spread / base.register.pitch_spread, *_RANGE_LIMITS))
    move = _PitchTransform(gain, theirs.pitch_mean - gain * float(planned[~np.isnan(measured.pitch[:, 0])].mean()))
    normalizer, scaling, labeller = base.rate_normalizer, base.variance_scaling, base.labeller
    moved = replace(
        base,
        patterns=move.patterns(base.patterns),
        rate_normalizer=replace(
            normalizer,
            pitch_mean=move.contours(normalizer.pitch_mean),
            pitch_mean_slope=gain * normalizer.pitch_mean_slope,
        ),
        register=move.register(base.register),
        variance_scaling=replace(scaling, pitch_centre=move.contours(scaling.pitch_centre)),
        labeller=replace(
            labeller, patterns=move.patterns(labeller.patterns), junctures=move.junctures(labeller.junctures)
        ),
    )
    if careful := base.careful_tones:
        return replace(moved, careful_tones=replace(careful, register=move.register(careful.register)))
    return with_careful_tones(moved, utterances, rate)


@dataclass(frozen=True)
class _PitchTransform:
    """Log F0 becomes `gain` times itself, plus `shift`. Each method applies that to one part of the model."""

    gain: float
    shift: float

    def contours(self, pitch: Floats) -> Floats:
        moved = self.gain * np.asarray(pitch, float)
        moved[..., 0] += self.shift
        return moved

    def patterns(self, patterns: tuple[Patterns, ...]) -> tuple[Patterns, ...]:
        pitch, *others = patterns
        additive = replace(
            pitch.additive, mean=self.contours(pitch.additive.mean), effects=self.gain * pitch.additive.effects
        )
        return Patterns(additive, self.gain * pitch.state_levels, self.gain**2 * pitch.variance), *others

    def junctures(self, junctures: JunctureModel) -> JunctureModel:
        gains = np.where(np.arange(junctures.mean.shape[1]) == PITCH_JUMP - DIP, self.gain, 1)
        return replace(junctures, mean=gains * junctures.mean, variance=gains**2 * junctures.variance)

    def register(self, register: Register) -> Register:
        return replace(
            register,
            pitch_mean=self.gain * register.pitch_mean + self.shift,
            pitch_spread=self.gain * register.pitch_spread,
            tone_pitch=self.contours(register.tone_pitch),
        )


def adapt_acoustic_model(base: AcousticModel, examples: Sequence[Example]) -> AcousticModel:
    """Adapts the spectrum, and the aperiodicity if any example has it (section 2.3 of the prosody-coding paper).

    The voicing and the state durations stay the base's. Its neural postfilter is dropped, as it fits only its speaker.
    """
    features, bounds = labels_of(examples)
    cepstra = gather(examples, cepstral_track)
    low = np.arange(cepstra.shape[1]).reshape(_WINDOWS, -1)[:, :ALIGNMENT_COEFFICIENTS].ravel()

    # The base is too unlike the speaker to align the states, so the first transform comes from a uniform alignment.
    durations = uniform_alignment(bounds)
    for _ in range(_ALIGNMENT_ROUNDS):
        coarse = replace(base.spectrum, mean=base.spectrum.mean[:, low], variance=base.spectrum.variance[:, low])
        coarse = _adapt_stream(coarse, features, state_statistics(cepstra[:, low], durations))
        durations = align_states(coarse, features, cepstra[:, low], bounds)
    spectrum = _adapt_stream(base.spectrum, features, state_statistics(cepstra, durations))
    aperiodicity = _adapt_aperiodicity(base.aperiodicity, examples, features, durations)
    variance_scaling = fit_hmm_variance_scaling(spectrum, examples, durations)
    return AcousticModel(spectrum, aperiodicity, base.voicing, base.duration, variance_scaling)


def _adapt_aperiodicity(base: Stream, examples: Sequence[Example], features: Ints, durations: Ints) -> Stream:
    has_bands = [example.frames.aperiodicity.size > 0 for example in examples]
    if not any(has_bands):
        return base
    rows = np.repeat(has_bands, [len(example.readings) * SYLLABLE_STATES for example in examples])
    bands = gather(list(compress(examples, has_bands)), aperiodicity_track)
    return _adapt_stream(base, features[rows], state_statistics(bands, durations[rows]))


def _adapt_stream(stream: Stream, features: Ints, statistics: Floats) -> Stream:
    """SMAPLR of the means of a stream with deltas, and then a MAP update of each mean that has frames of its own.

    The variances stay. A home recording's would be mostly its noise, and would blur the generated track.
    """
    mean, variance = stream.mean.astype(float), stream.variance.astype(float)
    totals = sum_by(stream.leaves(features), statistics[:, : 1 + mean.shape[1]], len(mean))
    count = totals[:, :1]
    observed = totals[:, 1:] / np.maximum(count, 1)
    weights = count * np.exp(np.log(variance).mean(axis=0)) / variance
    # The microphone and the room shift every mean alike, so that shift is made with no prior against it.
    shifted = mean + np.average(observed - mean, axis=0, weights=count[:, 0])
    moved = smaplr(_regressors(mean), shifted, observed, weights, _CLASS_PRIOR, _SMALLEST_CLASS)
    moved += count / (count + _LEAF_PRIOR) * (observed - moved)
    return replace(stream, mean=rounded(moved))


def _regressors(mean: Floats) -> Floats:
    """A block for each window. They are only half standardised, so that the prior holds fine detail more firmly."""
    blocks = np.stack(np.split(mean, _WINDOWS, axis=1))
    spread = blocks.std(axis=1, keepdims=True) + 1e-9
    return blocks / np.sqrt(spread * spread.mean(axis=2, keepdims=True))


def smaplr(inputs: Floats, start: Floats, observed: Floats, weights: Floats, prior: float, min_frames: float) -> Floats:
    """Structural maximum a posteriori linear regression: moves `start` (gaussians, size) towards the `observed` means.

    The moves are affine maps of `inputs` (blocks, gaussians, width), and each block predicts its share of the columns.
    `weights` (gaussians, size) is the occupancy of each observed value, in frames. The regression tree splits a class
    of Gaussians in two for as long as it has `min_frames`. Each class's map minimises

        sum of weights * (observed - map(inputs)) ** 2  +  prior * |map - its parent's map| ** 2

    so a class with little data stays with its parent, and the root stays with `start`. A little speech therefore
    gives a few broad transforms, and more gives finer ones.
    """
    moved = np.array(start, float)
    classes: list[Ints] = [np.arange(len(start))]
    while classes:
        rows = classes.pop()
        if weights[rows].mean(axis=1).sum() < min_frames and len(rows) < len(start):
            continue
        for block, columns in zip(inputs, np.split(np.arange(start.shape[1]), len(inputs)), strict=True):
            cells = np.ix_(rows, columns)
            moved[cells] += _ridge(block[rows], observed[cells] - moved[cells], weights[cells], prior)
        side = _two_means(inputs[0, rows])
        if side.any() and not side.all():
            classes += [rows[side], rows[~side]]
    return moved


def _ridge(inputs: Floats, errors: Floats, weights: Floats, prior: float) -> Floats:
    """The ridge regression's prediction of `errors`. Each column has its own weights, so its own normal equations."""
    design = np.column_stack([np.ones(len(inputs)), inputs - inputs.mean(axis=0)])
    used = weights.any(axis=1)
    weighted = weights[used].T[:, None, :] * design[used].T
    gram = weighted @ design[used] + prior * np.eye(design.shape[1])
    return design @ np.linalg.solve(gram, weighted @ errors[used].T[:, :, None])[:, :, 0].T


def _two_means(points: Floats) -> Bools:
    """Which of two clusters each point is in. The search starts from a cut across the principal axis."""
    centred = points - points.mean(axis=0)
    side = centred @ np.linalg.eigh(centred.T @ centred)[1][:, -1] > 0
    for _ in range(_SPLITTING_ROUNDS):
        if side.all() or not side.any():
            break
        one, other = centred[side].mean(axis=0), centred[~side].mean(axis=0)
        side = (centred - (one + other) / 2) @ (one - other) > 0
    return side
