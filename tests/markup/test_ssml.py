"""SSML: what is shown, what is said, and what is refused."""

import random
import re
from itertools import pairwise

import pytest

from tests.support import run
from tts_app import Document, TTSError
from tts_app.core.errors import TTSWarning
from tts_app.core.script import IndexMark, Markup, Pause, Reading, Script, Style
from tts_app.core.utterance import Punctuation
from tts_app.markup.ssml import MAX_DEPTH, is_ssml, ssml_marks
from tts_app.text.frontend import read

pytestmark = pytest.mark.filterwarnings("ignore::tts_app.core.errors.UnreadableTextWarning")

PROLOGUE = '\ufeff\n <?xml version="1.0" encoding="GBK"?>\n<!-- 注 -->\n<!DOCTYPE speak SYSTEM "synthesis.dtd">\n'


def ssml_script(source):
    return Script(source, tuple(ssml_marks(source)))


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


def test_nested_prosody_numbers_combine_and_named_values_replace_them():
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
        ("time", "", "14:30:09", "十四点三十分零九秒"),
        ("duration", "", "2:10:00", "两小时十分"),
        ("currency", "", "USD 200", "二百美元"),
        ("currency", "", "200 eur", "二百欧元"),
        ("score", "", "21:15", "二十一比十五"),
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


@pytest.mark.parametrize(
    ("kind", "content", "expected"),
    [
        ("digits", "604917", "六零四|九一七|"),
        ("telephone", "05398123456", "零五三九|八幺二|三四五六|"),
        ("telephone", "+8613912345678", "加八六|幺三九|幺二三四|五六七八|"),
    ],
)
def test_long_digits_are_said_in_groups(spoken, kind, content, expected):
    syllables = spoken(f"<say-as interpret-as='{kind}'>{content}</say-as>")
    assert "".join(s.text + "|" * (s.pause > 0) for s in syllables) == expected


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
        ("a<b", "&lt;"),
        ('<break time="1s/>', "malformed"),
        ("<a>" * MAX_DEPTH, "nested"),
    ],
)
def test_an_error_names_its_line(body, words):
    with pytest.raises(TTSError, match=f"^SSML line 4: .*{words}.*$"):
        ssml_script(f"\n<speak>你\r\n好\r{body}</speak>")


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ('<!DOCTYPE speak [<!ENTITY a "好">]><speak>&a;</speak>', "entity declarations"),
        ('<!DOCTYPE speak [<!ENTITY a SYSTEM "a.txt">]><speak>&a;</speak>', "entity declarations"),
        ("<speak>好", "ends too early"),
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


def azure(body):
    return f"""<speak version="1.0" xmlns="http://www.w3.org/2001/10/synthesis" xml:lang="zh-CN"
        xmlns:mstts="https://www.w3.org/2001/mstts"><voice name="zh-CN-XiaoxiaoNeural">{body}</voice></speak>"""


def said(plan):
    return "".join(syllable.text for syllable in plan.syllables)


@pytest.mark.parametrize(("rate", "factor"), [("20%", 1.2), ("+20.00%", 1.2), ("-20%", 0.8), ("0%", 1), ("1.5", 1.5)])
def test_azures_percentages_are_relative(rate, factor):
    (style,) = ssml_script(azure(f'<prosody rate="{rate}" volume="100%">好</prosody>')).marked(Style)
    assert (style.rate, style.volume) == pytest.approx((factor, 6.02), abs=0.01)


@pytest.mark.parametrize(
    ("body", "places"),
    [
        ('<mstts:silence type="Sentenceboundary" value="2s"/>好，来。<s>走</s>吧', [1, 2]),
        ('<mstts:silence type="Comma-exact" value="2000ms"/>好，来。走吧', [0]),
        ('<mstts:silence type="Tailing" value="2s"/>好，来。走吧', [3]),
        ('好，来。走<mstts:silence type="Tailing" value="2s"/>吧', [2]),
        ('好，来。<mstts:silence type="Sentenceboundary" value="2s"/>走吧', [1]),
    ],
)
def test_azures_silence_is_a_pause(synthesizer, body, places):
    syllables = synthesizer.plan(azure(body)).syllables
    assert [place for place, each in enumerate(syllables) if each.pause == pytest.approx(2)] == places


def test_a_leading_silence_comes_first(synthesizer):
    assert synthesizer.plan(azure('<mstts:silence type="Leading-exact" value="2s"/>好')).lead == pytest.approx(2)


@pytest.mark.parametrize(
    ("body", "expected", "reading"),
    [
        ("<w>南京市</w><w>长江大桥</w>", ["南京市", "长江大桥"], "chang2"),
        ("南京<w>市长</w><w>江大桥</w>", ["南京", "市长", "江大桥"], "zhang3"),
        ("<w>南京市长</w>\n<w>江大桥</w>", ["南京市长", "江大桥"], "zhang3"),
    ],
)
def test_a_w_is_a_word(body, expected, reading):
    (utterance,) = read(ssml_script(azure(body)))
    assert ([word.text for word in utterance.words], utterance.syllables[3].lexical) == (expected, reading)


@pytest.mark.parametrize(
    ("tag", "named"),
    [
        ("prosody pitch='+20Hz' rate='slow'", "<prosody pitch='+20Hz'>"),
        ("prosody rate='nan'", "rate='nan'"),
        ("prosody rate='50'", "rate='50'"),
        ("prosody volume='+99dB' contour='(0%,+20Hz)'", "volume='+99dB' contour="),
        ("break time='601s'", "time='601s'"),
        ("break time='-1s' strength='long'", "time='-1s' strength='long'"),
        ("phoneme alphabet='ipa' ph='ni3 hao3'", "alphabet='ipa'"),
        ("phoneme ph='xyz9'", "ph='xyz9'"),
        ("say-as interpret-as='song'", "interpret-as='song'"),
        ("say-as interpret-as='date' format='q'", "format='q'"),
        ("mstts:express-as style='cheerful'", "<express-as style='cheerful'>"),
        ("amazon:effect name='whispered'", "<effect>"),
        ("audio src='a.wav'", "src='a.wav'"),
        ("speak rate='-200' bgm='a.wav'", "rate='-200' bgm='a.wav'"),
        ("lexicon uri='a.xml'", "uri='a.xml'"),
    ],
)
def test_what_cannot_be_honoured_is_named_once_and_the_rest_is_spoken(synthesizer, tag, named):
    document = Document(azure(f"<{tag}>你好</{tag.split()[0]}>" * 2))
    for options in ({}, {"fit": 1.5}):  # the second finds the marks cached, and reads the text several times
        with pytest.warns(TTSWarning, match=re.escape(named)) as caught:
            assert said(synthesizer.plan(document, **options)) == "你好你好"
        assert sum("SSML" in str(each.message) for each in caught) == 1


def test_the_command_gives_one_warning(tmp_path):
    text = '<speak><prosody pitch="+20Hz">你好</prosody><say-as interpret-as="song">吗</say-as></speak>'
    result = run("say", text, "-o", str(tmp_path / "a.wav"))
    assert (result.returncode, result.stderr.count("warning")) == (0, 1)
    assert "+20Hz" in result.stderr and "song" in result.stderr


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("<speak>你好</speak>还有<speak>再见</speak>吧", "你好还有再见吧"),
        ("<speak><say-as interpret-as=”score”>3:2</say-as></speak>", "三比二"),
        (r"<speak><say-as interpret-as=\"digits\">20</say-as></speak>", "二零"),
        ('<SPEAK><sayas type="number:digits">20</sayas><break time=500>好</SPEAK>', "二零好"),
        ("<speak>你&我，3 < 5&nbsp;吗</speak>", "你和我三小于五吗"),
        ("<speak><desc>你</desc><sub>好</sub><meta>吗</meta></speak>", "你好吗"),
    ],
)
def test_what_is_pasted_from_other_services_is_read(synthesizer, source, expected):
    assert said(synthesizer.plan(source)) == expected


def test_a_mark_or_an_emphasis_leaves_a_number_whole(synthesizer):
    assert said(synthesizer.plan("<speak>共1<mark name='a'/>0<emphasis>0</emphasis>元</speak>")) == "共一百元"


def test_a_mark_is_an_index_mark_and_changes_no_speech(synthesizer):
    script = script_of("你<mark name='a b'/>好<mark/><metadata><mark name='c'/></metadata>")
    assert [(script.text[slice(*mark.span)], mark.name) for mark in script.marked(IndexMark)] == [
        ("<mark name='a b'/>", "a b")
    ]
    marked, plain = (synthesizer.plan(text).syllables for text in (script.text, "你好"))
    assert [(s.pinyin, s.duration, s.pause) for s in marked] == [(s.pinyin, s.duration, s.pause) for s in plain]


def test_a_warning_lists_the_first_few_ignored_tags():
    with pytest.warns(TTSWarning, match="spoken: <a0>, .*, <a7> and 2 more$"):
        list(read(script_of("".join(f"<a{number}/>" for number in range(10)) + "好")))


def test_a_phoneme_may_have_fewer_syllables_than_its_characters(spoken):
    assert [syllable.pinyin for syllable in spoken("<phoneme ph='beng2'>不用</phoneme>")] == ["beng2"]


@pytest.mark.parametrize("second", ["3", "000", "1/2", "三"])
@pytest.mark.parametrize(
    "layout",
    ["20\n{}", "20<break/>{}", "二十\n{}", "<say-as interpret-as='cardinal'>20</say-as>{}"],
)
def test_elements_and_line_ends_keep_numbers_apart(layout, second):
    first = next(read(script_of(layout.format(second)))).words[0]
    assert first.text == "二十" and first.punctuation >= Punctuation.ENUMERATION


@pytest.mark.parametrize("time", ["3am", "12am", "2:05 p.m.", "12:00pm", "9pm", "14:30:09", "7:00:30"])
def test_a_time_is_read_as_in_plain_text(synthesizer, time):
    marked, plain = (
        synthesizer.plan(f'<speak><say-as interpret-as="time">{time}</say-as></speak>'),
        synthesizer.plan(time),
    )
    assert [s.text for s in marked.syllables] == [s.text for s in plain.syllables]
