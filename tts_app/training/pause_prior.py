"""The prior on pauses: what a voice does until recordings at several rates show otherwise.

Sources:
A  The announcer of Hsieh, Wang, Chiang and Chen, "A Speaking Rate-Controlled Mandarin TTS System", who read the
   same paragraphs slowly, normally and fast. We follow her ratios, since her totals depend on her texts.
P  What prosody labelling finds in the `reader` and `crowd` corpora.
C  Our choice, for what no corpus of ours shows. Past her rates, pauses change at least as much as syllables do.
"""

from functools import cache

import numpy as np

from tts_app.core.arrays import Floats
from tts_app.core.plan import PAUSING_BREAKS
from tts_app.core.utterance import Utterance
from tts_app.prosody.breaks import BreakSyntax, JunctureModel
from tts_app.prosody.features import Context
from tts_app.prosody.pauses import B2_2, B3, PauseModel, rank_junctures
from tts_app.text.frontend import read
from tts_app.text.lexicon import rows

# fmt: off
_TABLE = np.array([
    # Syllables  Pause time,    Added pauses in  Their length,  Share of pauses that are B3 and not B2-2:
    # a second   ms a syllable  100 syllables    relative       added   at commas
    (2.0,        270,           6.3,             3.05,          0.30,   1.00),  # C
    (3.4,        155,           3.2,             1.80,          0.18,   0.91),  # C
    (3.78,       142,           2.3,             1.62,          0.15,   0.90),  # pause time: A. The rest: C
    (5.05,       64,            1.15,            1.00,          0.12,   0.80),  # the same
    (5.52,       46,            0.95,            0.75,          0.08,   0.72),  # the same
    (6.8,        22.5,          0.7,             0.40,          0.0,    0.50),  # C, near her last slope
    (20.0,       6.9,           0.0,             0.12,          0.0,    0.50),  # C
    (32.0,       4.3,           0.0,             0.075,         0.0,    0.50),  # C
])
# fmt: on
NORMAL_RATE = 5.05
_MEAN_SECONDS = np.array([0.10, 0.23, 0.46])  # P; of B2-2, B3 and B4, at the normal rate
_LEAF_FACTORS = (0.8, 1.25)  # C; the limits of a leaf's mean, relative to its type's, so that the types stay apart


def prior_pause_model(syntax: BreakSyntax, junctures: JunctureModel) -> PauseModel:
    """The table, as thresholds on this voice's ranking of junctures and as means for its trees.

    The counts and shares hold in `reference_prose`. They leave out the pauses that are made at every rate.
    """
    rates, time, added, added_length, added_b3, comma_b3 = _TABLE.T
    context = Context.of(reference_prose())
    ranking = rank_junctures(syntax, context)
    optional, commas = (ranking[np.isfinite(ranking) & (context.punctuated == each)] for each in (False, True))
    counts = added / 100 * len(ranking)
    b3_threshold = [_thresholds(optional, added_b3 * counts), _thresholds(commas, comma_b3 * len(commas))]

    # Some of the change in pause time comes from B2-2 turning into B3. Eq 14 gives the rest.
    at_marks = time / (comma_b3 * _MEAN_SECONDS[B3] + (1 - comma_b3) * _MEAN_SECONDS[B2_2])
    ratios = np.array([added_length, at_marks / at_marks[rates == NORMAL_RATE]])
    log_mean = np.log(ratios[:, None] * _MEAN_SECONDS[:, None])
    threshold, leaf_factor = _thresholds(optional, counts), _leaf_factors(junctures, context)
    return PauseModel(rates, threshold, np.array(b3_threshold), log_mean, junctures.forest, leaf_factor)


@cache
def reference_prose() -> list[Utterance]:
    return list(read("".join(line for (line,) in rows("prose.txt"))))


def _thresholds(log_odds: Floats, counts: Floats) -> Floats:
    """For each count, the threshold that this many of the log odds exceed."""
    return np.interp(counts, np.arange(len(log_odds)), np.sort(log_odds)[::-1])


def _leaf_factors(junctures: JunctureModel, context: Context) -> Floats:
    """How the context lengthens or shortens each type of pause, as PLM found it. They average 1 at punctuation."""
    means, factors = junctures.pause_shape * junctures.pause_scale, np.ones(junctures.forest.leaf_count)
    for kind in PAUSING_BREAKS:
        usual = means[junctures.forest.leaves(context.features[context.punctuated], kind)].mean()
        leaves = junctures.forest.leaves_of(kind)
        factors[leaves] = np.clip(means[leaves] / usual, *_LEAF_FACTORS)
    return factors
