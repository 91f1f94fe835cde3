"""Turns clips into Recordings: analyses, aligns and measures them, and drops those that do not match their text."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain, compress
from pathlib import Path

import numpy as np

from tts_app.analysis.hmm import MIN_FRAMES_PER_SYLLABLE
from tts_app.analysis.measurements import measure
from tts_app.analysis.world import extract_frames
from tts_app.audio.reading import read_sound
from tts_app.core.arrays import Floats, Ints
from tts_app.core.errors import TTSError
from tts_app.core.frames import SAMPLE_RATE, WARP, Frames
from tts_app.core.rate import FASTEST, SLOWEST
from tts_app.numerics.cepstrum import mean_power
from tts_app.numerics.rows import running_total
from tts_app.prosody.features import Context
from tts_app.prosody.labelling import label_prosody
from tts_app.prosody.model import ProsodyModel
from tts_app.prosody.values import LOUDNESS, Measured
from tts_app.training.acoustic import Example
from tts_app.training.aligner import Aligner, AlignerInput, Alignment, batches, shipped_aligner
from tts_app.training.corpus import Clip, read_corpus
from tts_app.training.runner import Runner

ANALYSIS_VERSION = 1  # part of the cache key: raise it when a change alters a clip's frames
_SAMPLE_CLIPS = 12
_MIN_PEAK = 0.03  # a quieter clip is amplified, or its high frequencies would fall below WORLD's noise floor

# Gaussians per state at each round of aligner training. Pauses away from punctuation are allowed once there are two.
_MIXTURE_SCHEDULE = (1, 1, 1, 1, 1, 1, 2, 2, 2, 4, 4, 4, 8, 8, 8)
_EARLY_CLIPS = 1500  # enough for the rounds with fewer Gaussians than the last
_SPEAKER_ROUNDS = 3
_CLIPS_FOR_SPEAKER_ROUNDS = 200
_FLAT_START_SYLLABLES = 20_000  # with fewer, the shipped aligner is the better start
_TUNING_ROUNDS = 2
_PRIOR_STEPS = 30  # the MAP prior's weight in each state, in 10 ms steps, so that tuning cannot overfit one bad clip

_MISFIT_LIMIT = 4.0  # robust standard deviations above the speaker's median
_MAD_TO_DEVIATION = 1.48  # for a normal distribution
_UNSPOKEN_PAIR_FRAMES = 2 * MIN_FRAMES_PER_SYLLABLE + 2  # the aligner squeezes unspoken syllables to the minimum
_VOWEL_POWER = 10 ** (-15 / 10)  # relative to a recording's loudest frames
_MAX_STRAY_FRAMES = 12  # loud voiced frames outside any syllable
_MAX_VOWEL_RATIO = 2.75  # to the median syllable; a longer vowel has absorbed syllables that the text lacks
_MIN_PAIRS = 5  # of clips whose texts can be swapped
_MAX_MISFIT_RATIO = 0.8  # misfit to the clips' own texts over misfit to others'; about 0.3 in a good corpus


@dataclass(frozen=True)
class Recording:
    clip: Clip
    frames: Frames
    bounds: Ints  # (syllables, 3) the frames at which each starts, begins its final, and ends
    measured: Measured

    @property
    def gain(self) -> float:
        """What takes its amplitude to the standard loudness."""
        return float(10 ** ((LOUDNESS - self.measured.energy.mean()) / 20))

    def example(self, breaks: Ints) -> Example:
        """A training example for the acoustic model, normalised to the standard loudness."""
        cepstrum = self.frames.cepstrum.copy()
        cepstrum[:, 0] += np.log(self.gain)
        readings = self.clip.utterance.readings
        return Example(replace(self.frames, cepstrum=cepstrum), readings, breaks, self.bounds, self.measured.pitch)


def read_recordings(folder: Path, split: str, runner: Runner, limit: int | None = None) -> list[Recording]:
    """The clips in one split of a corpus that are usable and match their text, aligned by the shipped aligner."""
    clips = read_corpus(folder, split, runner, limit).clips
    return aligned_recordings(clips, analyse_clips(clips, runner), runner)[0]


def analyse_clips(clips: Sequence[Clip], runner: Runner, speaker: str | None = None) -> list[Frames]:
    """Each clip's frames. Aperiodicity is slow to estimate, so only `speaker`'s clips get it."""
    return runner.parallel_cached(
        "Analysis",
        _analyse,
        [(clip.audio, clip.speaker == speaker) for clip in clips],
        [(ANALYSIS_VERSION, clip.digest, clip.speaker == speaker) for clip in clips],
    )


def _analyse(audio: Path, with_aperiodicity: bool) -> Frames:
    return extract_frames(read_clip(audio), with_aperiodicity=with_aperiodicity)


def read_clip(audio: Path) -> Floats:
    """The samples, at the level at which they are analysed."""
    samples = read_sound(audio, SAMPLE_RATE)
    return samples * max(_MIN_PEAK / np.abs(samples).max(), 1)


def aligned_recordings(
    clips: Sequence[Clip], frames: Sequence[Frames], runner: Runner
) -> tuple[list[Recording], list[str]]:
    """Aligns the clips with the shipped aligner, and screens them with `screen_clips`."""
    return screen_clips(clips, frames, align_all(shipped_aligner(), aligner_inputs(clips, frames), runner), runner)


def align_corpus(clips: Sequence[Clip], frames: Sequence[Frames], speaker: str, runner: Runner) -> list[Alignment]:
    """All speakers train one aligner. It is then tuned to `speaker`, for that speaker's own clips."""
    inputs = aligner_inputs(clips, frames)
    is_large = sum(len(clip.utterance.syllables) for clip in clips) >= _FLAT_START_SYLLABLES
    aligner = tuned = (train_aligner if is_large else tune_aligner)(inputs, runner)
    is_own = np.array([clip.speaker == speaker for clip in clips])
    own, others = list(compress(inputs, is_own)), list(compress(inputs, ~is_own))
    for _ in range(_SPEAKER_ROUNDS if others and len(own) >= _CLIPS_FOR_SPEAKER_ROUNDS else 0):
        tuned = tuned.refit(own, runner.parallel, free_pauses=True)
    of_others, of_own = iter(align_all(aligner, others, runner)), iter(align_all(tuned, own, runner))
    return [next(of_own if each else of_others) for each in is_own]


def aligner_inputs(clips: Sequence[Clip], frames: Sequence[Frames]) -> list[AlignerInput]:
    """Each clip's features for the aligner, normalised by speaker."""
    by_row: dict[int, AlignerInput] = {}
    for name in {clip.speaker for clip in clips}:
        rows = [i for i, clip in enumerate(clips) if clip.speaker == name]
        made = AlignerInput.of_speaker([(frames[i], clips[i].utterance) for i in rows])
        by_row.update(zip(rows, made, strict=True))
    return [by_row[i] for i in range(len(clips))]


def train_aligner(inputs: Sequence[AlignerInput], runner: Runner) -> Aligner:
    """Viterbi training from a flat start, with mixture splitting."""
    early = inputs[:: max(len(inputs) // _EARLY_CLIPS, 1)]
    aligner = Aligner.flat_start(early)
    for size in runner.progress("Aligner rounds", _MIXTURE_SCHEDULE):
        if size > len(aligner.sums):
            aligner = aligner.split()
        chosen = inputs if size == _MIXTURE_SCHEDULE[-1] else early
        aligner = aligner.refit(chosen, runner.parallel, free_pauses=size > 1)
    return aligner


def tune_aligner(inputs: Sequence[AlignerInput], runner: Runner) -> Aligner:
    """MAP adaptation of the shipped aligner to a small corpus."""
    aligner = shipped_aligner()
    prior = aligner.sums * _PRIOR_STEPS / (aligner.sums[..., :1].sum(axis=0) + _PRIOR_STEPS)
    for _ in runner.progress("Aligner rounds", range(_TUNING_ROUNDS)):
        aligner = Aligner(aligner.refit(inputs, runner.parallel, free_pauses=True).sums + prior)
    return aligner


def align_all(aligner: Aligner, inputs: Sequence[AlignerInput], runner: Runner) -> list[Alignment]:
    groups = batches(inputs)
    results = runner.parallel(aligner.align, (([inputs[i] for i in group],) for group in groups))
    found = dict(zip(chain(*groups), chain(*results), strict=True))
    return [found[i] for i in range(len(inputs))]


def screen_clips(
    clips: Sequence[Clip], frames: Sequence[Frames], alignments: Sequence[Alignment], runner: Runner
) -> tuple[list[Recording], list[str]]:
    """Measure the aligned clips that match their text. Also returns the line that is logged for each other clip."""
    limits = _misfit_limits(clips, alignments)
    recordings, faults = [], []
    for clip, analysed, alignment in zip(clips, frames, alignments, strict=True):
        measured = measure(analysed, clip.utterance.readings, alignment.bounds)
        if fault := _fault(analysed, alignment, measured, limits[clip.speaker]):
            faults.append(f"{clip.place}: {fault}")
            runner.log(f"{faults[-1]}; left out")
        else:
            recordings.append(Recording(clip, analysed, alignment.bounds, measured))
    return recordings, faults


def _misfit_limits(clips: Sequence[Clip], alignments: Sequence[Alignment]) -> dict[str, float]:
    """For each speaker, the misfit above which a clip is an outlier."""
    speakers = np.array([clip.speaker for clip in clips])
    misfits = np.array([alignment.misfit for alignment in alignments])
    limits = {}
    for speaker in set(speakers.tolist()):
        own = misfits[speakers == speaker]
        median = np.median(own)
        limits[speaker] = max(median + _MISFIT_LIMIT * _MAD_TO_DEVIATION * np.median(np.abs(own - median)), median + 1)
    return limits


def _fault(frames: Frames, alignment: Alignment, measured: Measured, limit: float) -> str | None:
    """Why a clip is left out, or None. The misfit is a mean, so other checks must find a few wrong syllables."""
    lengths = alignment.bounds[:, 2] - alignment.bounds[:, 0]
    if alignment.misfit > limit:
        return "it does not seem to follow its text"
    if (lengths[1:] + lengths[:-1] <= _UNSPOKEN_PAIR_FRAMES).any():
        return "part of its text does not seem to be spoken"
    if _has_extra_speech(frames, alignment.bounds):
        return "it seems to say more than its text"
    if np.isnan(measured.pitch).mean() > 0.5:
        return "most of its syllables have no pitch"
    return None


def _has_extra_speech(frames: Frames, bounds: Ints) -> bool:
    power = mean_power(frames.cepstrum, WARP)
    vowels = running_total((frames.f0 > 0) & (power > _VOWEL_POWER * np.percentile(power, 95)))
    start, _, end = np.minimum(bounds, len(frames)).T
    inside = vowels[end] - vowels[start]
    return bool(
        vowels[-1] - inside.sum() > _MAX_STRAY_FRAMES or inside.max() > _MAX_VOWEL_RATIO * np.median(end - start)
    )


def check_sample(clips: Sequence[Clip], runner: Runner) -> None:
    """Run `check_transcripts_match` on a few of one speaker's clips, to fail before the long steps."""
    sample = clips[:: max(len(clips) // _SAMPLE_CLIPS, 1)]
    check_transcripts_match(sample, list(runner.parallel(_analyse, ((clip.audio, False) for clip in sample))))


def check_transcripts_match(clips: Sequence[Clip], frames: Sequence[Frames]) -> None:
    """Check that one speaker's clips fit their own texts far better than each other's.

    If a table has slipped by a row, every clip fits equally badly, so the test for outliers finds nothing.
    """
    order = sorted(range(len(clips)), key=lambda i: len(clips[i].utterance.syllables))
    pairs = [(i, j) for i, j in zip(order[1:], order, strict=False) if clips[i].utterance != clips[j].utterance]
    if len(pairs) < _MIN_PAIRS:
        return
    inputs = AlignerInput.of_speaker([(each, clip.utterance) for each, clip in zip(frames, clips, strict=True)])
    swapped = [replace(inputs[i], chain=inputs[j].chain, entry=inputs[j].entry) for i, j in pairs]
    aligner = shipped_aligner()
    own, other = (np.median([each.misfit for each in aligner.align(tried)]) for tried in (inputs, swapped))
    if own > _MAX_MISFIT_RATIO * other:
        raise TTSError("corpus-texts-mismatched", speaker=clips[0].speaker, row=clips[0].place)


def clip_rates(recordings: Sequence[Recording]) -> Floats:
    """Each recording's rate, in syllables a second."""
    return np.clip([1 / each.measured.duration.mean() for each in recordings], SLOWEST, FASTEST)


def mean_rate(recordings: Sequence[Recording]) -> float:
    """The rate of all the recordings together, which becomes a voice's own rate."""
    sr = np.concatenate([each.measured.duration for each in recordings]).mean()
    return round(float(np.clip(1 / sr, SLOWEST, FASTEST)), 1)


def label_breaks(model: ProsodyModel, recordings: Sequence[Recording]) -> tuple[list[Ints], Measured]:
    """Each recording's breaks as `model` labels them, and the measurements normalised to the model's speaker."""
    context = Context.of([each.clip.utterance for each in recordings])
    speakers = np.unique([each.clip.speaker for each in recordings], return_inverse=True)[1]
    labels, recorded = label_prosody(model, context, [each.measured for each in recordings], speakers)
    return context.split(labels.breaks), recorded
