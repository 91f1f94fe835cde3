"""Finishes Drafts as Words: readings, then sandhi, then erhua."""

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache

from tts_app.core.inventory import BASE_SYLLABLES
from tts_app.core.utterance import Punctuation, Syllable, Word
from tts_app.text import erhua
from tts_app.text.lexicon import frequency_of, rows, tag_of, word_list
from tts_app.text.pinyin import character_readings, character_table, phrase_readings, phrase_table, with_tone
from tts_app.text.polyphone_model import Clause, PolyphoneModel, Question, Vote, free_readings, shipped_model
from tts_app.text.polyphone_rules import SURE, as_surname, reading_in_context
from tts_app.text.segmentation import main_division
from tts_app.text.tokens import Draft
from tts_app.text.tone_sandhi import raised_thirds, yi_bu_tones


def pronounce(drafts: Sequence[Draft]) -> Iterator[Word]:
    for clause in clauses(erhua.attach_suffixes(drafts), Punctuation.QUOTE):
        add_readings(clause)
        for draft in clause:
            draft.readings = [draft.given[i].reading if i in draft.given else r for i, r in enumerate(draft.readings)]
        for stretch in clauses(clause, Punctuation.NONE):
            yield from _spoken(stretch)


def clauses(drafts: Sequence[Draft], through: Punctuation) -> Iterator[Sequence[Draft]]:
    """Cut at each mark stronger than `through`."""
    start = 0
    for end, draft in enumerate(drafts, start=1):
        if draft.punctuation > through or end == len(drafts):
            yield drafts[start:end]
            start = end


def _spoken(clause: Sequence[Draft]) -> Iterator[Word]:
    suffixes = _suffix_positions(clause)
    is_given = [offset in draft.given for draft in clause for offset in range(len(draft.text))]
    tones = {position: tone for position, tone in yi_bu_tones(clause).items() if not is_given[position]}
    tones |= dict.fromkeys(raised_thirds(clause, suffixes), 2)
    position = 0
    for draft in clause:
        syllables: list[Syllable] = []
        for character, span, lexical in zip(draft.text, draft.spans, draft.readings, strict=True):
            spoken = with_tone(lexical, tones[position]) if position in tones else lexical
            syllable = Syllable(character, span, lexical, spoken)
            syllables.append(erhua.merge(syllables.pop(), syllable) if position in suffixes else syllable)
            position += 1
        yield Word(tuple(syllables), draft.tag, draft.punctuation, joined=draft.joined)


def _suffix_positions(clause: Sequence[Draft]) -> frozenset[int]:
    positions, start = [], 0
    for draft in clause:
        offsets = [offset for offset in erhua.suffix_offsets(draft.text) if offset not in draft.given]
        offsets += [offset for offset, given in draft.given.items() if offset and given.reading == erhua.ERHUA_SUFFIX]
        positions += [start + offset for offset in offsets]
        start += len(draft.text)
    return frozenset(positions)


# MERGED: Gives each word its dictionary reading.
_FINAL = "ours"  # the source of a vote that the model may not overrule


@cache
def _own_readings() -> dict[str, list[str]]:
    entries = (entry.split("=") for name in ("readings.txt", "places.txt") for row in rows(name) for entry in row)
    return {word: readings.split(",") for word, readings in entries}


def usual_reading(character: str) -> str:
    own = _own_readings().get(character)
    return own[0] if own else character_table()[character]


def known_readings(character: str, simplified: str) -> list[str]:
    """The commonest first. A Traditional form takes only the tones of its Simplified one, which may merge several."""
    listed = character_readings(character) or character_readings(simplified)
    if not listed or simplified not in character_table():
        return listed
    ours = [each for each in _lexicon_readings(simplified) if character == simplified or _is_among(each, listed)]
    usual = [usual_reading(simplified)] if usual_reading(simplified) in ours else []
    return [each for each in dict.fromkeys([*usual, *listed, *ours]) if each[:-1] in BASE_SYLLABLES]


def _is_among(reading: str, listed: Sequence[str]) -> bool:
    return reading in listed or reading in (with_tone(each, 5) for each in listed)


def _lexicon_readings(character: str) -> Iterator[str]:
    yield usual_reading(character)
    for word, readings in _own_readings().items():
        yield from (reading for each, reading in zip(word, readings, strict=True) if each == character)
    for word in sorted(word for word in word_list("neutral.txt") if word[-1] == character):
        yield from (vote.reading for vote in _listed_readings(word)[-1:] if vote)
    if character in word_list("repeated-verbs.txt"):
        yield with_tone(usual_reading(character), 5)


def add_readings(clause: Sequence[Draft]) -> None:
    """Read the words between two marks. Words that come with readings are left as they are."""
    model = shipped_model()
    for index, proposed in proposals(clause, model):
        clause[index].readings = [model.answer(each) if isinstance(each, Question) else each for each in proposed]
        weaken_repeated_verb(clause, index)


def proposals(words: Sequence[Draft], model: PolyphoneModel) -> Iterator[tuple[int, list[str | Question]]]:
    """The index of each unread word, and for each of its characters a reading or a question for the model."""
    clause, polyphones = Clause(words), model.dictionary.extents
    for index, word in enumerate(words):
        if not word.readings:
            proposed: list[str | Question] = []
            for offset, vote in enumerate(_listed_readings(word.text)):
                if word.text[offset] in polyphones:
                    proposed.append(_proposal(clause, index, offset, vote, model))
                else:
                    proposed.append(vote.reading if vote else usual_reading(word.text[offset]))
            yield index, proposed


def _proposal(clause: Clause, index: int, offset: int, listed: Vote | None, model: PolyphoneModel) -> str | Question:
    if listed and listed.source == _FINAL:
        return listed.reading
    words = clause.words
    if not listed:
        ruled = reading_in_context(words, index, offset)
        listed = Vote(ruled, "rule") if ruled else _default(words[index].text[offset], len(words[index].text) == 1)
    votes = [listed]
    if surname := as_surname(words, index, offset):
        votes.append(Vote(*surname))
        if votes[-1].source == SURE:
            return votes[-1].reading
    return model.question(clause, index, offset, votes) or listed.reading


def _default(character: str, is_alone: bool) -> Vote:
    free = free_readings().get(character, ()) if is_alone else ()
    return Vote(free[0], "usual alone") if len(free) == 1 else Vote(usual_reading(character), "usual")


@lru_cache(maxsize=1024)
def _listed_readings(word: str, source: str = "phrase") -> tuple[Vote | None, ...]:
    """What the word lists say of a word or of its parts; None for a character that they leave open."""
    if len(word) == 1:
        return (None,)
    votes: list[Vote | None]
    if own := _own_readings().get(word):
        votes = [Vote(reading, _FINAL if source == "phrase" else "our part") for reading in own]
    elif readings := phrase_readings(word):
        votes = [Vote(reading, source) for reading in readings]
    else:
        cut = main_division(word)
        votes = [*_listed_readings(word[:cut], "phrase part"), *_listed_readings(word[cut:], "phrase part")]
    if ends_neutral(word):
        reading = votes[-1].reading if votes[-1] else usual_reading(word[-1])
        is_open = source != "phrase" and word[-1] == "子"
        votes[-1] = Vote(with_tone(reading, 5), "our part" if is_open else _FINAL)
    return tuple(votes)


# MERGED: Neutral tones: listed words, the suffix 子, and repeated verbs.
_COMMON = 150  # jieba tags some everyday nouns as names, but few real names are counted this often


def ends_neutral(word: str) -> bool:
    return word in word_list("neutral.txt") or _has_noun_suffix(word)


def _has_noun_suffix(word: str) -> bool:
    """子 as in 桌子, not as in 原子, 孔子 or 莲子."""
    if len(word) != 2 or word[1] != "子" or word in word_list("full-zi.txt") or word in phrase_table():
        return False
    return frequency_of(word) > (_COMMON if tag_of(word).startswith(("nr", "ns", "m")) else 0)


def weaken_repeated_verb(clause: Sequence[Draft], index: int) -> None:
    """看看 and 试试看, but not 说说笑笑. The word must have its readings."""
    word = clause[index]
    if word.text[0] not in word_list("repeated-verbs.txt"):
        return
    if word.text[:2] == word.text[0] * 2 and len(word.text) < 4:
        word.readings[1] = with_tone(word.readings[1], 5)
    elif index and clause[index - 1].text == word.text == word.text[0]:
        word.readings[0] = with_tone(clause[index - 1].readings[0], 5)
