"""Turns English phones into the nearest Mandarin syllables, with tones for their stress."""

from collections.abc import Iterator
from functools import cache
from itertools import groupby
from typing import NamedTuple

from tts_app.core.inventory import BASE_SYLLABLES
from tts_app.text.english.g2p import Phones, is_vowel
from tts_app.text.lexicon import rows

_GLIDES = ("W", "Y")
_STOPS = ("B", "D", "G", "K", "P", "T")
_MERGED = {("T", "R"): "CH W", ("D", "R"): "JH W"}
_MERGED_CODAS = {("T", "S"): "TS", ("D", "Z"): "DZ"}
_UNASPIRATED = {"P": "B", "T": "D", "K": "G"}


class _Syllable(NamedTuple):
    base: str
    stress: str = ""  # empty for an inserted syllable, which the English word lacks


@cache
def _table(kind: str) -> dict[str, list[str]]:
    """The entries of one kind in lexicon/english/sounds.txt."""
    return {key: choices for label, key, *choices in rows("english/sounds.txt") if label == kind}


def to_mandarin(phones: Phones) -> list[str]:
    """The readings for a word's phones, such as ["pai1", "sen5"].

    A stressed vowel gets tone 1, or tone 4 if it is the word's last vowel. An unstressed first vowel gets tone 3, and
    the other syllables are neutral.
    """
    syllables = list(_syllabify(_simplified(phones)))
    vowels = [index for index, syllable in enumerate(syllables) if syllable.stress]
    stressed = [index for index in vowels if syllables[index].stress != "0"]

    def tone(index: int) -> int:
        if index in stressed:
            return 4 if index == vowels[-1] else 1
        return 3 if stressed and index == vowels[0] else 5

    return [f"{syllable.base}{tone(index)}" for index, syllable in enumerate(syllables)]


def _simplified(phones: Phones) -> list[str]:
    """Merge the clusters that Mandarin says as one sound, and drop the consonants that a speaker would elide."""
    sounds: list[str] = []
    single = [phone for phone, _ in groupby(phones)]
    for phone, following in zip(single, [*single[1:], ""], strict=False):
        previous = sounds[-1] if sounds else ""
        pair, is_onset = (previous, phone), is_vowel(following)
        if pair in _MERGED:
            sounds[-1:] = _MERGED[pair].split()
        elif pair in _MERGED_CODAS and not is_onset:
            sounds[-1] = _MERGED_CODAS[pair]
        elif previous == "S" and phone in _UNASPIRATED and is_onset:
            sounds.append(_UNASPIRATED[phone])
        elif phone.startswith("ER") and is_onset:
            sounds += [phone, "R"]
        elif is_onset or following in ("R", *_GLIDES) or not _is_elided(previous, phone, following):
            sounds.append(phone)
    return sounds


def _is_elided(previous: str, phone: str, following: str) -> bool:
    """The t of "softly", the d of "friendly" and the p of "prompt"."""
    if phone in ("T", "D"):
        ends_cluster = previous and following and not is_vowel(previous) and (phone, following) not in _MERGED_CODAS
        return bool(ends_cluster) or following in ("T", "D", "CH", "JH")
    return (previous, phone) in (("M", "P"), ("NG", "K")) and following in _STOPS


def _syllabify(sounds: list[str]) -> Iterator[_Syllable]:
    """Each vowel takes the consonant and glide before it, and perhaps a coda. Other consonants become syllables."""
    start = 0
    for index, sound in enumerate(sounds):
        if is_vowel(sound):
            before, after = sounds[start:index], [*sounds[index + 1 : index + 3], "", ""]
            glide = before.pop() if before and before[-1] in _GLIDES else ""
            consonant = before.pop() if before and _can_be_onset(before[-1], glide) else ""
            yield from _epenthetic(before)
            coda = _coda(after[0], after[1])
            yield from _vowel_syllables(consonant, glide, sound, coda)
            start = index + 1 + bool(coda)
    yield from _epenthetic(sounds[start:])


def _can_be_onset(consonant: str, glide: str) -> bool:
    return consonant in _table("initial") and not (glide and consonant in _GLIDES)


def _coda(sound: str, following: str) -> str:
    """What the sound after a vowel adds to its rhyme, if it does not begin the next syllable."""
    if sound == "NG" or (sound in ("N", "L", "R") and not is_vowel(following) and following != "Y"):
        return sound
    return "N" if sound == "M" and following in ("B", "P", "F") else ""


def _epenthetic(consonants: list[str]) -> Iterator[_Syllable]:
    """A syllable with an inserted vowel for each consonant."""
    return (_Syllable(_table("alone")[consonant][0]) for consonant in consonants)


def _vowel_syllables(consonant: str, glide: str, vowel: str, coda: str) -> list[_Syllable]:
    """One syllable if Mandarin has it. If not, the coda and then the glide become syllables too."""
    name, stress = "AX" if vowel == "AH0" else vowel[:-1], vowel[-1]
    rhyme = f"{name}+{coda}" if coda else name
    if found := _nearest(consonant, glide, rhyme):
        return [_Syllable(found[0], stress), *map(_Syllable, found[1:])]
    if coda:
        return [*_vowel_syllables(consonant, glide, vowel, ""), _Syllable(_table("coda")[coda][0])]
    if consonant and glide:
        if _nearest(consonant, "", rhyme) and glide == "W" and consonant in ("CH", "JH"):
            return _vowel_syllables(consonant, "", vowel, "")
        front = glide == "Y" and consonant in ("B", "P", "M", "D", "T", "N", "L", "V")
        lead = _nearest(consonant, "", "IY" if front else "UW" if glide == "W" else "AX")
        return [_Syllable(lead[0]), *_vowel_syllables("", glide, vowel, "")]
    if consonant == "R":
        return _vowel_syllables("L", "", vowel, "")
    return [*_epenthetic([consonant or glide]), *_vowel_syllables("", "", vowel, "")]


@cache
def _nearest(consonant: str, glide: str, rhyme: str) -> tuple[str, ...]:
    """The first listed final that combines with one of the consonant's initials, and any syllable added after it."""
    if consonant == "V":
        return () if glide == "Y" else _nearest("", "W", rhyme)
    for choice in _table("rhyme").get(rhyme, ()):
        final, *tail = choice.split("+")
        if not consonant and not glide and final == "uo":  # alone, it would gain a w
            continue
        final = _table(glide).get(final, [""])[0] if glide else final
        for initial in _table("initial")[consonant] if consonant else [""]:
            if final and (base := _spelled(initial, final)):
                return (base, *tail)
    return ()


def _spelled(initial: str, final: str) -> str:
    """The syllable in pinyin; empty if there is none, or if its letters stand for another vowel, as in si and xu."""
    is_apical = initial in ("z", "c", "s", "zh", "ch", "sh", "r") and final == "i"
    if is_apical or (initial in ("j", "q", "x") and final[0] == "u"):
        return ""
    if not initial:
        base = _table("bare").get(final, [final])[0]
    else:
        base = initial + ("o" if final == "uo" and initial in ("b", "p", "m", "f") else final)
    return base if base in BASE_SYLLABLES else ""
