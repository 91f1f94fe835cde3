"""Two models that stand in for listeners: Whisper small for intelligibility, and Distill-MOS for quality.

They need the `judges` extra. Both read the list.tsv files that benchmarks.speak writes, and print a line of JSON each.
"""

import json
import re
import sys
import tempfile
import types
import warnings
from collections.abc import Iterator
from contextlib import redirect_stdout
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import opencc
import soundfile
from pypinyin import Style, lazy_pinyin
from scipy.signal import resample_poly

from benchmarks import CACHE, run, speak
from tts_app.core.arrays import Floats
from tts_app.core.errors import needing

_SAMPLE_RATE = 16000
_PEAK = 0.7
_WHISPER = "openai/whisper-small"
_WHISPER_FOLDER = CACHE / "whisper-small-int8"
# Whisper always processes 30 s, so sentences are sent in batches. It drops some sentences from longer ones.
_BATCH_SECONDS, _BATCH_SENTENCES = 24, 6
_MOS_WINDOW = 122880  # samples that Distill-MOS takes. It would pad a shorter clip, so the sentences are joined


def voice(corpus: Path, *, voice: str | None = None, rates: tuple[str, ...] = ("1x", "14", "18")) -> None:
    """Speak a corpus's test split at each rate, and run both judges. `sentences` gives the README's figures.

    That split has 217 short everyday texts, 1,615 syllables, which no training sees. The help of `intelligibility`
    and of `quality` gives each judge's method.
    """
    with tempfile.TemporaryDirectory() as scratch:
        for rate in rates:
            print(f"rate {rate}", flush=True)
            speak.test_split(corpus, Path(scratch), rate=rate, voice=voice)
            listing = Path(scratch, "list.tsv")
            print(json.dumps(_error_rates(listing, show=False) | _predicted_quality(listing)), flush=True)


def intelligibility(lists: list[Path], *, show: bool = False) -> None:
    """The syllable error rate of Whisper's transcripts, with and without tones, in percent.

    Whisper small (int8, greedy) hears up to six sentences at once. The error is the edit distance between the pinyin
    of the text and of the transcript, so a homophone is no error. On 1,000 syllables, a difference of under 2 points
    is noise, and a run takes about five minutes on two cores. --show prints the transcripts.
    """
    for listing in lists:
        print(json.dumps({"list": str(listing), **_error_rates(listing, show)}), flush=True)


def quality(lists: list[Path]) -> None:
    """The mean opinion score, from 1 to 5, that Distill-MOS (Microsoft, MIT licence) predicts.

    The sentences are joined and scored in windows of 7.68 s. On the test split of `sentences`, the standard error is
    0.03. Compare systems only on the same sentences, report the score as predicted, and never train against it.
    """
    for listing in lists:
        print(json.dumps({"list": str(listing), **_predicted_quality(listing)}), flush=True)


def _clips(listing: Path) -> Iterator[tuple[Floats, str]]:
    """Each clip, as mono at the judges' rate and a fixed peak, with its text."""
    for line in filter(None, listing.read_text(encoding="utf-8").splitlines()):
        name, text, *_ = *line.split("\t"), ""
        channels, rate = soundfile.read(listing.parent / name, always_2d=True)
        samples = resample_poly(channels.mean(axis=1), _SAMPLE_RATE, rate)
        yield (_PEAK * samples / max(np.abs(samples).max(), 1e-6)).astype(np.float32), text


def _error_rates(listing: Path, show: bool) -> dict[str, float]:
    with needing("judges", "judging intelligibility"):
        from rapidfuzz.distance import Levenshtein

        whisper = _whisper()
    total = errors = toneless_errors = 0
    for samples, text in _batches(listing):
        said = _pinyin(text)
        segments, _ = whisper.transcribe(
            samples,
            language="zh",
            beam_size=1,
            temperature=0,
            without_timestamps=True,
            condition_on_previous_text=False,
            max_new_tokens=min(400, 3 * len(said) + 20),
        )
        transcript = "".join(segment.text for segment in segments)
        heard = _pinyin(transcript)
        if show:
            print(f"said  {text}\nheard {transcript}")
        total += len(said)
        # A batch on which Whisper loops counts as all wrong, and no worse.
        errors += min(len(said), Levenshtein.distance(said, heard))
        toneless_errors += min(len(said), Levenshtein.distance([s[:-1] for s in said], [s[:-1] for s in heard]))
    return {
        "syllables": total,
        "error": round(100 * errors / total, 1),
        "toneless_error": round(100 * toneless_errors / total, 1),
    }


@cache
def _whisper() -> Any:
    """The first run downloads the model, and converts it to CTranslate2's int8 format in the user's cache folder."""
    from ctranslate2.converters import TransformersConverter
    from faster_whisper import WhisperModel

    files = ["tokenizer.json", "preprocessor_config.json"]
    if not all((_WHISPER_FOLDER / name).exists() for name in ("model.bin", *files)):
        TransformersConverter(_WHISPER, copy_files=files).convert(str(_WHISPER_FOLDER), quantization="int8", force=True)
    return WhisperModel(str(_WHISPER_FOLDER), device="cpu", compute_type="int8")


def _batches(listing: Path) -> Iterator[tuple[Floats, str]]:
    """A few clips at a time, joined with half a second of silence around each."""
    gap = np.zeros(_SAMPLE_RATE // 2, np.float32)
    sounds: list[Floats] = []
    texts: list[str] = []
    for samples, text in _clips(listing):
        sound = np.concatenate([gap, samples])
        seconds = (sum(map(len, sounds)) + len(sound)) / _SAMPLE_RATE
        if texts and (len(texts) == _BATCH_SENTENCES or seconds > _BATCH_SECONDS):
            yield np.concatenate([*sounds, gap]), "".join(texts)
            sounds, texts = [], []
        sounds.append(sound)
        texts.append(text)
    if texts:
        yield np.concatenate([*sounds, gap]), "".join(texts)


def _pinyin(text: str) -> list[str]:
    """Read by other libraries, so that our own front end does not judge itself."""
    import cn2an

    with warnings.catch_warnings(action="ignore"):
        spelled = cn2an.transform(opencc.OpenCC("t2s").convert(text), "an2cn")
    runs = re.findall(r"[\u4e00-\u9fff]+", spelled)
    return [syllable for each in runs for syllable in lazy_pinyin(each, Style.TONE3, neutral_tone_with_five=True)]


def _predicted_quality(listing: Path) -> dict[str, float]:
    with needing("judges", "judging quality"):
        import torch

        model = _distill_mos()
    joined = np.concatenate([np.pad(samples, (0, _SAMPLE_RATE // 10)) for samples, _ in _clips(listing)])
    sound = torch.from_numpy(joined)
    windows = [window for window in torch.split(sound, _MOS_WINDOW) if len(window) == _MOS_WINDOW] or [sound]
    with torch.no_grad():
        scores = np.array([model(window[None]).item() for window in windows])
    return {"quality": round(scores.mean(), 2), "standard_error": round(scores.std() / len(scores) ** 0.5, 2)}


@cache
def _distill_mos() -> Any:
    # Only distillmos's own command uses torchaudio, which fails to import unless it matches the build of torch.
    sys.modules["torchaudio"] = types.ModuleType("torchaudio")
    try:
        import distillmos
    finally:
        del sys.modules["torchaudio"]
    with redirect_stdout(sys.stderr):
        return distillmos.ConvTransformerSQAModel().eval()


if __name__ == "__main__":
    run(voice, intelligibility, quality)
