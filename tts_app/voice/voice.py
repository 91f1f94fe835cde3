"""A voice, and its folder: voice.json, prosody.npz, acoustic.npz and perhaps units.npz, report.html and a LICENSE."""

import hashlib
import json
import shutil
import zipfile
from collections.abc import Mapping
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from tts_app.acoustic.model import AcousticModel
from tts_app.core.errors import Message, TTSError
from tts_app.core.files import PathLike, atomic_folder, check_writable, unwritable
from tts_app.core.npz import Migration, pack, unpack
from tts_app.core.rate import FASTEST, SLOWEST
from tts_app.prosody.model import ProsodyModel
from tts_app.prosody.words import word_patterns
from tts_app.voice.catalogue import MANIFEST
from tts_app.voice.migration import migrate_prosody

if TYPE_CHECKING:  # only a unit-selection voice imports it
    from tts_app.acoustic.units import Units, UnitSynthesizer

FORMAT = 2
_PROSODY, _ACOUSTIC, _UNITS, _REPORT = "prosody.npz", "acoustic.npz", "units.npz", "report.html"
# The manifest's keys besides "format" and "sha256", and their types, in the order of VoiceInfo's fields.
_INFO_KEYS: dict[str, Any] = {
    "rate": int | float,
    "description": str,
    "licence": str,
    "source": str,
    "synthetic": bool | None,
    "training": dict,
}

T = TypeVar("T")


@dataclass(frozen=True)
class VoiceInfo:
    rate: float  # the speaker's own, in syllables a second
    description: str
    licence: str
    source: str  # where its recordings came from
    synthetic: bool | None  # whether a machine spoke them; None if that was not stated
    training: dict[str, Any]  # its corpus and training statistics, for people to read


@dataclass(frozen=True)
class Manifest:
    info: VoiceInfo
    checksums: dict[str, str]  # of each model's file
    format: int


@dataclass(frozen=True)
class Voice:
    info: VoiceInfo
    prosody: ProsodyModel
    acoustic: AcousticModel
    report: str = ""  # of its training, as a page of HTML
    units: "Units | None" = None

    @property
    def source(self) -> "AcousticModel | UnitSynthesizer":
        """The model that makes the frames for a Plan: unit selection if the voice has units, and else the HMMs."""
        if not self.units:
            return self.acoustic
        from tts_app.acoustic.units import UnitSynthesizer

        return UnitSynthesizer(self.acoustic, self.units, word_patterns)

    @classmethod
    def load(cls, folder: Path) -> "Voice":
        manifest = read_manifest(folder)
        info, checksums, prosody = manifest.info, manifest.checksums, _prosody(folder, manifest)
        units = None
        if _UNITS in checksums:
            from tts_app.acoustic.units import Units

            units = _model(Units, folder, _UNITS, checksums)
        return cls(info, prosody, _model(AcousticModel, folder, _ACOUSTIC, checksums), _report(folder), units)

    def save(self, folder: PathLike, extra: Mapping[str, bytes] | None = None) -> None:
        """Replace the voice in `folder`, and write the `extra` files, whole or not at all. Other files there stay,
        except the report and the units of the voice that is replaced."""
        check_destination(folder)
        models = {_PROSODY: self.prosody, _ACOUSTIC: self.acoustic, _UNITS: self.units}
        files = {name: pack(model) for name, model in models.items() if model}
        checksums = {name: hashlib.sha256(data).hexdigest() for name, data in files.items()}
        manifest = {"format": FORMAT, **dict(zip(_INFO_KEYS, astuple(self.info), strict=True)), "sha256": checksums}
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
    manifest = read_manifest(folder)
    return _prosody(folder, manifest), manifest.checksums[_PROSODY]


def read_manifest(folder: Path) -> Manifest:
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
    except (OSError, ValueError, RecursionError) as error:
        raise TTSError("voice-file-damaged", folder=folder, file=MANIFEST, reason=error) from error
    version = manifest.get("format") if isinstance(manifest, dict) else None
    if isinstance(version, int) and version > FORMAT:
        raise TTSError("voice-format-too-new", folder=folder, format=version, supported=FORMAT)
    if version not in range(1, FORMAT + 1):
        raise TTSError("voice-format-missing", folder=folder, file=MANIFEST)
    for key, kind in {**_INFO_KEYS, "sha256": dict}.items():
        if not isinstance(manifest.get(key), kind):
            raise TTSError("voice-manifest-invalid", folder=folder, file=MANIFEST, key=key)
    if not SLOWEST <= manifest["rate"] <= FASTEST:
        raise TTSError("voice-manifest-invalid", folder=folder, file=MANIFEST, key="rate")
    return Manifest(VoiceInfo(*(manifest.get(key) for key in _INFO_KEYS)), manifest["sha256"], manifest["format"])


def check_destination(folder: PathLike) -> None:
    """A voice may be saved to a new path, to an empty folder, or over another voice."""
    check_writable(folder)
    path = Path(folder)
    if path.exists() and not (path / MANIFEST).is_file() and (not path.is_dir() or any(path.iterdir())):
        raise unwritable(folder, Message("target-not-a-voice"))


def _prosody(folder: Path, manifest: Manifest) -> ProsodyModel:
    migrate = migrate_prosody if manifest.format == 1 else None
    return _model(ProsodyModel, folder, _PROSODY, manifest.checksums, migrate)


def _model(kind: type[T], folder: Path, name: str, checksums: dict[str, str], migrate: Migration | None = None) -> T:
    try:
        data = (folder / name).read_bytes()
        if hashlib.sha256(data).hexdigest() != checksums.get(name):
            raise TTSError("voice-checksum-wrong", folder=folder, file=name)
        return unpack(kind, data, migrate)
    except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile) as error:
        raise TTSError("voice-file-damaged", folder=folder, file=name, reason=error) from error


def _report(folder: Path) -> str:
    try:
        return (folder / _REPORT).read_text("utf-8", "replace")
    except OSError:
        return ""
