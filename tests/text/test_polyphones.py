"""Readings of characters that have several: the listed cases, surnames, places and Traditional forms."""

import csv
from pathlib import Path

import pytest

from tts_app.core.script import Script, WholeWord
from tts_app.text.frontend import read
from tts_app.text.lexicon import reading_table, word_list
from tts_app.text.personal_words import PersonalWords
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


def test_a_marked_word_forms_no_word_with_its_neighbours():
    (utterance,) = read(Script("他见到了解放军。", (WholeWord((4, 7)),)))
    assert [each.lexical for each in utterance.syllables][3:5] == ["le5", "jie3"]


def test_quotations_are_read_as_listed_inside_a_sentence():
    for line, readings in reading_table("classical.txt").items():
        said = [each.lexical for each in syllables(f"所谓{line}就是如此。")][2:]
        assert [each and reading for each, reading in zip(readings, said, strict=False)] == readings, line


@pytest.mark.parametrize(
    ("word", "pinyin", "text", "expected"),
    [
        ("解小乐", "xie4 xiao3 le4", "他见到了解小乐。", "ta1 jian4 dao4 le5 xie4 xiao3 le4"),
        ("解晓东", "xie4 xiao3 dong1", "他请来了解晓东。", "ta1 qing3 lai2 le5 xie4 xiao3 dong1"),
        ("计文远", "ji4 wen2 yuan3", "他不会计文远的拳法。", "ta1 bu4 hui4 ji4 wen2 yuan3 de5 quan2 fa3"),
        ("苏小都", "su1 xiao3 du1", "苏小都会唱歌。", "su1 xiao3 du1 hui4 chang4 ge1"),
        ("王小首", "wang2 xiao3 shou3", "连王小首都来了。", "lian2 wang2 xiao3 shou3 dou1 lai2 le5"),
    ],
)
def test_a_users_word_is_cut_out_before_its_neighbours_are_read(word, pinyin, text, expected):
    (utterance,) = read(text, PersonalWords({word: tuple(pinyin.split())}))
    assert " ".join(each.lexical for each in utterance.syllables) == expected
    assert word in [each.text for each in utterance.words]
