import textwrap

import pytest

from tests.support import PARAGRAPH, PROSE
from tts_app.core.script import Script
from tts_app.markup.wraps import wrap_marks


def joined(text):
    return Script(text, tuple(wrap_marks(text))).shown(0, len(text))


def wrapped(text, width, line_end="\n"):
    return line_end.join(text[start : start + width] for start in range(0, len(text), width))


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "  \n", "\u200b\n"])
@pytest.mark.parametrize("width", [14, 20, 36, 70])
def test_wrapped_prose_is_joined(width, line_end):
    assert joined(wrapped(PROSE, width, line_end)) == PROSE


@pytest.mark.parametrize("between", ["\n\n", "\n\u3000\u3000", "\n    ", "\n第二章 春天\n", "\n# 春天\n"])
def test_a_blank_line_an_indent_or_a_heading_still_separates_paragraphs(between):
    first = PROSE[:72]  # its last line is full
    *lines, indent = between.split("\n")
    text = "\n".join([wrapped(first, 36), *lines[1:], wrapped(indent + PARAGRAPH, 36)])
    assert joined(text) == first + between + PARAGRAPH


def test_a_word_or_a_number_that_is_cut_is_rejoined():
    assert joined("我们今天下午一起去了市中心的中国人民银\n行办理业务。").count("银行") == 1
    assert "12345元" in joined("他说，这台机器去年买来的时候一共花了12\n345元，现在已经不值钱了。")


def test_english_words_stay_apart():
    text = "It was a cold day in April, and the clocks were striking. He went in quickly, out of the wind and the dust."
    assert joined(textwrap.fill(text, 40)) == text


def test_invisible_characters_take_no_width():
    text = wrapped(PROSE, 36).replace("的", "\u200b的\xad")
    assert "\n" not in joined(text)


@pytest.mark.parametrize(
    "text",
    [
        "床前明月光\n疑是地上霜\n举头望明月\n低头思故乡",
        "朝辞白帝彩云间，千里江陵一日还。\n两岸猿声啼不住，轻舟已过万重山。",
        "清晨的风，吹过安静的山岗\n远处的河，闪着细碎的银光\n我在这里，等你回到了故乡",
        "1. 先把电源关掉，再打开后面的盖子\n2. 取出旧的电池，换上两节新的电池\n3. 盖好盖子。",
        "- 先把电源关掉，再打开后面的盖子\n- 取出旧的电池，换上两节新的电池\n- 盖好盖子。",
        "小明：你今天下午有空吗，一起去打球\n小红：我还有作业没写完，明天再去吧。",
        "关于进一步加强全市中小学校园安全管理工作的通知\n各区教育局要高度重视，认真落实。",
        f"{PARAGRAPH}\n{PARAGRAPH}",
    ],
    ids=range(8),
)
def test_verse_lists_titles_and_whole_paragraphs_keep_their_lines(text):
    assert joined(text) == text
