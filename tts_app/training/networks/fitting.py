"""The training loop that the small networks share, and its optimisers."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn.utils.rnn import pad_sequence

Batch = TypeVar("Batch")

# bfloat16 is four times as fast as float32 on a processor that has it, and far slower on others.
FAST_DTYPE = torch.bfloat16 if torch.cpu._is_avx512_bf16_supported() else torch.float32

_LEARNING_RATE = 3e-3
_MOMENTUM, _SQUARE_MOMENTUM = 0.92, 0.99
_WEIGHT_DECAY = 0.1
# A quintic that, applied a few times, takes every singular value to about 1 (Jordan and others, 2024: Muon).
_NEWTON_SCHULZ, _NEWTON_SCHULZ_STEPS = (3.4445, -4.775, 2.0315), 5
_ADAM_STEP_SIZE = 0.3  # the root mean square of an Adam update; Muon's updates are scaled to match it


def fit(
    optimizers: Sequence[torch.optim.Optimizer],
    epochs: Iterable[Sequence[Batch]],
    epoch_count: int,
    loss: Callable[[Batch], Tensor],
    warm_up: float = 0.02,
) -> None:
    """Takes each epoch's batches in random order. The learning rate rises linearly over the first `warm_up` of
    training, and then falls linearly to zero."""
    peaks = [(group, group["lr"]) for optimizer in optimizers for group in optimizer.param_groups]
    for epoch, batches in enumerate(epochs):
        for step, number in enumerate(torch.randperm(len(batches)).tolist(), 1):
            done = (epoch + step / len(batches)) / epoch_count
            for group, peak in peaks:
                group["lr"] = peak * min(done / warm_up, 1 - done)
            torch.autograd.backward(loss(batches[number]))
            for optimizer in optimizers:
                optimizer.step()
                optimizer.zero_grad()


@contextmanager
def reproducible(seed: int = 0) -> Iterator[None]:
    """Seeds PyTorch and keeps it on one thread, so that the weights do not depend on the number of cores."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        with torch.random.fork_rng(devices=[]):
            torch.default_generator.manual_seed(seed)
            yield
    finally:
        torch.set_num_threads(threads)


@contextmanager
def low_precision() -> Iterator[None]:
    """Matrix products use bfloat16 on a processor that has it, where they are twice as fast."""
    usual = torch.get_float32_matmul_precision()
    torch.set_float32_matmul_precision("medium")
    try:
        yield
    finally:
        torch.set_float32_matmul_precision(usual)


@contextmanager
def flushing_denormals() -> Iterator[None]:
    """The momenta of rare embeddings decay to denormal numbers, which are very slow to multiply."""
    torch.set_flush_denormal(True)
    try:
        yield
    finally:
        torch.set_flush_denormal(False)


def padded(sequences: Iterable[NDArray[Any]], value: float = 0.0) -> Tensor:
    """(sequences, steps, ...), with `value` after the end of each."""
    return pad_sequence([torch.tensor(np.asarray(each)) for each in sequences], batch_first=True, padding_value=value)


def muon_and_adam(network: nn.Module, hidden: nn.Module) -> list[torch.optim.Optimizer]:
    """Muon for the matrices of the `hidden` layers, where it needs far fewer steps, and AdamW for the rest."""
    matrices, others = split_for_muon(network, hidden)
    adam = torch.optim.AdamW(others, _LEARNING_RATE, (_MOMENTUM, _SQUARE_MOMENTUM), 1e-12, _WEIGHT_DECAY, fused=True)
    return [Muon(matrices, {"lr": _LEARNING_RATE}), adam]


def split_for_muon(network: nn.Module, hidden: nn.Module) -> tuple[list[nn.Parameter], list[nn.Parameter]]:
    """The matrices of the `hidden` layers, and the network's other parameters."""
    matrices = [each for each in hidden.parameters() if each.ndim == 2]
    return matrices, [each for each in network.parameters() if not any(each is matrix for matrix in matrices)]


class Muon(torch.optim.Optimizer):
    """Orthogonalised momentum. PyTorch's own works in bfloat16, which is 12 times slower on processors without it."""

    @torch.no_grad()
    def step(self, closure: None = None) -> None:  # type: ignore[override]
        (group,) = self.param_groups
        for weight in group["params"]:
            mean = self.state[weight].setdefault("mean", torch.zeros_like(weight)).lerp_(weight.grad, 1 - _MOMENTUM)
            direction = _orthogonalize(mean) * (_ADAM_STEP_SIZE * max(weight.shape) ** 0.5)
            weight -= group["lr"] * (direction + _WEIGHT_DECAY * weight)


def _orthogonalize(matrix: Tensor) -> Tensor:
    """The Newton-Schulz iteration. It is quickest with no more rows than columns."""
    a, b, c = _NEWTON_SCHULZ
    x = matrix / (matrix.norm() + 1e-12)
    for _ in range(_NEWTON_SCHULZ_STEPS):
        gram = x @ x.T
        x = a * x + (b * gram + c * gram @ gram) @ x
    return x
