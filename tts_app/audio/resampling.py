"""Changes the sample rate of a stream of sound."""

import math
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from tts_app.core.arrays import Floats

_SINC_REACH = 24  # samples to each side
_KAISER_BETA = 8.0  # puts the resampler's images about 80 dB down
_POLYPHASE_REACH = 10  # of scipy's filter, to each side, in samples at the lower rate
_STRETCH = 1 << 20  # samples that scipy is given at once


def resampled(slices: Iterable[Floats], old_rate: int, new_rate: int) -> Iterator[Floats]:
    """Windowed-sinc interpolation that runs across the joins, which scipy's resamplers cannot do."""
    if old_rate == new_rate:
        yield from slices
        return
    common = math.gcd(old_rate, new_rate)
    up, down = new_rate // common, old_rate // common
    filters = _sinc_filters(up, cutoff=min(1.0, up / down))
    held = np.zeros(_SINC_REACH - 1)
    position = 0  # of the next output's first tap in `held`, in 1/up samples
    for samples in chain(slices, [np.zeros(_SINC_REACH)]):
        held = np.concatenate([held, samples])
        positions = np.arange(position, (len(held) - 2 * _SINC_REACH + 1) * up, down)
        if len(positions):
            starts, phases = np.divmod(positions, up)
            yield (held[starts[:, None] + np.arange(2 * _SINC_REACH)] * filters[phases]).sum(axis=1)
            used, position = divmod(int(positions[-1]) + down, up)
            held = held[used:]


def _sinc_filters(phases: int, cutoff: float) -> Floats:
    """(phases, taps): a filter for each fractional position. A `cutoff` of 1 is the input's Nyquist."""
    offsets = np.arange(1 - _SINC_REACH, _SINC_REACH + 1) - np.arange(phases)[:, None] / phases
    window = np.i0(_KAISER_BETA * np.sqrt(1 - (offsets / _SINC_REACH) ** 2)) / np.i0(_KAISER_BETA)
    return cutoff * np.sinc(cutoff * offsets) * window


def resampled_whole(slices: Iterable[Floats], length: int, old_rate: int, new_rate: int) -> Floats:
    """What scipy's `resample_poly` makes of the first `length` samples, without holding them all.

    Raises EOFError if there are fewer.
    """
    common = math.gcd(old_rate, new_rate)
    up, down = new_rate // common, old_rate // common
    # Stretches start at multiples of `down`, where the two rates' samples coincide, and overlap by the filter's reach.
    margin = down * math.ceil((_POLYPHASE_REACH * max(up, down) / up + 1) / down)
    step = down * math.ceil(_STRETCH / max(up, down))
    whole = np.empty(-(-length * up // down))
    coming = iter(slices)
    held: list[Floats] = []
    for start in range(0, length, step):
        first, last = max(start - margin, 0), min(start + step + margin, length)
        while sum(map(len, held)) < last - first:
            if (more := next(coming, None)) is None:
                raise EOFError
            held.append(more)
        samples = np.concatenate(held)
        part = whole[start * up // down : (start + step) * up // down]
        part[:] = _polyphase(samples[: last - first], up, down)[(start - first) * up // down :][: len(part)]
        held = [samples[max(start + step - margin, 0) - first :]]
    return whole


def _polyphase(samples: Floats, up: int, down: int) -> Floats:
    if up == down:
        return samples
    from scipy.signal import resample_poly  # slow to import

    return resample_poly(samples, up, down)
