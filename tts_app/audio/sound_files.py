"""Reads and writes sound files."""

import os
from collections.abc import Iterable
from pathlib import Path

from tts_app.audio.compressed import CODECS, store_compressed
from tts_app.audio.reading import read_sound
from tts_app.audio.wav import store_wav
from tts_app.core.arrays import Floats
from tts_app.core.errors import TTSError
from tts_app.core.files import PathLike, whole_file

__all__ = ["SOUND_SUFFIXES", "check_sound_path", "read_sound", "write_sound"]

SOUND_SUFFIXES = (".wav", *CODECS)


def write_sound(path: PathLike, blocks: Iterable[Floats], sample_rate: int) -> None:
    """Stream mono blocks to a file in the format that its extension names, or WAV if it has none.

    A bad name or folder is refused before the first block is asked for. Any error leaves `path` as it was.
    """
    with whole_file(path) as scratch, scratch.open("r+b") as file:
        suffix = check_sound_path(path)
        if suffix in CODECS:
            store_compressed(file, blocks, sample_rate, suffix)
        else:
            store_wav(file, blocks, sample_rate)


def check_sound_path(path: PathLike) -> str:
    """Returns the suffix of its format."""
    suffix = Path(path).suffix.lower() or ".wav"
    if suffix not in SOUND_SUFFIXES:
        raise TTSError(
            f"cannot write {os.fspath(path)!r} (unknown sound format): "
            f"end the name in one of {', '.join(SOUND_SUFFIXES)}"
        )
    return suffix
