import pytest

from tests.formats.samples import no_warnings, opened, seen, titles
from tts_app.core.errors import TTSWarning

pytestmark = no_warnings


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("## **注意**：先关电源\n**注意：**先关*电源*，__快__，==快==", "注意：先关电源|注意：先关电源，快，快"),
        (
            '---\ntitle: 题\n---\n见[这里](甲.html "乙")和[那里][丙]。\n\n***\n> `好`\n\n[丙]: 丁.md',
            "见这里和那里。|好",
        ),
        ("- [x] 一\n- 二\n\n| 甲 | 乙 |\n|---|---|\n| 1 | 2 |", "一|二|甲，乙|1，2"),
        ("<style>p{}</style>\n\n<!-- 注 -->\n<center>题</center>\n\n一<br>二", "题|一|二"),
        ("我们今天下午一起去了市中心的中国人民银\n行办理业务。", "我们今天下午一起去了市中心的中国人民银行办理业务。"),
        ("床前明月光\n疑是地上霜", "床前明月光|疑是地上霜"),
        ("我去了银\n行，然后\n回家。\n天黑了。", "我去了银行，然后回家。|天黑了。"),
        ("甲[^1]乙30[^注]40。\n\n丙\n\n[^1]: 一注\n[^注]: 二注\n[^3]: 三注", "甲乙30，40。|一注|二注|丙|三注"),
        ("1. 甲\n1. 乙\n\n文\n\n1) 丙\n5) 丁", "1. 甲|2. 乙|文|1. 丙|5. 丁"),
    ],
    ids=range(9),
)
def test_markdown_marks_are_not_spoken(source, expected):
    assert seen(".md", source) == expected


@pytest.mark.parametrize(
    "source",
    [
        "3*4*5，a*b*c，a_b_c，2**3，银行{hang2}",
        "138****5678",
        "我（____）去，你（____）吗，他____来",
        "2024. 那一年",
        "2024.",
        "<?php 是开头",
        "<script>是脚本标签",
        "<!--是注释的开头",
        "用List<String>和<textarea>就行",
        "[张三]: 你好",
    ],
)
def test_what_only_looks_like_markup_is_read(source):
    assert seen(".md", f"{source}\n\n**完**") == f"{source}|完"


def test_words_between_two_named_tags_are_read():
    assert seen(".md", "<script>是脚本\n\n用<title>开头\n\n用`</script>`和</title>结束").endswith(
        "开头|用</script>和结束"
    )


def test_rules_around_prose_are_not_front_matter():
    assert seen(".md", "---\n张三: 你好\n\n正文。\n\n---\n完") == "张三: 你好|正文。|完"


@pytest.mark.parametrize(
    "source", ["原价~~199~~99元", "原价~~¥199~~99元", "原价199\n99元，很便宜。", "原价<del>199</del>99元"]
)
def test_a_boundary_ends_a_number(source):
    assert "199，99元" in seen(".md", source)


def test_what_the_parser_drops_is_reported():
    with pytest.warns(TTSWarning, match="多出来"):
        assert seen(".md", "|甲|\n|-|\n|乙|多出来|") == "甲|乙"


def test_chapters_begin_at_the_first_level_that_has_several_headings():
    document = opened(".md", "# 书\n\n## 风\n文。\n\n### 小节\n文。\n\n##雨\n文。")
    assert titles(document) == ["书", "风", "雨"]
    assert [document.text[slice(*mark.span)] for mark in document.marks] == titles(document)
