"""The items at the top of a menu that offer a character's readings."""

from functools import partial

from PySide6.QtCore import QObject, Signal, SignalInstance
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMenu

from tts_app.engine.reading_choices import Choices
from tts_app.gui.text.fonts import pinyin_font
from tts_app.text.tone_marks import marked

_LONGEST_WORD, _LONGEST_PINYIN = 16, 48  # characters


class ReadingSection(QObject):
    """It belongs to its menu, and holds a place there until the Choices have been looked up."""

    here = Signal(Choices, object)  # with the pinyin, or None for the automatic reading
    always = Signal(Choices, str)  # with the whole word's pinyin
    other = Signal(Choices, bool)  # with whether it is for always

    def __init__(self, menu: QMenu) -> None:
        super().__init__(menu)
        self._menu = menu
        self._stands_alone = menu.isEmpty()
        self._waiting = QAction(self.tr("Looking up readings…"), self)
        self._waiting.setEnabled(False)
        self._items = [self._waiting, self._separator()]
        menu.insertActions(self._waiting if self._stands_alone else menu.actions()[0], self._items)

    def fill(self, choices: Choices) -> None:
        items = self._readings(choices)
        items.append(self._item(self.tr("&Other Reading…"), self.other, choices, False))
        items.append(self._item(self.tr("Auto&matic Reading"), self.here, choices, None))
        items[-1].setEnabled(choices.is_chosen)
        items.append(self._always_menu(choices).menuAction())
        self._menu.insertActions(self._waiting, items)
        self._menu.removeAction(self._waiting)
        self._items += items
        if self._menu.isVisible():
            self._keep_on_screen()
        if self._stands_alone:
            self._menu.setActiveAction(next(filter(QAction.isChecked, items), items[0]))

    def withdraw(self) -> None:
        for item in self._items:
            self._menu.removeAction(item)
        if self._stands_alone:
            self._menu.close()

    def _readings(self, choices: Choices) -> list[QAction]:
        group = QActionGroup(self)
        for reading in choices.readings:
            item = group.addAction(self._pinyin_item(reading, self.here, choices))
            item.setCheckable(True)
            item.setChecked(reading == choices.current)
        return group.actions()

    def _always_menu(self, choices: Choices) -> QMenu:
        menu = QMenu(self.tr("Al&ways Read {} As").format(shortened(choices.word).replace("&", "&&")), self._menu)
        menu.addActions([self._pinyin_item(choices.in_word(each), self.always, choices) for each in choices.readings])
        menu.addAction(self._item(self.tr("&Other Reading…"), self.other, choices, True))
        return menu

    def _pinyin_item(self, pinyin: str, signal: SignalInstance, choices: Choices) -> QAction:
        item = self._item(shortened(" ".join(map(marked, pinyin.split())), _LONGEST_PINYIN), signal, choices, pinyin)
        item.setFont(pinyin_font(self._menu.font()))
        return item

    def _item(self, title: str, signal: SignalInstance, *values: object) -> QAction:
        item = QAction(title, self)
        item.triggered.connect(partial(_emit, signal, values))
        return item

    def _separator(self) -> QAction:
        separator = QAction(self)
        separator.setSeparator(True)
        return separator

    def _keep_on_screen(self) -> None:
        """An open menu grows down and to the right, wherever it is."""
        room, menu = self._menu.screen().availableGeometry(), self._menu
        x, y = min(menu.x(), room.right() + 1 - menu.width()), min(menu.y(), room.bottom() + 1 - menu.height())
        menu.move(max(x, room.left()), max(y, room.top()))


def shortened(text: str, most: int = _LONGEST_WORD) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"


def _emit(signal: SignalInstance, values: tuple[object, ...], _checked: bool = False) -> None:
    signal.emit(*values)
