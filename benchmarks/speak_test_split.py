"""Speaks the texts of a corpus's test split, and lists them for a recogniser or a quality predictor.

python benchmarks/speak_test_split.py CORPUS OUT [--rate R] [--voice V]

OUT/list.tsv gets a line of `audio file<TAB>text` for each.
"""

import argparse
import csv
from pathlib import Path

from tts_app import Synthesizer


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
    arguments.out.mkdir(parents=True, exist_ok=True)
    for number, text in enumerate(texts):
        tts.say(text, arguments.rate).save(arguments.out / f"{number}.wav")
    listing = "".join(f"{number}.wav\t{text}\n" for number, text in enumerate(texts))
    (arguments.out / "list.tsv").write_text(listing, encoding="utf-8")


if __name__ == "__main__":
    main()
