"""Builds new tables for both codecs: voices/shared/codecs/prosody-N.npz and phonetic-N.npz.

Corpora: the train splits of sentences, reader and crowd, analysed by the shipped recogniser and prosody model; and
text/sentences-zh-CN.txt and sentences-zh-TW.txt, for the syllable bigram.

N is the next unused number, because released tables must stay for the files that were coded with them. Add the new
checksums to tests/codec/test_released_files.py.
"""

import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice, pairwise
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tts_app.analysis.hmm import PHONE_STATES
from tts_app.analysis.recording import analyze
from tts_app.codec.coding import PHONETIC, PROSODY, newest_tables
from tts_app.codec.entropy_coding import (
    DISCOUNT,
    PREDICTION_ORDER,
    PROBABILITY_SCALE,
    WEIGHT_SCALE,
    Coder,
    PredictiveModel,
    SyllableBigram,
    has_erhua,
    quantise,
    syllable_symbol,
)
from tts_app.codec.phonetic_codec import (
    ENERGY_COLUMN,
    PHONES,
    PITCH_PREDICTION,
    SUPERFRAME_SLOTS,
    PhoneticCodec,
    PitchQuantiser,
    Transcription,
    base_by_phones,
    follows_pause,
    to_superframes,
    transcribe,
    with_deltas,
)
from tts_app.codec.prosody_codec import ProsodyCodec, factor_levels, parts_of, previous_breaks
from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.errors import TTSError, TTSWarning
from tts_app.core.inventory import BASE_SYLLABLES, INITIALS, TONES
from tts_app.core.npz import rounded
from tts_app.core.plan import Break, Plan, join_plans
from tts_app.core.utterance import Punctuation
from tts_app.numerics.rows import running_total, sum_by
from tts_app.prosody.labelling import fit_additive
from tts_app.prosody.patterns import FACTORS
from tts_app.prosody.values import Prosody
from tts_app.text.frontend import read
from tts_app.training.clustering import kmeans
from tts_app.training.layouts import Row, read_rows
from tts_app.training.recipes import recipe_parser, write_shared
from tts_app.training.runner import Runner

_CORPORA = {"sentences": 3, "reader": 2, "crowd": 1}  # one clip in this many is used, so that no speaker dominates
_TEXTS = ("sentences-zh-CN.txt", "sentences-zh-TW.txt")
_CLIPS_JOINED = 15
_MIN_BIGRAM_COUNT = 2  # a rarer bigram is not stored
_RESIDUAL_SYMBOLS, _PAUSE_SYMBOLS = 24, 32
_DURATION_CODEWORDS = 128
_PITCH_CODEWORDS = (16, 48, 96, 192)  # for one to four voiced slots


class SymbolCounter(Coder):
    """Adds each symbol to the counts that it is coded with, which trains the probability tables."""

    def symbol(self, counts: Ints, value: int) -> int:
        counts[value] += 1
        return value


def main() -> None:
    arguments, runner = recipe_parser(__doc__).parse_args(), Runner()
    speech, texts = arguments.data / "speech", arguments.data / "text"
    rows = training_rows(speech, arguments.limit)
    plans = list(by_speaker(rows, runner.parallel(plan_of, ((row,) for row in rows))))
    bigram = fit_bigram(islice(phrases(speech, texts), arguments.limit))
    transcriptions = [each for each in runner.parallel(_transcription, ((row, bigram) for row in rows[::2])) if each]
    codecs = {PROSODY: _fit_prosody_codec(plans, bigram), PHONETIC: _fit_phonetic_codec(transcriptions)}
    for kind, codec in codecs.items():
        write_shared(arguments.out, f"codecs/{kind}-{newest_tables(kind).number + 1}.npz", codec)


def training_rows(speech: Path, limit: int | None = None) -> list[Row]:
    return [row for name, step in _CORPORA.items() for row in read_rows(speech / name, "train", limit)[::step]]


def phrases(speech: Path, texts: Path) -> Iterator[list[str]]:
    """The readings between punctuation marks, from every sentence that is not in a `test` split or in `strangers`."""
    held_out = [row for name in _CORPORA for row in read_rows(speech / name, "test")]
    held_out += [row for split in ("train", "test") for row in read_rows(speech / "strangers", split)]
    excluded = {_unpunctuated(row.text) for row in held_out}
    lines = [row.text for name in _CORPORA for row in read_rows(speech / name, "train")]
    for name in _TEXTS:
        lines += (texts / name).read_text("utf-8").splitlines()
    for line in dict.fromkeys(lines):
        if _unpunctuated(line) in excluded:
            continue
        phrase = []
        for word in (word for each in read(line) for word in each.words):
            phrase += [syllable.pinyin for syllable in word.syllables]
            if word.punctuation >= Punctuation.COMMA:
                yield phrase
                phrase = []


def plan_of(row: Row) -> Plan | None:
    """The analysed recording, or None if it may not match its text."""
    with suppress(TTSError, TTSWarning), warnings.catch_warnings(action="error", category=TTSWarning):
        return analyze(str(row.audio), row.text)
    return None


def by_speaker(rows: Sequence[Row], plans: Iterable[Plan | None]) -> Iterator[Plan]:
    """Each speaker's Plans, joined into recordings of about a minute."""
    own: dict[str, list[Plan]] = defaultdict(list)
    for row, plan in zip(rows, plans, strict=True):
        own[row.speaker] += [plan] if plan else []
    for each in own.values():
        yield from (join_plans(each[i : i + _CLIPS_JOINED]) for i in range(0, len(each), _CLIPS_JOINED))


def fit_bigram(phrases: Iterable[Sequence[str]]) -> SyllableBigram:
    size = len(BASE_SYLLABLES) * TONES
    counts, erhua = np.zeros((size + 1, size), int), np.ones(2, np.int64)
    for phrase in phrases:
        for before, symbol in pairwise([size, *map(syllable_symbol, phrase)]):
            counts[before, symbol] += 1
        erhua += np.bincount(list(map(has_erhua, phrase)), minlength=2)
    kept = counts >= _MIN_BIGRAM_COUNT
    continuations = np.count_nonzero(counts, axis=0) + 0.2  # Kneser-Ney: the number of contexts that a syllable follows
    backoff = np.where(kept, DISCOUNT, counts).sum(axis=1) + 1
    return SyllableBigram(
        np.ceil(continuations / continuations.sum() * PROBABILITY_SCALE).astype(np.int32),
        np.rint(backoff).astype(np.int32),
        running_total(kept.sum(axis=1)).astype(np.int32),
        np.nonzero(kept)[1].astype(np.int16),
        np.minimum(counts[kept], np.iinfo(np.int16).max).astype(np.int16),
        erhua,
    )


def fit_predictor(levels: Ints, kinds: Ints, kind_count: int) -> PredictiveModel:
    """Least-squares weights, and flat counts for a SymbolCounter to fill."""
    past = sliding_window_view(np.append(np.zeros(PREDICTION_ORDER), levels[:-1]), PREDICTION_ORDER)
    weights = np.array([np.linalg.lstsq(past[kinds == kind], levels[kinds == kind])[0] for kind in range(kind_count)])
    return PredictiveModel(quantise(weights, 1 / WEIGHT_SCALE), np.ones((kind_count, _RESIDUAL_SYMBOLS), np.int32))


def _fit_prosody_codec(plans: Sequence[Plan], bigram: SyllableBigram) -> ProsodyCodec:
    """Each Plan must be one speaker's."""
    parts = list(map(parts_of, plans))
    levels = [np.vstack(each) for each in zip(*(factor_levels(*part[:2]) for part in parts), strict=True)]
    values = [np.vstack(each) for each in zip(*(_relative_to_means(part[2]) for part in parts), strict=True)]
    patterns = []
    for factors, own_levels, own_values in zip(FACTORS, levels, values, strict=True):
        fitted = fit_additive(own_levels, (*factors.counts, len(Break)), own_values, (*factors.ridge, 1.0))
        patterns.append(replace(fitted, effects=rounded(fitted.effects)))
    breaks, pauses = (np.ones((len(Break), size), np.int32) for size in (len(Break), _PAUSE_SYMBOLS))
    codec = ProsodyCodec(bigram, breaks, pauses, tuple(patterns), ())
    sent = list(map(codec.to_symbols, plans))
    states, kinds = np.vstack([s.states for s in sent]), np.concatenate([previous_breaks(s.breaks) for s in sent])
    codec = replace(codec, states=tuple(fit_predictor(each, kinds, len(Break)) for each in states.T))
    for symbols in sent:
        codec.code(SymbolCounter(), symbols)
    return codec


def _relative_to_means(prosody: Prosody) -> list[Floats]:
    pitch, duration, energy = prosody.syllable_features()
    return [pitch - [pitch[:, 0].mean(), 0, 0, 0], duration / duration.mean(), energy - energy.mean()]


def _transcription(row: Row, bigram: SyllableBigram) -> Transcription | None:
    with suppress(TTSError):
        return transcribe(str(row.audio), bigram)
    return None


def _fit_phonetic_codec(transcriptions: Sequence[Transcription]) -> PhoneticCodec:
    phones = np.concatenate([each.phones.ravel() for each in transcriptions])
    durations = np.vstack([each.durations.reshape(-1, PHONE_STATES) for each in transcriptions]).astype(float)
    totals = sum_by(phones, durations, PHONES) + durations.mean(axis=0)
    valid_pairs = np.zeros((PHONES + 1, PHONES), np.int32)
    valid_pairs[len(INITIALS) :, : len(INITIALS)] = 1
    valid_pairs[*np.transpose(list(base_by_phones()))] = 1
    codec = PhoneticCodec(
        valid_pairs,
        np.rint(kmeans(np.sqrt(durations), _DURATION_CODEWORDS) ** 2).astype(np.int32),
        np.ones((PHONES, _DURATION_CODEWORDS), np.int32),
        (totals / (np.bincount(phones, minlength=PHONES)[:, None] + 1)).astype(np.float32),
        np.ones(_PAUSE_SYMBOLS, np.int32),
        fit_predictor(np.zeros(1, int), np.zeros(1, int), 2),  # a placeholder until energy has been quantised
        _fit_pitch_quantiser(np.concatenate([each.pitch - np.nanmean(each.pitch) for each in transcriptions])),
    )
    sent = list(map(codec.to_symbols, transcriptions))
    rows = np.vstack([each.syllables for each in sent])
    codec = replace(codec, energy=fit_predictor(rows[:, ENERGY_COLUMN], follows_pause(rows), 2))
    for symbols in sent:
        codec.code(SymbolCounter(), symbols)
    return codec


def _fit_pitch_quantiser(pitch: Floats) -> PitchQuantiser:
    """Codebooks by k-means, and flat counts for a SymbolCounter to fill."""
    frames = to_superframes(pitch)
    voiced: Bools = ~np.isnan(frames)
    track, counts = frames[voiced], voiced.sum(axis=1)
    residuals = frames - PITCH_PREDICTION * np.append(0, track)[np.cumsum(counts) - counts, None]
    codebooks = []
    for count, size in enumerate(_PITCH_CODEWORDS, 1):
        vectors = residuals[voiced & (counts == count)[:, None]].reshape(-1, count)
        codebooks.append(kmeans(with_deltas(vectors), size)[:, :count].astype(np.float32))
    modes = np.ones((2**SUPERFRAME_SLOTS,) * 2, np.int32)
    return PitchQuantiser(tuple(codebooks), modes, tuple(np.ones(size, np.int32) for size in _PITCH_CODEWORDS))


def _unpunctuated(text: str) -> str:
    return "".join(filter(str.isalnum, text))


if __name__ == "__main__":
    main()
