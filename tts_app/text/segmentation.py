"""Cuts a run of Chinese characters into words: the likeliest path through the dictionary, as in jieba."""

import re
from collections.abc import Callable, Iterator, Sequence
from math import log

from tts_app.text.lexicon import TOTAL_COUNT, frequency_of, tag_of, word_list, words_from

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


# MERGED: Finds the scattered parts of a name, or of another word that the dictionary lacks.
Tagged = tuple[str, str]

_LONGEST_FOREIGN_NAME = 8
_LONGEST_RARE_WORD = 4
_RARE = 300  # a character counted less often than this is hardly ever a word by itself
_UNCOMMON = 12_000
_NAME_TAGS = ("nr", "ns", "nz")
_FUNCTION_TAGS = ("u", "y", "e", "o", "p", "c", "r", "m", "q", "d", "f")
_BEFORE_MEASURE = frozenset("这那哪每几一两三四五六七八九十买有")  # after these, 张 and 周 are no surnames
_COMMON_IN_NAMES = frozenset("小大明国军文华平海天东")
_KINDS_OF_PLACE = frozenset("国州省市县区郡镇乡村岛山河湖江路街站")
_TITLES = ("先生", "女士", "小姐", "老师", "教授", "医生", "经理", "同学", "同志", "师傅", "太太", "主任")


def join_names(words: Sequence[Tagged]) -> list[Tagged]:
    joined, start = [], 0
    while start < len(words):
        ahead = words[start : start + _LONGEST_FOREIGN_NAME]
        is_counted = start > 0 and words[start - 1][0][-1] in _BEFORE_MEASURE
        count = max(_foreign_name(ahead), 0 if is_counted else _chinese_name(ahead), _rare_word(ahead))
        if count > 1:
            joined.append(("".join(word for word, _ in ahead[:count]), "nr"))
        else:
            joined.append(words[start])
        start += max(count, 1)
    return joined


def are_one_name(word: Tagged, following: Tagged) -> bool:
    """Whether two words that were left apart may still be parts of a name: 约翰 史密斯, 欧阳 娜娜, 王 教授."""
    (text, tag), (next_text, next_tag) = word, following
    if _is_function_word(*word) or _is_function_word(*following):
        return False
    is_name, next_is_name = tag.startswith(_NAME_TAGS), next_tag.startswith(_NAME_TAGS)
    if is_name and len(text) > 1 and text[-1] in _KINDS_OF_PLACE and not tag.startswith("nr"):
        return False
    spelling = word_list("transliteration.txt")
    return (
        (tag.startswith("nr") and next_tag.startswith("nr"))
        or (is_name and (next_text in _TITLES or next_text in _KINDS_OF_PLACE))
        or (text in word_list("surnames.txt") and (next_is_name or next_text in _TITLES))
        or ((is_name or spelling.issuperset(text)) and spelling.issuperset(next_text[:2]))
        or (spelling.issuperset(text[-2:]) and next_is_name and next_text[0] in spelling)
    )


def _leading(words: Sequence[Tagged], belongs: Callable[[str, str], bool], longest: int) -> int:
    """How many words from the first on belong, within `longest` characters."""
    for count, (word, tag) in enumerate(words):
        longest -= len(word)
        if longest < 0 or not belongs(word, tag):
            return count
    return len(words)


def _is_function_word(word: str, tag: str) -> bool:
    return tag.startswith(_FUNCTION_TAGS) and frequency_of(word) > _UNCOMMON


def _foreign_name(words: Sequence[Tagged]) -> int:
    def belongs(word: str, tag: str) -> bool:
        could_be_part = len(word) == 1 or tag.startswith(_NAME_TAGS) or frequency_of(word) < _RARE
        return could_be_part and word_list("transliteration.txt").issuperset(word)

    count = _leading(words, belongs, _LONGEST_FOREIGN_NAME)
    while count and _is_function_word(*words[count - 1]):
        count -= 1
    if _is_function_word(*words[0]):
        return 0
    parts = [word for word, _ in words[:count]]
    if sum(map(len, parts)) < 3 and any(frequency_of(part) > _UNCOMMON for part in parts):
        return 0
    return count


def _chinese_name(words: Sequence[Tagged]) -> int:
    def belongs(word: str, tag: str) -> bool:
        if len(word) > 1:
            return tag.startswith("nr") and word not in _TITLES
        is_free = tag.startswith(_FUNCTION_TAGS) or (tag == "v" and frequency_of(word) > 10 * _RARE)
        return word in _COMMON_IN_NAMES or (frequency_of(word) < _UNCOMMON and not is_free)

    if words[0][0] not in word_list("surnames.txt"):
        return 0
    return 1 + _leading(words[1:], belongs, 2)


def _rare_word(words: Sequence[Tagged]) -> int:
    def belongs(word: str, tag: str) -> bool:
        return len(word) == 1 and frequency_of(word) < _RARE and not tag.startswith(_FUNCTION_TAGS)

    return _leading(words, belongs, _LONGEST_RARE_WORD)
