"""settings.json, which several windows and several releases may share."""

import json
from collections.abc import Sequence
from copy import deepcopy
from pathlib import Path
from typing import Any

from platformdirs import user_config_path
from PySide6.QtCore import QLockFile

from tts_app.core.files import whole_file

FORMAT = 1
REMOVED = object()

JsonObject = dict[str, Any]
Change = tuple[tuple[str, ...], object]  # the keys that lead to a value, and the value or REMOVED

_LOCK_PATIENCE_MS = 1000


class Damaged(Exception):
    pass


class Newer(Exception):
    """A later release wrote it."""


def user_folder() -> Path:
    return user_config_path("tts-app", appauthor=False)


def parse(data: bytes, known_format: int) -> JsonObject:
    try:
        whole = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise Damaged from error
    return checked(whole, known_format)


def checked(whole: object, known_format: int) -> JsonObject:
    if not isinstance(whole, dict) or type(whole.get("format")) is not int or whole["format"] < 1:
        raise Damaged
    if whole["format"] > known_format:
        raise Newer
    return whole


def encode(whole: JsonObject, indent: int | None = None) -> bytes:
    """A file name that is not valid Unicode comes out as escapes, which JSON reads back."""
    return (json.dumps(whole, ensure_ascii=False, indent=indent) + "\n").encode(errors="backslashreplace")


def set_aside(path: Path) -> Path:
    """Gives a damaged file a name that nothing reads or writes."""
    number = 1
    while (aside := path.with_name(f"{path.name}.damaged-{number}")).exists():
        number += 1
    return path.rename(aside)


def read(path: Path) -> JsonObject:
    try:
        data = path.read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        data = b""
    return parse(data, FORMAT) if data.strip() else {"format": FORMAT}


def apply(whole: JsonObject, change: Change) -> None:
    (*outer, last), value = change
    for key in outer:
        if not isinstance(whole.get(key), dict):
            whole[key] = {}
        whole = whole[key]
    if value is REMOVED:
        whole.pop(last, None)
    else:
        whole[last] = deepcopy(value)


def update(path: Path, changes: Sequence[Change]) -> Path | None:
    """Makes only these changes to what the file holds now. Returns where it was set aside, if it was damaged."""
    path.parent.mkdir(parents=True, exist_ok=True)
    lock, aside = QLockFile(f"{path}.lock"), None
    lock.tryLock(_LOCK_PATIENCE_MS)  # a window that has hung must not keep the others from saving
    try:
        try:
            whole = read(path)
        except Damaged:
            whole, aside = {"format": FORMAT}, set_aside(path)
        for change in changes:
            apply(whole, change)
        with whole_file(path, keep=False) as scratch:
            scratch.write_bytes(encode(whole, indent=2))
    finally:
        lock.unlock()
    return aside
