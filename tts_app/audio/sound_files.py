"""Reads and writes sound files."""

import math
import os
import wave
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from tts_app.core.arrays import Floats
from tts_app.core.errors import TTSError, reason
from tts_app.core.files import PathLike, whole_file

_MOST_WAV_SAMPLES = (2**32 - 64) // 2  # the header counts bytes in 32 bits


def write_sound(path: PathLike, blocks: Iterable[Floats], sample_rate: int) -> None:
    """Stream mono blocks to a 16-bit WAV file. An error from `blocks` leaves `path` as it was."""
    with whole_file(path) as scratch:
        if Path(path).suffix.lower() not in ("", ".wav"):
            raise TTSError(f"cannot write {os.fspath(path)!r}: only WAV is written, so end the name in .wav")
        # Python's own writer, because libsndfile reports a full disk as just "System error".
        with scratch.open("wb") as file, wave.open(file, "wb") as wav:
            wav.setparams((1, 2, sample_rate, 0, "NONE", ""))
            for block in blocks:
                if wav.getnframes() + len(block) > _MOST_WAV_SAMPLES:
                    raise TTSError("the speech is longer than a WAV file can hold: split the text")
                wav.writeframesraw(np.rint(np.clip(block, -1, 1) * 32767).astype(np.int16).tobytes())


def read_sound(path: Path, sample_rate: int, longest: float = math.inf) -> Floats:
    """Any sound file that libsndfile knows, of up to `longest` seconds, as mono float64 at `sample_rate`."""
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
    samples = channels.mean(axis=1)
    if file_rate == sample_rate or not len(samples):
        return samples
    from scipy.signal import resample_poly  # slow to import

    return resample_poly(samples, sample_rate, file_rate)
