"""Grapheme-to-phoneme conversion (G2P) for Chinese words.

Lexical readings come from our word lists, then pypinyin's. For a polyphone, these sources are final, in this order:
the user's reading, a Traditional form with one reading (隻), our own word lists, a surname after 姓 or before a title
(单老师), and a word on which pypinyin and CC-CEDICT agree. Otherwise the dictionaries and rules vote, and the
polyphone model decides. Tone sandhi and erhua are applied last.
"""

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache

from tts_app.core.inventory import BASE_SYLLABLES
from tts_app.core.utterance import Punctuation, Syllable, Word
from tts_app.text.erhua import ERHUA_SUFFIX, merge_suffix, suffix_offsets
from tts_app.text.lexicon import frequency_of, reading_table, tag_of, word_list
from tts_app.text.pinyin import character_readings, character_table, phrase_readings, phrase_table, with_tone
from tts_app.text.polyphone_model import Clause, PolyphoneModel, Query, Vote, shipped_model
from tts_app.text.polyphone_rules import CERTAIN_SURNAME, reading_in_context, surname_reading
from tts_app.text.segmentation import main_split
from tts_app.text.tokens import WordToken
from tts_app.text.tone_sandhi import third_tone_changes, yi_bu_tones

_OWN_READINGS = ("readings.txt", "places.txt")
_FINAL = "ours"  # the source of a vote that the model may not overrule
_COMMON_NOUN = 150  # jieba tags some everyday nouns as names, but few real names have this frequency


def pronounce(words: Sequence[WordToken]) -> Iterator[Word]:
    """Turn the word tokens of a sentence into Words, whose syllables have lexical and spoken readings."""
    model, repeated_verbs = shipped_model(), word_list("repeated-verbs.txt")
    for clause in clauses(words, Punctuation.QUOTE):
        for index, proposed in proposals(clause, model):
            clause[index].readings = [model.predict(each) if isinstance(each, Query) else each for each in proposed]
            if clause[index].text[0] in repeated_verbs:
                _neutralise_repeated_verb(clause, index)
        for word in clause:
            for offset, override in word.overrides.items():
                word.readings[offset] = override.reading
        for stretch in clauses(clause, Punctuation.NONE):
            yield from _apply_sandhi_and_erhua(stretch)


def clauses(words: Sequence[WordToken], through: Punctuation) -> Iterator[Sequence[WordToken]]:
    """Split the words after each punctuation mark stronger than `through`."""
    start = 0
    for end, word in enumerate(words, start=1):
        if word.punctuation > through or end == len(words):
            yield words[start:end]
            start = end


def proposals(words: Sequence[WordToken], model: PolyphoneModel) -> Iterator[tuple[int, list[str | Query]]]:
    """The index of each word that has no readings yet, and for each of its characters a reading or a Query."""
    clause, polyphones = Clause(words), model.dictionary.extents
    for index, word in enumerate(words):
        if not word.readings:
            votes = _listed_readings(word.text)
            proposed: list[str | Query] = []
            for offset, character in enumerate(word.text):
                vote = votes[offset]
                if character in polyphones:
                    proposed.append(_proposal(clause, index, offset, vote, model))
                else:
                    proposed.append(vote.reading if vote else usual_reading(character))
            yield index, proposed


@lru_cache(maxsize=4096)
def usual_reading(character: str) -> str:
    own = reading_table(*_OWN_READINGS).get(character)
    return own[0] if own else character_table()[character]


def known_readings(character: str, simplified: str) -> list[str]:
    """A character's possible readings, commonest first.

    A Simplified character may merge several Traditional ones, so a Traditional form takes from our lists only its own
    readings and their neutral tones.
    """
    listed = character_readings(character) or character_readings(simplified)
    if not listed or simplified not in character_table():
        return listed
    allowed = {*listed, *(with_tone(each, 5) for each in listed)}
    ours = [each for each in _lexicon_readings(simplified) if character == simplified or each in allowed]
    usual = [usual_reading(simplified)] if usual_reading(simplified) in ours else []
    return [each for each in dict.fromkeys([*usual, *listed, *ours]) if each[:-1] in BASE_SYLLABLES]


def _proposal(clause: Clause, index: int, offset: int, listed: Vote | None, model: PolyphoneModel) -> str | Query:
    """A polyphone's reading if a final source settles it, and otherwise a Query for the model."""
    if listed and listed.source == _FINAL:
        return listed.reading
    words = clause.words
    if not listed:
        ruled = reading_in_context(words, index, offset)
        listed = Vote(ruled, "rule") if ruled else _default_vote(words[index].text[offset], len(words[index].text) == 1)
    votes = [listed]
    if surname := surname_reading(words, index, offset):
        votes.append(Vote(*surname))
        if votes[-1].source == CERTAIN_SURNAME:
            return votes[-1].reading
    return model.query(clause, index, offset, votes) or listed.reading


@cache
def _default_vote(character: str, is_alone: bool) -> Vote:
    free = reading_table("free-readings.txt").get(character, ()) if is_alone else ()
    return Vote(free[0], "usual alone") if len(free) == 1 else Vote(usual_reading(character), "usual")


@lru_cache(maxsize=4096)
def _listed_readings(word: str, source: str = "phrase") -> tuple[Vote | None, ...]:
    """The word lists' vote for each character, from the whole word or else its parts. None where they have none."""
    if len(word) == 1:
        return (None,)
    votes: list[Vote | None]
    if own := reading_table(*_OWN_READINGS).get(word):
        votes = [Vote(reading, _FINAL if source == "phrase" else "our part") for reading in own]
    elif readings := phrase_readings(word):
        votes = [Vote(reading, source) for reading in readings]
    else:
        cut = main_split(word)
        votes = [*_listed_readings(word[:cut], "phrase part"), *_listed_readings(word[cut:], "phrase part")]
    if word in word_list("neutral.txt") or _has_noun_suffix(word):
        reading = votes[-1].reading if votes[-1] else usual_reading(word[-1])
        may_be_overruled = source != "phrase" and word[-1] == "子"
        votes[-1] = Vote(with_tone(reading, 5), "our part" if may_be_overruled else _FINAL)
    return tuple(votes)


def _lexicon_readings(character: str) -> Iterator[str]:
    """Every reading that our word lists give a character."""
    yield usual_reading(character)
    for word, readings in reading_table(*_OWN_READINGS).items():
        yield from (reading for each, reading in zip(word, readings, strict=True) if each == character)
    for word in sorted(word for word in word_list("neutral.txt") if word[-1] == character):
        yield from (vote.reading for vote in _listed_readings(word)[-1:] if vote)
    if character in word_list("repeated-verbs.txt"):
        yield with_tone(usual_reading(character), 5)


def _has_noun_suffix(word: str) -> bool:
    """Whether the word ends in the neutral suffix 子, as 桌子 does and 原子, 孔子 and 莲子 do not."""
    if len(word) != 2 or word[1] != "子" or word in word_list("full-zi.txt") or word in phrase_table():
        return False
    return frequency_of(word) > (_COMMON_NOUN if tag_of(word).startswith(("nr", "ns", "m")) else 0)


def _neutralise_repeated_verb(clause: Sequence[WordToken], index: int) -> None:
    """Give the repeat in 看看 and 试试看 a neutral tone, but not in 说说笑笑. The word must have its readings."""
    word = clause[index]
    if word.text[:2] == word.text[0] * 2 and len(word.text) < 4:
        word.readings[1] = with_tone(word.readings[1], 5)
    elif index and clause[index - 1].text == word.text == word.text[0]:
        word.readings[0] = with_tone(clause[index - 1].readings[0], 5)


def _apply_sandhi_and_erhua(clause: Sequence[WordToken]) -> Iterator[Word]:
    suffixes = _suffix_positions(clause)
    tones = yi_bu_tones(clause)
    raised = third_tone_changes(clause, suffixes)
    position = 0
    for word in clause:
        syllables: list[Syllable] = []
        for offset, character in enumerate(word.text):
            spoken = lexical = word.readings[offset]
            if position in raised:
                spoken = with_tone(lexical, 2)
            elif position in tones and offset not in word.overrides:
                spoken = with_tone(lexical, tones[position])
            syllable = Syllable(character, word.spans[offset], lexical, spoken)
            syllables.append(merge_suffix(syllables.pop(), syllable) if position in suffixes else syllable)
            position += 1
        yield Word(tuple(syllables), word.tag, word.punctuation, word.strength, word.joined)


def _suffix_positions(clause: Sequence[WordToken]) -> frozenset[int]:
    positions, start = [], 0
    for word in clause:
        if "儿" in word.text or word.overrides:
            offsets = [offset for offset in suffix_offsets(word.text) if offset not in word.overrides]
            offsets += [offset for offset, each in word.overrides.items() if offset and each.reading == ERHUA_SUFFIX]
            positions += [start + offset for offset in offsets]
        start += len(word.text)
    return frozenset(positions)
