"""The parts of the reading recipe that need no BERT. Random vectors, or ones that show the answer, stand in for it."""

import csv
from dataclasses import replace
from pathlib import Path
from random import Random

import numpy as np
import pytest

torch = pytest.importorskip("torch", reason="the studio extra is not installed")
g2pm_package = pytest.importorskip("g2pM", reason="the polyphones extra is not installed")

from tts_app.core.npz import pack, unpack  # noqa: E402
from tts_app.text.reading_model import ORDINAL_YI, NumberKind, ReadingModel  # noqa: E402
from tts_app.training.networks.fitting import reproducible  # noqa: E402
from tts_app.training.networks.reading import Candidates, ReadingNetwork  # noqa: E402
from tts_app.training.reading.augment import Variants  # noqa: E402
from tts_app.training.reading.dictionary import build_dictionary  # noqa: E402
from tts_app.training.reading.examples import Examples  # noqa: E402
from tts_app.training.reading.g2pm import G2pm  # noqa: E402
from tts_app.training.reading.labelled import Labelled, Number, parse, read_corrections, read_written  # noqa: E402
from tts_app.training.reading.student import principal_components, source, train_student  # noqa: E402
from tts_app.training.reading.teacher import teach, train_teachers, with_natural_priors  # noqa: E402

FILLER = "山水花草云雨风雪"


def by_rule(count, random):
    """甲 two places before 行 makes it hang2 and the number a code. 乙 makes it xing2 and the number an amount."""
    rules = {"甲": ("hang2", "code"), "乙": ("xing2", "count")}
    for cue in random.choices(list(rules), k=count):
        first, second, third = random.choices(FILLER, k=3)
        yield parse(f"{first}{cue}{second}行{rules[cue][0]}{{{rules[cue][1]}:{random.randint(100, 999)}}}{third}")


@pytest.fixture(scope="module")
def dictionary():
    return build_dictionary([*by_rule(200, Random(0)), parse("买东西xi5，买东西xi5。"), Labelled("，。")], {})


def test_labels_are_parsed():
    kinds = NumberKind.COUNT, NumberKind.RANGE, NumberKind.MYRIAD
    numbers = tuple(Number(*span, kind) for span, kind in zip([(2, 3), (3, 4), (4, 6)], kinds, strict=True))
    assert parse("还huan2我{count:2}-{myriad:3W}。") == Labelled("还我2-3W。", {0: "huan2"}, numbers)
    assert parse("图一yi1有一yi4点儿r5").readings == {1: ORDINAL_YI, 3: "yi1", 5: "er5"}


def test_no_held_out_sentence_or_reported_fault_is_trained_on():
    trained = {each.text.strip("。?!") for each in read_written(held_out=False) + read_corrections()}
    with (Path(__file__).parents[1] / "cases" / "reading-2.tsv").open(encoding="utf-8") as file:
        cases = [Labelled(row["input"]).folded() for row in csv.DictReader(file, delimiter="\t")]
    assert len(trained) > 40_000
    assert trained.isdisjoint(each.text.strip("。?!") for each in cases)
    assert {each.text for each in read_written(held_out=False)}.isdisjoint(e.text for e in read_written(held_out=True))


def test_a_variants_labels_move_with_their_characters():
    sentences = [parse("小狗还huan2钱了。"), parse("请还huan2书"), parse("小狗有{count:12}个，小狗尾号{code:34}")]
    variants = Variants(sentences, sentences, {("小狗", "n"): ["猫", "长颈鹿"]}, Random(0))
    made = [variants.of(each) for each in sentences * 60]
    assert len({each.text for each in made}) > 30
    assert {each.text[at] + reading for each in made for at, reading in each.readings.items()} == {"还huan2"}
    found = {(each.text[start:end], kind) for each in made for start, end, kind in each.numbers}
    assert found == {("12", NumberKind.COUNT), ("34", NumberKind.CODE)}


def test_the_dictionary_settles_words_but_not_lone_polyphones(dictionary):
    assert dictionary.candidates["行"][:2] == ["xing2", "hang2"]
    assert dictionary.candidates["西"] == ["xi1", "xi5"]
    found = dictionary.undisputed("银行，行，东西")
    assert (found[1], found.get(3), found.get(6)) == ("hang2", None, None)


def test_g2pm_agrees_with_its_package(dictionary):
    texts = ["他在银行工作，长期重视教育。", "这条路很长，还要走很久。", "行"]
    sentences = [Labelled(text) for text in texts]
    probabilities = G2pm("行长重还").probabilities(Examples.of(sentences, dictionary), dictionary)
    expected = [reading for text in texts for reading in g2pm_package.G2pM()(text, char_split=True)]
    rows = [
        (c, row, reading) for c, row, reading in zip("".join(texts), probabilities, expected, strict=True) if row.any()
    ]
    assert "".join(character for character, _, _ in rows) == "行长重长还行"
    assert [dictionary.candidates[c][row.argmax()] for c, row, _ in rows] == [reading for _, _, reading in rows]


def test_the_exported_student_learns_a_rule_from_sentences_that_only_the_teacher_labelled(dictionary):
    random, symbols = Random(1), dictionary.encoder.symbols.tolist()

    def examples(sentences):
        bare = Examples.of(sentences, dictionary)
        shown = [float("甲" in each.text) for each in sentences for _ in each.text]
        bert = torch.tensor(shown)[:, None] * 4 - 2 + torch.randn(len(shown), 8)
        return replace(bare, g2pm=torch.zeros_like(bare.labels), bert=bert.half())

    with reproducible():
        candidates = Candidates(symbols, dictionary.traits)
        labelled = examples([*by_rule(1500, random), Labelled("银行")])
        unlabelled = examples([each._replace(readings={}) for each in by_rule(600, random)])
        taught = teach(train_teachers(labelled, candidates), unlabelled)
        network = ReadingNetwork(candidates, 4)
        train_student(network, [source(unlabelled, taught, principal_components(labelled.bert, 4), 1)], 25, 4e-3)
    unseen = list(by_rule(40, random))
    inputs = [dict(zip(("symbols", "votes"), dictionary.encoder.encode(each.text), strict=True)) for each in unseen]
    model = ReadingModel(dictionary.encoder, np.array(candidates.readings), network.export(inputs))
    model = unpack(ReadingModel, pack(model))
    for sentence, given in zip(unseen, inputs, strict=True):
        best, _, _, kinds = model.network.run(**given)
        assert (model.names[best[3]], kinds[4].argmax()) == (sentence.readings[3], sentence.numbers[0].kind)


def test_priors_are_corrected_to_those_of_the_unlabelled_text(dictionary):
    """A score is drawn from N(1, 1) for the usual reading, 95% of the text, and from N(-1, 1) for the other."""
    rng = np.random.default_rng(0)
    labelled = Examples.of([parse("行xing2"), parse("行hang2")] * 500, dictionary)
    unlabelled = Examples.of([Labelled("行")] * 2000, dictionary)
    scores = torch.tensor(rng.normal(np.where(rng.random(2000) < 0.95, 1, -1)))
    taught = torch.zeros_like(unlabelled.labels)
    taught[:, 0], taught[:, 1] = (2 * scores).sigmoid(), (-2 * scores).sigmoid()
    exact = (2 * scores + np.log(0.95 / 0.05)).sigmoid()
    assert (taught[:, 0] - exact).abs().mean() > 0.15
    assert (with_natural_priors(taught, unlabelled, labelled)[:, 0] - exact).abs().mean() < 0.02
