"""The codecs' way in: a recording to a few bytes, and those bytes to Speech."""

import hashlib
import os
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from tts_app.analysis.recording import analyze
from tts_app.analysis.speech_input import LONGEST_RECORDING
from tts_app.audio.speech import Speech, join_speech
from tts_app.codec.phonetic_codec import PhoneticCodec, transcribe
from tts_app.codec.phonetic_synthesis import PhoneticSource
from tts_app.codec.prosody_codec import ProsodyCodec, convert_rate
from tts_app.core.errors import TTSError, quoted, reason
from tts_app.core.files import PathLike
from tts_app.core.input_files import read_bytes
from tts_app.core.npz import unpack
from tts_app.core.plan import rate_of
from tts_app.core.rate import Rate, parse_recording_rate
from tts_app.core.resources import resource
from tts_app.engine.plan_check import clamp_plan
from tts_app.engine.renderer import FrameSource, joined, sounded, split_phrases
from tts_app.markup.document import Document
from tts_app.voice.catalogue import find_voice
from tts_app.voice.voice import Voice

PROSODY, PHONETIC = "prosody", "phonetic"


def encode(audio: PathLike, text: str | Document | None = None) -> bytes:
    """A sound file as coded speech: by the prosody codec if its text is given, or else by the phonetic vocoder."""
    prosodic, phonetic = newest_tables(PROSODY), newest_tables(PHONETIC)
    codec = unpack(ProsodyCodec, prosodic.data)
    if text is not None:
        return add_header(prosodic, codec.encode(analyze(audio, text)))
    return add_header(phonetic, unpack(PhoneticCodec, phonetic.data).encode(transcribe(audio, codec.syllables)))


def decode(coded: bytes | PathLike, rate: Rate = None, *, voice: PathLike | None = None) -> Speech:
    """Speaks what `encode` made, or a file of it. "1.5x" is relative to the recording's rate."""
    return join_speech(decoded_pieces(coded, rate, voice))


def decoded_pieces(coded: bytes | PathLike, rate: Rate, voice: PathLike | None) -> Iterator[Speech]:
    """Any fault is raised now, and the pieces are made as they are asked for."""
    if isinstance(coded, bytes | bytearray):
        data, name = bytes(coded), "the coded speech"
    elif isinstance(coded, str | os.PathLike):
        data, name = read_bytes(coded), quoted(Path(coded).name)
    else:
        raise TTSError(f"cannot decode a {type(coded).__name__}: give the bytes that encode() made, or a file's path")
    tables, payload = parse_header(data, name)
    speaker = Voice.load(find_voice(voice))
    source: FrameSource = speaker.source
    try:
        if tables.kind == PROSODY:
            plan = unpack(ProsodyCodec, tables.data).decode(payload)
        else:
            codec = unpack(PhoneticCodec, tables.data)
            source = PhoneticSource(codec.decode(payload), codec.usual_durations, speaker)
            plan = source.plan()
        if plan.duration > 2 * LONGEST_RECORDING:
            raise ValueError("it is longer than any recording")
    except ValueError as error:
        raise TTSError(f"{name} has been altered ({reason(error)}): encode the recording again") from error
    plan = clamp_plan(plan)
    plan = convert_rate(plan, parse_recording_rate(rate, rate_of(plan)), speaker.prosody)
    return joined(sounded(source, split_phrases([plan])))


# MERGED: The envelope of a coded file, and the frozen tables that it names.
FORMAT = 1
_MAGIC = b"\x89T"
_HEADER = struct.Struct(">2s3sIB3s")  # the magic, the payload's length, a CRC-32 of all the rest, FORMAT, the tables
_CHECKED = _HEADER.size - 4
HEADER_BYTES = _HEADER.size


@dataclass(frozen=True)
class Tables:
    """A file in voices/shared/codecs, named KIND-NUMBER.npz. A released one never changes, and is never removed."""

    kind: str
    number: int
    data: bytes

    @property
    def identity(self) -> bytes:
        return hashlib.sha256(self.data).digest()[:3]


def tables_folder() -> Path:
    return resource("voices", "shared", "codecs")


@cache
def _shipped() -> list[Tables]:
    files = {path: path.stem.rpartition("-") for path in tables_folder().glob("*-*.npz")}
    return [Tables(kind, int(number), path.read_bytes()) for path, (kind, _, number) in files.items()]


def newest_tables(kind: str) -> Tables:
    return max((each for each in _shipped() if each.kind == kind), key=lambda each: each.number)


def add_header(tables: Tables, payload: bytes) -> bytes:
    checksum = zlib.crc32(bytes([FORMAT]) + tables.identity + payload)
    return _HEADER.pack(_MAGIC, len(payload).to_bytes(3), checksum, FORMAT, tables.identity) + payload


def parse_header(data: bytes, name: str) -> tuple[Tables, bytes]:
    """The tables and the payload. `name` is for messages."""
    again = "get a whole copy, or encode the recording again"
    if not data or not data.startswith(_MAGIC[: len(data)]):
        raise TTSError(f"{name} is not coded speech: give a file that 'tts-app encode' wrote")
    if len(data) < HEADER_BYTES:
        raise TTSError(f"{name} is cut short (it has only part of its header): {again}")
    _, length, checksum, version, identity = _HEADER.unpack_from(data)
    is_intact, expected = zlib.crc32(data[_CHECKED:]) == checksum, HEADER_BYTES + int.from_bytes(length)
    if len(data) < expected and not is_intact:
        raise TTSError(f"{name} is cut short (it has {len(data)} of its {expected} bytes): {again}")
    if len(data) != expected or not is_intact:
        raise TTSError(f"{name} has been altered (it does not match its checksum and length): {again}")
    if version != FORMAT:
        raise TTSError(f"{name} has format {version}, and this release reads format {FORMAT}: upgrade tts-app")
    for tables in _shipped():
        if tables.identity == identity:
            return tables, data[HEADER_BYTES:]
    raise TTSError(f"{name} was made with other models ({identity.hex()}): decode it with the release that made it")
