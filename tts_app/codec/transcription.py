"""What the phonetic vocoder keeps of a recording, and how it is found."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from tts_app.analysis.chain import STEP, frame_bounds
from tts_app.analysis.hearing import hear
from tts_app.analysis.measurements import energies, frame_power, tracked_pitch
from tts_app.analysis.phones import recognise
from tts_app.analysis.screening import NO_PITCH, NO_SPEECH
from tts_app.codec.syllables import SyllableModel
from tts_app.core.arrays import Floats, Ints
from tts_app.core.files import PathLike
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
        return [base_by_phones()[initial, final] for initial, final in self.phones.tolist()]


def transcribe(audio: PathLike, syllables: SyllableModel) -> Transcription:
    heard, (known, bases) = hear(audio), zip(*base_by_phones().items(), strict=True)
    found, borders = recognise(heard.log_chances, [f"{base}1" for base in bases], syllables.toneless_pairs(bases))
    if not len(found):
        raise heard.refusal(NO_SPEECH)
    phones = np.array(known)[found]
    frames, bounds = heard.frames(), frame_bounds(borders)
    silences = np.diff([0, *borders[:, [0, -1]].ravel(), len(heard.log_chances)])[::2]
    phrases = np.split(np.arange(len(phones)), np.flatnonzero(silences[1:-1]) + 1)
    power, onsets = frame_power(frames), pitch_onsets([f"{bases[each]}1" for each in found], bounds)
    pitch = _pitch(frames.f0, power, onsets, bounds, phrases)
    if np.isnan(pitch).all():
        raise heard.refusal(NO_PITCH)
    return Transcription(phones, np.diff(borders), silences, energies(power, bounds), pitch)


def _pitch(f0: Floats, power: Floats, onsets: Ints, bounds: Ints, phrases: Sequence[Ints]) -> Floats:
    track, is_voiced = np.full(len(f0), np.nan), f0 > 0
    for rows in phrases:
        part = slice(bounds[rows[0], 0], bounds[rows[-1], 2])
        track[part] = tracked_pitch(f0[part], power[part], onsets[rows] - part.start, bounds[rows, 2] - part.start)
    for onset, end in zip(onsets, bounds[:, 2], strict=True):
        is_voiced[onset:end] = True  # a tracker misses creak, and loses a faint voice in noise
    slots = np.concatenate([np.arange(start, end) for start, _, end in bounds])[:: SLOT * STEP]
    tracked = np.flatnonzero(~np.isnan(track))
    return np.where(is_voiced[slots], np.interp(slots, tracked, track[tracked]) if len(tracked) else np.nan, np.nan)


@cache
def base_by_phones() -> dict[tuple[int, int], str]:
    """Every pair of phones that makes a syllable."""
    sounds = (sound_of(f"{base}1") for base in BASE_SYLLABLES)
    return {(s.initial, len(INITIALS) + s.final): BASE_SYLLABLES[s.base] for s in sounds if s.final == s.ending}
