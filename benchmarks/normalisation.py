"""Scores text normalisation:  python -m benchmarks.normalisation SUITE.tsv

The suite has the columns `input` and either `spoken` or `expected`, where ` | ` parts right readings.
Punctuation is ignored, and Latin letters in a reading are said as we would say them. Each miss is listed.
"""

import sys
from pathlib import Path

from tts_app.text.frontend import read
from tts_app.training.layouts import read_table

_VARIANTS = str.maketrans("幺两〇", "一二零")


def spoken(text: str) -> str:
    return "".join(syllable.text for utterance in read(text) for syllable in utterance.syllables)


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    rows = [row for row in read_table(Path(sys.argv[1])) if row.get("expect", "text") == "text"]
    exact = close = 0
    for row in rows:
        readings = (row.get("spoken") or row["expected"]).split(" | ")
        # A reading that still holds digits or signs would be normalised by us, and match for nothing.
        wanted = [spoken("".join(c if c.isalpha() else " " for c in reading)) for reading in readings]
        ours = spoken(row["input"])
        exact += ours in wanted
        close += ours.translate(_VARIANTS) in [reading.translate(_VARIANTS) for reading in wanted]
        if ours not in wanted:
            print(row["input"], readings[0], ours, sep="\t")
    print(f"{exact} of {len(rows)} the same ({exact / len(rows):.1%})")
    print(f"{close} of {len(rows)} if 幺 and 一, and 两 and 二, count as the same ({close / len(rows):.1%})")


if __name__ == "__main__":
    main()
