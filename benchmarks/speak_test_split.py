"""Speaks the texts of a corpus's test split, and lists them for a recogniser or a quality predictor.

python -m benchmarks.speak_test_split CORPUS OUT [--rate R] [--voice V]

It prints the speed on one core, with each short text a call of its own.
"""

import argparse
import time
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
    began = time.process_time()
    spoken = [tts.say(text, arguments.rate) for text in texts]
    print(f"{sum(each.duration for each in spoken) / (time.process_time() - began):.0f} times real time")
    write_list(arguments.out, zip((each.samples for each in spoken), texts, strict=True))


if __name__ == "__main__":
    main()
