"""Errors and warnings. Each has a stable code and parameters; its wording, in each language, is in assets/messages."""

import os
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any

from tts_app.core.resources import resource

# Control characters, marks that reverse the direction of a line, and lone surrogates. Tab and line feed are harmless.
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_REMEDY = re.compile("(: |：).*")  # in a template
_LIST_SEPARATORS = {"zh_CN": "、"}


class Message:
    """Something to tell the user, such as `Message("rate-out-of-range", rate=40)`.

    A parameter may be a number, a string, a path (shown quoted), another library's exception (shown as its
    reason), another Message, or a list of these.
    """

    def __init__(self, code: str, /, **params: Any) -> None:
        self.code = code
        self._has_remedy = True
        self.params: dict[str, Any] = {
            name: reason(value) if _is_foreign_error(value) else value for name, value in params.items()
        }

    def __str__(self) -> str:
        return self.text()

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.code!r}: {self})"

    def text(self, wording: str = "en") -> str:
        """`wording` is "en", "zh_CN", or "window" for English that names no command-line option."""
        templates = catalogue().get(self.code)
        if templates is None:  # a caller's own exception, such as TTSError("stop")
            return escaped(self.code)
        shown = {name: _shown(value, wording) for name, value in self.params.items()}
        template = templates.get(wording, templates["en"])
        return escaped((template if self._has_remedy else _REMEDY.sub("", template)).format_map(shown))

    def without_remedy(self) -> "Message":
        """Only the cause, which is the template up to its colon. Nest it in a message that has a remedy of its own."""
        cause = object.__new__(Message)  # not `copy`, which shares an exception's attributes once Dask is imported
        vars(cause).update(vars(self), _has_remedy=False)
        return cause


class TTSError(Message, Exception):
    """A fault that the user can correct. The message is one line: the cause, then the remedy."""


class NothingToReadError(TTSError):
    """The text has no word that can be spoken."""


class EmptyTextError(NothingToReadError):
    """The text is empty or only punctuation. Nothing is lost, so a service may answer with silence."""


class NotReplacedError(TTSError):
    """A finished file could not replace the old one."""

    @property
    def kept(self) -> os.PathLike[str]:
        """Where the finished file is."""
        return self.params["kept"]


class MismatchError(TTSError):
    """A recording does not say its text."""

    @property
    def span(self) -> tuple[int, int]:
        """Where in the text the two diverge."""
        return self.params.get("span", (0, 0))

    @property
    def seconds(self) -> float:
        """Where in the recording they diverge."""
        return self.params.get("seconds", 0.0)


class TTSWarning(Message, UserWarning):
    """The speech goes on, but not quite as it was asked for."""


class UnreadableTextWarning(TTSWarning):
    """Some of the text is damaged or cannot be read."""


class LostChapterWarning(UnreadableTextWarning):
    """A whole chapter could not be read. A command still speaks the others, and then fails."""


class SkippedTextWarning(UnreadableTextWarning):
    """Some characters have no reading, and were left out of the speech."""

    @property
    def characters(self) -> str:
        return self.params["characters"]


_listener: ContextVar[Callable[[TTSWarning], None] | None] = ContextVar("warning listener", default=None)


def warn(warning: TTSWarning) -> None:
    """Send it to this thread's listener, or to Python's `warnings` if there is none."""
    if listener := _listener.get():
        listener(warning)
    else:
        warnings.warn(warning, stacklevel=2)


@contextmanager
def warnings_to(listener: Callable[[TTSWarning], None]) -> Iterator[None]:
    """Receive the warnings that this thread gives inside the block."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def needing(extra: str, feature: str) -> Iterator[None]:
    """Wraps imports that only one of the package's extras provides. `feature` is the name of a command or an option."""
    try:
        yield
    except ImportError as error:
        raise TTSError("extra-missing", extra=extra, feature=feature, reason=error) from error


@cache
def catalogue() -> dict[str, dict[str, str]]:
    """Each code's templates, by wording."""
    import tomllib

    files = sorted(resource("assets", "messages").glob("*.toml"))
    return {code: entry for file in files for code, entry in tomllib.loads(file.read_text("utf-8")).items()}


def escaped(text: str) -> str:
    """The text with an escape such as \\u001b for each control character. Valid JSON stays valid."""
    return _CONTROL.sub(lambda found: f"\\u{ord(found[0]):04x}", text)


def quoted(path: str | os.PathLike[str]) -> str:
    """A path for a message, on one line. `repr` would double the backslashes of Windows."""
    return "'" + escaped(os.fspath(path)).replace("\n", "\\n") + "'"


def reason(error: BaseException) -> str:
    """Another library's error as a few words that fit inside a one-line message."""
    words = error.strerror if isinstance(error, OSError) and error.strerror else str(error)
    return " ".join(words.split()).rstrip(".") or type(error).__name__


def _is_foreign_error(value: object) -> bool:
    return isinstance(value, BaseException) and not isinstance(value, Message)


def _shown(value: object, wording: str) -> object:
    if isinstance(value, Message):
        return value.text(wording)
    if isinstance(value, list):
        return _LIST_SEPARATORS.get(wording, ", ").join(str(_shown(item, wording)) for item in value)
    return quoted(value) if isinstance(value, os.PathLike) else value
