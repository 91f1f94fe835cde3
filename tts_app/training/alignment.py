"""Trains an aligner, from nothing or from the shipped one, and aligns a corpus with it."""

from collections.abc import Sequence
from itertools import chain, compress
from operator import not_

from tts_app.analysis.aligner import Aligner, Alignment, Sample, batches, shipped_aligner
from tts_app.core.frames import Frames
from tts_app.training.corpus import Clip
from tts_app.training.workshop import Workshop

# The Gaussians in a state at each round. Pauses away from punctuation are allowed once there are two.
_ROUNDS = (1, 1, 1, 1, 1, 1, 2, 2, 2, 4, 4, 4, 8, 8, 8)
_EARLY_CLIPS = 1500  # enough for the rounds before the last size
_SPEAKER_ROUNDS = 3
_CLIPS_FOR_SPEAKER_ROUNDS = 200
_FLAT_START_SYLLABLES = 20_000  # with fewer, the shipped aligner is the better start
_TUNING_ROUNDS = 2
_PRIOR_STEPS = 30  # that each state keeps of the shipped aligner, so that one bad clip cannot teach it to fit


def samples_of(clips: Sequence[Clip], frames: Sequence[Frames]) -> list[Sample]:
    sample_of: dict[int, Sample] = {}
    for name in {clip.speaker for clip in clips}:
        rows = [i for i, clip in enumerate(clips) if clip.speaker == name]
        made = Sample.of_speaker([(frames[i], clips[i].utterance) for i in rows])
        sample_of.update(zip(rows, made, strict=True))
    return [sample_of[i] for i in range(len(clips))]


def train_aligner(samples: Sequence[Sample], workshop: Workshop) -> Aligner:
    early = samples[:: max(len(samples) // _EARLY_CLIPS, 1)]
    aligner = Aligner.flat_start(early)
    for size in workshop.progress("Aligner rounds", _ROUNDS, len(_ROUNDS)):
        if size > len(aligner.sums):
            aligner = aligner.split()
        chosen = samples if size == _ROUNDS[-1] else early
        aligner = aligner.refit(chosen, workshop.parallel, free_pauses=size > 1)
    return aligner


def tune_aligner(samples: Sequence[Sample], workshop: Workshop) -> Aligner:
    """The shipped aligner, moved towards a small corpus."""
    aligner = shipped_aligner()
    prior = aligner.sums * _PRIOR_STEPS / (aligner.sums[..., :1].sum(axis=0) + _PRIOR_STEPS)
    for _ in workshop.progress("Aligner rounds", range(_TUNING_ROUNDS), _TUNING_ROUNDS):
        aligner = Aligner(aligner.refit(samples, workshop.parallel, free_pauses=True).sums + prior)
    return aligner


def align_all(aligner: Aligner, samples: Sequence[Sample], workshop: Workshop) -> list[Alignment]:
    groups = batches(samples)
    results = workshop.parallel(aligner.align, (([samples[i] for i in group],) for group in groups))
    found = dict(zip(chain(*groups), chain(*results), strict=True))
    return [found[i] for i in range(len(samples))]


def align_corpus(clips: Sequence[Clip], frames: Sequence[Frames], speaker: str, workshop: Workshop) -> list[Alignment]:
    """All speakers train one aligner. It is then tuned to `speaker`, for that speaker's own clips."""
    samples = samples_of(clips, frames)
    is_large = sum(len(clip.utterance.syllables) for clip in clips) >= _FLAT_START_SYLLABLES
    aligner = tuned = (train_aligner if is_large else tune_aligner)(samples, workshop)
    is_own = [clip.speaker == speaker for clip in clips]
    own, others = list(compress(samples, is_own)), list(compress(samples, map(not_, is_own)))
    for _ in range(_SPEAKER_ROUNDS if others and len(own) >= _CLIPS_FOR_SPEAKER_ROUNDS else 0):
        tuned = tuned.refit(own, workshop.parallel, free_pauses=True)
    found = iter(align_all(aligner, others, workshop)), iter(align_all(tuned, own, workshop))
    return [next(found[each]) for each in is_own]
