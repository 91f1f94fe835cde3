"""Speaks the texts of a corpus's test split, and lists them for a recogniser or a quality predictor.

python benchmarks/speak_test_split.py CORPUS OUT [--rate R] [--voice V]

OUT/list.tsv gets a line of `audio file<TAB>text` for each.
"""

import argparse
import csv
from collections.abc import Iterable
from pathlib import Path

from tts_app import Synthesizer
from tts_app.audio.sound_files import write_sound
from tts_app.core.arrays import Floats
from tts_app.core.frames import SAMPLE_RATE


def write_list(folder: Path, spoken: Iterable[tuple[Floats, str]]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "list.tsv").open("w", encoding="utf-8") as listing:
        for number, (samples, text) in enumerate(spoken):
            write_sound(folder / f"{number}.wav", [samples], SAMPLE_RATE)
            listing.write(f"{number}.wav\t{text}\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--rate")
    parser.add_argument("--voice")
    arguments = parser.parse_args()
    with (arguments.corpus / "metadata.tsv").open(encoding="utf-8") as table:
        rows = csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE)
        texts = [row["text"] for row in rows if row["split"] == "test"]

    tts = Synthesizer(arguments.voice)
    write_list(arguments.out, ((tts.say(text, arguments.rate).samples, text) for text in texts))


if __name__ == "__main__":
    main()
