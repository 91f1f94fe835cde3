"""Finds the true length of a WAV whose header was never finished."""

import re
from typing import BinaryIO

_AFTER_WAV_DATA = re.compile(rb"LIST|id3 |ID3|TAG|APETAGEX")
_CHUNK_NAME = re.compile(rb"[ -~]{4}")
_WAV_SLACK = 1024  # bytes after the samples that may be padding
_MOST_CHUNKS = 1000


def wav_mends(file: BinaryIO, size: int) -> dict[int, int]:
    """New bytes by their places, if the samples run on past their stated end, as when a recorder was stopped."""
    head = file.read(12)
    if (head[:4], head[8:]) != (b"RIFF", b"WAVE"):
        return {}
    start = len(head)
    for _ in range(_MOST_CHUNKS):
        name, end = _chunk(file, start)
        if name == b"data" or end >= size:
            break
        start = end
    if name != b"data" or size - end <= _WAV_SLACK * (end > start + 8):
        return {}
    following, its_end = _chunk(file, end)
    if _CHUNK_NAME.match(following) and its_end <= size + 1:
        return {}
    file.seek(end - 1)  # some writers leave out the byte that pads a chunk to an even length
    if _AFTER_WAV_DATA.search(file.read(9)):
        return {}
    return dict(enumerate(min(size - start - 8, 0xFFFFFFFF).to_bytes(4, "little"), start + 4))


def _chunk(file: BinaryIO, start: int) -> tuple[bytes, int]:
    """Its name and its end."""
    file.seek(start)
    name, length = file.read(4), int.from_bytes(file.read(4), "little")
    return name, start + 8 + length + length % 2
