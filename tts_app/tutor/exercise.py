"""A text to practise, and a learner's attempt at it.

Judging an attempt takes four steps: align the syllables (analysis/forced_alignment.py), score their tones
(tone_recogniser.py), give verdicts (verdicts.py), and move the target into the learner's range (correction.py).
"""

from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from tts_app.analysis.forced_alignment import ShortAlignment, align_short
from tts_app.analysis.hmm import MIN_FRAMES_PER_SYLLABLE
from tts_app.analysis.measurements import cleaned_pitch, frame_power, measure
from tts_app.analysis.recogniser import band_power
from tts_app.analysis.speech_input import (
    NO_PITCH,
    SpeechInput,
    is_clipped,
    load_speech,
    not_speech_error,
    screen_speech,
)
from tts_app.analysis.time_warping import require_world
from tts_app.audio.speech import Speech
from tts_app.core.arrays import Floats, Ints
from tts_app.core.errors import MismatchError, TTSError
from tts_app.core.files import PathLike
from tts_app.core.frames import FRAME_RATE, HOP, SAMPLE_RATE
from tts_app.core.inventory import pitch_onsets, sound_of
from tts_app.core.plan import Plan
from tts_app.core.rate import SLOWEST_WORDS, Rate, clamp_rate, parse_rate, parse_recording_rate
from tts_app.engine.sentences import sentences
from tts_app.markup.dictionary import personal_words
from tts_app.markup.document import script_of
from tts_app.prosody.values import prosody_of, with_prosody
from tts_app.prosody.words import is_isolated_word, shipped_word_model
from tts_app.synthesizer import Synthesizer
from tts_app.tutor.correction import central_pitch, correct_prosody, to_learner_range
from tts_app.tutor.tone_recogniser import ToneInput, frame_features, shipped_tone_network
from tts_app.tutor.verdicts import Verdict, judge_tones

MAX_SYLLABLES = 60
_LONGEST_RECORDING = 60.0  # seconds
# A sentence is spoken slowly enough for its tones to be complete. An isolated word has the word model's rate.
_TEACHING_RATE = 2.8
_PAUSE_SCALE = 0.4  # a learner who copied that rate's full pauses would seem to have finished
_THIRD_TONE_ALLOWANCE = 0.2  # in log F0; without it, a careful third tone is taken for an octave error
_MARGIN = 0.15  # seconds of room tone on each side of a correction


@dataclass(frozen=True, eq=False)
class Attempt:
    samples: Floats  # mono float32 at SAMPLE_RATE
    bounds: Ints  # (syllables, 3) from `syllable_bounds`
    spoken: Plan  # what the learner said, with the recording's times
    contours: tuple[Floats, ...]  # log F0 through each syllable, NaN where there is none
    target: Plan  # in the learner's range of pitch and loudness
    verdicts: tuple[Verdict, ...]

    def corrected(self) -> Speech:
        """The learner's voice with the target's prosody."""
        require_world("practice -o")
        plan = Plan(self.target.syllables, _MARGIN)
        plan.syllables[-1].pause = _MARGIN
        return Speech(correct_prosody(self.samples, self.bounds, plan).astype(np.float32), SAMPLE_RATE, plan)


class Exercise:
    def __init__(self, synthesizer: Synthesizer, text: str, rate: Rate = None, variety: int | None = None) -> None:
        """`rate` defaults to a slow teaching rate, and "0.8x" is relative to that. `variety` is a seed."""
        read = sentences(script_of(text), personal_words(synthesizer.dictionary))
        utterances = [each.utterance for each in islice(read, MAX_SYLLABLES + 1)]
        if sum(len(each.syllables) for each in utterances) > MAX_SYLLABLES:
            raise TTSError("practice-text-too-long", limit=MAX_SYLLABLES)
        is_words = all(map(is_isolated_word, utterances))
        if is_words:
            wanted = parse_rate(rate, shipped_word_model().rate, SLOWEST_WORDS)
        else:
            wanted = clamp_rate(parse_recording_rate(rate, _TEACHING_RATE))
        self._synthesizer, self._words = synthesizer, [word for each in utterances for word in each.words]
        self.target = synthesizer.plan(text, wanted, words=is_words, pauses=_PAUSE_SCALE, variety=variety)

    def say(self) -> Speech:
        return self._synthesizer.render(self.target)

    def judge(self, audio: PathLike | Floats) -> Attempt:
        """Judge each syllable's tone in a sound file, or in mono samples at SAMPLE_RATE."""
        speech = screen_speech(audio) if isinstance(audio, np.ndarray) else load_speech(audio, _LONGEST_RECORDING)
        power, readings = band_power(speech.samples), [s.pinyin for s in self.target.syllables]
        alignment, frames = self._align(speech, power), speech.frames()
        bounds = np.minimum(alignment.bounds, len(frames))
        if not frames.f0[bounds[0, 0] : bounds[-1, 2]].any():
            raise not_speech_error(speech.name, NO_PITCH)
        sounds = np.array([sound_of(each) for each in readings])
        tone_input = ToneInput(frame_features(frames, power), bounds, sounds, np.array([len(bounds)]))
        log_likelihoods = shipped_tone_network().log_likelihoods(tone_input)
        verdicts = tuple(judge_tones(self._words, log_likelihoods, frames.f0, alignment.bounds, alignment.unspoken))

        heard_tones = log_likelihoods.argmax(axis=1)
        centre = central_pitch(frames, bounds, heard_tones)
        measured = measure(frames, readings, bounds, centre - _THIRD_TONE_ALLOWANCE)
        target = to_learner_range(self.target, sounds[:, -1], measured, heard_tones, centre)
        pitch = np.where(np.isnan(measured.pitch), prosody_of(target).pitch, measured.pitch)
        spoken = with_prosody(self.target, replace(measured, pitch=pitch))
        spoken.lead, spoken.pitch_range = float(bounds[0, 0] / FRAME_RATE), None
        onsets = pitch_onsets(readings, bounds)
        track = cleaned_pitch(frames.f0, frame_power(frames), onsets, bounds[:, 2], centre - _THIRD_TONE_ALLOWANCE)
        contours = tuple(np.where(frames.f0 > 0, track, np.nan)[start:end] for start, _, end in bounds)
        return Attempt(speech.samples, bounds, spoken, contours, target, verdicts)

    def _align(self, speech: SpeechInput, power: Floats) -> ShortAlignment:
        if is_clipped(speech.samples):
            raise TTSError("recording-clipped", name=speech.name)
        is_long_enough = len(speech.samples) > HOP * MIN_FRAMES_PER_SYLLABLE * len(self.target.syllables)
        if not is_long_enough or (alignment := align_short(power, self._words)).is_mismatch:
            raise MismatchError("practice-mismatch", name=speech.name)
        return alignment
