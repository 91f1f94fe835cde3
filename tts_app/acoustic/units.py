"""A decision tree with a mixture of diagonal Gaussians in each leaf."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tts_app.acoustic.features import PHONE_STATES, SYLLABLE_STATES
from tts_app.acoustic.layout import Layout
from tts_app.acoustic.model import APERIODICITY_BOOST, AcousticModel, Generated, final_frames
from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.frames import BAND_CENTRES, CEPSTRUM_SIZE, FRAME_RATE, SAMPLE_RATE, WARP, Frames
from tts_app.core.inventory import FINALS, Sound, sound_of
from tts_app.core.npz import stored
from tts_app.core.plan import PlannedSyllable
from tts_app.numerics import gaussian
from tts_app.numerics.cepstrum import warped
from tts_app.numerics.markov import viterbi
from tts_app.numerics.rows import interpolate, product, stack_frames, sum_by
from tts_app.numerics.tree import Forest
from tts_app.prosody.words import Words, shipped_word_model
from tts_app.training.acoustic import Example, aperiodicity_track, gather
from tts_app.training.clustering import Question, gaussian_score, grow_forest

_VARIANCE_FLOOR = 0.02  # of the variance over all rows
_FEWEST_ROWS = 40  # for each Gaussian
_PRIOR_ROWS = 4.0  # each Gaussian has also seen so many rows that are like all of its leaf's
_ROUNDS = 12


@stored(forest="forest", log_weight="log_weight", mean="mean", variance="variance")
@dataclass(frozen=True)
class MixtureTree:
    forest: Forest
    log_weight: Floats  # (leaves, Gaussians)
    mean: Floats  # (leaves, Gaussians, size)
    variance: Floats

    def log_density(self, leaves: Ints, values: Floats) -> Floats:
        """Of values (..., size), each in its leaf."""
        return np.logaddexp.reduce(self._joint(leaves, values), axis=-1)

    def _joint(self, leaves: Ints, values: Floats) -> Floats:
        densities = gaussian.log_density(values[..., None, :], self.mean[leaves], self.variance[leaves])
        return self.log_weight[leaves] + densities

    @classmethod
    def fit(cls, features: Ints, values: Floats, questions: Sequence[Question], gaussians: int) -> "MixtureTree":
        """The tree is grown for single Gaussians, by minimum description length. EM then fits all the leaves."""
        statistics = gaussian.statistics(values.astype(float))
        floor = _VARIANCE_FLOOR * gaussian.moments(statistics.sum(axis=0), 1e-6)[1]
        forest = grow_forest(
            features,
            statistics,
            questions,
            gaussian_score(floor),
            penalty=len(floor),
            min_count=_FEWEST_ROWS * gaussians,
        )
        leaves = forest.leaves(features)
        totals = sum_by(leaves, statistics, forest.leaf_count)
        prior = _PRIOR_ROWS * totals / totals[:, :1]
        shares = np.eye(gaussians)[_bands(values, leaves, *gaussian.moments(totals, floor), gaussians)]
        for _ in range(_ROUNDS):
            sums = np.stack([prior + sum_by(leaves, statistics * own[:, None], len(prior)) for own in shares.T], axis=1)
            weight = sums[..., 0] / sums[..., 0].sum(axis=1, keepdims=True)
            tree = cls(forest, np.log(weight), *gaussian.moments(sums, floor))
            joint = tree._joint(leaves, values)
            shares = np.exp(joint - np.logaddexp.reduce(joint, axis=1, keepdims=True))
        return tree


def _bands(values: Floats, leaves: Ints, mean: Floats, variance: Floats, count: int) -> Ints:
    """Where EM starts: equal shares of the rows, from those furthest below their leaf's mean to those above it."""
    deviation = ((values - mean[leaves]) ** 3 / variance[leaves] ** 1.5).sum(axis=1)
    return deviation.argsort().argsort() * count // len(values)


# MERGED: A speaker's recorded syllables, each as the spectrum and the noisiness that its harmonics and noise follow.
STEP = 2  # frames in a row of the track
_REACH = 5.0  # standard deviations that a byte spans on each side
_NONE = np.zeros(0, int)


@stored(
    sounds="sounds",
    durations="durations",
    prosody="prosody",
    word_patterns="word_patterns",
    paused="paused",
    unvoiced="unvoiced",
    track="track",
    centre="centre",
    scale="scale",
)
@dataclass(frozen=True)
class UnitDatabase:
    """In the order that they were spoken."""

    sounds: Ints  # (units, the fields of Sound)
    durations: Ints  # (units, SYLLABLE_STATES) in frames
    prosody: Floats  # (units, 6) pitch, log duration and energy
    word_patterns: Floats  # (units, 6) what the word model expects of each, in its word
    paused: Bools  # whether silence follows it
    unvoiced: Floats  # the share of its vowel that has no pitch
    track: Ints  # (rows, cepstrum and aperiodicity), a byte each
    centre: Floats
    scale: Floats

    @classmethod
    def of(cls, examples: Sequence[Example], durations: Ints, prosody: Floats, word_patterns: Floats) -> "UnitDatabase":
        bands = len(BAND_CENTRES)
        frames = gather(examples, lambda each: np.hstack([each.cepstrum, aperiodicity_track(each)[:, :bands]]))
        rows = stack_frames(frames, STEP).reshape(-1, STEP, frames.shape[1]).mean(axis=1)
        centre, scale = rows.mean(axis=0), (rows.std(axis=0) + 1e-6) * _REACH / 127
        silent = gather(examples, lambda each: each.f0[:, None] == 0)[:, 0].astype(int)
        by_state = np.add.reduceat(silent, np.cumsum(durations) - durations.ravel()).reshape(-1, SYLLABLE_STATES)
        return cls(
            np.array([sound_of(reading) for each in examples for reading in each.readings], np.int16),
            durations.astype(np.int16),
            prosody.astype(np.float32),
            word_patterns.astype(np.float32),
            np.concatenate([each.paused() for each in examples]),
            (by_state[:, PHONE_STATES:-1].sum(axis=1) / durations[:, PHONE_STATES:-1].sum(axis=1)).astype(np.float32),
            np.rint((rows - centre) / scale).clip(-127, 127).astype(np.int8),
            centre,
            scale,
        )

    def like(self, sound: Sound) -> Ints:
        """The units of this syllable in any tone. There may be none."""
        return self._by_syllable.get(sound.base * len(FINALS) + sound.ending, _NONE)

    def at(self, frames: Floats, columns: int | None = None) -> Floats:
        """The first `columns` of the track, at fractional frames (...) of the units laid end to end."""
        rows = np.clip((frames + 0.5) / STEP - 0.5, 0, len(self.track) - 1)
        before, after = (self.track[each.astype(int), :columns] for each in (rows, np.ceil(rows)))
        share = (rows % 1).astype(np.float32)[..., None]
        return (before * (1 - share) + after * share) * self.scale[:columns] + self.centre[:columns]

    @cached_property
    def borders(self) -> Ints:
        """(units, SYLLABLE_STATES + 1): the frame at which each state starts, and at which the unit ends."""
        return borders_of(self.durations)

    @cached_property
    def usual_f0(self) -> float:
        return float(np.exp(np.median(self.prosody[:, 0])))

    @cached_property
    def _by_syllable(self) -> dict[int, Ints]:
        base, _, _, ending, _ = self.sounds.T.astype(int)
        keys = base * len(FINALS) + ending
        order = np.argsort(keys, kind="stable")
        found, firsts = np.unique(keys[order], return_index=True)
        return dict(zip(found.tolist(), np.split(order, firsts[1:]), strict=True))


def borders_of(durations: Ints) -> Ints:
    ends = np.cumsum(durations, dtype=int).reshape(durations.shape)
    return np.column_stack([ends[:, 0] - durations[:, 0], ends])


# MERGED: Picks a recorded syllable for each planned one, by a Viterbi search over the costs of targets and transitions.
MISSING = -1
_BY_PROSODY, _SEARCHED = 80, 16  # the candidates whose spectra are compared, and those that enter the search
_COMPARED, _AT_JOINS = 16, 9  # cepstral coefficients
_INSIDE = 2  # frames from a unit's edge at which a join is measured
# Costs are in nats. Far from what was recorded, as at a very slow rate, the nearest unit is likely a misaligned one,
# so a mixture's cost grows only logarithmically past this.
_KNEE = 8.0
_OTHER_TONE, _OTHER_PAUSE, _UNVOICED = 2.0, 3.0, 10.0
_WORD_WEIGHT, _INITIAL_WEIGHT, _SPECTRUM_WEIGHT, _JOIN_WEIGHT = 0.15, 12.0, 20.0, 0.2


@stored(store="store", targets="targets", transitions="transitions")
@dataclass(frozen=True)
class Units:
    store: UnitDatabase
    targets: MixtureTree  # of a recorded syllable's prosody, less what was planned for it
    transitions: MixtureTree  # of the `jumps` into a syllable from the one before

    def choose(self, phrase: Sequence[PlannedSyllable], layout: Layout, cepstrum: Floats) -> Ints:
        """A unit for each, or MISSING. The HMMs' `cepstrum` shows what a syllable is like between these neighbours."""
        features, frames = layout.features[::SYLLABLE_STATES], layout.durations.sum(axis=1)
        wanted = np.array([(*s.pitch, np.log(n / FRAME_RATE), s.energy) for s, n in zip(phrase, frames, strict=True)])
        patterns, leaves = word_patterns(phrase), self.targets.forest.leaves(features)
        spectra = interpolate(cepstrum[:, :_COMPARED], _middles(borders_of(layout.durations)).ravel())
        units, costs = np.full((len(phrase), _SEARCHED), MISSING), np.full((len(phrase), _SEARCHED), np.inf)
        costs[:, 0] = 0
        for i, spectrum in enumerate(np.split(spectra, len(phrase))):
            if len(found := self.store.like(sound := sound_of(phrase[i].pinyin))):
                cost = _softened(-self.targets.log_density(leaves[i], self.store.prosody[found] - wanted[i]))
                cost += self._context_cost(found, sound, patterns[i], i == 0, i == len(phrase) - 1)
                found, cost = _cheapest(found, cost, _BY_PROSODY)
                found, cost = _cheapest(found, cost + self._sound_cost(found, spectrum, layout.durations[i]), _SEARCHED)
                units[i, : len(found)], costs[i, : len(found)] = found, cost
        joins = self._join_costs(units, self.transitions.forest.leaves(features))
        path, _ = viterbi(-costs[..., None], lambda t: -joins[t - 1, ..., None], np.array([len(phrase)]))
        return np.take_along_axis(units, path, axis=1)[:, 0]

    def _context_cost(self, found: Ints, sound: Sound, patterns: Floats, is_first: bool, is_last: bool) -> Floats:
        """The first term is the word paper's: the squared distance between the two syllables' patterns."""
        store = self.store
        cost = _WORD_WEIGHT * ((store.word_patterns[found] - patterns) ** 2).sum(axis=1)
        cost += _OTHER_TONE * (store.sounds[found, -1] != sound.tone) + _UNVOICED * store.unvoiced[found]
        return cost + _OTHER_PAUSE * ((store.paused[found - 1] != is_first) * 1 + (store.paused[found] != is_last))

    def _sound_cost(self, found: Ints, spectrum: Floats, durations: Ints) -> Floats:
        miss = self.store.at(_middles(self.store.borders[found]), _COMPARED) - spectrum
        miss[..., 0] -= miss[:, PHONE_STATES:-1, 0].mean(axis=1, keepdims=True)  # loudness is the Plan's
        initials = (each[..., :PHONE_STATES].sum(axis=-1) + 3 for each in (self.store.durations[found], durations))
        spectral = np.average((miss**2).sum(axis=2), axis=1, weights=durations + 2)
        return _SPECTRUM_WEIGHT * spectral + _INITIAL_WEIGHT * np.log(np.divide(*initials)) ** 2

    def _join_costs(self, units: Ints, leaves: Ints) -> Floats:
        """(junctures, before, after). Syllables that were spoken together join for nothing."""
        before, after = units[:-1, :, None], units[1:, None, :]
        cost = -self.transitions.log_density(leaves[1:, None, None], jumps(self.store, before, after))
        cost = _JOIN_WEIGHT * _softened(cost, axis=(1, 2))
        is_free = (before == MISSING) | (after == MISSING) | ((after == before + 1) & ~self.store.paused[before])
        return np.where(is_free, 0, cost)


def jumps(store: UnitDatabase, before: Ints, after: Ints) -> Floats:
    """(..., size): how the spectrum's shape, and the level of pitch and of energy, change from one unit to another."""
    heads, tails = (
        np.concatenate([store.at(frames, _AT_JOINS)[..., 1:], store.prosody[units][..., [0, -1]]], axis=-1)
        for units, frames in ((after, store.borders[after, 0] + _INSIDE), (before, store.borders[before, -1] - _INSIDE))
    )
    return heads - tails


def word_patterns(syllables: Sequence[PlannedSyllable]) -> Floats:
    """In standard deviations of the word model's speaker. All of pitch counts as one."""
    ends = [number for number, s in enumerate(syllables, 1) if s.ends_word or number == len(syllables)]
    model, words = shipped_word_model(), [[s.pinyin for s in syllables[a:b]] for a, b in pairwise([0, *ends])]
    return (model.expected(Words.of(words)) - model.mean) / model.spread[[0, 0, 0, 0, -2, -1]]


def _middles(borders: Ints) -> Floats:
    return (borders[:, 1:] + borders[:, :-1] - 1) / 2


def _softened(cost: Floats, axis: tuple[int, ...] = (0,)) -> Floats:
    return _KNEE * np.log1p((cost - cost.min(axis=axis, keepdims=True)) / _KNEE)


def _cheapest(units: Ints, cost: Floats, count: int) -> tuple[Ints, Floats]:
    best = np.argsort(cost, kind="stable")[:count]
    return units[best], cost[best]


# MERGED: Fits the chosen units to the Plan, and joins them, as harmonics plus noise.
# MERGED:
# MERGED: A unit gives the amplitudes of its harmonics and its noise at every frequency, but no pitch and no phase. So it can
# MERGED: take any length and pitch, and the vocoder's phase runs on unbroken across each join.
_LOW_HARMONICS = (1.2, 2.8)  # below the first the HMMs' spectrum is used, and above the second the unit's
_FADE_IN, _FADE_OUT = 4, 8  # frames
_SMOOTHING = (np.hanning(11) / np.hanning(11).sum()).astype(np.float32)[1:-1]
_MOST_CHANGE = 0.8  # in log amplitude: 7 dB

_MELS = np.pi * (np.arange(64) + 0.5) / 64  # evenly along the warped axis, where a cepstrum is a cosine series
_HERTZ = warped(_MELS, -WARP) * SAMPLE_RATE / (2 * np.pi)
_TO_SPECTRUM = np.cos(np.outer(np.arange(CEPSTRUM_SIZE), _MELS)).astype(np.float32)
_TO_CEPSTRUM = _TO_SPECTRUM.T / (_TO_SPECTRUM**2).sum(axis=1)


@dataclass(frozen=True)
class UnitSynthesizer:
    """A FrameSource. The HMMs time each syllable's states, bridge the joins, and speak what was never recorded."""

    acoustic: AcousticModel
    units: Units

    def frames(self, phrase: Sequence[PlannedSyllable], lengths: Ints) -> Frames:
        layout = self.acoustic.layout(phrase, lengths)
        generated = self.acoustic.generate(layout)
        chosen = self.units.choose(phrase, layout, generated.cepstrum)
        joined = _with_units(generated, layout, self.units.store, chosen)
        return final_frames(layout, joined, np.array([s.energy for s in phrase]), lengths)


def _with_units(generated: Generated, layout: Layout, store: UnitDatabase, chosen: Ints) -> Generated:
    """Works on how each unit differs from the HMMs' track. That difference fades at a join, where the track has the
    movement between these two syllables, which neither unit has."""
    own = np.hstack([generated.cepstrum, generated.aperiodicity - APERIODICITY_BOOST], dtype=np.float32)
    change = np.zeros_like(own)
    for unit, borders in zip(chosen.tolist(), borders_of(layout.durations), strict=True):
        if unit != MISSING:
            start, turn, end = borders[::PHONE_STATES]
            times, (first, *_, last) = np.arange(start, end) + 0.5, store.borders[unit]
            frames = np.clip(np.interp(times, borders, store.borders[unit]) - 0.5, first + 1, last - 2)
            difference = store.at(frames) - own[start:end]
            difference[:, 0] -= difference[turn - start :, 0].mean()
            fade = np.minimum((times - start) / _FADE_IN, 1) * np.minimum((end - times) / _FADE_OUT, 1)
            change[start:end] = difference * fade[:, None]
    change = (
        sliding_window_view(np.pad(change, ((len(_SMOOTHING) // 2,) * 2, (0, 0))), len(_SMOOTHING), axis=0) @ _SMOOTHING
    )
    cepstrum = generated.cepstrum + _restrained(change[:, :CEPSTRUM_SIZE], store.usual_f0)
    return Generated(cepstrum, generated.aperiodicity + change[:, CEPSTRUM_SIZE:], generated.voiced)


def _restrained(change: Floats, f0: float) -> Floats:
    """A unit's lowest harmonics bear the mark of its own pitch, and would not suit the Plan's. A great difference at
    any frequency is the mark of its old neighbours, or of a click or creak."""
    spectrum = product(change, _TO_SPECTRUM) * np.interp(_HERTZ / f0, _LOW_HARMONICS, [0, 1]).astype(np.float32)
    return product(_MOST_CHANGE * np.tanh(spectrum / _MOST_CHANGE), _TO_CEPSTRUM)
