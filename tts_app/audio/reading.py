"""Decodes a recording through PyAV, as one channel at one rate, and warns if a part of it is missing.

The lengths of WAV and Ogg files are checked here, and not left to FFmpeg. It drops the samples past a stale WAV
header, and does not report that a file of either format is cut short.
"""

import codecs
import math
import os
import re
import signal
import stat
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, groupby, islice
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from tts_app.core.arrays import Floats
from tts_app.core.errors import TTSError, TTSWarning, quoted, reason, warn
from tts_app.core.files import PathLike

if TYPE_CHECKING:
    import av  # slow to import, so each function that needs it does that

# Only formats that hold their own sound. A playlist would have FFmpeg open other files, or the network.
_FORMATS = (
    "aac,ac3,aiff,amr,ape,asf,au,avi,caf,eac3,flac,flv,matroska,mov,mp3,mpeg,mpegts,nistsphere,ogg,rm,voc,w64,wav,wv"
)
# How sound files begin. One that begins so and does not decode is damaged; any other is not sound.
_SIGNATURES = rb"R(?:IFF|F64)....WAVE|fLaC|OggS|ID3|FORM....AIF|caff|....ftyp(?!hei|avif|mif1)|#!AMR|\x1aE\xdf|0&\xb2u"
_RATES = (4000, 384_000)  # Hz
_BLOCKS_A_SECOND = 10
_BLOCKS_AT_ONCE = 50  # an interrupt waits for these
_LENGTH_SLACK = 0.25  # seconds by which a whole file may fall short of its stated length
_CHUNK = re.compile(rb"([ -~]{4})(....)", re.DOTALL)  # of a WAV: its name and its size
_WAV_SLACK = 1024  # bytes after the samples that may be padding
_UNKNOWN_SIZES = range(0x7FFF0000, 0x80000001), range(0xFFFF0000, 1 << 32)  # what programs write to a pipe
_LONGEST_OGG_PAGE = 65307  # bytes

# A channel has its own speaker if, in some block, its power exceeds all three of these ratios.
_ABOVE_OTHERS = 4.0  # to the channels already chosen, in any block nearby
_ABOVE_NOISE = 10.0  # to its own noise floor
_FAINTEST = 1e-4  # to the loudest block of the file
_NEARBY = 2  # blocks to each side, by which a copy may be late
_NOISE_PERCENTILE = 10


def read_sound(path: PathLike, sample_rate: int, longest: float = math.inf) -> Floats:
    """A sound file of up to `longest` seconds, as mono float64 at `sample_rate`, without any DC offset.

    Little more than the result is ever in memory.
    """
    name = quoted(Path(path).name or path)
    try:
        _check_ordinary(path, name)
        decoder = _Decoder(Path(path), name)
        samples = _mono(decoder.blocks, sample_rate, longest, name)
    except OSError as error:
        raise TTSError("sound-file-unreadable", name=name, reason=error) from error
    except MemoryError as error:
        raise TTSError("sound-exceeds-memory", name=name) from error
    if decoder.is_incomplete:
        warn(TTSWarning("sound-file-truncated", name=name, seconds=len(samples) / sample_rate))
    samples -= samples.mean()
    return samples


def _check_ordinary(path: PathLike, name: str) -> None:
    """Called before the file is opened, since opening a pipe or a device may never end."""
    try:
        status = Path(path).stat()
    except ValueError as error:
        raise OSError(reason(error)) from error
    if stat.S_ISDIR(status.st_mode):
        raise TTSError("sound-file-is-folder", name=name)
    if not stat.S_ISREG(status.st_mode):
        raise TTSError("sound-file-is-device", name=name)
    if not status.st_size:
        raise TTSError("sound-file-empty", name=name)


@np.errstate(all="ignore")
def _mono(decode: Callable[[int], Iterable[Floats]], sample_rate: int, longest: float, name: str) -> Floats:
    """Mixes down to mono. One pass keeps channel 0 and measures them all; a second is made only to use the others."""
    data, powers, covariance = bytearray(), [], np.zeros(1)
    for block in decode(sample_rate):
        data += block[:, 0].tobytes()
        if len(data) > longest * sample_rate * block.itemsize:
            raise TTSError("sound-too-long", name=name, limit=longest)
        centred = np.ascontiguousarray(block.T)
        centred = centred - centred.mean(axis=1, keepdims=True)
        products = centred @ centred.T / len(block)
        powers.append(products.diagonal().copy())
        covariance = covariance + products
    if not data or not np.isfinite(covariance).all():
        raise TTSError("sound-file-empty", name=name)
    weights = _channel_weights(np.array(powers), covariance)
    if weights[1:].any():
        data.clear()
        for block in decode(sample_rate):
            data += (block @ weights).tobytes()
    samples = np.frombuffer(data)
    if np.count_nonzero(weights) > 1:
        samples /= max(samples.max(), -samples.min(), 1)
    return samples


def _channel_weights(powers: Floats, covariance: Floats) -> Floats:
    """±1 for the loudest channel and each that has its own speaker, and else 0. `powers` is (blocks, channels).

    A copy of another channel is left out, since it would cancel the other if it were inverted or delayed.
    """
    weights, taken = np.zeros(len(covariance)), np.zeros(len(powers))
    for channel in np.argsort(-covariance.diagonal(), kind="stable"):
        power = powers[:, channel]
        nearby = np.lib.stride_tricks.sliding_window_view(np.pad(taken, _NEARBY), 2 * _NEARBY + 1).max(axis=1)
        floor = max(_ABOVE_NOISE * np.percentile(power, _NOISE_PERCENTILE), _FAINTEST * powers.max())
        if not weights.any() or (power > np.maximum(_ABOVE_OTHERS * nearby, floor)).any():
            weights[channel] = -1 if covariance[channel] @ weights < 0 else 1
            taken += power
    return weights


class _Decoder:
    """The first sound track of a file. Its content decides its format."""

    def __init__(self, path: Path, name: str) -> None:
        self._url, self._name = f"file:{path.absolute()}", name
        with path.open("rb") as file:
            self._head = file.read(16)
            self._has_stale_header, is_cut = _wav_faults(file)
            self.is_incomplete = is_cut or _is_cut_ogg(file)  # final once `blocks` has ended
        if self._head.startswith(codecs.BOM_UTF16_LE):  # text, though an MPEG frame may start so too
            raise self._undecodable()

    def blocks(self, sample_rate: int) -> Iterator[Floats]:
        """Blocks of a tenth of a second, as (samples, channels)."""
        blocks = self._decode(sample_rate)
        while True:
            with _interrupts_deferred():
                batch = list(islice(blocks, _BLOCKS_AT_ONCE))
            if not batch:
                return
            yield from batch

    def _decode(self, sample_rate: int) -> Iterator[Floats]:
        import av

        options = {"format_whitelist": _FORMATS, "protocol_whitelist": "file"}
        options["ignore_length"] = str(int(self._has_stale_header))
        try:
            with av.open(self._url, "r", container_options=options, metadata_errors="ignore") as container:
                layout = None
                # Files that were joined end to end may differ in rate or in channels.
                for _, run in groupby(self._frames(container), lambda f: (f.rate, f.layout.name, f.format.name)):
                    first = next(run)
                    layout = layout or first.layout
                    resampler = av.AudioResampler("dbl", layout, sample_rate, sample_rate // _BLOCKS_A_SECOND)
                    for frame in chain([first], run, [None]):
                        for block in resampler.resample(frame):
                            yield np.asarray(block.to_ndarray(), np.float64).reshape(block.samples, -1)
        except av.FFmpegError as error:
            raise self._undecodable() from error

    def _frames(self, container: "av.container.InputContainer") -> Iterator["av.AudioFrame"]:
        import av

        if not container.streams.audio:
            raise TTSError("sound-track-missing", name=self._name)
        track, size, other_tracks_end = container.streams.audio[0], 0, 0.0
        codec = _reference_decoder(track.codec_context)
        end = float((track.start_time or 0) * (track.time_base or 0))
        for packet in container.demux():
            if packet.stream is not track:  # the stated length may be the video's
                ticks = (packet.pts or 0) + (packet.duration or 0)
                other_tracks_end = max(other_tracks_end, ticks * float(packet.time_base or 0))
                continue
            size += packet.size
            self.is_incomplete |= packet.is_corrupt and container.format.name != "wav"  # a piped WAV ends in one
            try:
                frames = codec.decode(packet)
            except av.FFmpegError:
                self.is_incomplete |= not re.search(rb"ID3|TAG", bytes(packet))  # tags lie between joined MP3s
                continue
            for frame in frames:
                if not _RATES[0] <= frame.rate <= _RATES[1]:
                    raise TTSError(
                        "sample-rate-unsupported", name=self._name, rate=frame.rate, least=_RATES[0], most=_RATES[1]
                    )
                end += frame.samples / frame.rate
                yield frame
        if container.format.name in ("aac", "amr", "mp3") and track.bit_rate:
            end = 8 * size / track.bit_rate  # as FFmpeg guesses it, where the file states no length
        self.is_incomplete |= max(end, other_tracks_end) + _LENGTH_SLACK < (container.duration or 0) / av.time_base

    def _undecodable(self) -> TTSError:
        head, name = self._head, self._name
        if re.match(rb".?#!SILK", head, re.DOTALL):
            return TTSError("sound-file-is-silk", name=name)
        if re.match(_SIGNATURES, head, re.DOTALL):
            return TTSError("sound-file-damaged", name=name)
        return TTSError("not-a-sound-file", name=name)


@contextmanager
def _interrupts_deferred() -> Iterator[None]:
    """Run the handlers of Ctrl-C and SIGTERM only after the block, because PyAV often swallows what they raise."""
    received: list[int] = []
    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    handlers = {number: handler for number in numbers if callable(handler := signal.getsignal(number))}
    try:
        for number in handlers:
            signal.signal(number, lambda number, _: received.append(number))
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for caught in received:
            signal.raise_signal(caught)


def _reference_decoder(codec: "av.AudioCodecContext") -> "av.AudioCodecContext":
    """FFmpeg's own Opus decoder loses 3 dB at high frequencies, and our models were trained on libopus's output."""
    import av

    if not codec or codec.name != "opus":
        return codec
    reference = av.CodecContext.create("libopus", "r")
    reference.extradata, reference.layout, reference.sample_rate = codec.extradata, codec.layout, codec.sample_rate
    return reference


def _wav_faults(file: BinaryIO) -> tuple[bool, bool]:
    """Whether a WAV's samples run on past their stated end, as when a recorder crashed, and whether they stop short."""
    size = file.seek(0, os.SEEK_END)
    file.seek(0)
    if not re.match(rb"RIFF....WAVE", file.read(12), re.DOTALL):
        return False, False
    while chunk := _CHUNK.match(file.read(8)):
        length = int.from_bytes(chunk[2], "little")
        left = size - file.seek(length + length % 2, os.SEEK_CUR)
        if chunk[1] == b"data":
            following = _CHUNK.match(rest := file.read(8))
            is_chunk = following and following[1] != b"RIFF" and int.from_bytes(following[2], "little") <= left
            is_sound = left > _WAV_SLACK and not is_chunk and not re.match(rb"L?IST|i?d3 |I?D3|TAG|A?PETAG", rest)
            return is_sound, left < -1 and not any(length in sizes for sizes in _UNKNOWN_SIZES)
    return False, False


def _is_cut_ogg(file: BinaryIO) -> bool:
    """Whether an Ogg ends inside a page. The format has no stated length to compare with."""
    file.seek(max(file.seek(0, os.SEEK_END) - _LONGEST_OGG_PAGE, 0))
    _, found, page = file.read().rpartition(b"OggS\0")
    table = page[22:][: sum(page[21:22])]  # the sizes of its segments
    return bool(found) and len(page) < 22 + len(table) + sum(table)
