import pytest

from tts_app import TTSError
from tts_app.core.inventory import sound_of
from tts_app.markup.dictionary import Dictionary


@pytest.mark.parametrize(
    ("character", "first"),
    [("行", "xing2 hang2"), ("长", "chang2 zhang3"), ("長", "chang2 zhang3"), ("樂", "le4 yue4"), ("绿", "lv4 lu4")],
)
def test_the_commonest_readings_come_first(character, first):
    assert Dictionary().readings(character)[:2] == first.split()


@pytest.mark.parametrize(("character", "neutral"), [("西", "xi5"), ("媽", "ma5"), ("看", "kan5"), ("子", "zi5")])
def test_the_lexicons_neutral_tones_are_known(character, neutral):
    assert neutral in Dictionary().readings(character)[1:]


def test_a_traditional_form_lacks_the_readings_of_what_it_was_merged_with():
    assert Dictionary().readings("髮")[0] == "fa4" and "fa1" not in Dictionary().readings("髮")


@pytest.mark.parametrize("character", "嗯呣哼欸噷𠀀〇\uf900")
def test_each_reading_is_one_that_the_voice_has_and_comes_once(character):
    readings = Dictionary().readings(character)
    assert readings and len(set(map(sound_of, readings))) == len(readings)


@pytest.mark.parametrize("character", "a7，😀𠮷 \n")
def test_other_characters_have_no_readings(character):
    assert Dictionary().readings(character) == []


@pytest.mark.parametrize("given", ["", "银行", None])
def test_readings_takes_only_one_character(given):
    with pytest.raises(TTSError, match="one character"):
        Dictionary().readings(given)
