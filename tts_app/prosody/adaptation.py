"""Moves the SR-HPM to a new speaker's level and range of pitch. Phrasing, and how it follows rate, stay."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tts_app.core.arrays import Floats
from tts_app.core.utterance import Utterance
from tts_app.prosody.context import Context
from tts_app.prosody.junctures import DIP, PITCH_JUMP, JunctureModel
from tts_app.prosody.model import ProsodyModel
from tts_app.prosody.patterns import Patterns
from tts_app.prosody.register import Register
from tts_app.prosody.values import Measured

# Against the base's range. Any narrower, tones are hard to tell apart; any wider, the tracker has probably erred.
_RANGE_LIMITS = (0.6, 1.6)


@dataclass(frozen=True)
class _Move:
    """Log F0 becomes `gain` times itself, plus `shift`."""

    gain: float
    shift: float

    def contours(self, pitch: Floats) -> Floats:
        moved = self.gain * np.asarray(pitch, float)
        moved[..., 0] += self.shift
        return moved

    def patterns(self, patterns: tuple[Patterns, ...]) -> tuple[Patterns, ...]:
        pitch, *others = patterns
        additive = replace(
            pitch.additive, mean=self.contours(pitch.additive.mean), effects=self.gain * pitch.additive.effects
        )
        return Patterns(additive, self.gain * pitch.state_levels, self.gain**2 * pitch.variance), *others

    def junctures(self, junctures: JunctureModel) -> JunctureModel:
        gains = np.where(np.arange(junctures.mean.shape[1]) == PITCH_JUMP - DIP, self.gain, 1)
        return replace(junctures, mean=gains * junctures.mean, variance=gains**2 * junctures.variance)

    def register(self, register: Register) -> Register:
        return replace(
            register,
            pitch_mean=self.gain * register.pitch_mean + self.shift,
            pitch_spread=self.gain * register.pitch_spread,
            tone_pitch=self.contours(register.tone_pitch),
        )


def adapt_prosody_model(
    base: ProsodyModel, utterances: Sequence[Utterance], measured: Measured, rate: float
) -> ProsodyModel:
    """At the speaker's `rate`, the result plans these utterances at the mean level of pitch that was `measured`."""
    base = replace(base, network=None)  # a network cannot be moved so
    theirs = Register.fit(measured, Context.of(utterances).sound("tone"))
    # Not the base's own mean: pitch falls through a sentence, so the mean depends on the texts, and on the rate.
    planned = np.array([s.pitch[0] for plan in base.plans(utterances, rate) for s in plan.syllables])
    gain = float(np.clip(theirs.pitch_spread / base.register.pitch_spread, *_RANGE_LIMITS))
    move = _Move(gain, theirs.pitch_mean - gain * float(planned[~np.isnan(measured.pitch[:, 0])].mean()))
    normalizer, labeller = base.rate_normalizer, base.labeller
    return replace(
        base,
        patterns=move.patterns(base.patterns),
        junctures=move.junctures(base.junctures),
        rate_normalizer=replace(
            normalizer,
            pitch_mean=move.contours(normalizer.pitch_mean),
            pitch_mean_slope=gain * normalizer.pitch_mean_slope,
        ),
        register=move.register(base.register),
        widening=replace(base.widening, pitch_centre=move.contours(base.widening.pitch_centre)),
        labeller=replace(
            labeller, patterns=move.patterns(labeller.patterns), junctures=move.junctures(labeller.junctures)
        ),
    )
