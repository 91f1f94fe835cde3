"""Encodes mono sound as FLAC or Ogg Vorbis with libsndfile, and as MP3 with FFmpeg's LAME."""

import os
import struct
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from tts_app.core.arrays import Floats
from tts_app.core.errors import TTSError, reason

if TYPE_CHECKING:
    import av  # slow to import

_MAX_WAITING = 64  # blocks of up to a second, which keep the encoder busy while the next sentences are planned
# LAME's -V 2 -q 7; FFmpeg counts quality in 118ths. On speech this has the size and the spectral distance of its
# default, -V 4 -q 3, in little over half the time.
_LAME_OPTIONS = {"flags": "+qscale", "global_quality": str(2 * 118), "compression_level": "7"}

_Write = Callable[[Floats], object]


def pcm16(block: Floats) -> NDArray[np.int16]:
    return np.rint(np.clip(block, -1, 1) * 32767).astype(np.int16)


def encode(file: BinaryIO, blocks: Iterable[Floats], sample_rate: int, suffix: str) -> None:
    """Fill an empty file. `blocks` is read in the caller's thread, while another encodes.

    Given a path, libsndfile reports a full disk as "System error", or misses it and leaves a truncated file. So Python
    does the writing, in callbacks. No exception can leave a callback, so their errors are kept for later, and
    Ctrl-C is never raised in their thread.
    """
    sink, encoder = _DeferredErrors(file), ExitStack()
    waiting: deque[Future[object]] = deque()
    with ThreadPoolExecutor(1) as thread:
        try:
            write = thread.submit(encoder.enter_context, ENCODERS[suffix](sink, sample_rate)).result()
            for block in blocks:
                for start in range(0, len(block), sample_rate):  # one long Vorbis write crashes the process
                    waiting.append(thread.submit(write, np.clip(block[start : start + sample_rate], -1, 1)))
                    if len(waiting) > _MAX_WAITING:
                        waiting.popleft().result()
                    sink.check()
        finally:
            waiting.append(thread.submit(encoder.close))
    sink.check()
    for each in waiting:
        each.result()


@contextmanager
def _libsndfile(kind: str, subtype: str, file: "_DeferredErrors", sample_rate: int) -> Iterator[_Write]:
    try:
        import soundfile
    except (ImportError, OSError) as error:
        raise TTSError("libsndfile-missing", format=kind, reason=error) from error
    reported = partial(_reported, soundfile.SoundFileError, kind, file)
    with reported(), soundfile.SoundFile(file, "w", sample_rate, 1, subtype, format=kind) as sound:
        yield reported()(lambda block: sound.write(pcm16(block) if subtype == "PCM_16" else block))


@contextmanager
def _mp3(file: "_DeferredErrors", sample_rate: int) -> Iterator[_Write]:
    """The LAME in libsndfile's wheels is several times slower. FFmpeg's header gives seeking and exact length."""
    import av

    reported = partial(_reported, av.FFmpegError, "MP3", file)
    with reported(), av.open(file, "w", format="mp3", options={"id3v2_version": "0"}) as container:
        stream = container.add_stream("libmp3lame", sample_rate, _LAME_OPTIONS, layout="mono", format="fltp")
        container.start_encoding()

        @reported()
        def write(block: Floats) -> None:
            frame = av.AudioFrame.from_ndarray(np.asarray(block, np.float32)[None], "fltp", "mono")
            frame.sample_rate = sample_rate
            container.mux(stream.encode(frame))

        yield write
        container.mux(_with_padding_at_end(stream.encode(None)))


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


ENCODERS: dict[str, Callable[["_DeferredErrors", int], AbstractContextManager[_Write]]] = {
    ".flac": partial(_libsndfile, "FLAC", "PCM_16"),
    ".ogg": partial(_libsndfile, "OGG", "VORBIS"),
    ".mp3": _mp3,
}


@contextmanager
def _reported(errors: type[Exception], kind: str, file: "_DeferredErrors") -> Iterator[None]:
    """Turns an encoder's errors into a TTSError, unless the file's own error is their cause."""
    try:
        yield
    except errors as error:
        file.check()
        cause = getattr(error, "error_string", "").rstrip(".") or reason(error)
        raise TTSError("sound-encoding-failed", format=kind, reason=cause) from error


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
