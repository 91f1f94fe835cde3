"""The entry point: runs a command, and turns whatever a user can cause into one line."""

import _thread
import io
import os
import signal
import sys
import threading
import warnings
from collections.abc import Sequence
from types import FrameType

from tts_app.cli.arguments import parse
from tts_app.core.errors import TTSError, TTSWarning, reason

_INTERRUPTED = 130
_INTERRUPT_AGAIN = 0.05  # seconds


def _tell(message: object) -> None:
    print("tts-app:", " ".join(str(message).splitlines()), file=sys.stderr)


def _interrupt(number: int, frame: FrameType | None) -> None:
    raise KeyboardInterrupt


def _unraisable(fault: "sys.UnraisableHookArgs") -> None:
    """An interrupt that lands in a finaliser or a C library's callback is dropped there, so it is sent again."""
    if fault.exc_type is KeyboardInterrupt:
        threading.Timer(_INTERRUPT_AGAIN, _thread.interrupt_main, [signal.SIGTERM]).start()
    else:
        sys.__unraisablehook__(fault)


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            has_chinese = "汉".encode(stream.encoding, "ignore")
            stream.reconfigure(encoding=stream.encoding if has_chinese else "utf-8", errors="backslashreplace")
    terminate = signal.signal(signal.SIGTERM, _interrupt)  # so that a half-written file is cleared away
    unraisable, sys.unraisablehook = sys.unraisablehook, _unraisable
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", TTSWarning)
            warnings.showwarning = lambda message, *_, **__: _tell(f"warning: {message}")
            arguments = parse(sys.argv[1:] if argv is None else argv)
            status = arguments.run(arguments)
            sys.stdout.flush()
            return status or 0
    except TTSError as error:
        _tell(error)
    except KeyboardInterrupt:
        _tell("interrupted")
        return _INTERRUPTED
    except OSError as error:
        if not isinstance(error, BrokenPipeError):
            _tell(f"{error.filename or 'input or output'} failed ({reason(error)}): check the disk, and try again")
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python flushes it again at exit
    finally:
        signal.signal(signal.SIGTERM, terminate)
        sys.unraisablehook = unraisable
    return 1
