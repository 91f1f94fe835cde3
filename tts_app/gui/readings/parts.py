"""What the dictionary's dialog and the review dialog share."""

import html
from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton, QTableView


def show_as_list(table: QTableView) -> None:
    table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
    table.setSelectionMode(QTableView.SelectionMode.SingleSelection)
    table.setTabKeyNavigation(False)
    table.setShowGrid(False)
    table.setWordWrap(False)
    table.setAlternatingRowColors(True)
    table.verticalHeader().hide()
    table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
    table.horizontalHeader().setHighlightSections(False)
    table.horizontalHeader().setSectionsClickable(False)


def plain_button(title: str, action: Callable[[], None]) -> QPushButton:
    """A button that is never the default, which Enter in a field would press."""
    button = QPushButton(title)
    button.setAccessibleName(title.replace("&", ""))
    button.setAutoDefault(False)
    button.clicked.connect(action)
    return button


def as_ssml(word: str, pinyin: str) -> str | None:
    """SSML that says the word as the pinyin. None if that is not pinyin."""
    from tts_app.text.typed_pinyin import parse_pinyin  # it needs numpy, which the window opens without

    if not (readings := parse_pinyin(pinyin)):
        return None
    shown = html.escape("".join(filter(str.isprintable, word.strip())))
    return f'<speak><phoneme alphabet="pinyin" ph="{" ".join(readings)}">{shown}</phoneme></speak>'
