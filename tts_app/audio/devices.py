"""Finds and opens sound devices. PortAudio is not thread-safe, so keep all of this on one thread."""

import threading
from contextlib import suppress
from itertools import product
from typing import Any, Literal

import numpy as np

from tts_app.core.arrays import Floats
from tts_app.core.errors import TTSError

SLICES_A_SECOND = 50  # sound is written and read in slices of this length

_COMMON_RATES = (48000, 44100)
_USUAL_BUFFER = 0.2  # seconds, to ride out other threads holding the interpreter lock
_POLL = 0.5 / SLICES_A_SECOND
_LONGEST_STALL = 3.0  # seconds without a sample, after which a microphone counts as lost

_NO_PORTAUDIO = (
    "cannot play sound because PortAudio is missing: "
    "install it (libportaudio2 on Debian and Ubuntu), or write a WAV file instead"
)
_NO_DEVICE = "no sound device is available: connect speakers or headphones, or write a WAV file instead"
_DEVICE_LOST = "the sound device stopped working: reconnect it and play again, or write a WAV file instead"
_NO_PORTAUDIO_TO_RECORD = (
    "cannot record because PortAudio is missing: "
    "install it (libportaudio2 on Debian and Ubuntu), or give a recording instead"
)
_NO_MICROPHONE = "no microphone is available: connect one, or give a recording instead"
_MICROPHONE_LOST = "the microphone stopped working: reconnect it and record again, or give a recording instead"

_Kind = Literal["input", "output"]


class Output:
    """An open device: the one with this name, or else the default. It runs at `sample_rate` if it can."""

    def __init__(self, sample_rate: int, name: str | None = None, buffer: float = _USUAL_BUFFER) -> None:
        self._sounddevice = sounddevice = _sounddevice()
        stream = _find(sounddevice, "output", sample_rate, name, buffer)
        self.is_fallback = stream is None and name is not None
        if self.is_fallback:
            stream = _open(sounddevice, "output", sample_rate, None, buffer)
        if stream is None:
            raise TTSError(_NO_DEVICE)
        self._stream = stream
        self._has_started = False
        self.sample_rate: int = round(stream.samplerate)
        self.latency: float = stream.latency  # seconds from writing a slice to hearing it

    def write(self, samples: Floats, stop: threading.Event) -> bool:
        """Wait for room for a mono slice, and write it. False if `stop` came first."""
        frames = np.clip(samples, -1, 1).astype(np.float32)
        if self._stream.channels > 1:
            frames = np.column_stack([frames] * self._stream.channels)
        try:
            if not self._has_started:
                self._stream.start()
                self._has_started = True
            # A write that waits inside PortAudio cannot be stopped, and on a stalled device it never returns.
            while not stop.is_set() and self._stream.write_available < len(frames):
                stop.wait(_POLL)
            if stop.is_set():
                return False
            self._stream.write(frames)
        except self._sounddevice.PortAudioError as error:
            raise TTSError(_DEVICE_LOST) from error
        return True

    def close(self) -> None:
        """What has not sounded yet is discarded."""
        self._stream.close(ignore_errors=True)


class Input:
    """The default microphone. It runs at `sample_rate` if it can, and listens from the first `read`."""

    def __init__(self, sample_rate: int) -> None:
        self._sounddevice = _sounddevice(_NO_PORTAUDIO_TO_RECORD, _NO_MICROPHONE)
        self._stream = _find(self._sounddevice, "input", sample_rate, None, _USUAL_BUFFER)
        if self._stream is None:
            raise TTSError(_NO_MICROPHONE)
        self._has_started = False
        self.sample_rate: int = round(self._stream.samplerate)

    def read(self, stop: threading.Event) -> Floats | None:
        """Wait for the next slice, (samples, channels). None if `stop` came first."""
        size = self.sample_rate // SLICES_A_SECOND
        try:
            if not self._has_started:
                self._stream.start()
                self._has_started = True
            for _ in range(round(_LONGEST_STALL / _POLL)):  # as with writing, a wait inside PortAudio may never end
                if stop.is_set():
                    return None
                if self._stream.read_available >= size:
                    return np.asarray(self._stream.read(size)[0])
                stop.wait(_POLL)
        except self._sounddevice.PortAudioError as error:
            raise TTSError(_MICROPHONE_LOST) from error
        raise TTSError(_MICROPHONE_LOST)

    def close(self) -> None:
        self._stream.close(ignore_errors=True)


def why_no_sound(name: str | None = None) -> str | None:
    """None if sound can be played. Otherwise one line with the cause and the remedy."""
    try:
        Output(_COMMON_RATES[0], name).close()
    except TTSError as error:
        return str(error)
    return None


def device_names(*, rescan: bool) -> list[str]:
    """Only a `rescan` finds what was plugged in lately, but it ends every open stream."""
    try:
        sounddevice = _sounddevice()
    except TTSError:
        return []
    if rescan:
        _rescan(sounddevice)
    return list(_devices(sounddevice))


def _sounddevice(no_portaudio: str = _NO_PORTAUDIO, no_device: str = _NO_DEVICE) -> Any:
    try:
        import sounddevice
    except OSError as error:
        raise TTSError(no_portaudio) from error
    except Exception as error:  # PortAudio failed to start, and its error class went with the module
        raise TTSError(no_device) from error
    return sounddevice


def _rescan(sounddevice: Any) -> None:
    """PortAudio lists devices only as it starts."""
    for step in (sounddevice._terminate, sounddevice._initialize):
        with suppress(sounddevice.PortAudioError):
            step()


def _devices(sounddevice: Any) -> dict[str, int]:
    """Those of the default host API, because Windows lists each device once for every API."""
    try:
        api = sounddevice.default.hostapi
        listed = sounddevice.query_devices()
    except sounddevice.PortAudioError:
        return {}
    return {each["name"]: each["index"] for each in listed if each["hostapi"] == api and each["max_output_channels"]}


def _find(sounddevice: Any, kind: _Kind, sample_rate: int, name: str | None, buffer: float) -> Any:
    """As `_open`, but it also finds a device that was plugged in lately."""
    stream = _open(sounddevice, kind, sample_rate, name, buffer)
    if stream is None:
        _rescan(sounddevice)
        stream = _open(sounddevice, kind, sample_rate, name, buffer)
    return stream


def _open(sounddevice: Any, kind: _Kind, sample_rate: int, name: str | None, buffer: float) -> Any:
    """A stream, or None."""
    index = None if name is None else _devices(sounddevice).get(name)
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
            return stream_type(blocksize=rate // SLICES_A_SECOND, latency=buffer, **settings)
    return None
