"""Sentences in which some characters have known readings."""

import json
import re
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

from tts_app.text.pinyin import character_table
from tts_app.training.layouts import read_table

EVERYDAY = Path(__file__).with_name("everyday.txt")

_BY_VOLUNTEERS = 3439  # lines
_READING = re.compile("([a-z]+[1-5])")


class Labelled(NamedTuple):
    text: str
    readings: dict[int, str]  # by position in the text


def benchmark(text: Path) -> list[Labelled]:
    """CPP's sentences, each with one character between two ▁."""
    rows = read_table(text / "polyphones" / "dev.tsv")
    return [Labelled(row["sentence"].replace("▁", ""), {row["sentence"].index("▁"): row["pinyin"]}) for row in rows]


def unlabelled(text: Path) -> list[str]:
    """Common Voice's sentences by volunteers. The rest of the Simplified file is from Wikipedia."""
    simplified = (text / "sentences-zh-CN.txt").read_text(encoding="utf-8").splitlines()
    return simplified[:_BY_VOLUNTEERS] + (text / "sentences-zh-TW.txt").read_text(encoding="utf-8").splitlines()


def annotated(path: Path) -> list[Labelled]:
    """Sentences with readings after some of their characters: 他还hai2没还huan2钱。"""
    sentences = []
    for line in path.read_text(encoding="utf-8").splitlines():
        for sentence in () if line.startswith("#") else line.split():
            text, readings = "", {}
            for part in _READING.split(sentence):
                if _READING.fullmatch(part):
                    readings[len(text) - 1] = part
                else:
                    text += part
            sentences.append(Labelled(text, readings))
    return sentences


def graded(corpus: Path, split: str) -> list[Labelled]:
    """One split of the `sentences` corpus, with the pinyin of the hsk-sentences-audio project. It has some errors."""
    wanted = {row["text"] for row in read_table(corpus / "metadata.tsv") if row["split"] == split}
    sentences = []
    for each in json.loads((files("hsk_sentences_audio") / "data" / "sentences.json").read_bytes()):
        text, readings = each["chinese"], each["pinyin_numbered"].replace("ü", "v").split()
        positions = [i for i, character in enumerate(text) if character in character_table()]
        if text in wanted and len(positions) == len(readings):
            readings = [reading if reading[-1].isdigit() else f"{reading}5" for reading in readings]
            sentences.append(Labelled(text, dict(zip(positions, readings, strict=True))))
    return sentences
