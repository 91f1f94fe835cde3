"""The slider that sets the speaking rate, with its scale, and the estimate of the reading time that it shows."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QObject, QRect, Qt, QTimer, Signal
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QGridLayout, QLabel, QSlider, QStyle, QStyleOptionSlider, QWidget

from tts_app.core.rate import FASTEST_ON_SLIDER, SLOWEST
from tts_app.gui.background import Lazy, TaskRunner
from tts_app.gui.document_model import DocumentModel, edits_of
from tts_app.gui.voice_loader import load_speaker, pool_for
from tts_app.markup.document import Document

# The rate at each position. The everyday range, 3 to 7, has finer steps and two thirds of the slider's length.
RATES = (
    *(tenths / 10 for tenths in range(round(SLOWEST * 10), 30, 2)),
    *(tenths / 10 for tenths in range(30, 70)),
    *(tenths / 10 for tenths in range(70, 100, 5)),
    *(float(rate) for rate in range(10, round(FASTEST_ON_SLIDER) + 1)),
)
_DEFAULT_RATE = 5.0  # where the handle waits while the voice loads
_SLOW, _FAST = 0.7, 1.4  # times the voice's own rate
_LARGE_STEP = 5
_EXACT_SECONDS = 300  # a longer text's time may be estimated from samples, so it is shown rounded
_TICK_HEIGHT = 4


_AFTER_TYPING_MS, _WHILE_SLIDING_MS = 400, 120
_BOOK = 5000  # characters
_SMALL_CHANGE = 0.02  # of a book's length: the estimate is scaled, and not made again

_LengthByRate = Lazy[Callable[[float | None], float]]


def position_of(rate: float) -> int:
    return min(range(len(RATES)), key=lambda position: abs(RATES[position] - rate))


class RateSlider(QWidget):
    """Shows and sets the rate of the open Document, or of its recording.

    A file or a voice may have a rate past the slider's end. It is spoken, and the readout shows it.
    """

    def __init__(self, model: DocumentModel) -> None:
        super().__init__()
        self._model = model
        self._voice_rate: float | None = None
        self._seconds = 0.0
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(0, len(RATES) - 1)
        self.slider.setPageStep(_LARGE_STEP)
        self.slider.setAccessibleName(self.tr("Speaking rate"))
        self.readout = QLabel()
        self._scale = _Scale(self.slider)
        self._lay_out()
        self._show()
        self.slider.valueChanged.connect(self._choose)
        model.delivery_changed.connect(self._show)
        model.recording_changed.connect(self._show_scale)

    @property
    def _own_rate(self) -> float | None:
        return self._model.recording.rate if self._model.recording else self._voice_rate

    def set_own_rate(self, rate: float) -> None:
        """Set the voice's own rate, which the scale labels "Normal"."""
        self._voice_rate = rate
        self._show_scale()
        self._show()

    def set_seconds(self, seconds: float) -> None:
        self._seconds = seconds
        self._show()

    def reset(self) -> None:
        self._model.set_rate(None)

    def slower(self) -> None:
        self.slider.triggerAction(QSlider.SliderAction.SliderPageStepSub)

    def faster(self) -> None:
        self.slider.triggerAction(QSlider.SliderAction.SliderPageStepAdd)

    def _choose(self, position: int) -> None:
        if position != self._position():  # otherwise the handle is only following the document
            own = self._own_rate
            is_normal = own and own <= FASTEST_ON_SLIDER and position == position_of(own)
            self._model.set_rate(None if is_normal else RATES[position])

    def _position(self) -> int:
        return position_of(self._model.spoken.rate or self._own_rate or _DEFAULT_RATE)

    def _show_scale(self) -> None:
        normal = self.tr("As recorded") if self._model.recording else self.tr("Normal")
        words, rate = {_SLOW: self.tr("Slow"), _FAST: self.tr("Fast"), 1.0: normal}, self._own_rate
        self._scale.set_labels({position_of(rate * multiple): word for multiple, word in words.items()} if rate else {})

    def _show(self) -> None:
        self.slider.setValue(self._position())
        rate = self._model.spoken.rate or self._own_rate
        parts = [self.tr("{:.1f} syllables a second").format(rate)] if rate else []
        parts += [f"{rate / self._own_rate:.2f}×"] if rate and self._own_rate else []
        parts += [self._time()] if self._seconds else []
        self.readout.setText("  ·  ".join(parts))
        self.slider.setAccessibleDescription(", ".join(parts))

    def _time(self) -> str:
        if self._seconds < 59.95:
            return self.tr("{:.1f} s").format(self._seconds)
        if self._seconds < _EXACT_SECONDS:
            return self.tr("{} min {} s").format(*divmod(round(self._seconds), 60))
        hours, minutes = divmod(round(self._seconds / 60), 60)
        return (self.tr("about {0} h {1} min") if hours else self.tr("about {1} min")).format(hours, minutes)

    def _lay_out(self) -> None:
        title = QLabel(self.tr("Speaking &rate"))
        title.setBuddy(self.slider)
        font = title.font()
        font.setBold(True)
        title.setFont(font)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(0)
        grid.addWidget(title, 0, 0)
        grid.addWidget(self.readout, 0, 1, Qt.AlignmentFlag.AlignRight)
        grid.setRowMinimumHeight(1, 8)
        grid.addWidget(self.slider, 2, 0, 1, 2)
        grid.addWidget(self._scale, 3, 0, 1, 2)


class _Scale(QWidget):
    """Labelled ticks, to go directly under a slider of the same width."""

    def __init__(self, slider: QSlider) -> None:
        super().__init__()
        self._slider = slider
        self.setFixedHeight(self.fontMetrics().height() + 2 * _TICK_HEIGHT)
        self.set_labels({})

    def set_labels(self, words: dict[int, str]) -> None:
        """Label these positions, as well as the two ends."""
        self._labels = words | {0: f"{SLOWEST:g}", len(RATES) - 1: f"{FASTEST_ON_SLIDER:g}"}
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colour = self.palette().windowText().color()
        colour.setAlphaF(0.75)
        with QPainter(self) as painter:
            painter.setPen(colour)
            for position, label in self._labels.items():
                centre = self._handle_at(position).center().x()
                width = self.fontMetrics().horizontalAdvance(label)
                left = max(0, min(centre - width // 2, self.width() - width))
                painter.drawLine(centre, 1, centre, _TICK_HEIGHT)
                painter.drawText(left, 2 * _TICK_HEIGHT + self.fontMetrics().ascent(), label)

    def _handle_at(self, position: int) -> QRect:
        option = QStyleOptionSlider()
        self._slider.initStyleOption(option)
        option.sliderPosition = position
        return self._slider.style().subControlRect(
            QStyle.ComplexControl.CC_Slider, option, QStyle.SubControl.SC_SliderHandle, self._slider
        )


class TimeEstimate(QObject):
    """Keeps estimating how long the open Document takes to say."""

    estimated = Signal(float)  # seconds; 0 if there is nothing to say

    def __init__(self, model: DocumentModel, parent: QObject) -> None:
        super().__init__(parent)
        self._model = model
        self._measured: tuple[Document, _LengthByRate] | None = None
        self._tasks = TaskRunner(self)
        self._tasks.failed.connect(self._forget)
        self._after_typing = QTimer(self, singleShot=True, interval=_AFTER_TYPING_MS)
        self._after_typing.timeout.connect(self._update)
        self._while_sliding = QTimer(self, singleShot=True, interval=_WHILE_SLIDING_MS)
        self._while_sliding.timeout.connect(self._update)
        model.loaded.connect(self._forget)
        model.recording_changed.connect(self._forget)
        model.delivery_changed.connect(self._update_soon)
        model.changed.connect(self._after_typing.start)

    def refresh(self) -> None:
        self._forget()
        self._update_soon()

    def _forget(self) -> None:
        self._measured = None
        self._tasks.abandon()
        self.estimated.emit(0.0)

    def _update_soon(self) -> None:
        if not self._while_sliding.isActive():
            self._while_sliding.start()

    def _update(self) -> None:
        document = self._model.spoken
        if not document.text:
            self._forget()
            return
        if not (self._measured and _is_close_enough(self._measured[0], document)):
            self._measured = document, Lazy(_length_by_rate, replace(document, rate=None))
        measured, length = self._measured
        scale = len(document.text) / len(measured.text)
        self._tasks.start(_seconds, length, document.rate, scale, pool=pool_for(document), on_done=self.estimated.emit)


def _length_by_rate(document: Document) -> Callable[[float | None], float]:
    return load_speaker(document).length_by_rate(document)


def _seconds(length: _LengthByRate, rate: float | None, scale: float) -> float:
    return length.get()(rate) * scale


def _is_close_enough(measured: Document, document: Document) -> bool:
    """Whether the estimate for `measured` can be used for `document`."""
    if measured.voice != document.voice:
        return False
    if len(measured.text) > _BOOK:
        return abs(len(document.text) / len(measured.text) - 1) < _SMALL_CHANGE
    return (measured.text, edits_of(measured)) == (document.text, edits_of(document))
