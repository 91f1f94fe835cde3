from email.message import EmailMessage

import pytest

from tests.formats.samples import no_warnings, opened, readings, seen
from tests.support import PROSE
from tts_app.core.errors import TTSWarning

pytestmark = no_warnings


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("<title>题</title><style>p{}</style><script>a<b</script><!-- 注 --><p>中国\n  银<b>行</b>", "中国银行"),
        ("<P>一<P>二<BR>三<UL><LI>四<LI>五</UL>", "一|二|三|四|五"),
        ("<p>银&shy;&#x200b;行&amp;good\n<a>day</a>", "银行&good day"),
        ("<font>字<br>" * 3000, "|".join("字" * 3000)),
        ("<html><head><title/></head><body>甲</body></html><p><![CDATA[乙]]>", "甲|乙"),
        ("<p>好&#" + "9" * 5000 + ";", "好"),
        ("<h1>风<br>起<div>云涌</div></h1>", "风 起 云涌"),
        (
            "<p>请选<select><option>甲<option selected>乙</select>或<input value=丙><input type=hidden value=丁>",
            "请选乙或，丙",
        ),
        ('<style>p::before{content:"注意："}i::after{content:"\\f101"}</style><p>路滑<i></i>', "注意：路滑"),
        ('<p style="white-space:pre-wrap">一\n二', "一|二"),
        ("<svg><title>名</title><text>12</text><text>34</text></svg>", "12，34"),
        (
            "文字<svg><text><tspan y=1>12</tspan><tspan y=2>30</tspan></text><text display=none>藏</text></svg>",
            "文字12，30",
        ),
        ("首都是<u>&nbsp;&nbsp;&nbsp;</u>，<u>1</u>2", "首都是____，12"),
        ("<div>" * 199 + "深", "深"),
        ("<table><tr><td>" * 66 + "深", "深"),
    ],
    ids=lambda value: ascii(value[-12:]),
)
def test_a_page_is_read_as_it_looks(source, expected):
    assert seen(".html", source) == expected


@pytest.mark.parametrize(
    "source",
    [
        "<p hidden>藏",
        "<p style='DISPLAY : none !important'>藏",
        "<p style='visibility:hidden'>藏",
        "<style>/* } */ div > .x, b {display:none}</style><div><p class='w x'>藏</div>",
        "<style>@media screen{[data-x]{display:none}}</style><p data-x=1>藏",
        "<style>.x{display:none}@media print{.x{display:block}}</style><p class=x>藏",
        "<style>.x{display:none!important}</style><p class=x style=display:block>藏",
        "<script>go()</script><noscript>藏</noscript><template>藏</template>",
        "<div style=display:none><p>藏起来的文字</p></div>",
        "<span epub:type=pagebreak>12</span><nav role=doc-toc>藏</nav>",
    ],
)
def test_what_is_certainly_hidden_is_left_out(source):
    assert seen(".html", f"<p>正文</p>{source}") == "正文"


@pytest.mark.parametrize(
    "source",
    [
        "<p style='backface-visibility:hidden; opacity:0; --display:none'>见",
        "<style media=print>p.x{display:none}</style><p class=x>见",
        "<style>@media (max-width:600px){.x{display:none}}</style><p class=x>见",
        "<style>.x{display:none}@media (min-width:600px){.md\\:x{display:block}}</style><p class='x md:x'>见",
        "<style>.x{display:none}.x.on{display:block}</style><p class='x on'>见",
        "<style>.x{display:none}</style><p class=x style=display:block>见",
        "<style>.x{display:none}:checked~.x{display:block}</style><p class=x>见",
        "<style>.x::after,.x:hover,.y .x,.x:no-such-thing{display:none}.x::after{display:none}</style><p class=x>见",
        "<style>/* .x{display:none} */[v-cloak]{display:none}</style><p class=x v-cloak>见",
        "<div style=visibility:hidden><p>见",
        "<p hidden=until-found aria-hidden=true>见",
        "<article hidden>见",
        "<p class=more hidden>见</p><script>$('.more').show()</script>",
        "<style>.x{display:none}</style><p class='x md:block'>见",
        "<noscript><style>.x{display:none}</style></noscript><p class=x>见",
        "<p id=more style=display:none>见</p><script>$('#more').show()</script>",
        "<template shadowrootmode=open>见</template>",
        "<title>见",
        "<script src=a.js>见",
        "<!-- 见",
        "<video src=a.mp4><p>见",
        "<span epub:type=pagebreak>见",
    ],
)
def test_what_may_be_shown_is_read(source):
    assert seen(".html", f"<p>正文</p>{source}") == "正文|见"


@pytest.mark.parametrize("script", ["", "<script src=a.js></script>"])
def test_an_article_that_waits_for_a_script_is_read(script):
    assert seen(".html", f"<h1>题</h1><div style=display:none>{PROSE}</div>{script}") == f"题|{PROSE}"


@pytest.mark.parametrize(
    "source", ["<div hidden>全文</div>", "<noscript>全文</noscript>", "<p style=visibility:hidden>全文"]
)
def test_an_article_never_stops_after_its_title(source):
    assert seen(".html", f"<h1>长长的标题</h1>{source}") == "长长的标题|全文"


def test_a_formula_that_is_also_drawn_is_read_once():
    math = "<math><mfrac><mn>1</mn><mn>2</mn></mfrac></math>"
    assert seen(".html", f"<span><span hidden>{math}</span><span aria-hidden=true>21</span></span>杯") == "2分之1杯"


def test_a_less_than_sign_opens_no_tag():
    assert seen(".html", "<p>如果a<b则成立</p><p>若x<y</p>") == "如果a<b则成立|若x<y"


@pytest.mark.parametrize(
    "source",
    [
        "<del>199</del>99",
        "<s>199</s><b>99</b>",
        "<style>.old{text-decoration:line-through}</style><span class=old>199</span>99",
        "<table><tr><td>199<td><td>99</table>",
        "199\n99",
        "199<sup>[3]</sup>99",
        "<button>199</button><button>99</button>",
        "<span style=display:inline-block>199</span>99",
        "<div style=display:flex><span>199</span><span>99</span></div>",
    ],
)
def test_a_boundary_ends_a_number(source):
    assert seen(".html", source) == "199，99"


def test_a_number_is_whole_across_mere_formatting():
    assert seen(".html", "<span>1</span><b>9</b><i hidden>5</i>9元") == "199元"


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        (
            "10<sup>-3</sup>，10<sup>&minus;</sup><sup>12</sup>，2<sup>n</sup>，平方米<sup>2</sup>",
            "10⁻³，10⁻¹²，2ⁿ，平方米²",
        ),
        ("2<sup><i>n</i>+1</sup>，2<sup>0.5</sup>", "2的(n+1)次方，2的0.5次方"),
        ("H<sub>2</sub>O，Ca<sup>2+</sup>，1<sup>st</sup>", "H₂O，Ca²⁺，1st"),
        ("10<span style=vertical-align:super>6</span>", "10⁶"),
        ("30<sup>[6]</sup><sup>[7-9]</sup>万<sup>①</sup>人<sup>[注1]</sup>", "30万人"),
        (
            "30<sup><a href=#n>6</a></sup>万，30<a href=#n><sup>6</sup></a>万，30<a href=#n>[6]</a>万",
            "30万，30万，30万",
        ),
        ("10<span style='position:relative;top:-0.33em'>6</span>", "10⁶"),
        ("价<sup>特惠</sup>", "价特惠"),
    ],
)
def test_raised_text_keeps_its_meaning(source, expected):
    assert seen(".html", source) == expected


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("<mfrac><mn>1</mn><mn>2</mn></mfrac>", "2分之1"),
        ("<mn>3</mn><mfrac><mn>1</mn><mn>2</mn></mfrac>", "3又2分之1"),
        ("<mfrac><mrow><mi>a</mi><mo>+</mo><mn>1</mn></mrow><mi>b</mi></mfrac>", "b分之(a+1)"),
        ("<msup><mn>2</mn><mn>10</mn></msup><mo>=</mo><msub><mi>x</mi><mn>1</mn></msub>", "2¹⁰=x₁"),
        ("<msup><mfrac><mn>1</mn><mn>2</mn></mfrac><mi>k</mi></msup>", "(2分之1)的k次方"),
        (
            "<msqrt><mi>x</mi><mo>+</mo><mn>1</mn></msqrt><mo>+</mo><mroot><mn>8</mn><mn>3</mn></mroot>",
            "根号(x+1)+3次根号8",
        ),
        ("<mfenced><mn>1</mn><mn>200</mn></mfenced>", "(1，200)"),
        ("<mtable><mtr><mtd><mn>1</mn></mtd><mtd><mn>2</mn></mtd></mtr></mtable>", "1，2"),
        ("<mn>2</mn><mo>&#x2062;</mo><mi>x</mi><mo>+</mo><mn>2</mn><mo>&#x2062;</mo><mn>3</mn>", "2x+2×3"),
        ("<munderover><mo>∑</mo><mn>1</mn><mn>9</mn></munderover><mi>i</mi>", "∑从1到9，i"),
        ("<semantics><mi>长</mi><annotation>\\text{长}</annotation></semantics>", "长"),
    ],
)
def test_mathml_keeps_its_meaning(source, expected):
    assert seen(".html", f"<math>{source}</math>") == expected


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("<ol><li>甲<li><p>乙<ul><li>丙</ul><li>3个</ol>", "1. 甲|2. 乙|丙|3. 3个"),
        ("<ol start=5><li>甲<li value=9>乙<li>丙</ol>", "5. 甲|9. 乙|10. 丙"),
        ("<ol reversed><li>甲<li>乙</ol><ol type=A><li>丙</ol>", "2. 甲|1. 乙|A. 丙"),
        ("<ol style='list-style:none'><li>甲</ol><ul style='list-style-type:cjk-ideographic'><li>乙", "甲|一. 乙"),
    ],
)
def test_list_numbers_are_read(source, expected):
    assert seen(".html", source) == expected


def test_a_footnote_is_read_after_its_paragraph():
    source = (
        "<p>甲<a href=#n role=doc-noteref>1</a>乙<a href=#n role=doc-noteref>1</a><p>丙"
        "<aside id=n epub:type=footnote hidden><p>注<a role=doc-backlink>↩</a></aside>"
        "<aside epub:type=footnote hidden>另"
    )
    assert seen(".html", source) == "甲乙|注|丙|另"


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("<ruby>单<rt>shàn</rt></ruby>老师", [("单", "shan4")]),
        (
            "<ruby>单<rp>(</rp><rt>shan4</rt><rp>)</rp>老<rt></rt>师<rt>shī</rt></ruby>",
            [("单", "shan4"), ("师", "shi1")],
        ),
        ("<ruby><rb>单</rb><rb>老</rb><rt>shàn</rt><rt>lǎo</rt></ruby>师", [("单老", "shan4 lao3")]),
        ("<ruby>单老师<rt>shan lao shi</rt></ruby>", []),
        ("<ruby>单<rt>ㄕㄢˋ</rt>老师<rt>ㄌㄠˇㄕ</rt></ruby>", [("单", "shan4"), ("老师", "lao3 shi1")]),
    ],
)
def test_ruby_gives_the_reading(source, expected):
    document = opened(".html", f"<h1>题</h1>{source}")
    assert (document.text, readings(document)) == ("题\n\n单老师", expected)


def test_the_word_is_said_once_with_that_reading(synthesizer):
    plan = synthesizer.plan(opened(".html", "<ruby>单<rt>shàn</rt></ruby>是姓"))
    assert [syllable.pinyin for syllable in plan.syllables] == ["shan4", "shi4", "xing4"]


@pytest.mark.parametrize(
    ("source", "expected", "named"),
    [
        ("公式<img src=a/f1.png>成立", "公式成立", r"1 picture \(f1.png\)"),
        ("12<img alt=示意图>34<img alt=b.png>", "12，34", r"2 pictures \(示意图, b.png\)"),
        ("<figure><img alt=一只猫><figcaption>一只猫</figcaption></figure>", "一只猫", "1 picture"),
        ("看<video>不支持</video><iframe src=a></iframe>", "看", "1 video; 1 frame"),
        ("<ruby>强敌<rt>朋友</rt></ruby>", "强敌", r"1 ruby note \(朋友\)"),
        ('<p>开头<a href="断了，后面的话', "开头", r"6 Chinese characters \(后面的话\)"),
    ],
)
def test_what_cannot_be_read_is_named(source, expected, named):
    with pytest.warns(TTSWarning, match=named) as caught:
        assert seen(".html", source) == expected
    assert len(caught) == 1


def test_a_picture_of_a_character_or_a_formula_is_read_by_its_description():
    assert seen(".html", "他姓<img alt=仝>，得<img alt='x+1'>。") == "他姓仝，得x+1。"


@pytest.mark.parametrize("transfer", ["quoted-printable", "base64"])
def test_mhtml_is_read_as_its_page(transfer):
    message = EmailMessage()
    message["Subject"] = "标题"
    message.add_related(f"<p>{PROSE}</p>", subtype="html", charset="gb18030", cte=transfer)
    message.add_related(b"\x89PNG", "image", "png")
    assert seen(".mht", message.as_bytes()) == seen(".doc", message.as_bytes()) == PROSE
