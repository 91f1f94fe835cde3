"""The entry point: runs a command, and reports any error that a user can cause in one line."""

import _thread
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from types import FrameType

from tts_app.cli.arguments import parse
from tts_app.cli.streams import ReaderLeftError, guarded_streams, report
from tts_app.core.errors import LostChapterWarning, TTSError, TTSWarning, warnings_to

_INTERRUPTED = 130
_INTERRUPT_AGAIN = 0.05  # seconds
_HANG_UPS = ("SIGHUP", "SIGBREAK")  # a closed terminal; Ctrl-Break on Windows


def _interrupt(number: int, frame: FrameType | None) -> None:
    raise KeyboardInterrupt


def _unraisable(fault: "sys.UnraisableHookArgs") -> None:
    """An interrupt that lands in a finaliser or a C library's callback is dropped there, so it is sent again."""
    if fault.exc_type is KeyboardInterrupt:
        threading.Timer(_INTERRUPT_AGAIN, _thread.interrupt_main, [signal.SIGTERM]).start()
    else:
        sys.__unraisablehook__(fault)


def _hang_up(number: int, frame: FrameType | None) -> None:
    """Turns a hang-up into SIGTERM, which the window handles too, and ignores the second one that the shell sends."""
    signal.signal(number, signal.SIG_IGN)
    signal.raise_signal(signal.SIGTERM)


@contextmanager
def _interruptible() -> Iterator[None]:
    """A signal that would end the program raises KeyboardInterrupt instead, so that half-written files are removed."""
    with ExitStack() as restore:
        restore.callback(signal.signal, signal.SIGTERM, signal.signal(signal.SIGTERM, _interrupt))
        for number in (getattr(signal, name) for name in _HANG_UPS if hasattr(signal, name)):
            if signal.getsignal(number) == signal.SIG_DFL:  # nohup ignores it
                restore.callback(signal.signal, number, signal.signal(number, _hang_up))
        restore.callback(setattr, sys, "unraisablehook", sys.unraisablehook)
        sys.unraisablehook = _unraisable
        yield


def _run(argv: Sequence[str]) -> int:
    """Run the command, and show its warnings. A chapter that cannot be read fails it, once the others are done."""
    lost: set[str] = set()

    def show(warning: TTSWarning) -> None:
        if isinstance(warning, LostChapterWarning):
            lost.add(str(warning))
        report(f"warning: {warning}")

    with warnings_to(show):
        try:
            arguments = parse(argv)
            status = arguments.run(arguments)
        finally:
            sys.stdout.flush()
    if lost:
        raise TTSError("one-chapter-lost" if len(lost) == 1 else "several-chapters-lost", count=len(lost))
    return status or 0


def main(argv: Sequence[str] | None = None) -> int:
    with guarded_streams(), _interruptible():
        try:
            return _run(sys.argv[1:] if argv is None else argv)
        except ReaderLeftError:
            pass
        except TTSError as error:
            report(error)
        except KeyboardInterrupt:
            report("interrupted")
            return _INTERRUPTED
        except MemoryError:
            report(TTSError("out-of-memory"))
        except OSError as error:
            report(TTSError("file-io-failed" if error.filename else "io-failed", path=error.filename, reason=error))
        return 1
