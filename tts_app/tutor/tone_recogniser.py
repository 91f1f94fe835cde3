"""Tells a syllable's tone from its pitch, loudness, brightness and length, and those of its neighbours.

It is not told what the syllables are, so it cannot guess a tone from the word. Pitch is relative to the utterance's
own, so low and high voices are alike to it.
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
from tts_app.numerics.networks import ConvolutionStack
from tts_app.numerics.rows import interpolate, product

STEPS = 5  # for each syllable: one for its initial, and the rest for its final
OUTPUTS = 2 * TONES * TONES  # its tone paired with the one before, and with the one after
_POINTS = 3  # in a step
_PLACES = np.interp(np.arange(STEPS * _POINTS) + 0.5, [0, _POINTS, STEPS * _POINTS], [0, 1, 2])
_BAND_EDGES = (0, 7, 18, 34)  # among the recogniser's; they end at about 0.4, 1.2 and 3.5 kHz
_OUTLYING = 0.4  # in log F0 from the utterance's; further lie creak and octave errors
_USUAL_FRAMES = (14, 32)  # of an initial and of a final
_LONG_PAUSE = 40  # frames
_TRUST = 10.0  # how much likelier a neighbour is taken to have the tone that the text asks for than any other


@dataclass(frozen=True)
class ToneInput:
    """Utterances laid end to end, a row for each syllable."""

    track: Floats  # (frames, 6) from `track_of`
    bounds: Floats  # (syllables, 3) in those frames
    sounds: Ints  # (syllables, the fields of Sound)
    lengths: Ints  # (utterances,)

    def neighbours(self) -> Ints:
        """(syllables, 2): the tones before and after each. At an edge, its own stands in."""
        tones, starts = self.sounds[:, -1], np.cumsum(self.lengths) - self.lengths
        found = np.column_stack([np.roll(tones, 1), np.roll(tones, -1)])
        found[starts, 0], found[starts - 1, 1] = tones[starts], tones[starts - 1]
        return found

    def features(self, widening: Floats | float = 1.0, slowing: Floats | float = 1.0) -> Floats:
        """(syllables * STEPS, inputs), each scaled to about 1. Training varies the range of pitch, and the pace."""
        starts, count = np.cumsum(self.lengths) - self.lengths, np.repeat(self.lengths, self.lengths)[:, None]

        def over_utterance(values: Floats, weights: Floats) -> Floats:
            sums = (np.add.reduceat(each.sum(axis=1), starts) for each in (values * weights, weights))
            return np.repeat(np.divide(*sums), self.lengths)[:, None]

        positions = interpolate(self.bounds.T.astype(float), _PLACES).T.clip(0, len(self.track) - 1)
        pitch, voiced, level, *bands = interpolate(self.track, positions.ravel()).T.reshape(-1, *positions.shape)
        peak, frames = level.max(axis=1, keepdims=True), np.diff(self.bounds) * slowing + 2
        weight = voiced * np.exp(level - peak) + 1e-4
        pitch = pitch - over_utterance(pitch, weight)
        trusted = weight / (1 + (pitch / _OUTLYING) ** 4)
        pitch -= over_utterance(pitch, trusted)
        pitch *= np.where(np.abs(pitch) < _OUTLYING, widening, 1)
        spread = over_utterance(np.abs(pitch), trusted) + 0.04
        own = np.average(pitch, axis=1, weights=weight, keepdims=True)
        change = np.diff(pitch.ravel(), prepend=0).reshape(pitch.shape)
        change[starts, 0] = 0
        pause = np.append(self.bounds[1:, 0] - self.bounds[:-1, 2], 0).clip(0, _LONG_PAUSE) / _LONG_PAUSE
        pause[starts - 1] = 1
        length, even = frames.sum(axis=1, keepdims=True), np.ones_like(peak)
        points = [
            2 * np.tanh(2.5 * pitch), 1.5 * np.tanh((pitch - own) / spread), 1.5 * np.tanh(25 * change),
            voiced - 0.7, np.maximum(level - peak, -3) + 0.7,
            *(0.7 * (each - np.average(each, axis=1, weights=weight, keepdims=True)) for each in bands),
        ]  # fmt: skip
        whole = [
            3 * np.tanh(own / spread / 2), 10 * spread - 1.4, 2 * (peak - over_utterance(peak, even)),
            1.5 * np.log(frames / _USUAL_FRAMES), 2 * np.log(length / over_utterance(length, even)), 1 / count,
            pause, np.roll(pause, 1), np.isin(self.sounds[:, 1], PITCHED_INITIALS),
        ]  # fmt: skip
        steps = [np.repeat(np.column_stack(whole), STEPS, axis=0), np.tile(2 * np.eye(STEPS), (len(pitch), 1))]
        return np.hstack([*(each.reshape(-1, _POINTS) for each in points), *steps], dtype=np.float32)


def frame_features(frames: Frames, power: Floats) -> Floats:
    """Log F0 with its gaps bridged, voicing, level, and the share of three bands, which follows the voice's effort.

    From `Heard.frames`, of which some must have a pitch, and `band_power`.
    """
    voiced = np.flatnonzero(frames.f0)
    pitch = np.interp(np.arange(len(frames)), voiced, np.log(frames.f0[voiced]))
    bands = np.add.reduceat(power, _BAND_EDGES, axis=1)[:, :-1] / (power.sum(axis=1, keepdims=True) + 1e-12)
    shares = np.repeat(np.log(bands + 1e-6) / 2, STEP, axis=0)[: len(frames)]
    others = uniform_filter1d(np.column_stack([frames.f0 > 0, frames.cepstrum[:, 0], shares]), 3, axis=0)
    return np.column_stack([pitch, others]).astype(np.float32)


@stored(entries="entries", networks="networks", log_prior="log_prior")
@dataclass(frozen=True)
class ToneNetwork:
    """The mean of a few small networks, trained apart, which err in different ways."""

    entries: tuple[Floats, ...]  # each (inputs, width)
    networks: tuple[ConvolutionStack, ...]
    log_prior: Floats  # (TONES,)

    def log_likelihoods(self, spoken: ToneInput) -> Floats:
        """(syllables, TONES): the log likelihood of each tone in one utterance, up to a constant for each syllable.

        A tone is bent by its neighbours, so it helps to know what they should be. Its own is never looked at.
        """
        features = spoken.features()
        found = [
            each.predict(product(features, entry)) for entry, each in zip(self.entries, self.networks, strict=True)
        ]
        pairs = np.mean(found, axis=0).reshape(-1, STEPS, 2, TONES, TONES).mean(axis=1)
        hints = np.log(1 + (_TRUST - 1) * np.eye(TONES))[spoken.neighbours()]
        hints[0, 0] = hints[-1, 1] = 0
        alone = logsumexp(pairs, axis=3)
        return alone.mean(axis=1) + (logsumexp(pairs + hints[:, :, None], axis=3) - alone).sum(axis=1) - self.log_prior


@cache
def shipped_tone_network() -> ToneNetwork:
    """`scripts/tutor/tones.py` makes it."""
    return unpack(ToneNetwork, resource("voices", "shared", "tones.npz").read_bytes())
