"""Viterbi training of the HMMs: tie the states with trees, align each syllable's states again, and repeat."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from tts_app.acoustic.features import PHONE_STATES, SYLLABLE_STATES, Feature, state_features
from tts_app.acoustic.layout import Layout
from tts_app.acoustic.model import AcousticModel
from tts_app.acoustic.stream import Stream
from tts_app.acoustic.variance_scaling import VarianceScaling
from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.frames import Frames
from tts_app.core.inventory import (
    FINAL_TRAITS,
    FINALS,
    INITIAL_TRAITS,
    INITIALS,
    PITCHED_INITIALS,
    TONES,
    groups_by_trait,
    initials_of,
)
from tts_app.core.npz import rounded
from tts_app.core.plan import Break
from tts_app.numerics import gaussian
from tts_app.numerics.markov import decode_joined
from tts_app.numerics.rows import sum_by
from tts_app.training.clustering import Question, at_most, equal_to, gaussian_score, grow_forest, one_of

ALIGNMENT_COEFFICIENTS = 20  # the higher ones are fine detail, which says little about where a state ends
SAMPLE_SIZE = 400  # recordings or phrases; enough to estimate means and variances
_ROUNDS = 4
_PHONE_SLACK = 4  # frames by which a state may cross the aligner's boundary between initial and final
_ALIGNMENT_BATCH = 200  # recordings
_VARIANCE_FLOOR = 0.01  # of the variance over all states
_VARIANCE_BITS = 4
_MIN_OCCURRENCES = 8  # in a leaf
# Favours questions about the phone itself. Likelihood alone prefers its context, and leaves "pa" and "ta" tied at
# the start of a phrase.
_OWN_PHONE_WEIGHT = 2.5
_MAX_GAIN = 2.0  # of variance scaling; any variance beyond that is mostly noise in the recordings
# Broad classes of a final's first sound, main vowel and last sound.
_FINAL_CLASSES = (
    ("i v", "u o", "u v o", "a e E o", "z r"),
    ("a E", "u o", "i v E", "e z"),
    ("n ng", "i v", "u o", "i v E n"),
)


@dataclass(frozen=True)
class Example:
    """A recording with its labels."""

    frames: Frames
    readings: Sequence[str]
    breaks: Ints
    bounds: Ints  # (syllables, 3) the frames at which each syllable starts, its final starts, and it ends
    pitch: Floats  # (syllables, 4) Legendre coefficients, NaN where none could be tracked

    def features(self) -> Ints:
        return state_features(self.readings, self.breaks, self.paused())

    def paused(self) -> Bools:
        """Whether silence follows each syllable."""
        return np.append(self.bounds[1:, 0] > self.bounds[:-1, 2], True)

    def spoken(self) -> Ints:
        """The indices of the frames that lie in syllables."""
        return np.concatenate([np.arange(start, end) for start, _, end in self.bounds])

    def layouts(self, durations: Ints) -> Iterator[tuple[slice, Layout]]:
        """The syllables and the Layout of each stretch of speech between pauses, given the states' `durations`."""
        features, pitch = self.features(), np.where(np.isnan(self.pitch), np.nanmean(self.pitch, axis=0), self.pitch)
        for a, b in pairwise([0, *np.flatnonzero(self.paused()) + 1]):
            states = features[a * SYLLABLE_STATES : b * SYLLABLE_STATES]
            yield slice(a, b), Layout.of(self.readings[a:b], states, durations[a:b], pitch[a:b])


def fit_acoustic_model(examples: Sequence[Example], progress: Callable[[range], Iterable[int]] = iter) -> AcousticModel:
    features, bounds = labels_of(examples)
    durations = uniform_alignment(bounds)
    low_order = gather(examples, lambda frames: with_deltas(frames.cepstrum[:, :ALIGNMENT_COEFFICIENTS]))
    for _ in progress(range(_ROUNDS)):
        coarse = _fit_stream(features, state_statistics(low_order, durations), mdl_factor=2.0)
        durations = align_states(coarse, features, low_order, bounds)
    del low_order

    spectrum = _fit_stream(features, state_statistics(gather(examples, cepstral_track), durations), mdl_factor=0.7)
    voiced = state_statistics(gather(examples, lambda frames: (frames.f0 > 0)[:, None].astype(np.float32)), durations)
    return AcousticModel(
        spectrum,
        _fit_stream(features, state_statistics(gather(examples, aperiodicity_track), durations), mdl_factor=3.0),
        _fit_stream(features, voiced / voiced[:, :1], mdl_factor=4.0),
        _fit_stream(features, gaussian.statistics(durations[:, None].astype(float)), mdl_factor=2.0),
        fit_hmm_variance_scaling(spectrum, examples, durations),
    )


def labels_of(examples: Sequence[Example]) -> tuple[Ints, Ints]:
    """The features of all the examples' states, and the bounds of all their syllables."""
    return np.vstack([each.features() for each in examples]), np.vstack([each.bounds for each in examples])


def gather(examples: Sequence[Example], track: Callable[[Frames], Floats]) -> Floats:
    """One track of all the examples, concatenated, without the frames of silence."""
    return np.vstack([track(each.frames)[each.spoken()] for each in examples])


def cepstral_track(frames: Frames) -> Floats:
    return with_deltas(frames.cepstrum)


def aperiodicity_track(frames: Frames) -> Floats:
    """Aperiodicity with deltas, interpolated across unvoiced frames so that their noise does not leak into vowels."""
    voiced = np.flatnonzero(frames.f0 > 0)
    bands = [np.interp(np.arange(len(frames)), voiced, band[voiced]) for band in frames.aperiodicity.T]
    return with_deltas(np.column_stack(bands).astype(np.float32))


def with_deltas(track: Floats) -> Floats:
    """(frames, size) to (frames, 3 size), by the windows that `mlpg` assumes."""
    padded = np.concatenate([track[:1], track, track[-1:]])
    before, after = padded[:-2], padded[2:]
    return np.hstack([track, (after - before) / 2, after - 2 * track + before])


def state_statistics(track: Floats, durations: Ints) -> Floats:
    """The Gaussian statistics of each state's frames."""
    starts = np.cumsum(durations) - durations
    return np.column_stack([durations, np.add.reduceat(track, starts), np.add.reduceat(track**2, starts)])


def uniform_alignment(bounds: Ints) -> Ints:
    """State durations that divide each phone evenly."""
    return np.diff(np.diff(bounds).reshape(-1, 1) * np.arange(PHONE_STATES + 1) // PHONE_STATES).ravel()


def align_states(stream: Stream, features: Ints, track: Floats, bounds: Ints) -> Ints:
    """The duration of each state, by forced alignment inside each syllable's bounds."""
    start, final_start, end = bounds.T
    lengths = end - start
    leaves = stream.leaves(features).reshape(-1, SYLLABLE_STATES)
    weights = gaussian.density_weights(stream.mean, stream.variance)
    syllables, scores = np.split(track, np.cumsum(lengths)[:-1]), []
    for frames, states, border in zip(syllables, leaves, final_start - start, strict=True):
        score = gaussian.statistics(frames) @ weights[states].T
        score[0, 1:] = score[-1, :-1] = -np.inf
        score[border + _PHONE_SLACK :, :PHONE_STATES] = -np.inf
        score[: max(border - _PHONE_SLACK, 0), PHONE_STATES:] = -np.inf
        scores.append(score)
    stay_or_advance = np.maximum(np.arange(SYLLABLE_STATES) - np.arange(2)[:, None], 0)
    no_cost = np.zeros((1, *stay_or_advance.shape), np.float32)
    path = decode_joined(np.vstack(scores), no_cost, np.zeros(len(track), int), lengths, stay_or_advance)
    return np.bincount(np.repeat(np.arange(len(lengths)), lengths) * SYLLABLE_STATES + path)


def aligned_durations(spectrum: Stream, examples: Sequence[Example]) -> Iterator[Ints]:
    """The state durations (syllables, states) of each example, aligned with trained HMMs."""
    for first in range(0, len(examples), _ALIGNMENT_BATCH):
        batch = examples[first : first + _ALIGNMENT_BATCH]
        features, bounds = labels_of(batch)
        durations = align_states(spectrum, features, gather(batch, cepstral_track), bounds).reshape(-1, SYLLABLE_STATES)
        yield from np.split(durations, np.cumsum([len(each.bounds) for each in batch])[:-1])


def recorded_phrases(spectrum: Stream, examples: Sequence[Example]) -> Iterator[tuple[Layout, Frames]]:
    """Each stretch of speech between pauses: its aligned states, and its frames with interpolated aperiodicity."""
    for example, durations in zip(examples, aligned_durations(spectrum, examples), strict=True):
        bands = example.frames.aperiodicity.shape[1]
        frames = replace(example.frames, aperiodicity=aperiodicity_track(example.frames)[:, :bands])
        for rows, layout in example.layouts(durations):
            yield layout, frames[example.bounds[rows.start, 0] : example.bounds[rows.stop - 1, 2]]


def _fit_stream(features: Ints, statistics: Floats, mdl_factor: float) -> Stream:
    """Ties the states. `statistics` has a row for each occurrence of one. A larger MDL factor gives smaller trees."""
    floor = _VARIANCE_FLOOR * gaussian.moments(statistics.sum(axis=0), 1e-6)[1]
    states, questions = np.arange(len(features)) % SYLLABLE_STATES, question_set()
    forest = grow_forest(
        features,
        statistics,
        questions,
        gaussian_score(floor),
        penalty=mdl_factor * len(floor),
        min_count=_MIN_OCCURRENCES * statistics[:, 0].mean(),
        trees=states,
        tree_count=SYLLABLE_STATES,
        weights=np.where(np.isin(np.array(questions)[:, 0], [Feature.INITIAL, Feature.FINAL]), _OWN_PHONE_WEIGHT, 1),
    )
    mean, variance = gaussian.moments(sum_by(forest.leaves(features, states), statistics, forest.leaf_count), floor)
    return Stream(forest, rounded(mean), rounded(variance, _VARIANCE_BITS))


def question_set() -> list[Question]:
    initials = [
        *groups_by_trait(list(INITIAL_TRAITS.values())),
        PITCHED_INITIALS,
        initials_of("stop", "affricate"),
        initials_of("stop", "aspirated stop"),
        initials_of("aspirated stop", "aspirated affricate"),
        initials_of("affricate", "aspirated affricate", "fricative"),
        initials_of("stop", "aspirated stop", "affricate", "aspirated affricate"),
        initials_of("glide", "glottal"),
        initials_of("nasal", "liquid"),
        *([INITIALS.index(name) for name in group.split()] for group in ("b p f", "d t", "zh ch sh", "j q x", "g k")),
    ]
    finals = groups_by_trait(list(FINAL_TRAITS.values()))
    for trait, classes in enumerate(_FINAL_CLASSES):
        values = [traits[trait] for traits in FINAL_TRAITS.values()]
        finals += [[i for i, value in enumerate(values) if value in group.split()] for group in classes]
    questions: list[Question] = []
    for feature in Feature:
        if feature.name.startswith("INITIAL"):
            questions += one_of(feature, initials) + equal_to(feature, len(INITIALS) + 1)
        elif feature.name.startswith("FINAL"):
            questions += one_of(feature, finals) + equal_to(feature, len(FINALS) + 1)
        elif feature.name.startswith("TONE"):
            questions += equal_to(feature, TONES + 1) + one_of(feature, [(0, 1), (0, 3), (2, 4)])
        else:
            questions += equal_to(feature, len(Break) + 1) + at_most(feature, range(len(Break)))
    return list(dict.fromkeys(questions))


def fit_hmm_variance_scaling(spectrum: Stream, examples: Sequence[Example], durations: Ints) -> VarianceScaling:
    """Compares a sample of the recordings with what the HMMs generate for the same states and durations."""
    states = np.cumsum([len(example.readings) * SYLLABLE_STATES for example in examples])
    pairs = list(zip(examples, np.split(durations, states[:-1]), strict=True))
    pairs = pairs[:: max(len(pairs) // SAMPLE_SIZE, 1)]
    return fit_variance_scaling(
        [example.frames.cepstrum[example.spoken()] for example, _ in pairs],
        [spectrum.generate(example.features(), aligned) for example, aligned in pairs],
    )


def fit_variance_scaling(natural: Sequence[Floats], generated: Sequence[Floats]) -> VarianceScaling:
    """Gains that give the generated cepstra the natural ones' global variance, on average."""
    wanted, found = (np.mean([track.var(axis=0) for track in tracks], axis=0) for tracks in (natural, generated))
    gain = np.clip(np.sqrt(wanted / (found + 1e-9)), 1, _MAX_GAIN)
    gain[0] = 1  # the Plan sets the loudness
    return VarianceScaling(np.vstack(natural).mean(axis=0).astype(np.float32), gain.astype(np.float32))
