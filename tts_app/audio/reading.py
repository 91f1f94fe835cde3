"""Reads a recording as one channel at one rate, holding little more than the result.

The file is decoded twice: first to learn its length and its loudest channel, and then to take that channel.
"""

import codecs
import math
import os
import re
import stat
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tts_app.audio.decoding import Decoded, Undecodable, libsndfile_blocks
from tts_app.audio.ffmpeg import ffmpeg_blocks, find_ffmpeg
from tts_app.audio.resampling import resampled_whole
from tts_app.core.arrays import Floats
from tts_app.core.errors import TTSError, reason
from tts_app.core.files import PathLike

_RATES = (4000, 384_000)  # Hz
_CONVERT = "convert it to WAV, FLAC or MP3"
_SILK = rb".?#!SILK"
_NEEDING_FFMPEG = {
    rb"....ftyp3g": "3GP",
    rb"....(?:ftyp(?!hei|avif|mif1)|moov|mdat|wide)": "M4A, MP4 or MOV",
    rb"\xff[\xf0\xf1\xf8\xf9]|ADIF": "AAC",
    rb"\x30\x26\xb2\x75": "WMA or WMV",
    rb"#!AMR": "AMR",
    rb"\x1aE\xdf\xa3": "WebM or Matroska",
    rb"RIFF....AVI ": "AVI",
    rb"FLV\x01": "FLV",
    rb"\0\0\x01\xba|G\x40.{186}G": "MPEG video",
    rb"\x0b\x77": "AC-3",
    rb"MAC ": "APE",
    rb"wvpk": "WavPack",
    rb"\.RMF": "RealMedia",
}
_OWN_FORMATS = rb"R(?:IFF|F64)....WAVE|fLaC|OggS|ID3|\xff[\xe2\xe3\xf2\xf3\xfa\xfb]|FORM....AIF|caff"
_SIGNATURE_BYTES = 256


@dataclass(frozen=True)
class _Survey:
    decode: Callable[[Path], Decoded]
    rate: int
    frames: int
    channel: int  # the loudest
    offset: float  # its mean


def read_sound(path: PathLike, sample_rate: int, longest: float = math.inf) -> Floats:
    """A sound file of up to `longest` seconds, as mono float64 at `sample_rate`. Its content decides its format.

    Only the loudest channel is taken, since a mix cancels where one is inverted or late. Any DC offset is removed.
    """
    file = Path(path)
    name = repr(file.name or os.fspath(path))
    try:
        _check_ordinary(file, name)
        with file.open("rb") as opened:
            head = opened.read(_SIGNATURE_BYTES)
        is_text = head.startswith(codecs.BOM_UTF16_LE)  # which is also how an MPEG frame may start
        for decode in () if is_text else (libsndfile_blocks, ffmpeg_blocks):
            with suppress(Undecodable):
                return _taken(file, _surveyed(file, decode, longest, name), sample_rate, name)
        raise _refusal(head, name)
    except OSError as error:
        raise TTSError(f"cannot open {name} ({reason(error)}): name a sound file that can be read") from error


def _check_ordinary(file: Path, name: str) -> None:
    """Before it is opened, since opening a pipe or a device may never end."""
    try:
        status = file.stat()
    except ValueError as error:
        raise OSError(reason(error)) from error
    if stat.S_ISDIR(status.st_mode):
        raise TTSError(f"{name} is a folder: name a sound file")
    if not stat.S_ISREG(status.st_mode):
        raise TTSError(f"{name} is a pipe or a device: save the sound to a file first")
    if not status.st_size:
        raise _empty(name)


def _surveyed(file: Path, decode: Callable[[Path], Decoded], longest: float, name: str) -> _Survey:
    frames, sums, squares = 0, np.zeros(1), np.zeros(1)
    with closing(decode(file)) as blocks, np.errstate(all="ignore"):
        for rate, block in blocks:
            if not _RATES[0] <= rate <= _RATES[1]:
                raise TTSError(f"{name} has a sample rate of {rate:,} Hz: convert it to {_RATES[0]:,} to {_RATES[1]:,}")
            frames += len(block)
            if frames > longest * rate:
                raise TTSError(f"{name} is longer than {longest:g} s: divide it into shorter recordings")
            sums, squares = sums + np.einsum("fc->c", block), squares + np.einsum("fc,fc->c", block, block)
    if not frames or not np.isfinite(squares).all():
        raise _empty(name)
    channel = int(np.argmax(squares / frames - (sums / frames) ** 2))
    return _Survey(decode, rate, frames, channel, sums[channel] / frames)


def _taken(file: Path, survey: _Survey, sample_rate: int, name: str) -> Floats:
    with closing(survey.decode(file)) as blocks:
        channel = (block[:, survey.channel] - survey.offset for _, block in blocks)
        try:
            return resampled_whole(channel, survey.frames, survey.rate, sample_rate)
        except (EOFError, IndexError) as error:
            raise TTSError(f"{name} changed while it was being read: try again") from error
        except MemoryError as error:
            raise TTSError(f"{name} is too long to hold in memory: divide it into shorter recordings") from error


def _empty(name: str) -> TTSError:
    return TTSError(f"{name} is empty or damaged: record it or copy it again")


def _refusal(head: bytes, name: str) -> TTSError:
    if re.match(_SILK, head, re.DOTALL):
        return TTSError(f"{name} is a SILK voice message, as WeChat and QQ save them: {_CONVERT}")
    kind = next((kind for signature, kind in _NEEDING_FFMPEG.items() if re.match(signature, head, re.DOTALL)), None)
    if not kind and not re.match(_OWN_FORMATS, head, re.DOTALL):
        return TTSError(f"{name} is not a sound file that can be read: give a recording, such as a WAV, FLAC or MP3")
    if find_ffmpeg():
        return TTSError(f"{name} is damaged, or has no sound that ffmpeg can read: copy it again, or {_CONVERT}")
    if kind:
        return TTSError(f"{name} is in the {kind} format, which needs ffmpeg: install ffmpeg, or {_CONVERT}")
    return TTSError(f"{name} is damaged, joined from several, or unusually coded: install ffmpeg, or save it again")
