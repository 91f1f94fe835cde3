"""Finds the states of trained HMMs in recordings, a phrase at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from tts_app.acoustic.context import SYLLABLE_STATES
from tts_app.acoustic.examples import Example, aperiodicity_track, cepstral_track, cut_states, gather, labels_of
from tts_app.acoustic.layout import Layout
from tts_app.acoustic.stream import Stream
from tts_app.core.arrays import Ints
from tts_app.core.frames import Frames

_EXAMPLES_AT_ONCE = 200


def recorded_phrases(spectrum: Stream, examples: Sequence[Example]) -> Iterator[tuple[Layout, Frames]]:
    """The speech between pauses. Its aperiodicity is bridged across unvoiced frames."""
    for example, durations in zip(examples, recorded_durations(spectrum, examples), strict=True):
        yield from _phrases(example, durations)


def recorded_durations(spectrum: Stream, examples: Sequence[Example]) -> Iterator[Ints]:
    """(syllables, states) for each."""
    for first in range(0, len(examples), _EXAMPLES_AT_ONCE):
        some = examples[first : first + _EXAMPLES_AT_ONCE]
        features, bounds = labels_of(some)
        durations = cut_states(spectrum, features, gather(some, cepstral_track), bounds).reshape(-1, SYLLABLE_STATES)
        yield from np.split(durations, np.cumsum([len(each.bounds) for each in some])[:-1])


def _phrases(example: Example, durations: Ints) -> Iterator[tuple[Layout, Frames]]:
    features = example.features()
    pitch = np.where(np.isnan(example.pitch), np.nanmean(example.pitch, axis=0), example.pitch)
    bands = example.frames.aperiodicity.shape[1]
    frames = replace(example.frames, aperiodicity=aperiodicity_track(example.frames)[:, :bands])
    for a, b in pairwise([0, *np.flatnonzero(example.paused()) + 1]):
        states = features[a * SYLLABLE_STATES : b * SYLLABLE_STATES]
        layout = Layout.of(example.readings[a:b], states, durations[a:b], pitch[a:b])
        yield layout, frames[example.bounds[a, 0] : example.bounds[b - 1, 2]]
