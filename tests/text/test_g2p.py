"""What the front end says: readings, sandhi, erhua, scripts and letters."""

import pytest

from tts_app.core.utterance import Syllable
from tts_app.text.frontend import read


def syllables(text: str) -> list[Syllable]:
    return [syllable for utterance in read(text) for syllable in utterance.syllables]


def cases(table: str) -> list[list[str]]:
    return [line.split(maxsplit=1) for line in table.strip().splitlines()]


THIRD_TONES = """
    展览馆 zhan2 lan2 guan3
    纸老虎 zhi3 lao2 hu3
    我很好 wo3 hen2 hao3
    我也很好 wo2 ye3 hen2 hao3
    买雨伞 mai3 yu2 san3
    好，好 hao3 hao3
    哪儿有 nar2 you3
    哪里 na2 li5
    想想 xiang2 xiang5
    姐姐 jie3 jie5
    椅子 yi3 zi5
    5米 wu2 mi3
"""
YI_AND_BU = """
    一共一百三十人 yi2 gong4 yi4 bai3 san1 shi2 ren2
    一万一千 yi2 wan4 yi4 qian1
    第一次 di4 yi1 ci4
    十一岁 shi2 yi1 sui4
    统一意见 tong3 yi1 yi4 jian4
    一月一日 yi1 yue4 yi1 ri4
    一九一一年 yi1 jiu3 yi1 yi1 nian2
    周一开会 zhou1 yi1 kai1 hui4
    一周一次 yi4 zhou1 yi2 ci4
    唯一一个 wei2 yi1 yi2 ge4
    周三一起去 zhou1 san1 yi4 qi3 qu4
    二〇二一年 er4 ling2 er4 yi1 nian2
    看一看 kan4 yi5 kan4
    一步一步 yi2 bu4 yi2 bu4
    1个 yi2 ge4
    1月1日 yi1 yue4 yi1 ri4
    1.1 yi1 dian3 yi1
    不对 bu2 dui4
    不好 bu4 hao3
    不，对 bu4 dui4
    去不去 qu4 bu5 qu4
    看不见 kan4 bu5 jian4
    不知不觉 bu4 zhi1 bu4 jue2
"""
NEUTRAL_TONES_AND_ERHUA = """
    妈妈在擦桌子 ma1 ma5 zai4 ca1 zhuo1 zi5
    原子和电子 yuan2 zi3 he2 dian4 zi3
    小村子 xiao3 cun1 zi5
    买东西 mai3 dong1 xi5
    试试 shi4 shi5
    这儿没什么事儿 zher4 mei2 shen2 me5 shir4
    门口儿 men2 kour3
    他女儿在那儿 ta1 nv3 er2 zai4 nar4
    儿子上幼儿园 er2 zi5 shang4 you4 er2 yuan2
    新生儿 xin1 sheng1 er2
"""
POLYPHONES = """
    他认真地说 ta1 ren4 zhen1 de5 shuo1
    这块地很大 zhe4 kuai4 di4 hen3 da4
    他气得哭了 ta1 qi4 de5 ku1 le5
    他得去 ta1 dei3 qu4
    他得了第一 ta1 de2 le5 di4 yi1
    躺着就睡着了 tang3 zhe5 jiu4 shui4 zhao2 le5
    见过他过河 jian4 guo5 ta1 guo4 he2
    他还没还钱 ta1 hai2 mei2 huan2 qian2
    路很长 lu4 hen3 chang2
    她长得高 ta1 zhang3 de5 gao1
    全国都会 quan2 guo2 dou1 hui4
    为他高兴 wei4 ta1 gao1 xing4
    被选为队长 bei4 xuan3 wei2 dui4 zhang3
    只吃三只 zhi3 chi1 san1 zhi1
    银行行长 yin2 hang2 hang2 zhang3
    这样做行吗 zhe4 yang4 zuo4 xing2 ma5
"""
TRADITIONAL = """
    吃完飯後去銀行 吃完饭后去银行
    他看著我 他看着我
    看著名單 看着名单
    顯著的變化 显著的变化
    显著 显著
    乾杯 干杯
    乾隆是皇帝 乾隆是皇帝
"""


@pytest.mark.parametrize(
    ("text", "expected"),
    [case for table in (THIRD_TONES, YI_AND_BU, NEUTRAL_TONES_AND_ERHUA, POLYPHONES) for case in cases(table)],
)
def test_spoken_readings(text, expected):
    assert " ".join(syllable.pinyin for syllable in syllables(text)) == expected


@pytest.mark.parametrize(("text", "expected"), cases(TRADITIONAL))
def test_spoken_characters(text, expected):
    assert "".join(syllable.text for syllable in syllables(text)) == expected


def test_lexical_readings_have_no_sandhi():
    lexical = [syllable.lexical for syllable in syllables("一定不是你好")]
    assert lexical == ["yi1", "ding4", "bu4", "shi4", "ni3", "hao3"]


def test_erhua_is_one_syllable_over_both_characters():
    assert syllables("去哪儿")[1] == Syllable("哪儿", (1, 3), "nar3", "nar3")


@pytest.mark.parametrize("text", ["cfe", "ＣＦＥ", "çfe"])
def test_letters_are_spelled_whatever_their_form(text):
    assert [(syllable.pinyin, syllable.span[0]) for syllable in syllables(text)] == [
        ("xi1", 0), ("ai2", 1), ("fu5", 1), ("yi1", 2),
    ]  # fmt: skip
