"""Writes mono sound as WAV, FLAC, Ogg Vorbis or MP3, to a file or a pipe.

WAV is written here, since Python's own writer can do neither RF64 nor a pipe. libsndfile encodes the others.
"""

import io
import os
import stat
import struct
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from tts_app.core.arrays import Floats
from tts_app.core.errors import TTSError, quoted, reason
from tts_app.core.files import PathLike, atomic_file

# libsndfile's format and subtype for each suffix.
_CODECS = {".flac": ("FLAC", "PCM_16"), ".ogg": ("OGG", "VORBIS"), ".mp3": ("MP3", "MPEG_LAYER_III")}
SOUND_SUFFIXES = (".wav", *_CODECS)

_UNKNOWN_SIZE = 0xFFFFFFFF  # as a size in a WAV header: read to the end
_HEADER_SIZE = 44  # bytes
MAX_WAV_BYTES = _UNKNOWN_SIZE - _HEADER_SIZE  # of sound; a plain header counts in 32 bits
_COPY_BLOCK = 1 << 22  # bytes


def write_sound(
    path: PathLike | BinaryIO, blocks: Iterable[Floats], sample_rate: int, format: str | None = None
) -> None:
    """Stream mono blocks to a file in this format, or else in the one that its extension names, or else as WAV.

    A bad name or folder is refused before the first block is asked for. Any error leaves a named file as it was.
    """
    suffix = f".{(format or '').lower().lstrip('.')}"
    is_named = isinstance(path, str | os.PathLike)
    if suffix not in SOUND_SUFFIXES and (format or not is_named):
        raise TTSError("sound-format-invalid", format=repr(format), suffixes=list(SOUND_SUFFIXES))
    if isinstance(path, str | os.PathLike):
        with atomic_file(path) as scratch, scratch.open("r+b") as file:
            _store(file, blocks, sample_rate, suffix if format else check_sound_path(path))
        return
    _store(whole := io.BytesIO(), blocks, sample_rate, suffix)  # the caller's file may be unable to seek
    try:
        _send(path, whole.getvalue())
    except (OSError, ValueError, TypeError, AttributeError) as error:
        raise TTSError("sound-stream-unwritable", reason=error) from error


def check_sound_path(path: PathLike) -> str:
    """Returns the suffix of the path's format, or raises a TTSError if that format cannot be written."""
    suffix = Path(path).suffix.lower() or ".wav"
    if suffix not in SOUND_SUFFIXES:
        raise TTSError("sound-suffix-unknown", path=quoted(path), suffixes=list(SOUND_SUFFIXES))
    return suffix


def pipe_wav(stream: BinaryIO, blocks: Iterable[Floats], sample_rate: int) -> None:
    """Send each block as it comes, and nothing before the first. The stream's own errors are not caught.

    The header gives the sizes as unknown, and is corrected at the end if the stream allows it.
    """
    start = stream.tell() if _can_rewrite(stream) else None
    size = _stream_wav(stream, blocks, sample_rate)
    if start is not None and size <= MAX_WAV_BYTES:
        stream.seek(start)
        _send(stream, _header(sample_rate, size))
        stream.seek(start + _HEADER_SIZE + size)


def pcm16(block: Floats) -> NDArray[np.int16]:
    return np.rint(np.clip(block, -1, 1) * 32767).astype(np.int16)


def _store(file: BinaryIO, blocks: Iterable[Floats], sample_rate: int, suffix: str) -> None:
    """Fill an empty file, which must be open for reading too. A WAV becomes RF64 past 4 GB."""
    if suffix in _CODECS:
        _store_compressed(file, blocks, sample_rate, suffix)
        return
    size = _stream_wav(file, blocks, sample_rate)
    header = (_header if size <= MAX_WAV_BYTES else _rf64_header)(sample_rate, size)
    if len(header) > _HEADER_SIZE:
        # Make room for the longer header. That takes seconds, but lets shorter files have the plain one that all
        # players know.
        for start in reversed(range(0, size, _COPY_BLOCK)):
            file.seek(_HEADER_SIZE + start)
            data = file.read(min(_COPY_BLOCK, size - start))
            file.seek(len(header) + start)
            file.write(data)
    file.seek(0)
    file.write(header)


def _stream_wav(stream: BinaryIO, blocks: Iterable[Floats], sample_rate: int) -> int:
    """Write a WAV of unknown length, and return the bytes of sound in it."""
    header, size = _header(sample_rate, _UNKNOWN_SIZE), 0
    for block in blocks:
        _send(stream, header + pcm16(block).astype("<i2").tobytes())
        header, size = b"", size + 2 * len(block)
    _send(stream, header)
    return size


def _send(stream: BinaryIO, data: bytes) -> None:
    while data:  # an unbuffered stream may take only a part
        data = data[stream.write(data) :]
    stream.flush()


def _can_rewrite(stream: BinaryIO) -> bool:
    if not stream.seekable() or "a" in getattr(stream, "mode", ""):
        return False
    try:
        descriptor = stream.fileno()
    except io.UnsupportedOperation:
        return True  # it is in memory
    if sys.platform != "win32":
        import fcntl

        if fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_APPEND:  # the shell's >>, of which `mode` knows nothing
            return False
    return stat.S_ISREG(os.fstat(descriptor).st_mode)


def _header(sample_rate: int, size: int) -> bytes:
    riff = struct.pack("<4sI4s", b"RIFF", min(size + _HEADER_SIZE - 8, _UNKNOWN_SIZE), b"WAVE")
    return riff + struct.pack("<4sIHHIIHH4sI", b"fmt ", 16, 1, 1, sample_rate, 2 * sample_rate, 2, 16, b"data", size)


def _rf64_header(sample_rate: int, size: int) -> bytes:
    """The true sizes are in a ds64 chunk of 36 bytes."""
    ds64 = struct.pack("<4sIQQQI", b"ds64", 28, size + _HEADER_SIZE + 36 - 8, size, size // 2, 0)
    plain = _header(sample_rate, _UNKNOWN_SIZE)
    return b"RF64" + plain[4:12] + ds64 + plain[12:]


def _store_compressed(file: BinaryIO, blocks: Iterable[Floats], sample_rate: int, suffix: str) -> None:
    """Fill an empty file. `blocks` is read in the caller's thread.

    Given a path, libsndfile reports a full disk as "System error", or misses it and leaves a truncated file. So Python
    does the writing, in callbacks. No exception can leave a callback, so their errors are kept for later, and they
    run in a thread of their own, where Ctrl-C is never raised.
    """
    kind, subtype = _CODECS[suffix]
    try:
        import soundfile
    except (ImportError, OSError) as error:
        raise TTSError("libsndfile-missing", format=kind, reason=error) from error
    sink = _DeferredErrors(file)
    with ThreadPoolExecutor(1) as thread:
        opening = thread.submit(soundfile.SoundFile, sink, "w", sample_rate, 1, subtype, format=kind)
        try:
            sound = opening.result()
            for block in blocks:
                for start in range(0, len(block), sample_rate):  # one long Vorbis write crashes the process
                    second = np.clip(block[start : start + sample_rate], -1, 1)
                    thread.submit(sound.write, pcm16(second) if subtype == "PCM_16" else second).result()
                    sink.check()
            thread.submit(sound.close).result()
        except soundfile.SoundFileError as error:
            sink.check()
            cause = getattr(error, "error_string", "").rstrip(".") or reason(error)
            raise TTSError("sound-encoding-failed", format=kind, reason=cause) from error
        finally:
            thread.submit(lambda: opening.result().close())
    sink.check()


class _DeferredErrors:
    """Wraps a file, and holds back its first error until `check` is called."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._error: Exception | None = None

    def write(self, data: bytes) -> int:
        self._try(lambda: self._file.write(data))
        return len(data)

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        return self._try(lambda: self._file.seek(offset, whence))

    def tell(self) -> int:
        return self._try(self._file.tell)

    def _try(self, action: Callable[[], int]) -> int:
        try:
            return action()
        except Exception as error:
            self._error = self._error or error
            return 0

    def check(self) -> None:
        if self._error:
            raise self._error
