"""The HMM synthesizer: a phrase of a Plan to Frames."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tts_app.acoustic.features import PHONE_STATES, SYLLABLE_STATES, Feature, phrase_features
from tts_app.acoustic.layout import (
    Layout,
    careful_lengths,
    energy_gain,
    frames_to_generate,
    hold_finals,
    resampling_positions,
    state_durations,
)
from tts_app.acoustic.network import Prediction, check_network, run_network
from tts_app.acoustic.stream import Stream
from tts_app.acoustic.variance_scaling import VarianceScaling
from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.frames import FRAME_RATE, Frames
from tts_app.core.inventory import INITIALS, PITCHED_INITIALS
from tts_app.core.npz import stored
from tts_app.core.plan import PlannedSyllable
from tts_app.numerics.network import Network
from tts_app.numerics.rows import interpolate_each

_FADE = np.log([0.1, 0.35, 0.7])  # the amplitude of the frames beside a silence
# For each initial and state, the probability above which a frame is voiced. Pitch trackers miss creak and lose a faint
# voice in noise, so sounds that are always voiced in speech have no threshold.
_VOICING_THRESHOLD = np.full((len(INITIALS), SYLLABLE_STATES), -np.inf)
_VOICING_THRESHOLD[:, :PHONE_STATES], _VOICING_THRESHOLD[:, -1] = 0.5, 0.3
_VOICING_THRESHOLD[PITCHED_INITIALS, :PHONE_STATES] = -np.inf
APERIODICITY_BOOST = np.array([4, 1, 1], np.float32)  # dB in each band: a mean in decibels understates the noise


class Generated(NamedTuple):
    """The generated parameters, with a row for each frame of a Layout."""

    cepstrum: Floats  # at no particular loudness
    aperiodicity: Floats
    voiced: Bools
    excitation: Floats | None = None


@stored(
    spectrum="spectrum",
    aperiodicity="aperiodicity",
    voicing="voicing",
    duration="duration",
    variance_scaling="contrast",
    network="network",
)
@dataclass(frozen=True)
class AcousticModel:
    """Four streams, each tied by its own trees (Eq 25). There is no F0 stream: the Plan gives pitch and energy."""

    spectrum: Stream
    aperiodicity: Stream
    voicing: Stream
    duration: Stream
    variance_scaling: VarianceScaling
    network: Network | None = None  # it replaces `aperiodicity`, `voicing` and `variance_scaling`

    def __post_init__(self) -> None:
        if self.network:
            check_network(self.network, self.spectrum)

    def frames(self, phrase: Sequence[PlannedSyllable], lengths: Ints) -> Frames:
        """The frames of a run of syllables between two pauses. `lengths` gives each syllable's length in frames."""
        layout = self.layout(phrase, lengths)
        return final_frames(layout, self.generate(layout), np.array([s.energy for s in phrase]), lengths)

    def layout(self, phrase: Sequence[PlannedSyllable], lengths: Ints) -> Layout:
        readings, features = [s.pinyin for s in phrase], phrase_features(phrase)
        careful = careful_lengths(lengths)
        durations = hold_finals(self.durations(features, careful), lengths - careful)
        return Layout.of(readings, features, durations, np.array([s.pitch for s in phrase]))

    def durations(self, features: Ints, lengths: Ints) -> Ints:
        """(syllables, states): the frames to generate. A syllable may get more than its length, to be resampled."""
        leaves = self.duration.leaves(features).reshape(-1, SYLLABLE_STATES)
        mean, variance = (values[leaves, 0].astype(float) for values in (self.duration.mean, self.duration.variance))
        return state_durations(mean, variance, frames_to_generate(mean, lengths))

    def generate(self, layout: Layout) -> Generated:
        predicted = run_network(self.network, self.spectrum, layout) if self.network else self._predict(layout)
        cepstrum, voicing, aperiodicity, excitation = predicted
        aperiodicity = aperiodicity + APERIODICITY_BOOST[: aperiodicity.shape[1]]
        return Generated(cepstrum, aperiodicity, voicing > voicing_thresholds(layout), excitation)

    def _predict(self, layout: Layout) -> Prediction:
        """By the HMMs alone."""
        features, durations = layout.features, layout.durations.ravel()
        return Prediction(
            self.variance_scaling.apply(self.spectrum.generate(features, durations)),
            np.repeat(self.voicing.mean[self.voicing.leaves(features), 0], durations),
            self.aperiodicity.generate(features, durations),
        )


def voicing_thresholds(layout: Layout) -> Floats:
    """For each frame, the probability above which it is voiced."""
    return _VOICING_THRESHOLD[layout.features[::SYLLABLE_STATES, Feature.INITIAL]].repeat(layout.durations.ravel())


def fade_edges(log_amplitude: Floats) -> None:
    """Fades a phrase in and out, in place."""
    fade = _FADE[: len(log_amplitude) // 4]
    log_amplitude[: len(fade)] += fade
    log_amplitude[len(log_amplitude) - len(fade) :] += fade[::-1]


def final_frames(layout: Layout, generated: Generated, energy: Floats, lengths: Ints) -> Frames:
    """Sets each syllable's energy, and resamples it to its length, which may not exceed its length in the layout."""
    cepstrum, aperiodicity, voiced, excitation = generated
    cepstrum[:, 0] += energy_gain(cepstrum, layout.bounds, energy)
    fade_edges(cepstrum[:, 0])  # before resampling, or it would swallow a fast phrase's first burst

    log_f0 = layout.log_f0
    if lengths.sum() < len(log_f0):
        positions = resampling_positions(layout.durations, lengths)
        if excitation is None:
            log_f0, cepstrum, aperiodicity = interpolate_each([log_f0, cepstrum, aperiodicity], positions)
        else:
            log_f0, cepstrum, excitation = interpolate_each([log_f0, cepstrum, excitation], positions)
            aperiodicity = aperiodicity[: len(positions)]  # it has no bands
        voiced = voiced[np.rint(positions).astype(int)]
    return Frames(with_a_period_each(np.exp(log_f0) * voiced, lengths), cepstrum, aperiodicity, excitation)


def with_a_period_each(f0: Floats, lengths: Ints) -> Floats:
    """Raises F0 in a syllable that is voiced for less than one period, which could fall between two glottal pulses."""
    periods = np.add.reduceat(f0, lengths.cumsum() - lengths) / FRAME_RATE
    return f0 / np.where(periods > 0, np.minimum(periods, 1), 1).repeat(lengths)
