"""The five juncture models: pause (Eqs 4 and 10), energy dip, pitch jump and two lengthening factors."""

from dataclasses import dataclass

import numpy as np

from tts_app.core.arrays import Floats, Ints
from tts_app.core.npz import stored
from tts_app.core.plan import Break
from tts_app.numerics import gamma, gaussian
from tts_app.numerics.tree import Forest, sum_by
from tts_app.prosody.context import Context, questions
from tts_app.prosody.patterns import DURATION, levels_of
from tts_app.prosody.values import Measured

PAUSE, DIP, PITCH_JUMP, LONGER_THAN_LAST, LONGER_THAN_NEXT = range(5)
NO_PAUSE = 0.001  # seconds; a Gamma cannot take zero
_GAMMA = slice(0, 3)  # of the statistics; the rest are the Gaussians'
_GAUSSIANS = slice(3, None)
_PARAMETERS = 10
# A break type that is never seen keeps a pause of this many seconds, as if seen once.
_USUAL_PAUSE = np.array([NO_PAUSE, NO_PAUSE, NO_PAUSE, 0.1, NO_PAUSE, 0.25, 0.5])
# In seconds. They do not overlap, so a stronger break always pauses for longer.
_PAUSE_LIMITS = np.array([(0, 0), (0, 0), (0, 0), (0.06, 0.15), (0, 0), (0.18, 0.35), (0.45, 0.8)])


def juncture_cues(context: Context, measured: Measured) -> Floats:
    """(syllables, 5). Pitch is compared without its tone, and duration without its tone and syllable."""
    tone = context.sound("tone")
    level = measured.pitch[:, 0]
    level = level - (np.bincount(tone, level) / np.maximum(np.bincount(tone), 1))[tone]
    levels = levels_of(DURATION, context, np.full(len(tone), Break.B1))  # no break is known yet, or needed
    expected = DURATION.fit(levels, measured.duration[:, None]).predict(levels)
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


def _statistics(cues: Floats) -> Floats:
    return np.hstack([gamma.statistics(cues[:, PAUSE]), gaussian.statistics(cues[:, DIP:])])


@stored(forest="forest", pause_shape="pause_shape", pause_scale="pause_scale", mean="mean", variance="variance")
@dataclass(frozen=True)
class JunctureModel:
    """A tree for each break type. A leaf holds a Gamma for the pause, and Gaussians for the other cues."""

    forest: Forest
    pause_shape: Floats  # (leaves,)
    pause_scale: Floats
    mean: Floats  # (leaves, 4)
    variance: Floats

    def pause(self, context: Context, breaks: Ints) -> Floats:
        """The mean of each leaf's Gamma (Eq 10), held within the limits of its break."""
        leaves = self.forest.leaves(context.features, breaks)
        return np.clip(self.pause_shape[leaves] * self.pause_scale[leaves], *_PAUSE_LIMITS[breaks].T)

    def log_likelihood(self, context: Context, cues: Floats, breaks: Ints | int) -> Floats:
        leaf = self.forest.leaves(context.features, breaks)
        pause = gamma.log_likelihood(gamma.statistics(cues[:, PAUSE]), self.pause_shape[leaf], self.pause_scale[leaf])
        rest = gaussian.log_density(cues[:, DIP:], self.mean[leaf], self.variance[leaf])
        return np.where(context.last, 0.0, pause + rest)

    @classmethod
    def fit(cls, context: Context, cues: Floats, breaks: Ints) -> "JunctureModel":
        inner = ~context.last
        features, statistics, breaks = context.features[inner], _statistics(cues[inner]), breaks[inner]
        floor = 0.02 * cues[inner, DIP:].var(axis=0) + 1e-9

        def score(sums: Floats) -> Floats:
            pause = gamma.log_likelihood(sums[..., _GAMMA], *gamma.fit(sums[..., _GAMMA]))
            return pause + gaussian.score(sums[..., _GAUSSIANS], floor)

        forest = Forest.grow(
            features,
            statistics,
            questions(),
            score,
            penalty=_PARAMETERS,
            least_count=100,
            trees=breaks,
            tree_count=len(Break),
        )
        sums = sum_by(forest.leaves(features, breaks), statistics, forest.leaf_count)
        sums[:, _GAUSSIANS] += statistics[:, _GAUSSIANS].mean(axis=0)
        for kind in Break:
            if not (breaks == kind).any():
                sums[forest.leaf[kind], _GAMMA] = gamma.statistics(_USUAL_PAUSE[[kind]])
        return cls(forest, *gamma.fit(sums[:, _GAMMA]), *gaussian.moments(sums[:, _GAUSSIANS], floor))
