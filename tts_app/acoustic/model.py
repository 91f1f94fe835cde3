"""The HMM synthesizer: a phrase of a Plan to Frames."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tts_app.acoustic.context import PHONE_STATES, SYLLABLE_STATES, state_features
from tts_app.acoustic.durations import fit_states, frames_to_generate, playback_positions
from tts_app.acoustic.stream import Stream
from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.frames import WARP, Frames
from tts_app.core.inventory import pitch_onsets
from tts_app.core.plan import BREAK_NAMES, PITCH_COEFFICIENTS, PlannedSyllable
from tts_app.numerics import legendre
from tts_app.numerics.cepstrum import mean_power
from tts_app.numerics.interpolation import interpolate

_PITCH_SMOOTHING = np.hanning(11) / np.hanning(11).sum()  # joins one syllable's contour to the next
_FADE = np.log([0.1, 0.35, 0.7])  # the amplitude of the frames beside a silence
_VOICED_INITIAL, _VOICED_FINAL = 0.5, 0.3  # trackers miss creak, so a final needs less evidence of voicing


@dataclass(frozen=True)
class AcousticModel:
    spectrum: Stream
    aperiodicity: Stream
    voicing: Stream
    duration: Stream
    # Generated cepstra vary too little. Each coefficient is widened by `contrast` about its `centre`.
    centre: Floats
    contrast: Floats

    def frames(self, phrase: Sequence[PlannedSyllable], lengths: Ints) -> Frames:
        """Syllables with silence only before and after them all, each lasting so many frames."""
        breaks = np.array([BREAK_NAMES.index(s.break_type) for s in phrase])
        features = state_features([s.pinyin for s in phrase], breaks, np.arange(len(phrase)) == len(phrase) - 1)
        leaves = self.duration.leaves(features).reshape(-1, SYLLABLE_STATES)
        mean, variance = (values[leaves, 0].astype(float) for values in (self.duration.mean, self.duration.variance))
        durations = fit_states(mean, variance, frames_to_generate(mean, lengths))

        ends = np.cumsum(durations.sum(axis=1))
        bounds = np.column_stack([ends - durations.sum(axis=1), ends - durations[:, PHONE_STATES:].sum(axis=1), ends])
        cepstrum = self.spectrum.generate(features, durations.ravel())
        cepstrum = (self.centre + (cepstrum - self.centre) * self.contrast).astype(np.float32)
        cepstrum[:, 0] += _gain(cepstrum, bounds, np.array([s.energy for s in phrase]))
        aperiodicity = self.aperiodicity.generate(features, durations.ravel())
        voiced = np.repeat(self._voiced(features), durations.ravel())

        positions = playback_positions(durations, lengths)
        f0 = np.exp(interpolate(_log_f0(phrase, bounds), positions)) * voiced[np.rint(positions).astype(int)]
        fade = _FADE[: len(cepstrum) // 4]  # before resampling, or it would swallow a fast phrase's first burst
        cepstrum[: len(fade), 0] += fade
        cepstrum[len(cepstrum) - len(fade) :, 0] += fade[::-1]
        return Frames(f0, interpolate(cepstrum, positions), interpolate(aperiodicity, positions))

    def _voiced(self, features: Ints) -> Bools:
        """Whether each state is voiced. A final always is in its middle, and has no gaps in its voicing."""
        chance = self.voicing.mean[self.voicing.leaves(features), 0].reshape(-1, SYLLABLE_STATES)
        voiced = chance > np.repeat([_VOICED_INITIAL, _VOICED_FINAL], PHONE_STATES)
        final = voiced[:, PHONE_STATES:]
        final[:, 1:-1] = True
        return voiced.ravel()


def _gain(cepstrum: Floats, bounds: Ints, energy: Floats) -> Floats:
    """What to add to each frame's log amplitude so that each final has its energy. It glides across initials."""
    total = np.append(0, np.cumsum(mean_power(cepstrum, WARP), dtype=float))
    _, turn, end = bounds.T
    gain = (energy * np.log(10) / 10 - np.log((total[end] - total[turn]) / (end - turn))) / 2
    return np.interp(np.arange(len(cepstrum)), np.column_stack([turn, end - 1]).ravel(), np.repeat(gain, 2))


def _log_f0(phrase: Sequence[PlannedSyllable], bounds: Ints) -> Floats:
    """Each syllable's contour (Eq 30 of the prosody-coding paper), joined across the consonants."""
    start, _, end = bounds.T
    onset = pitch_onsets([s.pinyin for s in phrase], bounds)
    frame = np.arange(end[-1])
    syllable = np.repeat(np.arange(len(phrase)), end - start)
    position = (frame + 0.5 - onset[syllable]) / (end - onset)[syllable]
    inside = position > 0
    coefficients = np.array([s.pitch for s in phrase])[syllable[inside]]
    contour = (legendre.basis(position[inside], PITCH_COEFFICIENTS) * coefficients).sum(axis=1)
    margin = len(_PITCH_SMOOTHING) // 2
    joined = np.interp(np.arange(-margin, end[-1] + margin), frame[inside], contour)
    return np.convolve(joined, _PITCH_SMOOTHING, "valid")
