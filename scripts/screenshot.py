"""Takes the README's picture of the window: xvfb-run python scripts/screenshot.py"""

import argparse
import sys
from pathlib import Path

from PySide6.QtCore import QEventLoop
from PySide6.QtWidgets import QApplication

from tts_app.gui.window import Window

PICTURE = Path(__file__).resolve().parents[1] / "assets" / "window.png"
SIZE = (700, 372)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", nargs="?", type=Path, default=PICTURE)
    output = parser.parse_args().output
    application = QApplication([])
    window = Window()
    window.player.no_sound.disconnect()  # a machine that runs Xvfb seldom has a sound card
    window.setFixedSize(*SIZE)
    window.show()
    while window.voice.busy or window.player.busy:
        application.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    application.processEvents()
    picture = window.grab()
    window.close()
    if not picture.save(str(output), quality=0):  # for PNG, 0 is the smallest file and loses nothing
        sys.exit(f"cannot write {output}")


if __name__ == "__main__":
    main()
