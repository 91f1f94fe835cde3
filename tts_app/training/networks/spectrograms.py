"""Spectrograms in PyTorch, and the multi-resolution mel loss."""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from tts_app.core.frames import WARP
from tts_app.numerics.cepstrum import warped

_MEL_RESOLUTIONS = ((256, 32), (512, 64), (1024, 128))  # samples in a window, and bands
_FLOOR = 1e-4  # an amplitude about 60 dB under speech; the losses ignore what lies below


class Spectrogram(nn.Module):
    """(..., samples) to power (..., frames, bins), scaled so that white noise of unit power gives 1."""

    def __init__(self, size: int) -> None:
        super().__init__()
        window = torch.hann_window(size)
        self.window = nn.Buffer(window / window.norm())

    def forward(self, sound: Tensor) -> Tensor:
        size = len(self.window)
        spectra = torch.fft.rfft(sound.unfold(-1, size, size // 4) * self.window)
        return spectra.real.square() + spectra.imag.square() + _FLOOR**2


class LogMel(nn.Module):
    def __init__(self, size: int, bands: int) -> None:
        super().__init__()
        self.spectrogram = Spectrogram(size)
        position = warped(np.linspace(0, np.pi, size // 2 + 1), WARP) * (bands - 1) / np.pi
        triangles = np.maximum(1 - np.abs(position[:, None] - np.arange(bands)), 0)
        self.bands = nn.Buffer(torch.tensor(triangles / triangles.sum(axis=0), dtype=torch.float32))

    def forward(self, sound: Tensor) -> Tensor:
        return (self.spectrogram(sound) @ self.bands).log() / 2


class MelDistance(nn.Module):
    """The mean absolute difference of log amplitude, averaged over three resolutions."""

    def __init__(self) -> None:
        super().__init__()
        self.resolutions = nn.ModuleList(LogMel(*each) for each in _MEL_RESOLUTIONS)

    def forward(self, a: Tensor, b: Tensor) -> Tensor:
        return torch.stack([functional.l1_loss(mel(a), mel(b)) for mel in self.resolutions]).mean()
