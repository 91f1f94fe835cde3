"""The window's two tabs, and the layout of the Reader tab."""

from functools import cached_property
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QHBoxLayout,
    QLayout,
    QMenu,
    QMenuBar,
    QSplitter,
    QStackedLayout,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from tts_app.gui.commands import Commands, Menus
from tts_app.gui.document_model import DocumentModel
from tts_app.gui.player import Player
from tts_app.gui.settings.settings import Settings

if TYPE_CHECKING:
    from tts_app.gui.practice.tab import PracticeTab

READER, PRACTICE = range(2)


PAGE_MARGINS = (16, 8, 16, 14)

_CHAPTERS_WIDTH, _EDITOR_HEIGHT, _TEXT_SIZE = 170, 210, 480


class Tabs(QTabWidget):
    """Each tab has its own menus, so that no shortcut reaches the one that is hidden."""

    _dictionary_changed = Signal()

    def __init__(
        self,
        commands: Commands,
        model: DocumentModel,
        player: Player,
        settings: Settings,
        menu_bar: QMenuBar,
    ) -> None:
        super().__init__(documentMode=True)
        self._commands, self._menu_bar, self._parts = commands, menu_bar, (model, player, settings)
        self._menus: dict[int, list[QAction]] = {}
        self._practice_page = QWidget()
        self.tabBar().setAccessibleName(self.tr("Tabs"))
        self.tabBar().setExpanding(False)

    def fill(self, reader: QWidget, menus: Menus, options: QWidget) -> None:
        """Add both tabs. `menus` and `options` belong to the reader."""
        self._menus[READER] = self._build_menus(menus)
        self._menu_bar.addActions(self._menus[READER])
        self.addTab(reader, self.tr("Reader"))
        self.addTab(self._practice_page, self.tr("Practice"))
        self.setCornerWidget(options)
        self.currentChanged.connect(self._show_tab)
        self._commands.switch_tab.triggered.connect(self._switch)

    @cached_property
    def practice(self) -> "PracticeTab":
        """The Practice tab. It is made when it is first shown, so that the window appears sooner."""
        from tts_app.gui.practice.tab import PracticeTab

        tab = PracticeTab(*self._parts)
        self._menus[PRACTICE] = self._build_menus(tab.commands.menus(self._commands))
        self._dictionary_changed.connect(tab.refresh)
        QStackedLayout(self._practice_page).addWidget(tab)
        return tab

    def refresh(self) -> None:
        """Follow a change to the personal dictionary or the voice."""
        self._dictionary_changed.emit()

    def _switch(self) -> None:
        self.setCurrentIndex(PRACTICE if self.currentIndex() == READER else READER)

    def _show_tab(self, index: int) -> None:
        page = self.practice if index == PRACTICE else self.widget(READER)
        for menu in self._menu_bar.actions():
            self._menu_bar.removeAction(menu)
        self._menu_bar.addActions(self._menus[index])
        self.cornerWidget().setVisible(index == READER)
        if page and not self.tabBar().hasFocus():
            page.setFocus(Qt.FocusReason.OtherFocusReason)

    def _build_menus(self, menus: Menus) -> list[QAction]:
        actions = []
        for title, items in menus.items():
            menu = QMenu(title, self._menu_bar)
            for item in items:
                if item is None:
                    menu.addSeparator()
                else:
                    menu.addAction(item.menuAction() if isinstance(item, QMenu) else item)
            actions.append(menu.menuAction())
        return actions


class ReaderPage(QWidget):
    def __init__(self, notices: QLayout, bar: QWidget, chapters: QWidget, text: QWidget, editor: QWidget) -> None:
        super().__init__()
        columns = _splitter(Qt.Orientation.Horizontal, {chapters: _CHAPTERS_WIDTH, text: 0})
        self.rows = _splitter(Qt.Orientation.Vertical, {columns: 0, editor: _EDITOR_HEIGHT})
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(*PAGE_MARGINS)
        self._column.setSpacing(10)
        self._column.addLayout(notices)
        self._column.addWidget(bar)
        self._column.addWidget(self.rows, stretch=1)
        self.setFocusProxy(text)

    def add_controls(self, slider: QWidget, transport: QWidget, status: QWidget, export: QWidget) -> None:
        buttons = QHBoxLayout()
        buttons.setSpacing(8)
        buttons.addWidget(transport)
        buttons.addWidget(status, stretch=1)
        buttons.addWidget(export)
        self._column.addWidget(slider)
        self._column.addLayout(buttons)


def _splitter(orientation: Qt.Orientation, sizes: dict[QWidget, int]) -> QSplitter:
    """The widget whose size is 0 takes all the room that is left."""
    splitter = QSplitter(orientation)
    splitter.setChildrenCollapsible(False)
    splitter.setHandleWidth(8)
    for index, (part, size) in enumerate(sizes.items()):
        splitter.addWidget(part)
        splitter.setStretchFactor(index, not size)
    splitter.setSizes([size or _TEXT_SIZE for size in sizes.values()])
    return splitter
