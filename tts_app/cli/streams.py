"""The standard streams, whatever they are connected to: nothing, a full disk, or a pipe whose reader has left."""

import errno
import io
import os
import re
import stat
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from functools import cache
from pathlib import Path
from typing import IO, Any, TextIO, cast

from tts_app.core.errors import Message, TTSError, escaped
from tts_app.core.files import is_same_file, read_at_most, unwritable

STANDARD_INPUT = Message("standard-input")

_CLOSED_PIPE = (errno.EPIPE, errno.EINVAL, errno.ECONNRESET)  # Windows gives EINVAL
_PROGRESS_BAR_MOVE = re.compile(r"\r|(?:\x1b\[A)+\Z|")
_LONG_TEXT = 1000  # characters; a shorter text gets no progress bar
_REDRAW_INTERVALS = (5.0, 0.2)  # seconds, in a log and on a terminal
_SAMPLE = 1 << 16  # bytes of standard input by which its kind is judged
_MAY_BE_LARGE = re.compile(rb"PK|[\xef\xbb\xbf\xff\xfe\0\s]{0,200}\{")  # an archive, a .tts file or a Plan
_MARKUP_QUESTION = re.compile(rb"<\?xml[^<>]*>|https?://\S+|= ?\?(?![\w?])")


class NoReaderError(TTSError):
    """Standard output is closed."""


class ReaderLeftError(NoReaderError):
    """The program that read standard output has stopped reading, as `head` does. That needs no message."""


@contextmanager
def guarded_streams() -> Iterator[None]:
    """Inside the block, standard output and error can show Chinese, and never raise an OSError."""
    # A file that is opened later would take a closed stream's descriptor, and a C library's messages with it.
    while (spare := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(spare, True)
    os.close(spare)
    output, messages = (None if getattr(each, "closed", False) else each for each in (sys.stdout, sys.stderr))
    for stream in (output, messages):
        if isinstance(stream, io.TextIOWrapper):
            has_chinese = "汉".encode(stream.encoding, "ignore")
            stream.reconfigure(encoding=stream.encoding if has_chinese else "utf-8", errors="backslashreplace")
    with redirect_stdout(cast(IO[str], _Output(output))), redirect_stderr(cast(IO[str], _Messages(messages))):
        yield


def report(message: object) -> None:
    print("tts-app:", " ".join(str(message).splitlines()), file=sys.stderr, flush=True)


def print_utf8(text: str) -> None:
    """Prints UTF-8 whatever the console's code page, for output that a program will parse."""
    sys.stdout.flush()
    sys.stdout.buffer.write(escaped(text).encode())


@contextmanager
def progress_bar(characters: int, *, shown: bool) -> Iterator[Callable[[float], None]]:
    """A bar on standard error, for a long text. Yields a function to call with the share done, which first draws it."""
    if not shown or characters < _LONG_TEXT:
        yield lambda done: None
        return
    from tqdm import tqdm

    with ExitStack() as stack:

        @cache
        def bar() -> Any:
            layout = "{percentage:3.0f}%|{bar}| {elapsed} gone, {remaining} left"
            return stack.enter_context(
                tqdm(total=characters, bar_format=layout, mininterval=_REDRAW_INTERVALS[sys.stderr.isatty()])
            )

        def show(done: float) -> None:
            bar().update(round(done * characters) - bar().n)

        yield show
        show(1.0)


def messages_join_output() -> bool:
    """Whether standard error and output go to the same place, as after the shell's 2>&1."""
    return is_same_file(_descriptor(sys.stdout), _descriptor(sys.__stderr__))


@contextmanager
def without_messages() -> Iterator[None]:
    with redirect_stderr(cast(IO[str], _Messages(None))):
        yield


def discard(stream: IO[Any] | None) -> None:
    """From now on, whatever is written to the stream goes nowhere."""
    if (number := _descriptor(stream)) is not None:
        with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), number)


def has_standard_input() -> bool:
    return sys.stdin is not None and not sys.stdin.isatty()


def read_standard_input(arguments: Namespace) -> bytes:
    from tts_app.core.input_files import MAX_FILE_BYTES, MAX_TEXT_BYTES, check_size

    file = redirected_file(sys.stdin)
    start = read_at_most(sys.stdin.buffer, _SAMPLE)
    limit = MAX_FILE_BYTES if _MAY_BE_LARGE.match(start) else MAX_TEXT_BYTES
    check_size(0 if file is None else os.fstat(file).st_size, limit, STANDARD_INPUT)
    data = read_at_most(sys.stdin.buffer, limit + 1, start)
    check_size(len(data), limit, STANDARD_INPUT)
    if _has_lost_its_chinese(data):
        raise TTSError("stdin-lost-chinese")
    for output in (arguments.output, getattr(arguments, "subtitles", None)) if file is None else ():
        if output and data and _holds(Path(output), data):  # a pipe does not say which file was sent through it
            raise unwritable(output, Message("target-is-input"))
    return data


def redirected_file(stream: IO[str] | None) -> int | None:
    """The stream's descriptor, if it is redirected to or from an ordinary file."""
    number = _descriptor(stream)
    return number if number is not None and stat.S_ISREG(os.fstat(number).st_mode) else None


def _descriptor(stream: IO[Any] | None) -> int | None:
    with suppress(OSError, ValueError, AttributeError):
        return None if stream is None else stream.fileno()
    return None


def _has_lost_its_chinese(data: bytes) -> bool:
    """Whether a pipe has turned its Chinese into question marks: it is ASCII, with a ? where English would have none.

    Windows PowerShell does this, and ends what it pipes with CRLF, so such input is judged more strictly.
    """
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


class _Output:
    """Standard output. Control characters in text are escaped, and a failure is a TTSError."""

    def __init__(self, stream: IO[Any] | None) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream or io.BytesIO(), name)

    @property
    def buffer(self) -> "_Output":
        return type(self)(None if self._stream is None else cast(TextIO, self._stream).buffer)

    def write(self, data: str | bytes) -> int:
        if self._stream is None:
            self._fail(None)
        else:
            with self._failures():
                return self._stream.write(self._shown(data) if isinstance(data, str) else data)
        return len(data)

    def writelines(self, lines: Iterable[str]) -> None:
        for line in lines:
            self.write(line)

    def flush(self) -> None:
        if self._stream is not None:
            with self._failures():
                self._stream.flush()

    def _shown(self, text: str) -> str:
        return escaped(text)

    @contextmanager
    def _failures(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            discard(self._stream)  # or Python flushes it again at exit
            self._stream = None
            self._fail(error)

    def _fail(self, error: OSError | None) -> None:
        if error and (isinstance(error, BrokenPipeError) or error.errno in _CLOSED_PIPE):
            raise ReaderLeftError("stdout-closed") from error
        if error is None or error.errno == errno.EBADF:
            raise NoReaderError("stdout-closed") from error
        raise TTSError("stdout-unwritable", reason=error) from error


class _Messages(_Output):
    """Standard error. A message that cannot be shown is dropped, and the work goes on."""

    def _shown(self, text: str) -> str:
        move = cast(re.Match[str], _PROGRESS_BAR_MOVE.match(text))
        return move[0] + escaped(text[move.end() :])

    def _fail(self, error: OSError | None) -> None:
        pass
