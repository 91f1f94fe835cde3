"""Stores a model, made of nested dataclasses, tuples, arrays and floats, as one .npz file with no pickle in it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import is_dataclass
from io import BytesIO
from itertools import count, takewhile
from types import UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

import numpy as np

from tts_app.core.arrays import Floats

T = TypeVar("T")
Migration = Callable[[Mapping[str, Any]], Mapping[str, Any]]  # from an earlier format's arrays, by name

_KEYS: dict[type, dict[str, str]] = {}


def stored(**keys: str) -> Callable[[type[T]], type[T]]:
    """Declares the key under which each field of a dataclass is stored.

    Users' files hold these keys. Rename a field freely, but change a key only with a new format and a migration.
    """

    def declare(kind: type[T]) -> type[T]:
        if keys.keys() != kind.__annotations__.keys():
            raise TypeError(f"{kind.__name__} must declare one key for each of its fields")
        _KEYS[kind] = keys
        return kind

    return declare


def pack(model: object) -> bytes:
    """Each array is named by the keys that lead to it, such as "patterns/0/variance". None is not stored."""
    file = BytesIO()
    np.savez_compressed(file, **dict(_flatten(model, "")))
    return file.getvalue()


def unpack(kind: type[T], data: bytes, migrate: Migration | None = None) -> T:
    with np.load(BytesIO(data), allow_pickle=False) as arrays:
        return _build(kind, migrate(arrays) if migrate else arrays, "")


def _flatten(value: Any, path: str) -> Iterator[tuple[str, Any]]:
    if is_dataclass(value):
        for name, key in _KEYS[type(value)].items():
            yield from _flatten(getattr(value, name), f"{path}{key}/")
    elif isinstance(value, tuple):
        for index, item in enumerate(value):
            yield from _flatten(item, f"{path}{index}/")
    elif value is not None:
        yield path[:-1], np.asarray(value)


def _build(kind: Any, arrays: Mapping[str, Any], path: str) -> Any:
    if isinstance(kind, type) and is_dataclass(kind):
        hints = get_type_hints(kind)
        return kind(**{name: _build(hints[name], arrays, f"{path}{key}/") for name, key in _KEYS[kind].items()})
    if get_origin(kind) is UnionType:
        return _build(get_args(kind)[0], arrays, path) if _has(arrays, path) else None
    if get_origin(kind) is tuple:
        items = takewhile(lambda i: _has(arrays, f"{path}{i}/"), count())
        return tuple(_build(get_args(kind)[0], arrays, f"{path}{index}/") for index in items)
    return float(arrays[path[:-1]]) if kind is float else arrays[path[:-1]]


def _has(arrays: Mapping[str, Any], path: str) -> bool:
    return any(f"{name}/".startswith(path) for name in arrays)


def rounded(values: Floats, bits: int = 7) -> Floats:
    """The values as float32 with `bits` bits of mantissa. With 7 or fewer, they compress to under half the size."""
    fraction, exponent = np.frexp(values)
    return np.ldexp(np.rint(np.ldexp(fraction, bits + 1)), exponent - bits - 1).astype(np.float32)
