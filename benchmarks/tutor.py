"""Measures the tutor: its verdicts on tones, and the word model that it speaks with."""

import time
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from benchmarks import run
from benchmarks.clips import groups
from tts_app import Synthesizer, TTSError
from tts_app.audio.reading import read_sound
from tts_app.core.arrays import Floats
from tts_app.core.frames import SAMPLE_RATE
from tts_app.prosody.words import BASE, COARTICULATION, POSITION, TONE, WordModel, shipped_word_model
from tts_app.training.corpus import read_corpus
from tts_app.training.layouts import read_rows, read_table
from tts_app.training.recipes.words import measured_words
from tts_app.training.runner import Runner
from tts_app.training.word_model import fit_word_model, label_couplings
from tts_app.tutor.exercise import Exercise
from tts_app.tutor.verdicts import NEUTRAL

_CHANGED = {"one in five changed": 5, "all changed": 1}  # every nth syllable is given another tone
_TIMED_WORDS = 100

# Each feature's columns, and the paper's order of factors with its percentages.
_PAPER = {
    "pitch": (slice(4), {TONE: 53.9, COARTICULATION: 40.4, POSITION: 28.9}),
    "duration": (slice(4, 5), {POSITION: 55.9, BASE: 35.3, TONE: 28.8, COARTICULATION: 20.6}),
    "energy": (slice(5, 6), {BASE: 71.2, POSITION: 46.9, TONE: 42.5, COARTICULATION: 37.3}),
}


def tones(speech: Path) -> None:
    """Score the tutor's tone verdicts on held-out recordings, and time a verdict.

    The speakers of `strangers` and `words` are natives, so each clip is judged against its own text, and then against
    texts in which some syllables ask for another tone. Only full-tone syllables count. "Not sure" is a miss, and so is
    each syllable of a recording that is refused. Nothing was fitted to `strangers`, but the design was chosen with one
    score on it in view. The woman of `words` is among the training speakers, so only her test split is used.
    `learners` is 4 native and 12 learner sentences of the OMPAL corpus, with its raters' verdicts.
    """
    tts, random = Synthesizer(), np.random.default_rng(0)
    words, seconds = read_rows(speech / "words", "test"), []
    for row in words[:_TIMED_WORDS]:
        began = time.perf_counter()
        verdicts(Exercise(tts, row.text), read_sound(str(row.audio), SAMPLE_RATE))
        seconds.append(time.perf_counter() - began)
    print(f"a word's verdict: the first {seconds[0]:.2f} s, median {np.median(seconds):.3f}, worst {max(seconds):.2f}")
    report("learners", learners(tts, speech / "learners"))
    for name, rows in {"strangers": groups(speech)["strangers"], "words": words}.items():
        clips = ((row.text, read_sound(str(row.audio), SAMPLE_RATE)) for row in rows)
        report(name, Counter(each for text, samples in clips for each in outcomes(tts, text, samples, random)))


def word_model(corpus: Path, *, cache: Path | None = None) -> None:
    """Print the word-prosody paper's Table 2: the share of each feature's variance left as factors are added.

    Each row is fitted to the train split of a corpus of words and scored on its test split, where the decision tree
    predicts the coarticulation states. With the 813 test syllables of `words`, duration's standard error is 2 points.
    Cross-validation on the train split leaves 22.6% of it, and boosted trees 22.4%, so additivity is not the limit.
    """
    runner = Runner(cache)
    splits = [read_corpus(corpus, split, runner).clips for split in ("train", "test")]
    train, (words, measured) = measured_words(splits, runner)
    couplings, values = label_couplings(*train), measured.side_by_side()

    def residual(model: WordModel, columns: slice) -> float:
        squares = np.nanmean((values - model.expected(words)) ** 2, axis=0)
        return float(100 * squares[columns].sum() / np.nanvar(values, axis=0)[columns].sum())

    print(f"{len(words.lengths)} test words, {len(values)} syllables\n{'':30}ours  the paper's")
    for feature, (columns, shares) in _PAPER.items():
        for count, (kind, share) in enumerate(shares.items(), 1):
            model = fit_word_model(*train, couplings, without=list(shares)[count:])
            print(f"{feature if count == 1 else '':10}+ {kind:17}{residual(model, columns):4.1f}%{share:12.1f}%")
        print(f"{'':10}{'the shipped model':19}{residual(shipped_word_model(), columns):4.1f}%")


def verdicts(exercise: Exercise, samples: Floats) -> Sequence[bool | None]:
    try:
        return [each.correct for each in exercise.judge(samples).verdicts]
    except TTSError:
        return [None] * len(exercise.target.syllables)


def target_tones(exercise: Exercise) -> list[int]:
    return [int(s.pinyin[-1]) for s in exercise.target.syllables]


def with_other_tones(exercise: Exercise, text: str, every: int, random: np.random.Generator) -> str:
    """The text with one syllable in `every` given another tone, as a reading in braces."""
    for s in exercise.target.syllables[int(random.integers(every)) :: every][::-1]:
        start, end = s.span
        if (tone := int(s.pinyin[-1])) != NEUTRAL and end - start == 1 and "一" <= text[start] <= "鿿":
            text = f"{text[:end]}{{{s.pinyin[:-1]}{(tone + random.integers(3)) % 4 + 1}}}{text[end:]}"
    return text


def outcomes(tts: Synthesizer, text: str, samples: Floats, random: np.random.Generator) -> Iterator[tuple[str, object]]:
    """The kind of test and the verdict, for each syllable of one clip that counts."""
    exercise = Exercise(tts, text)
    own = target_tones(exercise)
    judged = zip(verdicts(exercise, samples), own, strict=True)
    yield from (("own text", each) for each, tone in judged if tone != NEUTRAL)
    for name, every in _CHANGED.items():
        changed = Exercise(tts, with_other_tones(exercise, text, every, random))
        if len(asked := target_tones(changed)) == len(own):
            rows = zip(verdicts(changed, samples), own, asked, strict=True)
            yield from ((name, each) for each, was, now in rows if was != now and NEUTRAL not in (was, now))


def report(title: str, counts: Counter[tuple[str, object]]) -> None:
    for name in dict.fromkeys(name for name, _ in counts):
        right, wrong, unsure = (counts[name, verdict] for verdict in (True, False, None))
        total = right + wrong + unsure
        shares = f"accepted {right / total:.1%}, flagged {wrong / total:.1%}, not sure {unsure / total:.1%}"
        print(f"{title}, {name}: {total} syllables; {shares} ({right}, {wrong}, {unsure})", flush=True)


def learners(tts: Synthesizer, folder: Path) -> Counter[tuple[str, object]]:
    counts: Counter[tuple[str, object]] = Counter()
    for row in read_table(folder / "metadata.tsv"):
        ours = verdicts(Exercise(tts, row["text"]), read_sound(folder / row["audio"], SAMPLE_RATE))
        who = "native" if row["native"] == "yes" else "learner"
        counts.update(zip((f"{who}, rated {each}" for each in row["tone_verdicts"].split()), ours, strict=True))
    return counts


if __name__ == "__main__":
    run(tones, word_model)
