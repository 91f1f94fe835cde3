"""Writes FLAC, Ogg Vorbis and MP3 through libsndfile.

Given a path, libsndfile calls a full disk "System error", or misses it and leaves a cut file. So Python does the
writing, in callbacks. No exception can leave a callback: they keep their errors for later, and they run in a thread
of their own, where Ctrl-C is never raised.
"""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import BinaryIO

import numpy as np

from tts_app.audio.wav import pcm16
from tts_app.core.arrays import Floats
from tts_app.core.errors import TTSError, reason

CODECS = {".flac": ("FLAC", "PCM_16"), ".ogg": ("OGG", "VORBIS"), ".mp3": ("MP3", "MPEG_LAYER_III")}


class _Sink:
    """A file that never fails, until `check` is called."""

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


def store_compressed(file: BinaryIO, blocks: Iterable[Floats], sample_rate: int, suffix: str) -> None:
    """Fill an empty file with mono sound. `blocks` is read in the caller's thread."""
    kind, subtype = CODECS[suffix]
    try:
        import soundfile
    except (ImportError, OSError) as error:
        raise TTSError(f"{kind} needs libsndfile ({reason(error)}): reinstall soundfile, or write a .wav") from error
    sink = _Sink(file)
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
            raise TTSError(f"libsndfile cannot write this sound as {kind} ({cause}): write a .wav") from error
        finally:
            thread.submit(lambda: opening.result().close())
    sink.check()
