import warnings

import numpy as np
import pytest
import soundfile
from scipy.signal import butter, resample_poly, sosfiltfilt

from tests.support import CORPORA, PARAGRAPH, needs_corpora
from tts_app import TTSError, analyze, encode
from tts_app.analysis.forced_alignment import align_long
from tts_app.analysis.speech_input import load_speech
from tts_app.core.errors import MismatchError, TTSWarning
from tts_app.core.frames import FRAME_RATE, SAMPLE_RATE
from tts_app.text.frontend import read
from tts_app.training.layouts import read_rows

pytestmark = pytest.mark.filterwarnings("error")


def column(plan, name):
    return np.array([getattr(s, name) for s in plan.syllables])


def assert_recovered(found, spoken):
    assert [(s.text, s.span, s.pinyin) for s in found.syllables] == [
        (s.text, s.span, s.pinyin) for s in spoken.syllables
    ]
    assert np.percentile(abs(column(found, "start") - column(spoken, "start")), 90) < 0.03
    assert np.percentile(abs(column(found, "pitch") - column(spoken, "pitch"))[:, 0], 90) < 0.04
    assert ((column(found, "pause") > 0.1) == (column(spoken, "pause") > 0.1))[:-1].mean() > 0.97


def test_the_plan_that_was_spoken_is_recovered_and_can_be_spoken_again(recording, synthesizer):
    path, spoken = recording
    found = analyze(path, PARAGRAPH)
    assert_recovered(found, spoken)
    assert np.median(abs(column(found, "energy") - column(spoken, "energy"))) < 1.5
    assert all(s.break_type in ("B2-2", "B3", "B4") for s in found.syllables if s.pause)
    assert len(set(column(found, "pitch_state"))) > 4
    assert synthesizer.render(found).duration == pytest.approx(soundfile.info(path).duration, abs=0.001)


def test_a_telephone_call_is_analysed_as_well(recording, tmp_path):
    line = sosfiltfilt(
        butter(4, (300, 3400), "bandpass", fs=8000, output="sos"), resample_poly(soundfile.read(recording[0])[0], 1, 3)
    )
    soundfile.write(tmp_path / "call.wav", np.column_stack([0 * line, line]), 8000, "ULAW")
    assert_recovered(analyze(tmp_path / "call.wav", PARAGRAPH), recording[1])


def test_search_windows_and_a_silence_longer_than_a_window_do_not_change_the_alignment(recording, tmp_path):
    path, spoken = recording
    whole, samples = column(analyze(path, PARAGRAPH), "start"), soundfile.read(path)[0]
    cut = next(s.start + s.duration + s.pause / 2 for s in spoken.syllables if s.break_type == "B4")
    soundfile.write(
        tmp_path / "gap.wav", np.insert(samples, 480 * round(cut * 50), np.zeros(8 * SAMPLE_RATE)), SAMPLE_RATE
    )
    words = [word for utterance in read(PARAGRAPH) for word in utterance.words]
    bounds = align_long(load_speech(tmp_path / "gap.wav"), words, window=400, advance=250)
    np.testing.assert_allclose(bounds[:, 0] / FRAME_RATE, whole + 8 * (whole > cut), atol=0.021)


@pytest.mark.parametrize(
    ("old", "new", "place"),
    [
        ("谈论昨天晚上", "修理汽车轮胎", "谈论"),
        ("给附近村子里的庄稼", "", "给附近"),
        ("你听说了吗？", "我们明天去北京开会。你听说了吗？", "你听说"),
        ("新修的公路下个月就要通车了！", "", "新修"),
        ("通车了！", "通车了！我们明天去北京开会。", None),
        (PARAGRAPH, "春眠不觉晓，处处闻啼鸟。", "清晨"),
    ],
)
def test_a_wrong_text_is_refused_with_the_place(recording, old, new, place):
    path, spoken = recording
    at = PARAGRAPH.index(place) if place else len(PARAGRAPH)
    with pytest.raises(MismatchError, match=r"does not match the text.* at \d+\.\d s") as refusal:
        analyze(path, PARAGRAPH.replace(old, new))
    assert refusal.value.span[0] - 3 <= at <= refusal.value.span[1] + 1
    seconds = next((s.start for s in spoken.syllables if s.span[0] >= at), spoken.duration)
    assert refusal.value.seconds == pytest.approx(seconds, abs=0.8)


def test_one_extra_word_gets_a_warning(recording):
    with pytest.warns(TTSWarning, match="may not follow the text at .*拖"):
        assert analyze(recording[0], PARAGRAPH.replace("喝茶", "喝茶拖布")).syllables


TIME = np.arange(3 * SAMPLE_RATE) / SAMPLE_RATE
HISS = np.random.default_rng(0).normal(0, 0.1, len(TIME))
NOT_SPEECH = {
    "silent": 0 * TIME,
    "steady": HISS,
    "bursts": HISS * (np.sin(20 * TIME) > 0),
    "swells": np.cumsum(HISS) / 100 * np.sin(7 * TIME) ** 2,
    "beeps": 0.3 * np.sin(2 * np.pi * 440 * TIME) * (np.sin(15 * TIME) > 0),
    "tune": sum(0.2 / k * np.sin(2 * np.pi * k * 196 * 2 ** (TIME // 0.3 % 5 / 6) * TIME) for k in range(1, 9))
    * np.exp(-9 * (TIME % 0.3)),
    "click": HISS[:100],
}


@pytest.mark.parametrize("kind", NOT_SPEECH)
def test_sound_that_is_not_speech_is_refused_with_a_text_or_without(kind, tmp_path):
    soundfile.write(path := tmp_path / "x.wav", NOT_SPEECH[kind], SAMPLE_RATE)
    for listen in (lambda: analyze(path, "你好"), lambda: encode(path)):
        with pytest.raises(TTSError, match=r"'x.wav' is (silent|.*no speech|too short)"):
            listen()


@pytest.mark.parametrize(("audio", "text"), [(b"RIFF", "你好"), (None, "你好"), ("x.wav", 5), ("x.wav", "。")])
def test_wrong_arguments_are_tts_errors(audio, text):
    with pytest.raises(TTSError):
        analyze(audio, text)


@needs_corpora
def test_strangers_are_aligned_and_their_tones_point_the_right_way():
    rows = read_rows(CORPORA / "strangers", "train")[::20]
    with warnings.catch_warnings(action="ignore"):
        syllables = [s for row in rows for s in analyze(row.audio, row.text).syllables]
    slope = {tone: np.mean([s.pitch[1] for s in syllables if s.pinyin[-1] == tone]) for tone in "24"}
    level = {tone: np.mean([s.pitch_state for s in syllables if s.pinyin[-1] == tone]) for tone in "14"}
    assert slope["4"] < -0.02 and slope["2"] > slope["4"] + 0.04
    assert abs(level["1"] - level["4"]) < 3, "a state is what is left when the tone has been taken out"
