"""Keeps tone sandhi inside phrases. The front end knows only the punctuation: pauses come with the rate and marks."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, compress, pairwise

from tts_app.core.utterance import Punctuation, Syllable, Utterance, Word
from tts_app.text.erhua import ERHUA_SUFFIX
from tts_app.text.pinyin import tone_of, with_tone
from tts_app.text.tokens import WordToken
from tts_app.text.tone_sandhi import third_tone_changes, yi_bu_tones


def sandhi_within_phrases(utterance: Utterance, pauses: Sequence[bool]) -> Utterance:
    """The utterance with no sandhi across a pause. `pauses` says whether one follows each syllable, even in a word.

    Only `Syllable.pinyin` changes. If no pause touches a sandhi, the same object is returned.
    """
    junctures = compress(pairwise(utterance.syllables), pauses)
    if not any(before.pinyin != before.lexical or _is_neutralised(after) for before, after in junctures):
        return utterance
    spoken = (syllable for phrase in _phrases(utterance, pauses) for syllable in _with_sandhi(phrase))
    words = (replace(word, syllables=tuple(next(spoken) for _ in word.syllables)) for word in utterance.words)
    return replace(utterance, words=tuple(words))


def _is_neutralised(syllable: Syllable) -> bool:
    """Whether sandhi made it neutral, as in 看一看 and 去不去. Such a syllable also depends on the one before it."""
    return syllable.pinyin != syllable.lexical and tone_of(syllable.pinyin) == 5


def _phrases(utterance: Utterance, pauses: Sequence[bool]) -> Iterator[list[Word]]:
    """The words between one pause or punctuation mark and the next. A pause inside a word cuts it in two."""
    phrase: list[Word] = []
    for word, pause_follows in utterance.cut_words(pauses):
        phrase.append(word)
        if pause_follows or word.punctuation > Punctuation.NONE:
            yield phrase
            phrase = []
    if phrase:
        yield phrase


def _with_sandhi(phrase: Sequence[Word]) -> Iterator[Syllable]:
    """Third tones are worked out afresh, but 一 and 不 only at the phrase's edges.

    So the 一 of 第一次 stays an ordinal after a pause, and a reading that the user gave to 一 or 不 stays as it is.
    """
    tokens = [_token(word) for word in phrase]
    syllables = [syllable for word in phrase for syllable in word.syllables]
    *starts, length = accumulate((len(syllable.text) for syllable in syllables), initial=0)
    raised = third_tone_changes(tokens, frozenset(range(length)).difference(starts))
    for start, syllable in zip(starts, syllables, strict=True):
        if start in raised:
            tone = 2
        elif tone_of(syllable.lexical) == 3 or start == starts[-1]:
            tone = tone_of(syllable.lexical)
        elif start == 0 and _is_neutralised(syllable):
            tone = yi_bu_tones(tokens).get(0, tone_of(syllable.lexical))
        else:
            tone = tone_of(syllable.pinyin)
        yield replace(syllable, pinyin=with_tone(syllable.pinyin, tone))


def _token(word: Word) -> WordToken:
    """The word as the sandhi rules take it, with a lexical reading for each character."""
    readings = [each for s in word.syllables for each in (s.lexical, *[ERHUA_SUFFIX] * (len(s.text) - 1))]
    return WordToken(word.text, [], word.tag, readings)
