"""A text to practise, and a learner's attempt at it."""

from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from tts_app.analysis.forced_alignment import ShortAlignment, align_short
from tts_app.analysis.hmm import MIN_FRAMES_PER_SYLLABLE
from tts_app.analysis.measurements import cleaned_pitch, frame_power, measure
from tts_app.analysis.recogniser import band_power
from tts_app.analysis.speech_input import NO_PITCH, SpeechInput, is_clipped, load_speech, screen_speech
from tts_app.analysis.time_warping import world_analysis
from tts_app.audio.speech import Speech
from tts_app.core.arrays import Floats, Ints
from tts_app.core.errors import MismatchError, TTSError
from tts_app.core.files import PathLike
from tts_app.core.frames import FRAME_RATE, HOP, SAMPLE_RATE
from tts_app.core.inventory import pitch_onsets, sound_of
from tts_app.core.plan import Plan
from tts_app.core.rate import Rate, clamp_rate, parse_recording_rate
from tts_app.engine.sentences import sentences
from tts_app.markup.dictionary import personal_words
from tts_app.markup.document import script_of
from tts_app.prosody.values import prosody_of, with_prosody
from tts_app.prosody.words import is_isolated_word, shipped_word_model
from tts_app.synthesizer import Synthesizer
from tts_app.tutor.correction import corrected, to_learner_range, usual_pitch
from tts_app.tutor.tone_recogniser import ToneInput, frame_features, shipped_tone_network
from tts_app.tutor.verdicts import Verdict, judge_tones

MOST_SYLLABLES = 60
_LONGEST_RECORDING = 60.0  # seconds
# For a sentence: so slow that the voice draws its tones in full. A lone word has the word model's rate.
_TEACHERS_RATE = 2.8
_PAUSES = 0.4  # a factor; at that rate, a learner who copied the pauses would seem to have finished
_DEEPER = 0.2  # in log F0; a careful third tone goes so low that it would be taken for an octave error
_MARGIN = 0.15  # seconds of the learner's room on each side of a correction


@dataclass(frozen=True, eq=False)
class Attempt:
    samples: Floats  # mono float32 at SAMPLE_RATE
    bounds: Ints  # (syllables, 3) the frames at which each starts, turns to its final, and ends
    spoken: Plan  # on the recording's clock
    contours: tuple[Floats, ...]  # log F0 through each syllable, NaN where there is none
    target: Plan  # in the learner's range of pitch and loudness
    verdicts: tuple[Verdict, ...]

    def corrected(self) -> Speech:
        """The learner's voice with the target's prosody."""
        world_analysis("correcting a recording")
        plan = Plan(self.target.syllables, _MARGIN)
        plan.syllables[-1].pause = _MARGIN
        return Speech(corrected(self.samples, self.bounds, plan).astype(np.float32), SAMPLE_RATE, plan)


class Exercise:
    def __init__(self, synthesizer: Synthesizer, text: str, rate: Rate = None, variety: int | None = None) -> None:
        """`rate` is by default a teacher's, and "0.8x" is relative to that. `variety` is a seed."""
        read = sentences(script_of(text), personal_words(synthesizer.dictionary))
        utterances = [each.utterance for each in islice(read, MOST_SYLLABLES + 1)]
        if sum(len(each.syllables) for each in utterances) > MOST_SYLLABLES:
            raise TTSError(f"the text is too long to practise: give at most {MOST_SYLLABLES} syllables")
        is_words = all(map(is_isolated_word, utterances))
        wanted = clamp_rate(parse_recording_rate(rate, shipped_word_model().rate if is_words else _TEACHERS_RATE))
        self._synthesizer, self._words = synthesizer, [word for each in utterances for word in each.words]
        self.target = synthesizer.plan(text, wanted, words=is_words, pauses=_PAUSES, variety=variety)

    def say(self) -> Speech:
        return self._synthesizer.render(self.target)

    def judge(self, audio: PathLike | Floats) -> Attempt:
        """A sound file, or mono samples at SAMPLE_RATE."""
        heard = (
            screen_speech(audio, "the recording")
            if isinstance(audio, np.ndarray)
            else load_speech(audio, _LONGEST_RECORDING)
        )
        power, readings = band_power(heard.samples), [s.pinyin for s in self.target.syllables]
        found, frames = self._find(heard, power), heard.frames()
        bounds = np.minimum(found.bounds, len(frames))
        if not frames.f0[bounds[0, 0] : bounds[-1, 2]].any():
            raise heard.refusal(NO_PITCH)
        sounds = np.array([sound_of(each) for each in readings])
        said = ToneInput(frame_features(frames, power), bounds, sounds, np.array([len(bounds)]))
        log_likelihoods = shipped_tone_network().log_likelihoods(said)
        verdicts = tuple(judge_tones(self._words, log_likelihoods, frames.f0, found))

        usual = usual_pitch(frames, bounds, log_likelihoods.argmax(axis=1))
        measured = measure(frames, readings, bounds, usual - _DEEPER)
        target = to_learner_range(self.target, sounds[:, -1], measured, log_likelihoods.argmax(axis=1), usual)
        pitch = np.where(np.isnan(measured.pitch), prosody_of(target).pitch, measured.pitch)
        spoken = with_prosody(self.target, replace(measured, pitch=pitch))
        spoken.lead = float(bounds[0, 0] / FRAME_RATE)
        onsets = pitch_onsets(readings, bounds)
        track = cleaned_pitch(frames.f0, frame_power(frames), onsets, bounds[:, 2], usual - _DEEPER)
        contours = tuple(np.where(frames.f0 > 0, track, np.nan)[start:end] for start, _, end in bounds)
        return Attempt(heard.samples, bounds, spoken, contours, target, verdicts)

    def _find(self, heard: SpeechInput, power: Floats) -> ShortAlignment:
        if is_clipped(heard.samples):
            raise TTSError(
                f"{heard.name} is too loud, and its peaks are clipped: "
                "speak further from the microphone, or lower its level"
            )
        has_room = len(heard.samples) > HOP * MIN_FRAMES_PER_SYLLABLE * len(self.target.syllables)
        if not has_room or (found := align_short(power, self._words)).is_other_words:
            raise MismatchError(f"{heard.name} does not match the text: say exactly its words, and nothing else")
        return found
