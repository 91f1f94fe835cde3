"""The recordings that analysis, retiming and the codecs are measured on. No shipped model was trained on them."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path

import numpy as np

from tts_app.audio.reading import read_sound
from tts_app.audio.writing import write_sound
from tts_app.core.frames import SAMPLE_RATE
from tts_app.training.layouts import Row, read_rows

_SYLLABLES = 150
_FEW_CLIPS = 5  # a speaker with no more than these is joined to the next
_GAP = np.zeros(SAMPLE_RATE // 4)


def groups(speech: Path) -> dict[str, list[Row]]:
    """The `test` split of the default voice's speaker, those of 51 other people, and every clip of `strangers`."""
    strangers = read_rows(speech / "strangers", "train") + read_rows(speech / "strangers", "test")
    return {
        "sentences": read_rows(speech / "sentences", "test"),
        "people": read_rows(speech / "reader", "test") + read_rows(speech / "crowd", "test"),
        "strangers": sorted(strangers, key=lambda row: row.speaker),
    }


def paragraphs(rows: Sequence[Row]) -> Iterator[list[Row]]:
    """Runs of clips of about 150 characters, each from one speaker if possible. Any remainder is dropped."""
    run: list[Row] = []
    for _, group in groupby(rows, lambda row: row.speaker):
        own = list(group)
        run = run if len(own) <= _FEW_CLIPS else []
        for row in own:
            run.append(row)
            if sum(character.isalnum() for each in run for character in each.text) >= _SYLLABLES:
                yield run
                run = []


def join(rows: Sequence[Row], path: Path) -> str:
    """Write the clips as one recording, and return its text."""
    clips = (np.append(read_sound(str(row.audio), SAMPLE_RATE), _GAP) for row in rows)
    write_sound(path, clips, SAMPLE_RATE)
    return "\n".join(row.text + "。" * row.text[-1].isalnum() for row in rows)
