"""Qt's standard buttons, without the dated icons that are lost on a dark ground."""

from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QDialogButtonBox


def dialog_buttons(kinds: QDialogButtonBox.StandardButton) -> QDialogButtonBox:
    box = QDialogButtonBox(kinds)
    for button in box.buttons():
        button.setIcon(QIcon())
    return box
