"""Decides who teaches a voice how speech changes with rate: some of its recordings, or the shipped voice."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from tts_app.core.arrays import Bools, Floats
from tts_app.prosody.model import ProsodyModel
from tts_app.prosody.speaking_rate import FASTEST_SR, SLOWEST_SR, RateNormalizer
from tts_app.prosody.values import Register
from tts_app.training.recordings import Recording
from tts_app.voice.catalogue import DEFAULT_VOICE, find_voice
from tts_app.voice.voice import load_prosody

_SHORTEST_SENTENCE = 8  # syllables; a shorter clip has no phrasing, and its pace is mostly that of its ending
_FEWEST_SYLLABLES = 2000
_FEWEST_SPEAKERS = 8  # so many people always differ in rate
_LEAST_SPREAD = 0.16  # of log pace; one person at one rate shows 0.13 to 0.14, from the texts alone


@dataclass(frozen=True)
class RateSource:
    teaching: Bools  # which recordings teach, if there is no lender
    account: str  # for people to read
    lender: ProsodyModel | None = None
    checksum: str = ""  # the lender's


def rate_source(recordings: Sequence[Recording], speaker: str) -> RateSource:
    own = np.array([recording.clip.speaker == speaker for recording in recordings])
    others_lack, own_lack = (_lack(list(compress(recordings, chosen))) for chosen in (~own, own))
    if not others_lack:
        return RateSource(~own, "learned from the other speakers")
    if not own_lack:
        return RateSource(own, "learned from the voice's own recordings")
    cause = f"{speaker} has {own_lack}" + ("" if own.all() else f", and the other speakers have {others_lack}")
    account = f"borrowed from the voice {DEFAULT_VOICE}, because {cause}"
    return RateSource(np.ones_like(own), account, *load_prosody(find_voice(DEFAULT_VOICE)))


def _lack(recordings: Sequence[Recording]) -> str:
    """What keeps these from teaching, if anything."""
    sentences = [each for each in recordings if len(each.bounds) >= _SHORTEST_SENTENCE]
    lengths = [len(each.bounds) for each in sentences]
    if sum(lengths) < _FEWEST_SYLLABLES:
        return f"fewer than {_FEWEST_SYLLABLES:,} syllables in whole sentences"
    spread = np.repeat(np.log([each.measured.duration.mean() for each in sentences]), lengths).std()
    if spread < _LEAST_SPREAD and len({each.clip.speaker for each in sentences}) < _FEWEST_SPEAKERS:
        return "only one rate"
    return ""


def borrowed_normalizer(lender: ProsodyModel, register: Register, pace: Floats) -> RateNormalizer:
    """The lender's changes with pace, about the borrower's own tones and in its range of pitch.

    The reference pace stays the lender's, since its pauses are stored as they would be at that pace.
    """
    theirs = lender.rate_normalizer
    slope = theirs.pitch_mean_slope * register.pitch_spread / lender.register.pitch_spread
    offset = np.clip(pace, FASTEST_SR, SLOWEST_SR).mean() - theirs.reference
    return replace(theirs, pitch_mean=register.tone_pitch - offset * slope, pitch_mean_slope=slope)
