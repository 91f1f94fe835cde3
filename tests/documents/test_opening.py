import io
import random
import warnings
import zipfile

import pytest

from tests.support import PROSE
from tts_app.core.errors import TTSError, TTSWarning
from tts_app.documents import limits
from tts_app.documents.opening import decode_document, read_document

pytestmark = pytest.mark.filterwarnings("error::tts_app.core.errors.TTSWarning")

ENTITY = '<!DOCTYPE x [<!ENTITY a "展开"><!ENTITY b "&a;&a;">]>'


@pytest.fixture
def opened(tmp_path):
    def open_as(suffix, content, encoding=None):
        path = tmp_path / f"文件{suffix}"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_document(path, encoding)

    return open_as


def lines(script):
    return [line for line in script.text.split("\n") if line]


def titles(script):
    return [mark.title for mark in script.marks]


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return data.getvalue()


def docx(body, prolog=""):
    namespace = 'xmlns="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'
    return {
        "word/document.xml": f"{prolog}<document {namespace}><body>{body}</body></document>",
        "word/styles.xml": f'<styles {namespace}><style styleId="1"><name val="heading 1"/></style></styles>',
    }


def run(text, style=""):
    return f"<r><rPr>{style}</rPr><t>{text}</t></r>"


def cell(text, style=""):
    return f"<tc><tcPr>{style}</tcPr><p>{run(text)}</p></tc>"


def page(body):
    return f'<?xml version="1.0"?><html><head><title/></head><body>{body}</body></html>'


MERGED = '<vMerge val="restart"/>'
REPORT = docx(
    f'<p><pPr><pStyle val="1"/></pPr>{run("成绩")}</p><p>{run("银")}{run("行", "<b/>")}</p><p/>'
    f"<tbl><tr>{cell('姓名')}{cell('分数', MERGED)}</tr>"
    f"<tr>{cell('小明')}{cell('分数', '<vMerge/>')}</tr><tr>{cell(1)}{cell(90)}</tr></tbl><p>{run('完。')}</p>"
)
BOOK = {
    "META-INF/container.xml": '<container><rootfiles><rootfile full-path="OPS/a.opf"/></rootfiles></container>',
    "OPS/a.opf": """<package xmlns="http://www.idpf.org/2007/opf"><manifest>
        <item id="last" href="a.xhtml"/><item id="first" href="%E4%B8%80.xhtml"/><item id="empty" href="e.xhtml"/>
        <item id="cover" href="c.xhtml"/><item id="nav" href="nav.xhtml" properties="nav"/></manifest><spine>
        <itemref idref="cover"/><itemref idref="nav"/><itemref idref="first"/><itemref idref="empty"/>
        <itemref idref="last"/><itemref idref="first"/></spine></package>""",
    "OPS/a.xhtml": page("<p>雨停了。</p>"),
    "OPS/c.xhtml": page('<img src="cover.png" alt="封面"/>'),
    "OPS/e.xhtml": page("<p>&nbsp;</p>"),
    "OPS/nav.xhtml": page('<nav epub:type="toc"><a href="一.xhtml">风</a><a href="a.xhtml#top">雨</a></nav>'),
    "OPS/一.xhtml": page("<h1>风起</h1><p><ruby>漢<rp>(</rp><rt>hàn</rt><rp>)</rp>字<rt>zì</rt></ruby>很美。</p>"),
}


def test_b17_an_epub_is_read_in_order_and_each_word_once(opened):
    script = opened(".epub", zipped(BOOK))
    assert lines(script) == ["风起", "漢字很美。", "雨停了。"]
    assert [(mark.title, mark.span) for mark in script.marks] == [("风起", (0, 2)), ("雨", (11, 11))]


def test_an_epub_that_lacks_a_page_says_so(opened):
    with pytest.warns(TTSWarning, match="lacks 1 of its parts"):
        script = opened(".epub", zipped({name: text for name, text in BOOK.items() if name != "OPS/a.xhtml"}))
    assert lines(script) == ["风起", "漢字很美。"]


def test_b17_a_docx_is_read_in_order_with_its_table(opened):
    script = opened(".docx", zipped(REPORT))
    assert lines(script) == ["成绩", "银行", "姓名，分数", "小明", "1，90", "完。"]
    assert titles(script) == ["成绩"]


@pytest.mark.parametrize(
    "body",
    [
        f"<del><r><delText>旧</delText></r></del><ins>{run('汉字')}</ins>",
        run("汉字") + run("隐藏", "<vanish/>"),
        f"<r><ruby><rt>{run('hàn')}</rt><rubyBase>{run('汉')}</rubyBase></ruby></r><hyperlink>{run('字')}</hyperlink>",
        '<r><fldChar fldCharType="begin"/><instrText>REF a</instrText><fldChar fldCharType="separate"/></r>'
        f'{run("汉字")}<r><fldChar fldCharType="end"/></r>',
        f"<r><AlternateContent><Choice><txbxContent><p>{run('汉字')}</p></txbxContent></Choice>"
        f"<Fallback><txbxContent><p>{run('汉字')}</p></txbxContent></Fallback></AlternateContent></r>",
    ],
    ids=["tracked", "hidden", "ruby", "field", "text box"],
)
def test_a_docx_is_read_as_it_looks(opened, body):
    assert opened(".docx", zipped(docx(f"<p>{body}</p>"))).text == "汉字"


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("<title>题</title><style>p{}</style><script>a<b</script><!-- 注 --><p>中国\n  银<b>行</b>", ["中国银行"]),
        ("<P>一<P>二<BR>三<UL><LI>四<LI>五</UL>", ["一", "二", "三", "四", "五"]),
        ("<p>银&shy;&#x200b;行&amp;good\nday", ["银行&good day"]),
        ("<style>.x{display:none}</style><p hidden>甲<p class=x>乙<p style='display: none'>丙<p>丁", ["丁"]),
        ("<table><tr><td>1<td>2<tr><td>3<td>4</table>", ["1，2", "3，4"]),
        ("<p>10<sup>2</sup>个<sup><a href='#n'>[1]</a></sup>", ["10²个"]),
        ("<font>字<br>" * 500, ["字"] * 500),
        ("<p>好&#" + "9" * 5000 + ";", ["好"]),
    ],
    ids=range(8),
)
def test_a_page_is_read_as_it_looks(opened, source, expected):
    assert lines(opened(".html", source)) == expected


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("## **注意**：先关电源\n**注意：**先关*电源*", ["注意：先关电源", "注意：先关电源"]),
        ("---\ntitle: 题\n---\n见[这里](a.html)![图](a.png)。[^1]\n\n***\n> `好`", ["见这里。", "好"]),
        ("- [x] 一\n- 二\n\n| 甲 | 乙 |\n|---|---|\n| 1 | 2 |", ["一", "二", "甲，乙", "1，2"]),
        ("3*4*5，a_b_c，银行{hang2}", ["3*4*5，a_b_c，银行{hang2}"]),
        (
            "我们今天下午一起去了市中心的中国人民银\n行办理业务。",
            ["我们今天下午一起去了市中心的中国人民银行办理业务。"],
        ),
        ("床前明月光\n疑是地上霜", ["床前明月光", "疑是地上霜"]),
        ("我去了银\n行，然后\n回家。\n天黑了。", ["我去了银行，然后回家。", "天黑了。"]),
    ],
    ids=range(7),
)
def test_markdown_marks_are_not_spoken(opened, source, expected):
    assert lines(opened(".md", source)) == expected


def test_b11_prose_wrapped_with_forced_breaks_is_joined(opened):
    wrapped = [PROSE[start : start + 36] for start in range(0, len(PROSE), 36)]
    assert opened(".html", "<br>\n".join(wrapped)).text == PROSE
    assert opened(".html", "<pre>" + "\n".join(wrapped)).text == PROSE
    assert opened(".docx", zipped(docx(f"<p>{'<r><br/></r>'.join(map(run, wrapped))}</p>"))).text == PROSE


def test_chapters_begin_at_the_first_level_that_has_several_headings(opened):
    script = opened(".md", "# 书\n\n## 风\n文。\n\n### 小节\n文。\n\n##雨\n文。")
    assert titles(script) == ["书", "风", "雨"]
    assert [script.text[slice(*mark.span)] for mark in script.marks] == titles(script)


def test_b07_invisible_characters_are_dropped(opened):
    assert opened(".txt", "\ufeff银\u200b行\ufeff行\xad长\xa0好").text == "银行行长 好"


def test_a_page_saved_again_keeps_its_words_despite_its_old_declaration(opened):
    source = '<meta charset="big5"><p>今天天气很好，我们去公园。'
    assert {opened(".html", source.encode(saved)).text for saved in ("utf-8", "gbk", "utf-16")} == {source[24:]}


def test_the_content_decides_the_format_where_it_can(opened):
    assert opened(".TXT", zipped(BOOK)) == opened(".docx", zipped(BOOK)) == decode_document(zipped(BOOK), "it")
    assert opened(".doc", "<html><p>好").text == decode_document("<!DOCTYPE html><p>好".encode(), "it").text == "好"
    assert opened(".txt", "1\n00:00:01,000 --> 00:00:02,000\n好").text == "好"
    assert opened(".xml", "<speak>好</speak>").text == "<speak>好</speak>"


LOCKED = '<encryption><CipherReference URI="OPS/a.xhtml"/></encryption>'
REFUSED = {
    "cut short": (".epub", zipped(BOOK)[:-30]),
    "not a real .docx": (".docx", "只是文字"),
    "not a docx or an EPUB": (".docx", zipped({"xl/workbook.xml": "<a/>"})),
    "DRM": (".epub", zipped(BOOK | {"META-INF/encryption.xml": LOCKED})),
    "damaged .'word/document.xml'": (".docx", zipped(docx("<p>"))),
    "XML, but not SSML": (".xml", "<notes>好</notes>"),
    "document.xml.* declares XML entities": (".docx", zipped(docx(f"<p>{run('&b;')}</p>", ENTITY))),
    "a.xhtml.* declares XML entities": (".epub", zipped(BOOK | {"OPS/a.xhtml": f"{ENTITY}<p>&b;</p>"})),
    "html' declares XML entities": (".html", '<!DOCTYPE html [<!ENTITY a SYSTEM "beside.txt">]><p>&a;'),
    "html' is nested too deeply": (".html", "<div>" * 300),
    "docx' is nested too deeply": (".docx", zipped(docx("<sdt>" * 300 + "</sdt>" * 300))),
    "md' is nested too deeply": (".md", ">" * 300 + "好"),
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_cannot_be_read_is_refused_with_its_cause(opened, message):
    with pytest.raises(TTSError, match=message):
        opened(*REFUSED[message])


@pytest.mark.parametrize("limit", ["LARGEST_SOURCE", "MOST_MEMBERS", "MOST_TAGS", "LONGEST_TEXT"])
def test_an_archive_past_a_limit_is_refused(opened, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 5)
    with pytest.raises(TTSError, match="too large"):
        opened(".epub", zipped(BOOK))


def test_a_huge_or_missing_file_is_not_read(tmp_path):
    with pytest.raises(TTSError, match="cannot read"):
        read_document(tmp_path / "a.txt")
    with (tmp_path / "a.txt").open("wb") as file:
        file.truncate(limits.LARGEST_FILE + 1)
    with pytest.raises(TTSError, match="500 MB"):
        read_document(tmp_path / "a.txt")


@pytest.mark.parametrize("members", [BOOK, REPORT], ids=["epub", "docx"])
def test_a_damaged_archive_gives_text_or_one_line(members):
    warnings.simplefilter("ignore", TTSWarning)
    chance = random.Random(0)
    for _ in range(200):
        data = bytearray(zipped(members))
        data[chance.randrange(4, len(data))] = chance.randrange(256)
        try:
            assert "<" not in decode_document(bytes(data), "it").text
        except TTSError as error:
            assert "\n" not in str(error)
