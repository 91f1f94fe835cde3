"""Moves the HMMs to a new speaker by linear transforms with a prior (section 2.3 of the prosody-coding paper)."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from tts_app.acoustic.context import SYLLABLE_STATES
from tts_app.acoustic.examples import (
    CUTTING_COEFFICIENTS,
    Example,
    aperiodicity_track,
    cepstral_track,
    cut_states,
    even_cuts,
    gather,
    labels_of,
    state_sums,
)
from tts_app.acoustic.fitting import fit_contrast
from tts_app.acoustic.model import AcousticModel
from tts_app.acoustic.stream import Stream
from tts_app.core.arrays import Floats, Ints
from tts_app.core.npz import rounded
from tts_app.numerics.smaplr import regress
from tts_app.numerics.tree import sum_by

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
    moved = regress(_regressors(mean), shifted, seen, weights, _CLASS_PRIOR, _SMALLEST_CLASS)
    moved += count / (count + _LEAF_PRIOR) * (seen - moved)
    return replace(stream, mean=rounded(moved))


def _regressors(mean: Floats) -> Floats:
    """A block for each window. Scaled half way to equal spreads, so that the prior holds fine detail more firmly."""
    blocks = np.stack(np.split(mean, _WINDOWS, axis=1))
    spread = blocks.std(axis=1, keepdims=True) + 1e-9
    return blocks / np.sqrt(spread * spread.mean(axis=2, keepdims=True))
