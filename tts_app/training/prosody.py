"""Trains a voice's SR-HPM from the measurements of many speakers."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from tts_app.core.arrays import Ints
from tts_app.prosody.features import Context
from tts_app.prosody.labelling import MOST_ROUNDS, label_and_model
from tts_app.prosody.model import ProsodyModel
from tts_app.prosody.speaking_rate import RateNormalizer
from tts_app.prosody.values import Measured, Register, normalize_loudness
from tts_app.text.frontend import read
from tts_app.text.lexicon import rows
from tts_app.training.rate_source import RateSource, borrowed_normalizer
from tts_app.training.recordings import Recording
from tts_app.training.runner import Runner


@dataclass(frozen=True)
class TrainedProsody:
    model: ProsodyModel
    breaks: list[Ints]  # of each utterance
    log_likelihoods: list[float]  # a syllable, after each round of PLM


def train_prosody(
    recordings: Sequence[Recording], own_speaker: str, rates: RateSource, runner: Runner, *, hybrid: bool = False
) -> TrainedProsody:
    """Pitch, tones and pace are `own_speaker`'s. Phrasing, and how things depend on rate, come from `rates`."""
    utterances, measurements = [each.clip.utterance for each in recordings], [each.measured for each in recordings]
    speakers, teaching = np.array([each.clip.speaker for each in recordings]), rates.teaching
    context = Context.of(utterances)
    tones, own = context.sound("tone"), speakers == own_speaker
    pace = np.repeat([each.duration.mean() for each in measurements], context.lengths)
    level = Measured.join([normalize_loudness(each) for each in measurements])
    own_rows = np.repeat(own, context.lengths)
    register = Register.fit(level.select(own_rows), tones[own_rows])
    alike = register.impose(level, tones, np.repeat(np.unique(speakers, return_inverse=True)[1], context.lengths))

    if rates.lender:
        normalizer = borrowed_normalizer(rates.lender, register, pace[own_rows])
    else:
        normalizer = RateNormalizer.fit(alike, tones, pace, np.repeat(teaching, context.lengths))
    neutral = normalizer.normalize(alike, tones, pace)
    rounds = list(runner.progress("PLM rounds", label_and_model(context, neutral, pace), MOST_ROUNDS))
    prose = Context.of([*compress(utterances, teaching), *read("".join(line for (line,) in rows("prose.txt")))])
    learned = rounds[-1]
    model = ProsodyModel.fit(
        learned,
        normalizer,
        register,
        context,
        neutral,
        pace,
        own=own,
        teaching=teaching,
        prose=prose,
        lender=rates.lender,
    )
    return TrainedProsody(
        model.with_network(context, learned.labels.breaks, neutral, pace, own) if hybrid else model,
        np.split(learned.labels.breaks, np.cumsum(context.lengths)[:-1]),
        [each.log_likelihood for each in rounds],
    )
