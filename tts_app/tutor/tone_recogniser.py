"""Tone recognition from the pitch, energy, spectral balance and duration of a syllable and its neighbours.

The network does not see the syllables' identities, so it cannot guess a tone from the word. Pitch is relative to the
utterance's mean, so low and high voices look alike.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.special import logsumexp

from tts_app.analysis.hmm import STEP
from tts_app.core.arrays import Floats, Ints
from tts_app.core.frames import Frames
from tts_app.core.inventory import PITCHED_INITIALS, TONES
from tts_app.core.npz import stored, unpack
from tts_app.core.resources import resource
from tts_app.numerics.network import Network
from tts_app.numerics.rows import interpolate

STEPS = 5  # for each syllable: one for its initial, and the rest for its final
OUTPUTS = 2 * TONES * TONES  # logits of (tone, previous tone), and of (tone, next tone)
_POINTS = 3  # samples of the frame features in each step
_POSITIONS = np.interp(np.arange(STEPS * _POINTS) + 0.5, [0, _POINTS, STEPS * _POINTS], [0, 1, 2])
_BAND_EDGES = (0, 7, 18, 34)  # indices of the recogniser's mel bands; the groups end at about 0.4, 1.2 and 3.5 kHz
_OUTLYING = 0.4  # in log F0 from the utterance's mean; beyond it are creak and octave errors
_USUAL_FRAMES = (14, 32)  # of an initial and of a final
_LONG_PAUSE = 40  # frames
_NEIGHBOUR_ODDS = 10.0  # the prior odds that a neighbour has the text's tone, against any one other tone


@dataclass(frozen=True)
class ToneInput:
    """Utterances laid end to end, a row for each syllable."""

    track: Floats  # (frames, 6) from `frame_features`
    bounds: Floats  # (syllables, 3) in those frames
    sounds: Ints  # (syllables, the fields of Sound)
    lengths: Ints  # (utterances,)

    def neighbours(self) -> Ints:
        """(syllables, 2): the previous and the next tone. At an utterance's edge, the syllable's own stands in."""
        tones, starts = self.sounds[:, -1], np.cumsum(self.lengths) - self.lengths
        found = np.column_stack([np.roll(tones, 1), np.roll(tones, -1)])
        found[starts, 0], found[starts - 1, 1] = tones[starts], tones[starts - 1]
        return found

    def features(self, pitch_scale: Floats | float = 1.0, duration_scale: Floats | float = 1.0) -> Floats:
        """(syllables * STEPS, inputs), each scaled to about 1. The scale factors are for data augmentation."""
        starts, count = np.cumsum(self.lengths) - self.lengths, np.repeat(self.lengths, self.lengths)[:, None]

        def utterance_mean(values: Floats, weights: Floats) -> Floats:
            sums = (np.add.reduceat(each.sum(axis=1), starts) for each in (values * weights, weights))
            return np.repeat(np.divide(*sums), self.lengths)[:, None]

        positions = interpolate(self.bounds.T.astype(float), _POSITIONS).T.clip(0, len(self.track) - 1)
        pitch, voiced, level, *bands = interpolate(self.track, positions.ravel()).T.reshape(-1, *positions.shape)
        peak, frames = level.max(axis=1, keepdims=True), np.diff(self.bounds) * duration_scale + 2
        weight = voiced * np.exp(level - peak) + 1e-4
        pitch = pitch - utterance_mean(pitch, weight)
        inlier_weight = weight / (1 + (pitch / _OUTLYING) ** 4)
        pitch -= utterance_mean(pitch, inlier_weight)
        pitch *= np.where(np.abs(pitch) < _OUTLYING, pitch_scale, 1)
        spread = utterance_mean(np.abs(pitch), inlier_weight) + 0.04
        own = np.average(pitch, axis=1, weights=weight, keepdims=True)
        change = np.diff(pitch.ravel(), prepend=0).reshape(pitch.shape)
        change[starts, 0] = 0
        pause = np.append(self.bounds[1:, 0] - self.bounds[:-1, 2], 0).clip(0, _LONG_PAUSE) / _LONG_PAUSE
        pause[starts - 1] = 1
        length, even = frames.sum(axis=1, keepdims=True), np.ones_like(peak)
        per_point = [
            2 * np.tanh(2.5 * pitch), 1.5 * np.tanh((pitch - own) / spread), 1.5 * np.tanh(25 * change),
            voiced - 0.7, np.maximum(level - peak, -3) + 0.7,
            *(0.7 * (each - np.average(each, axis=1, weights=weight, keepdims=True)) for each in bands),
        ]  # fmt: skip
        per_syllable = [
            3 * np.tanh(own / spread / 2), 10 * spread - 1.4, 2 * (peak - utterance_mean(peak, even)),
            1.5 * np.log(frames / _USUAL_FRAMES), 2 * np.log(length / utterance_mean(length, even)), 1 / count,
            pause, np.roll(pause, 1), np.isin(self.sounds[:, 1], PITCHED_INITIALS),
        ]  # fmt: skip
        steps = [np.repeat(np.column_stack(per_syllable), STEPS, axis=0), np.tile(2 * np.eye(STEPS), (len(pitch), 1))]
        return np.hstack([*(each.reshape(-1, _POINTS) for each in per_point), *steps], dtype=np.float32)


def frame_features(frames: Frames, power: Floats) -> Floats:
    """Interpolated log F0, voicing, level, and three bands' shares of the power, which follow vocal effort.

    `frames` are a SpeechInput's, and some must be voiced. `power` is from `band_power`.
    """
    voiced = np.flatnonzero(frames.f0)
    pitch = np.interp(np.arange(len(frames)), voiced, np.log(frames.f0[voiced]))
    bands = np.add.reduceat(power, _BAND_EDGES, axis=1)[:, :-1] / (power.sum(axis=1, keepdims=True) + 1e-12)
    shares = np.repeat(np.log(bands + 1e-6) / 2, STEP, axis=0)[: len(frames)]
    others = uniform_filter1d(np.column_stack([frames.f0 > 0, frames.cepstrum[:, 0], shares]), 3, axis=0)
    return np.column_stack([pitch, others]).astype(np.float32)


@stored(network="network", log_prior="log_prior")
@dataclass(frozen=True)
class ToneNetwork:
    """An ensemble of three convolutional networks of 80,000 weights, trained independently so that errors differ."""

    network: Network  # the mean of the three's logits
    log_prior: Floats  # (TONES,)

    def log_likelihoods(self, spoken: ToneInput) -> Floats:
        """(syllables, TONES): the log likelihood of each tone in one utterance, up to a constant for each syllable.

        Tones are coarticulated, so the neighbours' expected tones serve as a prior. A syllable's own is never used.
        """
        (logits,) = self.network.run(features=spoken.features())
        pairs = logits.reshape(-1, STEPS, 2, TONES, TONES).mean(axis=1)
        priors = np.log(1 + (_NEIGHBOUR_ODDS - 1) * np.eye(TONES))[spoken.neighbours()]
        priors[0, 0] = priors[-1, 1] = 0
        marginals = logsumexp(pairs, axis=3)
        from_neighbours = (logsumexp(pairs + priors[:, :, None], axis=3) - marginals).sum(axis=1)
        return marginals.mean(axis=1) + from_neighbours - self.log_prior


@cache
def shipped_tone_network() -> ToneNetwork:
    """Built by training/recipes/tones.py."""
    return unpack(ToneNetwork, resource("voices", "shared", "tones.npz").read_bytes())
