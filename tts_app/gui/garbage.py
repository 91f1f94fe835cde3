"""Collects garbage only between the UI thread's events.

Python collects wherever something happens to be allocated. On a worker's thread, it may meet a Qt object that the UI
thread is freeing, and crash. Inside a call of Qt's, it may free an object whose lock that call holds, and hang.
"""

import gc

from PySide6.QtCore import QObject, QTimer

_INTERVAL_MS = 100
_YOUNG_FOR_A_FULL = 100  # collections of the young objects, for each of them all


class GarbageCollector(QObject):
    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        gc.disable()
        self._timer = QTimer(self, interval=_INTERVAL_MS)
        self._timer.timeout.connect(self._collect)
        self._timer.start()

    def close(self) -> None:
        self._timer.stop()
        gc.collect()
        gc.enable()

    def _collect(self) -> None:
        allocated, _, young_collections = gc.get_count()
        if allocated > gc.get_threshold()[0]:
            gc.collect(2 if young_collections >= _YOUNG_FOR_A_FULL else 1)
