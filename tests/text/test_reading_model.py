"""The network that reads in context: the faults that users report, its inputs, long sentences and close calls."""

import csv
from pathlib import Path

import numpy as np
import pytest

from tts_app.core.inventory import sound_of
from tts_app.core.resources import resource
from tts_app.text.frontend import read
from tts_app.text.pinyin import character_readings
from tts_app.text.reading_model import ORDINAL_YI, Encoder, NumberKind, number_kind, predict_readings, shipped_model

with (Path(__file__).parents[1] / "cases" / "reading-2.tsv").open(encoding="utf-8") as file:
    CASES = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


def syllables(text):
    return [syllable for utterance in read(text) for syllable in utterance.syllables]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_reported_faults(case):
    said = syllables(case["input"])
    if case["expect"] == "pinyin":
        assert " ".join(each.pinyin for each in said) in case["expected"].split(" | ")
    else:
        assert "".join(each.text for each in said).replace("幺", "一") in case["expected"].split(" | ")


def test_every_reading_can_be_said():
    assert len({sound_of(reading) for reading in set(shipped_model().names) - {"", ORDINAL_YI}}) > 500


def test_the_model_is_small():
    assert resource("voices", "shared", "reading.npz").stat().st_size < 4e6


def test_each_character_gets_the_votes_of_the_words_that_cover_it():
    symbols = ["", "银", "行", "长"]
    bank, manager = 1 | 2 << 16, 1 | 2 << 16 | 3 << 32
    votes = [0b10 << 8, 0b01 << 8 | 0b11 << 48, 0]  # 行 in 银行; 行, and in the second dictionary 长, in 银行长
    encoder = Encoder(np.array(symbols), np.array([bank, manager, 2**64 - 1], np.uint64), np.array(votes, np.uint64))
    found, voted = encoder.encode("行银行长行银")
    assert found[:, 0].tolist() == [2, 1, 2, 3, 2, 1]
    assert [row[row > 0].tolist() for row in voted] == [[], [], [0b10, 0b01], [0b11], [], []]


@pytest.mark.parametrize("length", range(250, 262))
def test_a_word_is_read_alike_wherever_it_falls_in_a_long_sentence(length):
    text = ("今天天气很好，" * 40)[-length:] + "银行行长的手机尾号是4417，" + "我们去公园，" * 50
    assert predict_readings(text, length - 1, length + 4)[0][2:] == ["hang2", "hang2", "zhang3"]
    assert number_kind(text, text.index("4"), *NumberKind) == NumberKind.CODE


def test_only_a_possible_kind_is_chosen():
    assert number_kind("验证码是604917", 4, NumberKind.COUNT, NumberKind.CODE) == NumberKind.CODE
    assert number_kind("验证码是604917", 4, NumberKind.DATE) == NumberKind.DATE


def test_a_close_call_names_another_reading_of_its_character():
    story = (Path(__file__).parents[1] / "cases" / "story.txt").read_text(encoding="utf-8")
    said = syllables(story + "长。行。重。调。倒。干。")
    close = [each for each in said if each.alternative]
    assert 0 < len(close) < len(said) / 10
    for each in close:
        assert each.alternative != each.lexical
        assert each.alternative[:-1] in {reading[:-1] for reading in character_readings(each.text[0])}
    assert not any(each.alternative for each in syllables("他在银行工作，我们觉得很重要。"))
