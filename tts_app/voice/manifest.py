"""A voice's voice.json. Reading it loads no model, and so no numpy.

A trained voice's has the checksums of the models beside it. A derived voice's names its `base`, and has its own
settings. If it has no checksums, it borrows the models of that base, which must be a trained voice that ships. So
there are no chains of bases, and no user's voice depends on a folder that could be moved.
"""

import json
from collections.abc import Mapping
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Any

from tts_app.core.errors import TTSError
from tts_app.core.ranges import within
from tts_app.core.rate import FASTEST, SLOWEST
from tts_app.voice.catalogue import MANIFEST, TRAINED_VOICES, find_voice

FORMAT = 2
# The keys and their types, in the order of VoiceInfo's fields.
_INFO_KEYS: dict[str, Any] = {
    "rate": int | float,
    "description": str,
    "licence": str,
    "source": str,
    "synthetic": bool | None,
    "training": dict,
}
# A derived voice's keys and their limits, in the order of Derivation's fields.
LIMITS = {"vocal_tract": (0.8, 1.25), "pitch": (-12.0, 12.0), "pitch_range": (0.5, 2.0)}
_UNCHANGED = {"vocal_tract": 1.0, "pitch": 0.0, "pitch_range": 1.0}
_DERIVED_KEYS = ("format", "base", *LIMITS, *_INFO_KEYS, "sha256")


@dataclass(frozen=True)
class VoiceInfo:
    rate: float  # the speaker's own, in syllables a second
    description: str
    licence: str
    source: str  # where its recordings came from
    synthetic: bool | None  # whether a machine spoke them; None if that was not stated
    training: dict[str, Any]  # its corpus and training statistics, for people to read


@dataclass(frozen=True)
class Derivation:
    """How a derived voice differs from the trained voice whose models it has."""

    base: str  # that voice's name
    vocal_tract: float = 1.0  # a ratio of lengths
    pitch: float = 0.0  # semitones
    pitch_range: float = 1.0  # a ratio of spreads in log F0


@dataclass(frozen=True)
class Manifest:
    info: VoiceInfo
    derivation: Derivation | None
    folders: tuple[Path, ...]  # the voice's own, and then its base's if it borrows the models
    checksums: dict[str, str]  # of each model's file, in the last of those folders
    format: int  # of those files

    def files(self) -> list[Path]:
        """The files that speaking reads."""
        return [file for folder in self.folders for file in (folder / MANIFEST, *folder.glob("*.npz"))]

    def stamp(self) -> list[tuple[str, int, float]]:
        """The name, size and time of each file in its folders. It differs once the voice or its base has changed."""
        files = (file for folder in self.folders for file in folder.glob("*") if file.exists())
        return sorted((file.name, file.stat().st_size, file.stat().st_mtime) for file in files)


def read_manifest(folder: Path) -> Manifest:
    keys = _read_keys(folder)
    derivation = None
    has_models = "sha256" in keys or any(folder.glob("*.npz"))
    if not has_models or (keys["format"] > 1 and keys.keys() & {"base", *LIMITS}):
        derivation = _derivation(folder, keys)
        if "sha256" not in keys:
            return _borrowing(folder, keys, derivation)
    checksums = _value(folder, keys, "sha256", dict)
    return Manifest(_info(folder, keys), derivation, (folder,), checksums, keys["format"])


def manifest_bytes(info: VoiceInfo, derivation: Derivation | None, checksums: Mapping[str, str]) -> bytes:
    """With no checksums, the voice borrows its base's models, and the record of their training."""
    keys: dict[str, Any] = {"format": FORMAT}
    if derivation:
        keys.update(zip(("base", *LIMITS), astuple(derivation), strict=True))
    keys.update(zip(_INFO_KEYS, astuple(info), strict=True), sha256=checksums)
    if not checksums:
        del keys["training"], keys["sha256"]
    return (json.dumps(keys, ensure_ascii=False, indent=2) + "\n").encode(errors="replace")


def _read_keys(folder: Path) -> dict[str, Any]:
    try:
        keys = _parse((folder / MANIFEST).read_bytes())
    except json.JSONDecodeError as error:
        raise TTSError("voice-manifest-not-json", folder=folder, file=MANIFEST, reason=error) from error
    except (OSError, ValueError, RecursionError) as error:
        raise TTSError("voice-file-damaged", folder=folder, file=MANIFEST, reason=error) from error
    version = keys.get("format") if isinstance(keys, dict) else None
    if isinstance(version, int) and version > FORMAT:
        raise TTSError("voice-format-too-new", folder=folder, format=version, supported=FORMAT)
    if version not in range(1, FORMAT + 1):
        raise TTSError("voice-format-missing", folder=folder, file=MANIFEST, format=FORMAT)
    return keys


def _parse(data: bytes) -> Any:
    try:
        return json.loads(data)  # UTF-8 or UTF-16, with or without a byte order mark
    except UnicodeDecodeError:
        return json.loads(data.decode("gb18030"))  # Notepad's "ANSI", on a Chinese system


def _derivation(folder: Path, keys: Mapping[str, Any]) -> Derivation:
    """People edit these by hand, so a misspelt key is refused."""
    for key in keys:
        if key not in _DERIVED_KEYS:
            raise TTSError("voice-key-unknown", folder=folder, file=MANIFEST, key=repr(key), keys=list(_DERIVED_KEYS))
    if "base" not in keys:
        raise TTSError("voice-base-missing", folder=folder, file=MANIFEST)
    settings = {**_UNCHANGED, **keys}
    for key, limits in LIMITS.items():
        _check_range(folder, settings, key, *limits)
    return Derivation(_value(folder, keys, "base", str), *(float(settings[key]) for key in LIMITS))


def _borrowing(folder: Path, keys: Mapping[str, Any], derivation: Derivation) -> Manifest:
    """What the voice leaves out is its base's, except for the description."""
    base_folder = find_voice(derivation.base) if derivation.base in TRAINED_VOICES else None
    if not base_folder or "sha256" not in (inherited := _read_keys(base_folder)):
        name, bases = repr(derivation.base), list(TRAINED_VOICES)
        raise TTSError("voice-base-unknown", folder=folder, base=name, bases=bases)
    base, info = read_manifest(base_folder), _info(folder, {**inherited, "description": "", **keys})
    return Manifest(info, derivation, (folder, base_folder), base.checksums, base.format)


def _info(folder: Path, keys: Mapping[str, Any]) -> VoiceInfo:
    _check_range(folder, keys, "rate", SLOWEST, FASTEST)
    return VoiceInfo(*(_value(folder, keys, key, kind) for key, kind in _INFO_KEYS.items()))


def _value(folder: Path, keys: Mapping[str, Any], key: str, kind: Any) -> Any:
    if not isinstance(keys.get(key), kind):
        raise TTSError("voice-manifest-invalid", folder=folder, file=MANIFEST, key=key)
    return keys.get(key)


def _check_range(folder: Path, keys: Mapping[str, Any], key: str, least: float, most: float) -> None:
    if not within(keys.get(key), least, most):
        raise TTSError("voice-setting-invalid", folder=folder, file=MANIFEST, key=key, least=least, most=most)
