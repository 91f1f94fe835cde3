"""Moves the SR-HPM to a new speaker's level and range of pitch. Phrasing, and how it follows rate, stay."""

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
from tts_app.prosody.features import Context
from tts_app.prosody.model import ProsodyModel
from tts_app.prosody.patterns import Patterns
from tts_app.prosody.pauses import DIP, PITCH_JUMP, JunctureModel
from tts_app.prosody.values import Measured, Register
from tts_app.training.acoustic import (
    CUTTING_COEFFICIENTS,
    Example,
    aperiodicity_track,
    cepstral_track,
    cut_states,
    even_cuts,
    fit_contrast,
    gather,
    labels_of,
    state_sums,
)

# Against the base's range. Any narrower, tones are hard to tell apart; any wider, the tracker has probably erred.
_RANGE_LIMITS = (0.6, 1.6)


@dataclass(frozen=True)
class _Move:
    """Log F0 becomes `gain` times itself, plus `shift`."""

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


def adapt_prosody_model(
    base: ProsodyModel, utterances: Sequence[Utterance], measured: Measured, rate: float
) -> ProsodyModel:
    """At the speaker's `rate`, the result plans these utterances at the mean level of pitch that was `measured`."""
    base = replace(base, network=None)  # a network cannot be moved so
    theirs = Register.fit(measured, Context.of(utterances).sound("tone"))
    # Not the base's own mean: pitch falls through a sentence, so the mean depends on the texts, and on the rate.
    planned = np.array([s.pitch[0] for plan in base.plans(utterances, rate) for s in plan.syllables])
    gain = float(np.clip(theirs.pitch_spread / base.register.pitch_spread, *_RANGE_LIMITS))
    move = _Move(gain, theirs.pitch_mean - gain * float(planned[~np.isnan(measured.pitch[:, 0])].mean()))
    normalizer, labeller = base.rate_normalizer, base.labeller
    return replace(
        base,
        patterns=move.patterns(base.patterns),
        junctures=move.junctures(base.junctures),
        rate_normalizer=replace(
            normalizer,
            pitch_mean=move.contours(normalizer.pitch_mean),
            pitch_mean_slope=gain * normalizer.pitch_mean_slope,
        ),
        register=move.register(base.register),
        widening=replace(base.widening, pitch_centre=move.contours(base.widening.pitch_centre)),
        labeller=replace(
            labeller, patterns=move.patterns(labeller.patterns), junctures=move.junctures(labeller.junctures)
        ),
    )


# MERGED: Moves the HMMs to a new speaker by linear transforms with a prior (section 2.3 of the prosody-coding paper).
_ROUNDS = 2
_WINDOWS = 3  # statics, deltas and delta-deltas
# In frames. They are large because neighbouring frames say much the same.
_CLASS_PRIOR, _SMALLEST_CLASS, _LEAF_PRIOR = 1500.0, 2000.0, 100.0


def adapt_acoustic_model(base: AcousticModel, examples: Sequence[Example]) -> AcousticModel:
    """Aperiodicity is learned from those examples that have it. Voicing and the states' shares of a syllable stay."""
    features, bounds = labels_of(examples)
    cepstra = gather(examples, cepstral_track)
    outline = np.arange(cepstra.shape[1]).reshape(_WINDOWS, -1)[:, :CUTTING_COEFFICIENTS].ravel()

    # The base is too unlike the speaker to find the states, so the first transform is from even cuts.
    durations = even_cuts(bounds)
    for _ in range(_ROUNDS):
        coarse = replace(
            base.spectrum, mean=base.spectrum.mean[:, outline], variance=base.spectrum.variance[:, outline]
        )
        coarse = _adapt_stream(coarse, features, state_sums(cepstra[:, outline], durations))
        durations = cut_states(coarse, features, cepstra[:, outline], bounds)
    spectrum = _adapt_stream(base.spectrum, features, state_sums(cepstra, durations))

    aperiodicity = _adapt_aperiodicity(base.aperiodicity, examples, features, durations)
    # Built anew, so that nothing else that was fitted to the base's speaker is carried over.
    return AcousticModel(
        spectrum, aperiodicity, base.voicing, base.duration, fit_contrast(spectrum, examples, durations)
    )


def _adapt_aperiodicity(base: Stream, examples: Sequence[Example], features: Ints, durations: Ints) -> Stream:
    banded = [example.frames.aperiodicity.size > 0 for example in examples]
    if not any(banded):
        return base
    rows = np.repeat(banded, [len(example.readings) * SYLLABLE_STATES for example in examples])
    bands = gather(list(compress(examples, banded)), aperiodicity_track)
    return _adapt_stream(base, features[rows], state_sums(bands, durations[rows]))


def _adapt_stream(stream: Stream, features: Ints, sums: Floats) -> Stream:
    """Transforms the means of a stream with deltas, and then draws each towards its own frames, if it has any.

    The variances stay. A home recording's would be mostly its noise, and would blur the generated track.
    """
    mean, variance = stream.mean.astype(float), stream.variance.astype(float)
    totals = sum_by(stream.leaves(features), sums[:, : 1 + mean.shape[1]], len(mean))
    count = totals[:, :1]
    seen = totals[:, 1:] / np.maximum(count, 1)
    weights = count * np.exp(np.log(variance).mean(axis=0)) / variance
    # The microphone and the room move every mean alike, so that shift is free of the prior.
    shifted = mean + np.average(seen - mean, axis=0, weights=count[:, 0])
    moved = smaplr(_regressors(mean), shifted, seen, weights, _CLASS_PRIOR, _SMALLEST_CLASS)
    moved += count / (count + _LEAF_PRIOR) * (seen - moved)
    return replace(stream, mean=rounded(moved))


def _regressors(mean: Floats) -> Floats:
    """A block for each window. Scaled half way to equal spreads, so that the prior holds fine detail more firmly."""
    blocks = np.stack(np.split(mean, _WINDOWS, axis=1))
    spread = blocks.std(axis=1, keepdims=True) + 1e-9
    return blocks / np.sqrt(spread * spread.mean(axis=2, keepdims=True))


# MERGED: Structural maximum a posteriori linear regression: moves many Gaussians towards a little new data.
_SPLITTING_ROUNDS = 5


def smaplr(inputs: Floats, start: Floats, seen: Floats, weights: Floats, prior: float, fewest: float) -> Floats:
    """`start` (gaussians, size), moved towards the means that were `seen` by affine maps of `inputs`.

    `inputs` is (blocks, gaussians, width): each block explains its share of the columns. `weights`
    (gaussians, size) is the evidence for each seen value, in frames. The Gaussians are halved into classes for
    as long as a class has `fewest` frames. Each class's map minimises

        sum of weights * (seen - map(inputs)) ** 2  +  prior * |map - its parent's map| ** 2

    so a class with little evidence stays with its parent, and the root with `start`.
    """
    moved = np.array(start, float)
    classes: list[Ints] = [np.arange(len(start))]
    while classes:
        rows = classes.pop()
        if weights[rows].mean(axis=1).sum() < fewest and len(rows) < len(start):
            continue
        for block, columns in zip(inputs, np.split(np.arange(start.shape[1]), len(inputs)), strict=True):
            cells = np.ix_(rows, columns)
            moved[cells] += _ridge(block[rows], seen[cells] - moved[cells], weights[cells], prior)
        side = _halve(inputs[0, rows])
        if side.any() and not side.all():
            classes += [rows[side], rows[~side]]
    return moved


def _ridge(inputs: Floats, misses: Floats, weights: Floats, prior: float) -> Floats:
    """The fitted `misses`. Each column has its own weights, and so its own normal equations."""
    design = np.column_stack([np.ones(len(inputs)), inputs - inputs.mean(axis=0)])
    used = weights.any(axis=1)
    weighted = weights[used].T[:, None, :] * design[used].T
    gram = weighted @ design[used] + prior * np.eye(design.shape[1])
    return design @ np.linalg.solve(gram, weighted @ misses[used].T[:, :, None])[:, :, 0].T


def _halve(points: Floats) -> Bools:
    """Two-means, from a cut across the principal axis."""
    centred = points - points.mean(axis=0)
    side = centred @ np.linalg.eigh(centred.T @ centred)[1][:, -1] > 0
    for _ in range(_SPLITTING_ROUNDS):
        if side.all() or not side.any():
            break
        one, other = centred[side].mean(axis=0), centred[~side].mean(axis=0)
        side = (centred - (one + other) / 2) @ (one - other) > 0
    return side
