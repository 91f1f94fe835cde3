"""One step of training the acoustic network through the vocoder.

The network always learns the recordings' cepstra and voicing. That keeps its filters smooth across the harmonics, so
that they serve at any pitch. From the second stage, the vocoder speaks them at the recordings' own pitch marks, and the
mel spectrograms are compared. In the third, critics join, because a distance alone rewards an average, which is buzzy.
Slowed phrases have no waveform to be compared with, but the critics judge them too.
"""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass
from enum import IntEnum
from io import BytesIO

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from tts_app.acoustic.features import SYLLABLE_STATES
from tts_app.acoustic.network import FRAMES_PER_STEP
from tts_app.core.arrays import Floats
from tts_app.core.frames import CEPSTRUM_SIZE, HOP, KNOTS, SAMPLE_RATE, WARP
from tts_app.numerics.cepstrum import warped
from tts_app.training.networks.acoustic import AcousticNetwork, Filters
from tts_app.training.networks.critics import Critics
from tts_app.training.networks.fitting import Muon, split_for_muon
from tts_app.training.networks.spectrograms import MelDistance
from tts_app.training.networks.vocoder import DifferentiableVocoder, Pulses
from tts_app.vocoder import NETWORK_RINGING

_ROW_FRAMES = 320
_VOCODED_FRAMES = 128  # the middle of a row
_SILENT_GAIN = -20.0  # log amplitude, between phrases

_LOSS_WEIGHTS = {
    "cepstrum": 0.5, "voicing": 0.2, "mel": 1.0, "ripple": 0.01, "flutter": 1.0, "adversarial": 0.15, "matching": 0.3,
}  # fmt: skip
_PITCH_KNOTS = slice(KNOTS.index(250), KNOTS.index(1500) + 1)  # where the harmonics that carry pitch lie
_PITCH_ANGLES = warped(np.array(KNOTS[_PITCH_KNOTS]) * (2 * np.pi / SAMPLE_RATE), WARP)
_TO_PITCH_KNOTS = np.cos(np.outer(np.arange(CEPSTRUM_SIZE), _PITCH_ANGLES))  # from a cepstrum to log amplitude
_FREE_RIPPLE = 0.2  # in the second difference of log amplitude
_FREE_PHASE_CHANGE = 0.2  # radians a frame, which moves a harmonic by 6 Hz
_FIRST_RATE, _LATER_RATE = 3e-3, 1e-3  # of learning: at the start, and from the second stage
_WARM_UP_STEPS = 100
_LARGEST_GRADIENT = 1.0
_AVERAGED_SHARE = 0.25  # of the steps with critics: the time constant of the weights' moving average


class Stage(IntEnum):
    FRAMES = 0
    MEL = 1
    CRITICS = 2


@dataclass(frozen=True)
class Schedule:
    """The steps of each Stage, and the size of a step. The critics cost most of one."""

    frames: int = 4000
    mel: int = 200
    critics: int = 2300
    rows: tuple[int, int, int] = (5, 2, 1)  # of a batch: the voice's recordings, those slowed, and other corpora
    vocoded_rows: int = 6  # the first ones
    critic_frames: int = 64  # what the critics hear of each
    critic_width: int = 16

    @property
    def total(self) -> int:
        return self.frames + self.mel + self.critics

    def at(self, step: int) -> tuple[Stage, float, float]:
        """A step's stage, the network's learning rate, and the critics'."""
        second, third = self.frames, self.frames + self.mel
        steps, rates = [0, second, (third + self.total) / 2, self.total], [_FIRST_RATE, _LATER_RATE, _LATER_RATE, 0]
        rate = float(np.interp(step, steps, rates)) * min((step + 1) / _WARM_UP_STEPS, 1)
        critic_rate = _LATER_RATE * min((step - third + 1) / _WARM_UP_STEPS, 1)
        return Stage((step >= second) + (step >= third)), rate, critic_rate


class AcousticTrainer:
    def __init__(
        self, arrays: Mapping[str, np.ndarray], means: Floats, borders: Sequence[int], schedule: Schedule
    ) -> None:
        """`arrays` are from `join_phrases`, and `borders` are the frames that bound the three kinds of phrase."""
        spoken = np.flatnonzero(arrays["is_frame"][: borders[2]])[::7]
        samples = means[arrays["leaves"][arrays["state"][spoken]]], arrays["timing"][spoken], arrays["cepstrum"][spoken]
        self.network = AcousticNetwork(*samples, int(arrays["corpus"].max()) + 1)
        self.average = deepcopy(self.network)  # the one to speak with: the weights circle as the critics chase them
        self._schedule, self._critics = schedule, Critics(schedule.critic_width)
        self._vocoder, self._mel = DifferentiableVocoder(), MelDistance()
        self._data = {name: torch.from_numpy(each) for name, each in {**arrays, "means": means}.items()}
        kinds = np.repeat(np.arange(3), schedule.rows) % (3 if borders[3] > borders[2] else 2)
        self._lowest, self._highest = (torch.tensor(np.array(borders)[each]) for each in (kinds, kinds + 1))

        blocks = nn.ModuleList([self.network.encoder, self.network.coarse, self.network.fine])
        hidden, others = split_for_muon(self.network, blocks)
        self._optimizers = [Muon(hidden, {"lr": 0.0}), _adam(others), _adam(list(self._critics.parameters()))]

    def step(self, number: int) -> dict[str, float]:
        """Updates the weights from one random batch, and returns the losses."""
        stage, rate, critic_rate = self._schedule.at(number)
        room = self._highest - self._lowest - _ROW_FRAMES
        first = self._lowest + (torch.rand(len(room), dtype=torch.float64) * room).long()
        frames = (first - first % FRAMES_PER_STEP)[:, None] + torch.arange(_ROW_FRAMES)
        filters = self.filters(frames)
        losses = self.frame_losses(filters, frames)
        if stage > Stage.FRAMES:
            ripple = _ripple(torch.cat([4 * filters.cepstrum, filters.excitation], dim=-1)).mean()
            losses |= {"ripple": ripple, "flutter": flutter(filters)}
            losses |= self._sound_losses(filters, frames, stage == Stage.CRITICS)
        loss = torch.stack([_LOSS_WEIGHTS[name] * each for name, each in losses.items()]).sum()
        torch.autograd.backward(loss, inputs=list(self.network.parameters()))
        nn.utils.clip_grad_norm_(self.network.parameters(), _LARGEST_GRADIENT)
        for optimizer, each in zip(self._optimizers, (rate, rate, critic_rate), strict=True):
            optimizer.param_groups[0]["lr"] = each
            optimizer.step()
            optimizer.zero_grad()
        memory = _AVERAGED_SHARE * self._schedule.critics if stage == Stage.CRITICS else 0
        for mean, weight in zip(self.average.parameters(), self.network.parameters(), strict=True):
            mean.detach().lerp_(weight.detach(), 1 / (1 + memory))
        return {name: each.item() for name, each in losses.items()}

    def snapshot(self) -> bytes:
        file = BytesIO()
        torch.save([each.state_dict() for each in self._stateful], file)
        return file.getvalue()

    def restore(self, snapshot: bytes) -> None:
        for each, state in zip(self._stateful, torch.load(BytesIO(snapshot)), strict=True):
            each.load_state_dict(state)

    @property
    def _stateful(self) -> list[nn.Module | torch.optim.Optimizer]:
        return [self.network, self.average, self._critics, *self._optimizers]

    def filters(self, frames: Tensor) -> Filters:
        """The network's output for rows of consecutive frames."""
        data = self._data
        state = data["state"][frames]
        first = state[:, :1] - state[:, :1] % SYLLABLE_STATES
        states = (first + torch.arange(int((state - first).max()) + SYLLABLE_STATES)).clamp(max=len(data["leaves"]) - 1)
        leaves, contexts, corpus, is_state = (data[key][states] for key in ("leaves", "contexts", "corpus", "is_state"))
        timing = data["timing"][frames]
        return self.network.on_batch(data["means"][leaves], contexts, corpus.long(), is_state, state - first, timing)

    def frame_losses(self, filters: Filters, frames: Tensor) -> dict[str, Tensor]:
        is_frame, cepstrum, voiced = (self._data[key][frames] for key in ("is_frame", "cepstrum", "voiced"))
        error = (filters.cepstrum - cepstrum)[is_frame].square()
        return {
            "cepstrum": ((error.sum(dim=-1) + error[..., 0]) / 2 + 1e-6).sqrt().mean(),  # RMS error of log amplitude
            "voicing": functional.binary_cross_entropy(filters.voicing[is_frame, 0], voiced[is_frame].float()),
        }

    def _sound_losses(self, filters: Filters, frames: Tensor, with_critics: bool) -> dict[str, Tensor]:
        middle = slice((_ROW_FRAMES - _VOCODED_FRAMES) // 2, (_ROW_FRAMES + _VOCODED_FRAMES) // 2)
        rows = slice(self._schedule.vocoded_rows)
        filters, frames = Filters(*(each[rows, middle] for each in filters)), frames[rows, middle]
        settled = torch.arange(NETWORK_RINGING, _VOCODED_FRAMES * HOP)  # the start lacks earlier pulses' ringing
        sound = self._sound(filters, frames)[:, NETWORK_RINGING:]
        recorded = self._data["samples"][frames[: self._schedule.rows[0], :1] * HOP + settled].float()
        losses = {"mel": self._mel(sound[: len(recorded)], recorded)}
        if with_critics:
            heard = (each[:, -self._schedule.critic_frames * HOP :] for each in (sound, recorded))
            critics, losses["adversarial"], losses["matching"] = self._critics(*heard)
            torch.autograd.backward(critics, inputs=list(self._critics.parameters()), retain_graph=True)
        return losses

    def _sound(self, filters: Filters, frames: Tensor) -> Tensor:
        """What the vocoder makes of the filters, with the recordings' pitch marks and loudness."""
        data = self._data
        is_frame = data["is_frame"][frames]
        gain = data["gain"][frames].where(is_frame, _SILENT_GAIN)
        cepstrum = filters.cepstrum + functional.pad(gain[..., None], (0, CEPSTRUM_SIZE - 1))
        voiced = (filters.voicing[..., 0] > data["threshold"][frames]) & is_frame
        start = frames[:, :1] * HOP
        first, end = (
            torch.searchsorted(data["marks"], each.double()) for each in (start, start + frames.shape[1] * HOP)
        )
        rows = first + torch.arange(max(int((end - first).max()), 1))
        present, rows = rows < end, rows.clamp(max=len(data["marks"]) - 1)
        pulses = Pulses((data["marks"][rows] - start).float(), data["pitches"][rows], present)
        return self._vocoder(cepstrum, filters.excitation, voiced, pulses, frames[:, :1])


def _ripple(tracks: Tensor, weights: Tensor | float = 1.0) -> Tensor:
    """The size of any pattern that repeats at each of the network's steps. Left alone it grows, and would hum."""
    bends = tracks.diff(n=2, dim=1) * weights
    return bends.unfold(1, FRAMES_PER_STEP, FRAMES_PER_STEP).unfold(1, 4, 4).mean(dim=-1).abs()


def flutter(filters: Filters) -> Tensor:
    """How far the low harmonics of voiced frames change too fast: in phase, or by a ripple in level. Left alone, the
    network imitates creak and a room's reverberation so, and the pitch is lost."""
    voicing = filters.voicing.detach()
    phases = torch.unflatten(filters.excitation, -1, (4, len(KNOTS)))[..., 2, _PITCH_KNOTS]
    levels = filters.cepstrum @ torch.tensor(_TO_PITCH_KNOTS, dtype=torch.float32)
    in_phase = (phases.diff(dim=1).abs() - _FREE_PHASE_CHANGE).relu() * voicing[:, 1:]
    return in_phase.mean() + (_ripple(levels, voicing[:, 1:-1]) - _FREE_RIPPLE).relu().mean()


def _adam(parameters: Sequence[Tensor]) -> torch.optim.Optimizer:
    return torch.optim.AdamW(parameters, 0.0, (0.85, 0.99), weight_decay=0.05, fused=True)
