"""Makes more sentences for the reading network: variants of the labelled ones, and text that is rich in polyphones."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import accumulate, count
from random import Random

import torch
from torch import Tensor
from torch.nn import functional

from tts_app.text.lexicon import tag_of
from tts_app.text.reading_model import NumberKind, words_of
from tts_app.text.segmentation import TaggedWord, is_function_word
from tts_app.training.reading.dictionary import Dictionary, own_table, word_frequencies
from tts_app.training.reading.labelled import Labelled, Number

Similar = dict[TaggedWord, list[str]]

_MARKS = "。！？"
_CROSSED, _REPLACED = 0.3, 0.35  # the shares of sentences that are crossed with another, and of words that are replaced
_NEIGHBOURS = 12  # the words that may replace one
_LONGEST_CLAUSE = 14  # characters
# The first are seldom anything else with a surname's reading, so any of the second may take their place.
_SURE_SURNAMES, _COMMON_SURNAMES = "单曾解仇区朴查任", "单曾解仇区朴查任盖乐缪覃翟燕华纪宁曲应卜柏薄葛肖蒙"


class Variants:
    """Changes a labelled sentence in ways that nearly always keep its labels true."""

    def __init__(
        self, labelled: Sequence[Labelled], others: Sequence[Labelled], similar: Similar, random: Random
    ) -> None:
        """The `others` supply clauses to put beside a sentence."""
        self._random, self._similar, self._surnames = random, similar, own_table("surname-readings.txt")
        clauses = (clause for each in others for clause in re.split(f"[，{_MARKS}]", each.text))
        self._clauses = [clause for clause in clauses if 1 < len(clause) <= _LONGEST_CLAUSE]
        self._numbers: dict[tuple[NumberKind, str], list[str]] = defaultdict(list)
        self._uses: dict[tuple[str, str], list[tuple[Labelled, int]]] = defaultdict(list)
        for each in labelled:
            for at, reading in () if each.numbers else each.readings.items():
                self._uses[each.text[at], reading].append((each, at))
            for start, end, kind in each.numbers:
                self._numbers[kind, _shape(each.text[start:end])].append(each.text[start:end])

    def of(self, sentence: Labelled) -> Labelled:
        chance = self._random.random
        if sentence.readings and not sentence.numbers and chance() < _CROSSED:
            sentence = self._crossed(sentence)
        sentence = self._with_other_surnames(self._with_other_numbers(sentence))
        text, readings, numbers = self._with_similar_words(sentence)
        before = f"{self._random.choice(self._clauses)}，" if chance() < 0.25 else ""
        if chance() < 0.2:
            text = f"{text.rstrip(_MARKS + '!?')}，{self._random.choice(self._clauses)}。"
        elif chance() < 0.3:
            text = text[:-1] if text.endswith("。") else f"{text}。" if text[-1].isalnum() else text
        moved = tuple(Number(start + len(before), end + len(before), kind) for start, end, kind in numbers)
        return Labelled(before + text, {at + len(before): reading for at, reading in readings.items()}, moved)

    def _crossed(self, first: Labelled) -> Labelled:
        """The sentence up to a labelled character, and then another from where that character has the same reading."""
        cut, reading = self._random.choice(list(first.readings.items()))
        second, resume = self._random.choice(self._uses[first.text[cut], reading])
        readings = {at: each for at, each in first.readings.items() if at < cut}
        readings |= {at - resume + cut: each for at, each in second.readings.items() if at >= resume}
        return Labelled(first.text[:cut] + second.text[resume:], readings)

    def _with_similar_words(self, sentence: Labelled) -> Labelled:
        text, start = "", 0
        labelled = {*sentence.readings, *(at for first, end, _ in sentence.numbers for at in range(first, end))}
        moved: dict[int, int] = {}  # each position in the new text, by that in the old
        for word, tag in words_of(sentence.text):
            places = range(start, start := start + len(word))
            moved |= dict(zip(places, count(len(text)), strict=False))
            is_replaced = (
                (word, tag) in self._similar and labelled.isdisjoint(places) and self._random.random() < _REPLACED
            )
            text += self._random.choice(self._similar[word, tag]) if is_replaced else word
        numbers = tuple(Number(moved[first], moved[first] + end - first, kind) for first, end, kind in sentence.numbers)
        return Labelled(text, {moved[at]: reading for at, reading in sentence.readings.items()}, numbers)

    def _with_other_numbers(self, sentence: Labelled) -> Labelled:
        """Each number may change places with one of its kind and shape. The ends of a range stay, since they rise."""
        text = sentence.text
        for start, end, kind in (
            () if any(each.kind == NumberKind.RANGE for each in sentence.numbers) else sentence.numbers
        ):
            if self._random.random() < 0.6:
                text = text[:start] + self._random.choice(self._numbers[kind, _shape(text[start:end])]) + text[end:]
        return sentence._replace(text=text)

    def _with_other_surnames(self, sentence: Labelled) -> Labelled:
        text, readings = sentence.text, dict(sentence.readings)
        for at, reading in sentence.readings.items():
            if text[at] in _SURE_SURNAMES and [reading] == self._surnames[text[at]] and self._random.random() < 0.5:
                other = self._random.choice(_COMMON_SURNAMES)
                text, readings[at] = text[:at] + other + text[at + 1 :], self._surnames[other][0]
        return Labelled(text, readings, sentence.numbers)


def similar_words(sentences: Sequence[Labelled], bert: Tensor) -> Similar:
    """The nearest words with the same part of speech, by the mean of BERT's vectors for them in the sentences.

    Function words are left out: the neighbours of 不, 的 or 在 seldom fit where they do.
    """
    words = [word for each in sentences for word in words_of(each.text)]
    numbers = {word: number for number, word in enumerate(dict.fromkeys(words))}
    owners = torch.tensor([numbers[word] for word in words for _ in word[0]])
    sums = torch.zeros(len(numbers), bert.shape[1])
    for part, vectors in zip(torch.split(owners, 2**16), torch.split(bert, 2**16), strict=True):
        sums.index_add_(0, part, vectors.float())
    means = sums / owners.bincount()[:, None]
    groups = defaultdict(list)
    for word, tag in numbers:
        if tag not in ("sign", "digits", "letters") and not (len(word) == 1 and is_function_word(word, tag)):
            groups[tag[0], len(word) == 1].append((word, tag))
    similar: Similar = {}
    for group in (each for each in groups.values() if len(each) > 2 * _NEIGHBOURS):
        vectors = functional.normalize(means[[numbers[word] for word in group]] - means.mean(dim=0))
        nearest = torch.cat(
            [(part @ vectors.T).topk(_NEIGHBOURS + 1).indices[:, 1:] for part in torch.split(vectors, 2048)]
        )
        similar |= {word: [group[at][0] for at in row] for word, row in zip(group, nearest.tolist(), strict=True)}
    return similar


def _shape(number: str) -> str:
    return re.sub("[0-9]", "0", number)


def rich_in_polyphones(
    plain: Sequence[Labelled], dictionary: Dictionary, favoured: Collection[str], total: int, random: Random
) -> list[Labelled]:
    """Plain sentences in which about two words in five are replaced, each by one that holds a polyphone.

    Real text has too few rare polyphones to show how g2pM and the dictionaries read them. The `favoured` ones are drawn
    most. The new word is a listed one of the same part of speech if there is one, a lone character, or a made-up name.
    """
    words: dict[str, dict[str, float]] = defaultdict(dict)
    for word, frequency in (dict.fromkeys(dictionary.cedict, 3) | word_frequencies()).items():
        for character in dictionary.candidates.keys() & set(word) if 1 < len(word) <= 4 else ():
            words[character][word] = frequency**0.5 * (2 if word in dictionary.cedict else 1)
    choices = {character: (list(each), list(accumulate(each.values()))) for character, each in words.items()}
    polyphones = [each for each in dictionary.candidates for _ in range(10 if each in favoured else 1)]
    frames = [words_of(each.text) for each in plain]
    in_names = [c for frame in frames for word, tag in frame if tag.startswith(("nr", "ns", "nz")) for c in word]

    def new_word() -> str:
        character, chance = random.choice(polyphones), random.random()
        if chance < 0.6 and character in choices:
            return random.choices(choices[character][0], cum_weights=choices[character][1])[0]
        others = random.choices(in_names, k=0 if chance < 0.8 else random.randint(1, 2))
        return "".join(random.sample([character, *others], len(others) + 1))

    def sentence(frame: list[tuple[str, str]]) -> Labelled:
        texts, free = [word for word, _ in frame], [at for at, (_, tag) in enumerate(frame) if tag != "sign"]
        for _ in range(round(0.4 * len(free))):
            word = new_word()
            part_of_speech = tag_of(word).replace("x", "n")[0]
            at = random.choice([at for at in free if frame[at][1][0] == part_of_speech] or free)
            texts[at] = word
            free.remove(at)
        return Labelled("".join(texts))

    return [sentence(frame) for frame in random.choices(frames, k=total)]
