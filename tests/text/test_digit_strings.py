"""Long strings of digits are said in groups."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tts_app.core.utterance import Punctuation
from tts_app.text.frontend import read

VALUES = str.maketrans("零〇一幺二三四五六七八九", "001123456789")


def grouped(text):
    """What is said, with digits for their names and | for each pause that the front end asks for."""
    words = [word for utterance in read(text) for word in utterance.words]
    said = "".join(word.text + "|" * (word.punctuation > Punctuation.QUOTE) for word in words)
    return said.translate(VALUES).removesuffix("|")


GROUPS = """
    13800138000 138|0013|8000
    138-00138000 138|0013|8000
    +8613912345678 加86|139|1234|5678
    +86 13912345678 加86|139|1234|5678
    008613912345678 0086|139|1234|5678
    电话8613912345678 电话86|139|1234|5678
    +861062345678 加86|10|6234|5678
    +8675588881234 加86|755|8888|1234
    +14155552671 加1|415|555|2671
    +442071838750 加44|207|183|8750
    +85223456789 加852|2345|6789
    02162345678 021|6234|5678
    010-62345678 010|6234|5678
    075588881234 0755|8888|1234
    05398123456 0539|812|3456
    (0539)8123456 0539|812|3456
    (021)62345678 021|6234|5678
    （010）62345678 010|6234|5678
    好。 （021）-62345678 好|021|6234|5678
    (0755) 8888 6666 0755|8888|6666
    (02)23456789 02|2345|6789
    (010)12345 010|12345
    (0571)96345 0571|96345
    【021】62345678 021|6234|5678
    电话【0755】88886666 电话0755|8888|6666
    (+86)13800138000 加86|138|0013|8000
    (86)13800138000 86|138|0013|8000
    (86)21-62345678 86|21|6234|5678
    (86-21)62345678 86|21|6234|5678
    +86(755)88886666 加86|755|8888|6666
    (852)23456789 852|2345|6789
    (212) 555-0123 212|555|0123
    (12)13800138000 十2|138|0013|8000
    4008123123 400|812|3123
    电话400-812312 电话400|812312
    110105199003071234 110105|1990|0307|1234
    11010519491231002X 110105|1949|1231|002艾克斯
    6222021234567890 6222|0212|3456|7890
    6222021234567890123 6222|0212|3456|7890|123
    订单号998877665544332211 订单号9988|7766|5544|332|211
    单号7730123456789 单号7730|123|456|789
    验证码604917 验证码604|917
    护照E12345678 护照伊1234|5678
    No.1234567 编号123|4567
    3.1415926 3点1415|926
    3.14159265358979 3点1415|9265|358|979
    电话是一三八零零一三八零零零 电话是138|0013|8000
    零五三九八幺二三四五六一直占线 0539|812|34561直占线
    三点一四一五九二六 3点1415|926
"""


@pytest.mark.parametrize(("text", "expected"), [line.strip().rsplit(" ", 1) for line in GROUPS.strip().splitlines()])
def test_a_long_string_is_said_in_its_usual_groups(text, expected):
    assert grouped(text) == expected


@pytest.mark.parametrize(
    "text",
    [
        "2024年", "快打110", "验证码6049", "验证码60491", "拨打12306", "123456789.25元", "1234567人", "0.000001秒",
        "3.14159", "二〇二四年", "一九三七七七事变", "一二三四五六七八九十",
    ],
)  # fmt: skip
def test_short_strings_and_amounts_stay_whole(text):
    assert "|" not in grouped(text)


@settings(derandomize=True, database=None, max_examples=200, deadline=None)
@given(st.text("0123456789", min_size=6, max_size=50))
def test_any_code_keeps_its_digits_and_their_spans_and_leaves_none_alone(digits):
    text = f"密码是{digits}。"
    groups = grouped(text).removeprefix("密码是").split("|")
    assert "".join(groups) == digits
    assert len(groups) > 1 and all(2 <= len(group) <= 6 for group in groups)
    spans = [syllable.span for utterance in read(text) for syllable in utterance.syllables]
    assert spans == [(at, at + 1) for at in range(len(text) - 1)]


@pytest.mark.parametrize("rate", [2, 5.3, 20])
@pytest.mark.parametrize("written", ["139-5559-9555", "021 6595 5955", "6222 0255 5999 5555", "+86 139 5559 9555"])
def test_an_unbroken_number_sounds_like_one_written_in_groups(synthesizer, written, rate):
    def sound(number):
        syllables = synthesizer.plan(f"请记下号码{number}再走", rate).syllables
        return [(each.pinyin, each.pause, each.duration, each.pitch) for each in syllables]

    assert sound(re.sub("[- ]", "", written)) == sound(written)


@pytest.mark.parametrize("rate", [2, 5.3, 20])
@pytest.mark.parametrize("number", ["13955599555", "一三九五五五九九五五五"])
def test_pauses_fall_only_between_groups_and_no_sandhi_crosses_them(synthesizer, number, rate):
    syllables = synthesizer.plan(number, rate).syllables
    assert [index for index, each in enumerate(syllables[:-1]) if each.pause] == [2, 6]
    assert "".join(each.pinyin[-1] for each in syllables) == "11323232323"
    assert sorted({each.word for each in syllables}) == [(0, 3), (3, 7), (7, 11)]
