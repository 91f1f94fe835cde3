"""Careful tones where a listener cannot guess the words: in nouns and names, and all through a rare-worded sentence.

The patterns copy a speaker's running speech, in which a tone may reach its target only in the next syllable. A second
tone then dips and hardly rises, and a third falls like a fourth. Moving every word towards the citation forms would
lower the predicted quality, so only these words move, and only as far as this speaker's tones fall short.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tts_app.core.arrays import Floats
from tts_app.core.npz import stored
from tts_app.core.utterance import Utterance
from tts_app.prosody.features import WORD_CLASSES, Context, Feature
from tts_app.prosody.speaking_rate import blend_citation_tones
from tts_app.prosody.values import Prosody, Register

# "" is a word with no known part of speech, i and l are idioms, b is an attribute, and eng is an English word.
_IS_CAREFUL = np.isin(WORD_CLASSES, ("", "n", "nr", "ns", "vn", "i", "l", "b", "eng"))
# A sentence's familiarity, and the care that its other words get. Half of everyday sentences are above 4, and half of
# an encyclopedia's below 3.2.
_CARE_BY_FAMILIARITY = ([3.2, 3.9], [1.0, 0.0])


@stored(register="register", amounts="amounts")
@dataclass(frozen=True)
class CarefulTones:
    # Of what the voice plans. That of its recordings includes tracking errors and the differences between sessions,
    # so citation forms in it could be twice too wide.
    register: Register
    amounts: Floats  # (TONES,) how far each tone moves towards its citation form, from 0 to 1

    def apply(self, prosody: Prosody, utterances: Sequence[Utterance], context: Context) -> Prosody:
        tones = context.sound("tone")
        in_sentence = np.interp([each.familiarity for each in utterances], *_CARE_BY_FAMILIARITY)
        care = np.maximum(in_sentence.repeat(context.lengths), _IS_CAREFUL[context.features[:, Feature.WORD_CLASS]])
        return blend_citation_tones(prosody, tones, care * self.amounts[tones], self.register)
