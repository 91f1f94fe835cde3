"""Finds and opens sound devices. PortAudio is not thread-safe, so keep all of this on one thread."""

import math
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import chain, product, repeat
from typing import Any, Literal

import numpy as np

from tts_app.audio.resampling import resampled
from tts_app.core.arrays import Floats
from tts_app.core.errors import TTSError

SLICES_A_SECOND = 50  # sound is written and read in slices of this length
STALL_TIMEOUT = 2.5  # seconds without a slice, after which a device counts as lost; an idle one may take 2 s to wake

_COMMON_RATES = (48000, 44100)
_DEFAULT_BUFFER = 0.2  # seconds, to ride out other threads holding the interpreter lock
_POLL_INTERVAL = 0.5 / SLICES_A_SECOND
_CLOSE_TIMEOUT = 0.1  # seconds; closing a stalled device may never end, and its message must not wait
_CLOSING_THREAD = "closing a stalled device"  # a thread's name
_MACOS_QUEUE = 0.2  # seconds; more than Core Audio asks for at once
_TAIL = 0.1  # seconds that a device may hold beyond the latency that it reports
_VOLUME_EXPONENT = 2.0  # loudness grows about as the square root of amplitude
_VOLUME_RAMP = 480  # samples that a change from silence to full volume takes

_Kind = Literal["input", "output"]


class _Device:
    """An open device: the one with this name, or else the default. It runs at `sample_rate` if it can."""

    def __init__(self, kind: _Kind, sample_rate: int, name: str | None, **options: Any) -> None:
        self._kind = kind
        is_first_use = "sounddevice" not in sys.modules
        self._sounddevice = sounddevice = _sounddevice(kind)
        # PortAudio finds the default device only as it starts, so after that it needs a rescan. The exception is
        # ALSA's device named "default", which always follows the system's choice.
        is_up_to_date = is_first_use or "default" in _output_devices(sounddevice)
        if not (stream := is_up_to_date and _open(sounddevice, kind, sample_rate, name, options)):
            _rescan(sounddevice)
            stream = _open(sounddevice, kind, sample_rate, name, options)
        self.is_fallback = stream is None and name is not None
        if self.is_fallback:
            stream = _open(sounddevice, kind, sample_rate, None, options)
        if stream is None:
            raise _no_device(kind)
        self._stream: Any = stream
        self._has_started = self._has_stalled = False
        self.sample_rate: int = round(self._stream.samplerate)

    def close(self) -> None:
        """Sound that has not been played yet is discarded."""
        if not self._has_stalled:
            self._stream.close()
            return
        closer = threading.Thread(target=self._stream.close, name=_CLOSING_THREAD, daemon=True)
        closer.start()
        closer.join(_CLOSE_TIMEOUT)

    def _when_ready(self, is_ready: Callable[[], bool], action: Callable[[], Any], stop: threading.Event) -> Any:
        """Poll until `is_ready` and run `action`, or return None at `stop`. A wait inside PortAudio might never end."""
        deadline = time.monotonic() + STALL_TIMEOUT
        try:
            while not stop.is_set():
                is_late = time.monotonic() > deadline
                if is_ready():
                    return action()
                if is_late:
                    self._has_stalled = True
                    raise self._lost()
                if self._has_started:
                    stop.wait(_POLL_INTERVAL)
                else:
                    self._stream.start()
                    self._has_started = True
        except self._sounddevice.PortAudioError as error:
            raise self._lost() from error
        return None

    def _lost(self) -> TTSError:
        return TTSError("sound-device-lost" if self._kind == "output" else "microphone-lost")


class Output(_Device):
    """A loudspeaker. It uses whichever kind of stream starts without silence.

    On macOS a blocking stream starts with a third of a second of it, so a callback feeds the stream from a queue.
    On ALSA a callback stream starts with a whole buffer of it, so the stream is written to directly.
    """

    def __init__(self, sample_rate: int, name: str | None = None, buffer: float = _DEFAULT_BUFFER) -> None:
        self._source_rate = sample_rate
        self._queue = bytearray()
        self._queue_seconds = _MACOS_QUEUE if sys.platform == "darwin" else 0.0
        callback = self._feed if self._queue_seconds else None
        super().__init__("output", sample_rate, name, latency=buffer, callback=callback)
        self.latency: float = self._stream.latency + self._queue_seconds  # seconds from writing a slice to hearing it

    def play(self, slices: Iterable[Floats], volume: Callable[[], float], stop: threading.Event) -> Iterator[float]:
        """Write mono slices, yielding the seconds heard after each. `volume` gives a level from 0 to 1."""
        # On ALSA, PortAudio drops its buffer even when asked to drain it, so silence pushes the tail out.
        silence = np.zeros(self.sample_rate // SLICES_A_SECOND)
        tail = repeat(silence, math.ceil((self.latency + _TAIL) * SLICES_A_SECOND))
        written = 0
        for samples in chain(resampled(_at_volume(slices, volume), self._source_rate, self.sample_rate), tail):
            self.write(samples, stop)
            if stop.is_set():
                return
            yield max(written / self.sample_rate - self.latency, 0.0)
            written += len(samples)

    def write(self, samples: Floats, stop: threading.Event) -> None:
        """Wait for room for a mono slice, and write it, unless `stop` comes first."""
        stream = self._stream
        frames = np.clip(samples, -1, 1).astype(np.float32)
        if stream.channels > 1:
            frames = np.column_stack([frames] * stream.channels)
        if self._queue_seconds:
            most = self._queue_seconds * self.sample_rate * stream.channels * frames.itemsize
            self._when_ready(lambda: len(self._queue) < most, lambda: self._queue.extend(frames.tobytes()), stop)
        else:
            self._when_ready(
                lambda: self._has_started and stream.write_available >= len(frames), lambda: stream.write(frames), stop
            )

    def _feed(self, out: Floats, *_: object) -> None:
        data = self._queue[: out.nbytes]
        del self._queue[: len(data)]
        out.flat[:] = np.frombuffer(data.ljust(out.nbytes, b"\0"), np.float32)


class Input(_Device):
    """The default microphone. It listens from the first `read`."""

    def __init__(self, sample_rate: int) -> None:
        super().__init__("input", sample_rate, None, latency=_DEFAULT_BUFFER)

    def read(self, stop: threading.Event) -> Floats | None:
        """Wait for the next slice, (samples, channels). None if `stop` came first."""
        stream, size = self._stream, self.sample_rate // SLICES_A_SECOND
        return self._when_ready(
            lambda: self._has_started and stream.read_available >= size, lambda: stream.read(size)[0], stop
        )


def why_no_sound(name: str | None = None) -> TTSError | None:
    """The error that playing would raise, or None if sound can be played."""
    try:
        Output(_COMMON_RATES[0], name).close()
    except TTSError as error:
        return error
    return None


def device_names(*, rescan: bool) -> list[str]:
    """The output devices. Only a `rescan` finds one that was plugged in lately, but it ends every open stream."""
    try:
        sounddevice = _sounddevice("output")
    except TTSError:
        return []
    if rescan:
        _rescan(sounddevice)
    return list(_output_devices(sounddevice))


def _at_volume(slices: Iterable[Floats], level: Callable[[], float]) -> Iterator[Floats]:
    """The gain ramps to each new level, because a step would click."""
    gain = level() ** _VOLUME_EXPONENT
    for samples in slices:
        wanted = level() ** _VOLUME_EXPONENT
        if wanted == gain or not len(samples):
            yield samples * gain
            continue
        reach = np.arange(1, len(samples) + 1) / _VOLUME_RAMP
        gains = np.clip(wanted, gain - reach, gain + reach)
        gain = float(gains[-1])
        yield samples * gains


def _no_device(kind: _Kind) -> TTSError:
    return TTSError("no-sound-device" if kind == "output" else "no-microphone")


def _sounddevice(kind: _Kind) -> Any:
    try:
        import sounddevice
    except OSError as error:
        raise TTSError("no-portaudio-to-play" if kind == "output" else "no-portaudio-to-record") from error
    except Exception as error:  # PortAudio failed to start, and its error class went with the module
        raise _no_device(kind) from error
    return sounddevice


def _rescan(sounddevice: Any) -> None:
    """PortAudio lists devices only as it starts. It must not be restarted under a thread that is still inside it."""
    if any(thread.name == _CLOSING_THREAD for thread in threading.enumerate()):
        return
    for step in (sounddevice._terminate, sounddevice._initialize):
        with suppress(sounddevice.PortAudioError):
            step()


def _output_devices(sounddevice: Any) -> dict[str, int]:
    """The output devices of the default host API, because Windows lists each device once for every API."""
    try:
        api = sounddevice.default.hostapi
        listed = sounddevice.query_devices()
    except sounddevice.PortAudioError:
        return {}
    return {each["name"]: each["index"] for each in listed if each["hostapi"] == api and each["max_output_channels"]}


def _open(sounddevice: Any, kind: _Kind, sample_rate: int, name: str | None, options: dict[str, Any]) -> Any:
    """A stream in the first format that the device accepts, or None."""
    index = None if name is None else _output_devices(sounddevice).get(name)
    if name is not None and index is None:
        return None
    try:
        device = sounddevice.query_devices(index, kind=kind)
    except sounddevice.PortAudioError:
        return None
    rates = dict.fromkeys((sample_rate, *_COMMON_RATES, round(device["default_samplerate"])))
    for channels, rate in product(dict.fromkeys((1, 2, device[f"max_{kind}_channels"])), rates):
        settings = {"device": index, "samplerate": rate, "channels": channels, "dtype": "float32"}
        with suppress(sounddevice.PortAudioError):
            getattr(sounddevice, f"check_{kind}_settings")(**settings)
            stream_type = sounddevice.InputStream if kind == "input" else sounddevice.OutputStream
            return stream_type(blocksize=rate // SLICES_A_SECOND, **settings, **options)
    return None
