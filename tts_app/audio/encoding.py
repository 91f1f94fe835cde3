"""Encodes mono sound as FLAC or Ogg Vorbis with libsndfile, and as MP3 with FFmpeg's LAME.

An encoder runs on another thread, or in a worker process, while the caller makes more sound. It writes to memory, and
the caller copies that to the file. Neither a full disk nor Ctrl-C can then raise an exception inside one of the
libraries' callbacks, where it would be lost.
"""

import os
import struct
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, closing, suppress
from functools import partial
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np

from tts_app.core.arrays import Floats
from tts_app.core.errors import TTSError, reason

if TYPE_CHECKING:  # these are slow to import, and WAV needs none
    from concurrent.futures import Future

    import av

_CHUNK_BYTES = 200_000  # about four seconds. One very long Vorbis write crashes the process
_MAX_WAITING = 16  # chunks, which keep the encoder busy while the next sentences are planned
# LAME's -V 2 -q 7; FFmpeg counts quality in 118ths. On speech this has the size and the spectral distance of its
# default, -V 4 -q 3, in little over half the time.
_LAME_OPTIONS = {"flags": "+qscale", "global_quality": str(2 * 118), "compression_level": "7"}

_Encoder = Generator[None, bytes, None]  # it is sent 16-bit samples, and ends when it is sent none
_Writes = list[tuple[int, bytes]]  # each has its position in the file

_running = threading.local()  # the encoder of this thread, and its file


def pcm16(block: Floats) -> bytes:
    """Little-endian 16-bit samples."""
    return np.rint(np.clip(block, -1, 1) * 32767).astype("<i2").tobytes()


def encode(file: BinaryIO, blocks: Iterable[Floats], sample_rate: int, suffix: str, is_long: bool) -> None:
    """Fill an empty file. `blocks` is read in the caller's thread.

    A long MP3 gets a process, because FFmpeg takes the interpreter's lock for every 24 ms of sound.
    """
    from concurrent.futures import BrokenExecutor

    from tts_app.core.processes import Worker, WorkerThread, usable_cores

    def store(encoded: "Future[_Writes]") -> None:
        try:
            writes = encoded.result()
        except BrokenExecutor as error:
            raise TTSError("sound-encoding-failed", format=suffix[1:].upper(), reason=error) from error
        for position, data in writes:
            file.seek(position)
            file.write(data)

    with ExitStack() as stack:
        worker = None
        if is_long and suffix == ".mp3" and usable_cores() > 1:
            with suppress(BrokenExecutor):
                worker = Worker()
                stack.callback(worker.kill)
        submit = (worker or stack.enter_context(closing(WorkerThread()))).submit
        waiting = deque([submit(partial(_start, suffix, sample_rate))])
        if not worker:  # report a missing library before any sound is made; a process starts too slowly for that
            store(waiting.pop())
        for chunk in _chunks(blocks):
            waiting.append(submit(partial(_advance, chunk)))
            while waiting and (waiting[0].done() or len(waiting) > _MAX_WAITING or not chunk):
                store(waiting.popleft())


def _chunks(blocks: Iterable[Floats]) -> Iterator[bytes]:
    """16-bit samples in chunks of one size, then the rest, and then an empty chunk."""
    rest = b""
    for block in blocks:
        data = rest + pcm16(block)
        end = len(data) - len(data) % _CHUNK_BYTES
        yield from (data[start : start + _CHUNK_BYTES] for start in range(0, end, _CHUNK_BYTES))
        rest = data[end:]
    yield from (rest, b"") if rest else (b"",)


def _start(suffix: str, sample_rate: int) -> _Writes:
    _running.file = _WriteLog()
    _running.encoder = ENCODERS[suffix](_running.file, sample_rate)
    next(_running.encoder)
    return []


def _advance(chunk: bytes) -> _Writes:
    with suppress(StopIteration):
        _running.encoder.send(chunk)
    writes, _running.file.writes = _running.file.writes, []
    return writes


def _libsndfile(kind: str, subtype: str, file: Any, sample_rate: int) -> _Encoder:
    try:
        import soundfile
    except (ImportError, OSError) as error:
        raise TTSError("libsndfile-missing", format=kind, reason=error) from error
    try:
        with soundfile.SoundFile(file, "w", sample_rate, 1, subtype, format=kind) as sound:
            while chunk := (yield):
                sound.write(np.frombuffer(chunk, "<i2"))
    except soundfile.SoundFileError as error:
        cause = getattr(error, "error_string", "").rstrip(".") or reason(error)
        raise TTSError("sound-encoding-failed", format=kind, reason=cause) from error


def _mp3(file: Any, sample_rate: int) -> _Encoder:
    """The LAME in libsndfile's wheels is several times slower. FFmpeg's header gives seeking and exact length."""
    import av
    from av.codec.codec import UnknownCodecError

    try:
        with av.open(file, "w", format="mp3", options={"id3v2_version": "0"}) as container:
            stream = container.add_stream("libmp3lame", sample_rate, _LAME_OPTIONS, layout="mono", format="s16p")
            container.start_encoding()
            while chunk := (yield):
                frame = av.AudioFrame.from_ndarray(np.frombuffer(chunk, "<i2")[None], "s16p", "mono")
                frame.sample_rate = sample_rate
                container.mux(stream.encode(frame))
            container.mux(_with_padding_at_end(stream.encode(None)))
    except (av.FFmpegError, UnknownCodecError) as error:  # a system's own FFmpeg may lack LAME
        raise TTSError("sound-encoding-failed", format="MP3", reason=reason(error)) from error


def _with_padding_at_end(packets: list["av.Packet[Any]"]) -> list["av.Packet[Any]"]:
    """The padding may span two packets, but the header takes only the last one's count, and so the sound grows."""
    total = 0
    for packet in packets:
        if counts := packet.get_sidedata("skip_samples"):
            delay, padding = struct.unpack_from("<II", counts)
            total += padding
            struct.pack_into("<II", counts, 0, delay, total if packet is packets[-1] else 0)
            packet.set_sidedata(counts)
    return packets


ENCODERS: dict[str, Callable[[Any, int], _Encoder]] = {
    ".flac": partial(_libsndfile, "FLAC", "PCM_16"),
    ".ogg": partial(_libsndfile, "OGG", "VORBIS"),
    ".mp3": _mp3,
}


class _WriteLog:
    """A file that only lists what is written to it."""

    def __init__(self) -> None:
        self.writes: _Writes = []
        self._position = self._size = 0

    def write(self, data: bytes) -> int:
        self.writes.append((self._position, bytes(data)))
        self._size = max(self._size, self.seek(len(data), os.SEEK_CUR))
        return len(data)

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._size)[whence]
        return self._position

    def tell(self) -> int:
        return self._position
