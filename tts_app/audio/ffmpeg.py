"""Decodes what libsndfile cannot, through an ffmpeg program if the user has one. None is bundled or required."""

import os
import shutil
import struct
import subprocess
from pathlib import Path

import numpy as np

from tts_app.audio.decoding import BLOCK_SAMPLES, Decoded, Undecodable

# Only those that hold their own sound. A playlist would have ffmpeg open other files, or the network.
_FORMATS = "aac,ac3,aiff,amr,ape,asf,au,avi,caf,eac3,flac,flv,matroska,mov,mp3,mpeg,mpegts,ogg,rm,w64,wav,wv"
_AU_HEADER = struct.Struct(">4sI8xII")  # the signature, where the samples start, the sample rate, the channels
_SAMPLE = np.dtype(">f4")


def find_ffmpeg() -> str | None:
    """Never a batch file, which Windows would run through its shell."""
    return shutil.which("ffmpeg.exe" if os.name == "nt" else "ffmpeg")


def ffmpeg_blocks(path: Path) -> Decoded:
    """The file's first sound track, at its own rate and with all its channels."""
    if (program := find_ffmpeg()) is None:
        raise Undecodable
    source = ["-protocol_whitelist", "file", "-format_whitelist", _FORMATS, "-i", f"file:{path.absolute()}"]
    result = ["-map", "0:a:0", "-map_metadata", "-1", "-c:a", "pcm_f32be", "-f", "au", "pipe:1"]
    try:
        process = subprocess.Popen(
            [program, "-nostdin", "-loglevel", "quiet", *source, *result],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise Undecodable from error
    with process:
        try:
            yield from _blocks(process)
            if process.wait():
                raise Undecodable
        finally:
            process.kill()


def _blocks(process: "subprocess.Popen[bytes]") -> Decoded:
    assert process.stdout
    signature, start, rate, channels = _AU_HEADER.unpack(
        process.stdout.read(_AU_HEADER.size).ljust(_AU_HEADER.size, b"\0")
    )
    if signature != b".snd" or start < _AU_HEADER.size or not 0 < channels <= BLOCK_SAMPLES:
        raise Undecodable
    process.stdout.read(start - _AU_HEADER.size)
    frame = channels * _SAMPLE.itemsize
    while frames := len(data := process.stdout.read(BLOCK_SAMPLES // channels * frame)) // frame:
        yield rate, np.frombuffer(data, _SAMPLE, frames * channels).reshape(frames, channels).astype(np.float64)
