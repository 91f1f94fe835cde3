"""Measures the two codecs."""

import tempfile
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.cluster.vq import vq

from benchmarks import run
from benchmarks.clips import groups, join, paragraphs
from tts_app import TTSError, analyze, decode, encode
from tts_app.codec.coding import HEADER_BYTES
from tts_app.codec.entropy_coding import START, RangeEncoder, SyllableBigram
from tts_app.core.arrays import Floats, Ints
from tts_app.core.plan import Plan
from tts_app.prosody.values import prosody_of
from tts_app.training.clustering import kmeans
from tts_app.training.recipes.codecs import by_speaker, fit_bigram, phrases, plan_of, training_rows

# Codewords for pitch, duration, energy and pause. The first has about our errors, and the second is the paper's best.
_BASELINES = ((20, 14, 12, 12), (256, 14, 12, 12))
_PRIOR_COUNT = 30


def codecs(speech: Path, texts: Path) -> None:
    """Print the bit rates and errors of both codecs and of a k-means baseline, on clips joined into paragraphs.

    The clips are the test split of `sentences`, those of `reader` and `crowd` ("people"), and all of `strangers`. Each
    paragraph has about 150 syllables, and those of `crowd` hold several speakers. Errors are against what `analyze`
    measures, and that of pitch is over the whole contour. The baseline is the paper's first-order one, with an ideal
    entropy coder and no header.
    """
    warnings.simplefilter("ignore")
    rows = training_rows(speech)[::6]
    training_plans = list(by_speaker(rows, map(plan_of, rows)))
    baselines = [Baseline.fit(training_plans, sizes) for sizes in _BASELINES]
    syllable_model = fit_bigram(map(toneless, phrases(speech, texts)))
    for name, rows in groups(speech).items():
        plans, coded, phonetic = [], [], []
        with tempfile.TemporaryDirectory() as folder:
            for paragraph in paragraphs(rows):
                text = join(paragraph, audio := Path(folder, "joined.wav"))
                try:
                    plans.append(analyze(audio, text))
                except TTSError as error:
                    print(f"{paragraph[0].place}: {error}")
                    continue
                coded.append(encode(audio, text))
                phonetic.append(encode(audio))
        speeches, count = list(map(decode, coded)), sum(len(plan.syllables) for plan in plans)
        bits = np.array([8 * len(each) for each in coded])
        print(f"{name}: {len(plans)} recordings, {count} syllables")
        print(f"  prosody codec: {(bits.sum() - 8 * HEADER_BYTES * len(bits)) / count:.1f} bits a syllable,", end=" ")
        print(f"{bits.sum() / count:.1f} with headers, {max(bits / [len(p.syllables) for p in plans]):.1f} at most")
        print("   ", rmse(map(errors_of, plans, (each.plan for each in speeches))))
        worst = max(abs(each.duration / plan.duration - 1) for each, plan in zip(speeches, plans, strict=True))
        print(f"    length within {100 * worst:.1f}%")
        for sizes, baseline in zip(_BASELINES, baselines, strict=True):
            costs, errors = zip(*map(baseline.code, plans), strict=True)
            total = sum(costs) + sum(syllable_bits(syllable_model, plan) for plan in plans)
            print(f"  k-means {sizes}: {total / count:.1f} bits a syllable, {rmse(errors)}")
        seconds = sum(plan.duration for plan in plans)
        speaking = sum(s.duration for plan in plans for s in plan.syllables)
        total = 8 * sum(map(len, phonetic))
        print(f"  phonetic vocoder: {total / seconds:.0f} bit/s with headers; {total / speaking:.0f} without silences")


def rmse(errors: Iterable[Sequence[Floats]]) -> str:
    """The pitch basis is orthonormal, so the distance between coefficients is that between contours."""
    pitch, duration, energy, pause = (
        np.sqrt(np.square(np.vstack(each)).sum(axis=1).mean()) for each in zip(*errors, strict=True)
    )
    return f"RMSE {pitch:.3f} log Hz, {1000 * duration:.1f} ms, {energy:.2f} dB, pause {1000 * pause:.0f} ms"


def errors_of(plan: Plan, decoded: Plan) -> list[Floats]:
    said, sent = ((*each.syllable_features(), each.pause[:, None]) for each in map(prosody_of, (plan, decoded)))
    return list(map(np.subtract, sent, said))


def toneless(readings: Iterable[str]) -> list[str]:
    return [reading[:-1] + "1" for reading in readings]


def syllable_bits(model: SyllableBigram, plan: Plan) -> int:
    """The baseline sends no tones. It gets the same kind of syllable model as ours, from the same texts."""
    encoder, before = RangeEncoder(), START
    for syllable, reading in zip(plan.syllables, toneless(s.pinyin for s in plan.syllables), strict=True):
        model.code(encoder, before, reading)
        before = START if syllable.break_type in ("B3", "B4") else reading
    return 8 * len(encoder.finish())


def features(plan: Plan) -> list[Floats]:
    """Pitch, duration and energy, less the speaker's means; and pauses."""
    prosody = prosody_of(plan)
    centred = [each - each[:, 0].mean() * (np.arange(each.shape[1]) == 0) for each in prosody.syllable_features()]
    return [*centred, prosody.pause[:, None]]


@dataclass(frozen=True)
class Baseline:
    """The prosody-coding paper's baseline: a k-means codebook for each feature, and no model of prosody."""

    codebooks: list[Floats]
    costs: list[Floats]  # bits, by previous pause code, previous code and code, as in the paper's M1

    def code(self, plan: Plan) -> tuple[float, list[Floats]]:
        """The bits that an ideal entropy coder would take, and each feature's errors."""
        values = features(plan)
        codes = _quantise(values, self.codebooks)
        bits = sum(costs[_contexts(codes, i)].sum() for i, costs in enumerate(self.costs))
        return bits, [book[code] - value for book, code, value in zip(self.codebooks, codes, values, strict=True)]

    @classmethod
    def fit(cls, plans: Sequence[Plan], sizes: Sequence[int]) -> "Baseline":
        values = [np.vstack(each) for each in zip(*map(features, plans), strict=True)]
        codebooks = list(map(kmeans, values, sizes))
        codes, costs = _quantise(values, codebooks), []
        for i, size in enumerate(sizes):
            counts = np.zeros((sizes[-1], size, size))
            np.add.at(counts, _contexts(codes, i), 1)
            counts += _PRIOR_COUNT * (counts.sum(axis=(0, 1)) + 1) / counts.sum()
            costs.append(-np.log2(counts / counts.sum(axis=2, keepdims=True)))
        return cls(codebooks, costs)


def _quantise(values: list[Floats], codebooks: list[Floats]) -> list[Ints]:
    return [vq(each, codebook)[0] for each, codebook in zip(values, codebooks, strict=True)]


def _contexts(codes: list[Ints], feature: int) -> tuple[Ints, Ints, Ints]:
    return np.roll(codes[-1], 1), np.roll(codes[feature], 1), codes[feature]


if __name__ == "__main__":
    run(codecs)
