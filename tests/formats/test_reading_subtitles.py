import pytest

from tests.formats.samples import no_warnings, opened
from tts_app.core.errors import TTSError, TTSWarning

pytestmark = no_warnings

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


def cues_of(text, suffix=""):
    document = opened(suffix, text)
    cues = [(cue.start, cue.end, document.text[slice(*cue.span)]) for cue in document.marks]
    assert document.text == "\n".join(words for _, _, words in cues)
    return cues


def dubbed_words(*cues):
    text = "".join(
        f"{at}\n00:00:{2 * at:02},000 --> 00:00:{2 * at + 2:02},000\n{cue}\n\n" for at, cue in enumerate(cues, 1)
    )
    return "|".join(words for _, _, words in cues_of(text))


def dialogue(*lines):
    rows = (f"Dialogue: 0,0:00:{start:05.2f},0:00:{end:05.2f},主,,0,0,0,,{text}" for start, end, text in lines)
    return "[Events]\n" + "\n".join(rows)


@pytest.mark.parametrize("text", [SRT, VTT, ASS], ids=["srt", "vtt", "ass"])
def test_only_the_words_of_cues_are_kept_in_order_of_time(text):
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
    ("text", "line"),
    [
        (SRT.replace("00:01:02,250", "00:01:xx,250"), 7),
        (SRT.replace("00:01:02,250", "00:01:72,250"), 7),
        (SRT.replace("00:01:02,250", "-00:01:02,250"), 7),
        (SRT.replace("00:01:02,250", "10:01:02,250"), 7),
        (SRT.replace("00:01:02,250 --> 01:00:04", "10:01:02,250 --> 10:01:04"), 7),
        (SRT.replace(" --> 01:00:04,000", ""), 7),
        (SRT.replace("01:00:04,000", "00:00:04,000"), 7),
        (SRT.replace("00:01:02,250 --> 01:00:04,000\n", ""), 6),
        (ASS.replace("0:01:02.25", "soon"), 15),
    ],
    ids=range(9),
)
def test_a_faulty_time_is_reported_and_loses_no_words(text, line):
    with pytest.warns(TTSWarning, match=f"faulty time at line {line}:"):
        cues = cues_of(text)
    assert (cues[0], cues[1][2], cues[2]) == (CUES[0], "100", CUES[2])
    assert 14.5 <= cues[1][0] < cues[1][1] <= 3605


def test_words_that_belong_to_no_cue_are_named():
    with pytest.warns(TTSWarning, match="片名"):
        assert cues_of(f"片名\n\n{SRT}", ".srt") == CUES


@pytest.mark.parametrize(
    ("text", "message"),
    [("只是一段话。", "no cues"), ("00:01.000 --> 00:02.000\n好\n" * 200_001, "200,000 cues")],
    ids=range(2),
)
def test_what_is_not_timed_text_is_refused(text, message):
    with pytest.raises(TTSError, match=message):
        opened(".srt", text)


@pytest.mark.parametrize(
    "cue",
    [
        "得98\n100人",
        r"得98\N100人",
        "得98<br>100人",
        "得<i>98</i>\n<i>100</i>人",
        "得<s>98</s>100人",
        "得98<sup>[注1]</sup>100人",
        "<v 甲>得98<v 乙>100人",
    ],
)
def test_a_line_of_a_cue_ends_a_number(cue):
    assert dubbed_words(cue).endswith("98，100人")


@pytest.mark.parametrize(
    ("cues", "expected"),
    [
        (["走吧\nLet's go", "Yes\n好", "I am Tom.", "用iPhone\nUse an iPhone"], "走吧|好|I am Tom.|用iPhone"),
        (["走吧\n行きましょう", "好\nはい"], "走吧|好"),
        (["走吧 Let's go", "太晚了 / It is late"], "走吧|太晚了"),
        (["- 走吗？ - 走。\n- Go? - Yes."], "走吗？ - 走。"),
        (["你好\nHello", "走吧\nLET'S GO"], "你好|走吧"),
        (["我买了一台\nMacBook Pro"], "我买了一台MacBook Pro"),
        (["他说了一句\nI love you", "就走了", "再没回来"], "他说了一句I love you|就走了|再没回来"),
    ],
)
def test_only_the_chinese_of_bilingual_cues_is_dubbed(cues, expected):
    assert dubbed_words(*cues) == expected


def test_a_translation_may_be_a_cue_of_its_own():
    assert cues_of(dialogue((1, 3, "走吧"), (5, 7, "好"), (1.1, 3, "Let's go"), (5, 7, "OK"))) == [
        (1, 3, "走吧"),
        (5, 7, "好"),
    ]


@pytest.mark.parametrize(
    "cue",
    [
        "[音乐]好",
        "[玻璃碎了]\n好",
        "（叹气）好",
        "好（笑）",
        "【電話鈴響】好",
        "(laughs) 好",
        "♪ 好 ♪",
        "- [掌声]\n- 好",
        "（门铃响了）好",
        "（雷声隆隆）好",
        "*叹气*好",
        "♪ 音乐 ♪\n好",
    ],
)
def test_a_sound_caption_is_not_dubbed(cue):
    assert dubbed_words("[背景音乐]", cue) == "好"


@pytest.mark.parametrize(
    "cue",
    [
        "（我不想去）",
        "答案是[甲]",
        "[三年以后，北京]",
        "他（老师）来了",
        "（一）总则",
        "【重要】停课",
        "[别过来！]",
        "f(x)是函数",
        "他在北大（音乐学院）",
    ],
)
def test_other_brackets_are_dubbed(cue):
    assert dubbed_words(cue) == cue


def test_a_cue_is_spoken_once():
    assert cues_of("WEBVTT\n\n00:01.000 --> 00:02.000 new region:左 x=1\n<ruby>好<rt>注</rt></ruby>") == [(1, 2, "好")]
    steps = [(1 + step / 10, 1.1 + step / 10, rf"{{\fscx{step}}}好") for step in range(10)]
    assert cues_of(dialogue(*steps, (1.5, 3, "好"), (4, 5, "好"), (5, 6, "好"))) == [
        (1, 3, "好"),
        (4, 5, "好"),
        (5, 6, "好"),
    ]
    karaoke = dialogue((1, 2, "你"), (2, 3, "好")).replace(",0,,", ",0,fx,")
    assert cues_of(karaoke + "\nComment: 0,0:00:01.00,0:00:03.00,主,,0,0,0,karaoke,{\\k9}你好") == [(1, 3, "你好")]


@pytest.mark.parametrize("suffix", [".lrc", ".txt"])
def test_lrc_is_timed_text(suffix):
    text = "[ti:小河]\n[offset:500]\n[00:12.50][01:02.500]小<00:13.00>河\n[00:16.50]\n[00:20:50]流\n"
    *first, last = cues_of(text, suffix)
    assert first == [(12, 16, "小河"), (20, 62, "流")] and last[::2] == (62, "小河") and 63 < last[1] < 70


@pytest.mark.parametrize(
    "text",
    [
        "Detected language: Chinese\n[00:01.000 --> 00:02.500]  你好\n[00:03.000 --> 01:04.000] 100\n",
        "\n[00:00:01.000 --> 00:00:02.500]   你好\n[00:00:03.000 --> 00:01:04.000]   100",
        "0:00:01.000,0:00:02.500\n你好\n\n0:00:03.000,0:01:04.000\n100",
        "[1.00s -> 2.50s] 你好\n[3.00s -> 64.00s] 100",
        "start\tend\ttext\n1000\t2500\t你好\n3000\t64000\t100\n",
        '{"text": "你好100", "segments": [{"id": 0, "start": 1.0, "end": 2.5, "text": "\\u4f60好"},'
        ' {"id": 1, "start": 3, "end": 64.0, "text": " 100"}]}',
    ],
    ids=range(6),
)
def test_whispers_transcripts_are_timed_text(text):
    assert cues_of(text, ".txt") == [(1, 2.5, "你好"), (3, 64, "100")]


def test_a_transcript_may_give_only_starts():
    assert cues_of("[00:00:01] 你好\n[00:01:05] 再见", ".txt")[0] == (1, 65, "你好")
