"""What the phonetic vocoder keeps of a recording, and how it is found."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from tts_app.analysis.chain import STEP, frame_bounds
from tts_app.analysis.measurements import energies, tracked_pitch
from tts_app.core.arrays import Floats, Ints
from tts_app.core.frames import Frames
from tts_app.core.inventory import BASE_SYLLABLES, INITIALS, pitch_onsets, sound_of

SLOT = 2  # steps: pitch is sent every 20 ms


@dataclass(frozen=True)
class Transcription:
    """Times are in steps of 10 ms."""

    phones: Ints  # (syllables, 2)
    durations: Ints  # (syllables, 6) of the states
    silences: Ints  # (syllables + 1,) before each, and after the last
    energy: Floats  # (syllables,) dB
    pitch: Floats  # log F0 in each SLOT of the syllables laid end to end; NaN where unvoiced

    @property
    def bases(self) -> list[str]:
        return _bases(self.phones)

    @classmethod
    def of(cls, frames: Frames, phones: Ints, borders: Ints) -> "Transcription":
        readings, bounds = [f"{base}1" for base in _bases(phones)], frame_bounds(borders)
        steps = np.append(0, np.append(borders[:, [0, -1]], max(len(frames) // STEP, borders[-1, -1])))
        silences = np.diff(steps)[::2]
        pitch, is_voiced = np.full(len(frames), np.nan), frames.f0 > 0
        for phrase in np.split(np.arange(len(bounds)), np.flatnonzero(silences[1:-1]) + 1):
            part = slice(bounds[phrase[0], 0], bounds[phrase[-1], 2])
            pitch[part] = tracked_pitch(frames[part], readings[phrase[0] : phrase[-1] + 1], bounds[phrase] - part.start)
        for onset, end in zip(pitch_onsets(readings, bounds), bounds[:, 2], strict=True):
            is_voiced[onset:end] = True  # a tracker misses creak, and loses a faint voice in noise
        spoken = np.concatenate([np.arange(start, end) for start, _, end in bounds])[:: SLOT * STEP]
        tracked = np.flatnonzero(~np.isnan(pitch))
        bridged = np.interp(spoken, tracked, pitch[tracked]) if len(tracked) else np.nan
        slots = np.where(is_voiced[spoken], bridged, np.nan)
        return cls(phones, np.diff(borders), silences, energies(frames, bounds), slots)


@cache
def base_by_phones() -> dict[tuple[int, int], str]:
    """Every pair of phones that makes a syllable."""
    sounds = (sound_of(f"{base}1") for base in BASE_SYLLABLES)
    return {(s.initial, len(INITIALS) + s.final): BASE_SYLLABLES[s.base] for s in sounds if s.final == s.ending}


def _bases(phones: Ints) -> list[str]:
    return [base_by_phones()[initial, final] for initial, final in phones.tolist()]
