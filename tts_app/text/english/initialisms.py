"""Decides whether letters are spelled one by one or said as a word."""

import re
from collections.abc import Iterable

from tts_app.text.english.dictionary import look_up
from tts_app.text.english.lookup import own_words
from tts_app.text.lexicon import word_list

_ONSET = "(?:[bcfgps]l|[bcdfgkptw]r|[cgkprstwz]h|s[ckmnpqtw]|s[cpt]r|sch|[ct]hr|[dt]w|kn|[^aeiou])?"
_CODA = "(?:[lmnr]?(?:[cpst]h|[^aeiou])|ck|[cfpsx]t|s[kp]|ght|ff|ss|tt|zz|tch)?s?"
_FIRST_CLUSTER = re.compile(_ONSET)
_LAST_CLUSTER = re.compile(_CODA)
_VOWELS = re.compile("[aeiou]+|(?<=.)y")
_NO_WORD = re.compile("[^aeiouy]{7}|^y?[^aeiouy]*$")


def is_spelled(letters: str, neighbours: Iterable[str]) -> bool:
    """`letters` are all capitals, or have at most a first one. `neighbours` are the Latin words beside them."""
    word = letters.lower()
    if len(set(word)) == 1 or word in word_list("english/spelled.txt"):
        return True
    if word in word_list("english/acronyms.txt"):
        return False
    if letters.isupper() and len(word) <= 3:
        is_ambiguous = len(word) == 2 or word == "who"  # IT, US and WHO are mostly initialisms
        return word not in word_list("english/short.txt") or (is_ambiguous and not any(map(_is_shouted, neighbours)))
    if word in own_words() or word in word_list("english/short.txt"):
        return False
    if len(word) == 2 or _NO_WORD.search(word):
        return True
    if (phones := look_up(word)) is not None:
        return not phones
    if len(word) == 3 or (len(word) == 4 and letters.isupper()):
        return word[0] in "aeiou" or (len(word) == 3 and word[1] not in "aeiou") or not _is_sayable(word)
    return (letters.isupper() or len(word) <= 5) and not _is_sayable(word)


def _is_shouted(neighbour: str) -> bool:
    """Whether it is an English word in capitals, as in LOVE IT but not in US GDP."""
    word = neighbour.lower()
    return neighbour.isupper() and (word in word_list("english/short.txt") or (len(word) > 3 and bool(look_up(word))))


def _is_sayable(word: str) -> bool:
    """Whether English could begin and end a word so, and has no longer run of consonants."""
    first, *inner, last = _VOWELS.split(word)
    return bool(_FIRST_CLUSTER.fullmatch(first) and _LAST_CLUSTER.fullmatch(last)) and all(len(c) <= 3 for c in inner)
