"""Reads and writes sound files."""

import math
import os
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from tts_app.audio.compressed import CODECS, store_compressed
from tts_app.audio.wav import store_wav
from tts_app.core.arrays import Floats
from tts_app.core.errors import TTSError, reason
from tts_app.core.files import PathLike, whole_file

SOUND_SUFFIXES = (".wav", *CODECS)


def write_sound(path: PathLike, blocks: Iterable[Floats], sample_rate: int) -> None:
    """Stream mono blocks to a file in the format that its extension names, or WAV if it has none.

    A bad name or folder is refused before the first block is asked for. Any error leaves `path` as it was.
    """
    with whole_file(path) as scratch, scratch.open("r+b") as file:
        suffix = Path(path).suffix.lower() or ".wav"
        if suffix not in SOUND_SUFFIXES:
            raise TTSError(
                f"cannot write {os.fspath(path)!r} (unknown sound format): "
                f"end the name in one of {', '.join(SOUND_SUFFIXES)}"
            )
        if suffix in CODECS:
            store_compressed(file, blocks, sample_rate, suffix)
        else:
            store_wav(file, blocks, sample_rate)


def read_sound(path: Path, sample_rate: int, longest: float = math.inf) -> Floats:
    """Any sound file that libsndfile knows, of up to `longest` seconds, as mono float64 at `sample_rate`.

    Only the loudest channel is taken, since a mix cancels where one is inverted or late. Any DC offset is removed.
    """
    import soundfile

    try:
        with path.open("rb") as file, soundfile.SoundFile(file) as sound:
            if sound.frames > longest * sound.samplerate:
                raise TTSError(f"{path.name!r} is longer than {longest:g} s")
            channels, file_rate = sound.read(always_2d=True), sound.samplerate
    except OSError as error:
        raise TTSError(f"cannot open {path.name!r} ({reason(error)})") from error
    except soundfile.SoundFileError as error:
        raise TTSError(f"{path.name!r} is not a sound file that can be read") from error
    if not channels.size or not np.isfinite(channels).all():
        raise TTSError(f"{path.name!r} is empty or damaged")
    samples = channels[:, channels.var(axis=0).argmax()]
    samples = samples - samples.mean()
    if file_rate == sample_rate:
        return samples
    from scipy.signal import resample_poly  # slow to import

    return resample_poly(samples, sample_rate, file_rate)
