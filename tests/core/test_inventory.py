"""Mandarin's syllables and their phones."""

import pytest

from tts_app.core.inventory import BASE_SYLLABLES, FINALS, INITIALS, sound_of


@pytest.mark.parametrize(
    ("pinyin", "phones"),
    [
        ("xue2", "x ve ve"),
        ("shi4", "sh iii iii"),
        ("you3", "y iu iu"),
        ("wen4", "w un un"),
        ("er2", "0 er er"),
        ("dianr3", "d ia er"),
        ("lv4", "l v v"),
    ],
)
def test_a_syllable_splits_into_its_phones(pinyin, phones):
    sound = sound_of(pinyin)
    assert [INITIALS[sound.initial], FINALS[sound.final], FINALS[sound.ending]] == phones.split()
    assert sound.tone == int(pinyin[-1]) - 1


def test_no_two_syllables_have_the_same_phones():
    assert len({sound_of(f"{base}1")[1:4] for base in BASE_SYLLABLES}) == len(BASE_SYLLABLES) >= 410


@pytest.mark.parametrize("pinyin", ["", "ni", "ni6", "bv3", "r5", "NI3"])
def test_other_spellings_are_refused(pinyin):
    with pytest.raises(ValueError, match="not a Mandarin syllable"):
        sound_of(pinyin)
