"""Reads and writes the window's own JSON files, which several windows and several releases may share."""

import json
from collections.abc import Sequence
from copy import deepcopy
from pathlib import Path
from typing import Any

from platformdirs import user_config_path
from PySide6.QtCore import QLockFile

from tts_app.core.errors import TTSError
from tts_app.core.files import atomic_file

SETTINGS_FORMAT = 1
REMOVED = object()

JsonObject = dict[str, Any]
Change = tuple[tuple[str, ...], object]  # the keys that lead to a value, and the value or REMOVED

_LOCK_TIMEOUT_MS = 1000


class DamagedError(Exception):
    """The file is not a JSON object with a format number."""


class NewerFormatError(Exception):
    """A later release wrote the file, so this one must leave it alone."""


def user_folder() -> Path:
    return user_config_path("tts-app", appauthor=False)


def parse(data: bytes, known_format: int) -> JsonObject:
    try:
        content = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise DamagedError from error
    return check_format(content, known_format)


def check_format(content: object, known_format: int) -> JsonObject:
    if not isinstance(content, dict) or type(content.get("format")) is not int or content["format"] < 1:
        raise DamagedError
    if content["format"] > known_format:
        raise NewerFormatError
    return content


def encode(content: JsonObject, indent: int | None = None) -> bytes:
    """UTF-8 JSON. A file name that is not valid Unicode is written as escapes, which JSON reads back."""
    return (json.dumps(content, ensure_ascii=False, indent=indent) + "\n").encode(errors="backslashreplace")


def set_aside(path: Path) -> Path:
    """Rename a damaged file, so that nothing reads or overwrites it, and return its new path."""
    number = 1
    while (aside := path.with_name(f"{path.name}.damaged-{number}")).exists():
        number += 1
    return path.rename(aside)


def cause_of(error: OSError | TTSError) -> object:
    """Why a write failed, as a parameter for a message that has its own remedy."""
    return error.params.get("cause", error) if isinstance(error, TTSError) else error


def read_settings(path: Path) -> JsonObject:
    try:
        data = path.read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        data = b""
    return parse(data, SETTINGS_FORMAT) if data.strip() else {"format": SETTINGS_FORMAT}


def apply(content: JsonObject, change: Change) -> None:
    (*outer, last), value = change
    for key in outer:
        if not isinstance(content.get(key), dict):
            content[key] = {}
        content = content[key]
    if value is REMOVED:
        content.pop(last, None)
    else:
        content[last] = deepcopy(value)


def update_settings(path: Path, changes: Sequence[Change]) -> Path | None:
    """Apply the changes to the file as it is now, keeping other windows' changes.

    A damaged file is set aside first, and its new path is returned.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    lock, aside = QLockFile(f"{path}.lock"), None
    lock.tryLock(_LOCK_TIMEOUT_MS)  # a window that has hung must not keep the others from saving
    try:
        try:
            content = read_settings(path)
        except DamagedError:
            content, aside = {"format": SETTINGS_FORMAT}, set_aside(path)
        for change in changes:
            apply(content, change)
        with atomic_file(path, keep=False) as scratch:
            scratch.write_bytes(encode(content, indent=2))
    finally:
        lock.unlock()
    return aside
