"""Times the reading of large inputs: books in each format, and a personal dictionary."""

import os
import random
import re
import subprocess
import sys
import tempfile
import time
import timeit
import warnings
from collections.abc import Iterator
from functools import partial
from itertools import cycle
from pathlib import Path

import opencc

from benchmarks import run
from tts_app import read_document
from tts_app.markup.document import script_of
from tts_app.text.lexicon import package_file
from tts_app.text.pinyin import character_table, marked

CHAPTERS = (20, 200)  # each has a hundred sentences
SUFFIXES = (".txt", ".md", ".html", ".docx", ".epub", ".csv", ".srt", ".ass", ".lrc", ".ssml")
PADDING = cycle(range(5))  # spaces, for `read`

WORDS = 100_000
RUNS = 5
TEXT = "今天我们一起去银行办事。"


def readers(text_file: Path) -> None:
    """Time each file reader on a book, and on one ten times as long.

    The books are 2,000 and 20,000 of the file's sentences, with headings, lists, tables, notes and styles. pandoc
    writes the docx, the EPUB and the HTML. Each figure is the least CPU time of three runs.
    """
    warnings.simplefilter("ignore")
    sentences = re.findall("[\u4e00-\u9fff，、]{4,}[。！？]", text_file.read_text(encoding="utf-8"))
    with tempfile.TemporaryDirectory() as folder:
        for suffix in SUFFIXES:
            seconds, path = [], Path(folder, f"book{suffix}")
            for chapters in CHAPTERS:
                write(path, cycle(sentences), chapters)
                seconds.append(min(timeit.repeat(partial(read, path), timer=time.process_time, number=1, repeat=3)))
            print(f"{suffix:6} {seconds[0]:6.3f} s  {seconds[1]:6.3f} s  ratio {seconds[1] / seconds[0]:4.1f}")


def dictionary() -> None:
    """Time what a personal dictionary of 100,000 words adds to a command. It needs Linux, for XDG_CONFIG_HOME.

    The words are distinct entries of jieba's dictionary. A fifth are Traditional, a fifth have tone marks, a tenth
    have no spaces in their pinyin, and some lines are CSV. The file is written again before each run, as after an
    edit. Each figure is the least CPU time of five runs.
    """
    large = dictionary_text()
    commands = {
        "say": ["say", TEXT, "-o", "{}/out.wav"],
        "plan": ["plan", TEXT],
        "dictionary add": ["dictionary", "add", "单田芳", "shan4 tian2 fang1"],
    }
    for name, arguments in commands.items():
        empty, full = (min(command_seconds(arguments, text) for _ in range(RUNS)) for text in ("", large))
        print(f"{name:15} {empty:5.2f} s empty  {full:5.2f} s with {WORDS:,} words  {full - empty:+5.2f} s")


def markdown(sentences: Iterator[str], chapters: int) -> str:
    def block(name: str) -> str:
        a, b, c, d, e, f, g, h, i, j = (next(sentences) for _ in range(10))
        return f"{a}**{b}**[^{name}]{c}\n\n{d}{e}\n\n1. {f}\n2. {g}\n\n|{h}|{i}|\n|-|-|\n|1|2|\n\n[^{name}]: {j}\n\n"

    return "".join(
        f"# 第{at + 1}章\n\n" + "".join(block(f"{at}-{each}") for each in range(10)) for at in range(chapters)
    )


def line_based(suffix: str, sentences: Iterator[str], chapters: int) -> str:
    line = {
        ".txt": "{text}\n",
        ".csv": "{at},{text},100\n",
        ".srt": "{at}\n{clock},000 --> {clock},900\n{text}\nA line in English.\n\n",
        ".ass": "Dialogue: 0,{clock}.00,{clock}.90,Default,,0,0,0,,{{\\an8}}{text}\n",
        ".lrc": "[{minutes}:{seconds:02}.00]{text}\n",
        ".ssml": '<s>{text}<break time="1s"/></s>\n',
    }[suffix]
    clock = partial(time.strftime, "%H:%M:%S")
    text = "".join(
        line.format(at=at, text=next(sentences), clock=clock(time.gmtime(at)), minutes=at // 60, seconds=at % 60)
        for at in range(100 * chapters)
    )
    return f"<speak>{text}</speak>" if suffix == ".ssml" else text


def write(path: Path, sentences: Iterator[str], chapters: int) -> None:
    if path.suffix in (".html", ".docx", ".epub"):
        command = ["pandoc", "--quiet", "--standalone", "-o", str(path)]
        subprocess.run(command, input=markdown(sentences, chapters).encode(), check=True)
    else:
        text = markdown(sentences, chapters) if path.suffix == ".md" else line_based(path.suffix, sentences, chapters)
        path.write_text(text, encoding="utf-8")


def read(path: Path) -> None:
    """Read and parse a file. The padding makes each text new, because recent texts' marks are cached."""
    script_of(read_document(path).replaced((0, 0), " " * next(PADDING)))


def dictionary_text() -> str:
    rng, usual, to_traditional = random.Random(0), character_table(), opencc.OpenCC("s2t")
    listed = (line.split()[0] for line in package_file("jieba", "dict.txt").decode().splitlines())
    known = sorted({word for word in listed if len(word) > 1 and all(each in usual for each in word)})
    lines = []
    for word in rng.sample(known, WORDS):
        readings = [usual[character] for character in word]
        if rng.random() < 0.2 and not readings[0].endswith("5"):
            readings = list(map(marked, readings))
        is_joinable = not any(usual[character][0] in "aeo" for character in word)
        pinyin = ("" if is_joinable and rng.random() < 0.1 else " ").join(readings)
        written = to_traditional.convert(word) if rng.random() < 0.2 else word
        lines.append(rng.choices(["{}\t{}\n", "{},{}\n", '"{}","{}"\n'], [8, 1, 1])[0].format(written, pinyin))
    return "".join(lines)


def command_seconds(arguments: list[str], text: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "tts-app").mkdir()
        Path(folder, "tts-app", "dictionary.txt").write_text(text, encoding="utf-8")
        command = [sys.executable, "-m", "tts_app", *(each.format(folder) for each in arguments)]
        started = sum(os.times()[2:4])
        result = subprocess.run(command, env=os.environ | {"XDG_CONFIG_HOME": folder}, capture_output=True, check=False)
        if result.returncode or b"dictionary" in result.stderr:
            sys.exit(result.stderr.decode())
        return sum(os.times()[2:4]) - started


if __name__ == "__main__":
    run(readers, dictionary)
