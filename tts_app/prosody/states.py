"""The prosodic states of pitch, duration and energy, from the text, the breaks and the previous state (Eq 6).

The paper takes the likeliest path. We take the posteriors, because the expected values predict held-out pitch,
duration and energy better. `VarianceScaling` then restores the spread that averaging loses.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.npz import stored
from tts_app.core.plan import Break
from tts_app.numerics.markov import decode_joined, posteriors
from tts_app.numerics.tree import Forest
from tts_app.prosody.features import AT_FULL_STOP, PUNCTUATION_DISTANCES, Context, Feature, distances
from tts_app.prosody.values import IS_PAUSE, STATES

START = len(Break)  # stands for the break before an utterance's first syllable
# An exponent on the transitions, when planning. The text already predicts much of what the previous state would.
_TRANSITION_WEIGHT = 0.5
_JUNCTURE_FEATURES = np.array([Feature.JUNCTURE, Feature.JUNCTURE_BEFORE, Feature.JUNCTURE_NEXT])


@stored(forest="forest", log_probability="log_probability")
@dataclass(frozen=True)
class StateSyntax:
    """P(state | text): a tree over `state_syntax_features`."""

    forest: Forest
    log_probability: Floats  # (leaves, STATES)


@stored(sr_edges="pace_edges", log_probability="log_probability", log_prior="log_prior")
@dataclass(frozen=True)
class Transitions:
    """P(state | the previous state, the break between them, a bin of SR)."""

    sr_edges: Floats  # (bins - 1,)
    log_probability: Floats  # (bins, breaks + 1, previous state, state)
    log_prior: Floats  # (STATES,) regardless of the previous state

    def log_likelihood(self, context: Context, breaks: Ints, states: Ints, sr: Floats) -> Floats:
        bins = np.searchsorted(self.sr_edges, sr)
        return self.log_probability[bins, break_before(context, breaks), np.roll(states, 1), states]

    def decode(self, context: Context, breaks: Ints, sr: Floats | float, scores: Floats) -> Ints:
        """The Viterbi path, given the log likelihood of each state: `scores` (syllables, STATES)."""
        which = self._table_indices(context, breaks, sr)
        tables = self.log_probability.reshape(-1, STATES, STATES)
        initial = np.where(context.first[:, None], tables[which, 0], 0)
        return decode_joined(scores + initial, tables, which, context.lengths)

    @cached_property
    def _planning_tables(self) -> Floats:
        """(bins and breaks, STATES, STATES). The prior is divided out, because the state-syntax model includes it."""
        return np.exp(_TRANSITION_WEIGHT * (self.log_probability.reshape(-1, STATES, STATES) - self.log_prior))

    def _table_indices(self, context: Context, breaks: Ints, sr: Floats | float) -> Ints:
        return np.searchsorted(self.sr_edges, sr) * (START + 1) + break_before(context, breaks)


def state_posteriors(
    syntax: Sequence[StateSyntax], transitions: Sequence[Transitions], context: Context, breaks: Ints, sr: float
) -> Floats:
    """(3, syllables, STATES), for pitch, duration and energy. All three go through one forward-backward pass."""
    features = state_syntax_features(context, breaks, own_voice=True)
    from_text = np.concatenate([each.log_probability[each.forest.leaves(features)] for each in syntax])
    offsets = np.cumsum([0, *(len(each._planning_tables) for each in transitions[:-1])])
    which = [at + each._table_indices(context, breaks, sr) for at, each in zip(offsets, transitions, strict=True)]
    tables = np.concatenate([each._planning_tables for each in transitions])
    found = posteriors(np.exp(from_text), tables, np.concatenate(which), np.tile(context.lengths, len(syntax)))
    return found.reshape(len(syntax), -1, STATES)


def state_syntax_features(context: Context, breaks: Ints, own_voice: Bools | bool) -> Ints:
    """The linguistic features, the breaks after and before, the distances from and to a pause, and `own_voice`.

    Punctuation inside a sentence is hidden and the breaks are shown, so an added pause ends a phrase as a comma does.
    With `own_voice`, a tree can set the voice's speaker apart, and learn from the others only what they share.
    """
    pause_distances = distances(IS_PAUSE[breaks] | context.last)
    text = context.features.copy()
    junctures = text[:, _JUNCTURE_FEATURES]
    text[:, _JUNCTURE_FEATURES] = np.where(junctures >= AT_FULL_STOP, junctures, junctures > 0)
    text[:, PUNCTUATION_DISTANCES] = 0
    own = np.full(len(breaks), own_voice)
    return np.column_stack([text, breaks, break_before(context, breaks), *pause_distances, own])


def break_before(context: Context, breaks: Ints) -> Ints:
    return np.where(context.first, START, breaks[context.previous])
