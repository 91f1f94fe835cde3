"""Analyses a recording and its text into a Plan: align, measure each syllable, then label breaks and states."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from tts_app.analysis.forced_alignment import align_long
from tts_app.analysis.measurements import measure
from tts_app.analysis.speech_input import NO_PITCH, SpeechInput, load_speech, not_speech_error
from tts_app.core.arrays import Floats, Ints
from tts_app.core.files import PathLike
from tts_app.core.frames import FRAME_RATE, SAMPLE_RATE, Frames
from tts_app.core.npz import unpack
from tts_app.core.plan import Plan, join_plans, rate_of
from tts_app.core.resources import resource
from tts_app.core.utterance import Utterance
from tts_app.engine.plan_check import clamp_plan
from tts_app.engine.sentences import sentences, warn_of_skipped
from tts_app.formats.write.export import Progress
from tts_app.markup.dictionary import Dictionary, personal_words
from tts_app.markup.document import Document, document_of, script_of
from tts_app.prosody.features import Context
from tts_app.prosody.labelling import label_prosody, measure_register
from tts_app.prosody.model import ProsodyModel
from tts_app.prosody.values import Measured, as_plans
from tts_app.text.phrase_sandhi import sandhi_within_phrases

_ALIGNMENT_SHARE = 0.35  # of the time, for progress reports
_MAX_UNPITCHED_SHARE = 0.8  # of the syllables


@dataclass(frozen=True, eq=False)
class Analysis:
    samples: Floats  # mono float32 at SAMPLE_RATE
    utterances: Sequence[Utterance]
    bounds: Ints  # (syllables, 3) from `syllable_bounds`
    plan: Plan  # as long as the recording

    @property
    def rate(self) -> float:
        return rate_of(self.plan)


def analyze(audio: PathLike, text: str | Document) -> Plan:
    """How each syllable of the text was spoken in a sound file. A Synthesizer can `render` the result."""
    return analyse_recording(audio, text).plan


def analyse_recording(path: PathLike, text: str | Document, progress: Progress = lambda done: None) -> Analysis:
    """`progress` is called with the fraction done, and may raise to stop the analysis."""
    words = personal_words(Dictionary(), document_of(text).word_readings)
    utterances = [each.utterance for each in sentences(script_of(text), words)]
    speech = load_speech(path)
    bounds, measurements = align_and_measure(speech, utterances, progress)
    pauses = ((each.pause > 0).tolist() for each in measurements)
    utterances = list(map(sandhi_within_phrases, utterances, pauses))
    context = Context.of(utterances)
    measured, tones = Measured.join(measurements), context.sound("tone")
    unpitched = np.isnan(measured.pitch)
    if unpitched.mean() > _MAX_UNPITCHED_SHARE:
        raise not_speech_error(speech.name, NO_PITCH)

    labels, _ = label_prosody(shipped_prosody(), context, measurements, np.zeros(len(utterances), int))
    starts = np.append(bounds[:, 0] / FRAME_RATE, len(speech.samples) / SAMPLE_RATE)
    prosody = replace(
        measured,
        pitch=np.where(unpitched, measure_register(measured, tones).tone_pitch[tones], measured.pitch),
        pause=np.maximum(starts[1:] - bounds[:, 2] / FRAME_RATE, 0),
    )
    plan = clamp_plan(join_plans(warn_of_skipped(as_plans(utterances, labels, prosody), at_end=True)))
    plan.lead = float(starts[0])
    return Analysis(speech.samples, utterances, bounds, plan)


def align_and_measure(
    speech: SpeechInput, utterances: Sequence[Utterance], progress: Progress
) -> tuple[Ints, list[Measured]]:
    """The bounds of all the syllables, and the measurements of each utterance."""
    words = [word for each in utterances for word in each.words]
    bounds = align_long(speech, words, lambda done: progress(_ALIGNMENT_SHARE * done))
    frames = speech.frames(lambda done: progress(_ALIGNMENT_SHARE + (1 - _ALIGNMENT_SHARE) * done))
    split_bounds = np.split(bounds, np.cumsum([len(each.syllables) for each in utterances])[:-1])
    return bounds, [_measure(frames, *each) for each in zip(utterances, split_bounds, strict=True)]


@cache
def shipped_prosody() -> ProsodyModel:
    """The speaker-independent SR-HPM, which belongs to no voice. Built by training/recipes/prosody.py."""
    return unpack(ProsodyModel, resource("voices", "shared", "prosody.npz").read_bytes())


def _measure(frames: Frames, utterance: Utterance, bounds: Ints) -> Measured:
    return measure(frames[bounds[0, 0] : bounds[-1, 2]], utterance.readings, bounds - bounds[0, 0])
