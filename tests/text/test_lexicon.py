"""The word lists: every reading can be said, and we read jieba's and pypinyin's files as those packages do."""

import pytest

from tests.support import PARAGRAPH
from tts_app.core.inventory import sound_of
from tts_app.text.frontend import read
from tts_app.text.g2p import OWN_READINGS
from tts_app.text.lexicon import TOTAL_COUNT, frequency_of, package_file, reading_table, rows, tag_of, word_list
from tts_app.text.pinyin import character_table, phrase_readings, phrase_table


def test_pypinyins_readings_are_in_the_inventory():
    readings = set(character_table().values())
    for phrase in phrase_table():
        readings.update(phrase_readings(phrase) or ())
    for reading in readings:
        sound_of(reading)


def test_own_words_have_one_valid_reading_for_each_character():
    entries = [entry.split("=") for name in OWN_READINGS for row in rows(name) for entry in row]
    entries += [[text, ",".join(readings)] for _, text, *readings in rows("letters.txt")]
    for word, readings in entries:
        assert len([sound_of(reading) for reading in readings.split(",")]) == len(word), word


def test_quotations_have_a_field_for_each_character():
    for line, readings in reading_table("classical.txt").items():
        assert len(readings) == len(line) >= 4, line
        assert [sound_of(reading) for reading in readings if reading], line


def test_the_index_finds_jiebas_words_from_its_first_line_to_its_last():
    lines = map(str.split, package_file("jieba", "dict.txt").decode().splitlines())
    listed = {word: (int(frequency), tag) for word, frequency, tag in lines}
    words, corrected = list(listed), {*word_list("words.txt"), *reading_table("places.txt")}
    for word in {*words[:100], *words[::37], *words[-100:]} - corrected:
        assert (frequency_of(word), tag_of(word)) == listed[word]
    assert [frequency_of(word) for word in ("银丱", "银𠀀", "𠀀银", "\0", "\U0010ffff")] == [0] * 5


@pytest.mark.filterwarnings("ignore")
def test_segmentation_agrees_with_jieba(tmp_path):
    import jieba

    tokenizer = jieba.Tokenizer()
    tokenizer.tmp_dir = tmp_path
    expected = [word for word in tokenizer.cut(PARAGRAPH, HMM=False) if word.isalpha()]
    assert [word.text for sentence in read(PARAGRAPH) for word in sentence.words] == expected
    assert tokenizer.total == TOTAL_COUNT


@pytest.mark.filterwarnings("ignore")
def test_readings_agree_with_pypinyin():
    from pypinyin import Style, lazy_pinyin

    text = "银行会计在重庆参加音乐会，绿色旅行略有困难"
    assert [s.lexical for s in next(read(text)).syllables][:-1] == lazy_pinyin(text, Style.TONE3, errors="ignore")[:-1]
