"""Plays sound while it is still being made."""

import math
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from itertools import chain, repeat

import numpy as np

from tts_app.audio.devices import SLICES_A_SECOND, Output
from tts_app.audio.read_ahead import ReadAhead
from tts_app.audio.resampling import resampled
from tts_app.core.arrays import Floats

_AHEAD = 0.8  # seconds to make the next block in
_TAIL = 0.1  # seconds that a device may hold beyond the latency that it reports
_EXPONENT = 2.0  # loudness grows about as the square root of amplitude
_GLIDE = 480  # samples that a change from silence to full volume takes


def play(blocks: Iterable[Floats], sample_rate: int, stop: threading.Event | None = None) -> None:
    """Play mono blocks on the default device, and return when the last has sounded or `stop` is set.

    `blocks` is read on another thread, a little ahead of the sound. What it raises is raised here.
    """
    stop = stop or threading.Event()
    with closing(ReadAhead(sample_rate)) as ahead:
        # Not a daemon: one that is killed inside compiled code at exit can abort the process.
        threading.Thread(target=ahead.fill, args=(blocks, _AHEAD), name="read-ahead").start()
        slices = ahead.slices(stop)
        first = next(slices, None)
        if first is None:
            return
        with closing(Output(sample_rate)) as output:
            for _ in sounding(output, chain([first], slices), sample_rate, stop):
                pass


def sounding(output: Output, slices: Iterable[Floats], sample_rate: int, stop: threading.Event) -> Iterator[float]:
    """Writes the slices, and after each gives the seconds that have been heard."""
    # On ALSA, PortAudio drops its buffer even when asked to drain it, so silence pushes the tail out.
    silence = np.zeros(output.sample_rate // SLICES_A_SECOND)
    tail = repeat(silence, math.ceil((output.latency + _TAIL) * SLICES_A_SECOND))
    written = 0
    for samples in chain(resampled(slices, sample_rate, output.sample_rate), tail):
        output.write(samples, stop)
        if stop.is_set():
            return
        yield max(written / output.sample_rate - output.latency, 0.0)
        written += len(samples)


def at_volume(slices: Iterable[Floats], level: Callable[[], float]) -> Iterator[Floats]:
    """`level`, from 0 to 1, is asked at each slice. The gain glides to it, because a step would click."""
    gain = level() ** _EXPONENT
    for samples in slices:
        wanted = level() ** _EXPONENT
        if wanted == gain or not len(samples):
            yield samples * gain
            continue
        reach = np.arange(1, len(samples) + 1) / _GLIDE
        gains = np.clip(wanted, gain - reach, gain + reach)
        gain = float(gains[-1])
        yield samples * gains
