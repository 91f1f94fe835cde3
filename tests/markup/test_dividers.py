"""Divider lines in plain text."""

import pytest

from tts_app.core.script import SceneBreak
from tts_app.markup.document import script_of

DIVIDERS = [
    *[
        "***",
        "＊＊＊",
        "---",
        "———",
        "◇◇◇",
        "※※※",
        "~~~",
        "～～～",
        "§",
        "⁂",
        "#",
        "❖",
        "___",
        "+++",
        "···",
        "……",
        "☆★☆",
        "━━━━━━",
        "-=-=-",
        "——◆——",
    ],
    *["* * *", "☆ ☆ ☆", "= = =", "\u3000\u3000＊\u3000＊\u3000＊ ", "\t- - -", "-----我是分割线-----"],
]


def breaks(text):
    return [text[slice(*mark.span)] for mark in script_of(text).marked(SceneBreak)]


@pytest.mark.filterwarnings("error::tts_app.core.errors.TTSWarning")
@pytest.mark.parametrize("divider", DIVIDERS)
def test_a_divider_ends_a_scene_and_is_not_read(synthesizer, divider):
    for line_end in ("\n", "\r\n\r\n", "\u2029"):
        text = line_end.join(["他走了。", divider, "天亮了。"])
        assert breaks(text) == [divider.lstrip()]
        plan = synthesizer.plan(text)
        assert "".join(each.text for each in plan.syllables) == "他走了天亮了" and not plan.skipped


@pytest.mark.parametrize(
    "line", ["“……”", "——", "-", "？？？", "×××", "★★★☆☆", "§ 12", "※注意", "***完", "|---|---|", "分割线", "……好……"]
)
def test_other_lines_are_not_dividers(line):
    assert breaks(f"他走了。\n{line}\n天亮了。") == []


@pytest.mark.parametrize(
    "text",
    [
        *["评分\n★★★★★\n很好", "好。\n★ ★ ★\n好", "他写道。\n□□□□\n完", "答案\n○\n×\n√", "好。\n●●●○○\n好"],
        *["签名：\n________\n日期", "为什么？\n________\n完", "密码：\n******\n完", "尿蛋白\n+++\n完"],
    ],
)
def test_a_line_that_may_be_content_is_not_hidden(text):
    assert script_of(text).marks == ()


def test_dividers_may_be_first_last_or_together():
    assert breaks("◇◇◇\n他走了。\n***\n***\n天亮了。\n§") == ["◇◇◇", "***", "***", "§"]
    assert breaks("◇◇◇") == []


def test_wrapped_lines_are_not_joined_across_a_divider():
    lines = ["清晨的小镇刚刚醒来。河边的茶", "馆已经坐满了早起的老人。有人"]
    script = script_of("\n".join([*lines, "—" * 14, *lines]))
    assert script.shown(0, len(script.text)) == "\n\n".join(["".join(lines)] * 2)
