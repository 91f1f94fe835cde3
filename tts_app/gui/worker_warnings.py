"""Gives each thread's warnings to a listener of its own, which `warnings.catch_warnings` cannot do."""

import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from tts_app.core.errors import TTSWarning

_thread = threading.local()
_installing = threading.Lock()


@contextmanager
def warnings_to(listener: Callable[[TTSWarning], None]) -> Iterator[None]:
    with _installing:
        if not isinstance(warnings.showwarning, _Router):
            warnings.showwarning = _Router(warnings.showwarning)
            warnings.simplefilter("always", TTSWarning)
    outer, _thread.listener = getattr(_thread, "listener", None), listener
    try:
        yield
    finally:
        _thread.listener = outer


class _Router:
    def __init__(self, otherwise: Callable[..., None]) -> None:
        self._otherwise = otherwise

    def __call__(self, message: Warning | str, *place: Any, **more: Any) -> None:
        if isinstance(message, TTSWarning) and (listener := getattr(_thread, "listener", None)):
            listener(message)
        else:
            self._otherwise(message, *place, **more)
