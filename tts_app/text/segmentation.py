"""Word segmentation, by the maximum-probability path through a unigram dictionary, as in jieba.

A second pass joins names and other words that the dictionary lacks, which the path leaves in pieces.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache
from math import log

from tts_app.text.lexicon import TOTAL_COUNT, frequency_of, second_characters, tag_of, word_list, words_by_length

TaggedWord = tuple[str, str]

_WINDOW = 200  # characters segmented at once
_OVERLAP = 4  # words at a window's end that are segmented again, since the next characters may change them
_VERB_SUFFIX = re.compile("着|起|了.")
_LOG_TOTAL = log(TOTAL_COUNT)

# For finding names. The tags are jieba's: nr is a person, ns a place and nz any other proper noun.
_LONGEST_FOREIGN_NAME = 8
_LONGEST_RARE_WORD = 4
_RARE = 300  # a character with a lower frequency than this is hardly ever a word by itself
_UNCOMMON = 12_000
NAME_TAGS = ("nr", "ns", "nz")
_FUNCTION_TAGS = ("u", "y", "e", "o", "p", "c", "r", "m", "q", "d", "f")
_BEFORE_MEASURE = frozenset("这那哪每几一两三四五六七八九十买有")  # after these, 张 and 周 are measure words
_COMMON_IN_NAMES = frozenset("小大明国军文华平海天东")
TITLES = ("先生", "女士", "小姐", "老师", "教授", "医生", "经理", "同学", "同志", "师傅", "太太", "主任")


@lru_cache(maxsize=64)  # the reading network and the tokeniser both ask for each run
def segment(run: str) -> list[TaggedWord]:
    """The words of a run of Chinese characters, each with its part-of-speech tag."""
    start, found = 0, list[TaggedWord]()
    while start < len(run):
        path = _best_path(run[start : start + _WINDOW])
        words = _join_names([(word, tag_of(word)) for word in (_split_adverbial_de(path) if "地" in run else path)])
        if start + _WINDOW >= len(run):
            return found + words
        found += (words := words[:-_OVERLAP] or words)
        start += sum([len(word) for word, _ in words])
    return found


def main_split(word: str) -> int:
    """Where a word of two or more characters divides into its two constituents: 2 for 展览|馆, 1 for 纸|老虎."""
    if len(word) == 2:
        return 1

    def score(cut: int) -> tuple[int, int, bool, int]:
        counts = [frequency_of(part) for part in (word[:cut], word[cut:]) if len(part) > 1]
        return sum(count > 0 for count in counts), sum(counts), cut % 2 == 0, -abs(len(word) - 2 * cut)

    return max(range(1, len(word)), key=score)


def is_function_word(word: str, tag: str) -> bool:
    return tag.startswith(_FUNCTION_TAGS) and frequency_of(word) > _UNCOMMON


def is_bound_morpheme(character: str, tag: str) -> bool:
    """Whether a character that was left by itself is seldom a word."""
    return not tag.startswith(_FUNCTION_TAGS) and frequency_of(character) < (10 * _RARE if tag == "v" else _UNCOMMON)


def _best_path(text: str) -> list[str]:
    size = len(text)
    scores, ends = [0.0] * (size + 1), [0] * size
    for start in reversed(range(size)):
        best, end = _log_frequency(text[start]) + scores[start + 1], start + 1
        if end < size and text[end] in second_characters(text[start]):
            entries, lengths = words_by_length(text[start : start + 2])
            for length in lengths:
                entry = start + length <= size and entries.get(text[start : start + length])
                if entry and (score := log(entry[0]) + scores[start + length]) >= best:
                    best, end = score, start + length
        scores[start], ends[start] = best - _LOG_TOTAL, end
    words, start = [], 0
    while start < size:
        words.append(text[start : ends[start]])
        start = ends[start]
    return words


@cache
def _log_frequency(character: str) -> float:
    return log(frequency_of(character) or 1)


def _split_adverbial_de(words: list[str]) -> Iterator[str]:
    """Split an adverb's 地 from the verb after it: 满意 地 点 了 点头, not 满意 地点 了."""
    for index, word in enumerate(words):
        may_split = len(word) == 2 and word[0] == "地" and index and _may_be_adverbial(words[index - 1])
        if may_split and _VERB_SUFFIX.match("".join(words[index + 1 : index + 3])):
            yield from word
        else:
            yield word


def _may_be_adverbial(word: str) -> bool:
    return len(word) > 1 and tag_of(word)[0] in "adzilv"


def _join_names(words: Sequence[TaggedWord]) -> list[TaggedWord]:
    joined, start = [], 0
    while start < len(words):
        count = _name_length(words, start) if _may_start_name(words[start][0]) else 0
        if count > 1:
            joined.append(("".join(word for word, _ in words[start : start + count]), "nr"))
        else:
            joined.append(words[start])
        start += count or 1
    return joined


@lru_cache(maxsize=4096)
def _may_start_name(word: str) -> bool:
    """A quick test, which most words fail."""
    is_rare = len(word) == 1 and frequency_of(word) < _RARE
    return is_rare or word[0] in word_list("transliteration.txt") or word in word_list("surnames.txt")


def _name_length(words: Sequence[TaggedWord], start: int) -> int:
    ahead = words[start : start + _LONGEST_FOREIGN_NAME]
    is_counted = start > 0 and words[start - 1][0][-1] in _BEFORE_MEASURE
    return max(_foreign_name_length(ahead), 0 if is_counted else _chinese_name_length(ahead), _rare_word_length(ahead))


def _count_leading(words: Sequence[TaggedWord], belongs: Callable[[str, str], bool], longest: int) -> int:
    """How many words at the start satisfy `belongs`, within `longest` characters."""
    for count, (word, tag) in enumerate(words):
        longest -= len(word)
        if longest < 0 or not belongs(word, tag):
            return count
    return len(words)


def _foreign_name_length(words: Sequence[TaggedWord]) -> int:
    """How many words at the start make one transliterated name."""

    def belongs(word: str, tag: str) -> bool:
        could_be_part = len(word) == 1 or tag.startswith(NAME_TAGS) or frequency_of(word) < _RARE
        return could_be_part and word_list("transliteration.txt").issuperset(word)

    if words[0][0][0] not in word_list("transliteration.txt") or is_function_word(*words[0]):
        return 0
    count = _count_leading(words, belongs, _LONGEST_FOREIGN_NAME)
    while count and is_function_word(*words[count - 1]):
        count -= 1
    parts = [word for word, _ in words[:count]]
    if sum(map(len, parts)) < 3 and any(frequency_of(part) > _UNCOMMON for part in parts):
        return 0
    return count


def _chinese_name_length(words: Sequence[TaggedWord]) -> int:
    def belongs(word: str, tag: str) -> bool:
        if len(word) > 1:
            return tag.startswith("nr") and word not in TITLES
        return word in _COMMON_IN_NAMES or is_bound_morpheme(word, tag)

    if words[0][0] not in word_list("surnames.txt"):
        return 0
    return 1 + _count_leading(words[1:], belongs, 2)


def _rare_word_length(words: Sequence[TaggedWord]) -> int:
    def belongs(word: str, tag: str) -> bool:
        return len(word) == 1 and frequency_of(word) < _RARE and not tag.startswith(_FUNCTION_TAGS)

    return _count_leading(words, belongs, _LONGEST_RARE_WORD)
