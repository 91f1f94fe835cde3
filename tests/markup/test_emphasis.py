"""Emphasis: how SSML, braces and typed bold give it, and how a Document keeps it."""

import json

import pytest

from tts_app import Document, TTSError, read_document
from tts_app.core.errors import TTSWarning
from tts_app.core.script import Emphasis
from tts_app.markup.document import script_of

pytestmark = pytest.mark.filterwarnings("error::tts_app.core.errors.TTSWarning")


def emphasised(text):
    script = script_of(text)
    return [(script.shown(*mark.span), mark.level) for mark in script.marked(Emphasis)]


def reading(synthesizer, text):
    return [(each.pinyin, each.ends_word) for each in synthesizer.plan(text).syllables]


@pytest.mark.parametrize(
    ("attribute", "level"),
    [("", 1), ('level="strong"', 1.5), ("level='Moderate'", 1), ('level="none"', 0), ('level="reduced"', -1)],
)
def test_ssml_levels(attribute, level):
    assert emphasised(f"<speak>这很<emphasis {attribute}>重要</emphasis>。</speak>") == [("重要", level)]


def test_ssml_emphasis_nests():
    source = '<speak><emphasis level="strong">千万<emphasis level="none">不要</emphasis>碰</emphasis></speak>'
    assert emphasised(source) == [("千万不要碰", 1.5), ("不要", 0)]


@pytest.mark.parametrize("level", ["loud", "2", ""])
def test_a_bad_level_is_named(synthesizer, level):
    with pytest.warns(TTSWarning, match=f"<emphasis level='{level}'>"):
        synthesizer.plan(f'<speak>很<emphasis level="{level}">好</emphasis></speak>')


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("这很{*重要*}。", [("重要", 1)]),
        ("｛＊不＊｝是{**你**}", [("不", 1), ("你", 1.5)]),
        ("{*千万{300ms}不要*}碰", [("千万不要", 1)]),
        ("这很**重要**。", [("重要", 1)]),
        ("小王**没有**来。", [("没有", 1)]),
        ("**重要：**请看**这里**", [("重要：", 1), ("这里", 1)]),
        ("他说**“不行”**。", [("“不行”", 1)]),
        ("使用Python**非常**方便，而且**免费**。", [("非常", 1), ("免费", 1)]),
        ("步骤1**打开**电源然后**关闭**舱门", [("打开", 1), ("关闭", 1)]),
        ("(1)**安全**第一，质量**第二**。", [("安全", 1), ("第二", 1)]),
        ("王**来了\n主张**和平**，`x**2`", [("和平", 1)]),
    ],
)
def test_typed_emphasis(text, expected):
    assert emphasised(text) == expected


@pytest.mark.parametrize(
    "text",
    [
        "$x^{*}+y^{*}$",
        "{**}{***}{*甲}{乙*}",
        "算x**2+y**2和2 ** 3 ** 4",
        "138****5678或138**56**",
        "张**和李**，王**、刘**",
        "src/**/a/**/b",
        "甲**乙**丙**丁",
        "**第一章 风起**\n\n## **小结**",
        "**" + "这一段话很长。" * 10 + "**" + "其余。" * 50,
        "<speak>{*甲*}**乙**</speak>",
    ],
)
def test_other_asterisks_are_no_emphasis(text):
    assert emphasised(text) == []


@pytest.mark.parametrize(
    "text",
    [
        *["王**先生，尾号**88的卡", "被告人张**于20**年**月**日在**市**区盗窃。", "张**说他不认识王某**。"],
        *[
            "他住在**省**市。",
            "地址：北京市**区**路**号",
            "手机尾号**88和**99。",
            "小李**和小王**",
            "张**住在**路",
            "高**和于**到庭",
        ],
        *["密码：Ab**12**cd", "def f(*args, **kwargs): g(**kwargs)", "f(**a,**b)", "x**2+y**n", "138**56**"],
        *["写作`**重要**`", "如下\n```\n**重要**\n---\n```\n完"],
    ],
)
def test_masks_and_code_are_left_as_they_are(text):
    assert script_of(text).marks == ()


@pytest.mark.parametrize(
    "text",
    [
        *["验证码是**583921**", "拨打**119**", "增长**20**%", "**2024**年来了", "我买了**2**个苹果", "**5**-**8**岁"],
        *[
            "**3**×**4**=**12**",
            "¥**299**",
            "**178**cm",
            "**7**:30出发",
            "他说**很好**。",
            "**3个**月",
            "**单**{shan4}",
        ],
    ],
)
def test_typed_bold_is_read_and_shown_without_its_asterisks(synthesizer, text):
    plain = text.replace("**", "")
    assert emphasised(text) and reading(synthesizer, text) == reading(synthesizer, plain)
    assert script_of(text).shown(0, len(text)) == script_of(plain).shown(0, len(plain))


def test_typed_bold_may_be_wrapped():
    text = "清晨的小镇刚刚醒来。**河边的\n茶馆**已经坐满了**早起的老\n人们**。"
    assert emphasised(text) == [("河边的茶馆", 1), ("早起的老人们", 1)]


@pytest.mark.parametrize("text", ["这**很重要**。", "这{*很重要*}。", "<speak>这<emphasis>很重要</emphasis>。</speak>"])
def test_a_document_s_emphasis_overrides_what_is_typed(synthesizer, text):
    document, start = Document(text), text.index("很")
    assert document.is_emphasised((start, start + 3)) and not document.is_emphasised((0, start + 3))
    part = document.with_emphasis((0, start + 1), 0)
    assert not part.is_emphasised((start, start + 1)) and part.is_emphasised((start + 1, start + 3))
    plans = (synthesizer.plan(each) for each in (document.with_emphasis((0, len(text)), 0), "这很重要。", text))
    plain, expected, stressed = ([each.duration for each in plan.syllables] for plan in plans)
    assert plain == expected != stressed


@pytest.mark.parametrize(
    ("marked", "plain"),
    [
        ("银{*行*}行长", "银行行长"),
        ("共1{*2*}0元", "共120元"),
        ("{*单{shan4}*}先生", "单{shan4}先生"),
        ("{*单*}{shan4}先生", "单{shan4}先生"),
        ("{*单*}田芳{shan4 tian2 fang1}", "单田芳{shan4 tian2 fang1}"),
        ("学{*SQL*}{xi1 kou3}", "学SQL{xi1 kou3}"),
        ("学{*SQL{xi1 kou3}*}", "学SQL{xi1 kou3}"),
        ("甲{*+*}{he2}乙", "甲+{he2}乙"),
    ],
)
def test_braces_change_no_reading_or_word(synthesizer, marked, plain):
    assert len(emphasised(marked)) == 1 and reading(synthesizer, marked) == reading(synthesizer, plain)


def test_a_document_joins_and_cuts_emphasis():
    document = Document("一二三四五六").with_emphasis((0, 2)).with_emphasis((2, 5))
    assert emphasised(document) == [("一二三四五", 1)]
    assert emphasised(document.with_emphasis((1, 3), None)) == [("一", 1), ("四五", 1)]
    assert emphasised(document.with_emphasis((4, 6), 1.5)) == [("一二三四", 1), ("五六", 1.5)]
    assert emphasised(document.without_edits((0, 4))) == [("五", 1)]
    assert document.with_emphasis((5, 6), None) == document
    assert document.without_edits() == Document(document.text)


def test_a_span_is_emphasised_if_all_its_words_are():
    document = Document("一，二三。").with_emphasis((0, 1)).with_emphasis((2, 3))
    spans = [(0, 3), (0, 4), (1, 2), (2, 3)]
    assert [document.is_emphasised(span) for span in spans] == [True, False, False, True]


@pytest.mark.parametrize(
    ("span", "typed", "expected"),
    [
        ((2, 2), "最", "重要"),
        ((4, 4), "的", "重要"),
        ((3, 3), "不", "重不要"),
        ((1, 3), "", "要"),
        ((2, 4), "紧急", "紧急"),
        ((2, 4), "", None),
        ((0, 5), "好", None),
    ],
)
def test_emphasis_follows_its_text(span, typed, expected):
    document = Document("这很重要。").with_emphasis((2, 4)).replaced(span, typed)
    assert emphasised(document) == ([(expected, 1)] if expected else [])


@pytest.mark.parametrize("level", [2, -1.5, float("nan"), "strong", True])
def test_a_level_out_of_range_is_refused(level):
    with pytest.raises(TTSError, match="emphasis level"):
        Document("你好").with_emphasis((0, 1), level)


def test_only_a_file_with_emphasis_needs_format_2(tmp_path):
    plain, path = Document("这很重要。"), tmp_path / "a.tts"
    for document, number in ((plain, 1), (plain.with_emphasis((2, 4), 1.5), 2)):
        document.save(path)
        assert read_document(path) == document and json.loads(path.read_bytes())["format"] == number
