"""The hybrid's recurrent network: each syllable's pitch, duration and energy, from its context and the pace.

It takes the place of the SR-HPM's states and patterns. Breaks and pauses, and so the phrasing, stay the SR-HPM's.
"""

from dataclasses import dataclass, replace

import numpy as np

from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.inventory import FINALS, INITIALS, TONES
from tts_app.core.npz import stored
from tts_app.core.plan import Break
from tts_app.numerics.networks import Recurrent
from tts_app.numerics.rows import sum_by
from tts_app.prosody.features import WORD_CLASSES, Context, Feature, Mood, distances
from tts_app.prosody.patterns import VarianceScaling
from tts_app.prosody.values import PAUSES, Prosody
from tts_app.training.gradient_descent import train_recurrent

_WIDTH, _MEMORY, _EPOCHS = 96, 40, 14
_SCALE = np.array([0.1, 0.07, 0.07, 0.07, 0.04, 4.0])  # of the outputs, which sets how much each counts in training
_FAR = 8  # syllables; distances stop counting here, so that a long sentence is like a run of short ones
_PACE_SCALE = 0.05  # seconds
_MOST_PACE = 1.5  # in that scale; past it, the rate normaliser alone follows the pace
_COUNTED = {  # and the values that each has
    Feature.TONE: TONES,
    Feature.TONE_BEFORE: TONES + 1,
    Feature.TONE_NEXT: TONES + 1,
    Feature.INITIAL: len(INITIALS),
    Feature.INITIAL_NEXT: len(INITIALS) + 1,
    Feature.WORD_CLASS: WORD_CLASSES,
    Feature.WORD_LENGTH: 5,
    Feature.PLACE_IN_WORD: 4,
    Feature.MOOD: len(Mood),
    Feature.WORD_STRENGTH: 4,
    Feature.SINCE_SENTENCE_START: _FAR,
    Feature.UNTIL_SENTENCE_END: _FAR,
}


@stored(recurrent="recurrent", tone_means="tone_means", usual_pace="usual_pace", widening="widening")
@dataclass(frozen=True)
class ProsodyNetwork:
    recurrent: Recurrent
    tone_means: Floats  # (TONES, 6) what its outputs are added to, so that a tiny corpus still gives tones
    usual_pace: float
    widening: VarianceScaling

    def predict(self, context: Context, breaks: Ints, pace: float, pause: Floats) -> Prosody:
        """At the reference pace, before widening."""
        inputs = _inputs(context, breaks, np.full(len(breaks), pace - self.usual_pace), np.ones(len(breaks), bool))
        found = np.vstack([self.recurrent.predict(each) for each in np.split(inputs, np.cumsum(context.lengths)[:-1])])
        values = self.tone_means[context.sound("tone")] + found * _SCALE
        return Prosody(values[:, :-2], values[:, -2], values[:, -1], pause)

    @classmethod
    def fit(cls, context: Context, breaks: Ints, neutral: Prosody, pace: Floats, own: Bools) -> "ProsodyNetwork":
        """Every speaker teaches it. It is told which utterances are the voice's `own`, and speaks as in those."""
        rows, tones, values = np.repeat(own, context.lengths), context.sound("tone"), neutral.side_by_side()
        counts = np.bincount(tones[rows], minlength=TONES)[:, None]
        means = (sum_by(tones[rows], values[rows], TONES) + values[rows].mean(axis=0)) / (counts + 1)
        usual, cuts = float(pace[rows].mean()), np.cumsum(context.lengths)[:-1]
        arrays = _inputs(context, breaks, pace - usual, rows), (values - means[tones]) / _SCALE
        lessons = list(zip(*(np.split(each, cuts) for each in arrays), strict=True))
        recorded = neutral.select(rows)
        network = cls(
            train_recurrent(lessons, _WIDTH, _MEMORY, _EPOCHS), means, usual, VarianceScaling.fit(recorded, recorded)
        )
        generated = network.predict(context.select(own), breaks[rows], usual, recorded.pause)
        return replace(network, widening=VarianceScaling.fit(generated, recorded))


def _inputs(context: Context, breaks: Ints, slowness: Floats, own: Bools) -> Floats:
    """It is told of pauses instead of commas, so that an added pause ends a phrase as a comma does."""
    since, until = distances(PAUSES[breaks] | context.last)
    columns = [(context.features[:, feature], count) for feature, count in _COUNTED.items()]
    columns += [(context.sound("final"), len(FINALS)), (breaks, len(Break)), (since, _FAR), (until, _FAR)]
    codes = [np.eye(count, dtype=np.float32)[np.minimum(values, count - 1)] for values, count in columns]
    pace = np.clip(slowness / _PACE_SCALE, -_MOST_PACE, _MOST_PACE)
    return np.column_stack([*codes, context.juncture > 0, pace, own]).astype(np.float32)
