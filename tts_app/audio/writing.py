"""Writes mono sound as WAV, FLAC, Ogg Vorbis or MP3, to a file or a pipe.

WAV is written here, since Python's own writer can do neither RF64 nor a pipe. `encoding.py` has the others.
"""

import io
import os
import stat
import struct
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO

from tts_app.audio.encoding import ENCODERS, encode, pcm16
from tts_app.core.arrays import Floats
from tts_app.core.errors import TTSError, quoted
from tts_app.core.files import PathLike, atomic_file

SOUND_SUFFIXES = (".wav", *ENCODERS)

_UNKNOWN_SIZE = 0xFFFFFFFF  # as a size in a WAV header: read to the end
_HEADER_SIZE = 44  # bytes
MAX_WAV_BYTES = _UNKNOWN_SIZE - _HEADER_SIZE  # of sound; a plain header counts in 32 bits
_COPY_BLOCK = 1 << 22  # bytes


def write_sound(
    path: PathLike | BinaryIO,
    blocks: Iterable[Floats],
    sample_rate: int,
    format: str | None = None,
    *,
    is_long: bool = False,
) -> None:
    """Stream mono blocks to a file in this format, or else in the one that its extension names, or else as WAV.

    A bad name or folder is refused before the first block is asked for. Any error leaves a named file as it was.
    `is_long` says that there is enough sound to be worth starting a process for the encoder.
    """
    suffix = f".{(format or '').lower().lstrip('.')}"
    is_named = isinstance(path, str | os.PathLike)
    if suffix not in SOUND_SUFFIXES and (format or not is_named):
        raise TTSError("sound-format-invalid", format=repr(format), suffixes=list(SOUND_SUFFIXES))
    if isinstance(path, str | os.PathLike):
        with atomic_file(path) as scratch, scratch.open("r+b") as file:
            _store(file, blocks, sample_rate, suffix if format else check_sound_path(path), is_long)
        return
    _store(whole := io.BytesIO(), blocks, sample_rate, suffix, is_long)  # the caller's file may be unable to seek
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


def _store(file: BinaryIO, blocks: Iterable[Floats], sample_rate: int, suffix: str, is_long: bool) -> None:
    """Fill an empty file, which must be open for reading too. A WAV becomes RF64 past 4 GB."""
    if suffix in ENCODERS:
        encode(file, blocks, sample_rate, suffix, is_long)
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
        _send(stream, header + pcm16(block))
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
