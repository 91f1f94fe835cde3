"""The envelope of a coded file, and the frozen tables that it names."""

import hashlib
import struct
import zlib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from tts_app.core.errors import TTSError
from tts_app.core.resources import resource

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


def newest(kind: str) -> Tables:
    return max((each for each in _shipped() if each.kind == kind), key=lambda each: each.number)


def sealed(tables: Tables, payload: bytes) -> bytes:
    checksum = zlib.crc32(bytes([FORMAT]) + tables.identity + payload)
    return _HEADER.pack(_MAGIC, len(payload).to_bytes(3), checksum, FORMAT, tables.identity) + payload


def opened(data: bytes, name: str) -> tuple[Tables, bytes]:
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
