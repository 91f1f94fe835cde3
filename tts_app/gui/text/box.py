"""The box that holds the text, and shows how it is spoken."""

from collections.abc import Iterator

from PySide6.QtCore import QEvent, QPoint, QRect, QTimer, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QFont,
    QInputMethodEvent,
    QKeyEvent,
    QPainter,
    QPaintEvent,
    QPalette,
    QResizeEvent,
    QShowEvent,
)
from PySide6.QtWidgets import QMenu

from tts_app.core.script import Mark, SceneBreak, Span, overlap
from tts_app.gui.document_model import DocumentModel
from tts_app.gui.text.editor import TextEditor
from tts_app.gui.text.overlay import Overlay, PausePlace, PinyinPainter, PinyinPlace
from tts_app.gui.text.phrasing import Annotation, TextPhrasing
from tts_app.gui.text.rows import Row, rows_in, scroll_to
from tts_app.gui.widgets import chinese_font
from tts_app.text.folding import LINE_BREAKS

EXAMPLE = (
    "清晨的小镇刚刚醒来，河边的茶馆已经坐满了早起的老人。"
    "有人慢慢地讲着从前的故事，讲到要紧的地方总要停一停；"
    "有人急着去赶八点钟的火车，一口气就把话说完了。\n\n"
    "同样一句话，说得快和说得慢有什么不一样呢？请拖动下面的滑块，再听一遍吧。"
)

TEXT_SIZE = 16  # points

_MARGIN = 14
_SPACING, _PINYIN_SPACING = 116, 145  # per cent; room for a pause mark, and for most syllables
_WORD_TINT = 0.4
FOLLOW_AGAIN_MS = 4000  # after the user scrolls or types, the view does not follow the speech for this long
_READING_HEIGHT = 0.25  # the share of the view that is above a place which has been scrolled to


class TextBox(TextEditor):
    menu_opening = Signal(QMenu, int)  # with the position of the character that the menu is for

    def __init__(self, model: DocumentModel) -> None:
        super().__init__(model)
        self.phrasing = TextPhrasing(model, self)
        self._size = TEXT_SIZE
        self._shows_pinyin, self._shows_pauses = False, True
        self._word: Span | None = None
        self._marks: tuple[Mark, ...] = ()
        self._edited, self._emphasised, self._scene_breaks = list[Span](), list[Span](), set[int]()
        self._follow_edits()
        self._user_in_control = QTimer(self, singleShot=True)
        self.document().setDocumentMargin(_MARGIN)
        self.setAccessibleName(self.tr("Text to speak"))
        self.setPlaceholderText(self.tr("Type or paste Chinese text here."))
        self._set_font()
        self.verticalScrollBar().actionTriggered.connect(self._stop_following)
        self.phrasing.changed.connect(self.viewport().update)
        self._sync.replaced.connect(self._shift)
        self._sync.loaded.connect(self._forget)
        model.changed.connect(self._follow_edits)
        model.revisited.connect(self.move_to)

    def move_to(self, position: int) -> None:
        self._user_in_control.stop()
        self._reveal(position)
        self.setTextCursor(self._sync.cursor(position, position))

    def select(self, span: Span) -> None:
        self.move_to(span[0])
        self.setTextCursor(self._sync.cursor(*span))

    def position_at(self, point: QPoint) -> int | None:
        """The character under a point of the viewport."""
        return next((row.position_at(point.x()) for row in self._rows(QRect(point, point))), None)

    def highlight(self, span: Span | None) -> None:
        """Highlight the word that is being spoken, and keep it in view."""
        self._repaint(self._word, span)
        self._word = span
        if span and not self._user_in_control.isActive():
            self._reveal(span[0])

    def set_text_size(self, points: float) -> None:
        self._size = max(round(points), 1)
        self._set_font()

    def set_pinyin_shown(self, is_shown: bool) -> None:
        self._shows_pinyin = is_shown
        self._set_font()

    def set_pauses_shown(self, is_shown: bool) -> None:
        self._shows_pauses = is_shown
        self.viewport().update()

    def refresh(self) -> None:
        """Read the text again, after the personal dictionary or the voice has changed."""
        self.phrasing.refresh()

    def can_show_chinese(self) -> bool:
        return self.fontMetrics().inFontUcs4(ord("语"))

    def pause_places(self) -> list[PausePlace]:
        return self._pause_places(self._rows())

    def pinyin_places(self) -> list[PinyinPlace]:
        annotated = self._annotated(self._rows() if self._shows_pinyin else [])
        return [place for row, found in annotated for place in self._pinyin.places(row, found, self._sync.text)]

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() in (QEvent.Type.FontChange, QEvent.Type.PaletteChange):
            self._overlay = Overlay(self.font(), self.palette())
            self._pinyin = PinyinPainter(self.font(), self.palette())

    def paintEvent(self, event: QPaintEvent) -> None:
        overlay, rows = self._overlay, self._rows(event.rect())
        with QPainter(self.viewport()) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for row in rows:
                overlay.tint(painter, row, self._word, _WORD_TINT)
        super().paintEvent(event)
        with QPainter(self.viewport()) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._draw_marks(painter, rows)
            for place in self._pause_places(rows):
                overlay.draw_pause(painter, place)
            for row in self._pinyin.draw(painter, self._annotated(rows if self._shows_pinyin else []), self._sync.text):
                self._update_row(row)
        self.phrasing.request(_span_of(self._rows()) if self._shows_pauses or self._shows_pinyin else (0, 0))

    def showEvent(self, event: QShowEvent) -> None:
        if not event.spontaneous():
            self._reveal(self.position())
        super().showEvent(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Qt keeps the number of the top line, which is different text once the lines have been wrapped again."""
        start, end = _span_of(self._rows()) if self.isVisible() else (0, 0)
        super().resizeEvent(event)
        if start and event.size().width() != event.oldSize().width():
            scroll_to(self, self._sync.positions.units(start), 0)
            if start <= self.position() <= end:
                self._reveal(self.position())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        super().keyPressEvent(event)
        if event.isAccepted():
            self._stop_following()

    def inputMethodEvent(self, event: QInputMethodEvent) -> None:
        super().inputMethodEvent(event)
        if event.preeditString() or event.commitString():
            self._stop_following()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if event.reason() == QContextMenuEvent.Reason.Mouse:
            point, position = event.pos(), self.position_at(event.pos())
            if position is None:
                position = self._character_by(self._sync.span(self.cursorForPosition(point))[0])
        else:
            self.ensureCursorVisible()
            point, position = self.cursorRect().bottomLeft(), self._character_by(self.position())
        menu = self._edit_menu()
        self.menu_opening.emit(menu, position)
        menu.popup(self.viewport().mapToGlobal(point))

    def _character_by(self, position: int) -> int:
        """The character after a position, or at the end of a line the one before it."""
        before, after = self._sync.text[position - 1 : position], self._sync.text[position : position + 1]
        return position - 1 if after in LINE_BREAKS and before not in LINE_BREAKS else position

    def _set_font(self) -> None:
        top = _span_of(self._rows())[0]
        font = chinese_font(self.font())
        font.setPointSize(self._size)
        font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)  # hinting is slow on a page of new glyphs
        font.setLetterSpacing(QFont.SpacingType.PercentageSpacing, _PINYIN_SPACING if self._shows_pinyin else _SPACING)
        self.setFont(font)
        scroll_to(self, self._sync.positions.units(top), 0)

    def _reveal(self, position: int) -> None:
        if not self.isVisible():
            return
        rows, view = self._rows(), self.viewport().rect()
        if not any(row.holds(position) and _is_whole(row, view) for row in rows):
            rows_above = int(view.height() * _READING_HEIGHT / rows[0].rect.height()) if rows else 0
            scroll_to(self, self._sync.cursor(position, position).position(), rows_above)

    def _stop_following(self) -> None:
        self._user_in_control.start(FOLLOW_AGAIN_MS)

    def _shift(self, start: int, end: int, length: int) -> None:
        self.phrasing.shift(start, end, length)
        self._word = _shifted(self._word, start, end, length)
        self.viewport().update()

    def _forget(self) -> None:
        self._word = None
        self.phrasing.clear()

    def _follow_edits(self) -> None:
        document = self._model.document
        if self._marks is not document.marks:
            self._marks, self._edited, self._emphasised = (
                document.marks,
                document.edited_spans,
                document.emphasised_spans,
            )
            self._scene_breaks = {mark.span[0] for mark in document.marks if isinstance(mark, SceneBreak)}
            self.viewport().update()

    def _draw_marks(self, painter: QPainter, rows: list[Row]) -> None:
        (top, bottom), (start, end) = _span_of(rows), self.selection() or (0, 0)
        edited, bold = _clipped(self._edited, top, bottom), _clipped(self._emphasised, top, bottom)
        selected, unselected = _clipped(bold, start, end), _clipped(bold, top, start) + _clipped(bold, end, bottom)
        for row in rows:
            self._overlay.embolden(painter, row, unselected, QPalette.ColorRole.Text)
            self._overlay.embolden(painter, row, selected, QPalette.ColorRole.HighlightedText)
            for span in edited:
                self._overlay.underline(painter, row, span)
            if row.start == row.end and row.start in self._scene_breaks:
                self._overlay.draw_rule(painter, row)

    def _repaint(self, old: Span | None, new: Span | None) -> None:
        for row in self._rows() if old != new else ():
            if any(span and overlap(span, (row.start, row.end)) for span in (old, new)):
                self._update_row(row)

    def _update_row(self, row: Row) -> None:
        self.viewport().update(0, int(row.rect.top()), self.viewport().width(), int(row.rect.height()) + 2)

    def _rows(self, area: QRect | None = None) -> list[Row]:
        return list(rows_in(self, self._sync.positions, self.viewport().rect() if area is None else area))

    def _pause_places(self, rows: list[Row]) -> list[PausePlace]:
        annotated = self._annotated(rows if self._shows_pauses else [])
        return [place for row, found in annotated for place in self._overlay.pauses(row, found, self._sync.text)]

    def _annotated(self, rows: list[Row]) -> Iterator[tuple[Row, list[Annotation]]]:
        return ((row, self.phrasing.annotations(row.start, row.end)) for row in rows)


def _span_of(rows: list[Row]) -> Span:
    return (rows[0].start, rows[-1].end) if rows else (0, 0)


def _clipped(spans: list[Span], start: int, end: int) -> list[Span]:
    return [(max(first, start), min(last, end)) for first, last in spans if first < end and start < last]


def _is_whole(row: Row, view: QRect) -> bool:
    return row.rect.top() >= view.top() - 1 and row.rect.bottom() <= view.bottom() + 1


def _shifted(span: Span | None, start: int, end: int, length: int) -> Span | None:
    """Where a span is after `length` characters have replaced others; None if they were in it."""
    if span is None or span[1] <= start:
        return span
    by = length - (end - start)
    return (span[0] + by, span[1] + by) if span[0] >= end else None
