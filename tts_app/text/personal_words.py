"""Finds the words of the user's personal dictionary in a sentence."""

import re
from collections.abc import Iterable, Iterator, Mapping
from string import ascii_lowercase, ascii_uppercase

from tts_app.core.script import Reading
from tts_app.text.folding import fold
from tts_app.text.pinyin import HANZI
from tts_app.text.segmentation import segment
from tts_app.text.traditional import simplify, simplify_each

_RUN = re.compile(f"[{HANZI}]+")
_INSIDE_LATIN = re.compile("(?<=[A-Za-z])[A-Za-z]|(?<=[0-9])[0-9]")
_LOWER_CASE = str.maketrans(ascii_uppercase, ascii_lowercase)
_REACH = 12  # characters on each side of a match's edge that are segmented


class PersonalWords:
    def __init__(self, entries: Mapping[str, tuple[str, ...]]) -> None:
        self.entries = dict(zip(lookup_keys(entries), entries.values(), strict=True)) if entries else {}
        self.entries.pop("", None)
        self._lengths = sorted(set(map(len, self.entries)), reverse=True)

    def readings(self, sentence: str) -> Iterator[Reading]:
        """A Reading for the longest entry that matches at each position of a folded sentence."""
        text, start = simplify(sentence, as_key=True).translate(_LOWER_CASE) if self.entries else "", 0
        while start < len(text):
            ends = (start + length for length in self._lengths if start + length <= len(text))
            end = next(
                (end for end in ends if text[start:end] in self.entries and _is_whole_match(text, start, end)), None
            )
            if end:
                yield Reading((start, end), self.entries[text[start:end]])
            start = end or start + 1


def lookup_key(word: str) -> str:
    """The form that all spellings of a word share: folded, Simplified and in lower case."""
    return lookup_keys([word.replace("\n", " ")])[0]


def lookup_keys(words: Iterable[str]) -> list[str]:
    """`lookup_key` for many words at once, which is far quicker. No word may hold a line feed."""
    text = fold("".join(f"{word}\n" for word in words))
    return simplify_each(re.sub("[A-Z]+", lambda capitals: capitals[0].lower(), text).split("\n")[:-1])


def _is_whole_match(text: str, start: int, end: int) -> bool:
    """False if the match is only part of other words: "AI" in "mail", 单 in 简单, or 行长 in 自行长大."""
    if _INSIDE_LATIN.match(text, start) or _INSIDE_LATIN.match(text, end):
        return False
    cut_edges = [_cuts_a_word(text, edge) for edge in (start, end)]
    return not (any(cut_edges) if end - start == 1 else all(cut_edges))


def _cuts_a_word(text: str, position: int) -> bool:
    """Whether `position` is inside a word. Names are exempt, since users often correct their characters."""
    for run in _RUN.finditer(text, max(position - _REACH, 0), position + _REACH):
        end = run.start()
        for word, tag in segment(run[0]) if run.start() < position < run.end() else ():
            end += len(word)
            if end >= position:
                return end > position and not tag.startswith("nr")
    return False
