"""The entry point of `tts-app-gui` and of the launchers, which have no console to print errors in."""

import ctypes
import os
import subprocess
import sys
from argparse import ArgumentParser
from contextlib import suppress
from pathlib import Path

from tts_app.core.errors import Message, TTSError
from tts_app.gui.app import print_error, run
from tts_app.gui.identity import PROGRAM

# Each takes the message as one more argument.
_ALERT_PROGRAMS = (
    ("osascript", "-e", "on run argv", "-e", "display alert (item 1 of argv) as critical", "-e", "end run"),
    ("zenity", "--error", "--no-markup", "--text"),
    ("kdialog", "--error"),
    ("xmessage", "-center"),
)
_ERROR_ICON = 0x10


def main() -> int:
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8", errors="replace"))  # noqa: SIM115
    parser = ArgumentParser(prog="tts-app-gui", description="Opens the window, with no console.", allow_abbrev=False)
    parser.add_argument("file", nargs="?", type=Path, metavar="FILE")
    try:
        return run(parser.parse_known_args()[0].file, _alert)
    except TTSError as error:
        _alert(error)
    except Exception as error:
        _alert(TTSError("window-not-opened", reason=error))
    return 1


def _alert(error: Message) -> None:
    """Show the error in the system's own dialog, since it may be Qt that failed."""
    message = f"{PROGRAM}: {error}"
    print_error(error)
    if sys.platform == "win32":
        ctypes.windll.user32.MessageBoxW(None, message, PROGRAM, _ERROR_ICON)
        return
    for program in _ALERT_PROGRAMS:
        with suppress(FileNotFoundError):
            subprocess.run([*program, message], stderr=subprocess.DEVNULL)
            return


if __name__ == "__main__":
    sys.exit(main())
