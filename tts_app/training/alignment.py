"""Trains an aligner, from nothing or from the shipped one, and aligns a corpus with it."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, compress
from operator import not_

import numpy as np

from tts_app.analysis.hmm import MIN_FRAMES_PER_SYLLABLE
from tts_app.core.arrays import Ints
from tts_app.core.errors import TTSError
from tts_app.core.frames import WARP, Frames
from tts_app.numerics.cepstrum import mean_power
from tts_app.training.aligner import Aligner, AlignerInput, Alignment, batches, shipped_aligner
from tts_app.training.corpus import Clip
from tts_app.training.runner import Runner

# The Gaussians in a state at each round. Pauses away from punctuation are allowed once there are two.
_ROUNDS = (1, 1, 1, 1, 1, 1, 2, 2, 2, 4, 4, 4, 8, 8, 8)
_EARLY_CLIPS = 1500  # enough for the rounds before the last size
_SPEAKER_ROUNDS = 3
_CLIPS_FOR_SPEAKER_ROUNDS = 200
_FLAT_START_SYLLABLES = 20_000  # with fewer, the shipped aligner is the better start
_TUNING_ROUNDS = 2
_PRIOR_STEPS = 30  # that each state keeps of the shipped aligner, so that one bad clip cannot teach it to fit


def aligner_samples(clips: Sequence[Clip], frames: Sequence[Frames]) -> list[AlignerInput]:
    sample_of: dict[int, AlignerInput] = {}
    for name in {clip.speaker for clip in clips}:
        rows = [i for i, clip in enumerate(clips) if clip.speaker == name]
        made = AlignerInput.of_speaker([(frames[i], clips[i].utterance) for i in rows])
        sample_of.update(zip(rows, made, strict=True))
    return [sample_of[i] for i in range(len(clips))]


def train_aligner(samples: Sequence[AlignerInput], runner: Runner) -> Aligner:
    early = samples[:: max(len(samples) // _EARLY_CLIPS, 1)]
    aligner = Aligner.flat_start(early)
    for size in runner.progress("Aligner rounds", _ROUNDS, len(_ROUNDS)):
        if size > len(aligner.sums):
            aligner = aligner.split()
        chosen = samples if size == _ROUNDS[-1] else early
        aligner = aligner.refit(chosen, runner.parallel, free_pauses=size > 1)
    return aligner


def tune_aligner(samples: Sequence[AlignerInput], runner: Runner) -> Aligner:
    """The shipped aligner, moved towards a small corpus."""
    aligner = shipped_aligner()
    prior = aligner.sums * _PRIOR_STEPS / (aligner.sums[..., :1].sum(axis=0) + _PRIOR_STEPS)
    for _ in runner.progress("Aligner rounds", range(_TUNING_ROUNDS), _TUNING_ROUNDS):
        aligner = Aligner(aligner.refit(samples, runner.parallel, free_pauses=True).sums + prior)
    return aligner


def align_all(aligner: Aligner, samples: Sequence[AlignerInput], runner: Runner) -> list[Alignment]:
    groups = batches(samples)
    results = runner.parallel(aligner.align, (([samples[i] for i in group],) for group in groups))
    found = dict(zip(chain(*groups), chain(*results), strict=True))
    return [found[i] for i in range(len(samples))]


def align_corpus(clips: Sequence[Clip], frames: Sequence[Frames], speaker: str, runner: Runner) -> list[Alignment]:
    """All speakers train one aligner. It is then tuned to `speaker`, for that speaker's own clips."""
    samples = aligner_samples(clips, frames)
    is_large = sum(len(clip.utterance.syllables) for clip in clips) >= _FLAT_START_SYLLABLES
    aligner = tuned = (train_aligner if is_large else tune_aligner)(samples, runner)
    is_own = [clip.speaker == speaker for clip in clips]
    own, others = list(compress(samples, is_own)), list(compress(samples, map(not_, is_own)))
    for _ in range(_SPEAKER_ROUNDS if others and len(own) >= _CLIPS_FOR_SPEAKER_ROUNDS else 0):
        tuned = tuned.refit(own, runner.parallel, free_pauses=True)
    found = iter(align_all(aligner, others, runner)), iter(align_all(tuned, own, runner))
    return [next(found[each]) for each in is_own]


# MERGED: Tells when a recording, or a whole corpus, does not say what its text says.
_MISFIT_LIMIT = 4.0  # robust standard deviations above the speaker's usual
_CRUSHED_PAIR = 2 * MIN_FRAMES_PER_SYLLABLE + 2  # frames; syllables that were never said get the least there is
_VOWEL_POWER = 10 ** (-15 / 10)  # against a recording's loudest frames
_MOST_STRAY_FRAMES = 12  # of vowels outside any syllable
_LONGEST_VOWEL = 2.75  # times the median syllable; a longer one has taken in its unwritten neighbours
_FEWEST_PAIRS = 5
_MOST_MISFIT_RATIO = 0.8  # with their own texts, against with another's; it is about 0.3 when all is well


def misfit_limits(clips: Sequence[Clip], alignments: Sequence[Alignment]) -> dict[str, float]:
    speakers = np.array([clip.speaker for clip in clips])
    misfits = np.array([alignment.misfit for alignment in alignments])
    limits = {}
    for speaker in set(speakers.tolist()):
        own = misfits[speakers == speaker]
        usual = np.median(own)
        limits[speaker] = max(usual + _MISFIT_LIMIT * 1.48 * np.median(np.abs(own - usual)), usual + 1)
    return limits


def mismatch(frames: Frames, alignment: Alignment, limit: float) -> str | None:
    """Why the recording does not match its text. Misfit is a mean, and hides a few missing or extra syllables."""
    lengths = alignment.bounds[:, 2] - alignment.bounds[:, 0]
    if alignment.misfit > limit:
        return "it does not seem to follow its text"
    if (lengths[1:] + lengths[:-1] <= _CRUSHED_PAIR).any():
        return "part of its text does not seem to be spoken"
    if _says_more(frames, alignment.bounds):
        return "it seems to say more than its text"
    return None


def _says_more(frames: Frames, bounds: Ints) -> bool:
    power = mean_power(frames.cepstrum, WARP)
    vowels = np.append(0, np.cumsum((frames.f0 > 0) & (power > _VOWEL_POWER * np.percentile(power, 95))))
    start, _, end = np.minimum(bounds, len(frames)).T
    inside = vowels[end] - vowels[start]
    return bool(
        vowels[-1] - inside.sum() > _MOST_STRAY_FRAMES or inside.max() > _LONGEST_VOWEL * np.median(end - start)
    )


def check_transcripts_match(clips: Sequence[Clip], frames: Sequence[Frames]) -> None:
    """One speaker's clips should fit their own texts far better than each other's. If a table has slipped by a row,
    none is worse than the rest, and only this can tell."""
    order = sorted(range(len(clips)), key=lambda i: len(clips[i].utterance.syllables))
    pairs = [(i, j) for i, j in zip(order[1:], order, strict=False) if clips[i].utterance != clips[j].utterance]
    if len(pairs) < _FEWEST_PAIRS:
        return
    samples = AlignerInput.of_speaker([(each, clip.utterance) for each, clip in zip(frames, clips, strict=True)])
    swapped = [replace(samples[i], chain=samples[j].chain, entry=samples[j].entry) for i, j in pairs]
    aligner = shipped_aligner()
    own, other = (np.median([each.misfit for each in aligner.align(tried)]) for tried in (samples, swapped))
    if own > _MOST_MISFIT_RATIO * other:
        raise TTSError(
            f"{clips[0].speaker}'s recordings do not seem to say their texts: "
            f"check that they are Mandarin, and that each row names the right file, as in {clips[0].place}"
        )
