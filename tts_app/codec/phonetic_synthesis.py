"""The phonetic vocoder's decoder: a voice's HMMs, driven by a Transcription's state durations, pitch and energy.

The excitation mixes pulses with noise in each band as the voice says. The formants are sharpened by its network, or by
a postfilter (Eq 8 of the paper that phonetic_codec.py cites).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tts_app.acoustic.features import PHONE_STATES, phrase_features
from tts_app.acoustic.layout import Layout
from tts_app.acoustic.model import final_frames
from tts_app.analysis.hmm import STEP
from tts_app.codec.phonetic_codec import SLOT, Transcription
from tts_app.codec.prosody_codec import textless_plan
from tts_app.core.arrays import Floats, Ints
from tts_app.core.frames import FRAME_RATE, WARP, Frames
from tts_app.core.plan import PITCH_COEFFICIENTS, Break, Plan, PlannedSyllable
from tts_app.numerics import legendre
from tts_app.numerics.cepstrum import postfiltered
from tts_app.numerics.rows import running_total
from tts_app.prosody.values import Prosody
from tts_app.voice.voice import Voice

_POSTFILTER = 0.25  # the paper's 0.5 scores no better, since the voice already scales the variance
_PAUSE_LIMITS, _PAUSE_BREAKS = (0.001, 0.18, 0.45), np.array([Break.B1, Break.B2_2, Break.B3, Break.B4])  # seconds
_LEVEL_WEIGHT = np.array([0.5, 1, 1, 1])  # intonation moves a tone's level more than its shape


@dataclass(frozen=True)
class PhoneticSource:
    """A FrameSource that speaks the syllables of its own `plan`."""

    decoded: Transcription
    usual_durations: Floats  # (phones, 3)
    voice: Voice

    def plan(self) -> Plan:
        """Tones are not sent, but the HMMs need them as context, so each syllable gets the tone nearest its pitch."""
        seconds, register = STEP / FRAME_RATE, self.voice.prosody.register
        finals = zip(self._starts[:-1] + self.decoded.durations[:, :3].sum(axis=1), self._starts[1:], strict=True)
        pitch = np.array([legendre.fit(self._log_f0(np.linspace(*each, 12)), PITCH_COEFFICIENTS) for each in finals])
        in_register = pitch + np.array([register.pitch_mean - pitch[:, 0].mean(), 0, 0, 0])
        tones = np.square((in_register[:, None] - register.tone_pitch[:-1]) * _LEVEL_WEIGHT).sum(axis=2).argmin(axis=1)
        lead, pauses = np.split(seconds * self.decoded.silences, [1])
        return textless_plan(
            [f"{base}{tone + 1}" for base, tone in zip(self.decoded.bases, tones, strict=True)],
            np.append(_PAUSE_BREAKS[np.searchsorted(_PAUSE_LIMITS, pauses[:-1])], Break.B4),
            Prosody(pitch, seconds * np.diff(self._starts), self.decoded.energy, pauses),
            float(lead[0]),
        )

    def frames(self, phrase: Sequence[PlannedSyllable], lengths: Ints) -> Frames:
        rows, acoustic = slice(phrase[0].span[0], phrase[-1].span[1]), self.voice.acoustic
        features = phrase_features(phrase)
        durations = self._state_durations(acoustic.durations(features, lengths), rows)
        log_f0 = self._log_f0(self._steps(rows, durations.sum(axis=1)))
        layout = Layout.with_pitch(features, durations, log_f0)
        frames = final_frames(layout, acoustic.generate(layout), np.array([s.energy for s in phrase]), lengths)
        slots = np.minimum(np.rint(self._steps(rows, lengths) / SLOT).astype(int), len(self.decoded.pitch) - 1)
        f0 = np.where(np.isnan(self.decoded.pitch[slots]), 0, frames.f0)
        if frames.excitation is not None:  # the network that gave it has sharpened the formants already
            return replace(frames, f0=f0)
        return replace(frames, f0=f0, cepstrum=postfiltered(frames.cepstrum, WARP, _POSTFILTER))

    @cached_property
    def _starts(self) -> Ints:
        return running_total(self.decoded.durations.sum(axis=1))

    @cached_property
    def _voiced(self) -> tuple[Floats, Floats]:
        slots = np.flatnonzero(~np.isnan(self.decoded.pitch))
        return SLOT * slots.astype(float), self.decoded.pitch[slots]

    def _log_f0(self, steps: Floats) -> Floats:
        return np.interp(steps, *self._voiced)

    def _steps(self, rows: slice, lengths: Ints) -> Floats:
        """The time in the Transcription of each frame, when these syllables have `lengths` frames."""
        ends = running_total(lengths)
        return np.interp(np.arange(ends[-1]), ends, self._starts[rows.start : rows.stop + 1])

    def _state_durations(self, natural: Ints, rows: slice) -> Ints:
        """Map the recogniser's three states a phone onto the voice's five. The voice's `natural` durations are
        stretched where the transmitted ones are longer than usual."""
        durations = []
        for own, sent, phones in zip(natural, self.decoded.durations[rows], self.decoded.phones[rows], strict=True):
            halves = zip(own.reshape(2, PHONE_STATES), self.usual_durations[phones], (0, 3), strict=True)
            borders = [
                np.interp(_cumulative_shares(x)[1:], _cumulative_shares(usual), _cumulative_shares(sent)[at : at + 4])
                for x, usual, at in halves
            ]
            frames = np.rint(np.concatenate(borders) * own.sum()).astype(int) - np.arange(1, len(own) + 1)
            spare = np.clip(np.maximum.accumulate(frames), 0, own.sum() - len(own))  # past each state's first frame
            durations.append(np.diff(spare, prepend=0) + 1)
        return np.array(durations)


def _cumulative_shares(durations: Floats | Ints) -> Floats:
    return np.append(0, np.cumsum(durations)) / durations.sum()
