"""The entry point of `tts-app-gui` and of the launchers, which have no console to complain in."""

import ctypes
import os
import subprocess
import sys
from argparse import ArgumentParser
from contextlib import suppress
from pathlib import Path

from tts_app.core.errors import TTSError, reason
from tts_app.gui.app import run, tell_terminal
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
        _alert(str(error))
    except Exception as error:
        _alert(f"the window cannot open ({reason(error)}): run 'tts-app' in a terminal to see more")
    return 1


def _alert(problem: str) -> None:
    """In the system's own dialog, since it may be Qt that failed."""
    message = f"{PROGRAM}: {problem}"
    tell_terminal(problem)
    if sys.platform == "win32":
        ctypes.windll.user32.MessageBoxW(None, message, PROGRAM, _ERROR_ICON)
        return
    for program in _ALERT_PROGRAMS:
        with suppress(FileNotFoundError):
            subprocess.run([*program, message], stderr=subprocess.DEVNULL)
            return


if __name__ == "__main__":
    sys.exit(main())
