import re

import numpy as np
import pytest
import soundfile

from tests.gui.driving import SENTENCE
from tts_app.core.errors import TTSError, needing
from tts_app.core.frames import SAMPLE_RATE
from tts_app.gui.messages import translated
from tts_app.gui.practice.results import VerdictText
from tts_app.tutor.exercise import Exercise
from tts_app.tutor.verdicts import Advice, Verdict


def is_chinese(words):
    return not re.search("[a-z]{2}", words.replace("1.wav", ""))


def test_the_advice_is_the_tutors_own(qapp):
    assert [VerdictText().advice(advice) for advice in Advice] == [advice.value for advice in Advice]
    verdict = Verdict("好", (0, 1), "hao3", "hao3", 2, False)
    assert VerdictText().verdict(verdict) == f"好 hǎo, tone 3: wrong; {verdict.message}"


def test_an_uncertain_verdict_is_not_shown_as_wrong(qapp):
    verdicts = [Verdict("你", (0, 1), "ni3", "ni2", 3, None), Verdict("好", (1, 2), "hao3", "hao3", 3, True)]
    assert VerdictText().verdict(verdicts[0]) == "你 ní, tone 2: not sure"
    assert [VerdictText().summary(verdicts[start:]) for start in (0, 1)] == [
        "1 right · 1 not sure",
        "Every tone is right",
    ]


def test_all_advice_is_translated(in_chinese):
    assert all(is_chinese(VerdictText().advice(advice)) for advice in Advice)


@pytest.mark.parametrize("is_file", [False, True])
@pytest.mark.parametrize("fault", ["silence", "too short", "noise", "clipping", "other words"])
def test_the_tutors_refusals_are_translated(in_chinese, synthesizer, tmp_path, fault, is_file):
    exercise = Exercise(synthesizer, "老师")
    audio = {
        "silence": np.zeros(SAMPLE_RATE),
        "too short": exercise.say().samples[:200],
        "noise": np.random.default_rng(0).normal(0, 0.1, SAMPLE_RATE),
        "clipping": np.clip(40 * exercise.say().samples, -1, 1),
        "other words": synthesizer.say(SENTENCE).samples,
    }[fault].astype(np.float32)
    soundfile.write(tmp_path / "1.wav", audio, SAMPLE_RATE)
    with pytest.raises(TTSError) as caught:
        exercise.judge(tmp_path / "1.wav" if is_file else audio)
    assert is_chinese(translated(caught.value))


def test_the_line_that_installs_an_extra_is_translated_and_keeps_its_command(in_chinese):
    with pytest.raises(TTSError) as caught, needing("studio", "correcting a recording"):
        raise ImportError("No module named 'pyworld'")
    assert translated(caught.value).endswith('运行 pip install ".[studio]"')


def test_the_tab_speaks_chinese(in_chinese, open_window):
    window = open_window("好")
    window.tabs.setCurrentIndex(1)
    tab = window.tabs.practice
    words = [menu.text() for menu in window.menuBar().actions()] + [tab.slow.text(), tab.results.comparison.message]
    assert all(map(is_chinese, words)) and tab.record_button.text() == "录音"
