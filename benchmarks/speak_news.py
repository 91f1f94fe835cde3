"""Speaks news sentences with names in them, and lists them for a recogniser.

python -m benchmarks.speak_news TAGGED_NEWS OUT [--voice V]

The news is the People's Daily of January 1998 as Peking University tagged it, a word/tag at a time. The sentences are
taken evenly from those of 12 to 30 characters that name a person, a place or an organisation, and have no digits.
"""

import argparse
import re
from pathlib import Path

from benchmarks.listing import write_list
from tts_app import Synthesizer

SENTENCES = 70
NAME = re.compile(r"/n[rst]\b")
PLAIN = re.compile(r"[\u4e00-\u9fff，、]{12,30}。")


def with_names(news: str) -> list[str]:
    tagged = (each for each in re.findall(r"[^。\n]+。/w", news) if NAME.search(each))
    return [text for each in tagged if PLAIN.fullmatch(text := re.sub(r"/\w+|\s", "", each, flags=re.ASCII))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("news", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--voice")
    arguments = parser.parse_args()
    texts, tts = with_names(arguments.news.read_text(encoding="utf-8")), Synthesizer(arguments.voice)
    write_list(arguments.out, ((tts.say(text).samples, text) for text in texts[:: len(texts) // SENTENCES][:SENTENCES]))


if __name__ == "__main__":
    main()
