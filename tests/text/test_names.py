"""No pause falls inside a rare name, though segmentation leaves it in pieces."""

import pytest

from tts_app.text.frontend import read
from tts_app.text.prosodic_boundaries import LONGEST_CHUNK

NAMES = [
    *["路远行", "石惊天", "颜如许", "沈从周", "史可为", "解连环", "江望舒", "白映竹", "程不时", "温以凡"],
    *["东方未明", "令狐无双", "耶律楚才", "南宫无忌", "宇文化及", "百里守约"],
    *["古斯塔夫·冯·阿申巴赫", "克日什托夫·基耶斯洛夫斯基", "伊本·白图泰", "邓布利多", "夏目贵志", "乌云其其格"],
]
FRAMES = ["我们请{}介绍一下这项工作的进展", "当时担任队长的{}带领大家走出了沙漠", "著名作家{}出生于一个普通的家庭"]


def marked_up(synthesizer, text):
    """The text, with | for each pause before its end at the slowest rate."""
    ends = {each.span[1] for each in synthesizer.plan(text, 2).syllables[:-1] if each.pause}
    return "".join(character + "|" * (end in ends) for end, character in enumerate(text, 1))


@pytest.mark.parametrize("name", NAMES)
def test_no_pause_falls_inside_a_rare_name(synthesizer, name):
    for frame in FRAMES:
        assert name in marked_up(synthesizer, frame.format(name))


@pytest.mark.parametrize(
    "marked",
    [
        "我们班的小王|昨天晚上没有回宿舍睡觉",
        "我家门前的那条路|弯弯曲曲地通向山顶",
        "他借给我的钱|至今没有还清",
        "据说下个周|我们要去北京参加会议",
        "担任队长的路远行|带领大家走出了沙漠",
        "卡普荣|住在罗德岛",
    ],
)
def test_a_pause_may_follow_a_name_or_a_word_that_looks_like_a_surname(marked):
    (utterance,) = read(marked.replace("|", ""))
    assert [word.joined for word in utterance.words if word.span[1] == marked.index("|")] == [False]


def test_punctuation_ends_a_name():
    (utterance,) = read("他姓沈，远行去了")
    assert not any(word.joined for word in utterance.words if word.punctuation)


@pytest.mark.parametrize("name", ["路远行", "东方未明", "耶律楚才"])
def test_a_long_sentence_is_not_cut_inside_a_name(name):
    for lead in range(8):
        text = "他" * lead + f"担任队长的{name}" * 20
        utterances = list(read(text))
        assert len(utterances) > len(text) // LONGEST_CHUNK
        assert sum("".join(word.text for word in each.words).count(name) for each in utterances) == 20
