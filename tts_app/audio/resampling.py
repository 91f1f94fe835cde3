"""Changes the sample rate of a stream of sound, for a device that does not take ours."""

import math
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from tts_app.core.arrays import Floats

_HALF_TAPS = 24  # samples to each side
_KAISER_BETA = 8.0  # puts the resampler's images about 80 dB down


def resampled(slices: Iterable[Floats], old_rate: int, new_rate: int) -> Iterator[Floats]:
    """Windowed-sinc interpolation that is continuous across the slices, which scipy's resamplers cannot do."""
    if old_rate == new_rate:
        yield from slices
        return
    common = math.gcd(old_rate, new_rate)
    up, down = new_rate // common, old_rate // common
    filters = _sinc_filters(up, cutoff=min(1.0, up / down))
    buffer = np.zeros(_HALF_TAPS - 1)
    position = 0  # of the next output's first tap in `buffer`, in 1/up samples
    for samples in chain(slices, [np.zeros(_HALF_TAPS)]):
        buffer = np.concatenate([buffer, samples])
        positions = np.arange(position, (len(buffer) - 2 * _HALF_TAPS + 1) * up, down)
        if len(positions):
            starts, phases = np.divmod(positions, up)
            yield (buffer[starts[:, None] + np.arange(2 * _HALF_TAPS)] * filters[phases]).sum(axis=1)
            used, position = divmod(int(positions[-1]) + down, up)
            buffer = buffer[used:]


def _sinc_filters(phases: int, cutoff: float) -> Floats:
    """(phases, taps): a filter for each fractional position. A `cutoff` of 1 is the input's Nyquist."""
    offsets = np.arange(1 - _HALF_TAPS, _HALF_TAPS + 1) - np.arange(phases)[:, None] / phases
    window = np.i0(_KAISER_BETA * np.sqrt(1 - (offsets / _HALF_TAPS) ** 2)) / np.i0(_KAISER_BETA)
    return cutoff * np.sinc(cutoff * offsets) * window
