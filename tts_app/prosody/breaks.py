"""The two sub-models of a break: how likely each type is, given the text and the rate (Eq 5), and how it sounds.

pauses.py uses the first to place the pauses. `BreakSyntax.complete` then chooses a type for every other juncture.
"""

from dataclasses import dataclass

import numpy as np

from tts_app.core.arrays import Floats, Ints
from tts_app.core.npz import stored
from tts_app.core.plan import PAUSING_BREAKS, Break
from tts_app.numerics.tree import Forest
from tts_app.prosody.features import AT_COLON, PUNCTUATION_DISTANCES, UNPUNCTUATED, Context
from tts_app.prosody.speaking_rate import FASTEST_SR, SLOWEST_SR
from tts_app.prosody.values import IS_PAUSE

# The seven break types fall into three levels: inside a prosodic word, at its end, and a pause.
LEVELS = _INSIDE, _WORD_END, _PAUSE = range(3)
LEVEL_OF = np.array([_PAUSE if kind in PAUSING_BREAKS else kind > Break.B1 for kind in Break], int)
SAME_LEVEL = (LEVEL_OF[:, None] == LEVEL_OF).astype(float)
JUNCTURE_KINDS = AT_COLON + 1  # see `juncture_kinds`
_MIDDLE_SR = (FASTEST_SR + SLOWEST_SR) / 2
# A prosodic word ends where it has this probability. It is low, because only about half of the true ends are audible.
_WORD_END_THRESHOLD = 0.33


def merge_pause_types(breaks: Ints) -> Ints:
    """Every pause becomes B3, for the models of pitch, duration and energy.

    A pause of any length ends a phrase in the same way, and many of the short ones in the corpora are hesitations.
    """
    return np.where(IS_PAUSE[breaks], Break.B3, breaks)


@stored(level_weights="level_weights", forest="forest", type_weights="type_weights")
@dataclass(frozen=True)
class BreakSyntax:
    """The break-syntax model, P(break | text, SR).

    A softmax regression on the boundary's strength gives the break's level, and a tree gives the type within that
    level. The paper has one tree for both, but on our corpora such a tree learns the readers' hesitations.
    """

    level_weights: Floats  # (JUNCTURE_KINDS, regressors, levels)
    forest: Forest
    type_weights: Floats  # (leaves, the first two regressors, breaks)

    def pause_log_odds(self, context: Context) -> Floats:
        levels = self._log_levels(context, _MIDDLE_SR)
        return levels[:, _PAUSE] - np.logaddexp(levels[:, _INSIDE], levels[:, _WORD_END])

    def complete(self, context: Context, breaks: Ints, sr: Floats | float) -> Ints:
        """Keeps the pauses in `breaks`, and takes the likeliest type elsewhere. Each B1 may become a word's end."""
        is_inside = self._log_levels(context, sr)[:, _INSIDE] > np.log(1 - _WORD_END_THRESHOLD)
        level = np.where(is_inside & (breaks <= Break.B1), _INSIDE, _WORD_END)
        likeliest = np.where(level[:, None] == LEVEL_OF, self._types(context, sr), -1).argmax(axis=1)
        return np.where(IS_PAUSE[breaks], breaks, likeliest)

    def log_probability(self, context: Context, sr: Floats | float) -> Floats:
        """(syllables, breaks): log P(break | text, SR)."""
        types = self._types(context, sr)
        return self._log_levels(context, sr)[:, LEVEL_OF] + np.log(types / (types @ SAME_LEVEL))

    def _log_levels(self, context: Context, sr: Floats | float) -> Floats:
        weights = self.level_weights[juncture_kinds(context)]
        scores = np.einsum("nr,nrl->nl", break_regressors(context, sr), weights)
        return scores - np.logaddexp.reduce(scores, axis=1, keepdims=True)

    def _types(self, context: Context, sr: Floats | float) -> Floats:
        weights = self.type_weights[self.forest.leaves(context.features)]
        logits = np.einsum("nr,nrb->nb", break_regressors(context, sr)[:, :2], weights)
        odds = np.exp(logits - logits.max(axis=1, keepdims=True))
        return odds / odds.sum(axis=1, keepdims=True)


@stored(forest="forest", pause_shape="pause_shape", pause_scale="pause_scale", mean="mean", variance="variance")
@dataclass(frozen=True)
class JunctureModel:
    """The break-acoustic models, which label recordings. The five features share a tree for each break type.

    A leaf holds a Gamma for the pause (Eq 4), and Gaussians for the other features.
    """

    forest: Forest
    pause_shape: Floats  # (leaves,)
    pause_scale: Floats
    mean: Floats  # (leaves, 4) of the energy dip, the pitch jump and two lengthening factors
    variance: Floats


def break_regressors(context: Context, sr: Floats | float) -> Floats:
    """(syllables, 5): a constant, SR scaled to [-1, 1], `log_balance` at punctuation, and two boundary strengths."""
    slowness = np.clip((sr - _MIDDLE_SR) / (SLOWEST_SR - _MIDDLE_SR), -1, 1)
    since, until = context.features[:, PUNCTUATION_DISTANCES].T.astype(int) + 1
    balance = log_balance(since, until[context.following]) * (context.juncture > UNPUNCTUATED)
    return np.column_stack([np.ones(len(balance)), np.full(len(balance), slowness), balance, context.strength])


def juncture_kinds(context: Context) -> Ints:
    """Indices into `level_weights`, which are the codes of `Context.juncture` with two changes.

    An unpunctuated word boundary is 1 if it may pause, and 2 if it may not. Marks stronger than a colon count as one.
    """
    between = (context.juncture > 0) & (context.juncture <= UNPUNCTUATED)
    return np.where(between, UNPUNCTUATED - context.may_add_pause, np.minimum(context.juncture, JUNCTURE_KINDS - 1))


def log_balance(before: Ints | int, after: Ints | int) -> Floats:
    """The log of the harmonic mean of the syllable counts on a juncture's two sides. Six on each side gives 0."""
    return np.log(before * after / (before + after) / 3)
