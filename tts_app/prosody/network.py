"""The recurrent network with which a units voice predicts each syllable's pitch, duration and energy.

It replaces the SR-HPM's states and patterns. Breaks and pauses still come from the SR-HPM, whose rate normaliser
carries the prediction to rates that the corpus lacks.
"""

from dataclasses import dataclass

import numpy as np

from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.inventory import FINALS, INITIALS, TONES
from tts_app.core.npz import stored
from tts_app.core.plan import Break
from tts_app.numerics.network import Network
from tts_app.prosody.features import WORD_CLASSES, Context, Feature, Mood, distances
from tts_app.prosody.patterns import VarianceScaling
from tts_app.prosody.values import IS_PAUSE, Prosody

OUTPUT_SCALE = np.array([0.1, 0.07, 0.07, 0.07, 0.04, 4.0])  # it also sets each output's weight in the training loss
_MAX_DISTANCE = 8  # syllables; distances are capped, so that a long sentence looks like a run of short ones
_SR_SCALE = 0.05  # seconds
_MAX_SCALED_SR = 1.5  # beyond this, only the rate normaliser responds to the rate
_ONE_HOT_SIZES = {
    Feature.TONE: TONES,
    Feature.TONE_BEFORE: TONES + 1,
    Feature.TONE_NEXT: TONES + 1,
    Feature.INITIAL: len(INITIALS),
    Feature.INITIAL_NEXT: len(INITIALS) + 1,
    Feature.WORD_CLASS: len(WORD_CLASSES),
    Feature.WORD_LENGTH: 5,
    Feature.PLACE_IN_WORD: 4,
    Feature.MOOD: len(Mood),
    Feature.WORD_STRENGTH: 4,
    Feature.SINCE_SENTENCE_START: _MAX_DISTANCE,
    Feature.UNTIL_SENTENCE_END: _MAX_DISTANCE,
}
_INPUT_SIZE = sum(_ONE_HOT_SIZES.values()) + len(FINALS) + len(Break) + 2 * _MAX_DISTANCE + 3


@stored(recurrent="recurrent", tone_means="tone_means", mean_sr="usual_pace", variance_scaling="widening")
@dataclass(frozen=True)
class ProsodyNetwork:
    recurrent: Network  # training/networks/prosody.py defines it
    tone_means: Floats  # (TONES, 6); the outputs are added to these, so that even a tiny corpus gives correct tones
    mean_sr: float
    variance_scaling: VarianceScaling

    def __post_init__(self) -> None:
        self.recurrent.check([(2, len(OUTPUT_SCALE))], features=np.ones((2, _INPUT_SIZE), np.float32))

    def predict(self, context: Context, breaks: Ints, sr: float, pause: Floats) -> Prosody:
        """Rate-normalised prosody, before variance scaling. `pause` is passed through."""
        inputs = network_inputs(context, breaks, np.full(len(breaks), sr - self.mean_sr), np.ones(len(breaks), bool))
        found = np.vstack([self.recurrent.run(features=each)[0] for each in context.split(inputs)])
        values = self.tone_means[context.sound("tone")] + found * OUTPUT_SCALE
        return Prosody(values[:, :-2], values[:, -2], values[:, -1], pause)


def network_inputs(context: Context, breaks: Ints, sr_offset: Floats, own_voice: Bools) -> Floats:
    """The inputs show pauses and not commas, so that an added pause ends a phrase as a comma does."""
    since, until = distances(IS_PAUSE[breaks] | context.last)
    columns = [(context.features[:, feature], size) for feature, size in _ONE_HOT_SIZES.items()]
    columns += [(context.sound("final"), len(FINALS)), (breaks, len(Break))]
    columns += [(since, _MAX_DISTANCE), (until, _MAX_DISTANCE)]
    one_hot = [np.eye(size, dtype=np.float32)[np.minimum(values, size - 1)] for values, size in columns]
    scaled_sr = np.clip(sr_offset / _SR_SCALE, -_MAX_SCALED_SR, _MAX_SCALED_SR)
    return np.column_stack([*one_hot, context.juncture > 0, scaled_sr, own_voice]).astype(np.float32)
