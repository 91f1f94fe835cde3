"""Trains a voice's SR-HPM from the measurements of many speakers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tts_app.core.arrays import Bools, Ints
from tts_app.core.inventory import TONES
from tts_app.core.utterance import Utterance
from tts_app.prosody.context import Context
from tts_app.prosody.model import ProsodyModel
from tts_app.prosody.plm import MOST_ROUNDS, label_and_model
from tts_app.prosody.rate_normalizer import RateNormalizer
from tts_app.prosody.values import Measured
from tts_app.training.workshop import Workshop

LOUDNESS = -21.0  # dB; every recording's mean syllable is brought to this, which leaves room for the peaks
_FEWEST_TEACHING_SYLLABLES = 2000


@dataclass(frozen=True)
class TrainedProsody:
    model: ProsodyModel
    breaks: list[Ints]  # of each utterance
    log_likelihoods: list[float]  # a syllable, after each round of PLM


def train_prosody(
    utterances: Sequence[Utterance],
    measurements: Sequence[Measured],
    speakers: Sequence[str],
    own_speaker: str,
    workshop: Workshop,
) -> TrainedProsody:
    """Other speakers, where there is enough of them, teach phrasing and how things depend on rate."""
    context = Context.of(utterances)
    tones = context.sound("tone")
    own = np.array(speakers) == own_speaker
    teaching = ~own if context.lengths[~own].sum() >= _FEWEST_TEACHING_SYLLABLES else np.ones_like(own)
    pace = np.repeat([each.duration.mean() for each in measurements], context.lengths)
    level = Measured.join([replace(m, energy=m.energy - m.energy.mean() + LOUDNESS) for m in measurements])
    speaker = np.repeat(np.unique(speakers, return_inverse=True)[1], context.lengths)
    alike = _as_one_speaker(level, tones, speaker, np.repeat(own, context.lengths))

    normalizer = RateNormalizer.fit(alike, tones, pace, np.repeat(teaching, context.lengths))
    neutral = normalizer.normalize(alike, tones, pace)
    rounds = list(workshop.progress("PLM rounds", label_and_model(context, neutral, pace), MOST_ROUNDS))
    return TrainedProsody(
        ProsodyModel.fit(rounds[-1], normalizer, context, neutral, pace, own=own, teaching=teaching),
        np.split(rounds[-1].labels.breaks, np.cumsum(context.lengths)[:-1]),
        [each.log_likelihood for each in rounds],
    )


def _as_one_speaker(measured: Measured, tones: Ints, speaker: Ints, own: Bools) -> Measured:
    """Give everyone the voice's own mean and spread of pitch and energy. Untracked pitch gets its tone's mean."""
    pitch, energy = measured.pitch.copy(), measured.energy.copy()
    tracked = ~np.isnan(pitch[:, 0])
    own_level, own_energy = pitch[own & tracked, 0], energy[own]
    for rows in (speaker == each for each in np.unique(speaker)):
        level = pitch[rows & tracked, 0]
        pitch[rows, 0] -= level.mean()
        pitch[rows] *= own_level.std() / max(level.std(), own_level.std() / 3, 1e-6)
        pitch[rows, 0] += own_level.mean()
        widening = own_energy.std() / max(energy[rows].std(), own_energy.std() / 3, 1e-6)
        energy[rows] = LOUDNESS + (energy[rows] - LOUDNESS) * widening
    for tone in range(TONES):
        examples = tracked & (tones == tone)
        pitch[~tracked & (tones == tone)] = pitch[examples if examples.any() else tracked].mean(axis=0)
    return replace(measured, pitch=pitch, energy=energy)
