"""What a command reads: standard input, within its limits, and the files that it must not replace."""

import os
import re
import stat
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from tts_app.cli.streams import descriptor
from tts_app.core.errors import TTSError
from tts_app.core.files import is_protected, protecting, read_at_most, unwritable

STANDARD_INPUT = "standard input"

_FILE_ARGUMENTS = ("file", "plan", "audio", "coded", "recording")
_SAMPLE = 1 << 16  # bytes
_MAY_BE_LARGE = re.compile(rb"PK|[\xef\xbb\xbf\xff\xfe\0\s]{0,200}\{")  # an archive, a .tts file or a Plan
_MARKUP_QUESTION = re.compile(rb"<\?xml[^<>]*>|https?://\S+|= ?\?(?![\w?])")


@contextmanager
def protecting_inputs(arguments: Namespace) -> Iterator[None]:
    """The files that are named, a redirected standard input, the dictionary and the voice."""
    from tts_app.markup.dictionary import Dictionary
    from tts_app.voice.catalogue import find_voice, voice_files

    named = [name for key in _FILE_ARGUMENTS if (name := getattr(arguments, key, None)) != "-" or key != "plan"]
    voice = voice_files(find_voice(getattr(arguments, "voice", None)))
    with protecting(*named, _redirected(sys.stdin), Dictionary().path, *voice):
        if (output := _redirected(sys.stdout)) is not None and is_protected(output):
            raise TTSError("standard output goes to a file that is being read: redirect it to another")
        with protecting(output if arguments.output == "-" else None):
            yield


def has_standard_input() -> bool:
    return sys.stdin is not None and not sys.stdin.isatty()


def read_standard_input(arguments: Namespace) -> bytes:
    from tts_app.core.input_files import MAX_FILE_BYTES, MAX_TEXT_BYTES, check_size

    file = _redirected(sys.stdin)
    start = read_at_most(sys.stdin.buffer, _SAMPLE)
    limit = MAX_FILE_BYTES if _MAY_BE_LARGE.match(start) else MAX_TEXT_BYTES
    check_size(0 if file is None else os.fstat(file).st_size, limit, STANDARD_INPUT)
    data = read_at_most(sys.stdin.buffer, limit + 1, start)
    check_size(len(data), limit, STANDARD_INPUT)
    if _has_lost_its_chinese(data):
        raise TTSError(
            f"{STANDARD_INPUT} has ? in place of its Chinese, as a pipe in PowerShell 5.1 leaves it: "
            "name the file instead of piping it, or first run $OutputEncoding = [Text.Encoding]::UTF8"
        )
    for output in (arguments.output, getattr(arguments, "subtitles", None)) if file is None else ():
        if output and data and _holds(Path(output), data):  # a pipe does not say which file was sent through it
            raise unwritable(output, "it is being read, and would be lost")
    return data


def _redirected(stream: IO[str] | None) -> int | None:
    """Its descriptor, if that is an ordinary file's."""
    number = descriptor(stream)
    return number if number is not None and stat.S_ISREG(os.fstat(number).st_mode) else None


def _has_lost_its_chinese(data: bytes) -> bool:
    """It is all ASCII, and has a ? where English has none. PowerShell ends what it pipes with CRLF."""
    data = data.removeprefix(b"\xef\xbb\xbf")
    if not data.isascii() or b"\0" in data:
        return False
    text = _MARKUP_QUESTION.sub(b" ", data[:_SAMPLE])
    if re.search(rb"[A-Za-z]", text):
        marks = rb"\?" if data.endswith(b"\r\n") else rb"\?{1,3}"
        text = re.sub(rb"""\w[)"']?""" + marks + rb"(?![\w?])", b"", text)
    return b"?" in text


def _holds(file: Path, data: bytes) -> bool:
    with suppress(OSError, ValueError):
        return file.is_file() and file.stat().st_size == len(data) and file.read_bytes() == data
    return False
