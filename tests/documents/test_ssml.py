"""SSML: what is shown, what is said, and what is refused."""

import random
from itertools import pairwise

import pytest

from tts_app import TTSError
from tts_app.core.script import Markup, Pause, Reading, Style
from tts_app.documents.ssml import DEEPEST, is_ssml, ssml_script

pytestmark = pytest.mark.filterwarnings("ignore::tts_app.core.errors.UnreadableTextWarning")

PROLOGUE = '\ufeff\n <?xml version="1.0" encoding="GBK"?>\n<!-- 注 -->\n<!DOCTYPE speak SYSTEM "synthesis.dtd">\n'


def script_of(body):
    return ssml_script(f"<speak>{body}</speak>")


def shown(script):
    return script.shown(0, len(script.text))


@pytest.fixture
def spoken(synthesizer):
    return lambda body: synthesizer.plan(script_of(body).text).syllables


@pytest.mark.parametrize(
    "text", ["<speak>", "<speak\nx='1'/>", "<s:speak>", PROLOGUE + "<speak>", "<!DOCTYPE a [<!b>]><speak>"]
)
def test_ssml_is_recognised(text):
    assert is_ssml(text)


@pytest.mark.parametrize(
    "text", ["", "说<speak>", "<speaker>", "<!-- <speak>", "<!DOCTYPE html><p>", "<?xml?><a><speak>"]
)
def test_other_text_is_not(text):
    assert not is_ssml(text)


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("\r\n  银\r\n\t行 <emphasis> 好 </emphasis>\n", "银行好"),
        ("你 好 good\n  morning <b>to</b> you<i>r</i>", "你 好 good morning to your"),
        ("1<break/>2<break/>好", "1 2好"),
        ("𠮷A&amp;B&lt;&#x4F60;&#10;好<!-- 注 --><?pi 注?><![CDATA[<&amp;\n>]]>", "𠮷A&B<你好<&amp; >"),
        ("前<p>一</p>\n<p><s>二</s><s>“三？”</s>\n<s>“四”</s></p><p/>后", "前\n一\n二。“三？”“四”。\n后"),
        ("前<s>Go.</s><s>Stop</s><s/>", "前。Go. Stop。"),
        ('<metadata><t>注<break time="x"/></t></metadata><audio src="a.wav"><desc>注</desc>响</audio>', "响"),
        ('<voice name="a"><mstts:express-as>好</mstts:express-as><mark name="m"/></voice>', "好"),
        ('<sub alias="世界卫生组织">WHO</sub>', "WHO"),
    ],
)
def test_notation_is_hidden(body, expected):
    script = script_of(body)
    assert (script.text, shown(script)) == (f"<speak>{body}</speak>", expected)


def test_a_prologue_and_namespaces_are_accepted():
    source = PROLOGUE + '<s:speak xmlns:s="urn:x" xml:lang="zh-CN"><s:s>你好</s:s></s:speak>\n<!-- 完 -->\n'
    assert shown(ssml_script(source)) == "你好。"


def test_spans_point_into_the_source(spoken):
    body = "𠀀😀<p>银<!-- é -->\r\n行&#22909;</p><sub alias='好吧'> OK </sub>"
    found = [(f"<speak>{body}"[slice(*s.span)], s.lexical) for s in spoken(body)][-5:]
    assert found == [("银", "yin2"), ("行", "hang2"), ("&#22909;", "hao3"), ("OK", "hao3"), ("OK", "ba5")]


@pytest.mark.parametrize(
    ("attributes", "seconds"),
    [("", 0.4), ("time='1.5s'", 1.5), ("time='250ms' strength='weak'", 0.25), ("strength='none'", 0), ("time='0'", 0)],
)
def test_breaks(spoken, attributes, seconds):
    assert [pause.seconds for pause in script_of(f"<break {attributes}/>").marked(Pause)] == [seconds]
    assert spoken(f"你好<break {attributes}/>世界")[1].pause == pytest.approx(seconds)


@pytest.mark.parametrize(
    ("attributes", "expected"),
    [
        ("rate='150%' pitch='+2st' volume='-6dB'", (1.5, 2, -6)),
        ("rate='-20%' pitch='-50%' volume='+100%'", (0.8, -12, 6.02)),
        ("rate='0.5' pitch='+0Hz' volume='50'", (0.5, 0, -6.02)),
        ("rate='slow' pitch='x-high' volume='loud'", (0.75, 6, 3)),
    ],
)
def test_prosody_values(attributes, expected):
    (style,) = script_of(f"<prosody {attributes}>好</prosody>").marked(Style)
    assert (style.rate, style.pitch, style.volume) == pytest.approx(expected, abs=0.01)


def test_nested_numbers_add_up_and_names_start_again():
    body = "<prosody rate='2' pitch='+2st'><prosody rate='default' pitch='+1st'>好</prosody></prosody>"
    assert [(style.rate, style.pitch) for style in script_of(body).marked(Style)] == [(2, 2), (0.5, 1)]


def test_prosody_changes_only_its_own_syllables(spoken):
    plain, changed = (
        spoken("他来了。我们走吧。"),
        spoken("他来了。<prosody rate='50%' volume='-6dB'>我们走吧。</prosody>"),
    )
    assert [s.duration for s in changed[:3]] == [s.duration for s in plain[:3]]
    assert sum(s.duration for s in changed[3:]) == pytest.approx(2 * sum(s.duration for s in plain[3:]), rel=0.05)


@pytest.mark.parametrize(
    "attributes",
    [
        "ph='hang2 zhang3'",
        "alphabet='py' ph='hángzhǎng'",
        "alphabet='x-amazon-pinyin' ph='hang2-zhang3'",
        "alphabet='sapi' ph='hang 2 - zhang 3'",
    ],
)
def test_phonemes(spoken, attributes):
    body = f"<phoneme {attributes}>形\n 状</phoneme>"
    assert [mark.pinyin for mark in script_of(body).marked(Reading)] == [("hang2", "zhang3")]
    assert [(s.text, s.lexical) for s in spoken(body)] == [("形", "hang2"), ("状", "zhang3")]


def test_an_empty_element_may_still_be_spoken(spoken):
    syllables = spoken("<s><sub alias='你'/></s><phoneme ph='hao3'/>")
    assert [(s.lexical, s.break_type) for s in syllables] == [("ni3", "B4"), ("hao3", "B4")]


@pytest.mark.parametrize(
    ("kind", "form", "content", "expected"),
    [
        ("digits", "", "2024", "二零二四"),
        ("digits", "", "12", "一二"),
        ("characters", "", "3-2", "三杠二"),
        ("cardinal", "", "13800138000", "一百三十八亿零一十三万八千"),
        ("number", "", "-1,200.05", "负一千二百点零五"),
        ("cardinal", "", "三个", "三个"),
        ("ordinal", "", "２", "第二"),
        ("number", "ordinal", "21st", "第二十一"),
        ("fraction", "", "1+1/2", "一又二分之一"),
        ("telephone", "", "+86 (10) 1234-5678", "加八六幺零幺二三四五六七八"),
        ("telephone", "", "13800138000", "幺三八零零幺三八零零零"),
        ("date", "", "2024-03-05", "二零二四年三月五日"),
        ("date", "dmy", "5/3/2024", "二零二四年三月五日"),
        ("date", "yyyymmdd", "20241102", "二零二四年十一月二日"),
        ("date", "md", "2.14", "二月十四日"),
        ("date", "y", "2000", "二零零零年"),
        ("date", "ymd", "2024年3月5日", "二零二四年三月五日"),
        ("time", "hms12", "2:05pm", "下午两点零五分"),
        ("time", "", "14:30:09", "十四点三十分九秒"),
        ("duration", "", "2:10:00", "两小时十分"),
        ("currency", "", "USD 200", "二百美元"),
        ("currency", "", "35", "三十五元"),
    ],
)
def test_say_as(spoken, kind, form, content, expected):
    assert (
        "".join(s.text for s in spoken(f"<say-as interpret-as='{kind}' format='{form}'>{content}</say-as>")) == expected
    )


@pytest.mark.parametrize("digits", ["1", "15", "11", "21", "101", "123", "2131", "1.15", "15 16"])
def test_a_digit_one_keeps_its_tone(spoken, digits):
    syllables = spoken(f"请到<say-as interpret-as='digits'>{digits}</say-as>室")
    assert [s.pinyin for s in syllables if s.lexical == "yi1"] == ["yi1"] * digits.count("1")


def test_characters_are_spelled(spoken):
    assert [s.lexical for s in spoken("<say-as interpret-as='spell-out'>pdf</say-as>")] == [
        s.lexical for s in spoken("PDF")
    ]


def test_an_ordinal_is_not_given_a_second_prefix(spoken):
    assert "".join(s.text for s in spoken("第<say-as interpret-as='ordinal'>2</say-as>个")) == "第二个"


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("<p>好</s>", "mismatched tag"),
        ("A & B", "&amp;"),
        ("&nbsp;", "undefined entity"),
        ("\0", r"U\+0000"),
        ("\ud800", r"U\+D800"),
        ("<break time='601s'/>", "0 to 600"),
        ("<break time='-1s'/>", "break time"),
        ("<break time='500'/>", "500ms"),
        ("<break time='a&#10;b'/>", "break time"),
        ("<break strength='long'/>", "x-weak"),
        ("<prosody rate='nan'/>", "rate 'nan'"),
        ("<prosody rate='5'><prosody rate='5'/></prosody>", "outer"),
        ("<prosody pitch='200Hz'/>", "st"),
        ("<prosody volume='+99dB'/>", "24dB"),
        ("<phoneme alphabet='ipa' ph='ni'>\n你</phoneme>", "'ipa'"),
        ("<phoneme ph='xyz9'>你</phoneme>", "not pinyin"),
        ("<sub>\n你</sub>", "no alias"),
        ("<sub alias='a'><sub alias='b'/></sub>", "inside another"),
        ("<say-as interpret-as='song'>\n1</say-as>", "'song'"),
        ("<say-as interpret-as='date' format='q'>1</say-as>", "date format"),
        ("<a>" * DEEPEST, "nested"),
    ],
)
def test_a_fault_is_told_with_its_line(body, words):
    with pytest.raises(TTSError, match=f"^SSML line 4: .*{words}.*$"):
        ssml_script(f"\n<speak>你\r\n好\r{body}</speak>")


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ('<!DOCTYPE speak [<!ENTITY a "好">]><speak>&a;</speak>', "entity declarations"),
        ('<!DOCTYPE speak [<!ENTITY a SYSTEM "a.txt">]><speak>&a;</speak>', "entity declarations"),
        ('<!DOCTYPE speak SYSTEM "a.dtd"><speak>&a;</speak>', "entity 'a'"),
        ("<speak>好", "ends too early"),
        ("<speak>好</speak>吧", "follows </speak>"),
        ("<p>好</p>", "inside <speak>"),
    ],
)
def test_documents_that_are_refused(source, words):
    with pytest.raises(TTSError, match=f"line 1: .*{words}"):
        ssml_script(source)


def test_any_mixture_gives_orderly_markup_or_an_error():
    chance, accepted = random.Random(0), 0
    pieces = [
        "好",
        "a",
        "1",
        "𠮷",
        " ",
        "\r\n",
        "\r",
        "。",
        "&lt;",
        "&#32;",
        "<break/>",
        "<![CDATA[&\r\n]]>",
        "<!--é-->",
        "]",
    ]
    tags = ["p", "s", "desc", "sub alias='x'", "prosody rate='2'", "say-as interpret-as='date'", "phoneme ph='a1'"]

    def body(depth):
        if not depth or chance.random() < 0.6:
            return chance.choice(pieces)
        tag = chance.choice(tags)
        return f"<{tag}>{''.join(body(depth - 1) for _ in range(chance.randrange(4)))}</{tag.split()[0]}>"

    for _ in range(1000):
        try:
            script = script_of("".join(body(3) for _ in range(4)))
        except TTSError:
            continue
        accepted += 1
        assert all(a.span[0] < a.span[1] <= b.span[0] for a, b in pairwise(script.marked(Markup)))
        assert set(shown(script)) <= set("好a1𠮷 \n。<&]")
    assert accepted > 500
