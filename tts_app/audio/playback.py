"""Plays sound on the default output device while it is still being made."""

import queue
import threading
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, suppress
from itertools import chain
from typing import Any

import numpy as np

from tts_app.audio.resampling import resampled
from tts_app.core.arrays import Floats
from tts_app.core.errors import TTSError

_SLICES_A_SECOND = 50  # a request to stop is noticed between slices
_SLICES_AHEAD = 40  # time to make the next block in; more would delay a change of rate
_DEVICE_BUFFER = 0.2  # seconds, to ride out other threads holding the interpreter lock
_COMMON_RATES = (48000, 44100)

_NO_PORTAUDIO = (
    "cannot play sound because PortAudio is missing: "
    "install it (libportaudio2 on Debian and Ubuntu), or write a WAV file instead"
)
_NO_DEVICE = "no sound device is available: connect speakers or headphones, or write a WAV file instead"
_DEVICE_LOST = "the sound device stopped working: reconnect it and play again, or write a WAV file instead"


def play(blocks: Iterable[Floats], sample_rate: int, stop: threading.Event | None = None) -> None:
    """Play mono blocks, and return when the last has sounded or `stop` is set.

    `blocks` is read on another thread, a little ahead of the sound. What it raises is raised here.
    """
    stop = stop or threading.Event()
    with closing(_read_ahead(_sliced(blocks, sample_rate), stop)) as slices:
        first = next(slices, None)
        if first is None:
            return
        sounddevice = _sounddevice()
        stream = _open(sounddevice, sample_rate)
        try:
            _write(stream, resampled(chain([first], slices), sample_rate, round(stream.samplerate)), stop)
        except sounddevice.PortAudioError as error:
            raise TTSError(_DEVICE_LOST) from error
        finally:
            stream.close(ignore_errors=True)  # discards what has not sounded yet


def why_no_sound() -> str | None:
    """None if sound can be played. Otherwise one line with the cause and the remedy."""
    try:
        _open(_sounddevice(), _COMMON_RATES[0]).close(ignore_errors=True)
    except TTSError as error:
        return str(error)
    return None


def _sounddevice() -> Any:
    try:
        import sounddevice
    except OSError as error:
        raise TTSError(_NO_PORTAUDIO) from error
    except Exception as error:  # PortAudio failed to start, and its error class went with the module
        raise TTSError(_NO_DEVICE) from error
    return sounddevice


def _open(sounddevice: Any, sample_rate: int) -> Any:
    """An output stream, at `sample_rate` if the device takes it."""
    with suppress(sounddevice.PortAudioError):
        return _open_listed_device(sounddevice, sample_rate)
    try:
        # PortAudio lists devices only as it starts, so it misses one that was plugged in since.
        with suppress(sounddevice.PortAudioError):
            sounddevice._terminate()
        sounddevice._initialize()
        return _open_listed_device(sounddevice, sample_rate)
    except sounddevice.PortAudioError as error:
        raise TTSError(_NO_DEVICE) from error


def _open_listed_device(sounddevice: Any, sample_rate: int) -> Any:
    own_rate = round(sounddevice.query_devices(kind="output")["default_samplerate"])
    rates = (sample_rate, *_COMMON_RATES)
    rate = next((rate for rate in rates if _takes(sounddevice, rate)), own_rate)
    return sounddevice.OutputStream(
        samplerate=rate, blocksize=rate // _SLICES_A_SECOND, channels=1, dtype="float32", latency=_DEVICE_BUFFER
    )


def _takes(sounddevice: Any, rate: int) -> bool:
    try:
        sounddevice.check_output_settings(samplerate=rate, channels=1, dtype="float32")
    except sounddevice.PortAudioError:
        return False
    return True


def _write(stream: Any, slices: Iterable[Floats], stop: threading.Event) -> None:
    # On ALSA, PortAudio drops its buffer even when asked to drain it, so silence pushes the tail out.
    silence = np.zeros(round(stream.samplerate * (stream.latency + _DEVICE_BUFFER / 2)))
    stream.start()
    for samples in chain(slices, _sliced([silence], round(stream.samplerate))):
        if stop.is_set():
            return
        stream.write(np.clip(samples, -1, 1).astype(np.float32))


def _sliced(blocks: Iterable[Floats], sample_rate: int) -> Iterator[Floats]:
    size = sample_rate // _SLICES_A_SECOND
    for block in blocks:
        for start in range(0, len(block), size):
            yield block[start : start + size]


def _read_ahead(slices: Iterator[Floats], stop: threading.Event) -> Generator[Floats, None, None]:
    """The same slices, made on another thread. Ends at `stop`, without waiting for that thread."""
    ready: queue.Queue[Floats | BaseException | None] = queue.Queue(_SLICES_AHEAD)
    abandoned = threading.Event()
    # Not a daemon: one that is killed inside compiled code at exit can abort the process.
    threading.Thread(target=_fill, args=(ready, slices, abandoned), name="read-ahead").start()
    try:
        while not stop.is_set():
            try:
                item = ready.get(timeout=1 / _SLICES_A_SECOND)
            except queue.Empty:
                continue
            if item is None:
                return
            if isinstance(item, BaseException):
                raise item
            yield item
    finally:
        abandoned.set()


def _fill(
    ready: queue.Queue[Floats | BaseException | None], slices: Iterator[Floats], abandoned: threading.Event
) -> None:
    """Queue the slices, and then None or the error that ended them."""

    def offer(item: Floats | BaseException | None) -> bool:
        while not abandoned.is_set():
            with suppress(queue.Full):
                ready.put(item, timeout=1 / _SLICES_A_SECOND)
                return True
        return False

    try:
        if all(map(offer, slices)):
            offer(None)
    except BaseException as error:
        offer(error)
