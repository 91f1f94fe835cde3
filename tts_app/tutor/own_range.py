"""Moves a target into a learner's range of pitch and loudness."""

from dataclasses import replace

import numpy as np

from tts_app.core.arrays import Ints
from tts_app.core.frames import Frames
from tts_app.core.plan import Plan
from tts_app.engine.plan_check import speakable
from tts_app.prosody.values import Measured, prosody_of, with_prosody
from tts_app.prosody.words import shipped_word_model

_WIDENINGS = (0.8, 1.15)  # any narrower, and a learner who speaks flatly would be shown flat tones
_FEWEST_FOR_RANGE = 4  # syllables
_THIRD = 2


def usual_pitch(frames: Frames, bounds: Ints, tones: Ints) -> float:
    """The middle of the speaker's range, in log F0, allowing for the tones heard: one word may be all high."""
    pitched = [
        (tone, f0[f0 > 0]) for tone, (a, _, b) in zip(tones, bounds, strict=True) if (f0 := frames.f0[a:b]).any()
    ]
    pitched = pitched or [(_THIRD, frames.f0[frames.f0 > 0])]
    clear = [each for each in pitched if each[0] != _THIRD] or pitched  # creak lies an octave low, hence the percentile
    levels = shipped_word_model().tone_levels
    return float(
        np.median([np.log(np.percentile(f0, 75 if tone == _THIRD else 50)) - levels[tone] for tone, f0 in clear])
    )


def in_own_range(target: Plan, tones: Ints, measured: Measured, heard_tones: Ints, usual: float) -> Plan:
    wanted, levels, known = prosody_of(target), shipped_word_model().tone_levels, ~np.isnan(measured.pitch[:, 0])
    pitch, widening = wanted.pitch.copy(), 1.0
    if known.sum() >= _FEWEST_FOR_RANGE:
        theirs, ours = (np.sqrt(p[:, 0].var() + (p[:, 1] ** 2).mean()) for p in (measured.pitch[known], pitch[known]))
        widening = np.clip(theirs / (ours + 1e-9), *_WIDENINGS)
    pitch[:, 0] -= (pitch[:, 0] - levels[tones]).mean()
    pitch *= widening
    pitch[:, 0] += (measured.pitch[:, 0] - levels[heard_tones])[known].mean() if known.any() else usual
    energy = wanted.energy + (measured.energy - wanted.energy).mean()
    return speakable(with_prosody(target, replace(wanted, pitch=pitch, energy=energy)))
