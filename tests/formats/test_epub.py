import pytest

from tests.formats.samples import epub, no_warnings, opened, page, seen, titles
from tts_app.core.errors import LostChapterWarning, TTSWarning

pytestmark = no_warnings

SVG = '<svg xmlns="http://www.w3.org/2000/svg"><title>页</title><text>中</text></svg>'
SWITCH = """<epub:switch><epub:case required-namespace="http://www.xml-cml.org/schema">化</epub:case>{}
    <epub:default>{}</epub:default></epub:switch>"""
MATHML = (
    '<epub:case required-namespace="http://www.w3.org/1998/Math/MathML"><m:math><m:mi>中</m:mi></m:math></epub:case>'
)


def book(middle, title="雨", **more):
    pages = {"a.xhtml": page("<p>前</p>"), "b.xhtml": middle, "c.xhtml": page("<p>后</p>")}
    return epub(pages, {"a.xhtml": "风", "b.xhtml": title, "c.xhtml": "雪"}, **more)


def test_an_epub_is_read_in_order_and_each_word_once():
    pages = {
        "cover.xhtml": page('<img src="cover.png" alt="封面"/>'),
        "一.xhtml": page("<h1>风起</h1><p><ruby>漢<rp>(</rp><rt>hàn</rt><rp>)</rp>字<rt>zì</rt></ruby>很美。</p>"),
        "empty.xhtml": page("<p>&nbsp;</p>"),
        "a.xhtml": page("<p>雨停了。</p>"),
    }
    document = opened(".epub", epub(pages, {"cover.xhtml": "书名", "%E4%B8%80.xhtml": "风", "a.xhtml#top": "雨"}))
    assert document.text == "风起\n\n漢字很美。\n\n雨停了。"
    assert [(mark.title, mark.span) for mark in document.chapters] == [("风起", (0, 2)), ("雨", (11, 11))]


@pytest.mark.parametrize("blank", [page("\xa0"), page(""), "\xa0", ""])
def test_a_blank_page_is_skipped(blank):
    assert seen(".epub", book(blank)) == "前|后"
    assert titles(opened(".epub", book(blank))) == ["风", "雪"]


@pytest.mark.parametrize(
    "members",
    [
        book(SVG, attributes={"b.xhtml": 'media-type="image/svg+xml"'}),
        book("?", attributes={"b.xhtml": 'media-type="application/pdf" fallback="f"'}, others={"f": page("中")}),
        book(page(SWITCH.format("", "中"))),
        book(page(SWITCH.format(MATHML, "另"))),
        book(
            page('<p>中</p><p class="x">藏</p><p class="y">藏</p>', '<link rel="stylesheet" href="css/a.css"/>'),
            others={"css/a.css": '\ufeff@import url("b.css"); .x {display: none}', "css/b.css": ".y {display: none}"},
        ),
    ],
    ids=["svg", "fallback", "default", "case", "style sheet"],
)
def test_a_page_is_read_as_a_reading_system_shows_it(members):
    assert seen(".epub", members) == "前|中|后"


def test_chapters_may_be_anchors_in_one_file():
    body = '<p>序言</p><p id="a">甲</p><p>文<a name="b"/></p><p>乙</p><div id="c"><p>三</p><h2>丙</h2><p>文</p></div>'
    document = opened(".epub", epub({"a.xhtml": page(body)}, {"a.xhtml#a": "风", "a.xhtml#b": "雨", "a.xhtml#c": "雪"}))
    assert [(mark.title, document.text[mark.span[0]]) for mark in document.chapters] == [
        ("风", "甲"), ("雨", "乙"), ("丙", "三"),
    ]  # fmt: skip


def test_a_page_outside_the_reading_order_comes_last():
    assert seen(".epub", book(page("注"), attributes={"b.xhtml": 'linear="no"'})) == "前|后|注"


@pytest.mark.parametrize(
    "members",
    [
        book(None),
        book(page('<img src="scan.png"/>')),
        book(page('<h1>雨</h1><p><img src="scan.png" alt="扫描的书"/></p>')),
        book(page('<svg><image xlink:href="scan.png"/></svg>')),
        book(b"\x89PNG", attributes={"b.xhtml": 'media-type="image/png"'}),
        book("%PDF-1.4", attributes={"b.xhtml": 'media-type="application/pdf"'}),
    ],
    ids=range(6),
)
def test_a_chapter_that_cannot_be_read_is_named(members):
    with pytest.warns(TTSWarning) as caught:
        text = seen(".epub", members)
    assert text.startswith("前|") and text.endswith("|后")
    assert ["“雨”" in str(each.message) for each in caught if each.category is LostChapterWarning] == [True]


@pytest.mark.parametrize("title", ["插图", "地图", "封底", "第二卷"])
def test_an_illustration_is_no_lost_chapter(title):
    with pytest.warns(TTSWarning, match="1 picture") as caught:
        opened(".epub", book(page('<img src="a.png"/>'), title))
    assert len(caught) == 1


def test_a_first_chapter_of_pictures_is_not_taken_for_the_cover():
    with pytest.warns(TTSWarning) as caught:
        opened(
            ".epub",
            epub({"a.xhtml": page("<img/>"), "b.xhtml": page("文")}, {"a.xhtml": "第一章", "b.xhtml": "第二章"}),
        )
    assert caught[0].category is LostChapterWarning
