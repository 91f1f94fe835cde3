"""Collects garbage only between the UI thread's events.

Python collects wherever something happens to be allocated. On a worker's thread, it may meet a Qt object that the UI
thread is freeing, and crash. Inside a call of Qt's, it may free an object whose lock that call holds, and hang.
"""

import gc

from PySide6.QtCore import QObject, QTimer

_INTERVAL_MS = 100
# A full collection takes some 50 ms, so it waits for a lull, unless it is long overdue.
_LULL = 100  # intervals
_FULL_IS_DUE, _FULL_IS_OVERDUE = 100, 6000  # collections of the young objects since the last


class GarbageCollector(QObject):
    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        gc.disable()
        self._quiet = 0
        self._timer = QTimer(self, interval=_INTERVAL_MS)
        self._timer.timeout.connect(self._collect)
        self._timer.start()

    def close(self) -> None:
        self._timer.stop()
        gc.collect()
        gc.enable()

    def _collect(self) -> None:
        allocated, _, young_collections = gc.get_count()
        is_busy = allocated > gc.get_threshold()[0]
        self._quiet = 0 if is_busy else self._quiet + 1
        if young_collections >= (_FULL_IS_DUE if self._quiet >= _LULL else _FULL_IS_OVERDUE):
            gc.collect()
        elif is_busy:
            gc.collect(1)
