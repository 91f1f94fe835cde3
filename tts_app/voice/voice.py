"""A voice's models, loaded from its folder: prosody.npz, acoustic.npz and perhaps units.npz."""

import hashlib
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from tts_app.acoustic.model import AcousticModel
from tts_app.core.errors import TTSError
from tts_app.core.files import PathLike
from tts_app.core.npz import pack, unpack
from tts_app.core.plan import Plan
from tts_app.prosody.model import ProsodyModel
from tts_app.prosody.words import word_patterns
from tts_app.voice.catalogue import MANIFEST
from tts_app.voice.derived import DerivedSource, move_pitch
from tts_app.voice.folder import ACOUSTIC, PROSODY, REPORT, UNITS, write_voice
from tts_app.voice.manifest import Derivation, Manifest, VoiceInfo, manifest_bytes, read_manifest

if TYPE_CHECKING:  # only a unit-selection voice imports it
    from tts_app.acoustic.units import Units, UnitSynthesizer

T = TypeVar("T")


@dataclass(frozen=True)
class Voice:
    """A derived voice has its base's models unchanged. `move_pitch` and `source` make the difference."""

    info: VoiceInfo
    prosody: ProsodyModel
    acoustic: AcousticModel
    report: str = ""  # of its training, as a page of HTML
    units: "Units | None" = None
    derivation: Derivation | None = None

    @property
    def move_pitch(self) -> Callable[[Plan], None] | None:
        """For a derived voice, the function that moves the prosodic model's pitch into the voice's own range."""
        return partial(move_pitch, self.derivation, self.prosody.register.pitch_mean) if self.derivation else None

    @property
    def source(self) -> "AcousticModel | UnitSynthesizer | DerivedSource":
        """The model that makes the frames for a Plan: unit selection if the voice has units, and else the HMMs."""
        source: AcousticModel | UnitSynthesizer = self.acoustic
        if self.units:
            from tts_app.acoustic import units

            source = units.UnitSynthesizer(self.acoustic, self.units, word_patterns)
        return DerivedSource(source.frames, self.derivation) if self.derivation else source

    @classmethod
    def load(cls, folder: Path) -> "Voice":
        manifest = read_manifest(folder)
        prosody, units = _model(ProsodyModel, manifest, PROSODY), None
        if UNITS in manifest.checksums:
            from tts_app.acoustic.units import Units

            units = _model(Units, manifest, UNITS)
        acoustic = _model(AcousticModel, manifest, ACOUSTIC)
        return cls(manifest.info, prosody, acoustic, _report(folder), units, manifest.derivation)

    def save(self, folder: PathLike, extra: Mapping[str, bytes] | None = None) -> None:
        """Replace the voice in `folder`, and write the `extra` files there."""
        files = self.model_files()
        files[MANIFEST] = manifest_bytes(self.info, self.derivation, checksums_of(files))
        files.update({REPORT: self.report.encode(errors="replace")} if self.report else {}, **(extra or {}))
        write_voice(folder, files)

    def model_files(self) -> dict[str, bytes]:
        models = {PROSODY: self.prosody, ACOUSTIC: self.acoustic, UNITS: self.units}
        return {name: pack(model) for name, model in models.items() if model}


def checksums_of(files: Mapping[str, bytes]) -> dict[str, str]:
    return {name: hashlib.sha256(data).hexdigest() for name, data in files.items()}


def load_prosody(folder: Path) -> tuple[ProsodyModel, str]:
    """A voice's prosodic model alone, and its checksum."""
    manifest = read_manifest(folder)
    return _model(ProsodyModel, manifest, PROSODY), manifest.checksums[PROSODY]


def _model(kind: type[T], manifest: Manifest, name: str) -> T:
    folder, migrate = manifest.folders[-1], None
    if manifest.format == 1:
        from tts_app.voice.migration import migrate_acoustic, migrate_prosody  # slow to import

        migrate = {PROSODY: migrate_prosody, ACOUSTIC: migrate_acoustic}.get(name)
    try:
        data = (folder / name).read_bytes()
        if hashlib.sha256(data).hexdigest() != manifest.checksums.get(name):
            raise TTSError("voice-checksum-wrong", folder=folder, file=name)
        return unpack(kind, data, migrate)
    except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile) as error:
        raise TTSError("voice-file-damaged", folder=folder, file=name, reason=error) from error


def _report(folder: Path) -> str:
    try:
        return (folder / REPORT).read_text("utf-8", "replace")
    except OSError:
        return ""
