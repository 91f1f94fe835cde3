"""`encode` and `decode`, and the header of a coded file, which names the codec and the tables that it needs."""

import hashlib
import os
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from tts_app.analysis.recording import analyze
from tts_app.analysis.speech_input import LONGEST_RECORDING
from tts_app.audio.speech import Speech, join_speech
from tts_app.codec.entropy_coding import BitstreamError
from tts_app.codec.phonetic_codec import PhoneticCodec, transcribe
from tts_app.codec.phonetic_synthesis import PhoneticSource
from tts_app.codec.prosody_codec import ProsodyCodec, convert_rate
from tts_app.core.errors import Message, TTSError
from tts_app.core.files import PathLike
from tts_app.core.input_files import read_bytes
from tts_app.core.npz import unpack
from tts_app.core.plan import rate_of
from tts_app.core.rate import Rate, parse_recording_rate
from tts_app.core.resources import resource
from tts_app.engine.plan_check import clamp_plan
from tts_app.engine.renderer import FrameSource, render_plans
from tts_app.markup.document import Document
from tts_app.voice.catalogue import find_voice
from tts_app.voice.derived import DerivedSource, pitch_shift
from tts_app.voice.voice import Voice

PROSODY, PHONETIC = "prosody", "phonetic"
FORMAT = 1
_MAGIC = b"\x89T"
_HEADER = struct.Struct(">2s3sIB3s")  # magic, payload length, CRC-32, FORMAT, identity of the tables
_CHECKSUM_START = _HEADER.size - 4  # the checksum covers the bytes from here on
HEADER_BYTES = _HEADER.size


@dataclass(frozen=True)
class Tables:
    """A trained codec: voices/shared/codecs/KIND-NUMBER.npz. It is separate from the voices, so any voice can decode.

    Released tables must never be changed or removed, and a test pins their checksums. New tables take the next number:
    `encode` then uses them, and `decode` still finds the old ones.
    """

    kind: str
    number: int
    data: bytes

    @property
    def identity(self) -> bytes:
        return hashlib.sha256(self.data).digest()[:3]


def encode(audio: PathLike, text: str | Document | None = None) -> bytes:
    """Encode a sound file with the prosody codec if its text is given, or else with the phonetic vocoder."""
    prosodic, phonetic = newest_tables(PROSODY), newest_tables(PHONETIC)
    codec = unpack(ProsodyCodec, prosodic.data)
    if text is not None:
        return add_header(prosodic, codec.encode(analyze(audio, text)))
    return add_header(phonetic, unpack(PhoneticCodec, phonetic.data).encode(transcribe(audio, codec.syllables)))


def decode(coded: bytes | PathLike, rate: Rate = None, *, voice: PathLike | None = None) -> Speech:
    """Speak the bytes that `encode` returned, or a file that holds them. "1.5x" is relative to the recording's rate."""
    return join_speech(decoded_pieces(coded, rate, voice))


def decoded_pieces(coded: bytes | PathLike, rate: Rate, voice: PathLike | None) -> Iterator[Speech]:
    """`decode` as a stream. Errors are raised by this call, and the pieces are synthesised lazily."""
    name: Path | Message
    if isinstance(coded, bytes | bytearray):
        data, name = bytes(coded), Message("the-coded-speech")
    elif isinstance(coded, str | os.PathLike):
        data, name = read_bytes(coded), Path(Path(coded).name)
    else:
        raise TTSError("coded-wrong-type", type=type(coded).__name__)
    tables, payload = parse_header(data, name)
    speaker = Voice.load(find_voice(voice))
    source: FrameSource = speaker.source
    try:
        if tables.kind == PROSODY:
            plan = unpack(ProsodyCodec, tables.data).decode(payload)
        else:
            codec = unpack(PhoneticCodec, tables.data)
            phonetic = PhoneticSource(codec.decode(payload), codec.usual_durations, speaker)
            source, plan = _with_derivation(phonetic), phonetic.plan()
        if plan.duration > 2 * LONGEST_RECORDING:
            raise BitstreamError("bitstream-too-long")
    except ValueError as error:
        raise TTSError("coded-payload-invalid", name=name, reason=error) from error
    plan = clamp_plan(plan)
    plan = convert_rate(plan, parse_recording_rate(rate, rate_of(plan)), speaker.prosody)
    return render_plans(source, [plan])


def _with_derivation(source: PhoneticSource) -> FrameSource:
    """A PhoneticSource has its own pitch track, which a derived voice must also move to its base's level."""
    if not (derivation := source.voice.derivation):
        return source
    decoded = replace(source.decoded, pitch=source.decoded.pitch - pitch_shift(derivation))
    return DerivedSource(replace(source, decoded=decoded).frames, derivation)


def tables_folder() -> Path:
    return resource("voices", "shared", "codecs")


@cache
def _shipped_tables() -> list[Tables]:
    files = {path: path.stem.rpartition("-") for path in tables_folder().glob("*-*.npz")}
    return [Tables(kind, int(number), path.read_bytes()) for path, (kind, _, number) in files.items()]


def newest_tables(kind: str) -> Tables:
    return max((each for each in _shipped_tables() if each.kind == kind), key=lambda each: each.number)


def add_header(tables: Tables, payload: bytes) -> bytes:
    checksum = zlib.crc32(bytes([FORMAT]) + tables.identity + payload)
    return _HEADER.pack(_MAGIC, len(payload).to_bytes(3), checksum, FORMAT, tables.identity) + payload


def parse_header(data: bytes, name: Path | Message) -> tuple[Tables, bytes]:
    """Check a coded file, and return its tables and its payload. `name` is for messages."""
    if not data or not data.startswith(_MAGIC[: len(data)]):
        raise TTSError("not-coded-speech", name=name)
    if len(data) < HEADER_BYTES:
        raise TTSError("coded-header-truncated", name=name)
    _, length, checksum, version, identity = _HEADER.unpack_from(data)
    is_intact, expected = zlib.crc32(data[_CHECKSUM_START:]) == checksum, HEADER_BYTES + int.from_bytes(length)
    if len(data) < expected and not is_intact:
        raise TTSError("coded-truncated", name=name, size=len(data), expected=expected)
    if len(data) != expected or not is_intact:
        raise TTSError("coded-checksum-mismatch", name=name)
    if version != FORMAT:
        raise TTSError("coded-format-unknown", name=name, version=version, supported=FORMAT)
    for tables in _shipped_tables():
        if tables.identity == identity:
            return tables, data[HEADER_BYTES:]
    raise TTSError("coded-tables-unknown", name=name, identity=identity.hex())
