"""Prosody labelling and modelling (PLM): learns the sub-models and the labels together, from no labels.

Each round relabels the states, then the breaks, then refits the sub-models. Relabelling is an exact Viterbi
search. Refitting is not exact, because trees grow greedily and estimates are smoothed, so a new sub-model
replaces the old one only if it explains the data at least as well. The likelihood therefore never falls.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.npz import stored
from tts_app.core.plan import Break
from tts_app.numerics.gaussian import crossing
from tts_app.numerics.markov import decode_joined
from tts_app.prosody.breaks import BreakSyntax
from tts_app.prosody.features import INSIDE_WORD, Context
from tts_app.prosody.patterns import FACTORS, PITCH, Patterns, levels_of
from tts_app.prosody.pauses import (
    DIP,
    LONGER_THAN_LAST,
    LONGER_THAN_NEXT,
    NO_PAUSE,
    PAUSE,
    PITCH_JUMP,
    JunctureModel,
    juncture_cues,
)
from tts_app.prosody.states import Transitions
from tts_app.prosody.values import Labels, Measured

MOST_ROUNDS = 15
PACE_BINS = (3, 3, 1)  # for the transitions of pitch, duration and energy, which ignores pace
_LABELLING_ROUNDS = 4
_CONVERGED = 1e-3  # gain in log likelihood a syllable


@dataclass(frozen=True)
class Evidence:
    """Speech to be labelled, with its rate normalised away."""

    context: Context
    values: tuple[Floats, ...]  # pitch, duration and energy
    cues: Floats  # of each juncture
    pace: Floats  # of each syllable's utterance, as it was spoken

    @classmethod
    def of(cls, context: Context, measured: Measured, pace: Floats) -> "Evidence":
        return cls(context, measured.syllable_features(), juncture_cues(context, measured), pace)


@stored(patterns="patterns", transitions="transitions", junctures="junctures", break_syntax="break_syntax")
@dataclass(frozen=True)
class Labeller:
    """The twelve sub-models that explain a recording."""

    patterns: tuple[Patterns, ...]
    transitions: tuple[Transitions, ...]
    junctures: JunctureModel
    break_syntax: BreakSyntax

    def label(self, context: Context, measured: Measured, pace: Floats) -> Labels:
        """Of rate-normalised speech that these sub-models were not fitted to."""
        evidence = Evidence.of(context, measured, pace)
        breaks = first_breaks(context, evidence.cues, measured.voiced_through)
        for _ in range(_LABELLING_ROUNDS):
            states = self.best_states(evidence, breaks)
            breaks = self.best_breaks(evidence, states)
        return Labels(breaks, states)

    def best_states(self, evidence: Evidence, breaks: Ints) -> Ints:
        context = evidence.context
        columns = []
        for i, factors in enumerate(FACTORS):
            scores = self.patterns[i].state_scores(evidence.values[i], levels_of(factors, context, breaks))
            columns.append(self.transitions[i].decode(context, breaks, evidence.pace, scores))
        return np.column_stack(columns)

    def best_breaks(self, evidence: Evidence, states: Ints) -> Ints:
        """A syllable's pitch depends on the breaks on both sides of it, which is what links the search."""
        context, count = evidence.context, len(states)
        scores = self.break_syntax.log_probability(context, evidence.pace)
        pitch = np.empty((count, len(Break), len(Break)))
        for kind in Break:
            everywhere = np.full(count, kind)
            scores[:, kind] += self.junctures.log_likelihood(context, evidence.cues, everywhere)
            for transitions, column in zip(self.transitions, states.T, strict=True):
                scores[:, kind] += np.roll(transitions.log_likelihood(context, everywhere, column, evidence.pace), -1)
            for after in Break:
                levels = PITCH.levels(context, everywhere, np.full(count, after))
                pitch[:, kind, after] = self.patterns[0].log_likelihood(evidence.values[0], levels, states[:, 0])
        scores[context.first] += pitch[context.first, 0]
        scores[context.last] = np.where(np.arange(len(Break)) == Break.B4, 0, -np.inf)
        return decode_joined(scores, pitch, np.arange(count), context.lengths)

    def log_likelihood(self, evidence: Evidence, labels: Labels) -> float:
        """Of the evidence and the labels together, a syllable."""
        scorer = _Scorer(evidence, labels)
        total = scorer.junctures(self.junctures) + scorer.break_syntax(self.break_syntax)
        for i in range(len(FACTORS)):
            total += scorer.patterns(i, self.patterns[i]) + scorer.transitions(i, self.transitions[i])
        return float(total / len(labels.breaks))


@dataclass(frozen=True)
class _Scorer:
    """Each sub-model's term of the log likelihood, under fixed labels."""

    evidence: Evidence
    labels: Labels

    def levels(self, i: int) -> Ints:
        return levels_of(FACTORS[i], self.evidence.context, self.labels.breaks)

    def patterns(self, i: int, model: Patterns) -> float:
        return model.log_likelihood(self.evidence.values[i], self.levels(i), self.labels.states[:, i]).sum()

    def transitions(self, i: int, model: Transitions) -> float:
        states = self.labels.states[:, i]
        return model.log_likelihood(self.evidence.context, self.labels.breaks, states, self.evidence.pace).sum()

    def junctures(self, model: JunctureModel) -> float:
        return model.log_likelihood(self.evidence.context, self.evidence.cues, self.labels.breaks).sum()

    def break_syntax(self, model: BreakSyntax) -> float:
        inner = np.flatnonzero(~self.evidence.context.last)
        table = model.log_probability(self.evidence.context, self.evidence.pace)
        return table[inner, self.labels.breaks[inner]].sum()


def fit_transitions(context: Context, labels: Labels, pace: Floats) -> tuple[Transitions, ...]:
    pairs = zip(labels.states.T, PACE_BINS, strict=True)
    return tuple(Transitions.fit(context, labels.breaks, states, pace, bins) for states, bins in pairs)


def _fit(evidence: Evidence, labels: Labels, patterns: tuple[Patterns, ...]) -> Labeller:
    context, breaks, pace = evidence.context, labels.breaks, evidence.pace
    return Labeller(
        tuple(
            patterns[i].refit(factors, evidence.values[i], levels_of(factors, context, breaks), labels.states[:, i])
            for i, factors in enumerate(FACTORS)
        ),
        fit_transitions(context, labels, pace),
        JunctureModel.fit(context, evidence.cues, breaks),
        BreakSyntax.fit(context, breaks, pace),
    )


def _improve(old: Labeller, evidence: Evidence, labels: Labels) -> Labeller:
    new, scorer = _fit(evidence, labels, old.patterns), _Scorer(evidence, labels)
    features = range(len(FACTORS))
    return Labeller(
        tuple(max(new.patterns[i], old.patterns[i], key=partial(scorer.patterns, i)) for i in features),
        tuple(max(new.transitions[i], old.transitions[i], key=partial(scorer.transitions, i)) for i in features),
        max(new.junctures, old.junctures, key=scorer.junctures),
        max(new.break_syntax, old.break_syntax, key=scorer.break_syntax),
    )


@dataclass(frozen=True)
class Round:
    labeller: Labeller
    labels: Labels
    log_likelihood: float


def label_and_model(context: Context, measured: Measured, pace: Floats) -> Iterator[Round]:
    """Each round of PLM on rate-normalised speech, until it converges."""
    evidence = Evidence.of(context, measured, pace)
    breaks = first_breaks(context, evidence.cues, measured.voiced_through)
    patterns, states = [], []
    for factors, values in zip(FACTORS, evidence.values, strict=True):
        levels = levels_of(factors, context, breaks)
        patterns.append(Patterns.start(factors, values, levels))
        states.append(patterns[-1].state_scores(values, levels).argmax(axis=1))
    labels = Labels(breaks, np.column_stack(states))
    labeller = _fit(evidence, labels, tuple(patterns))
    previous = -np.inf
    for _ in range(MOST_ROUNDS):
        best_states = labeller.best_states(evidence, labels.breaks)
        labels = Labels(labeller.best_breaks(evidence, best_states), best_states)
        labeller = _improve(labeller, evidence, labels)
        log_likelihood = labeller.log_likelihood(evidence, labels)
        yield Round(labeller, labels, log_likelihood)
        if log_likelihood - previous < _CONVERGED:
            return
        previous = log_likelihood


# MERGED: The rule that gives PLM its first break labels. Every threshold comes from the data.
_MIN_EXAMPLES = 10  # examples to fit a distribution to
_USUAL_PAUSE_LIMITS = (0.17, 0.4)  # seconds, for a corpus with too few pauses to tell


def first_breaks(context: Context, cues: Floats, voiced_through: Bools) -> Ints:
    inner = ~context.last
    inside = inner & (context.juncture == INSIDE_WORD)
    between = inner & ~inside
    ends_word = between & (context.strength[:, 0] >= 0)  # a prosodic word, as far as the text tells
    paused = inner & (cues[:, PAUSE] > NO_PAUSE)

    def high(cue: int, without: Bools = inside & ~paused, with_it: Bools = between & paused) -> Bools:
        """Whether a cue is more like that of junctures known to have it than of those known not to."""
        values = cues[:, cue]
        if min(without.sum(), with_it.sum()) < _MIN_EXAMPLES:
            return values > np.quantile(values, 0.8)
        return values > crossing(values[without], values[with_it])

    phrase, breath = _pause_limits(cues[paused, PAUSE])
    rules = {
        Break.B4: context.last | (cues[:, PAUSE] >= breath),
        Break.B3: cues[:, PAUSE] >= phrase,
        Break.B2_2: paused,
        Break.B2_1: ends_word & high(PITCH_JUMP),
        Break.B2_3: ends_word & high(LONGER_THAN_LAST) & high(LONGER_THAN_NEXT),
        Break.B0: voiced_through & high(DIP, inside & ~voiced_through, inside & voiced_through),
    }
    return np.select(list(rules.values()), list(rules), Break.B1)


def _pause_limits(pauses: Floats) -> Floats:
    """The borders between three clusters of log pause length."""
    if len(pauses) < 3 * _MIN_EXAMPLES:
        return np.array(_USUAL_PAUSE_LIMITS)
    logs = np.log(pauses)
    limits = np.quantile(logs, [1 / 3, 2 / 3])
    for _ in range(20):
        clusters = [logs[np.searchsorted(limits, logs) == i] for i in range(3)]
        if min(map(len, clusters)) < 2:
            break
        limits = np.array([crossing(*clusters[:2]), crossing(*clusters[1:])])
    return np.exp(limits)
