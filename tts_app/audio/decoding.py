"""Decodes a sound file in blocks through libsndfile, without believing the length that its header gives."""

import os
import re
import struct
import sys
import threading
from collections.abc import Generator, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from tts_app.audio.wav_mending import wav_mends
from tts_app.core.arrays import Floats

Decoded = Generator[tuple[int, Floats], None, None]  # the sample rate, and a block of (frames, channels)

BLOCK_SAMPLES = 1 << 17  # of all channels together

_MP3_FRAME_RATIO = 200  # more than the largest frame's size over the smallest's
_MP3_INDEX = re.compile(rb"\0{8}(?:Xing|Info)\0\0\0")
_OGG_PAGE = struct.Struct("<5xB20xB")  # its flags, and its number of segments
_OGG_FIRST_PAGE = 2
_TAG_BYTES = 1 << 22  # as far as a cover picture may put off the next stream
_STDERR = 2
_muting = threading.Lock()


class Undecodable(Exception):
    """This decoder cannot read the file, or not all of it."""


def libsndfile_blocks(path: Path) -> Decoded:
    """A file that was cut short is read as far as it goes."""
    with path.open("rb") as file:
        source = _Source(file)
        try:
            with _opened(source) as sound:
                yield from _blocks(sound, source)
                kind = sound.format
        finally:
            source.check()
        if (kind == "MP3" and _MP3_INDEX.search(file.read(_TAG_BYTES))) or (kind == "OGG" and _is_chained(file)):
            raise Undecodable  # files joined end to end, of which libsndfile has read only the first


def _is_chained(file: BinaryIO) -> bool:
    """Whether an Ogg stream begins after another's sound."""
    file.seek(0)
    has_sound = False
    while len(header := file.read(_OGG_PAGE.size)) == _OGG_PAGE.size and header.startswith(b"OggS"):
        flags, segments = _OGG_PAGE.unpack(header)
        if has_sound and flags & _OGG_FIRST_PAGE:
            return True
        has_sound = not flags & _OGG_FIRST_PAGE
        file.seek(sum(file.read(segments)), os.SEEK_CUR)
    return False


def _opened(source: "_Source") -> Any:
    import soundfile

    class Stream(soundfile.SoundFile):  # type: ignore[misc]
        def seekable(self) -> bool:
            """Or soundfile seeks after every read, which garbles an MP3."""
            return False

    try:
        with _muted():
            sound = Stream(source)
            if sound.format != "MP3":
                return sound
            sound.close()
            # With no index, an MP3's length is guessed from its size and first frame, and reading stops there.
            source.claimed_size *= _MP3_FRAME_RATIO
            source.seek(0)
            return Stream(source)
    except soundfile.SoundFileError as error:
        raise Undecodable from error


def _blocks(sound: Any, source: "_Source") -> Decoded:
    import soundfile

    left = sound.frames
    while left > 0:
        block = np.full((min(left, BLOCK_SAMPLES // sound.channels), sound.channels), np.nan)
        try:
            with _muted() if sound.subtype.startswith("MPEG") else nullcontext():
                block = sound.read(out=block)
            left = left - len(block) if len(block) else 0
        except soundfile.SoundFileError as error:
            if source.tell() < source.size:
                raise Undecodable from error
            block, left = block[~np.isnan(block[:, -1])], 0
        if len(block):
            yield sound.samplerate, block


@contextmanager
def _muted() -> Iterator[None]:
    """libmpg123 writes its remarks straight to standard error, and libsndfile has no way to stop it."""
    if sys.__stderr__ is None:  # its number may then be another file's
        yield
        return
    with _muting, Path(os.devnull).open("wb") as nowhere:
        kept = os.dup(_STDERR)
        try:
            os.dup2(nowhere.fileno(), _STDERR)
            yield
        finally:
            os.dup2(kept, _STDERR)
            os.close(kept)


class _Source:
    """A file as libsndfile should see it: with no extension to go by, and with a WAV's true length.

    No exception can leave a callback, so it never fails until `check` is called.
    """

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._position = 0
        self._error: OSError | None = None
        self.size = self.claimed_size = os.fstat(file.fileno()).st_size
        self._mends = wav_mends(file, self.size)

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        origin = {os.SEEK_SET: 0, os.SEEK_CUR: self._position, os.SEEK_END: self.claimed_size}[whence]
        if 0 <= origin + offset <= sys.maxsize:
            self._position = origin + offset
        return self._position

    def tell(self) -> int:
        return self._position

    def read(self, count: int) -> bytes:
        start = self._position
        if self.size < start < self.claimed_size:
            return bytes(count)
        try:
            self._file.seek(min(start, self.size))
            data = bytearray(self._file.read(count))
        except OSError as error:
            self._error = error
            return b""
        for place, byte in self._mends.items():
            if start <= place < start + len(data):
                data[place - start] = byte
        self._position += len(data)
        return bytes(data)

    def check(self) -> None:
        if self._error:
            raise self._error
