"""Writes a voice's folder, whole or not at all, and never over what would be lost."""

import shutil
from collections.abc import Mapping
from pathlib import Path

from tts_app.core.errors import Message, TTSError, quoted
from tts_app.core.files import PathLike, atomic_folder, check_writable, is_same_file, unwritable
from tts_app.voice.catalogue import MANIFEST, shipped_name
from tts_app.voice.manifest import read_manifest

PROSODY, ACOUSTIC, UNITS, REPORT = "prosody.npz", "acoustic.npz", "units.npz", "report.html"
_BASE_LICENCE = "LICENSE-base"


def check_destination(folder: PathLike) -> None:
    """A voice may be saved to a new path, to an empty folder, or over another voice."""
    check_writable(folder)
    path = Path(folder)
    if path.exists() and not (path / MANIFEST).is_file() and (not path.is_dir() or any(path.iterdir())):
        raise unwritable(folder, Message("target-not-a-voice"))


def check_not_base(folder: PathLike, base: Path) -> None:
    """A voice that is made from `base` may replace neither it nor a shipped voice."""
    if is_same_file(folder, base):
        raise TTSError("output-is-base-voice", path=quoted(folder))
    if shipped_name(folder):
        raise TTSError("output-is-shipped-voice", path=quoted(folder))


def write_voice(folder: PathLike, files: Mapping[str, bytes]) -> None:
    """Other files in the folder stay, except the models and the report of the voice that is replaced."""
    check_destination(folder)
    replaced = {*files, PROSODY, ACOUSTIC, UNITS, REPORT}
    with atomic_folder(folder) as scratch:
        if Path(folder).exists():
            shutil.copytree(
                folder,
                scratch,
                symlinks=True,
                dirs_exist_ok=True,
                ignore=lambda at, _: replaced if Path(at) == Path(folder) else (),
            )
        for name, data in files.items():
            (scratch / name).write_bytes(data)


def inherited_files(base: Path) -> dict[str, bytes]:
    """The licence file for a voice that is made from `base`: its terms and credits, and any that it inherited."""
    paths = [folder / name for folder in read_manifest(base).folders for name in ("LICENSE", _BASE_LICENCE)]
    heading = f"This voice was made from the voice {base.resolve().name!r}, whose terms apply to it too.\n"
    try:
        notices = [path.read_bytes() for path in paths if path.is_file()]
    except OSError as error:
        raise TTSError("voice-file-damaged", folder=base, file=Path(error.filename).name, reason=error) from error
    return {_BASE_LICENCE: b"\n".join([heading.encode(), *notices])}
