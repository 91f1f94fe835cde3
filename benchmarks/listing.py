"""Writes sound for a recogniser or a quality predictor to judge."""

from collections.abc import Iterable
from pathlib import Path

from tts_app.audio.sound_files import write_sound
from tts_app.core.arrays import Floats
from tts_app.core.frames import SAMPLE_RATE


def write_list(folder: Path, spoken: Iterable[tuple[Floats, str]]) -> None:
    """`list.tsv` gets a line of `audio file<TAB>text` for each."""
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "list.tsv").open("w", encoding="utf-8") as listing:
        for number, (samples, text) in enumerate(spoken):
            write_sound(folder / f"{number}.wav", [samples], SAMPLE_RATE)
            listing.write(f"{number}.wav\t{text}\n")
