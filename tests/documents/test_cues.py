import pytest

from tts_app import TTSError
from tts_app.core.script import Cue
from tts_app.documents.opening import decode_script, read_document

SRT = """1
00:00:12,000 --> 00:00:14,500
{\\an8}<i>你好，</i>
<font color="#ff0000">世界。</font>

2
00:01:02,250 --> 01:00:04,000
100

3
01:00:05,000 --> 01:00:06,000
再见
"""
VTT = """WEBVTT - 标题
Kind: captions

STYLE
::cue { color: red }

NOTE 这是注释
还是注释

开场
00:12.000 --> 00:14.500 align:start position:10%
<v 小明><c.loud>你好，</c><00:13.000><ruby>世<rt>shì</rt></ruby>界。</v>

NOTE
另一条

01:02.250 --> 01:00:04.000
100

last-one
01:00:05.000 --> 01:00:06.000
&lrm;再&#35265;
"""
ASS = r"""[Script Info]
Title: 标题

[V4+ Styles]
Format: Name, Fontname, Fontsize
Style: Default,黑体,20

[Events]
Format: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text
Dialogue: 0,1:00:05.00,1:00:06.00,Default,,0,0,0,,{\k20}再{\k30}见{译注}
Comment: 0,0:00:01.00,0:00:02.00,Default,,0,0,0,,注释
Dialogue: 0,0:00:03.00,0:00:04.00,Default,,0,0,0,,{\p1}m 0 0 l 100 0{\p0}
Dialogue: 0,0:00:12.00,0:00:14.50,Default,小明,0,0,0,,{\an8\pos(1,2)}你好，\N世界。
Dialogue: 1,0:00:12.00,0:00:14.50,Shadow,小明,0,0,0,,{\blur3}你好，\N世界。
Dialogue: 0,0:01:02.25,1:00:04.00,Default,,0,0,0,,100
"""
CUES = [(12.0, 14.5, "你好，世界。"), (62.25, 3604.0, "100"), (3605.0, 3606.0, "再见")]


def cues_of(text):
    script = decode_script(text.encode(), "it")
    assert script.text == "\n".join(script.shown(*cue.span) for cue in script.marked(Cue))
    return [(cue.start, cue.end, script.shown(*cue.span)) for cue in script.marked(Cue)]


@pytest.mark.parametrize("text", [SRT, VTT, ASS], ids=["srt", "vtt", "ass"])
def test_b15_only_the_words_of_cues_are_kept_in_order_of_time(text):
    assert cues_of(text) == CUES


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("\n", "\r\n"),
        ("\n", "\r\r\n"),
        ("\n", " \t\n"),
        ("\n\n", "\n"),
        ("\n\n", "\n\n\n\n"),
        (" --> ", "-->"),
        (" --> ", " -> "),
        (",", "."),
        ("00:0", "0:0"),
        ("14,500", "14,5  X1:10 X2:20"),
        ("\n2\n", "\n"),
        ("\n3\n", "\n7\n"),
    ],
)
def test_an_untidy_srt_reads_like_a_clean_one(old, new):
    assert cues_of(SRT.replace(old, new)) == CUES


@pytest.mark.parametrize(
    ("written", "said"),
    [
        ("- 走吗？\n- 走。", "走吗？\n走。"),
        ("-5度", "-5度"),
        ("good\nmorning", "good morning"),
        ("1<2，3>2", "1<2，3>2"),
        ("银行{hang2}{500ms}", "银行{hang2}{500ms}"),
        ("北京 --> 上海", "北京 --> 上海"),
        ("12:30 --> 上海", "12:30 --> 上海"),
        ("R&D &amp; 我", "R&D & 我"),
    ],
)
def test_what_is_not_markup_stays(written, said):
    assert cues_of(f"1\n00:00:01,000 --> 00:00:02,000\n{written}\n") == [(1, 2, said)]


def test_ass_keeps_commas_and_typed_readings():
    assert cues_of(ASS.replace(",,100", ",,银行{hang2},好"))[1][2] == "银行{hang2},好"


def test_rolling_captions_say_each_line_once():
    text = (
        "WEBVTT\n\n00:01.000 --> 00:02.000\n \n你<00:01.500><c>好</c>\n\n00:02.000 --> 00:02.010\n你好\n \n\n"
        "00:02.010 --> 00:04.000\n你好\n再<00:03.000><c>见</c>\n"
    )
    assert cues_of(text) == [(1, 2, "你好"), (2.01, 4, "再见")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SRT.replace("00:01:02,250", "00:01:xx,250"), "line 7: cannot read the time"),
        (SRT.replace("00:01:02,250", "00:01:72,250"), "line 7: cannot read the time"),
        (SRT.replace("00:01:02,250", "-00:01:02,250"), "line 7: cannot read the time"),
        (SRT.replace(" --> 01:00:04,000", ""), "line 7: cannot read the time"),
        (SRT.replace("01:00:04,000", "00:00:04,000"), "line 7: the cue ends at 00:00:04,000, before"),
        (ASS.replace("0:01:02.25", "soon"), "line 15: cannot read the time 'soon'"),
        (ASS + "Dialogue: 0,0:00:01.00", "line 16, lacks some of its 10 fields"),
        ("只是一段话。", "no subtitle cues"),
        ("00:01.000 --> 00:02.000\n好\n" * 200_001, "200,000 cues"),
    ],
    ids=range(9),
)
def test_a_fault_is_named_by_its_line(tmp_path, text, message):
    (tmp_path / "a.srt").write_text(text, encoding="utf-8")
    with pytest.raises(TTSError, match=message):
        read_document(tmp_path / "a.srt")
