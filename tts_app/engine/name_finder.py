"""Finds the names of people and places in a whole text, although segmentation leaves them in pieces.

A candidate is a short run of words. Its score is the log likelihood ratio of two accounts of it: as a name, drawn
from the characters of the names in jieba's dictionary, and as those ordinary words. Repetition adds to the score, but
only in varied company (accessor variety), since a part of a name always has the same neighbour. The best candidates
take their characters first, so no piece of a name is a name of its own.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from enum import IntEnum
from functools import cache, lru_cache
from math import inf, log
from typing import NamedTuple

from tts_app.core.ranges import clamp
from tts_app.text.lexicon import TOTAL_COUNT, frequency_of, package_file, tag_of, word_list
from tts_app.text.segmentation import NAME_TAGS, TITLES, is_function_word

CLAUSE_END = "\n"

_LONGEST, _LONGEST_FOREIGN = 4, 10  # characters
_PLACE_ENDINGS = frozenset("州县市郡府镇乡村庄寨堡城山岭峰谷崖坡岛河湖江溪潭湾关寺庙观宫殿阁楼街巷桥")
_TITLE_AFTER_SURNAME = re.compile(
    f"[一二三四五六七八九]?(?:{'|'.join(TITLES)}|"
    "夫人|姑娘|公子|大人|掌柜|老板|阿姨|嫂子|大[哥姐爷娘妈叔]|[总氏爷叔婶嫂])"
)
_ODD_SURNAMES = "召繁秘种折句都干员能过祭令訾撒粘覃隗莘"  # polyphones that the lists of surnames lack
_NEVER_IN_NAME = frozenset("的了着吗呢吧啊呀么们这那是很也就把被说他她它你")
_SPEAKS = frozenset("说道问笑答叫喊")

# Frequencies in jieba's dictionary.
_FAMILIAR_WORD, _FAMOUS_PLACE, _EVERYDAY_WORD = 50, 1000, 5000
_LEAST_FREQUENCY = 20  # a rarer character is no better evidence of a name
# Log probabilities of a name's forms, and of the parts that are not counted in the dictionary.
_ONE_GIVEN, _TWO_GIVEN, _NO_SURNAME, _PLACE, _NICKNAME, _TITLE = -2.5, -0.5, -6.0, -5.5, -4.0, -4.5
_COMPOUND_SURNAME, _FOREIGN_CHARACTER = -6.0, -5.0
_SURNAME_SMOOTHING = 60  # a novel's surnames are odder than the dictionary's
# Scores, in nats.
_LEAST_RATIO, _ENOUGH = -6.0, 4.5
_NEARLY_ALWAYS = 0.8
_BOOK = 100_000  # characters. A shorter text has fewer chance names, so it needs a lower score
_JOINED, _NOT_TAGGED, _IS_SUBJECT, _FUNCTION_WORD = 1.5, -4.0, 2.0, -3.0
_MOST_VARIETY, _MOST_SURPRISE, _PER_SURPRISE = 20, 12.0, 0.4


class Edge(IntEnum):
    """What segmentation made of the position before a character."""

    INSIDE = 0  # of a word that the dictionary lists
    JOINED = 1  # it may be inside a name
    FREE = 2


_UNBROKEN = re.compile(b"(?s).[%c%c]{2,}" % (Edge.INSIDE, Edge.JOINED))  # the edges of three or more characters


class _Candidate(NamedTuple):
    name: str
    ratio: float  # the log likelihood ratio
    as_words: float  # its log probability as ordinary words


def find_names(text: str, edges: bytes) -> dict[str, list[int]]:
    """Where each name starts. `text` is Simplified, CLAUSE_END ends each clause, and each character has an Edge."""
    candidates: dict[str, _Candidate] = {}
    for each in _candidates(text, edges):
        candidates[each.name] = max(each, candidates.get(each.name, each))
    places = _occurrences(text, edges, candidates)
    enough = _ENOUGH * min(log(len(text) + 1) / log(_BOOK), 1)
    scores = {name: score for name in places if (score := _score(candidates[name], text, places[name])) >= enough}
    for name in list(scores):
        for piece in _pieces(name, text, places[name]):
            if len(places[name]) >= _NEARLY_ALWAYS * len(places.get(piece, ())):
                scores.pop(piece, None)

    names, taken = {}, bytearray(len(text))

    def take(name: str, starts: list[int], least_score: float = -inf) -> None:
        free = [start for start in starts if not any(taken[start : start + len(name)])]
        if free and (least_score == -inf or _score(candidates[name], text, free) >= least_score):
            names[name] = free
            for start in free:
                taken[start : start + len(name)] = b"\1" * len(name)

    for name in sorted(scores, key=scores.__getitem__, reverse=True):
        take(name, places[name], enough)
    given_names = {name[-2:] for name, starts in names.items() if len(starts) > 1 and name[:-2] in _surnames()}
    for name, starts in _occurrences(text, edges, sorted(given_names - names.keys())).items():
        if not (_is_well_known(name) or _TITLE_AFTER_SURNAME.fullmatch(name)):
            take(name, starts)
    return names


def _score(candidate: _Candidate, text: str, starts: list[int]) -> float:
    length = len(candidate.name)
    surprise = clamp(-candidate.as_words - log(len(text)), 0, _MOST_SURPRISE)  # that chance gives these words again
    variety = min(_variety(text, starts, -1), _variety(text, starts, length), _MOST_VARIETY)
    subjects = sum(text[start - 1] == CLAUSE_END or text[start + length] in _SPEAKS for start in starts)
    return candidate.ratio + _PER_SURPRISE * surprise * log(variety) + _IS_SUBJECT * subjects / len(starts)


def _pieces(name: str, text: str, starts: list[int]) -> Iterator[str]:
    """The parts of a name that are no names of their own if they are seldom found outside it."""
    if len(name) == 3 and name[1] not in _surnames() and (name[0] in _surnames() or name[2] in _PLACE_ENDINGS):
        yield name[1:]  # 曾 小贤, 藏 剑峰
    if len(starts) > 2 and name[-1] not in _SPEAKS and len({text[start + len(name)] for start in starts}) > 1:
        yield name[:-1]  # 王建 中


def _candidates(text: str, edges: bytes) -> Iterator[_Candidate]:
    """Each run of words that could be a transliterated name, or a Chinese one."""
    foreign = f"[{''.join(word_list('transliteration.txt'))}]{{3,}}"
    for run in re.finditer(foreign, text):
        for start, end in (part.span() for part in _UNBROKEN.finditer(edges, *run.span())):
            name = text[start:end]
            if edges[start] and edges[end] and len(name) <= _LONGEST_FOREIGN and not _is_well_known(name):
                as_words = sum(map(_as_word, name))
                yield _Candidate(name, _NO_SURNAME + len(name) * _FOREIGN_CHARACTER - as_words, as_words)
    for start in range(len(text)):
        as_words, done = 0.0, start
        for end in range(start + 1, start + _LONGEST + 1) if edges[start] else ():
            if text[end - 1] == CLAUSE_END or text[end - 1] in _NEVER_IN_NAME:
                break
            if edges[end]:
                name, as_words, done = text[start:end], as_words + _as_word(text[done:end]), end
                ratio = _as_name(name) - as_words + _JOINED * (Edge.FREE not in edges[start + 1 : end])
                if ratio > _LEAST_RATIO and not _is_well_known(name):
                    is_other_word = not tag_of(name).startswith(("x", *NAME_TAGS))
                    yield _Candidate(name, ratio + _NOT_TAGGED * is_other_word, as_words)


def _occurrences(text: str, edges: bytes, names: Collection[str]) -> dict[str, list[int]]:
    """Like a dictionary entry, a name matches unless both its ends lie inside other words."""
    lengths: dict[str, set[int]] = {}
    for name in names:
        lengths.setdefault(name[:2], set()).add(len(name))
    places: dict[str, list[int]] = {name: [] for name in names}
    for start in range(len(text)):
        for length in lengths.get(text[start : start + 2], ()):
            if (name := text[start : start + length]) in places and len(name) == length:
                ends = bool(edges[start]), bool(edges[start + length])
                places[name] += [start] if all(ends) or (length > 2 and any(ends)) else []
    return places


def _variety(text: str, starts: list[int], offset: int) -> int:
    """How many different neighbours a name has on one side. One that is seldom in a name counts every time."""
    neighbours = Counter(text[start + offset] for start in starts)
    return sum(count if _is_seldom_in_name(each) else 1 for each, count in neighbours.items())


@cache
def _is_seldom_in_name(character: str) -> bool:
    given, unseen = _given_characters()
    return character in (CLAUSE_END, *_NEVER_IN_NAME) or given.get(character, unseen) < _as_word(character)


def _is_well_known(name: str) -> bool:
    """Whether it is too common in the dictionary to be misread, or is a famous place with an ending: 重庆市."""
    if name[-1] in _PLACE_ENDINGS and len(name) > 2 and frequency_of(name[:-1]) > _FAMOUS_PLACE:
        return tag_of(name[:-1]) == "ns"
    is_person = tag_of(name) in ("nr", "nrfg") and name[0] in _surnames()
    return not (is_person and len(name) == 3) and frequency_of(name) > _FAMILIAR_WORD


@lru_cache(maxsize=16384)
def _as_word(word: str) -> float:
    """Its log probability. The dictionary's longer names count as their characters, like the names that it lacks."""
    frequency, is_name = frequency_of(word), tag_of(word).startswith(NAME_TAGS)
    if len(word) == 1:
        return log(max(frequency, _LEAST_FREQUENCY) / TOTAL_COUNT)
    if len(word) > 2 and (is_name or word[0] in _surnames()) and not _is_well_known(word):
        return sum(map(_as_word, word))
    is_never_part = frequency > _EVERYDAY_WORD and not (is_name or _TITLE_AFTER_SURNAME.fullmatch(word))
    return 0.0 if is_never_part else log((frequency or 1) / TOTAL_COUNT)


def _as_name(name: str) -> float:
    """Its log probability, in the likeliest form that it fits."""
    if len(name) < 2:
        return -inf
    surnames, (given, unseen) = _surnames(), _given_characters()
    each = [given.get(character, unseen) for character in name]
    is_imitative = name[-1] == name[-2] and name[-1] not in given  # 咻咻
    forms = [_NO_SURNAME + sum(each) if len(name) < _LONGEST and not is_imitative else -inf]
    for cut in (1, 2):
        if (surname := surnames.get(name[:cut])) is not None:
            if _TITLE_AFTER_SURNAME.fullmatch(name, cut):
                forms.append(surname + _TITLE)
            elif 0 < len(name) - cut < 3:
                forms.append(surname + (_ONE_GIVEN, _TWO_GIVEN)[len(name) - cut - 1] + sum(each[cut:]))
    if name[-1] in _PLACE_ENDINGS:
        forms.append(_PLACE + sum(each[:-1]) + _FUNCTION_WORD * sum(map(_is_function_word, name[1:-1])))
    if len(name) == 2 and name[0] in "阿小老":
        forms.append(_NICKNAME + max(surnames.get(name[1], -inf), -inf if name[0] == "老" else each[1]))
    return max(forms) + _FUNCTION_WORD * sum(map(_is_function_word, name if len(name) == 2 else name[-1]))


@cache
def _is_function_word(character: str) -> bool:
    return is_function_word(character, tag_of(character))


@cache
def _listed_names() -> list[str]:
    """The dictionary's Chinese names of three characters. Shorter ones are too often ordinary words."""
    found = re.findall(rb"\n([^ ]{9}) [0-9]+ nr(?:fg)?\b", package_file("jieba", "dict.txt"))
    return [name for name in map(bytes.decode, found) if name[0] in word_list("surnames.txt")]


@cache
def _surnames() -> dict[str, float]:
    """Each surname's log probability."""
    counts = Counter(name[0] for name in _listed_names())
    listed = word_list("surnames.txt").union(word_list("other-surnames.txt"), _ODD_SURNAMES)
    return {
        each: log((counts[each] + _SURNAME_SMOOTHING) / counts.total()) if len(each) == 1 else _COMPOUND_SURNAME
        for each in listed
    }


@cache
def _given_characters() -> tuple[dict[str, float], float]:
    """The log probability of each character in a given name, and that of any other."""
    counts = Counter("".join(name[1:] for name in _listed_names()))
    total = counts.total()
    return {each: log((count + 1) / total) for each, count in counts.items()}, log(1 / total)
