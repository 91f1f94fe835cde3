"""Finds voices: by name among those that ship, or by folder. It loads no model, and so no numpy."""

import os
from pathlib import Path

from tts_app.core.errors import TTSError, quoted
from tts_app.core.files import PathLike
from tts_app.core.resources import resource

DEFAULT_VOICE = "qing"
MANIFEST = "voice.json"


def shipped_voices() -> dict[str, Path]:
    """Each shipped voice's name and folder, with the default first."""
    folders = (manifest.parent for manifest in resource("voices").glob(f"*/{MANIFEST}"))
    return {folder.name: folder for folder in sorted(folders, key=lambda each: (each.name != DEFAULT_VOICE, each))}


def find_voice(voice: PathLike | None) -> Path:
    """A shipped voice's name wins over a folder of that name, which can be written ./name."""
    shipped = shipped_voices()
    name = DEFAULT_VOICE if voice is None else voice
    if isinstance(name, str) and name in shipped:
        return shipped[name]
    if isinstance(name, str | os.PathLike) and os.path.isdir(name):  # noqa: PTH112 (Path.is_dir can raise)
        return Path(name)
    raise TTSError("voice-not-found", name=quoted(str(name)), shipped=list(shipped))


def voice_files(folder: Path) -> list[Path]:
    """The files of a voice that speaking reads."""
    return [folder / MANIFEST, *folder.glob("*.npz")]
