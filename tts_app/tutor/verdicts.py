"""Turns tone likelihoods into a verdict on each syllable, with advice for the learner."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum

import numpy as np
from scipy.special import softmax

from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.frames import FRAME_RATE
from tts_app.core.inventory import TONES
from tts_app.core.utterance import Punctuation, Word

NEUTRAL = 5

# Thresholds on the expected tone's posterior, with equal priors. Between the two, the verdict is "not sure".
# They were tuned on ten training speakers who were left out of a trial model.
_WRONG_BELOW = 0.21
# (seconds, thresholds), to interpolate by a syllable's length. Fluent speakers reduce the tones of short syllables.
_RIGHT_ABOVE = ([0.35, 0.5], [0.22, 0.4])
_NEUTRAL_THRESHOLDS = (0.05, 0.11)  # native speakers often keep a trace of the full tone in a neutral syllable
_LONGEST_UNPITCHED = 0.35  # seconds; a short low tone may lose its voicing, but a longer syllable was whispered


class Advice(Enum):
    LEVEL = "tone 1 stays high and level"
    RISE = "tone 2 rises from the middle of your range"
    NO_DIP = "tone 2 rises sooner, with no deep dip"
    DIP = "tone 3 dips lower"
    LOW = "tone 3 goes to the bottom of your range"
    FALL = "tone 4 falls from high to low"
    START_HIGH = "tone 4 starts higher"
    LIGHT = "the neutral tone is short and light"
    THIRD_TONE_SANDHI = "before another third tone, tone 3 rises like tone 2"
    YI_BU_SANDHI = "一 and 不 change their tone with the syllable after them"


_BY_TONE = {1: Advice.LEVEL, 2: Advice.RISE, 3: Advice.LOW, 4: Advice.FALL, NEUTRAL: Advice.LIGHT}
_BY_PAIR = {(2, 3): Advice.NO_DIP, (3, 2): Advice.DIP, (4, 3): Advice.START_HIGH}


@dataclass(frozen=True)
class Verdict:
    text: str
    span: tuple[int, int]
    lexical: str  # pinyin before sandhi
    pinyin: str  # after sandhi
    heard_tone: int | None
    correct: bool | None  # None: not sure

    @property
    def expected_tone(self) -> int:
        return int(self.pinyin[-1])

    @property
    def advice(self) -> Advice | None:
        if self.correct is not False or self.heard_tone is None:
            return None
        if self.heard_tone == int(self.lexical[-1]) and self.expected_tone != NEUTRAL:
            return Advice.THIRD_TONE_SANDHI if self.heard_tone == 3 else Advice.YI_BU_SANDHI
        return _BY_PAIR.get((self.expected_tone, self.heard_tone), _BY_TONE[self.expected_tone])

    @property
    def message(self) -> str:
        if not self.advice:
            return "right" if self.correct else "not sure"
        heard = "the neutral tone" if self.heard_tone == NEUTRAL else f"tone {self.heard_tone}"
        return f"sounded like {heard}; {self.advice.value}"


def judge_tones(
    words: Sequence[Word], log_likelihoods: Floats, f0: Floats, bounds: Ints, unspoken: Bools
) -> Iterator[Verdict]:
    """`log_likelihoods` are the ToneNetwork's, and `bounds` and `unspoken` are a ShortAlignment's."""
    syllables = [syllable for word in words for syllable in word.syllables]
    rows = zip(syllables, log_likelihoods, _allowed_tones(words, bounds), bounds, unspoken, strict=True)
    for s, scores, allowed, (start, _, end), is_unspoken in rows:
        posteriors = softmax(scores if allowed[NEUTRAL - 1] else np.append(scores[: NEUTRAL - 1], -np.inf))
        posterior, correct = posteriors[allowed].sum(), None
        seconds = (end - start) / FRAME_RATE
        if not is_unspoken and (f0[start:end].any() or seconds < _LONGEST_UNPITCHED):
            correct = _is_correct(posterior, seconds, is_neutral=allowed[NEUTRAL - 1])
        heard = None if correct is None else 1 + int(np.where(allowed == correct, posteriors, -1).argmax())
        yield Verdict(s.text, s.span, s.lexical, s.pinyin, heard, correct)


def _is_correct(posterior: float, seconds: float, *, is_neutral: bool) -> bool | None:
    wrong_below, right_above = _NEUTRAL_THRESHOLDS if is_neutral else (_WRONG_BELOW, np.interp(seconds, *_RIGHT_ABOVE))
    return True if posterior > right_above else False if posterior < wrong_below else None


def _allowed_tones(words: Sequence[Word], bounds: Ints) -> Bools:
    """(syllables, TONES): the tones that count as correct.

    Sandhi need not cross a pause between words, and a run of third tones can be grouped in several ways.
    """
    spoken, lexical = np.array([(int(s.pinyin[-1]), int(s.lexical[-1])) for word in words for s in word.syllables]).T
    ends = np.cumsum([len(word.syllables) for word in words]) - 1
    paused = np.append(bounds[1:, 0] > bounds[:-1, 2], True)
    allowed = np.eye(TONES, dtype=bool)[spoken - 1]
    apart = ends[paused[ends]]
    allowed[apart, lexical[apart] - 1] = True
    may_rise = (spoken == 3) & (np.roll(lexical, -1) == 3) & ~paused
    may_rise[ends[[word.punctuation > Punctuation.QUOTE for word in words]]] = False
    allowed[may_rise, 1] = True
    return allowed
