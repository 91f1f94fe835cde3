"""Cuts a speaker's recordings into units, and learns what their targets and transitions are like."""

from collections.abc import Sequence

import numpy as np

from tts_app.acoustic.features import SYLLABLE_STATES, questions
from tts_app.acoustic.stream import Stream
from tts_app.acoustic.units import MixtureTree, UnitDatabase, Units, jumps, word_patterns
from tts_app.core.arrays import Floats
from tts_app.core.plan import Plan
from tts_app.prosody.values import Prosody, prosody_of
from tts_app.training.acoustic import Example, labels_of, recorded_durations

_GAUSSIANS = 3


def fit_units(spectrum: Stream, examples: Sequence[Example], recorded: Prosody, planned: Plan) -> Units:
    """`planned` is what the voice would plan for all the examples' texts, each at its own rate and with its breaks."""
    wanted, said = _features(prosody_of(planned)), _features(recorded)
    is_tracked = ~np.isnan(said[:, 0])
    durations = np.vstack(list(recorded_durations(spectrum, examples)))
    store = UnitDatabase.of(
        examples, durations, np.where(np.isnan(said), wanted, said), word_patterns(planned.syllables)
    )
    contexts, joined = labels_of(examples)[0][::SYLLABLE_STATES], np.flatnonzero(~store.paused)
    if not len(joined):  # a pause follows every syllable
        joined = np.arange(len(durations) - 1)
    return Units(
        store,
        MixtureTree.fit(contexts[is_tracked], (said - wanted)[is_tracked], questions(), _GAUSSIANS),
        MixtureTree.fit(contexts[joined + 1], jumps(store, joined, joined + 1), questions(), _GAUSSIANS),
    )


def _features(prosody: Prosody) -> Floats:
    return np.column_stack([prosody.pitch, np.log(prosody.duration), prosody.energy])
