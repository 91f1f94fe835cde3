"""From the evidence for each tone to a verdict on each syllable."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import softmax

from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.frames import FRAME_RATE
from tts_app.core.inventory import TONES
from tts_app.core.utterance import Punctuation, Word
from tts_app.tutor.verdicts import NEUTRAL, Verdict

# A tone is wrong below this chance, with the other full tones equally likely beforehand.
WRONG_BELOW = 0.19
# And right above this, by the syllable's seconds. Fluent speakers reduce short syllables, which get the benefit of it.
RIGHT_ABOVE = ([0.3, 0.45], [0.205, 0.4])
_FEWEST_PITCHED_FRAMES = 3


def verdicts_on(words: Sequence[Word], evidence: Floats, f0: Floats, bounds: Ints) -> Iterator[Verdict]:
    """`evidence` (syllables, TONES) is from the ToneNetwork."""
    syllables = [syllable for word in words for syllable in word.syllables]
    rows = zip(syllables, evidence, _allowed(words, bounds), bounds, strict=True)
    for s, scores, allowed, (start, _, end) in rows:
        chances = softmax(scores if allowed[NEUTRAL - 1] else np.append(scores[: NEUTRAL - 1], -np.inf))
        chance, correct = chances[allowed].sum(), None
        if np.count_nonzero(f0[start:end]) >= _FEWEST_PITCHED_FRAMES:
            is_right = chance > np.interp((end - start) / FRAME_RATE, *RIGHT_ABOVE)
            correct = True if is_right else False if chance < WRONG_BELOW else None
        heard = None if correct is None else 1 + int(np.where(allowed == correct, chances, -1).argmax())
        yield Verdict(s.text, s.span, s.lexical, s.pinyin, heard, correct)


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
