"""The critics of a least-squares GAN, which learn to tell the vocoder's sound from recordings.

The period critics follow HiFi-GAN (Kong and others, 2020), and the spectrogram critics UnivNet (Jang and others, 2021).
They are trained from nothing beside the network, on the voice's own recordings.
"""

from collections.abc import Sequence
from itertools import pairwise

import torch
from torch import Tensor, nn
from torch.nn import functional
from torch.nn.utils.parametrizations import weight_norm

from tts_app.training.networks.spectrograms import Spectrogram

_CRITIC_WINDOWS = (128, 512, 1024)
_PERIODS = (2, 3, 5)
_PRE_EMPHASIS, _WAVEFORM_GAIN = 0.85, 20.0
_LEAK = 0.1

Features = list[Tensor]  # of one critic's layers; the last is its verdict


class _Convolutions(nn.Module):
    def __init__(self, layers: Sequence[nn.Conv2d]) -> None:
        super().__init__()
        self.layers = nn.ModuleList(map(weight_norm, layers))

    def forward(self, image: Tensor) -> Features:
        features, x = [], image[:, None].contiguous(memory_format=torch.channels_last)
        for layer in self.layers[:-1]:
            x = functional.leaky_relu(layer(x), _LEAK)
            features.append(x)
        return [*features, self.layers[-1](x)]


class SpectrogramCritic(nn.Module):
    def __init__(self, size: int, width: int) -> None:
        super().__init__()
        self.spectrogram = Spectrogram(size)
        strided = [nn.Conv2d(a, width, (3, 5), (t, 2), (1, 2)) for a, t in ((1, 1), (width, 2), (width, 1), (width, 2))]
        self.convolutions = _Convolutions([*strided, nn.Conv2d(width, width, 3, 1, 1), nn.Conv2d(width, 1, 3, 1, 1)])

    def forward(self, sound: Tensor) -> Features:
        return self.convolutions(self.spectrogram(sound).log() / 4 + 2)


class PeriodCritic(nn.Module):
    """Sees every `period`th sample as a column."""

    def __init__(self, period: int, width: int) -> None:
        super().__init__()
        self.period, widths = period, (1, width, 2 * width, 4 * width, 8 * width)
        strided = [nn.Conv2d(a, b, (5, 1), (3, 1), (2, 0)) for a, b in pairwise(widths)]
        last = [nn.Conv2d(widths[-1], each, (3, 1), 1, (1, 0)) for each in (widths[-1], 1)]
        self.convolutions = _Convolutions([*strided, *last])

    def forward(self, sound: Tensor) -> Features:
        emphasised = _WAVEFORM_GAIN * (sound[:, 1:] - _PRE_EMPHASIS * sound[:, :-1])
        return self.convolutions(emphasised.unfold(1, self.period, self.period))


class Critics(nn.Module):
    def __init__(self, width: int) -> None:
        super().__init__()
        spectral = [SpectrogramCritic(size, width) for size in _CRITIC_WINDOWS]
        self.critics = nn.ModuleList([*spectral, *(PeriodCritic(period, width) for period in _PERIODS)])

    def forward(self, generated: Tensor, recorded: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        """The critics' loss, and the generator's adversarial and feature-matching losses. The first rows of
        `generated` are versions of `recorded`."""
        losses = []
        for critic in self.critics:
            (*fake, on_fake), (*real, on_real) = critic(generated), critic(recorded)
            matching = torch.stack(
                [functional.l1_loss(a[: len(b)], b.detach()) for a, b in zip(fake, real, strict=True)]
            )
            own = (on_real - 1).square().mean() + on_fake.square().mean()
            losses.append(torch.stack([own, (on_fake - 1).square().mean(), matching.sum()]))
        own, adversarial, matching = torch.stack(losses).mean(dim=0)
        return own, adversarial, matching
