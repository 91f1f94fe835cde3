"""The acoustic network: from the HMMs' states to the vocoder's filters. `acoustic/network.py` runs it."""

from typing import NamedTuple

import numpy as np
import torch
from numpy.typing import ArrayLike
from torch import Tensor, nn
from torch.nn import functional

from tts_app.acoustic.features import DISTINCT_STATES, ENDING_STATES, FEATURE_VALUES, SYLLABLE_STATES
from tts_app.acoustic.network import FRAMES_PER_STEP
from tts_app.core.arrays import Floats
from tts_app.core.frames import CEPSTRUM_SIZE, KNOTS
from tts_app.training.networks.layers import ResidualBlocks, ScaledLinear

# The width and the dilations of each part.
_ENCODER = 192, (1, 3)  # a step is a state
_COARSE = 192, (1, 2, 4)  # a step is FRAMES_PER_STEP frames
_FINE = 128, (1,)  # a step is _FINE_FRAMES
_FINE_FRAMES = 2
_FRAME_WIDTH = 64  # of what the decoders are told of each frame
_DROPOUT = 0.1  # in the encoder
_INPUT_LIMIT = 4.0  # standard deviations; very slow or high speech must not take the network far from its training data
_EDGE_FRAMES = (4.0, 16.0)  # the time scales on which it is told how near a state's or a phone's ends are
_NOISE_SIZE, _NOISE_FRAMES = 2, 1019
_LOG_F0 = 4  # its column of the timing
_TIMING_SIZE = 6 + 4 * len(_EDGE_FRAMES) + _NOISE_SIZE
_OUTPUT_SIZES = [CEPSTRUM_SIZE, 1, *[len(KNOTS)] * 3]  # the cepstrum, voicing, noise, phase and jitter
_OTHER_SCALES = (3, 2, 1, 1)  # of the outputs after the cepstrum
# Variance scaling of voiced frames, in all but the level and the tilt. A prediction is an average, and WORLD's
# envelopes are smoothed too, so their formants are too damped. That makes each pulse die away too soon, which sounds
# buzzy. Noise has no pulses, and needs none.
_SHARPENING = 0.2
# The untrained excitation: the log odds of noise at some frequencies, and those of 2 radians of jitter.
_NOISE_ODDS = ((0, 3000, 6000, 12000), (-8.0, -2.5, -0.5, 1.5))
_JITTER_ODDS = -2.5
# The most noise (as a share of the power) and jitter (in radians) that a voiced frame may have, at some frequencies.
# Without limits, the critics reward a held vowel for turning into a whisper, which loses its tone.
_MAX_NOISE = ((0, 750, 1500, 3000, 4500), (0.003, 0.01, 0.04, 0.3, 1.0))
_MAX_JITTER = ((0, 750, 1500, 3000, 4500), (0.03, 0.1, 0.2, 0.6, 2.0))
_PITCH_LEVEL_LIMIT = 0.1  # in log F0. It is shown no phrase further from its speaker's mean, or low ones would creak
_MIN_NOISE_SHARE, _MIN_PULSE_SHARE = 1e-6, 1e-3  # of the power


class Filters(NamedTuple):
    """What the network gives for each frame: (..., frames, size)."""

    cepstrum: Tensor
    voicing: Tensor  # a probability
    excitation: Tensor  # `Frames.excitation`, flattened


class Standardization(nn.Module):
    def __init__(self, sample: Floats) -> None:
        super().__init__()
        self.mean = nn.Buffer(torch.tensor(sample.mean(axis=0, dtype=float), dtype=torch.float32))
        self.spread = nn.Buffer(torch.tensor(sample.std(axis=0, dtype=float) + 1e-3, dtype=torch.float32))

    def forward(self, x: Tensor) -> Tensor:
        return ((x - self.mean) * (1 / self.spread)).clamp(-_INPUT_LIMIT, _INPUT_LIMIT)


class AcousticNetwork(nn.Module):
    """An encoder over the states, which sees no durations, and then decoders with steps of 20 ms and of 10 ms.

    The arguments are samples of its inputs and of its target, for their means and spreads. Corpus 0 is the voice's.
    """

    def __init__(self, means: Floats, timing: Floats, cepstrum: Floats, corpora: int = 1) -> None:
        super().__init__()
        self.means, self.timing, self.cepstrum = map(Standardization, (means, timing, cepstrum))
        self.encoder = ResidualBlocks(*_ENCODER, _DROPOUT)
        self.coarse, self.fine = ResidualBlocks(*_COARSE), ResidualBlocks(*_FINE)
        width = self.encoder.width
        self.state_entry = nn.Linear(means.shape[1], width)
        self.contexts = nn.Embedding(int(FEATURE_VALUES.sum()), width)
        self.context_offsets = nn.Buffer(torch.tensor(np.cumsum(FEATURE_VALUES) - FEATURE_VALUES))
        self.positions, self.corpora = nn.Embedding(SYLLABLE_STATES, width), nn.Embedding(corpora, width)
        self.state_to_coarse, self.state_to_frame = nn.Linear(width, self.coarse.width), nn.Linear(width, _FRAME_WIDTH)
        self.timing_entry = nn.Linear(_TIMING_SIZE, _FRAME_WIDTH)
        self.noise = nn.Buffer(torch.randn(_NOISE_FRAMES, _NOISE_SIZE))  # so that its output can vary by chance
        self.coarse_entry = nn.Linear(FRAMES_PER_STEP * _FRAME_WIDTH, self.coarse.width)
        self.upsample = nn.Linear(self.coarse.width, FRAMES_PER_STEP // _FINE_FRAMES * self.fine.width)
        self.fine_entry = nn.Linear(_FINE_FRAMES * _FRAME_WIDTH, self.fine.width)
        self.norm = nn.LayerNorm(self.fine.width)
        self.output = ScaledLinear(self.fine.width, _FINE_FRAMES * sum(_OUTPUT_SIZES))
        noise_odds, max_noise, max_jitter = (np.interp(KNOTS, *each) for each in (_NOISE_ODDS, _MAX_NOISE, _MAX_JITTER))
        self.max_noise, self.max_jitter = _constant(max_noise), _constant(max_jitter)
        self.other_scales = _constant(np.repeat(_OTHER_SCALES, _OUTPUT_SIZES[1:]))
        self.other_shifts = _constant(np.r_[0, noise_odds, np.repeat([0, _JITTER_ODDS], len(KNOTS))])
        self.sharpening = _constant(_SHARPENING * (np.arange(CEPSTRUM_SIZE) > 1))
        self.is_ending = nn.Buffer((torch.arange(-SYLLABLE_STATES, 0) >= -ENDING_STATES).long(), persistent=False)
        for layer in (self.contexts, self.positions, self.corpora):
            nn.init.normal_(layer.weight, std=0.1)
        nn.init.zeros_(self.output.weight)
        nn.init.zeros_(self.output.bias)

    def forward(self, means: Tensor, contexts: Tensor, state: Tensor, timing: Tensor) -> Filters:
        """One phrase in the voice itself, as `acoustic/network.py` describes it."""
        distinct = self._embedded(contexts[DISTINCT_STATES]).reshape(-1, 2, self.encoder.width)
        context = distinct.index_select(1, self.is_ending) + (self.positions.weight + self.corpora.weight[0])
        level = timing[:, _LOG_F0].mean() - self.timing.mean[_LOG_F0]
        excess = level - level.clamp(-_PITCH_LEVEL_LIMIT, _PITCH_LEVEL_LIMIT)
        timing = timing - excess * (torch.arange(timing.shape[1]) == _LOG_F0)
        noise = functional.embedding(torch.arange(state.shape[0]) % _NOISE_FRAMES, self.noise)
        cepstrum, voicing, excitation = self._decode(self._encode(means, context.flatten(0, 1)), state, timing, noise)
        return Filters(cepstrum + (cepstrum - self.cepstrum.mean) * self.sharpening * voicing, voicing, excitation)

    def on_batch(
        self, means: Tensor, contexts: Tensor, corpus: Tensor, is_state: Tensor, state: Tensor, timing: Tensor
    ) -> Filters:
        """Rows of several phrases each, which begin with a syllable's first state. Between the phrases, `is_state`
        (batch, states) is false. The cepstra are not sharpened."""
        position = torch.arange(means.shape[-2]) % SYLLABLE_STATES
        context = self._embedded(contexts) + self.positions(position) + self.corpora(corpus)
        states = self._encode(means, context, is_state[..., None])
        state = state + states.shape[1] * torch.arange(len(state))[:, None]
        noise = torch.randn_like(timing[..., :_NOISE_SIZE])
        return self._decode(states.flatten(0, 1), state, timing, noise, is_state.flatten()[state][..., None])

    def _embedded(self, contexts: Tensor) -> Tensor:
        return self.contexts(contexts + self.context_offsets).sum(dim=-2)

    def _encode(self, means: Tensor, context: Tensor, present: Tensor | None = None) -> Tensor:
        return self.encoder(self.state_entry(self.means(means)) + context, present)

    def _decode(
        self, states: Tensor, state: Tensor, timing: Tensor, noise: Tensor, present: Tensor | None = None
    ) -> Filters:
        """`state` gives each frame's row of `states`."""
        remaining, length = timing[..., 0:4:2], timing[..., 1:4:2].exp()
        to_edges = torch.cat([remaining * length, (1 - remaining) * length], dim=-1)
        nearness = [2 * (to_edges * (-1 / each)).exp() for each in _EDGE_FRAMES]
        timing = self.timing_entry(torch.cat([self.timing(timing), *nearness, noise], dim=-1))
        frames = functional.embedding(state, self.state_to_frame(states)) + timing

        x = functional.embedding(state[..., FRAMES_PER_STEP // 2 :: FRAMES_PER_STEP], self.state_to_coarse(states))
        x = x + self.coarse_entry(_regrouped(frames, FRAMES_PER_STEP * _FRAME_WIDTH))
        x = self.coarse(x, None if present is None else present[:, ::FRAMES_PER_STEP])
        x = _regrouped(self.upsample(x), self.fine.width)
        x = x + self.fine_entry(_regrouped(frames, _FINE_FRAMES * _FRAME_WIDTH))
        x = self.fine(x, None if present is None else present[:, ::_FINE_FRAMES])

        scale = torch.cat([self.cepstrum.spread, self.other_scales] * _FINE_FRAMES)
        shift = torch.cat([self.cepstrum.mean, self.other_shifts] * _FINE_FRAMES)
        y = _regrouped(self.output(self.norm(x), scale, shift), sum(_OUTPUT_SIZES))
        cepstrum, voicing, odds, phase, jitter = torch.split(y, _OUTPUT_SIZES, dim=-1)
        share = odds.sigmoid().minimum(self.max_noise)
        shares = [0.5 * each.log() for each in (share + _MIN_NOISE_SHARE, 1 + _MIN_PULSE_SHARE - share)]
        jitter = (2 * jitter.sigmoid()).minimum(self.max_jitter)
        return Filters(cepstrum, voicing.sigmoid(), torch.cat([*shares, phase, jitter], dim=-1))


def _constant(values: ArrayLike) -> Tensor:
    """A buffer that is not stored with the weights."""
    return nn.Buffer(torch.tensor(np.asarray(values, np.float32)), persistent=False)


def _regrouped(steps: Tensor, size: int) -> Tensor:
    """Joins or splits the steps, so that each has `size` values."""
    return steps.reshape(*steps.shape[:-2], -1, size)
