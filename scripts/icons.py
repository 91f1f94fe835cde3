"""Renders assets/icon.svg as icon files for Windows and macOS. Pillow comes with the studio extra."""

from pathlib import Path

from PIL import Image
from PySide6.QtCore import QSize
from PySide6.QtGui import QImageReader

ICON = Path(__file__).resolve().parents[1] / "assets" / "icon.svg"
SIDE = 1024

if __name__ == "__main__":
    reader = QImageReader(str(ICON))
    reader.setScaledSize(QSize(SIDE, SIDE))
    picture = Image.fromqimage(reader.read())
    for suffix in (".ico", ".icns"):
        picture.save(ICON.with_suffix(suffix))
