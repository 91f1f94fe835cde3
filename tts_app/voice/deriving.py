"""`derive`: makes a voice from another's models, with its own vocal tract length, pitch and rate."""

import os
import reprlib
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from tts_app.core.errors import Message, TTSError
from tts_app.core.files import PathLike, unwritable
from tts_app.core.ranges import clamp, within
from tts_app.core.rate import Rate, parse_rate
from tts_app.voice.catalogue import MANIFEST, find_voice, shipped_name
from tts_app.voice.folder import check_destination, check_not_base, inherited_files, write_voice
from tts_app.voice.manifest import LIMITS, Derivation, manifest_bytes, read_manifest
from tts_app.voice.voice import Voice, checksums_of

_DECIMALS = 6
_SHOWN_DECIMALS = 2  # of a limit, which is checked as it is shown
_NAMES = {
    "vocal_tract": Message("setting-vocal-tract"),
    "pitch": Message("setting-pitch"),
    "pitch_range": Message("setting-pitch-range"),
}


def derive(
    base: PathLike | None,
    folder: PathLike,
    *,
    vocal_tract: float = 1.0,
    pitch: float = 0.0,
    pitch_range: float = 1.0,
    rate: Rate = None,
    description: str = "",
) -> Path:
    """Write a voice to `folder`, and return its path. `base` is the name of a voice that ships, or a voice's folder.

    `vocal_tract` and `pitch_range` are ratios to the base's, and `pitch` is in semitones from it. The models of a
    base that does not ship are copied, so that it may later be moved, trained again or deleted.
    """
    if not isinstance(folder, str | os.PathLike) or not os.fspath(folder):
        raise TTSError("derive-folder-missing", value=reprlib.repr(folder))
    if not isinstance(description, str):
        raise TTSError("derive-description-not-text", value=reprlib.repr(description))
    base_folder = find_voice(base)
    voice, model_folder = Voice.load(base_folder), read_manifest(base_folder).folders[-1]
    shipped, name = shipped_name(model_folder), base_folder.resolve().name
    start = voice.derivation or Derivation(shipped or name)
    derivation = Derivation(
        start.base,
        _combined("vocal_tract", start.vocal_tract, vocal_tract),
        _combined("pitch", start.pitch, pitch),
        _combined("pitch_range", start.pitch_range, pitch_range),
    )
    own_rate = round(parse_rate(rate, voice.info.rate), _DECIMALS)
    info = replace(voice.info, rate=own_rate, description=description or f"Derived from {name}.")
    models = {} if shipped else voice.model_files()
    checksums = checksums_of(models)
    check_not_base(folder, base_folder)
    check_destination(folder)
    _check_no_model_is_lost(Path(folder), checksums)
    manifest = manifest_bytes(info, derivation, checksums)
    write_voice(folder, {MANIFEST: manifest, **models, **inherited_files(base_folder)})
    return Path(folder)


def _combined(key: str, inherited: float, given: float) -> float:
    """A setting that is relative to the base, made relative to the trained voice. The limits are on the result."""
    is_ratio = key != "pitch"
    least, most = (round(each / inherited if is_ratio else each - inherited, _SHOWN_DECIMALS) for each in LIMITS[key])
    if not within(given, least, most):
        raise TTSError("derive-out-of-range", setting=_NAMES[key], value=reprlib.repr(given), least=least, most=most)
    return clamp(round(float(inherited * given if is_ratio else inherited + given), _DECIMALS), *LIMITS[key])


def _check_no_model_is_lost(folder: Path, checksums: dict[str, str]) -> None:
    """Training takes hours, and a derived voice may hold the last copy of its base."""
    if any(folder.glob("*.npz")):
        with suppress(TTSError):
            old = read_manifest(folder)
            if old.derivation and old.checksums == checksums:
                return
        raise unwritable(folder, Message("target-has-models"))
