"""A progress bar on standard error, for a text that is long enough to wait for."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

_LONG_TEXT = 1000  # characters
_INTERVALS = (5.0, 0.2)  # seconds between redraws, in a log and on a terminal


@contextmanager
def progress_bar(characters: int, *, shown: bool) -> Iterator[Callable[[float], None]]:
    """Yields a function to call with the share that is done. Nothing is drawn before its first call."""
    if not shown or characters < _LONG_TEXT:
        yield lambda done: None
        return
    from tqdm import tqdm

    with ExitStack() as stack:

        @cache
        def bar() -> Any:
            layout = "{percentage:3.0f}%|{bar}| {elapsed} gone, {remaining} left"
            return stack.enter_context(
                tqdm(total=characters, bar_format=layout, mininterval=_INTERVALS[sys.stderr.isatty()])
            )

        def show(done: float) -> None:
            bar().update(round(done * characters) - bar().n)

        yield show
        show(1.0)
