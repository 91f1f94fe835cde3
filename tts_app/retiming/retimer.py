"""Resynthesises a recording at another rate: its pauses are re-planned, and its frames time-warped to fit."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from tts_app.analysis.recording import Analysis, analyse_recording, shipped_prosody
from tts_app.analysis.time_warping import TimeWarper, require_world
from tts_app.audio.speech import Speech, join_speech
from tts_app.core.arrays import Floats, Ints
from tts_app.core.files import PathLike
from tts_app.core.frames import FRAME_RATE, SAMPLE_RATE, FrameClock, Frames
from tts_app.core.plan import BREAK_NAMES, Break, Plan, rate_of
from tts_app.core.rate import FASTEST, parse_recording_rate, split_rate
from tts_app.core.utterance import Utterance
from tts_app.formats.write.export import Progress
from tts_app.markup.document import Document
from tts_app.prosody.model import ProsodyModel
from tts_app.prosody.pauses import SHORTEST_PAUSE, SHORTEST_PHRASE, convert_pauses, scale_silence
from tts_app.prosody.values import breaks_of, prosody_of
from tts_app.vocoder import Vocoder

_DURATION_EXPONENT = ([20.0, FASTEST], [1.0, 0.5])  # rates, and a power that evens durations, so that none is lost
_FINAL_LENGTHENING = 1.2  # of a syllable that gains a pause after it
_PIECE = 0.8  # seconds; a streamed piece ends with the first syllable that reaches this


def retime(audio: PathLike, text: str | Document, rate: float | str) -> Speech:
    """A recording of `text` at another rate, in the same voice. "1.5x" is relative to the recording's rate."""
    split_rate(rate)  # refuses a malformed rate before the long analysis
    retimer = Retimer.of(audio, text)
    return join_speech(retimer.stream(parse_recording_rate(rate, retimer.analysis.rate)))


class Retimer:
    def __init__(self, analysis: Analysis) -> None:
        self.analysis, self._recorded, self._rate = analysis, analysis.plan, analysis.rate
        self._pauses = _RecordedPauses(shipped_prosody(), analysis.utterances, analysis.plan)
        self._warper = TimeWarper(analysis.samples, analysis.bounds)
        self.plan = lru_cache(maxsize=2)(self._plan)  # every piece, and the window, ask for the same rate

    def __reduce__(self) -> tuple[type["Retimer"], tuple[Analysis]]:
        """Only the analysis is sent to another process. The caches do not pickle, and are rebuilt there."""
        return Retimer, (self.analysis,)

    @classmethod
    def of(cls, path: PathLike, text: str | Document, progress: Progress = lambda done: None) -> "Retimer":
        require_world("retime")
        return cls(analyse_recording(path, text, progress))

    def _plan(self, rate: float) -> Plan:
        """The recording's Plan with new durations and pauses. Pitch and energy are unchanged."""
        syllables = self._recorded.syllables
        pauses, breaks = self._pauses.at(rate)
        durations = np.array([s.duration for s in syllables])
        durations[(pauses > 0) & np.array([s.pause == 0 for s in syllables])] *= _FINAL_LENGTHENING
        durations **= np.interp(rate, *_DURATION_EXPONENT)
        durations /= durations.mean() * rate
        changes = zip(syllables, durations.tolist(), pauses.tolist(), breaks, strict=True)
        changed = (replace(s, duration=x, pause=pause, break_type=BREAK_NAMES[kind]) for s, x, pause, kind in changes)
        return Plan(changed, scale_silence(self._recorded.lead, self._rate, rate), self._recorded.skipped)

    def stream(self, rate: float | Callable[[], float], first: int = 0) -> Iterator[Speech]:
        """Speech from syllable `first` on. If `rate` is a function, it is called again for each piece."""
        vocoder, clock = Vocoder(), FrameClock(round_down=True)
        index, after_pause = first, True
        while index < len(self._recorded.syllables):
            plan = self.plan(rate() if callable(rate) else rate)
            start, lead = index, 0.0 if index else plan.lead
            parts = [] if index else [self._warper.silence(0, clock.frames(lead))]
            while index < len(plan.syllables) and plan.syllables[index].start < plan.syllables[start].start + _PIECE:
                syllable = plan.syllables[index]
                length, pause = clock.frames(syllable.duration), clock.frames(syllable.pause)
                parts += [self._warper.syllable(index, length, after_pause, pause > 0)]
                parts += [self._warper.silence(index + 1, pause)]
                index, after_pause = index + 1, pause > 0
            frames = Frames.join(parts)
            samples = [vocoder.render(frames[at : at + FRAME_RATE]) for at in range(0, len(frames), FRAME_RATE)]
            piece = Plan(plan.syllables[start:index], lead, () if start else plan.skipped)
            yield Speech(np.concatenate(samples), SAMPLE_RATE, piece)


class _RecordedPauses:
    """Keeps the speaker's own pauses, and applies only the change that the model predicts between two rates."""

    def __init__(self, model: ProsodyModel, utterances: Sequence[Utterance], plan: Plan) -> None:
        self._model, self._planner, self._own_rate = model.pauses, model.pause_planner(utterances), rate_of(plan)
        self._context = self._planner.context
        self._pauses, self._breaks = prosody_of(plan).pause, breaks_of(plan)
        near_pause = np.convolve(self._pauses > 0, np.ones(2 * SHORTEST_PHRASE - 1))[SHORTEST_PHRASE - 1 :] > 0
        self._may_add_pause = (self._pauses == 0) & (self._context.punctuated | ~near_pause[: len(self._pauses)])
        self._may_add_pause &= [s.pinyin == s.lexical for s in plan.syllables]  # the recording has its sandhi
        self._may_add_pause[-1] = False
        self._planned_at_own = self._planner.seconds(self._own_rate)

    def at(self, rate: float) -> tuple[Floats, Ints]:
        """The pause and the break after each syllable."""
        planned = self._planner.seconds(rate)
        is_planned = self._context.punctuated | (planned > 0)
        pauses = convert_pauses(self._pauses, self._context, self._model, self._own_rate, rate, is_planned)
        gained = planned - self._planned_at_own
        added = self._may_add_pause & (gained >= SHORTEST_PAUSE)
        pauses[added] = gained[added]
        breaks = np.where((pauses == 0) & (self._pauses > 0), Break.B2_1, self._breaks)
        breaks[added] = self._planner.pausing_breaks(rate)[added]
        return pauses, breaks
