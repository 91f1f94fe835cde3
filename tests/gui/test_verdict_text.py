import re

import pytest

from tts_app.core.errors import TTSError, needing
from tts_app.gui.messages import translated
from tts_app.gui.practice.results import VerdictText
from tts_app.tutor.verdicts import Advice, Verdict


def is_chinese(words):
    return not re.search("[a-z]{2}", words.replace("1.wav", ""))


def test_the_advice_is_the_tutors_own(qapp):
    assert [VerdictText().advice(advice) for advice in Advice] == [advice.value for advice in Advice]
    verdict = Verdict("好", (0, 1), "hao3", "hao3", 2, False)
    assert VerdictText().verdict(verdict) == f"好 hǎo, tone 3: wrong; {verdict.message}"


def test_a_doubt_is_not_told_as_a_fault(qapp):
    verdicts = [Verdict("你", (0, 1), "ni3", "ni2", 3, None), Verdict("好", (1, 2), "hao3", "hao3", 3, True)]
    assert VerdictText().verdict(verdicts[0]) == "你 ní, tone 2: not sure"
    assert [VerdictText().summary(verdicts[start:]) for start in (0, 1)] == [
        "1 right · 1 not sure",
        "Every tone is right",
    ]


def test_all_advice_is_translated(in_chinese):
    assert all(is_chinese(VerdictText().advice(advice)) for advice in Advice)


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
