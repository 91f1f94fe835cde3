"""Subtitles spoken on time, and sentences repeated for study."""

import warnings

import numpy as np
import pytest

from tts_app import TTSError, read_document

LONG = "这一句话实在是太长了根本来不及在这么短的时间里面说完"


def subtitles(folder, *cues):
    def clock(seconds):
        return f"{seconds // 3600:02.0f}:{seconds // 60 % 60:02.0f}:{seconds % 60:06.3f}".replace(".", ",")

    blocks = (f"{n}\n{clock(start)} --> {clock(end)}\n{text}\n\n" for n, (start, end, text) in enumerate(cues, 1))
    (folder / "film.srt").write_text("".join(blocks), encoding="utf-8")
    return read_document(folder / "film.srt")


def rate_of(syllables):
    return len(syllables) / sum(s.duration for s in syllables)


def test_speech_starts_with_the_first_cue_and_tags_are_silent(synthesizer, tmp_path):
    speech = synthesizer.say(subtitles(tmp_path, (12, 14, "{\\an8}<i>你好</i>"), (15.5, 17, "再见")))
    assert [(s.text, round(s.start, 3)) for s in speech.plan.syllables[::2]] == [("你", 12), ("再", 15.5)]
    assert np.flatnonzero(speech.samples)[0] / speech.sample_rate == pytest.approx(12, abs=0.01)


def test_a_cue_is_sped_up_only_as_far_as_it_must_be(synthesizer, tmp_path):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        said = synthesizer.plan(subtitles(tmp_path, (0, 3.3, LONG), (4, 20, LONG))).syllables
    first, second = said[: len(LONG)], said[len(LONG) :]
    assert first[-1].start + first[-1].duration == pytest.approx(3.3, abs=0.06)
    assert rate_of(second) == pytest.approx(synthesizer.rate)


def test_a_cue_that_cannot_fit_is_listed_and_later_ones_are_on_time(synthesizer, tmp_path):
    script = subtitles(tmp_path, (1, 2, LONG), (1.5, 5, "你好"), (6, 7, "♪"), (8, 9, "再见"))
    with pytest.warns(UserWarning) as told:
        said = synthesizer.plan(script, max_rate=8).syllables
    assert "".join(s.text for s in said) == LONG + "你好再见"
    assert rate_of(said[: len(LONG)]) == pytest.approx(8)
    assert said[-2].start == pytest.approx(8)
    assert [str(each.message)[:5] for each in told if "fit" in str(each.message)] == ["cue 1", "cue 2"]


def test_many_overlong_cues_give_one_summary(synthesizer, tmp_path):
    film = subtitles(tmp_path, *((n / 10, n / 10 + 0.1, f"第{n}句来不及") for n in range(40)))
    with pytest.warns(UserWarning) as told:
        synthesizer.plan(film)
    (summary,) = (str(each.message) for each in told)
    assert summary.startswith("cue 1 ") and "40 cues in all" in summary and len(summary) < 500


def test_words_are_repeated_below_a_dictionarys_rate(synthesizer):
    said = synthesizer.plan("苹果。我们明天去学校。", words=True, repeat="0.7x,1x").syllables
    assert rate_of(said[:2]) / rate_of(said[2:4]) == pytest.approx(0.7)
    assert rate_of(said[4:11]) / rate_of(said[11:]) == pytest.approx(0.7)


def test_a_cue_ends_before_one_that_overlaps_it_starts(synthesizer, tmp_path):
    said = synthesizer.plan(subtitles(tmp_path, (0, 9, "今天天气真的很好"), (1.2, 3, "是啊"))).syllables
    assert said[8].start == pytest.approx(1.2, abs=0.011)


def test_hours_of_silence_are_refused_at_once(synthesizer, tmp_path):
    with pytest.raises(TTSError, match="cue 2"):
        next(synthesizer.stream(subtitles(tmp_path, (0, 1, "你好"), (90 * 3600, 90 * 3600 + 1, "再见"))))


@pytest.mark.parametrize("repeat", ["0.7x,1x", ["0.7x", None]])
def test_each_sentence_is_repeated_with_time_to_say_it_back(synthesizer, repeat):
    said = synthesizer.plan("你好吗？我很好。", repeat=repeat, gap=2).syllables
    assert "".join(s.text for s in said) == "你好吗你好吗我很好我很好"
    assert [rate_of(said[i : i + 3]) / synthesizer.rate for i in range(0, 12, 3)] == pytest.approx([0.7, 1, 0.7, 1])
    assert [s.pause for s in said[2::3]] == [2] * 4


@pytest.mark.parametrize(
    "options",
    [{"repeat": "1x,,"}, {"repeat": []}, {"repeat": 3}, {"repeat": "1x", "rate": 4}, {"gap": -1}, {"max_rate": 99}],
)
def test_bad_options_are_refused(synthesizer, options):
    with pytest.raises(TTSError):
        synthesizer.plan("你好", **options)
