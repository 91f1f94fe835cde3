"""The readings of one English word: from our list, from CMUdict, from its parts, or guessed."""

from collections.abc import Callable
from functools import cache

from tts_app.text.english.dictionary import look_up
from tts_app.text.english.letter_to_sound import LetterToSound, shipped_model
from tts_app.text.english.phones import Phones, with_one_stress
from tts_app.text.english.syllables import to_mandarin
from tts_app.text.lexicon import rows

_SHORTEST_PART = 4  # CMUdict lists so many short names that shorter parts are mostly chance
_HISSES = ("S", "Z", "SH", "ZH", "CH", "JH")
_VOICELESS = ("P", "T", "K", "F", "TH")


@cache
def own_words() -> dict[str, list[str]]:
    entries = (entry.split("=") for row in rows("english/words.txt") for entry in row)
    return {word: readings.split(",") for word, readings in entries}


def is_listed(word: str) -> bool:
    return word in own_words() or word.removesuffix("s") in own_words() or bool(look_up(word))


def readings_of(word: str) -> list[str]:
    """The word is in lower case, and has an apostrophe only if it is listed."""
    if word in own_words():
        return own_words()[word]
    if word.endswith("s") and word[:-1] in own_words() and not look_up(word):
        return [*own_words()[word[:-1]], "si5"]
    return to_mandarin(_as_spelled(word, look_up(word) or guess(word, look_up, shipped_model())))


def guess(word: str, known: Callable[[str], Phones | None], model: LetterToSound) -> Phones:
    """A known word's plural, two known words in one, or else what the model says."""
    if len(word) > _SHORTEST_PART and word.endswith("s") and (stem := known(word[:-1])):
        return stem + (("IH0", "Z") if stem[-1] in _HISSES else ("S",) if stem[-1] in _VOICELESS else ("Z",))
    for cut in sorted(range(_SHORTEST_PART, len(word) - _SHORTEST_PART + 1), key=lambda cut: abs(2 * cut - len(word))):
        if (first := known(word[:cut])) and (second := known(word[cut:])):
            return with_one_stress(first + second)
    return model.predict(word)


def _as_spelled(word: str, phones: Phones) -> Phones:
    """Chinese speakers follow the letters: the o of "hot" is round, and the last a of "data" is open."""
    if "a" not in word:
        phones = tuple(phone.replace("AA", "AO") for phone in phones)
    if word.endswith("a") and phones[-1:] == ("AH0",):
        phones = (*phones[:-1], "AA0")
    return phones
