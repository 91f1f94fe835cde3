"""Tells sound that is not speech, and says what it is instead."""

import numpy as np

from tts_app.analysis.chain import SILENCE, STEP
from tts_app.analysis.pitch import track_pitch
from tts_app.core.arrays import Floats
from tts_app.core.frames import HOP, SAMPLE_RATE

NO_SPEECH, NO_PITCH = "noise, with no speech", "noise or whispering, with no speech that has a pitch"
_QUIETEST_PEAK = 1e-3
_LEVEL_WINDOW = 8 * HOP
_LEAST_CONTRAST = 1.5  # between the amplitudes of the loudest window and the quietest; hiss and hum have less
_FEWEST_SPOKEN_STEPS = 8
_PLACES_TRIED = 4
_NOTE_FRAMES, _NOTE_DRIFT = 8, 0.002  # over so many frames, a note drifts less than this in log F0


def fault_by_level(samples: Floats) -> str | None:
    if max(samples.max(initial=0), -samples.min(initial=0)) < _QUIETEST_PEAK:
        return "silent"
    if len(samples) < 2 * _LEVEL_WINDOW:
        return "too short to hold a syllable"
    levels = samples[: len(samples) - len(samples) % _LEVEL_WINDOW].reshape(-1, _LEVEL_WINDOW).std(axis=1)
    return "a steady noise, with no speech" if levels.max() < _LEAST_CONTRAST * levels.min() else None


def fault_by_sound(samples: Floats, log_chances: Floats) -> str | None:
    """From the recogniser's scores. It can take a note for a vowel, but only a lone first tone is as still as one."""
    spoken = STEP * HOP * np.flatnonzero(log_chances[:, SILENCE] < np.log(0.1))
    if len(spoken) < _FEWEST_SPOKEN_STEPS:
        return NO_SPEECH
    places = spoken[:: len(spoken) // _PLACES_TRIED + 1]
    tracks = [track_pitch(samples[max(at - SAMPLE_RATE // 2, 0) :][:SAMPLE_RATE].astype(float)) for at in places]
    if max(map(np.count_nonzero, tracks)) < _NOTE_FRAMES:
        return NO_PITCH
    return "tones or music, with no speech" if len(samples) > SAMPLE_RATE and all(map(_holds_notes, tracks)) else None


def _holds_notes(f0: Floats) -> bool:
    before, after = f0[:-_NOTE_FRAMES], f0[_NOTE_FRAMES:]
    both = (before > 0) & (after > 0)
    return bool(both.any() and np.median(np.abs(np.log(after[both] / before[both]))) < _NOTE_DRIFT)
