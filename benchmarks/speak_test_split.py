"""Speaks the texts of a corpus's test split, and lists them for a recogniser or a quality predictor.

python -m benchmarks.speak_test_split CORPUS OUT [--rate R] [--voice V]
"""

import argparse
from pathlib import Path

from benchmarks.listing import write_list
from tts_app import Synthesizer
from tts_app.training.layouts import read_rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--rate")
    parser.add_argument("--voice")
    arguments = parser.parse_args()
    texts = [row.text for row in read_rows(arguments.corpus, "test")]
    tts = Synthesizer(arguments.voice)
    write_list(arguments.out, ((tts.say(text, arguments.rate).samples, text) for text in texts))


if __name__ == "__main__":
    main()
