"""Picks a recorded syllable for each planned one, by a Viterbi search over the costs of targets and transitions."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tts_app.acoustic.context import PHONE_STATES, SYLLABLE_STATES
from tts_app.acoustic.layout import Layout
from tts_app.acoustic.units.store import Store, borders_of
from tts_app.core.arrays import Floats, Ints
from tts_app.core.frames import FRAME_RATE
from tts_app.core.inventory import Sound, sound_of
from tts_app.core.npz import stored
from tts_app.core.plan import PlannedSyllable
from tts_app.numerics.interpolation import interpolate
from tts_app.numerics.mixture_tree import MixtureTree
from tts_app.numerics.viterbi import viterbi
from tts_app.prosody.words import Words, shipped_word_model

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
    store: Store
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


def jumps(store: Store, before: Ints, after: Ints) -> Floats:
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
