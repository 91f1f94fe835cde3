"""Tells when a recording, or a whole corpus, does not say what its text says."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tts_app.analysis.aligner import Alignment, Sample, shipped_aligner
from tts_app.analysis.chain import FEWEST_FRAMES_A_SYLLABLE
from tts_app.core.arrays import Ints
from tts_app.core.errors import TTSError
from tts_app.core.frames import WARP, Frames
from tts_app.numerics.cepstrum import mean_power
from tts_app.training.corpus import Clip

_MISFIT_LIMIT = 4.0  # robust standard deviations above the speaker's usual
_CRUSHED_PAIR = 2 * FEWEST_FRAMES_A_SYLLABLE + 2  # frames; syllables that were never said get the least there is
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


def check_texts_belong(clips: Sequence[Clip], frames: Sequence[Frames]) -> None:
    """One speaker's clips should fit their own texts far better than each other's. If a table has slipped by a row,
    none is worse than the rest, and only this can tell."""
    order = sorted(range(len(clips)), key=lambda i: len(clips[i].utterance.syllables))
    pairs = [(i, j) for i, j in zip(order[1:], order, strict=False) if clips[i].utterance != clips[j].utterance]
    if len(pairs) < _FEWEST_PAIRS:
        return
    samples = Sample.of_speaker([(each, clip.utterance) for each, clip in zip(frames, clips, strict=True)])
    swapped = [replace(samples[i], chain=samples[j].chain, entry=samples[j].entry) for i, j in pairs]
    aligner = shipped_aligner()
    own, other = (np.median([each.misfit for each in aligner.align(tried)]) for tried in (samples, swapped))
    if own > _MOST_MISFIT_RATIO * other:
        raise TTSError(
            f"{clips[0].speaker}'s recordings do not seem to say their texts: "
            f"check that they are Mandarin, and that each row names the right file, as in {clips[0].place}"
        )
