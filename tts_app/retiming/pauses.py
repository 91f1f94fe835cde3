"""Re-plans a speaker's own pauses for another rate."""

from collections.abc import Sequence

import numpy as np

from tts_app.core.arrays import Floats, Ints
from tts_app.core.plan import Break, Plan, rate_of
from tts_app.core.rate import within_range
from tts_app.core.utterance import Utterance
from tts_app.prosody.breaks import SHORTEST_PHRASE
from tts_app.prosody.features import Context
from tts_app.prosody.model import ProsodyModel
from tts_app.prosody.rate_conversion import SHORTEST_PAUSE, convert_pauses
from tts_app.prosody.values import breaks_of, prosody_of


class Repausing:
    """The speaker's phrasing stands, and the model says only how it changes. So at its own rate nothing does."""

    def __init__(self, model: ProsodyModel, utterances: Sequence[Utterance], plan: Plan) -> None:
        self._model, self._context, self._own = model, Context.of(utterances), rate_of(plan)
        self._planned = model.pauses_by_rate(utterances)
        self._pauses, self._breaks = prosody_of(plan).pause, breaks_of(plan)
        near = np.convolve(self._pauses > 0, np.ones(2 * SHORTEST_PHRASE - 1))[SHORTEST_PHRASE - 1 :] > 0
        self._has_room = (self._pauses == 0) & (self._context.marked | ~near[: len(self._pauses)])
        self._has_room[-1] = False
        self._planned_at_own = self._planned(within_range(self._own))

    def at(self, rate: float) -> tuple[Floats, Ints]:
        """The pause and the break after each syllable."""
        planned = self._planned(within_range(rate))
        is_planned = self._context.marked | (planned > 0)
        pauses = convert_pauses(self._pauses, self._context, self._model, self._own, rate, is_planned)
        gained = planned - self._planned_at_own
        added = self._has_room & (gained >= SHORTEST_PAUSE)
        pauses[added] = gained[added]
        breaks = np.where((pauses == 0) & (self._pauses > 0), Break.B2_1, self._breaks)
        breaks[added] = self._model.predict_breaks(self._context, within_range(rate))[added]
        return pauses, breaks
