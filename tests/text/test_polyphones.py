"""Readings of characters that have several: the listed cases, surnames, places and Traditional forms."""

import csv
from pathlib import Path

import pytest

from tts_app.core.inventory import sound_of
from tts_app.text.frontend import read
from tts_app.text.lexicon import reading_table, word_list
from tts_app.text.polyphone_model import SHARED, shipped_model
from tts_app.text.traditional import simplify

with (Path(__file__).parents[1] / "cases" / "reading.tsv").open(encoding="utf-8") as file:
    CASES = [row for row in csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE) if row["id"][0] == "P"]


def syllables(text):
    return [syllable for utterance in read(text) for syllable in utterance.syllables]


def lexical(text, character):
    return [syllable.lexical for syllable in syllables(text) if syllable.text == character]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_listed_cases(case):
    assert " ".join(syllable.pinyin for syllable in syllables(case["input"])) in case["expected"].split(" | ")


@pytest.mark.parametrize(
    "entry", ["单shan4", "曾zeng1", "解xie4", "仇qiu2", "区ou1", "朴piao2", "查zha1", "任ren2", "盖ge3"]
)
@pytest.mark.parametrize("frame", ["他姓{}。", "{}先生到了。", "请问{}阿姨在吗？", "这是{}志伟。"])
def test_surnames(frame, entry):
    assert lexical(frame.format(entry[0]), entry[0]) == [entry[1:]]


@pytest.mark.parametrize(
    ("text", "character", "reading"),
    [
        ("他曾经理解过我。", "曾", "ceng2"),
        ("他后来任该校校长。", "任", "ren4"),
        ("老百姓都很高兴。", "都", "dou1"),
        ("他们的姓都一样。", "都", "dou1"),
        ("请查一下账单。", "查", "cha2"),
        ("请查一下账单。", "单", "dan1"),
        ("这个小区很大。", "区", "qu1"),
    ],
)
def test_the_same_characters_as_ordinary_words(text, character, reading):
    assert lexical(text, character) == [reading]


def test_listed_places_are_read_as_listed_inside_a_sentence():
    for entry in sorted(word_list("places.txt")):
        place, readings = entry.split("=")
        assert [each.lexical for each in syllables(f"他是{place}的。")][2:-1] == readings.split(","), place


def test_an_adverbs_particle_is_not_taken_into_the_verb():
    assert lexical("他得意地点了点头。", "地") == ["de5"]
    assert lexical("他们换地点了。", "地") == ["di4"]


def test_a_traditional_form_tells_apart_what_simplified_merges():
    assert simplify("臟") == simplify("髒")
    assert lexical("這個臟，那個髒。", "脏") == ["zang4", "zang1"]
    assert lexical("頭髮", "发") == ["fa5"]


def test_every_reading_of_the_model_and_its_lists_can_be_said():
    model = shipped_model()
    readings = {each for key in model.dictionary.extents for row in model.dictionary.rows(key) for each in row[1:]}
    readings |= {row[0] for key in model.weights.extents if key != SHARED for row in model.weights.rows(key)}
    readings |= {each for pair in reading_table("free-readings.txt").values() for each in pair}
    readings |= {entry[2:] for entry in word_list("surname-readings.txt")}
    assert len([sound_of(reading) for reading in readings]) > 500
