"""Reads a recording as one channel at one rate, holding little more than the result."""

import math
import stat
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np

from tts_app.core.arrays import Floats
from tts_app.core.errors import TTSError, TTSWarning, quoted, reason, warn
from tts_app.core.files import PathLike

# A channel has a voice of its own if its power in some block is so many times that of:
_ABOVE_OTHERS = 4.0  # the channels already taken, in any block nearby,
_ABOVE_NOISE = 10.0  # its own background,
_FAINTEST = 1e-4  # and the loudest block of all.
_NEARBY = 2  # blocks to each side, by which a copy may be late
_NOISE_PERCENTILE = 10


def read_sound(path: PathLike, sample_rate: int, longest: float = math.inf) -> Floats:
    """A sound file of up to `longest` seconds, as mono float64 at `sample_rate`, without any DC offset."""
    from tts_app.audio.decoding import Decoder  # it imports PyAV, which speaking does not need

    name = quoted(Path(path).name or path)
    try:
        _check_ordinary(path, name)
        decoder = Decoder(Path(path), name)
        samples = _mono(decoder.blocks, sample_rate, longest, name)
    except OSError as error:
        raise TTSError(f"cannot open {name} ({reason(error)}): name a sound file that can be read") from error
    except MemoryError as error:
        raise TTSError(f"{name} is too long to hold in memory: divide it into shorter recordings") from error
    if decoder.is_incomplete:
        message = f"{name} is cut short or damaged, and only {len(samples) / sample_rate:.1f} s could be read"
        warn(TTSWarning(f"{message}: copy it again"))
    samples -= samples.mean()
    return samples


def _check_ordinary(path: PathLike, name: str) -> None:
    """Before it is opened, since opening a pipe or a device may never end."""
    try:
        status = Path(path).stat()
    except ValueError as error:
        raise OSError(reason(error)) from error
    if stat.S_ISDIR(status.st_mode):
        raise TTSError(f"{name} is a folder: name a sound file")
    if not stat.S_ISREG(status.st_mode):
        raise TTSError(f"{name} is a pipe or a device: save the sound to a file first")
    if not status.st_size:
        raise _empty(name)


@np.errstate(all="ignore")
def _mono(decode: Callable[[int], Iterable[Floats]], sample_rate: int, longest: float, name: str) -> Floats:
    """The first channel is kept while all are measured. Only if it will not do is the file decoded again."""
    data, powers, covariance = bytearray(), [], np.zeros(1)
    for block in decode(sample_rate):
        data += block[:, 0].tobytes()
        if len(data) > longest * sample_rate * block.itemsize:
            raise TTSError(f"{name} is longer than {longest:g} s: divide it into shorter recordings")
        centred = np.ascontiguousarray(block.T)
        centred = centred - centred.mean(axis=1, keepdims=True)
        products = centred @ centred.T / len(block)
        powers.append(products.diagonal().copy())
        covariance = covariance + products
    if not data or not np.isfinite(covariance).all():
        raise _empty(name)
    weights = _channel_weights(np.array(powers), covariance)
    if weights[1:].any():
        data.clear()
        for block in decode(sample_rate):
            data += (block @ weights).tobytes()
    samples = np.frombuffer(data)
    if np.count_nonzero(weights) > 1:
        samples /= max(samples.max(), -samples.min(), 1)
    return samples


def _channel_weights(powers: Floats, covariance: Floats) -> Floats:
    """The loudest channel, and each other that has a voice of its own. `powers` is (blocks, channels).

    A mere copy is left out, since it would cancel if it were inverted or late.
    """
    weights, taken = np.zeros(len(covariance)), np.zeros(len(powers))
    for channel in np.argsort(-covariance.diagonal(), kind="stable"):
        power = powers[:, channel]
        nearby = np.lib.stride_tricks.sliding_window_view(np.pad(taken, _NEARBY), 2 * _NEARBY + 1).max(axis=1)
        floor = max(_ABOVE_NOISE * np.percentile(power, _NOISE_PERCENTILE), _FAINTEST * powers.max())
        if not weights.any() or (power > np.maximum(_ABOVE_OTHERS * nearby, floor)).any():
            weights[channel] = -1 if covariance[channel] @ weights < 0 else 1
            taken += power
    return weights


def _empty(name: str) -> TTSError:
    return TTSError(f"{name} is empty or damaged: record it or copy it again")
