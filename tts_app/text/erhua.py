"""Erhua: finds where 儿 is a suffix, and merges it into the syllable before it."""

from collections.abc import Sequence
from dataclasses import replace

from tts_app.core.inventory import BASE_SYLLABLES
from tts_app.core.utterance import Punctuation, Syllable
from tts_app.text.lexicon import word_list
from tts_app.text.tokens import WordToken

ERHUA_SUFFIX = "er5"  # the reading that marks a 儿 as a suffix of the syllable before it


def attach_suffixes(words: Sequence[WordToken]) -> list[WordToken]:
    """Join each 儿 that was segmented as a word of its own to the word before it."""
    attached: list[WordToken] = []
    for word in words:
        host = attached[-1] if attached else None
        if host and word.text == "儿" and _can_take_suffix(host):
            text, spans = host.text + word.text, host.spans + word.spans
            overrides = host.overrides | {len(host.text): each for each in word.overrides.values()}
            attached[-1] = replace(
                host, text=text, spans=spans, punctuation=word.punctuation, joined=word.joined, overrides=overrides
            )
        else:
            attached.append(word)
    return attached


def suffix_offsets(word: str) -> list[int]:
    """Where 儿 is a suffix in the word, and not a syllable as in 女儿 or 幼儿园."""
    full = word_list("full-er.txt")
    return [
        offset
        for offset in range(1, len(word))
        if word[offset] == "儿"
        and word[offset - 1] not in "儿二耳而尔"
        and not full.intersection((word[offset - 1 : offset + 1], word[offset : offset + 2]))
        and word[max(0, offset - 2) : offset + 1] not in full
        and word not in full
    ]


def merge_suffix(stem: Syllable, suffix: Syllable) -> Syllable:
    def with_r(reading: str) -> str:
        return reading if reading[-2] == "r" else f"{reading[:-1]}r{reading[-1]}"

    span = (stem.span[0], suffix.span[1])
    return Syllable(stem.text + suffix.text, span, with_r(stem.lexical), with_r(stem.pinyin))


def align_readings(characters: str, pinyin: tuple[str, ...]) -> tuple[str, ...] | None:
    """One reading for each character, or None if the counts differ. An erhua syllable also covers its 儿."""
    readings: list[str] = []
    for syllable in pinyin:
        has_suffix = is_erhua(syllable) and characters[len(readings) + 1 : len(readings) + 2] in ("儿", "兒")
        readings += [syllable, ERHUA_SUFFIX] if has_suffix else [syllable]
    return tuple(readings) if len(readings) == len(characters) else None


def is_erhua(reading: str) -> bool:
    return reading[:-1] not in BASE_SYLLABLES


def _can_take_suffix(word: WordToken) -> bool:
    return word.punctuation == Punctuation.NONE and not word.readings and word.text[-1] not in "的和有个生无一二三两儿"
