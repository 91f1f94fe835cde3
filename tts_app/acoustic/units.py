"""Unit selection: speaks a Plan with recorded syllables.

A unit is stored as a mel-cepstrum and aperiodicity every 10 ms, with no pitch and no phase. So it can take any length
and pitch, and the vocoder's phase is continuous across each join. The HMMs time each syllable's states, give the
voicing, bridge the joins, and speak any syllable that was never recorded.

The parts are those named by Sheikhan, "Automatic Prosody Generation by Neural-Statistical Hybrid Model for Unit
Selection Speech Synthesis": a recurrent network (prosody/network.py), trees of Gaussian mixtures, syllable units, and
harmonics plus noise. Only its abstract was legible to us, so every detail is our own design.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tts_app.acoustic.features import PHONE_STATES, SYLLABLE_STATES
from tts_app.acoustic.layout import Layout, state_borders
from tts_app.acoustic.model import APERIODICITY_BOOST, AcousticModel, Generated, final_frames
from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.frames import CEPSTRUM_SIZE, FRAME_RATE, SAMPLE_RATE, WARP, Frames
from tts_app.core.inventory import Sound, sound_of
from tts_app.core.npz import stored
from tts_app.core.plan import PlannedSyllable
from tts_app.numerics import gaussian
from tts_app.numerics.cepstrum import warped
from tts_app.numerics.markov import viterbi
from tts_app.numerics.network import matmul
from tts_app.numerics.rows import interpolate
from tts_app.numerics.tree import Forest

MISSING = -1  # in place of a unit, for a syllable that was never recorded
FRAMES_PER_ROW = 2  # of the stored track

# Selection. Candidates are pruned by their prosody and context, and then by their spectra, before the search.
_FIRST_BEAM, _SECOND_BEAM = 80, 16
_TARGET_COEFFICIENTS, _JOIN_COEFFICIENTS = 16, 9  # of the cepstrum
_JOIN_MARGIN = 2  # frames inside a unit's edge, where a join is measured
# Costs are in nats. Far from what was recorded, as at a very slow rate, the nearest unit is likely a misaligned one,
# so a mixture's cost grows only logarithmically past this.
_KNEE = 8.0
_TONE_COST, _PAUSE_COST, _UNVOICED_COST = 2.0, 3.0, 10.0  # for a wrong tone, a wrong pause, an unvoiced vowel
_WORD_WEIGHT, _INITIAL_WEIGHT, _SPECTRUM_WEIGHT, _JOIN_WEIGHT = 0.15, 12.0, 20.0, 0.2

# Concatenation.
_LOW_HARMONICS = (1.2, 2.8)  # below the first the HMMs' spectrum is used, and above the second the unit's
_FADE_IN, _FADE_OUT = 4, 8  # frames; the HMMs bridge these 60 ms at each join
_SMOOTHING = (np.hanning(11) / np.hanning(11).sum()).astype(np.float32)[1:-1]
_MAX_CHANGE = 0.8  # in log amplitude: 7 dB
_MELS = np.pi * (np.arange(64) + 0.5) / 64  # evenly along the warped axis, where a cepstrum is a cosine series
_HERTZ = warped(_MELS, -WARP) * SAMPLE_RATE / (2 * np.pi)
_TO_SPECTRUM = np.cos(np.outer(np.arange(CEPSTRUM_SIZE), _MELS)).astype(np.float32)
_TO_CEPSTRUM = _TO_SPECTRUM.T / (_TO_SPECTRUM**2).sum(axis=1)


@dataclass(frozen=True)
class UnitSynthesizer:
    """Makes frames as an AcousticModel does, but from units."""

    acoustic: AcousticModel
    units: "Units"
    word_patterns: Callable[[Sequence[PlannedSyllable]], Floats]  # the word model's prediction for each syllable

    def frames(self, phrase: Sequence[PlannedSyllable], lengths: Ints) -> Frames:
        layout = self.acoustic.layout(phrase, lengths)
        generated = self.acoustic.generate(layout)
        chosen = self.units.choose(phrase, layout, generated.cepstrum, self.word_patterns(phrase))
        joined = _concatenate(generated, layout, self.units.database, chosen)
        return final_frames(layout, joined, np.array([s.energy for s in phrase]), lengths)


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
    """A speaker's recorded syllables, in the order that they were spoken."""

    sounds: Ints  # (units, the fields of Sound)
    durations: Ints  # (units, SYLLABLE_STATES) in frames
    prosody: Floats  # (units, 6) pitch, log duration and energy
    word_patterns: Floats  # (units, 6) the word model's prediction for each, in its word
    paused: Bools  # whether silence follows it
    unvoiced: Floats  # the share of its vowel that has no pitch
    track: Ints  # (rows, cepstrum and aperiodicity) as bytes; a value is byte * scale + centre
    centre: Floats
    scale: Floats

    def candidates(self, sound: Sound) -> Ints:
        """The units of this syllable in any tone, so that another tone can stand in for a missing one."""
        base, _, _, ending, _ = self.sounds.T
        found = np.flatnonzero(base == sound.base)
        return found[ending[found] == sound.ending]

    def at(self, frames: Floats | Ints, columns: int | None = None) -> Floats:
        """The first `columns` of the track, interpolated at fractional frames (...) of the whole database."""
        rows = np.clip((frames + 0.5) / FRAMES_PER_ROW - 0.5, 0, len(self.track) - 1)
        before, after = (self.track[each.astype(int), :columns] for each in (rows, np.ceil(rows)))
        share = (rows % 1).astype(np.float32)[..., None]
        return (before * (1 - share) + after * share) * self.scale[:columns] + self.centre[:columns]

    def jumps(self, before: Ints, after: Ints) -> Floats:
        """(..., size): how the spectrum's shape, the mean pitch and the energy change across a join of two units."""

        def edge(units: Ints, frames: Ints) -> Floats:
            spectrum = self.at(frames, _JOIN_COEFFICIENTS)[..., 1:]
            return np.concatenate([spectrum, self.prosody[units][..., [0, -1]]], axis=-1)

        ends, starts = self.borders[before, -1] - _JOIN_MARGIN, self.borders[after, 0] + _JOIN_MARGIN
        return edge(after, starts) - edge(before, ends)

    @cached_property
    def borders(self) -> Ints:
        return state_borders(self.durations)

    @cached_property
    def median_f0(self) -> float:
        return float(np.exp(np.median(self.prosody[:, 0])))


@stored(forest="forest", log_weight="log_weight", mean="mean", variance="variance")
@dataclass(frozen=True)
class MixtureTree:
    """A decision tree with a mixture of diagonal Gaussians in each leaf."""

    forest: Forest
    log_weight: Floats  # (leaves, Gaussians)
    mean: Floats  # (leaves, Gaussians, size)
    variance: Floats

    def log_density(self, leaves: Ints, values: Floats) -> Floats:
        """The log density of `values` (..., size), each under its leaf's mixture."""
        return np.logaddexp.reduce(self.log_joint(leaves, values), axis=-1)

    def log_joint(self, leaves: Ints, values: Floats) -> Floats:
        """(..., Gaussians): the log of each component's weight times its density."""
        densities = gaussian.log_density(values[..., None, :], self.mean[leaves], self.variance[leaves])
        return self.log_weight[leaves] + densities


@stored(database="store", targets="targets", joins="transitions")
@dataclass(frozen=True)
class Units:
    """What a units voice stores: the recordings, and the models behind the target cost and the join cost."""

    database: UnitDatabase
    targets: MixtureTree  # of a recorded syllable's prosody, minus what was planned for it
    joins: MixtureTree  # of the `jumps` between syllables that were spoken together

    def choose(self, phrase: Sequence[PlannedSyllable], layout: Layout, cepstrum: Floats, patterns: Floats) -> Ints:
        """A unit for each syllable, or MISSING, by a Viterbi search. The HMMs' `cepstrum` is the spectral target."""
        features, frames = layout.features[::SYLLABLE_STATES], layout.durations.sum(axis=1)
        wanted = np.array([(*s.pitch, np.log(n / FRAME_RATE), s.energy) for s, n in zip(phrase, frames, strict=True)])
        leaves = self.targets.forest.leaves(features)
        spectra = interpolate(cepstrum[:, :_TARGET_COEFFICIENTS], _middles(state_borders(layout.durations)).ravel())
        units, costs = np.full((len(phrase), _SECOND_BEAM), MISSING), np.full((len(phrase), _SECOND_BEAM), np.inf)
        costs[:, 0] = 0
        for i, spectrum in enumerate(np.split(spectra, len(phrase))):
            if len(found := self.database.candidates(sound := sound_of(phrase[i].pinyin))):
                cost = _compress(-self.targets.log_density(leaves[i], self.database.prosody[found] - wanted[i]))
                cost += self._context_cost(found, sound, patterns[i], i == 0, i == len(phrase) - 1)
                found, cost = _prune(found, cost, _FIRST_BEAM)
                cost = cost + self._spectral_cost(found, spectrum, layout.durations[i])
                found, cost = _prune(found, cost, _SECOND_BEAM)
                units[i, : len(found)], costs[i, : len(found)] = found, cost
        joins = self._join_costs(units, self.joins.forest.leaves(features))
        path, _ = viterbi(-costs[..., None], lambda t: -joins[t - 1, ..., None], np.array([len(phrase)]))
        return np.take_along_axis(units, path, axis=1)[:, 0]

    def _context_cost(self, found: Ints, sound: Sound, patterns: Floats, is_first: bool, is_last: bool) -> Floats:
        """The first term, the squared distance between patterns, is from the paper that prosody/words.py cites."""
        units = self.database
        cost = _WORD_WEIGHT * ((units.word_patterns[found] - patterns) ** 2).sum(axis=1)
        cost += _TONE_COST * (units.sounds[found, -1] != sound.tone) + _UNVOICED_COST * units.unvoiced[found]
        return cost + _PAUSE_COST * ((units.paused[found - 1] != is_first) * 1 + (units.paused[found] != is_last))

    def _spectral_cost(self, found: Ints, spectrum: Floats, durations: Ints) -> Floats:
        """The distance from the HMMs' spectra and their length for the initial. It keeps out misaligned units."""
        error = self.database.at(_middles(self.database.borders[found]), _TARGET_COEFFICIENTS) - spectrum
        error[..., 0] -= error[:, PHONE_STATES:-1, 0].mean(axis=1, keepdims=True)  # the Plan sets the loudness
        initials = (each[..., :PHONE_STATES].sum(axis=-1) + 3 for each in (self.database.durations[found], durations))
        spectral = np.average((error**2).sum(axis=2), axis=1, weights=durations + 2)
        return _SPECTRUM_WEIGHT * spectral + _INITIAL_WEIGHT * np.log(np.divide(*initials)) ** 2

    def _join_costs(self, units: Ints, leaves: Ints) -> Floats:
        """(junctures, before, after). Syllables that were spoken together join at no cost."""
        before, after = units[:-1, :, None], units[1:, None, :]
        cost = -self.joins.log_density(leaves[1:, None, None], self.database.jumps(before, after))
        cost = _JOIN_WEIGHT * _compress(cost, axis=(1, 2))
        is_free = (before == MISSING) | (after == MISSING) | ((after == before + 1) & ~self.database.paused[before])
        return np.where(is_free, 0, cost)


def _middles(borders: Ints) -> Floats:
    return (borders[:, 1:] + borders[:, :-1] - 1) / 2


def _compress(cost: Floats, axis: tuple[int, ...] = (0,)) -> Floats:
    """Each cost's excess over the lowest, growing only logarithmically past `_KNEE`."""
    return _KNEE * np.log1p((cost - cost.min(axis=axis, keepdims=True)) / _KNEE)


def _prune(units: Ints, cost: Floats, count: int) -> tuple[Ints, Floats]:
    best = np.argsort(cost, kind="stable")[:count]
    return units[best], cost[best]


def _concatenate(generated: Generated, layout: Layout, database: UnitDatabase, chosen: Ints) -> Generated:
    """Warps each unit to its syllable's states, and adds its difference from the HMMs' track to that track.

    The difference fades out at a join, because only the HMMs' track has the transition between these two syllables.
    """
    bands = generated.aperiodicity.shape[1]  # none, if a network gave the excitation
    track = np.hstack([generated.cepstrum, generated.aperiodicity - APERIODICITY_BOOST[:bands]], dtype=np.float32)
    change = np.zeros_like(track)
    for unit, borders in zip(chosen.tolist(), state_borders(layout.durations), strict=True):
        if unit != MISSING:
            start, final_start, end = borders[::PHONE_STATES]
            times, (first, *_, last) = np.arange(start, end) + 0.5, database.borders[unit]
            frames = np.clip(np.interp(times, borders, database.borders[unit]) - 0.5, first + 1, last - 2)
            difference = database.at(frames, track.shape[1]) - track[start:end]
            difference[:, 0] -= difference[final_start - start :, 0].mean()
            fade = np.minimum((times - start) / _FADE_IN, 1) * np.minimum((end - times) / _FADE_OUT, 1)
            change[start:end] = difference * fade[:, None]
    padded = np.pad(change, ((len(_SMOOTHING) // 2,) * 2, (0, 0)))
    change = sliding_window_view(padded, len(_SMOOTHING), axis=0) @ _SMOOTHING
    cepstrum = generated.cepstrum + _limit_change(change[:, :CEPSTRUM_SIZE], database.median_f0)
    return generated._replace(cepstrum=cepstrum, aperiodicity=generated.aperiodicity + change[:, CEPSTRUM_SIZE:])


def _limit_change(change: Floats, f0: float) -> Floats:
    """Removes the change at the lowest harmonics, which depend on the unit's own pitch, and soft-limits the rest.

    A large difference at any frequency comes from the unit's original neighbours, or from a click or a creak.
    """
    spectrum = matmul(change, _TO_SPECTRUM) * np.interp(_HERTZ / f0, _LOW_HARMONICS, [0, 1]).astype(np.float32)
    return matmul(_MAX_CHANGE * np.tanh(spectrum / _MAX_CHANGE), _TO_CEPSTRUM)
