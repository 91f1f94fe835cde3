"""From the evidence for each tone to a verdict on each syllable."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import softmax

from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.frames import FRAME_RATE
from tts_app.core.inventory import TONES
from tts_app.core.utterance import Punctuation, Word
from tts_app.tutor.matching import Match
from tts_app.tutor.verdicts import NEUTRAL, Verdict

# A tone is wrong below this chance, with the other full tones equally likely beforehand.
_WRONG_BELOW = 0.21
# And right above this, by the syllable's seconds. Fluent speakers reduce short syllables, which get the benefit of it.
_RIGHT_ABOVE = ([0.35, 0.5], [0.22, 0.4])
_NEUTRAL_LIMITS = (0.05, 0.11)  # natives often give a neutral syllable some of its full tone
_LONGEST_UNPITCHED = 0.35  # seconds; a low tone often loses its voice, but a longer syllable was whispered


def verdicts_on(words: Sequence[Word], evidence: Floats, f0: Floats, found: Match) -> Iterator[Verdict]:
    """`evidence` (syllables, TONES) is from the ToneNetwork."""
    syllables = [syllable for word in words for syllable in word.syllables]
    rows = zip(syllables, evidence, _allowed(words, found.bounds), found.bounds, found.unsaid, strict=True)
    for s, scores, allowed, (start, _, end), is_unsaid in rows:
        chances = softmax(scores if allowed[NEUTRAL - 1] else np.append(scores[: NEUTRAL - 1], -np.inf))
        chance, correct = chances[allowed].sum(), None
        seconds = (end - start) / FRAME_RATE
        if not is_unsaid and (f0[start:end].any() or seconds < _LONGEST_UNPITCHED):
            correct = _is_correct(chance, seconds, is_neutral=allowed[NEUTRAL - 1])
        heard = None if correct is None else 1 + int(np.where(allowed == correct, chances, -1).argmax())
        yield Verdict(s.text, s.span, s.lexical, s.pinyin, heard, correct)


def _is_correct(chance: float, seconds: float, *, is_neutral: bool) -> bool | None:
    wrong_below, right_above = _NEUTRAL_LIMITS if is_neutral else (_WRONG_BELOW, np.interp(seconds, *_RIGHT_ABOVE))
    return True if chance > right_above else False if chance < wrong_below else None


def _allowed(words: Sequence[Word], bounds: Ints) -> Bools:
    """(syllables, TONES). Sandhi need not cross a pause between words, and third tones in a row group several ways."""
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
