"""Bits and errors of both codecs, on clips joined into paragraphs:  python -m benchmarks.coding SPEECH TEXT"""

import sys
import tempfile
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from benchmarks.clips import groups, join, paragraphs
from benchmarks.kmeans_codec import Baseline
from scripts.listening.codecs import by_speaker, phrases, plan_of, training_rows
from tts_app import TTSError, analyze, decode, encode
from tts_app.codec.container import HEADER_BYTES
from tts_app.codec.range_coding import Writer
from tts_app.codec.syllables import START, SyllableModel
from tts_app.core.arrays import Floats
from tts_app.core.plan import Plan
from tts_app.prosody.values import prosody_of

# Codewords for pitch, duration, energy and pause. The first has about our errors, and the second is the paper's best.
_BASELINES = ((20, 14, 12, 12), (256, 14, 12, 12))


def rmse(errors: Iterable[Sequence[Floats]]) -> str:
    """The coefficients are orthonormal, so their distance is that between the contours."""
    pitch, duration, energy, pause = (
        np.sqrt(np.square(np.vstack(each)).sum(axis=1).mean()) for each in zip(*errors, strict=True)
    )
    return f"RMSE {pitch:.3f} log Hz, {1000 * duration:.1f} ms, {energy:.2f} dB, pause {1000 * pause:.0f} ms"


def errors_of(plan: Plan, decoded: Plan) -> list[Floats]:
    said, sent = ((*each.syllable_features(), each.pause[:, None]) for each in map(prosody_of, (plan, decoded)))
    return list(map(np.subtract, sent, said))


def toneless(readings: Iterable[str]) -> list[str]:
    return [reading[:-1] + "1" for reading in readings]


def syllable_bits(model: SyllableModel, plan: Plan) -> int:
    """The baseline sends no tones. It gets the same kind of syllable model as ours, from the same texts."""
    writer, before = Writer(), START
    for syllable, reading in zip(plan.syllables, toneless(s.pinyin for s in plan.syllables), strict=True):
        model.exchange(writer, before, reading)
        before = START if syllable.break_type in ("B3", "B4") else reading
    return 8 * len(writer.finish())


def main() -> None:
    speech, texts = map(Path, sys.argv[1:])
    warnings.simplefilter("ignore")
    rows = training_rows(speech)[::6]
    lessons = list(by_speaker(rows, map(plan_of, rows)))
    baselines = [Baseline.fit(lessons, sizes) for sizes in _BASELINES]
    syllable_model = SyllableModel.fit(map(toneless, phrases(speech, texts)))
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


if __name__ == "__main__":
    main()
