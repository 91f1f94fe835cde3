"""Where the pauses go, and how long each lasts (Eqs 4, 5, 10 and 14).

1. The break-syntax model ranks the junctures. The ranking is the same at every rate.
2. A juncture pauses if it has punctuation, or if it ranks above the rate's threshold. A second threshold chooses
   between B2-2 and B3. The end of a sentence is B4.
3. The pause lasts for the mean of its Gamma at that rate.

No threshold rises and no mean falls as speech slows, so a pause at one rate exists, as long or longer, at every slower
rate. `training/pauses.py` estimates these curves. An "added" pause is one where the text has no punctuation.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import TypeVar

import numpy as np

from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.npz import stored
from tts_app.core.plan import PAUSING_BREAKS, Break
from tts_app.core.script import MODERATE, STRONG
from tts_app.core.utterance import Utterance
from tts_app.numerics.tree import Forest
from tts_app.prosody.breaks import BreakSyntax, log_balance
from tts_app.prosody.features import AT_COMMA, AT_FULL_STOP, UNPUNCTUATED, Context
from tts_app.prosody.values import IS_PAUSE

ADDED, AT_MARK = range(2)  # the kinds of juncture: without punctuation, and with it
B2_2, B3, B4 = range(3)  # the types of pause
PAUSE_TYPE = np.array([PAUSING_BREAKS.index(kind) if kind in PAUSING_BREAKS else B2_2 for kind in Break])  # by Break

SHORTEST_PHRASE = 3  # syllables between an added pause and any other, unless emphasis adds it
LONGEST_PHRASE = 20  # syllables; a longer phrase is split at every rate
_BALANCE_WEIGHT = 0.15  # of `log_balance`, against the log odds of a pause
_LONG_PHRASE, _LENGTH_BONUS = 12, 0.035  # each syllable past this length adds this much to the log odds of a split
# A word boundary weaker than this may be a segmentation error, so it loses this share of the shortfall in log odds.
_SURE_WORD_BOUNDARY, _WEAK_BOUNDARY_PENALTY = 5.0, 0.12

# Times a sentence's pause. Our corpora have no paragraphs or scenes to learn these from.
_PARAGRAPH_FACTOR, _SCENE_FACTOR = 1.6, 3.5
# Levels of emphasis, and the rate below which a pause comes before a word that has each.
_EMPHASIS_PAUSE_RATES = ([MODERATE, STRONG], [4.5, 6.0])

SHORTEST_PAUSE = 0.055  # seconds; a converted pause that is shorter is dropped, except at punctuation
_LONGEST_PHRASE_PAUSE = 0.5  # seconds; the rest of a longer recorded silence is not phrasing
_HESITATIONS_VANISH_AT = 1.5  # times the speaker's rate

T = TypeVar("T", float, Floats)


@stored(
    rates="rates",
    threshold="threshold",
    b3_threshold="b3_threshold",
    log_mean="log_mean",
    forest="forest",
    leaf_factor="leaf_factor",
)
@dataclass(frozen=True)
class PauseModel:
    """The parameters of Eqs 4, 5 and 14 that decide pauses. Each curve has a value at each of `rates`.

    A pause's Gamma has one shape at all rates, so Eq 14's mapping of quantiles multiplies it by the ratio of two means.
    """

    rates: Floats  # rising; the curves are linear in log rate between them, and flat beyond them
    threshold: Floats  # (rates,) an unpunctuated juncture pauses when its log odds exceed this (Eq 5)
    b3_threshold: Floats  # (kinds, rates) above this, the pause is B3 and not B2-2
    log_mean: Floats  # (kinds, types, rates) of a pause's seconds (Eq 14)
    forest: Forest  # a tree over the linguistic features for each Break (Eq 4)
    leaf_factor: Floats  # (leaves,) a leaf's mean, relative to its type's

    def at(self, curves: Floats, rate: Floats | float, *rows: Ints | int) -> Floats:
        """The value of `curves[rows]` at a rate. The rate and the rows may have a value for each juncture."""
        position = np.interp(np.log(rate), np.log(self.rates), np.arange(len(self.rates)))
        below = np.minimum(position.astype(int), len(self.rates) - 2)
        low, high = curves[*rows, below], curves[*rows, below + 1]
        return low + (position - below) * (high - low)


class PausePlanner:
    """The breaks and pauses of some utterances, at any rate. A rate may also be given for each syllable."""

    def __init__(self, model: PauseModel, syntax: BreakSyntax, utterances: Sequence[Utterance]) -> None:
        self._model, self._syntax = model, syntax
        self.context = Context.of(utterances)
        self.kinds = _kinds(self.context)
        self.ranking = rank_junctures(syntax, self.context)
        self._factors = np.ones(len(self.kinds))
        self._factors[self.context.last] = [
            _SCENE_FACTOR if each.ends_scene else _PARAGRAPH_FACTOR if each.ends_paragraph else 1 for each in utterances
        ]
        self._plain = np.where(self.context.juncture >= AT_FULL_STOP, Break.B4, Break.B1)
        if any(each.emphasis for each in utterances):
            self._set_off(np.concatenate([each.emphasis or np.zeros(len(each.syllables)) for each in utterances]))

    def breaks(self, rate: Floats | float) -> Ints:
        """The break after each syllable (Eq 5): first those that pause, and then the others."""
        return self._syntax.complete(self.context, self.pausing_breaks(rate), 1 / rate)

    def pausing_breaks(self, rate: Floats | float) -> Ints:
        """B2-2, B3 or B4 at each juncture that pauses. The other breaks are left for `BreakSyntax.complete`."""
        model = self._model
        pauses = (self.kinds == AT_MARK) | (self.ranking > model.at(model.threshold, rate))
        is_b3 = self.ranking > model.at(model.b3_threshold, rate, self.kinds)
        return np.where(pauses & (self._plain != Break.B4), np.where(is_b3, Break.B3, Break.B2_2), self._plain)

    def seconds(self, rate: Floats | float, breaks: Ints | None = None) -> Floats:
        """The pause after each syllable (Eqs 10 and 14). The breaks are predicted, unless they are given."""
        model, breaks = self._model, self.pausing_breaks(rate) if breaks is None else breaks
        means = np.exp(model.at(model.log_mean, rate, self.kinds, PAUSE_TYPE[breaks]))
        leaves = model.forest.leaves(self.context.features, breaks)
        return IS_PAUSE[breaks] * means * model.leaf_factor[leaves] * self._factors

    def _set_off(self, emphasis: Floats) -> None:
        """A prosodic word ends before an emphasised one, and a pause comes there sooner. No other pause moves."""
        context, following = self.context, emphasis[self.context.following]
        before = (following > np.maximum(emphasis, 0)) & ~context.punctuated
        self._plain[before] = Break.B2_1
        starts_clause = context.punctuated[context.previous]  # a pause would leave its syllable alone
        may_pause = before & context.may_add_pause & (context.strength[:, 0] > 0) & ~starts_clause
        raised = self._model.at(self._model.threshold, np.interp(following, *_EMPHASIS_PAUSE_RATES))
        self.ranking = np.where(may_pause, np.maximum(self.ranking, raised), self.ranking)


def _kinds(context: Context) -> Ints:
    return np.where(context.juncture > UNPUNCTUATED, AT_MARK, ADDED)


def rank_junctures(syntax: BreakSyntax, context: Context) -> Floats:
    """The log odds that each juncture pauses: inf where it always does, and -inf where it never does.

    Few unpunctuated junctures are more likely to pause than not, so the paper's argmax would add almost no pauses.
    Each clause is split recursively at its strongest boundary, and a split's log odds are capped at its parent's.
    So pauses stay apart, and slowing down adds pauses but moves none.
    """
    log_odds = syntax.pause_log_odds(context)
    ranking = np.where(context.punctuated, log_odds, -np.inf)
    ranking[(context.juncture > AT_COMMA) | context.last] = np.inf
    log_odds = log_odds - _WEAK_BOUNDARY_PENALTY * np.maximum(_SURE_WORD_BOUNDARY - context.strength[:, 0], 0)
    candidates, odds = np.flatnonzero(context.may_add_pause).tolist(), log_odds.tolist()
    spans = [(before, end, np.inf) for before, end in pairwise([-1, *np.flatnonzero(context.punctuated).tolist()])]
    while spans:
        before, end, cap = spans.pop()
        low, high = bisect_left(candidates, before + SHORTEST_PHRASE), bisect_right(candidates, end - SHORTEST_PHRASE)
        if scores := [odds[at] + _balance_bonus(at - before, end - at) for at in candidates[low:high]]:
            best = candidates[low + scores.index(score := max(scores))]
            bonus = _LENGTH_BONUS * max(end - before - _LONG_PHRASE, 0)
            ranking[best] = cap = np.inf if end - before > LONGEST_PHRASE else min(score + bonus, cap)
            spans += [(before, best, cap), (best, end, cap)]
    return ranking


@lru_cache(maxsize=4096)
def _balance_bonus(before: int, after: int) -> float:
    return _BALANCE_WEIGHT * float(log_balance(before, after))


def convert_pauses(
    pauses: Floats, context: Context, model: PauseModel, own: float, rate: float, planned: Bools | bool = True
) -> Floats:
    """Takes recorded pauses from the speaker's `own` rate to `rate`. They grow or shrink as the model's do (Eq 14).

    A pause that is not `planned` at this rate counts as a hesitation: it only stretches when slow, and goes when fast.
    The excess of a long silence follows `scale_silence`, and so does the silence after the last syllable.
    """
    old, new = (model.at(model.log_mean, each, _kinds(context), B3) for each in (own, rate))
    growth, kept = np.exp(new - old), np.append(np.minimum(pauses[:-1], _LONGEST_PHRASE_PAUSE), 0)
    hesitation = np.minimum(growth, own / rate) * np.interp(rate / own, [1, _HESITATIONS_VANISH_AT], [1, 0])
    pauses = kept * np.where(planned, growth, hesitation) + scale_silence(pauses - kept, own, rate)
    return np.where(context.punctuated | (pauses >= SHORTEST_PAUSE), pauses, 0)


def scale_silence(seconds: T, own: float, rate: float) -> T:
    """Silence that is not phrasing shrinks as syllables do, and never grows: more of it would help no listener."""
    return seconds * min(own / rate, 1.0)
