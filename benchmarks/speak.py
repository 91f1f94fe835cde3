"""Speaks the texts of a corpus's test split, and lists them for a recogniser or a quality predictor.

python -m benchmarks.speak CORPUS OUT [--rate R] [--voice V]

It prints the speed on one core, with each short text a call of its own.
"""

import argparse
import re
import time
import warnings
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks.clips import groups
from tts_app import Synthesizer, TTSError, decode, encode, retime
from tts_app.audio.reading import read_sound
from tts_app.audio.writing import write_sound
from tts_app.core.arrays import Floats
from tts_app.core.frames import SAMPLE_RATE, Frames
from tts_app.training.layouts import Row, read_rows
from tts_app.vocoder import Vocoder


def speak_test_split() -> None:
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
    speak_test_split()


# MERGED: Speaks news sentences with names in them, and lists them for a recogniser.
# MERGED:
# MERGED: python -m benchmarks.speak TAGGED_NEWS OUT [--voice V]
# MERGED:
# MERGED: The news is the People's Daily of January 1998 as Peking University tagged it, a word/tag at a time. The sentences are
# MERGED: taken evenly from those of 12 to 30 characters that name a person, a place or an organisation, and have no digits.
SENTENCES = 70
NAME = re.compile(r"/n[rst]\b")
PLAIN = re.compile(r"[\u4e00-\u9fff，、]{12,30}。")


def with_names(news: str) -> list[str]:
    tagged = (each for each in re.findall(r"[^。\n]+。/w", news) if NAME.search(each))
    return [text for each in tagged if PLAIN.fullmatch(text := re.sub(r"/\w+|\s", "", each, flags=re.ASCII))]


def speak_news() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("news", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--voice")
    arguments = parser.parse_args()
    texts, tts = with_names(arguments.news.read_text(encoding="utf-8")), Synthesizer(arguments.voice)
    write_list(arguments.out, ((tts.say(text).samples, text) for text in texts[:: len(texts) // SENTENCES][:SENTENCES]))


if __name__ == "__main__":
    speak_news()


# MERGED: Retimes, codes and decodes each clip, and lists the results for a recogniser or a quality predictor.
# MERGED:
# MERGED: python -m benchmarks.speak SPEECH OUT
# MERGED:
# MERGED: Each OUT/GROUP-WAY/list.tsv has the same clips. One that is refused is named, and left out of them all.
_EVERY = {"sentences": 2, "people": 3, "strangers": 5}  # so many clips; the recogniser is slow
_NO_NOISE = -60.0  # dB


def with_binary_excitation(coded: bytes) -> Floats:
    """Pulses alone where it is voiced, and noise alone elsewhere."""
    render = Vocoder.render

    def binary(vocoder: Vocoder, frames: Frames) -> Floats:
        return render(vocoder, replace(frames, aperiodicity=np.full_like(frames.aperiodicity, _NO_NOISE)))

    with patch.object(Vocoder, "render", binary):
        return decode(coded).samples


def ways(row: Row, tts: Synthesizer) -> dict[str, Floats]:
    audio = str(row.audio)
    phonetic = encode(audio)
    return {
        "original": read_sound(audio, SAMPLE_RATE),
        "slow": retime(audio, row.text, "0.7x").samples,
        "fast": retime(audio, row.text, "1.5x").samples,
        "said": tts.say(row.text).samples,
        "prosody": decode(encode(audio, row.text)).samples,
        "phonetic": decode(phonetic).samples,
        "binary": with_binary_excitation(phonetic),
    }


def speak_recordings() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("speech", type=Path, help="the folder of speech corpora")
    parser.add_argument("out", type=Path)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    tts = Synthesizer()
    for name, rows in groups(arguments.speech).items():
        spoken = []
        for row in rows[:: _EVERY[name]]:
            try:
                spoken.append((ways(row, tts), row.text))
            except TTSError as error:
                print(error)
        for way in spoken[0][0]:
            write_list(arguments.out / f"{name}-{way}", ((each[way], text) for each, text in spoken))


if __name__ == "__main__":
    speak_recordings()


# MERGED: Writes sound for a recogniser or a quality predictor to judge.
def write_list(folder: Path, spoken: Iterable[tuple[Floats, str]]) -> None:
    """`list.tsv` gets a line of `audio file<TAB>text` for each."""
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "list.tsv").open("w", encoding="utf-8") as listing:
        for number, (samples, text) in enumerate(spoken):
            write_sound(folder / f"{number}.wav", [samples], SAMPLE_RATE)
            listing.write(f"{number}.wav\t{text}\n")
