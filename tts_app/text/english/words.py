"""Reads a word in Latin letters: as English, letter by letter, as toneless pinyin, or in parts."""

import re
from collections.abc import Iterable, Iterator
from functools import cache

from tts_app.core.inventory import BASE_SYLLABLES
from tts_app.core.script import Span
from tts_app.text.english.g2p import Phones, guess, look_up, shipped_model
from tts_app.text.english.to_mandarin import to_mandarin
from tts_app.text.lexicon import frequency_of, reading_table, rows, tag_of, word_list, words_starting_with
from tts_app.text.pinyin import character_table, phrase_readings
from tts_app.text.tokens import WordToken

# A hyphen between single letters is more often a range or a minus: A-Z, x-y.
LATIN = re.compile("[A-Za-z]++(?:(?:['’]|(?<=[A-Za-z]{2})[-‐]|[-‐](?=[A-Za-z]{2}))[A-Za-z]++)*+")

_LONGEST_WORD = 30  # letters; a longer run is read in parts
_UNHYPHENATED = re.compile("[^-‐]+")
_ENDINGS = {"s": "si5", "d": "de5", "ll": "ou5", "ve": "fu5", "re": "er5"}
_POSSESSIVE = re.compile(r"['’][sS]\Z")
_WORD_BEFORE = re.compile("(?<![A-Za-z])([A-Za-z][A-Za-z']*+),? $")
_WORD_AFTER = re.compile(",? ([A-Za-z][A-Za-z']*)")
_PART = re.compile(
    rf"""(?P<ending> (?<=['’]) (?i:{"|".join(_ENDINGS)}) (?![A-Za-z]) | (?<=[A-Z]{{2}}) s (?![a-z]) )  # CEO's, CPUs
       | [A-Z]{{2,{_LONGEST_WORD}}} (?=s(?![a-z]))
       | [A-Z]{{1,{_LONGEST_WORD}}} (?![a-z])
       | [A-Z]? [a-z]{{1,{_LONGEST_WORD}}}""",
    re.VERBOSE,
)

_LETTERS_IN_A_TOKEN = 3

# The consonant clusters with which an English word may begin and end.
_ONSET = "(?:[bcfgps]l|[bcdfgkptw]r|[cgkprstwz]h|s[ckmnpqtw]|s[cpt]r|sch|[ct]hr|[dt]w|kn|[^aeiou])?"
_CODA = "(?:[lmnr]?(?:[cpst]h|[^aeiou])|ck|[cfpsx]t|s[kp]|ght|ff|ss|tt|zz|tch)?s?"
_FIRST_CLUSTER = re.compile(_ONSET)
_LAST_CLUSTER = re.compile(_CODA)
_VOWELS = re.compile("[aeiou]+|(?<=.)y")
_UNPRONOUNCEABLE = re.compile("[^aeiouy]{7}|^y?[^aeiouy]*$")

# For telling toneless pinyin from English.
_MOST_SYLLABLES = 6
_LONGEST_INITIALISM = 4
_BIG_PLACE = 400  # a frequency in jieba's dictionary
_RARE_SYLLABLES = frozenset(("lo", "yo", "o", "dia", "nia", "din", "rua", "fiao", "tei", "cei", "kei", "den", "nun"))
_UNLIKE_ENGLISH = re.compile("zh|(?<![aeo])x[iu]|qi|qu(?![aeio])|ao|iang|uang|iong|[^aeiou]eng|uo|iu(?![ms])")


def read_latin(match: re.Match[str]) -> Iterator[WordToken]:
    """The tokens for a match of LATIN, with no pause among them."""
    tokens = _word_tokens(match)
    last = next(tokens)
    for token in tokens:
        last.joined = True
        yield last
        last = token
    yield last


def spell(match: re.Match[str]) -> Iterator[WordToken]:
    """Spell the matched letters with the nearest Mandarin syllables, a few letters to each token."""
    for start in range(match.start(), match.end(), _LETTERS_IN_A_TOKEN):
        end = min(start + _LETTERS_IN_A_TOKEN, match.end())
        word = WordToken("", [], "eng", joined=end < match.end())
        for position in range(start, end):
            text, readings = _letter_names()[match.string[position].upper()]
            word.text += text
            word.readings += readings
            word.spans += [(position, position + 1)] * len(text)
        yield word


def readings_of(word: str) -> list[str]:
    """The Mandarin readings of an English word. It must be in lower case, with no apostrophe unless it is listed.

    The first source that has the word wins: lexicon/english/words.txt; CMUdict's first pronunciation, so "record"
    always gets the same one; a plural or a compound of CMUdict's words; the letter-to-sound trees.
    """
    if word in own_words():
        return own_words()[word]
    if word.endswith("s") and word[:-1] in own_words() and not look_up(word):
        return [*own_words()[word[:-1]], "si5"]
    return to_mandarin(_follow_spelling(word, look_up(word) or guess(word, look_up, shipped_model())))


def _follow_spelling(word: str, phones: Phones) -> Phones:
    """Chinese speakers follow the letters: the o of "hot" is round, and the last a of "data" is open."""
    if "a" not in word:
        phones = tuple(phone.replace("AA", "AO") for phone in phones)
    if word.endswith("a") and phones[-1:] == ("AH0",):
        phones = (*phones[:-1], "AA0")
    return phones


def own_words() -> dict[str, list[str]]:
    return reading_table("english/words.txt")


def _word_tokens(match: re.Match[str]) -> Iterator[WordToken]:
    """A listed word is kept whole, however it is written: Wi-Fi, YouTube, don't. Any other is read in parts."""
    text = match.string
    for word in [match] if _listed_form(match[0]) else _UNHYPHENATED.finditer(text, *match.span()):
        start, end = word.span()
        stem_end = end - 2 if _POSSESSIVE.search(word[0]) and not _listed_form(word[0]) else end
        if listed := _listed_form(text[start:stem_end]):
            yield _token(readings_of(listed), (start, stem_end))
            start = stem_end
        for part in _PART.finditer(text, start, end):
            yield from _read_part(part)


def _listed_form(written: str) -> str | None:
    """The word lists' spelling of a word with an apostrophe, a hyphen or an inner capital, if they list it."""
    word = re.sub("[-‐]", "", written).replace("’", "'").lower()
    is_compound = len(word) <= _LONGEST_WORD and not _PART.fullmatch(written)
    is_plural = written[:-1].isupper() and written.endswith("s") and not written.istitle()  # as in IDs and US's
    return word if is_compound and not is_plural and (len(word) > 3 or "'" in word) and _is_listed(word) else None


def _read_part(part: re.Match[str]) -> Iterable[WordToken]:
    letters, word = part[0], part[0].lower()
    if part["ending"]:
        return [_token([_ENDINGS[word]], part.span())]
    before = _WORD_BEFORE.search(part.string, max(0, part.start() - _LONGEST_WORD), part.start())
    after = _WORD_AFTER.match(part.string, part.end(), part.end() + _LONGEST_WORD)
    neighbours = [match[1] for match in (before, after) if match]
    readings = None if word in own_words() else _as_pinyin(letters, neighbours)
    if not readings and not _is_spelled(letters, neighbours):
        readings = readings_of(word)
    return [_token(readings, part.span())] if readings else spell(part)


def _token(readings: list[str], span: Span) -> WordToken:
    """Every syllable gets the whole word's span, and a character of the same sound as its text."""
    text = "".join(_display_characters()[reading[:-1]] for reading in readings)
    return WordToken(text, [span] * len(text), "eng", list(readings))


@cache
def _display_characters() -> dict[str, str]:
    return {entry[:-1]: entry[-1] for row in rows("english/characters.txt") for entry in row}


@cache
def _letter_names() -> dict[str, tuple[str, list[str]]]:
    return {letter: (text, readings) for letter, text, *readings in rows("letters.txt")}


def _is_listed(word: str) -> bool:
    return word in own_words() or word.removesuffix("s") in own_words() or bool(look_up(word))


def _is_spelled(letters: str, neighbours: Iterable[str]) -> bool:
    """Whether the word is an initialism, which is said letter by letter.

    `letters` are all capitals, or have at most a first one. `neighbours` are the Latin words beside them.
    """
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
    if len(word) == 2 or _UNPRONOUNCEABLE.search(word):
        return True
    if (phones := look_up(word)) is not None:
        return not phones
    if len(word) == 3 or (len(word) == 4 and letters.isupper()):
        return word[0] in "aeiou" or (len(word) == 3 and word[1] not in "aeiou") or not _is_pronounceable(word)
    return (letters.isupper() or len(word) <= 5) and not _is_pronounceable(word)


def _is_shouted(neighbour: str) -> bool:
    """Whether the neighbour is an English word in capitals, as in LOVE IT but not in US GDP."""
    word = neighbour.lower()
    return neighbour.isupper() and (word in word_list("english/short.txt") or (len(word) > 3 and bool(look_up(word))))


def _is_pronounceable(word: str) -> bool:
    """Whether the word's consonant clusters are possible in English."""
    first, *inner, last = _VOWELS.split(word)
    return bool(_FIRST_CLUSTER.fullmatch(first) and _LAST_CLUSTER.fullmatch(last)) and all(len(c) <= 3 for c in inner)


def _as_pinyin(letters: str, neighbours: Iterable[str] = ()) -> list[str] | None:
    """The readings of toneless pinyin such as Beijing, with the tones of the likeliest Chinese word; else None."""
    word = letters.lower()
    bases = None if letters.isupper() and len(word) <= _LONGEST_INITIALISM else _split_pinyin(word)
    if not bases or word in word_list("english/not-pinyin.txt") or word in word_list("english/short.txt"):
        return None
    is_english = look_up(word) is not None
    is_beside_pinyin = len(word) == 2 and any(map(_as_pinyin, neighbours))  # ni hao
    is_evident = is_beside_pinyin or bool(_UNLIKE_ENGLISH.search(word))
    if not is_evident and not letters.istitle() and (is_english or len(word) <= 3) and len(word) <= 5:
        return None
    chinese = _commonest_word(bases, may_be_surname=not letters.islower())
    if len(bases) == 1:
        is_pinyin = is_evident or not is_english or chinese in word_list("surnames.txt")
    elif is_english:
        is_pinyin = bool(chinese) and (is_evident or (tag_of(chinese) == "ns" and frequency_of(chinese) > _BIG_PLACE))
    else:
        is_pinyin = is_evident or bool(chinese)
    if not is_pinyin:
        return None
    listed = phrase_readings(chinese) if len(chinese) > 1 else None
    if listed and [reading[:-1] for reading in listed] == bases:
        return listed
    characters = chinese or [_commonest_word([base]) for base in bases]
    return [character_table()[c] if c else f"{base}1" for c, base in zip(characters, bases, strict=True)]


@cache
def _common_characters() -> dict[str, str]:
    """The characters of each toneless syllable, among the 3,755 commonest, which GB 2312 lists first."""
    codes = (bytes((row, cell)) for row in range(0xB0, 0xD8) for cell in range(0xA1, 0xFF))
    found: dict[str, str] = {}
    for character in "".join(code.decode("gb2312", "ignore") for code in codes):
        base = character_table()[character][:-1]
        found[base] = found.get(base, "") + character
    return found


def _split_pinyin(word: str, most: int = _MOST_SYLLABLES) -> list[str] | None:
    """Split into syllables, longest first. As in pinyin spelling, only the first may begin with a, e or o."""
    if not word or not most:
        return None if word else []
    for end in range(min(len(word), 6), 0, -1):
        head, rest = word[:end], word[end:]
        is_syllable = head in BASE_SYLLABLES and head not in _RARE_SYLLABLES and not rest.startswith(("a", "e", "o"))
        if is_syllable and (others := _split_pinyin(rest, most - 1)) is not None:
            return [head, *others]
    return None


def _commonest_word(bases: list[str], may_be_surname: bool = False) -> str:
    """The dictionary's likeliest word with these syllables; empty if it has none."""
    words = [
        word
        for first in _common_characters().get(bases[0], "")
        for word in words_starting_with(first)
        if len(word) == len(bases)
        and all(character_table().get(c, "")[:-1] == base for c, base in zip(word, bases, strict=True))
    ]
    names = word_list("surnames.txt") if may_be_surname else ()

    def score(word: str) -> tuple[bool, int]:
        is_name = len(word) > 1 and tag_of(word) in ("ns", "nz", "nr", "nt")
        return word in names, frequency_of(word) * (10 if is_name else 1)

    return max(words, key=score, default="")
