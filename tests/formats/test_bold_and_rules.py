"""Bold text becomes emphasis, and a horizontal rule a scene break."""

import random
from itertools import pairwise

import pytest

from tests.formats.samples import docx, epub, no_warnings, opened, page, paragraph, readings, run, titles
from tts_app import read_document
from tts_app.core.script import Emphasis, SceneBreak
from tts_app.markup.document import script_of

pytestmark = no_warnings

BOLD = "<b/>"
STYLES = (
    '<style styleId="s"><name val="Strong"/><rPr><b/></rPr></style>'
    '<style styleId="own"><basedOn val="s"/></style>'
    '<style styleId="thin"><basedOn val="s"/><rPr><b val="0"/></rPr></style>'
    '<style styleId="e"><name val="Emphasis"/><rPr><i/></rPr></style>'
    '<style styleId="label"><rPr><b/></rPr></style>'
    '<style styleId="line"><name val="Horizontal Line"/></style>'
)
PROSE = "河边的茶馆已经坐满了早起的老人。"


def emphasised(suffix, content):
    document = opened(suffix, content)
    return "|".join(document.text[slice(*span)] for span in document.emphasised_spans)


def scenes(document):
    script = script_of(document)
    ends = [0, *(mark.span[0] for mark in script.marked(SceneBreak)), None]
    return [script.shown(start, end or len(script.text)).strip() for start, end in pairwise(ends)]


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("这很**重要**，很__紧急__的，*真*的", "重要|紧急|真"),
        ("**重要：**请看**这里**", "重要：|这里"),
        ("他说**“不行”**。她说**《好》**吧", "“不行”|《好》"),
        ("***注意：***先关，王**，**快**", "注意：|快"),
        ("**甲[乙](a.html)`丙`** and **two words**", "甲乙丙|two words"),
        ("**不要碰！**", "不要碰！"),
        ("# **标题**\n\n**第二章 风起**\n\n*图片的说明*\n\n正文`**a**`", ""),
        ("|**名**|**价**|\n|-|-|\n|茶|**30**|", "30"),
        ("原告李**诉被告王**离婚纠纷一案\n\n他住在**省**市\n\n很**好**", "好"),
        ("算3*4*5，填____和____，138****5678", ""),
        (f"**{PROSE}**\n\n**{PROSE}**", ""),
        (f"**{PROSE}**\n\n" * 5 + f"{PROSE * 5}**好**", "好"),
        (f"{PROSE}**{PROSE}**", PROSE),
    ],
)
def test_markdown(source, expected):
    assert emphasised(".md", source) == expected


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("<p>一<b>二</b>三<strong>四<i>五</i></strong>六<em>七</em><i>八</i></p>", "二|四五|七"),
        ('<b style="font-weight:normal"><p>一<span style="font-weight:700">二</span></p></b>', "二"),
        ('<p>一<span class="b">二</span>三<span class="dots">四</span></p><p class="b">五</p>', "二|四"),
        ("<h2>一<b>二</b></h2><table><tr><th><b>三</b></th><th>四</th></tr></table>", "三"),
        ("<b><p>一</p><p>二</p></b><p>三</p>", "一|二"),
        ("<p>一<b>，</b>二<b> </b>三<b hidden>四</b></p>", ""),
    ],
)
def test_html_and_epub(body, expected):
    source = page(body, "<style>.b{font-weight:bold} .dots{-epub-text-emphasis-style:dot}</style>")
    assert emphasised(".html", source) == emphasised(".epub", epub({"a.xhtml": source})) == expected


@pytest.mark.parametrize(
    ("style", "is_emphasis"),
    [
        *((each, True) for each in (BOLD, '<b val="1"/>', '<em val="dot"/>', "<b/><u/>")),
        *((f'<rStyle val="{name}"/>', name != "thin") for name in ("s", "own", "thin", "e")),
        *((each, False) for each in ('<b val="0"/>', '<b val="false"/>', "<bCs/>", "<i/>", '<em val="none"/>')),
        ('<rStyle val="s"/><b val="0"/>', False),
        ("<rPrChange><rPr><b/></rPr></rPrChange>", False),
    ],
)
def test_word_runs(style, is_emphasis):
    body = paragraph(run("这很") + run("重", style) + "<proofErr/>" + run("要", style) + run("。"))
    assert emphasised(".docx", docx(body, styles=STYLES)) == ("重要" if is_emphasis else "")


@pytest.mark.parametrize("style", ['<pStyle val="1"/>', '<pStyle val="label"/>'])
def test_what_a_paragraph_style_makes_bold_is_no_emphasis(style):
    body = paragraph(run("一") + run("二", BOLD), style) + paragraph("三", f"<rPr>{BOLD}</rPr>")
    assert emphasised(".docx", docx(body, styles=STYLES)) == ""


def test_bold_changes_no_text_reading_or_chapter():
    pieces = [
        *[
            "1",
            "0.",
            "二",
            "十",
            "，",
            "word",
            "。",
            "\u200b",
            "\n",
            "&nbsp;",
            "<br>",
            "<sup>2</sup>",
            "<sub>3</sub>",
            "<del>9</del>",
            "<u>\u3000</u>",
        ],
        *[" ", "<ruby>行<rt>háng</rt></ruby>", "<ruby>银行<rt>yín háng</rt></ruby>", "<p>", "<h1>第一章</h1>"],
        *[
            "<a>5</a>",
            "<tr><td>1</td><td>2</td></tr>",
            "清晨的小镇刚刚醒来。河边的茶<br>馆已经坐满了早起的老人。有人<br>",
        ],
    ]
    rng = random.Random(0)
    for _ in range(500):
        chosen = rng.choices(pieces, k=8)
        marked = "".join(f"<b>{each}</b>" if each != "<p>" and rng.random() < 0.5 else each for each in chosen)
        plain, bold = opened(".html", "".join(chosen)), opened(".html", marked)
        assert (bold.text, readings(bold), titles(bold)) == (plain.text, readings(plain), titles(plain)), marked
        assert all(0 <= start < end <= len(bold.text) for start, end in bold.emphasised_spans)


def test_bold_in_word_keeps_a_number_and_its_power():
    body = paragraph(run("共1") + run("0", BOLD) + run("3", BOLD + '<vertAlign val="superscript"/>') + run("个"))
    assert opened(".docx", docx(body)).text == "共10³个"


@pytest.mark.parametrize("divider", ["***", "* * *", "---", "___", "＊＊＊", "◇◇◇", r"\*\*\*", r"\* \* \*", "<hr>"])
def test_markdown_scene_breaks(divider):
    assert scenes(opened(".md", f"他走了。\n\n{divider}\n\n天亮了。")) == ["他走了。", "天亮了。"]


def test_a_divider_inside_a_markdown_paragraph_keeps_its_line():
    assert scenes(opened(".md", "他走了\n☆☆☆\n天亮了。")) == ["他走了", "天亮了。"]


def test_only_rules_between_paragraphs_count():
    source = page("<hr/>他走了。<hr/><hr/><p>天亮了。</p><p>* * *</p><div>完。<hr/></div>")
    for document in (opened(".html", source), opened(".epub", epub({"a.xhtml": source}))):
        assert scenes(document) == ["他走了。", "天亮了。", "完。"]


@pytest.mark.parametrize(
    ("between", "count"),
    [
        (paragraph(run("* * *", BOLD)), 2),
        (paragraph('<r><pict><rect hr="t"/></pict></r>'), 2),
        (paragraph("", '<pBdr><bottom val="single"/></pBdr>'), 2),
        (paragraph("", '<pStyle val="line"/>'), 2),
        (paragraph("", '<pBdr><top val="single"/><bottom val="single"/></pBdr>'), 1),
        (paragraph("", '<pBdr><bottom val="nil"/></pBdr>'), 1),
    ],
)
def test_word_scene_breaks(between, count):
    document = opened(".docx", docx(paragraph("他走了。") + between + paragraph("天亮了。"), styles=STYLES))
    assert len(scenes(document)) == count and scenes(document)[-1].endswith("天亮了。")


@pytest.mark.parametrize(
    ("suffix", "source"),
    [
        (".md", "写作`**重要**`\n\n```\n甲\n---\n* * *\n```\n\n# 用`**乙**`"),
        (".html", "<p>写作<code>**重要**</code></p><pre>甲\n---\n<span>* * *</span></pre><h1>用<tt>**乙**</tt></h1>"),
    ],
)
def test_code_is_literal_and_stays_so_when_saved(tmp_path, suffix, source):
    opened(suffix, source).replaced((0, 0), "就").save(tmp_path / "a.tts")
    document = read_document(tmp_path / "a.tts")
    assert scenes(document) == ["就写作**重要**\n\n甲\n\n---\n\n* * *\n\n用**乙**"]
    assert not script_of(document).marked(Emphasis)


def test_a_cue_is_never_a_scene_break():
    cues = [f"{at}\n00:00:0{at},000 --> 00:00:0{at},900\n{text}\n\n" for at, text in enumerate(["一", "***", "二"], 1)]
    assert len(scenes(opened(".srt", "".join(cues)))) == 1


def test_a_rule_is_saved_and_goes_with_its_blank_line(tmp_path):
    document = opened(".md", "他**走**了。\n\n---\n\n天亮了。").replaced((0, 0), "后来")
    document.save(tmp_path / "a.tts")
    assert read_document(tmp_path / "a.tts") == document
    assert scenes(document.without_edits()) == ["后来他走了。", "天亮了。"]
    assert len(scenes(document.replaced((6, 8), ""))) == 1


@pytest.mark.parametrize("rate", [3, 10])
def test_a_file_s_bold_and_rule_are_heard(synthesizer, rate):
    document = opened(".md", "这件事很**重要**。\n\n---\n\n天亮了。")
    marked, plain = (synthesizer.plan(each, rate=rate).syllables for each in (document, document.text))
    assert sum(each.duration for each in marked[4:6]) > sum(each.duration for each in plain[4:6])
    assert marked[4].energy > plain[4].energy and marked[5].pause > 1.2 * plain[5].pause
