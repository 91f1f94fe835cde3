"""Merges the suffix 儿 into the syllable before it."""

from collections.abc import Sequence
from dataclasses import replace

from tts_app.core.inventory import BASE_SYLLABLES
from tts_app.core.utterance import Punctuation, Syllable
from tts_app.text.lexicon import word_list
from tts_app.text.tokens import Draft

ERHUA_SUFFIX = "er5"  # given as the reading of a 儿 that the syllable before it takes in


def attach_suffixes(words: Sequence[Draft]) -> list[Draft]:
    """Join each 儿 that was cut as a word of its own to the word before."""
    attached: list[Draft] = []
    for word in words:
        host = attached[-1] if attached else None
        if host and word.text == "儿" and host.punctuation == Punctuation.NONE and _can_host(host):
            text, spans = host.text + word.text, host.spans + word.spans
            given = host.given | {len(host.text): each for each in word.given.values()}
            attached[-1] = replace(
                host, text=text, spans=spans, punctuation=word.punctuation, joined=word.joined, given=given
            )
        else:
            attached.append(word)
    return attached


def _can_host(word: Draft) -> bool:
    return not word.readings and word.text[-1] not in "的和有个生无一二三两儿"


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


def merge(stem: Syllable, suffix: Syllable) -> Syllable:
    def with_r(reading: str) -> str:
        return reading if reading[-2] == "r" else f"{reading[:-1]}r{reading[-1]}"

    span = (stem.span[0], suffix.span[1])
    return Syllable(stem.text + suffix.text, span, with_r(stem.lexical), with_r(stem.pinyin))


def align_readings(characters: str, pinyin: tuple[str, ...]) -> tuple[str, ...] | None:
    """One reading for each character, if the syllables pair off with them. One with erhua takes its 儿."""
    readings: list[str] = []
    for syllable in pinyin:
        has_suffix = is_erhua(syllable) and characters[len(readings) + 1 : len(readings) + 2] in ("儿", "兒")
        readings += [syllable, ERHUA_SUFFIX] if has_suffix else [syllable]
    return tuple(readings) if len(readings) == len(characters) else None


def is_erhua(reading: str) -> bool:
    return reading[:-1] not in BASE_SYLLABLES
