"""Writes that happen whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tts_app.core.errors import TTSError, reason

PathLike = str | os.PathLike[str]


def _beside(target: Path) -> Path:
    return target.with_name(f".tts-app-{secrets.token_hex(6)}.part")


def unwritable(path: PathLike, cause: str) -> TTSError:
    return TTSError(f"cannot write {os.fspath(path)!r} ({cause}): choose another place")


@contextmanager
def _explained(path: PathLike) -> Iterator[Path]:
    """Yields the real place of `path`, and turns a failure to write there into a TTSError."""
    try:
        target = Path(os.path.realpath(path))
        if not target.parent.is_dir():
            raise unwritable(path, f"there is no folder {str(target.parent)!r}")
        yield target
    except OSError as error:
        raise unwritable(path, reason(error)) from error


@contextmanager
def whole_file(path: PathLike) -> Iterator[Path]:
    """Yields an empty scratch file, which replaces `path` only if the block ends without an error."""
    with _explained(path) as target:
        if target.is_dir() or os.fspath(path).endswith(("/", os.sep)):
            raise unwritable(path, "it is a folder")
        if target.exists() and not target.is_file():
            raise unwritable(path, "it is not an ordinary file")
        if target.exists() and not os.access(target, os.W_OK):
            raise unwritable(path, "it is read-only")
        scratch = _beside(target)
        try:
            scratch.touch(exist_ok=False)
            yield scratch
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(target)
        finally:
            with suppress(OSError):
                scratch.unlink()


@contextmanager
def whole_folder(path: PathLike) -> Iterator[Path]:
    """Yields an empty scratch folder, which replaces `path` only if the block ends without an error."""
    with _explained(path) as target:
        scratch, old = _beside(target), _beside(target)
        try:
            scratch.mkdir()
            yield scratch
            if target.exists():
                target.rename(old)
            scratch.rename(target)
        finally:
            if old.exists() and not target.exists():
                old.rename(target)
            for leftover in (scratch, old):
                shutil.rmtree(leftover, ignore_errors=True)


def is_same_file(one: PathLike | None, other: PathLike | None) -> bool:
    """Through any link. False where either is missing."""
    try:
        return one is not None and other is not None and Path(one).samefile(other)
    except (OSError, ValueError):
        return False


def check_writable(path: PathLike) -> None:
    """Fail now, before a long wait, if nothing can be made at `path`."""
    with _explained(path) as target:
        probe = _beside(target)
        probe.touch(exist_ok=False)
        probe.unlink()


class _Rehearsed(Exception):
    """Ends a write before it has replaced anything."""


def check_replaceable(path: PathLike) -> None:
    """Fail now, before a long wait, if `whole_file` would refuse `path`."""
    with suppress(_Rehearsed), whole_file(path):
        raise _Rehearsed
