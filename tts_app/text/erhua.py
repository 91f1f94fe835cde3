"""Erhua: merges the suffix 儿 into the syllable before it."""

from collections.abc import Sequence

from tts_app.core.inventory import BASE_SYLLABLES
from tts_app.core.utterance import Punctuation, Syllable
from tts_app.text.tokens import WordToken

ERHUA_SUFFIX = "er5"  # the reading that marks a 儿 as a suffix of the syllable before it


def attach_suffixes(words: Sequence[WordToken]) -> list[WordToken]:
    """Join each suffix that was segmented as a word of its own to the word before it."""
    attached: list[WordToken] = []
    for word in words:
        host = attached[-1] if attached else None
        reading = word.overrides[0].reading if 0 in word.overrides else word.readings[0]
        if word.text[0] != "儿" or reading != ERHUA_SUFFIX:
            attached.append(word)
        elif host and host.punctuation == Punctuation.NONE and host.tag != "eng" and host.text[-1] != "儿":
            host.overrides |= {len(host.text) + offset: each for offset, each in word.overrides.items()}
            host.text, host.spans = host.text + word.text, host.spans + word.spans
            host.readings, host.alternatives = host.readings + word.readings, []
            host.punctuation, host.joined = word.punctuation, word.joined
        else:
            word.readings[0] = "er2"
            attached.append(word)
    return attached


def merge_suffix(stem: Syllable, suffix: Syllable) -> Syllable:
    def with_r(reading: str) -> str:
        return reading if reading[-2] == "r" else f"{reading[:-1]}r{reading[-1]}"

    span = (stem.span[0], suffix.span[1])
    return Syllable(stem.text + suffix.text, span, with_r(stem.lexical), with_r(stem.pinyin), stem.alternative)


def align_readings(characters: str, pinyin: tuple[str, ...]) -> tuple[str, ...] | None:
    """One reading for each character, or None if the counts differ. An erhua syllable also covers its 儿."""
    readings: list[str] = []
    for syllable in pinyin:
        has_suffix = is_erhua(syllable) and characters[len(readings) + 1 : len(readings) + 2] in ("儿", "兒")
        readings += [syllable, ERHUA_SUFFIX] if has_suffix else [syllable]
    return tuple(readings) if len(readings) == len(characters) else None


def is_erhua(reading: str) -> bool:
    return reading[:-1] not in BASE_SYLLABLES
