"""Third-tone sandhi, applied from the tightest joints of a clause outward.

展览|馆 gives 2 2 3, but in 纸|老虎 the inner pair changes first, which leaves 纸 as it is: 3 2 3.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

from tts_app.text.drafts import Draft
from tts_app.text.pinyin import character_table, tone_of
from tts_app.text.segmentation import main_division
from tts_app.text.tables import word_list

_DEGREE_ADVERBS = frozenset("很挺好")


def raised_thirds(clause: Sequence[Draft], silent: frozenset[int]) -> set[int]:
    """The positions in the clause's text whose third tone becomes a second.

    `silent` holds the positions that are not syllables: the 儿 of erhua.
    """
    text = "".join(word.text for word in clause)
    readings = [reading for word in clause for reading in word.readings]
    raised: set[int] = set()
    for right in _joints(clause):
        left = right - 2 if right - 1 in silent else right - 1
        if tone_of(readings[left]) != 3 or right in raised or right in silent:
            continue
        if tone_of(readings[right]) == 3 or _is_weakened_third(text[left : right + 1], readings[right]):
            raised.add(left)
    return raised


def _is_weakened_third(pair: str, reading: str) -> bool:
    """哪里, 小姐 and 想想 change before their neutral tone; 姐姐, 椅子 and 耳朵 do not."""
    if tone_of(reading) != 5 or tone_of(character_table()[pair[-1]]) != 3:
        return False
    if pair[0] == pair[-1]:
        return pair[0] in word_list("repeated-verbs.txt")
    return pair[-1] not in "子朵虎"


def _joints(clause: Sequence[Draft]) -> Iterator[int]:
    """The position after each joint, tightest first: inside words, in pairs of short words, the rest."""
    starts = [0, *accumulate(len(word.text) for word in clause)]
    for word, start in zip(clause, starts, strict=False):
        yield from _inner_joints(word.text, start) if not word.digits else _digit_joints(word.text, start)
    pairs = _short_pairs(clause)
    yield from (starts[index] for index in pairs)
    yield from (starts[index] for index in range(1, len(clause)) if index not in pairs)


def _inner_joints(word: str, start: int) -> Iterator[int]:
    if len(word) > 1:
        cut = main_division(word)
        yield from _inner_joints(word[:cut], start)
        yield from _inner_joints(word[cut:], start + cut)
        yield start + cut


def _digit_joints(word: str, start: int) -> Iterator[int]:
    """Digits pair off from the left."""
    return (start + offset for offset in sorted(range(1, len(word)), key=lambda offset: offset % 2 == 0))


def _short_pairs(clause: Sequence[Draft]) -> list[int]:
    """The second word of each pair of one-syllable third-tone words, 很 and its like first."""
    is_short = [len(word.text) == 1 and tone_of(word.readings[0]) == 3 for word in clause]
    candidates = [index for index, both in enumerate(pairwise(is_short), start=1) if all(both)]
    pairs: list[int] = []
    for index in sorted(candidates, key=lambda index: clause[index - 1].text not in _DEGREE_ADVERBS):
        if index - 1 not in pairs and index + 1 not in pairs:
            pairs.append(index)
    return pairs
