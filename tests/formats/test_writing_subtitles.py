"""Subtitles and TextGrids, read back by other people's parsers."""

import errno
import html
import os
import re
import tracemalloc
from itertools import pairwise

import pysubs2
import pytest
from praatio import textgrid

from tests.support import PROSE
from tts_app import TTSError
from tts_app.core.plan import Plan, PlannedSyllable
from tts_app.core.script import Markup, Script
from tts_app.core.utterance import Skipped
from tts_app.formats.write.subtitles import MAX_CAPTION_WIDTH, SUBTITLE_SUFFIXES, subtitle_file

pytestmark = pytest.mark.filterwarnings("ignore::tts_app.core.errors.UnreadableTextWarning")


def planned(text, span, break_type="B1", duration=0.2, pause=0.0, ends_word=True):
    return PlannedSyllable(text, span, "a1", "a1", break_type, duration, pause, (5, 0, 0, 0), -20, ends_word=ends_word)


def each_hanzi(text, start=0, end=None):
    return Plan(
        planned(found[0], found.span()) for found in re.compile("[一-鿿]").finditer(text, start, end or len(text))
    )


def write(path, script, plans):
    with subtitle_file(path, Script(script) if isinstance(script, str) else script) as subtitles:
        for plan in plans:
            subtitles.add(plan)
    return path


@pytest.fixture
def captions(tmp_path):
    return lambda script, *plans: [cue.plaintext for cue in pysubs2.load(write(tmp_path / "a.srt", script, plans))]


@pytest.mark.parametrize(
    "written",
    [
        "他说：“你来了？”|“来了。”|（他点点头）好！",
        '他说："走吧。"|"不走。"|我坐下。|"好。"',
        "生日快乐🎂！🎉|明天见👋🏽",
        "请打开WiFi，花了3.5元。|這是繁體字。",
        "《红楼梦》\n|  🎂第一回……\n\n|——完",
        "好。|𠀀の田来了の",
        "见example.com吧. |好的",
    ],
)
def test_a_caption_is_a_sentence_as_it_was_written(synthesizer, captions, written):
    text = written.replace("|", "")
    assert captions(text, synthesizer.plan(text)) == [part.strip() for part in written.split("|")]


def test_a_silent_note_mark_stays_with_the_sentence_before_it(synthesizer, captions):
    text = "这被证实了。[1][2]后来他走了。"
    assert captions(text, synthesizer.plan(text)) == ["这被证实了。[1][2]", "后来他走了。"]


@pytest.mark.parametrize("name", ["a.srt", "a.VTT"])
def test_pieces_keep_the_times_of_the_whole(synthesizer, tmp_path, name):
    text = "你听说了吗？新修的公路下个月就要通车了！"
    pieces = [Plan(lead=3661.5), *(piece.plan for piece in synthesizer.stream(text))]
    syllables = synthesizer.plan(text).syllables
    expected = [t for a, b in (syllables[0:5:4], syllables[5::12]) for t in (a.start, b.start + b.duration)]
    times = [
        t / 1000 - 3661.5 for cue in pysubs2.load(write(tmp_path / name, text, pieces)) for t in (cue.start, cue.end)
    ]
    assert times == pytest.approx(expected, abs=0.001)


def test_long_sentences_are_cut_at_marks_or_pauses(synthesizer, captions):
    plan = synthesizer.plan(PROSE)
    parts = captions(PROSE, plan)
    assert "".join(parts) == PROSE
    assert all(4 < len(part) <= MAX_CAPTION_WIDTH / 2 for part in parts)
    pauses = {s.span[1] for s in plan.syllables if s.pause}
    assert all(part[-1] in "，。、" or PROSE.index(part) + len(part) in pauses for part in parts)


def test_words_and_shared_spans_are_never_cut(captions):
    text = "春天" * 13 + "1234567" + "春天" * 13
    words = [
        planned(text[i], (i, i + 1), ends_word=text[i] == "天", pause=0.1 * (text[i] == "春")) for i in range(len(text))
    ]
    parts = captions(
        text, Plan([*words[:26], *(planned(c, (26, 33), "B4", pause=0.3) for c in "一百二十三"), *words[33:]])
    )
    assert "".join(parts) == text
    assert len(parts) > 1
    assert all(re.fullmatch("(春天|1234567)+", part) for part in parts)


@pytest.mark.parametrize("sentence", ["“你好吗？”", "好。", "100！"])
def test_each_repetition_is_a_caption(synthesizer, captions, sentence):
    text = f"前面。{sentence}“后面。”"
    plan = Plan(s for s in synthesizer.plan(text).syllables if 3 <= s.span[0] < 3 + len(sentence))
    assert captions(text, plan, Plan(lead=1), plan, plan) == [sentence] * 3


def test_one_chapter_shows_nothing_of_its_neighbours(captions):
    text = "完了。”\n「の二章」\n“又来”\n「三章」"
    plan = Plan(each_hanzi(text, 5, 15).syllables, skipped=[Skipped(text="の", span=(6, 7))])
    assert captions(text, plan) == ["「の二章」", "“又来”"]


def test_notation_is_not_shown(captions):
    text = "<b>你</b>\n好&amp;<i/>"
    script = Script(text, (Markup((0, 3)), Markup((4, 9)), Markup((10, 15), "&"), Markup((15, 19), "\n")))
    assert captions(script, each_hanzi(text), Plan([planned("啊", (19, 19))])) == ["你好&", "啊"]


@pytest.mark.parametrize(
    "odd", ["<i>", "</b>", "&amp;", "-->", r"{\an8}", r"\N", "[00:01.00]", '"', "00:00:01,000 --> 00:00:02,000", "\n\n"]
)
def test_a_player_cannot_mistake_text_for_markup(tmp_path, captions, odd):
    text, shown = f"甲{odd}\0\ud800乙", f"甲{odd}乙".replace("\n\n", " ")
    plan = Plan([planned("甲", (0, len(text)))])
    narrow = {code + 0xFEE0: code for code in range(33, 127)}
    assert [caption.translate(narrow) for caption in captions(text, plan)] == [shown]
    assert not re.search("<|&amp|-->", captions(text, plan)[0])
    *_, line = write(tmp_path / "a.vtt", text, [plan]).read_text("utf-8").strip().splitlines()
    assert (html.unescape(line), set(line) & set("<>")) == (shown, set())
    lyric = re.fullmatch(
        r"\[00:00\.00\]([^\[<]+)\n\[[\d:.]+\]\n", write(tmp_path / "a.lrc", text, [plan]).read_text("utf-8")
    )
    assert lyric[1].translate(narrow) == shown


def test_harmless_signs_are_kept(captions):
    assert captions("甲<5&乙", each_hanzi("甲<5&乙")) == ["甲<5&乙"]


def test_rounding_leaves_no_caption_empty_or_overlapping(tmp_path):
    plans = [Plan(lead=6059.999), Plan(planned("好", (i, i + 1), duration=1e-4) for i in (0, 2, 4))]
    cues = pysubs2.load(write(tmp_path / "a.srt", "好。好。好。", plans))
    assert [cue.start < cue.end for cue in cues] == [True] * 3
    assert all(a.end <= b.start for a, b in pairwise(cues))
    lyrics = write(tmp_path / "a.lrc", "好。好。好。", plans).read_text("utf-8")
    assert lyrics == "[101:00.00]好。\n[101:00.01]好。\n[101:00.02]好。\n[101:00.03]\n"


def test_textgrid_intervals_cover_the_speech_without_gaps(tmp_path):
    first = Plan([planned("你", (0, 1), "B0", ends_word=False)], lead=0.1)
    second = Plan([planned("好", (1, 2), "B3", pause=1 / 3), planned('a"b', (2, 3), "B4", ends_word=False)])
    path = write(tmp_path / "a.TextGrid", "你好吗", [first, second, Plan(lead=1)])
    grid = textgrid.openTextgrid(str(path), includeEmptyIntervals=True, reportingMode="error")
    words, syllables, breaks = (grid.getTier(name).entries for name in ("words", "syllables", "breaks"))
    assert grid.maxTimestamp == 2.033333
    assert [word.label for word in words] == ["", "你好", "", 'a"b', ""]
    assert [syllable.label for syllable in syllables] == ["", "a1", "a1", "", "a1", ""]
    assert [tuple(point) for point in breaks] == [(0.3, "B0"), (0.5, "B3"), (1.033333, "B4")]
    for tier in (words, syllables):
        assert [0, *(interval.end for interval in tier)] == [*(interval.start for interval in tier), 2.033333]


@pytest.mark.parametrize("name", ["a.srt", "a.TextGrid"])
def test_memory_does_not_grow_with_the_length(tmp_path, name):
    def peak(length):
        text = "好" * length
        tracemalloc.start()
        try:
            write(tmp_path / name, text, (each_hanzi(text, i, i + 5) for i in range(0, length, 5)))
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(6000) < peak(2000) + 300_000


@pytest.mark.parametrize(("name", "words"), [("a.txt", "TextGrid"), ("a", r"\.srt"), ("nowhere/a.srt", "no folder")])
def test_a_bad_name_is_refused_on_entry(tmp_path, name, words):
    with pytest.raises(TTSError, match=words), subtitle_file(tmp_path / name, Script("")):
        pytest.fail("it was entered")


@pytest.mark.parametrize("suffix", SUBTITLE_SUFFIXES)
@pytest.mark.parametrize("error", [KeyboardInterrupt, BrokenPipeError])
def test_the_callers_error_passes_and_keeps_the_old_file(tmp_path, suffix, error):
    (tmp_path / f"a{suffix}").write_bytes(b"old")
    with pytest.raises(error), subtitle_file(tmp_path / f"a{suffix}", Script("好。好")) as subtitles:
        subtitles.add(each_hanzi("好。好"))
        raise error
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]


@pytest.mark.parametrize("suffix", SUBTITLE_SUFFIXES)
@pytest.mark.parametrize("text", ["好。", "好。" * 2000], ids=["short", "long"])
def test_a_full_disk_is_named_and_keeps_the_old_file(tmp_path, suffix, text):
    resource = pytest.importorskip("resource")
    (tmp_path / f"a{suffix}").write_bytes(b"old")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    with pytest.raises(TTSError, match=os.strerror(errno.EFBIG)):
        try:
            resource.setrlimit(resource.RLIMIT_FSIZE, (10, limits[1]))
            write(tmp_path / f"a{suffix}", text, [each_hanzi(text)])
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]
