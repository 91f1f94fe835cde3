"""How a derived voice speaks with its base's models.

Its Plans hold its own pitch. The acoustic model is shown the base's level, on which it was trained, and F0 is moved
afterwards. The vocal tract's length is changed by reading the same mel-cepstra with another all-pass constant, as in
vocal tract length normalisation (VTLN).
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from tts_app.acoustic.model import with_a_period_each
from tts_app.core.arrays import Ints
from tts_app.core.frames import Frames
from tts_app.core.plan import Plan, PlannedSyllable
from tts_app.voice.manifest import Derivation


def pitch_shift(derivation: Derivation) -> float:
    """In log F0."""
    return derivation.pitch * math.log(2) / 12


def move_pitch(derivation: Derivation, centre: float, plan: Plan) -> None:
    """Moves what the base planned into the derived voice's range, in place. `centre` is the base's mean log F0."""
    gain, new_centre = derivation.pitch_range, centre + pitch_shift(derivation)
    for syllable in plan.syllables:
        level, *shape = syllable.pitch
        syllable.pitch = (new_centre + gain * (level - centre), *[gain * each for each in shape])


def lengthened_warp(warp: float, vocal_tract: float) -> float:
    """The all-pass constant that divides the low formants' frequencies by `vocal_tract`.

    The warping's slope at 0 Hz is (1 + warp) / (1 - warp). The shift tapers to nothing at the Nyquist frequency.
    """
    slope = vocal_tract * (1 + warp) / (1 - warp)
    return (slope - 1) / (slope + 1)


@dataclass(frozen=True)
class DerivedSource:
    """A FrameSource that changes the frames of the base's."""

    base_frames: Callable[[Sequence[PlannedSyllable], Ints], Frames]
    derivation: Derivation

    def frames(self, phrase: Sequence[PlannedSyllable], lengths: Ints) -> Frames:
        shift, vocal_tract = pitch_shift(self.derivation), self.derivation.vocal_tract
        at_base_level = Plan(phrase).syllables
        for syllable in at_base_level:
            syllable.pitch = (syllable.pitch[0] - shift, *syllable.pitch[1:])
        frames = self.base_frames(at_base_level, lengths)
        # A vowel's power is in its low formants, whose widths are divided by the same ratio as their frequencies.
        cepstrum = frames.cepstrum.copy()
        cepstrum[:, 0] += math.log(vocal_tract) / 2
        f0 = with_a_period_each(frames.f0 * math.exp(shift), lengths)
        return replace(frames, f0=f0, cepstrum=cepstrum, warp=lengthened_warp(frames.warp, vocal_tract))
