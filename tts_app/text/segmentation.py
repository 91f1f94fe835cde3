"""Cuts a run of Chinese characters into words: the likeliest path through the dictionary, as in jieba."""

import re
from collections.abc import Iterator
from math import log

from tts_app.text.names import join_names
from tts_app.text.vocabulary import TOTAL_COUNT, frequency_of, tag_of, words_from

_WINDOW = 200  # characters cut at once
_UNSETTLED = 4  # words at a window's end, which what follows may change
_VERB_GOES_ON = re.compile("着|起|了.")
_LOG_TOTAL = log(TOTAL_COUNT)


def segment(run: str) -> Iterator[tuple[str, str]]:
    """Each word and its tag."""
    start = 0
    while start < len(run):
        words = join_names([(word, tag_of(word)) for word in _mended(_likeliest(run[start : start + _WINDOW]))])
        if start + _WINDOW < len(run):
            words = words[:-_UNSETTLED] or words
        yield from words
        start += sum(len(word) for word, _ in words)


def _likeliest(text: str) -> list[str]:
    scores = [0.0] * (len(text) + 1)
    ends = [0] * len(text)
    for start in reversed(range(len(text))):
        candidates = [(scores[start + 1], start + 1)]
        for word, entry in (words_from(text[start]) | words_from(text[start : start + 2])).items():
            if text.startswith(word, start):
                candidates.append((log(entry.frequency) + scores[start + len(word)], start + len(word)))
        score, ends[start] = max(candidates)
        scores[start] = score - _LOG_TOTAL
    words, start = [], 0
    while start < len(text):
        words.append(text[start : ends[start]])
        start = ends[start]
    return words


def _mended(words: list[str]) -> Iterator[str]:
    """Free the 地 of an adverb from the verb after it: 满意 地 点 了 点头, not 满意 地点 了."""
    for index, word in enumerate(words):
        is_between = len(word) == 2 and word[0] == "地" and 0 < index < len(words) - 1
        if is_between and _VERB_GOES_ON.match("".join(words[index + 1 : index + 3])) and _is_manner(words[index - 1]):
            yield from word
        else:
            yield word


def _is_manner(word: str) -> bool:
    return len(word) > 1 and tag_of(word)[0] in "adzilv"


def main_division(word: str) -> int:
    """Where a word of two or more characters divides: 2 for 展览|馆, 1 for 纸|老虎."""
    if len(word) == 2:
        return 1

    def merit(cut: int) -> tuple[int, int, bool, int]:
        counts = [frequency_of(part) for part in (word[:cut], word[cut:]) if len(part) > 1]
        return sum(count > 0 for count in counts), sum(counts), cut % 2 == 0, -abs(len(word) - 2 * cut)

    return max(range(1, len(word)), key=merit)
