"""A voice, and its folder: voice.json, prosody.npz, acoustic.npz and perhaps units.npz, report.html and a LICENSE."""

import hashlib
import json
import shutil
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from tts_app.acoustic.model import AcousticModel
from tts_app.acoustic.units import Units, UnitSynthesizer
from tts_app.core.errors import TTSError, quoted, reason
from tts_app.core.files import PathLike, atomic_folder, check_writable, unwritable
from tts_app.core.npz import pack, unpack
from tts_app.core.rate import FASTEST, SLOWEST
from tts_app.prosody.model import ProsodyModel
from tts_app.voice.catalogue import MANIFEST

FORMAT = 1
_PROSODY, _ACOUSTIC, _UNITS, _REPORT = "prosody.npz", "acoustic.npz", "units.npz", "report.html"
_MANIFEST_KINDS: dict[str, Any] = {
    "rate": int | float,
    "description": str,
    "licence": str,
    "source": str,
    "synthetic": bool | None,
    "training": dict,
    "sha256": dict,
}
# Each stored key of the manifest, with the field of VoiceInfo that holds it.
_INFO_KEYS = {key: key for key in ("rate", "description", "licence", "source", "synthetic", "training")}

T = TypeVar("T")


@dataclass(frozen=True)
class VoiceInfo:
    rate: float  # the speaker's own, in syllables a second
    description: str
    licence: str
    source: str  # where its recordings came from
    synthetic: bool | None  # whether a machine spoke them; None if that was not stated
    training: dict[str, Any]  # what it was made from, and how that went; for people to read


@dataclass(frozen=True)
class Voice:
    info: VoiceInfo
    prosody: ProsodyModel
    acoustic: AcousticModel
    report: str = ""  # of its training, as a page of HTML
    units: Units | None = None

    @property
    def source(self) -> AcousticModel | UnitSynthesizer:
        """What makes the frames for a Plan."""
        return UnitSynthesizer(self.acoustic, self.units) if self.units else self.acoustic

    @classmethod
    def load(cls, folder: Path) -> "Voice":
        info, checksums = read_manifest(folder)
        prosody = _model(ProsodyModel, folder, _PROSODY, checksums)
        units = _model(Units, folder, _UNITS, checksums) if _UNITS in checksums else None
        return cls(info, prosody, _model(AcousticModel, folder, _ACOUSTIC, checksums), _report(folder), units)

    def save(self, folder: PathLike, extra: Mapping[str, bytes] | None = None) -> None:
        """Replace the voice in `folder`, and write the `extra` files, whole or not at all. Other files there stay,
        but for the report and the units of the voice that is replaced."""
        check_destination(folder)
        models = {_PROSODY: self.prosody, _ACOUSTIC: self.acoustic, _UNITS: self.units}
        files = {name: pack(model) for name, model in models.items() if model}
        checksums = {name: hashlib.sha256(data).hexdigest() for name, data in files.items()}
        manifest = {
            "format": FORMAT,
            **{key: getattr(self.info, name) for key, name in _INFO_KEYS.items()},
            "sha256": checksums,
        }
        files[MANIFEST] = (json.dumps(manifest, ensure_ascii=False, indent=2) + "\n").encode(errors="replace")
        files.update({_REPORT: self.report.encode(errors="replace")} if self.report else {}, **(extra or {}))
        with atomic_folder(folder) as scratch:
            if Path(folder).exists():
                shutil.copytree(
                    folder,
                    scratch,
                    symlinks=True,
                    dirs_exist_ok=True,
                    ignore=lambda at, _: {*files, _UNITS, _REPORT} if Path(at) == Path(folder) else (),
                )
            for name, data in files.items():
                (scratch / name).write_bytes(data)


def load_prosody(folder: Path) -> tuple[ProsodyModel, str]:
    """A voice's prosodic model alone, and its checksum."""
    _, checksums = read_manifest(folder)
    return _model(ProsodyModel, folder, _PROSODY, checksums), checksums[_PROSODY]


def _model(kind: type[T], folder: Path, name: str, checksums: dict[str, str]) -> T:
    try:
        data = (folder / name).read_bytes()
        if hashlib.sha256(data).hexdigest() != checksums.get(name):
            raise ValueError("it does not match its checksum")
        return unpack(kind, data)
    except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile) as error:
        raise _damaged(folder, f"{name}: {reason(error)}") from error


def _report(folder: Path) -> str:
    try:
        return (folder / _REPORT).read_text("utf-8", "replace")
    except OSError:
        return ""


def check_destination(folder: PathLike) -> None:
    """A voice may be saved where there is nothing, an empty folder or another voice."""
    check_writable(folder)
    path = Path(folder)
    if path.exists() and not (path / MANIFEST).is_file() and (not path.is_dir() or any(path.iterdir())):
        raise unwritable(folder, "something that is not a voice is already there")


def read_manifest(folder: Path) -> tuple[VoiceInfo, dict[str, str]]:
    """What a voice says of itself, and the checksum of each of its files."""
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
    except (OSError, ValueError, RecursionError) as error:
        raise _damaged(folder, f"{MANIFEST}: {reason(error)}") from error
    version = manifest.get("format") if isinstance(manifest, dict) else None
    if isinstance(version, int) and version > FORMAT:
        raise TTSError(
            f"the voice {quoted(folder)} has format {version}, and this release reads up to {FORMAT}: upgrade tts-app"
        )
    if version != FORMAT:
        raise _damaged(folder, f"{MANIFEST} has no format number")
    for name, kind in _MANIFEST_KINDS.items():
        if not isinstance(manifest.get(name), kind):
            raise _damaged(folder, f"{MANIFEST} has no usable {name!r}")
    if not SLOWEST <= manifest["rate"] <= FASTEST:
        raise _damaged(folder, f"{MANIFEST} has no usable 'rate'")
    return VoiceInfo(**{name: manifest.get(key) for key, name in _INFO_KEYS.items()}), manifest["sha256"]


def _damaged(folder: Path, cause: str) -> TTSError:
    return TTSError(f"the voice {quoted(folder)} is damaged ({cause}): copy, install or train it again")
