import pytest

from tts_app.core.inventory import BASE_SYLLABLES
from tts_app.text.pinyin import marked
from tts_app.text.typed_pinyin import parse_pinyin

CASES = "lv4 lǜ, nve4 nüè, nar3 nǎr, liu2 liú, gui4 guì, hao3 hǎo, zhou1 zhōu, xiong2 xióng, huir4 huìr, de5 de, er2 ér"


@pytest.mark.parametrize("case", CASES.split(", "))
def test_the_mark_stands_on_the_right_vowel(case):
    reading, written = case.split()
    assert marked(reading) == written


def test_every_syllable_is_read_back_as_itself():
    readings = [f"{base}{tone}" for base in BASE_SYLLABLES for tone in "1234"]
    assert [parse_pinyin(marked(reading)) for reading in readings] == [(reading,) for reading in readings]
