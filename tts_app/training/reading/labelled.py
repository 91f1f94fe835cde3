"""The reading network's sentences, labelled and plain. All are folded and Simplified, as the network sees them.

A language model wrote and labelled those in sentences/ and corrections.txt. They are made up, and state no facts. Each
is on a line of its own. A reading follows its character, and a number is in braces with its NumberKind. 一 has its
spoken tone, and the erhua suffix is r5. A character with no reading after it may have any:

    他还hai2没还huan2那{count:2}-{count:3}万。
"""

import re
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple
from zlib import crc32

from tts_app.core.errors import needing
from tts_app.text.erhua import ERHUA_SUFFIX
from tts_app.text.folding import lines
from tts_app.text.pinyin import HANZI
from tts_app.text.punctuation import sentence_spans
from tts_app.text.reading_model import ORDINAL_YI, NumberKind
from tts_app.text.traditional import simplify
from tts_app.training.layouts import read_table

WRITTEN = Path(__file__).with_name("sentences")

_HELD_OUT = 10  # one written sentence in this many is never trained on
_LONGEST = 96  # characters
_LABEL = re.compile(
    rf"\{{(?P<kind>[a-z]+):(?P<number>[^{{}}]+)\}}|(?<=[{HANZI}])(?P<reading>[a-z]{{1,6}}[1-5])(?![0-9])"
)
_KINDS = {kind.name.lower().replace("_", ""): kind for kind in NumberKind}
_RANGE_DASH = re.compile(" ?(?:[-~〜—–－～]{1,2}) ?")
_SAME_READING = {("儿", "r5"): ERHUA_SUFFIX, ("一", "yi1"): ORDINAL_YI} | {("一", f"yi{tone}"): "yi1" for tone in "245"}


class Number(NamedTuple):
    start: int
    end: int
    kind: NumberKind


class Labelled(NamedTuple):
    """A sentence in which some characters have known readings, and some numbers known kinds."""

    text: str
    readings: dict[int, str] = {}  # noqa: RUF012 (by position in the text; it is never changed)
    numbers: tuple[Number, ...] = ()

    def folded(self) -> "Labelled":
        """As the network sees it. If folding would move the labels, they are dropped."""
        text = simplify("".join(line.text for line in lines(self.text)))
        return self._replace(text=text) if len(text) == len(self.text) else Labelled(text)


def parse(line: str) -> Labelled:
    text, done, readings, numbers = "", 0, {}, list[Number]()
    for label in _LABEL.finditer(line):
        between, done = line[done : label.start()], label.end()
        text += between
        if reading := label["reading"]:
            readings[len(text) - 1] = _SAME_READING.get((text[-1], reading), reading)
            continue
        if numbers and numbers[-1].end == len(text) - len(between) and _RANGE_DASH.fullmatch(between):
            numbers.append(Number(numbers[-1].end, len(text), NumberKind.RANGE))
        numbers.append(Number(len(text), len(text) + len(label["number"]), _KINDS[label["kind"]]))
        text += label["number"]
    return Labelled(text + line[done:], readings, tuple(numbers))


def read_annotated(path: Path) -> list[Labelled]:
    return [parse(line) for line in path.read_text(encoding="utf-8").splitlines() if line and line[0] != "#"]


def read_written(*, held_out: bool) -> list[Labelled]:
    """One part of sentences/. A hash of its text decides a sentence's part, so adding others moves none."""
    sentences = (each for path in sorted(WRITTEN.glob("*.txt")) for each in read_annotated(path))
    return [each.folded() for each in sentences if (crc32(each.text.encode()) % _HELD_OUT == 0) == held_out]


def read_corrections() -> list[Labelled]:
    """Sentences that were written for the kinds of fault that an earlier network made."""
    return [each.folded() for each in read_annotated(WRITTEN.with_name("corrections.txt"))]


def read_cpp(text: Path) -> list[Labelled]:
    """The sentences of CPP's development split, as written. Each labels the character that stands between two ▁."""
    sentences = []
    for row in read_table(text / "polyphones" / "dev.tsv"):
        at, plain = row["sentence"].index("▁"), row["sentence"].replace("▁", "")
        sentences.append(Labelled(plain, {at: _SAME_READING.get((plain[at], row["pinyin"]), row["pinyin"])}))
    return sentences


def read_plain(data: Path) -> list[Labelled]:
    """The distinct sentences that have no labels. None is from CPP or from a speech corpus's test split."""
    tested = set(_sentences(_transcripts(data / "speech", "test")))
    return [Labelled(text) for text in dict.fromkeys(_sentences(_plain_lines(data))) if text not in tested]


def package_data(package: str, name: str) -> bytes:
    with needing("polyphones", "recipes.reading"):
        return (files(package) / "data" / name).read_bytes()


def _sentences(texts: Iterator[str]) -> Iterator[str]:
    spans = (line.text[start:end] for text in texts for line in lines(text) for start, end in sentence_spans(line.text))
    return (simplify(each.strip()) for each in spans if 3 < len(each.strip()) <= _LONGEST)


def _plain_lines(data: Path) -> Iterator[str]:
    for name in ("sentences-zh-CN.txt", "sentences-zh-TW.txt", "luxun.txt"):
        yield (data / "text" / name).read_text(encoding="utf-8")
    yield from (row["words"].replace(" ", "") for row in read_table(data / "text" / "treebank.tsv"))
    yield from _transcripts(data / "speech", "train")


def _transcripts(speech: Path, split: str) -> Iterator[str]:
    for name in ("sentences", "reader", "crowd"):
        yield from (row["text"] for row in read_table(speech / name / "metadata.tsv") if row["split"] == split)
