"""Atomic writes, which also refuse to replace a file that is being read."""

import io
import os
import re
import secrets
import shutil
import stat
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from contextvars import ContextVar
from pathlib import Path, PureWindowsPath
from typing import IO

from tts_app.core.errors import Message, NotReplacedError, TTSError, quoted

PathLike = str | os.PathLike[str]
File = PathLike | int  # a path, or the descriptor of an open file

_SCRATCH = re.compile(r"\.tts-app-[0-9a-f]{12}\.part")
_FORBIDDEN_ON_WINDOWS = re.compile(r'[<>:"|?*\x00-\x1f]')
_WINDOWS_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(?:COM|LPT)[1-9¹²³]) *(?:\.|$)", re.IGNORECASE)
_MAX_KEPT_STEM = 40  # characters
_MAX_WINDOWS_NAME = 255  # characters
_RETRY_WAITS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5)  # seconds
_BLOCK = 1 << 20  # bytes

_inputs: ContextVar[tuple[File, ...]] = ContextVar("inputs", default=())


@contextmanager
def protecting(*inputs: File | None) -> Iterator[None]:
    """Inside the block, every write on this thread refuses these files, under any name or link."""
    token = _inputs.set((*_inputs.get(), *(each for each in inputs if each is not None)))
    try:
        yield
    finally:
        _inputs.reset(token)


def is_protected(file: File) -> bool:
    return any(is_same_file(file, each) for each in _inputs.get())


def is_same_file(one: File | None, other: File | None) -> bool:
    """Follows links. False if either is missing, or has no inode number, as a pipe on Windows has none."""
    if one is None or other is None:
        return False
    try:
        first, second = map(os.stat, (one, other))
    except (OSError, ValueError):
        return False
    return os.path.samestat(first, second) and (bool(first.st_ino) or stat.S_ISREG(first.st_mode))


def read_at_most(file: IO[bytes], limit: int, start: bytes = b"") -> bytes:
    """`start` and then the file's bytes, up to `limit` in all. `file.read(limit)` would allocate that many at once."""
    data = io.BytesIO()
    data.write(start)
    while block := file.read(min(_BLOCK, limit - data.tell())):
        data.write(block)
    return data.getvalue()


def unwritable(path: PathLike, cause: Message | Exception) -> TTSError:
    return TTSError("cannot-write", path=quoted(path), cause=cause)


def check_name(path: PathLike) -> None:
    """Refuses a bad name now. Windows would fail only at the final rename, or write to a device or a hidden stream."""
    if "\0" in os.fspath(path):
        raise unwritable(path, Message("name-has-null"))
    if sys.platform == "win32":
        parsed = PureWindowsPath(path)
        for name in parsed.parts[bool(parsed.root) :]:
            if found := _FORBIDDEN_ON_WINDOWS.search(name):
                raise unwritable(path, Message("name-forbidden-character", character=found[0]))
            if found := _WINDOWS_DEVICE.match(name):
                raise unwritable(path, Message("name-reserved", name=found[1]))
            if len(name) > _MAX_WINDOWS_NAME:
                raise unwritable(path, Message("name-too-long"))
            if name != ".." and name.endswith((".", " ")):
                raise unwritable(path, Message("name-forbidden-ending"))


def check_writable(path: PathLike) -> None:
    """Fail now, before a long wait, if nothing can be made at `path`."""
    with _writing_to(path) as target, _scratch(target) as probe:
        probe.touch(exist_ok=False)


def check_replaceable(*paths: PathLike | None) -> None:
    """Fail now, before a long wait, if `atomic_file` would refuse any of these paths."""
    given = [path for path in paths if path is not None]
    for path in given:
        with _writing_to(path) as target:
            _check_ordinary(path, target)
    for path in {Path(os.path.realpath(path)).parent: path for path in given}.values():  # one in each folder
        check_writable(path)


@contextmanager
def atomic_file(path: PathLike, *, keep: bool = True) -> Iterator[Path]:
    """Yields an empty scratch file, which replaces `path` only if the block ends without an error.

    If `path` then cannot be replaced, the new file is kept under another name, or discarded if `keep` is false.
    """
    with _writing_to(path) as target:
        _check_ordinary(path, target)
        with _scratch(target) as scratch:
            with _owner_only(scratch, target, 0o666, lambda mode: scratch.touch(mode, exist_ok=False)):
                yield scratch
            with _kept_on_failure(scratch, path, target) if keep else nullcontext():
                _replace(scratch, target)


@contextmanager
def atomic_folder(path: PathLike) -> Iterator[Path]:
    """Yields an empty scratch folder, which replaces `path` only if the block ends without an error."""
    with _writing_to(path) as target, _scratch(target) as scratch:
        with _owner_only(scratch, target, 0o777, scratch.mkdir):
            yield scratch
        old = scratch.with_suffix(".old")  # `_scratch` never removes it: for a moment it is the only copy
        try:
            with _kept_on_failure(scratch, path, target):
                if target.exists():
                    target.rename(old)
                scratch.rename(target)
        finally:
            if old.exists() and not target.exists():
                old.rename(target)
            _remove(old)


@contextmanager
def _writing_to(path: PathLike) -> Iterator[Path]:
    """Yields the real path of `path`, and turns a failure to write there into a TTSError."""
    check_name(path)
    try:
        target = Path(os.path.realpath(path))
        if is_protected(target):
            raise unwritable(path, Message("target-is-input"))
        if not target.parent.is_dir():
            raise unwritable(path, Message("target-folder-missing", folder=target.parent))
        yield target
    except OSError as error:
        raise unwritable(path, error) from error


def _check_ordinary(path: PathLike, target: Path) -> None:
    if target.is_dir() or os.fspath(path).endswith(("/", os.sep)):
        raise unwritable(path, Message("target-is-folder"))
    if target.exists() and not target.is_file():
        raise unwritable(path, Message("target-is-device"))
    if target.exists() and not os.access(target, os.W_OK):
        raise unwritable(path, Message("target-read-only"))


@contextmanager
def _scratch(target: Path) -> Iterator[Path]:
    """Yields an unused name beside `target`, after removing what killed programs have left there.

    A scratch file is in use while the file of the same stem beside it is locked. The system frees a dead
    program's locks. The scratch file itself cannot be locked, since Windows and SMB would then refuse its writer.
    """
    with suppress(OSError):
        for name in filter(_SCRATCH.fullmatch, os.listdir(target.parent)):  # noqa: PTH208 (a cache may be large)
            with _locked(target.parent / name) as is_abandoned:
                if is_abandoned:
                    _remove(target.parent / name)
    scratch = target.parent / f".tts-app-{secrets.token_hex(6)}.part"
    with _locked(scratch):
        kept = None
        try:
            yield scratch
        except NotReplacedError as error:
            kept = error.kept
            raise
        finally:
            if kept != scratch:
                _remove(scratch)


@contextmanager
def _locked(scratch: Path) -> Iterator[bool]:
    """Tries to lock a scratch file's name. Yields False if another writer has the lock, or the disk has no locks."""
    from filelock import FileLock  # slow to import

    file = scratch.with_suffix(".lock")
    lock, is_held_elsewhere = FileLock(file, timeout=0, mode=0o600), False
    try:
        try:
            lock.acquire()
        except (OSError, NotImplementedError):
            is_held_elsewhere = scratch.exists()
        yield lock.is_locked
    finally:
        lock.release()
        if not is_held_elsewhere:
            _remove(file)


@contextmanager
def _owner_only(scratch: Path, target: Path, default_mode: int, create: Callable[[int], None]) -> Iterator[None]:
    """Only its owner can read `scratch` during the block. Then it gets the mode of `target`, or else a new file's."""
    create(default_mode & 0o700 if target.exists() else default_mode)
    mode = (target if target.exists() else scratch).stat().st_mode
    with suppress(OSError):  # some disks have no modes
        scratch.chmod(default_mode & 0o700)
    yield
    with suppress(OSError):
        scratch.chmod(stat.S_IMODE(mode))


@contextmanager
def _kept_on_failure(scratch: Path, path: PathLike, target: Path) -> Iterator[None]:
    """Keeps `scratch` under another name if the block fails to move it to `target`.

    On Windows, a file that a player has open cannot be replaced, and the new one may have taken hours to make.
    """
    try:
        yield
    except OSError as error:
        if not scratch.exists():
            raise
        stem = _FORBIDDEN_ON_WINDOWS.sub("", target.stem)[:_MAX_KEPT_STEM]
        kept = target.parent / f"{stem} (new {secrets.token_hex(3)}){target.suffix}"
        try:
            scratch.rename(kept)
        except OSError:
            kept = scratch
        raise NotReplacedError("not-replaced", path=quoted(path), reason=error, kept=kept) from error


def _replace(scratch: Path, target: Path) -> None:
    """Retries on Windows, which refuses while a reader or a virus scanner has either file open."""
    for wait in _RETRY_WAITS if sys.platform == "win32" else ():
        with suppress(PermissionError):
            scratch.replace(target)
            return
        time.sleep(wait)
    scratch.replace(target)


def _remove(path: Path) -> None:
    with suppress(OSError):
        if path.is_dir():
            shutil.rmtree(path, ignore_errors=True)
        path.unlink()
