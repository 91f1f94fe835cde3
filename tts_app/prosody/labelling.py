"""Labels a recording with breaks and prosodic states, by Viterbi searches over a stored Labeller.

Analysis and training use this module, and speaking does not. It has the few statistics that must be estimated from
the recording itself. `training/plm.py` learns a Labeller by repeating these searches.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.inventory import TONES
from tts_app.core.plan import Break
from tts_app.core.rate import FASTEST, SLOWEST
from tts_app.numerics import gamma, gaussian, legendre
from tts_app.numerics.markov import decode_joined
from tts_app.numerics.rows import sum_by
from tts_app.prosody.breaks import JunctureModel
from tts_app.prosody.features import INSIDE_WORD, Context
from tts_app.prosody.model import Labeller, ProsodyModel
from tts_app.prosody.patterns import DURATION, FACTORS, PITCH, Additive, levels_of
from tts_app.prosody.values import LOUDNESS, Labels, Measured, Prosody, Register, normalize_loudness

PAUSE, DIP, PITCH_JUMP, LONGER_THAN_PREVIOUS, LONGER_THAN_NEXT = range(5)  # the columns of the juncture features
NO_PAUSE = 0.001  # seconds; a Gamma cannot take zero
_ROUNDS = 4
_MAX_REGISTER_GAIN = 3.0
_MIN_EXAMPLES = 10  # to fit a distribution to
_DEFAULT_PAUSE_THRESHOLDS = (0.17, 0.4)  # seconds, for B3 and B4, where there are too few pauses to cluster


def label_prosody(
    model: ProsodyModel, context: Context, measurements: Sequence[Measured], speakers: Ints
) -> tuple[Labels, Measured]:
    """Labels recorded utterances, given the measurements and the speaker of each.

    It also returns the prosody that it labelled: the measurements, moved into the model's register.
    """
    each_sr = np.clip([each.duration.mean() for each in measurements], 1 / FASTEST, 1 / SLOWEST)
    tones, sr = context.sound("tone"), np.repeat(each_sr, context.lengths)
    measured = Measured.join([normalize_loudness(each) for each in measurements])
    recorded = move_to_register(measured, tones, np.repeat(speakers, context.lengths), model.register)
    observed = Observations.of(context, model.rate_normalizer.normalize(recorded, tones, sr), sr)
    breaks = initial_breaks(observed)
    for _ in range(_ROUNDS):
        states = best_states(model.labeller, observed, breaks)
        breaks = best_breaks(model.labeller, observed, states)
    return Labels(breaks, states), recorded


@dataclass(frozen=True)
class Observations:
    """The prosodic-acoustic features of rate-normalised speech."""

    context: Context
    syllables: tuple[Floats, ...]  # pitch, duration and energy
    junctures: Floats  # (syllables, 5)
    voiced_through: Bools
    sr: Floats  # of each syllable's utterance, as it was spoken

    @classmethod
    def of(cls, context: Context, measured: Measured, sr: Floats) -> "Observations":
        junctures = _juncture_features(context, measured)
        return cls(context, measured.syllable_features(), junctures, measured.voiced_through, sr)


def _juncture_features(context: Context, measured: Measured) -> Floats:
    """Neighbours are compared in pitch with the tone's effect removed, and in duration with the syllable's too."""
    tone = context.sound("tone")
    level = measured.pitch[:, 0]
    level = level - (np.bincount(tone, level) / np.maximum(np.bincount(tone), 1))[tone]
    levels = levels_of(DURATION, context, np.full(len(tone), Break.B1))  # these factors ignore the breaks
    expected = fit_additive(levels, DURATION.counts, measured.duration[:, None], DURATION.ridge).predict(levels)
    length = measured.duration - expected[:, 0]
    return np.column_stack(
        [
            np.maximum(measured.pause, NO_PAUSE),
            measured.dip,
            np.roll(level, -1) - level,
            length - np.where(context.first, 0, np.roll(length, 1)),
            length - np.roll(length, -1),
        ]
    )


def best_states(labeller: Labeller, observed: Observations, breaks: Ints) -> Ints:
    """(syllables, 3): the likeliest states of pitch, duration and energy, given the breaks."""
    context, columns = observed.context, []
    for i, factors in enumerate(FACTORS):
        scores = labeller.patterns[i].state_scores(observed.syllables[i], levels_of(factors, context, breaks))
        columns.append(labeller.transitions[i].decode(context, breaks, observed.sr, scores))
    return np.column_stack(columns)


def best_breaks(labeller: Labeller, observed: Observations, states: Ints) -> Ints:
    """The likeliest breaks, given the states. Pitch depends on the breaks on both sides, so it scores transitions."""
    context, count = observed.context, len(states)
    scores = labeller.break_syntax.log_probability(context, observed.sr)
    pitch = np.empty((count, len(Break), len(Break)))
    for kind in Break:
        everywhere = np.full(count, kind)
        scores[:, kind] += juncture_log_likelihood(labeller.junctures, observed, everywhere)
        for transitions, column in zip(labeller.transitions, states.T, strict=True):
            scores[:, kind] += np.roll(transitions.log_likelihood(context, everywhere, column, observed.sr), -1)
        for after in Break:
            levels = PITCH.levels(context, everywhere, np.full(count, after))
            pitch[:, kind, after] = labeller.patterns[0].log_likelihood(observed.syllables[0], levels, states[:, 0])
    scores[context.first] += pitch[context.first, 0]
    scores[context.last] = np.where(np.arange(len(Break)) == Break.B4, 0, -np.inf)
    return decode_joined(scores, pitch, np.arange(count), context.lengths)


def juncture_log_likelihood(model: JunctureModel, observed: Observations, breaks: Ints) -> Floats:
    leaf, values = model.forest.leaves(observed.context.features, breaks), observed.junctures
    pause = gamma.log_likelihood(gamma.statistics(values[:, PAUSE]), model.pause_shape[leaf], model.pause_scale[leaf])
    others = gaussian.log_density(values[:, DIP:], model.mean[leaf], model.variance[leaf])
    return np.where(observed.context.last, 0.0, pause + others)


def initial_breaks(observed: Observations) -> Ints:
    """The rule-based labels that the search starts from. Every threshold is estimated from the observations."""
    context, junctures, voiced_through = observed.context, observed.junctures, observed.voiced_through
    inner = ~context.last
    inside = inner & (context.juncture == INSIDE_WORD)
    between = inner & ~inside
    ends_word = between & (context.strength[:, 0] >= 0)  # a prosodic word, as far as the text tells
    paused = inner & (junctures[:, PAUSE] > NO_PAUSE)

    def is_high(column: int, low: Bools = inside & ~paused, high: Bools = between & paused) -> Bools:
        """Whether a feature is likelier among the junctures where it is known to be `high` than among the `low`."""
        values = junctures[:, column]
        if min(low.sum(), high.sum()) < _MIN_EXAMPLES:
            return values > np.quantile(values, 0.8)
        return values > gaussian.crossing(values[low], values[high])

    b3_threshold, b4_threshold = _pause_thresholds(junctures[paused, PAUSE])
    rules = {
        Break.B4: context.last | (junctures[:, PAUSE] >= b4_threshold),
        Break.B3: junctures[:, PAUSE] >= b3_threshold,
        Break.B2_2: paused,
        Break.B2_1: ends_word & is_high(PITCH_JUMP),
        Break.B2_3: ends_word & is_high(LONGER_THAN_PREVIOUS) & is_high(LONGER_THAN_NEXT),
        Break.B0: voiced_through & is_high(DIP, inside & ~voiced_through, inside & voiced_through),
    }
    return np.select(list(rules.values()), list(rules), Break.B1)


def _pause_thresholds(pauses: Floats) -> Floats:
    """The boundaries, in seconds, between three clusters of log pause length."""
    if len(pauses) < 3 * _MIN_EXAMPLES:
        return np.array(_DEFAULT_PAUSE_THRESHOLDS)
    logs = np.log(pauses)
    limits = np.quantile(logs, [1 / 3, 2 / 3])
    for _ in range(20):
        clusters = [logs[np.searchsorted(limits, logs) == i] for i in range(3)]
        if min(map(len, clusters)) < 2:
            break
        limits = np.array([gaussian.crossing(*clusters[:2]), gaussian.crossing(*clusters[1:])])
    return np.exp(limits)


def measure_register(measured: Prosody, tones: Ints) -> Register:
    """The register of a voice's Plans, or of one speaker's recordings after `normalize_loudness`."""
    tracked = ~np.isnan(measured.pitch[:, 0])
    pitch, tones = measured.pitch[tracked], tones[tracked]
    means = [(pitch[tones == tone] if tone in tones else pitch).mean(axis=0) for tone in range(TONES)]
    return Register(float(pitch[:, 0].mean()), float(pitch[:, 0].std()), float(measured.energy.std()), np.array(means))


def move_to_register(measured: Measured, tones: Ints, speakers: Ints, target: Register) -> Measured:
    """Speaker normalisation: each speaker gets the target's mean and spreads. Untracked pitch gets its tone's mean."""
    pitch, energy = measured.pitch.copy(), measured.energy.copy()
    for rows in (speakers == each for each in np.unique(speakers)):
        source = measure_register(measured.select(rows), tones[rows])
        gain = _gain(source.pitch_spread, target.pitch_spread)
        pitch[rows] = legendre.rescale(pitch[rows], source.pitch_mean, gain, target.pitch_mean)
        energy[rows] = LOUDNESS + (energy[rows] - LOUDNESS) * _gain(source.energy_spread, target.energy_spread)
    return replace(measured, pitch=np.where(np.isnan(pitch), target.tone_pitch[tones], pitch), energy=energy)


def _gain(spread: float, target: float) -> float:
    return target / max(spread, target / _MAX_REGISTER_GAIN, 1e-6)


def fit_additive(levels: Ints, counts: Sequence[int], values: Floats, ridge: Sequence[float]) -> Additive:
    """Ridge regression of `values` on categorical factors, which have these `counts` of levels.

    A factor shrinks as if each level had been seen `ridge` more times with no effect, so an unseen level has none.
    """
    offsets = np.cumsum([0, *counts[:-1]])
    total = sum(counts)
    columns = levels + offsets
    pairs = columns[:, :, None] * total + columns[:, None, :]
    gram = np.bincount(pairs.ravel(), minlength=total**2).reshape(total, total)
    mean = values.mean(axis=0)
    sums = sum_by(columns.ravel(), np.repeat(values - mean, len(counts), axis=0), total)
    return Additive(mean, np.linalg.solve(gram + np.diag(np.repeat(ridge, counts)), sums), offsets)
