"""Finds voices: by name among those that ship, or by folder. It loads no model, and so no numpy."""

import os
from pathlib import Path

from tts_app.core.errors import TTSError, quoted
from tts_app.core.files import PathLike, is_same_file
from tts_app.core.resources import resource

DEFAULT_VOICE = "qing"
TRAINED_VOICES = (DEFAULT_VOICE, "ming")  # the other shipped voices are derived from these
MANIFEST = "voice.json"


def shipped_voices() -> dict[str, Path]:
    """Each shipped voice's name and folder: the default, the other trained ones, and then the derived ones."""
    root = resource("voices")
    names = sorted(manifest.parent.name for manifest in root.glob(f"*/{MANIFEST}"))
    return {name: root / name for name in (*TRAINED_VOICES, *names)}


def find_voice(voice: PathLike | None) -> Path:
    """A trained shipped voice's name wins over a folder of that name, which can be written ./name.

    A derived one's name does not, so that a release which adds one never hides a user's own voice.
    """
    shipped = shipped_voices()
    name = DEFAULT_VOICE if voice is None else voice
    if isinstance(name, str) and name in shipped and (name in TRAINED_VOICES or not holds_voice(Path(name))):
        return shipped[name]
    if isinstance(name, str | os.PathLike) and os.path.isdir(name):  # noqa: PTH112 (Path.is_dir can raise)
        return Path(name)
    raise TTSError("voice-not-found", name=quoted(str(name)), shipped=list(shipped))


def holds_voice(folder: Path) -> bool:
    return os.path.isfile(folder / MANIFEST)  # noqa: PTH113 (Path.is_file can raise)


def shipped_name(folder: PathLike) -> str | None:
    """The name of the shipped voice in this folder, if there is one."""
    return next((name for name, each in shipped_voices().items() if is_same_file(each, folder)), None)
