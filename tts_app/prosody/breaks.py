"""Where the pauses go, and which break follows each syllable (Eq 5).

1. `BreakSyntax.pause_log_odds` ranks the junctures. The ranking is the same at every rate.
2. `place_pauses` pauses wherever the log odds exceed the rate's threshold.
3. `BreakSyntax.complete` chooses a break type for every other juncture.

pauses.py decides how long each pause lasts.
"""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from tts_app.core.arrays import Floats, Ints
from tts_app.core.npz import stored
from tts_app.core.plan import PAUSING_BREAKS, Break
from tts_app.numerics.tree import Forest
from tts_app.prosody.features import AT_COLON, AT_COMMA, AT_FULL_STOP, PUNCTUATION_DISTANCES, UNPUNCTUATED, Context
from tts_app.prosody.pauses import PauseCalibration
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

SHORTEST_PHRASE = 3  # syllables between an added pause and any other pause
LONGEST_PHRASE = 20  # syllables; a longer phrase is split at every rate
_BALANCE_WEIGHT = 0.15  # of `_log_balance`, against the log odds of a pause
_LONG_PHRASE, _LENGTH_BONUS = 12, 0.035  # each syllable past this length adds this much to the log odds of a split
# A word boundary weaker than this may be a segmentation error, so it loses this share of the shortfall in log odds.
_SURE_WORD_BOUNDARY, _WEAK_BOUNDARY_PENALTY = 5.0, 0.12


def place_pauses(context: Context, log_odds: Floats, calibration: PauseCalibration, rate: float) -> Ints:
    """B2-2, B3 or B4 at each juncture that pauses at this rate, and B1 elsewhere."""
    pauses = log_odds > calibration.at_rate(calibration.pause_threshold, context, rate)
    is_b3 = log_odds > calibration.at_rate(calibration.b3_threshold, context, rate)
    ends_sentence = context.juncture >= AT_FULL_STOP
    return np.where(ends_sentence, Break.B4, np.where(is_b3, Break.B3, np.where(pauses, Break.B2_2, Break.B1)))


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
        """The ranking of junctures for `place_pauses`: inf where one always pauses, and -inf where it never does.

        Few unpunctuated junctures are more likely to pause than not, so the paper's argmax would add almost no pauses.
        """
        levels = self._log_levels(context, _MIDDLE_SR)
        return _split_clauses(context, levels[:, _PAUSE] - np.logaddexp(levels[:, _INSIDE], levels[:, _WORD_END]))

    def complete(self, context: Context, breaks: Ints, sr: Floats | float) -> Ints:
        """Keeps the pauses in `breaks`. Elsewhere it decides if a prosodic word ends, and takes the likeliest type."""
        is_inside = self._log_levels(context, sr)[:, _INSIDE] > np.log(1 - _WORD_END_THRESHOLD)
        level = np.where(is_inside, _INSIDE, _WORD_END)
        likeliest = np.where(level[:, None] == LEVEL_OF, self._types(context, sr), -1).argmax(axis=1)
        return np.where(IS_PAUSE[breaks], breaks, likeliest)

    def log_probability(self, context: Context, sr: Floats | float) -> Floats:
        """(syllables, breaks): log P(break | text, SR)."""
        types = self._types(context, sr)
        return self._log_levels(context, sr)[:, LEVEL_OF] + np.log(types / (types @ SAME_LEVEL))

    def pause_probability(self, context: Context, sr: float) -> Floats:
        return np.exp(self._log_levels(context, sr)[:, _PAUSE])

    def _log_levels(self, context: Context, sr: Floats | float) -> Floats:
        weights = self.level_weights[juncture_kinds(context)]
        scores = np.einsum("nr,nrl->nl", break_regressors(context, sr), weights)
        return scores - np.logaddexp.reduce(scores, axis=1, keepdims=True)

    def _types(self, context: Context, sr: Floats | float) -> Floats:
        weights = self.type_weights[self.forest.leaves(context.features)]
        return softmax(np.einsum("nr,nrb->nb", break_regressors(context, sr)[:, :2], weights), axis=1)


def break_regressors(context: Context, sr: Floats | float) -> Floats:
    """(syllables, 5): a constant, SR scaled to [-1, 1], `_log_balance` at punctuation, and two boundary strengths."""
    slowness = np.clip((sr - _MIDDLE_SR) / (SLOWEST_SR - _MIDDLE_SR), -1, 1)
    since, until = context.features[:, PUNCTUATION_DISTANCES].T.astype(int) + 1
    balance = _log_balance(since, until[context.following]) * (context.juncture > UNPUNCTUATED)
    return np.column_stack([np.ones(len(balance)), np.full(len(balance), slowness), balance, context.strength])


def juncture_kinds(context: Context) -> Ints:
    """Indices into `level_weights`, which are the codes of `Context.juncture` with two changes.

    An unpunctuated word boundary is 1 if it may pause, and 2 if it may not. Marks stronger than a colon count as one.
    """
    between = (context.juncture > 0) & (context.juncture <= UNPUNCTUATED)
    return np.where(between, UNPUNCTUATED - context.may_add_pause, np.minimum(context.juncture, JUNCTURE_KINDS - 1))


def _split_clauses(context: Context, log_odds: Floats) -> Floats:
    """Adjusts the log odds by splitting each clause recursively at its strongest boundary.

    A split's log odds are capped at its parent's. So pauses stay apart, and slowing down adds pauses but moves none.
    """
    ranking = np.where(context.punctuated, log_odds, -np.inf)
    ranking[(context.juncture > AT_COMMA) | context.last] = np.inf
    log_odds = log_odds - _WEAK_BOUNDARY_PENALTY * np.maximum(_SURE_WORD_BOUNDARY - context.strength[:, 0], 0)
    candidates = np.flatnonzero(context.may_add_pause)
    listed, ends = candidates.tolist(), np.flatnonzero(context.punctuated).tolist()
    spans = [(before, end, np.inf) for before, end in zip([-1, *ends], ends, strict=False)]
    while spans:
        before, end, cap = spans.pop()
        low, high = bisect_left(listed, before + SHORTEST_PHRASE), bisect_left(listed, end - SHORTEST_PHRASE + 1)
        if low < high:
            places = candidates[low:high]
            scores = np.add(log_odds[places], _BALANCE_WEIGHT * _log_balance(places - before, end - places))
            best = listed[low + scores.argmax()]
            bonus = _LENGTH_BONUS * max(end - before - _LONG_PHRASE, 0)
            ranking[best] = np.inf if end - before > LONGEST_PHRASE else min(scores.max() + bonus, cap)
            spans += [(before, best, ranking[best]), (best, end, ranking[best])]
    return ranking


def _log_balance(before: Ints, after: Ints) -> Floats:
    """The log of the harmonic mean of the syllable counts on a juncture's two sides. Six on each side gives 0."""
    return np.log(before * after / (before + after) / 3)
