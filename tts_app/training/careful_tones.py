"""Measures the tones that a voice plans, and finds how far each must move towards its citation form to be clear."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tts_app.core.plan import join_plans
from tts_app.core.utterance import Utterance
from tts_app.prosody.careful_tones import CarefulTones
from tts_app.prosody.features import Context
from tts_app.prosody.labelling import measure_register
from tts_app.prosody.model import ProsodyModel
from tts_app.prosody.speaking_rate import citation_tones, clip_sr
from tts_app.prosody.values import prosody_of

# The mean slope coefficient of a clear second, third and fourth tone, in standard deviations of the voice's pitch.
# They are our choice. Fifty readers' running speech has 0.1, -0.3 and -0.4, and isolated words have 0.7, -0.2 and -0.9.
_CLEAR_SLOPES = np.array([0.3, -0.25, -0.5])
_CONTOUR_TONES, _SLOPE = slice(1, 4), 1
_MAX_AMOUNT = 0.6  # any more, and too little is left of the coarticulation
_MAX_UTTERANCES = 1000


def with_careful_tones(model: ProsodyModel, utterances: Sequence[Utterance], rate: float) -> ProsodyModel:
    """The model, with CarefulTones fitted to its Plans of the utterances. A tone that is clear already stays."""
    sample = utterances[:: 1 + len(utterances) // _MAX_UTTERANCES]
    plans = replace(model, careful_tones=None).plans(sample, float(1 / clip_sr(1 / rate)))
    register = measure_register(prosody_of(join_plans(plans)), Context.of(sample).sound("tone"))
    own, citation = (each[_CONTOUR_TONES, _SLOPE] for each in (register.tone_pitch, citation_tones(register)))
    clear = _CLEAR_SLOPES * register.pitch_spread
    falls_short = (clear - own) * (citation - clear) > 0
    amounts = np.zeros(len(register.tone_pitch))
    np.divide(clear - own, citation - own, out=amounts[_CONTOUR_TONES], where=falls_short)
    return replace(model, careful_tones=CarefulTones(register, np.minimum(amounts, _MAX_AMOUNT)))
