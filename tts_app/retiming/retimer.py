"""Speaks a recording at another rate: its own frames, on the clock of a new Plan."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from tts_app.analysis.recording import Analysis, analyse_recording, shipped_prosody
from tts_app.analysis.time_warping import TimeWarper, world_analysis
from tts_app.audio.speech import Speech, join_speech
from tts_app.core.arrays import Floats, Ints
from tts_app.core.files import PathLike
from tts_app.core.frames import FRAME_RATE, SAMPLE_RATE, Frames
from tts_app.core.plan import BREAK_NAMES, Break, Plan, rate_of
from tts_app.core.rate import clamp_rate, parse_recording_rate, split_rate
from tts_app.core.utterance import Utterance
from tts_app.formats.write.export import Progress
from tts_app.markup.document import Document
from tts_app.prosody.breaks import SHORTEST_PHRASE
from tts_app.prosody.features import Context
from tts_app.prosody.model import ProsodyModel
from tts_app.prosody.rate_conversion import SHORTEST_PAUSE, convert_pauses, scale_silence
from tts_app.prosody.values import breaks_of, prosody_of
from tts_app.vocoder import Vocoder

_BEFORE_ADDED_PAUSE = 1.2  # how much longer a syllable becomes by ending a phrase
_PIECE = 0.8  # seconds; a piece ends with the syllable that passes this


def retime(audio: PathLike, text: str | Document, rate: float | str) -> Speech:
    """The same person, saying the text of a sound file at another rate. "1.5x" is relative to the recording's."""
    split_rate(rate)
    retimer = Retimer.of(audio, text)
    return join_speech(retimer.stream(parse_recording_rate(rate, retimer.analysis.rate)))


class Retimer:
    def __init__(self, analysis: Analysis) -> None:
        self.analysis, self._recorded, self._rate = analysis, analysis.plan, analysis.rate
        self._pauses = _PausePlanner(shipped_prosody(), analysis.utterances, analysis.plan)
        self._warping = TimeWarper(analysis.samples, analysis.bounds)
        self.plan = lru_cache(maxsize=2)(self._plan)  # each piece, and each part of the window, asks for the same one

    @classmethod
    def of(cls, path: PathLike, text: str | Document, progress: Progress = lambda done: None) -> "Retimer":
        world_analysis("retiming a recording")
        return cls(analyse_recording(path, text, progress))

    def _plan(self, rate: float) -> Plan:
        """The speaker's own syllables, with their pitch and energy."""
        syllables = self._recorded.syllables
        pauses, breaks = self._pauses.at(rate)
        durations = np.array([s.duration for s in syllables])
        durations[(pauses > 0) & np.array([s.pause == 0 for s in syllables])] *= _BEFORE_ADDED_PAUSE
        durations /= durations.mean() * rate
        changes = zip(syllables, durations.tolist(), pauses.tolist(), breaks, strict=True)
        changed = (replace(s, duration=x, pause=pause, break_type=BREAK_NAMES[kind]) for s, x, pause, kind in changes)
        return Plan(changed, scale_silence(self._recorded.lead, self._rate, rate), self._recorded.skipped)

    def stream(self, rate: float | Callable[[], float], first: int = 0) -> Iterator[Speech]:
        """From the syllable `first` on. A function for `rate` is asked again at each piece."""
        vocoder, index, owed, after_pause = Vocoder(), first, 0.0, True

        def frames_in(seconds: float) -> int:
            """The remainder is carried, so times never drift."""
            nonlocal owed
            count, owed = divmod(owed + seconds * FRAME_RATE + 1e-6, 1)
            return int(count)

        while index < len(self._recorded.syllables):
            plan = self.plan(rate() if callable(rate) else rate)
            start, lead = index, 0.0 if index else plan.lead
            parts = [] if index else [self._warping.silence(0, frames_in(lead))]
            while index < len(plan.syllables) and plan.syllables[index].start < plan.syllables[start].start + _PIECE:
                syllable = plan.syllables[index]
                length, pause = frames_in(syllable.duration), frames_in(syllable.pause)
                parts += [self._warping.syllable(index, length, after_pause, pause > 0)]
                parts += [self._warping.silence(index + 1, pause)]
                index, after_pause = index + 1, pause > 0
            frames = Frames.join(parts)
            samples = [vocoder.render(frames[at : at + FRAME_RATE]) for at in range(0, len(frames), FRAME_RATE)]
            piece = Plan(plan.syllables[start:index], lead, () if start else plan.skipped)
            yield Speech(np.concatenate(samples), SAMPLE_RATE, piece)


# MERGED: Re-plans a speaker's own pauses for another rate.
class _PausePlanner:
    """The speaker's phrasing stands, and the model says only how it changes. So at its own rate nothing does."""

    def __init__(self, model: ProsodyModel, utterances: Sequence[Utterance], plan: Plan) -> None:
        self._model, self._context, self._own = model, Context.of(utterances), rate_of(plan)
        self._planned = model.pauses_by_rate(utterances)
        self._pauses, self._breaks = prosody_of(plan).pause, breaks_of(plan)
        near = np.convolve(self._pauses > 0, np.ones(2 * SHORTEST_PHRASE - 1))[SHORTEST_PHRASE - 1 :] > 0
        self._has_room = (self._pauses == 0) & (self._context.marked | ~near[: len(self._pauses)])
        self._has_room[-1] = False
        self._planned_at_own = self._planned(clamp_rate(self._own))

    def at(self, rate: float) -> tuple[Floats, Ints]:
        """The pause and the break after each syllable."""
        planned = self._planned(clamp_rate(rate))
        is_planned = self._context.marked | (planned > 0)
        pauses = convert_pauses(self._pauses, self._context, self._model, self._own, rate, is_planned)
        gained = planned - self._planned_at_own
        added = self._has_room & (gained >= SHORTEST_PAUSE)
        pauses[added] = gained[added]
        breaks = np.where((pauses == 0) & (self._pauses > 0), Break.B2_1, self._breaks)
        breaks[added] = self._model.predict_breaks(self._context, clamp_rate(rate))[added]
        return pauses, breaks
