import pytest

from tests.formats.samples import cell, docx, no_warnings, opened, paragraph, readings, run, seen, titles, zipped
from tts_app.core.errors import TTSWarning

pytestmark = no_warnings

RAISED = '<vertAlign val="superscript"/>'
STYLES = """<style styleId="secret"><rPr><vanish/></rPr></style><style styleId="child"><basedOn val="secret"/></style>
    <style styleId="ring"><basedOn val="ring"/></style><style styleId="t"><name val="toc 1"/></style>
    <style styleId="chapter"><basedOn val="1"/><pPr><numPr><numId val="4"/></numPr></pPr></style>"""
NUMBERING = """<abstractNum abstractNumId="0">
      <lvl ilvl="0"><start val="1"/><numFmt val="decimal"/><lvlText val="%1."/></lvl>
      <lvl ilvl="1"><start val="1"/><numFmt val="lowerLetter"/><lvlText val="%1.%2)"/></lvl>
      <lvl ilvl="2"><numFmt val="bullet"/><lvlText val="o"/></lvl></abstractNum>
    <abstractNum abstractNumId="1">
      <lvl ilvl="0"><start val="11"/><numFmt val="chineseCountingThousand"/><lvlText val="第%1章"/></lvl></abstractNum>
    <num numId="1"><abstractNumId val="0"/></num><num numId="2"><abstractNumId val="0"/></num>
    <num numId="3"><abstractNumId val="0"/><lvlOverride ilvl="0"><startOverride val="1"/></lvlOverride></num>
    <num numId="4"><abstractNumId val="1"/></num>"""


def field(code, result=""):
    value = result and f'<r><fldChar fldCharType="separate"/></r>{run(result)}'
    return (
        f'<r><fldChar fldCharType="begin"/><instrText>{code}</instrText></r>{value}<r><fldChar fldCharType="end"/></r>'
    )


def item(text, number, level=0):
    return paragraph(text, f'<numPr><ilvl val="{level}"/><numId val="{number}"/></numPr>')


def box(text):
    return f"<txbxContent>{paragraph(text)}</txbxContent>"


def test_a_docx_is_read_in_order_with_its_table():
    merged = cell("分数", '<vMerge val="restart"/>')
    rows = (
        f"<tr>{cell('姓名')}{merged}</tr><tr>{cell('小明')}{cell('分数', '<vMerge/>')}</tr><tr>{cell(1)}{cell(90)}</tr>"
    )
    body = paragraph("成绩", '<pStyle val="1"/>') + paragraph(run("银") + run("行", "<b/>")) + f"<p/><tbl>{rows}</tbl>"
    assert seen(".docx", docx(body + paragraph("完。"))) == "成绩|银行|姓名，分数|小明|1，90|完。"
    assert titles(opened(".docx", docx(body))) == ["成绩"]


@pytest.mark.parametrize(
    "body",
    [
        paragraph(f"<del><r><delText>旧</delText></r></del><ins>{run('汉字')}</ins>"),
        paragraph(run("汉字") + run("隐藏", "<vanish/>")),
        paragraph(run("汉字", '<rStyle val="ring"/>') + run("隐藏", '<rStyle val="child"/>')),
        paragraph(run("汉字", '<vanish val="0"/>') + run("隐藏"), '<pStyle val="child"/>'),
        paragraph(run("汉字", '<rStyle val="secret"/>'), '<pStyle val="secret"/>'),
        paragraph(run("汉字", "<webHidden/><rPrChange><rPr><vanish/></rPr></rPrChange>"), "<rPr><vanish/></rPr>"),
        paragraph("目录行", '<pStyle val="t"/>') + paragraph("汉字"),
        paragraph(field("REF 甲", "汉字") + field('XE "索引"')),
        paragraph(f"<r><AlternateContent><Choice><drawing>{box('汉字')}</drawing></Choice>"
                  f"<Fallback><pict>{box('汉字')}</pict></Fallback></AlternateContent></r>"),
        paragraph('<r><pict><textpath string="汉字"/></pict></r>'),
    ],
    ids=range(10),
)  # fmt: skip
def test_a_docx_is_read_as_it_looks(body):
    assert seen(".docx", docx(body, styles=STYLES)) == "汉字"


def test_notes_are_read_after_their_paragraph():
    marks = [f'<r><rPr>{RAISED}</rPr><{kind}Reference id="2"/></r>' for kind in ("footnote", "endnote")]
    notes = {
        f"{kind}s": f'<{kind} id="0"><p><r><separator/></r></p></{kind}><{kind} id="2">{paragraph(text)}</{kind}>'
        for kind, text in (("footnote", "脚注"), ("endnote", "尾注"))
    }
    body = paragraph(run("30") + marks[0] + run("40") + marks[1]) + paragraph("完")
    assert seen(".docx", docx(body, **notes)) == "30，40|脚注|尾注|完"


def test_automatic_numbers_are_spoken():
    levels = [(1, 0), (1, 1), (1, 1), (1, 2), (2, 0), (2, 1), (3, 0), (3, 0), (0, 0)]
    body = "".join(item("文", *level) for level in levels)
    assert seen(".docx", docx(body, numbering=NUMBERING)) == "1. 文|1.a) 文|1.b) 文|文|2. 文|2.a) 文|1. 文|2. 文|文"
    body = 2 * (paragraph("风", '<pStyle val="chapter"/>') + paragraph("文"))
    assert titles(opened(".docx", docx(body, numbering=NUMBERING, styles=STYLES))) == ["第十一章 风", "第十二章 风"]


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (run("199", "<strike/>") + run("99元"), "199，99元"),
        (run("1", "<dstrike/>") + "<proofErr/>" + run("99", "<dstrike/>") + run("99元"), "199，99元"),
        (run("是") + run("  ", '<u val="single"/>') * 2 + run("。   完", '<u val="none"/>'), "是____。 完"),
        ("<r><t>199</t><tab/><t>99</t></r>", "199，99"),
        (run("10") + run("-", RAISED) + '<bookmarkStart name="a"/>' + run("3", RAISED), "10⁻³"),
        (run("30") + run("[", RAISED) + field("REF a", "6").replace("<r>", f"<r><rPr>{RAISED}</rPr>") + run("]", RAISED)
         + run("万"), "30万"),
        (run("5") + '<r><sym font="Symbol" char="F0B3"/></r>' + run("3"), "5≥3"),
        (f"<oMath><f><fPr/><num>{run('a+1')}</num><den>{run('2')}</den></f></oMath>", "2分之(a+1)"),
        (f"<oMath>{run('1')}{run('2=')}<rad><deg/><e>{run('144')}</e></rad></oMath>", "12=根号144"),
        (f"<oMathPara><oMath><sSup><e><d><e>{run('x+1')}</e></d></e><sup>{run('2')}</sup></sSup></oMath></oMathPara>",
         "(x+1)²"),
        (f'<oMath><d><dPr><begChr val="|"/><endChr val="|"/></dPr><e>{run("-5")}</e></d></oMath>', "|−5|"),
    ],
    ids=range(11),
)  # fmt: skip
def test_numbers_and_equations_keep_their_meaning(body, expected):
    assert seen(".docx", docx(paragraph(body))) == expected


@pytest.mark.parametrize(
    "guide",
    [
        f"<r><ruby><rubyPr/><rt>{run('shàn')}</rt><rubyBase>{run('单')}</rubyBase></ruby></r>",
        field(r'EQ \* jc2 \* "Font:宋体" \o\ad(\s\up 9(shàn),单)'),
    ],
)
def test_a_phonetic_guide_gives_the_reading(guide):
    document = opened(".docx", docx(paragraph(guide + run("老师"))))
    assert (document.text, readings(document)) == ("单老师", [("单", "shan4")])


def with_chunk(name, content):
    links = f'<Relationships><Relationship Id="r1" Type="a/aFChunk" Target="/word/{name}"/></Relationships>'
    body = paragraph("前") + '<altChunk id="r1"/>' + paragraph("后")
    return docx(body) | {"word/_rels/document.xml.rels": links, f"word/{name}": content}


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.html", "<b>中</b>"),
        ("a.txt", "中"),
        (
            "a.mht",
            "MIME-Version: 1.0\nContent-Type: text/html\nContent-Transfer-Encoding: quoted-printable\n\n=E4=B8=AD",
        ),
        ("a.docx", zipped(docx(paragraph("中")))),
    ],
    ids=range(4),
)
def test_an_embedded_document_is_read(name, content):
    assert seen(".docx", with_chunk(name, content)) == "前|中|后"


@pytest.mark.parametrize(
    ("members", "named"),
    [
        (with_chunk("a.rtf", r"{\rtf1 a}"), r"1 embedded document \(word/a.rtf\)"),
        (docx(paragraph('<r><object><imagedata/><OLEObject ProgID="Equation.3"/></object></r>')), "1 embedded object"),
        (docx(paragraph('<r><drawing><docPr name="图片 1"/><blip/></drawing></r>')), r"1 picture \(图片 1\)"),
        (docx(paragraph("<r><drawing><chart/></drawing></r>")), "1 chart"),
        (docx(paragraph('<r><sym font="Webdings" char="F021"/></r>')), "1 symbol"),
        (docx(paragraph(field(r"EQ \f(1,2)"))), "1 field"),
        (docx(paragraph("文"), header1=paragraph("机密"), footer1=paragraph("第1页")), r"read: 1 header \(机密\)$"),
        (docx(paragraph("文"), comments=paragraph("再想想")), "再想想"),
        (docx("<unknown>没见过的部分</unknown>"), "没见过的部分"),
    ],
    ids=range(9),
)
def test_what_cannot_be_read_is_named(members, named):
    with pytest.warns(TTSWarning, match=named):
        opened(".docx", members)
