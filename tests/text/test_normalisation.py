"""What is said for digits, signs and addresses. The cases are model-labelled."""

import csv
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tts_app.core.inventory import sound_of
from tts_app.core.utterance import Punctuation
from tts_app.text.frontend import read
from tts_app.text.lexicon import rows
from tts_app.text.normalisation.numerals import cardinal
from tts_app.text.normalisation.rule import say

FORMS = """
    0 零
    10 十
    110 一百一十
    100010 十万零一十
    100,000,001 一亿零一
    1200000000 十二亿
    1 000 000元 一百万元
    1，234 一二百三十四
    １，２３４ 一千二百三十四
    007 零零七
    约 .5毫米 约零点五毫米
    百分之2 百分之二
    连升2级 连升两级
    英语2级 英语二级
    2栋3单元 二栋三单元
    1米75 一米七五
    75折 七五折
    《1984》 一九八四
    1990s 一九九零年代
    10/1-10/7放假 十月一日到十月七日放假
    5·12地震 五一二地震
    周一~周五 周一到周五
    8%/年 百分之八每年
    ¥50/人 五十元每人
    1.5×10³ 一点五乘十的三次方
    6/2=3 六除以二等于三
    30°15′20″N 北纬三十度十五分二十秒
    No.1 第一
    ①开门 一开门
    尾号8888卡号 尾号八八八八卡号
    歼-20 歼二十
    前99年-前55年 前九十九年到前五十五年
    2007、2008级 二零零七二零零八级
    5/1去北京 五月一日去北京
    Y2K 歪二剋
    .5 零点五
    误差约.5毫米 误差约零点五毫米
    满100-20 满一百减二十
    每满300-40元 每满三百减四十元
    工作满3-5年 工作满三到五年
    1/2kg 二分之一千克
    2024-03-05T10:00 二零二四年三月五日十点
    2024-01-05-2024-02-05 二零二四年一月五日到二零二四年二月五日
"""


def table(name):
    with (Path(__file__).parents[1] / "cases" / name).open(encoding="utf-8", newline="") as file:
        cases = csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE)
        return [(case["input"], case["expected"]) for case in cases if case.get("expect", "text") == "text"]


def words(text):
    return [word for utterance in read(text) for word in utterance.words]


def spoken(text):
    return "".join(word.text for word in words(text))


def skipped(text):
    return [stretch.text for utterance in read(text) for stretch in utterance.skipped]


@pytest.mark.parametrize(("text", "expected"), table("reading.tsv") + table("notation.tsv"))
def test_sentences(text, expected):
    assert not any(character.isdigit() for character in expected)
    # Latin letters in a reading are said in the same way on both sides.
    assert spoken(text) in map(spoken, expected.split(" | "))
    assert skipped(text) == []


@pytest.mark.parametrize(("text", "expected"), table("signs.tsv"))
def test_signs_are_read_by_their_meaning_in_context(text, expected):
    assert (spoken(text), skipped(text)) == (spoken(expected), [])


@pytest.mark.parametrize(
    ("text", "signs"),
    [
        ("张*三", "*"),
        ("a%b", "%"),
        ("a<<2", "<<"),
        ("Smith¹说", "¹"),
        ("0.3\u0307", "\u0307"),
        ("我__去__了", "____"),
        ("柏油（），即沥青", "（）"),
    ],
)
def test_a_sign_that_is_not_spoken_is_reported(text, signs):
    assert "".join(skipped(text)) == signs


@pytest.mark.parametrize(
    "text",
    [
        "密码：Ab**12**cd", "浙A·12**5", "浙A·2**5", "编号12**34", "手机号13**8", "+86 13**8", "20**年", "20**-12-01",
        "尾号6**8", "售价2**9元", "用户x**2", "li**88", "f**k", "z**3@qq.com", "1**2**3", "138**5678",
    ],
)  # fmt: skip
def test_a_mask_is_reported_and_is_no_power(text):
    assert "方" not in spoken(text)
    assert skipped(text) == ["**"] * text.count("**")


@pytest.mark.parametrize(
    "line",
    [
        "|---|---|", "|------|------|", "|:---|---:|", "|-|-|", "|:-:|--:|", "---|---", "| --- | --- |", "+---+---+",
        "+===+===+", "|===|", "|---+---|", "---+---",
    ],
)  # fmt: skip
def test_a_ruled_line_is_silent(line):
    assert (spoken(f"甲\n{line}\n乙"), skipped(f"甲\n{line}\n乙")) == ("甲乙", [])


@pytest.mark.parametrize("mark", ["[6]", "①", "[2][3]", "[1,2]", "【注6】", "[^6]", "⁶", "⁽⁶⁾"])
@pytest.mark.parametrize(("number", "unit"), [("30", "万"), ("12", "%"), ("2020", "万人")])
def test_a_footnote_mark_inside_an_amount_is_silent_and_leaves_it_whole(number, mark, unit):
    assert (spoken(number + mark + unit), skipped(number + mark + unit)) == (spoken(number + unit), [])


@pytest.mark.parametrize("first", ["20", "二十", "2万"])
@pytest.mark.parametrize("between", ["_", "\t", " ", "の", "😀😀", "§§", "“", ")(", "\\", "`", "\u20e3", "†", "~~"])
def test_nothing_unspoken_fuses_two_numbers(first, between):
    assert words(f"{first}{between}300")[len(words(first)) - 1].punctuation >= Punctuation.ENUMERATION


@pytest.mark.parametrize(("name", "sign"), [(name, sign) for name, *signs in rows("currencies.txt") for sign in signs])
def test_every_listed_currency_takes_a_minus_and_a_range(name, sign):
    assert spoken(f"亏了-{sign}5，售价{sign}6-{sign}8") == f"亏了负五{name}售价六{name}到八{name}"


def test_a_minus_before_a_common_currency_sign_is_said_even_if_no_digit_follows():
    assert spoken("亏了-¥五十") == "亏了负五十"


def test_the_names_of_signs_have_their_readings():
    readings = [syllable.lexical for word in words("a.py:4，____") for syllable in word.syllables]
    assert readings[-3:] == ["hang2", "kong4", "ge2"]


@pytest.mark.parametrize(("text", "expected"), [line.strip().rsplit(" ", 1) for line in FORMS.strip().splitlines()])
def test_short_notations_are_read_as_listed(text, expected):
    assert spoken(text) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [("1个", "yi2"), ("1天", "yi4"), ("100", "yi4"), ("1月", "yi1"), ("1.5", "yi1"), ("1点", "yi1"), ("1-2个", "yi1")],
)
def test_one_changes_its_tone_only_when_it_counts(text, expected):
    assert words(text)[0].syllables[0].pinyin == expected


def value_of(numeral):
    for name, place in (("亿", 10**8), ("万", 10**4), ("千", 1000), ("百", 100), ("十", 10)):
        if name in numeral:
            count, _, rest = numeral.partition(name)
            return (value_of(count) if count else 1) * place + value_of(rest)
    return "零一二三四五六七八九".index(numeral[-1:].replace("两", "二"))


@settings(derandomize=True, database=None, max_examples=200, deadline=None)
@given(st.text("0000123456789", min_size=1, max_size=16).map(int))
def test_a_cardinal_reads_back_as_its_value(value):
    numeral = "".join(cardinal(value))
    assert value_of(numeral) == value
    assert "零零" not in numeral and (value == 0 or not numeral.endswith("零"))


@pytest.mark.parametrize(
    "text",
    [
        "1,234,567人", "3,050.75元", "-15℃", "38.6 ℃", "-1.5%", "2/3", "120km/h", "$1,299", "3个人", "2本书",
        "100米高", "5年级", "第102页", "12楼", "108:99", "23:55", "6.4.3", "2024年", "20多岁", "3.5万元",
    ],
)  # fmt: skip
def test_no_pause_may_fall_in_a_number_or_before_its_unit(text):
    last_digit = max(place for place, character in enumerate(text) if character.isdigit())
    inner = [word for word in words(text)[:-1] if word.syllables[0].span[0] <= last_digit]
    assert all(word.joined and word.punctuation == Punctuation.NONE for word in inner)
    assert inner or len(words(text)) == 1


@pytest.mark.parametrize(("text", "first"), [("第3/10页", "第三页"), ("血压120/80", "血压一百二十"), ("8/16/32", "八")])
def test_a_slash_that_is_no_fraction_is_a_pause(text, first):
    marked = "".join(word.text + "|" * (word.punctuation == Punctuation.ENUMERATION) for word in words(text))
    assert marked.startswith(f"{first}|")


def test_a_phone_number_is_said_in_groups():
    groups = [(word.text, word.punctuation) for word in words("13800138000")]
    assert [text for text, _ in groups] == ["幺三八", "零零幺三", "八零零零"]
    assert [mark for _, mark in groups[:2]] == [Punctuation.ENUMERATION] * 2


@pytest.mark.parametrize(("code", "pauses"), [("138-0013-8000", 2), ("138 0013 8000", 2), ("110105199003071234", 3)])
def test_a_code_pauses_where_it_is_written_in_groups_or_is_long(code, pauses):
    assert [word.punctuation for word in words(code)].count(Punctuation.ENUMERATION) == pauses


def test_emoji_and_markdown_are_not_spoken():
    assert spoken("生日快乐🎂🎉，明天见👋🏽") == "生日快乐明天见"
    assert spoken("## **注意**：先关电源") == "注意先关电源"
    assert spoken("- 2个*苹果*") == "两个苹果"
    assert (spoken("1️⃣洗手"), skipped("1️⃣洗手")) == ("一洗手", [])


@pytest.mark.parametrize(
    "text",
    [
        "详情见 https://example.com/a?id=7 ，或写信到 li@example.com。",
        "详情见https://a.cn/s?1=2&b，或写信到zhang.san_01@163.com.",
        "详情见www.gov.cn/a.html?top，或写信到12345@qq.com。",
    ],
)
def test_an_address_is_spoken_and_ends_no_sentence(text):
    said = spoken(text)
    assert said.startswith("详情见") and "或写信到" in said and "艾特" in said and said.count("点") >= 2
    assert all(word.punctuation < Punctuation.FULL_STOP for word in words(text)[:-1])
    assert skipped(text) == []


def test_a_sentence_may_end_after_an_address():
    assert len(list(read("见www.gov.cn。是https://a.cn/b吗？对"))) == 3


def test_a_long_path_is_reported_instead():
    path = "/" + "x7" * 30
    assert skipped(f"见https://a.cn{path}。") == [path]


@pytest.mark.parametrize("name", ["units.txt", "symbols.txt", "currencies.txt"])
def test_every_name_can_be_said(name):
    for words_, *symbols in rows(name):
        assert symbols
        for token in say((0, 1), words_.split("+")):
            assert len([sound_of(reading) for reading in token.readings]) == len(token.text)


def test_a_number_too_long_for_int_is_said_digit_by_digit():
    assert spoken("7" * 5000 + "元") == "七" * 5000 + "元"


PARTS = [
    *"0120,.:/-~—+×÷=<%‰$¥€℃°′″²⁻₂½Ⅳⅻ①#*@?()^ kmxIV第年月点个万到é\u200b２",
    *"[]{}|!_−ⁿ⁺₊∑n\\",
    *["\\frac", "\\sqrt", "a.py", "1e", "**"],
    *["10", "2024", "13800138000", "km/h", "www.", "a.com", "http://", "No.", "pm", "电话", "US$", "000"],
]


@settings(derandomize=True, database=None, max_examples=500, deadline=None)
@given(st.lists(st.sampled_from(PARTS), max_size=12).map("".join))
def test_any_notation_has_spans_in_order(text):
    syllables = [syllable for word in words(text) for syllable in word.syllables]
    for syllable in syllables:
        sound_of(syllable.pinyin)
        assert 0 <= syllable.span[0] < syllable.span[1] <= len(text)
    assert all(one.span == other.span or one.span[1] <= other.span[0] for one, other in pairwise(syllables))
