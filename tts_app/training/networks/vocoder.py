"""The vocoder's arithmetic in PyTorch, so that gradients pass through it. Its tables are those of `tts_app.vocoder`."""

from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn import functional

from tts_app.core.frames import HOP, KNOTS, WARP
from tts_app.vocoder import LEAD, NETWORK_RINGING, NOISE_MARGIN, noise_source, pulse_source


class Pulses(NamedTuple):
    """(batch, pulses), padded at the end of each row."""

    marks: Tensor  # in samples from the first frame
    pitches: Tensor  # `source_pitches`
    present: Tensor


class DifferentiableVocoder(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        pulses, noise = pulse_source(NETWORK_RINGING, WARP), noise_source(WARP)
        self.to_log_amplitude, self.to_phase, self.amplitude, self.phase, self.deviates, self.taper = (
            nn.Buffer(torch.tensor(each)) for each in pulses
        )
        self.to_noise, self.noise, self.noise_taper = (nn.Buffer(torch.tensor(each)) for each in noise)

    def forward(self, cepstrum: Tensor, excitation: Tensor, voiced: Tensor, pulses: Pulses, start: Tensor) -> Tensor:
        """(batch, frames, size) to (batch, samples). `start` (batch, 1) is each row's place in the tables of noise."""
        frames = cepstrum.shape[1]
        rows = (start + torch.arange(max(frames, pulses.marks.shape[1]))) % len(self.noise)
        shares, filters = excitation.tensor_split([len(KNOTS)], dim=-1)
        noise = self._noise(torch.cat([cepstrum, shares * voiced[..., None]], dim=-1), rows[:, :frames])
        periodic = self._pulses(torch.cat([cepstrum, filters], dim=-1), voiced, pulses, rows)
        return periodic[:, : frames * HOP] + noise[:, : frames * HOP]

    def _pulses(self, filters: Tensor, voiced: Tensor, pulses: Pulses, rows: Tensor) -> Tensor:
        marks, last = pulses.marks * pulses.present, filters.shape[1] - 1
        onsets = marks.long().clamp(max=(last + 1) * HOP - 1)
        frame = onsets // HOP
        before, after = (filters.take_along_dim(at[..., None], dim=1) for at in (frame, (frame + 1).clamp(max=last)))
        filters = before.lerp(after, (marks / HOP - frame)[..., None])
        cepstrum, shares, phases, jitter = filters.tensor_split([-3 * len(KNOTS), -2 * len(KNOTS), -len(KNOTS)], dim=-1)
        phases = phases + jitter * self.deviates[rows[:, : marks.shape[1]]]
        amplitude = _product(torch.cat([cepstrum, shares], dim=-1), self.to_log_amplitude).exp()
        amplitude = amplitude * self.amplitude[pulses.pitches]
        amplitude = amplitude * (pulses.present & voiced.take_along_dim(frame, dim=1))[..., None]
        phase = _product(torch.cat([(LEAD + marks - onsets)[..., None], cepstrum, phases], dim=-1), self.to_phase)
        phase = phase + self.phase[pulses.pitches]
        responses = torch.fft.irfft(torch.complex(amplitude * phase.cos(), amplitude * phase.sin())) * self.taper
        places = onsets[..., None] + torch.arange(NETWORK_RINGING)
        sound = responses.new_zeros(len(marks), (last + 1) * HOP + NETWORK_RINGING)
        return sound.scatter_add(1, places.flatten(1), responses.flatten(1))

    def _noise(self, filters: Tensor, rows: Tensor) -> Tensor:
        responses = torch.fft.irfft(self.noise[rows] * _product(filters, self.to_noise).exp()) * self.noise_taper
        first, second = (half.flatten(1) for half in responses.chunk(2, dim=-1))
        lead = LEAD - NOISE_MARGIN
        return functional.pad(first, (lead, HOP)) + functional.pad(second, (lead + HOP, 0))


def _product(a: Tensor, b: Tensor) -> Tensor:
    """In double precision, because training lets products of single precision be rounded to 16 bits."""
    return (a.double() @ b.double()).float()
