"""Makes readers whose pauses are known, by editing the default voice's Plans, and trains a voice on each."""

import re
import tempfile
import warnings
from collections.abc import Callable, Iterable, Sequence
from itertools import cycle
from pathlib import Path

import numpy as np

from benchmarks import CACHE, run
from tts_app import Synthesizer
from tts_app.core.plan import Plan
from tts_app.training.adapt import adapt_voice
from tts_app.training.runner import Runner
from tts_app.training.train import train_voice
from tts_app.voice.catalogue import find_voice

RATES = (3.78, 4.3, 5.05, 5.52)  # the announcer's span
SLOW, NORMAL = 3.78, 5.05
_SENTENCE = re.compile("(?<=[。！？“\n])[\u4e00-\u9fff，、]{12,40}[。！？]")
_UNSEEN = 400  # sentences
_EDGE = 0.2  # seconds of silence around a clip

Reader = Callable[[Synthesizer, str, float], Plan]


def steady(tts: Synthesizer, text: str, rate: float) -> Plan:
    """A reader whose commas always take 0.25 s, and who adds no pauses."""
    plan = tts.plan(text, rate)
    for syllable, read in zip(plan.syllables[:-1], tts.phrasing(text).syllables, strict=False):
        syllable.pause = 0.25 * read.punctuated
    return plan


def steep(tts: Synthesizer, text: str, rate: float) -> Plan:
    """A reader whose pause time grows about 3.3 times from 5.05 to 3.78 syllables a second, and not 2.15."""
    plan = tts.plan(text, rate)
    for syllable in plan.syllables[:-1]:
        syllable.pause *= (NORMAL / rate) ** (np.log(3.3 / 2.15) / np.log(NORMAL / SLOW))
    return plan


def write_corpus(folder: Path, reader: Reader, texts: Iterable[str], rates: Sequence[float], minutes: float) -> None:
    """A clip for each text, at each of the rates in turn, until there are enough."""
    tts, rows, seconds = Synthesizer(), ["audio\tspeaker\ttext"], 0.0
    folder.mkdir()
    for text, rate in zip(texts, cycle(rates)):
        plan = reader(tts, text, rate)
        plan.lead = plan.syllables[-1].pause = _EDGE
        tts.render(plan).save(folder / f"{len(rows)}.wav")
        rows.append(f"{len(rows)}.wav\tme\t{text}")
        if (seconds := seconds + plan.duration) >= 60 * minutes:
            break
    (folder / "metadata.tsv").write_text("\n".join(rows), encoding="utf-8")


def pause_time(reader: Reader, tts: Synthesizer, texts: Sequence[str], rate: float) -> float:
    """Seconds of pause inside the sentences."""
    return sum(syllable.pause for text in texts for syllable in reader(tts, text, rate).syllables[:-1])


def main(text_file: Path, *, minutes: float = 13, rates: tuple[float, ...] = RATES, adapt: bool = False) -> None:
    """Print how each reader's pause time grows from 5.05 to 3.78 syllables a second, and how its voice's does.

    The text's sentences of 12 to 40 Chinese characters are shuffled. 400 are kept out of the corpora, and measured.
    With --adapt, the default voice is adapted instead.
    """
    warnings.simplefilter("ignore")
    texts = _SENTENCE.findall(text_file.read_text(encoding="utf-8"))
    np.random.default_rng(0).shuffle(texts)
    unseen, runner = texts[:_UNSEEN], Runner(CACHE / "readers")
    for reader in (steady, steep):
        with tempfile.TemporaryDirectory() as scratch:
            corpus, folder = Path(scratch, "corpus"), Path(scratch, "voice")
            write_corpus(corpus, reader, texts[_UNSEEN:], rates, minutes)
            (adapt_voice(find_voice(None), corpus, runner) if adapt else train_voice([corpus], runner)).save(folder)
            _print_growth(f"{reader.__name__} reader", reader, Synthesizer(), unseen)
            _print_growth("its voice", Synthesizer.plan, Synthesizer(folder), unseen)


def _print_growth(name: str, reader: Reader, tts: Synthesizer, texts: Sequence[str]) -> None:
    slow, normal = (pause_time(reader, tts, texts, rate) for rate in (SLOW, NORMAL))
    print(f"{name}: {normal:.1f} s of pauses grow to {slow:.1f} s, {slow / normal:.2f} times")


if __name__ == "__main__":
    run(main)
