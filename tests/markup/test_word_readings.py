"""A Document's own readings of words."""

import json

import pytest

from tts_app import Document, Synthesizer, TTSError, read_document

BOOK = Document("银行开了。他去銀行。").with_word_readings({"银行": "yín xíng"})


def lexical(syllables):
    return [each.lexical for each in syllables if each.text == "行"]


def test_they_hold_throughout_this_book_alone_and_win_over_the_dictionary(tmp_path):
    tts = Synthesizer(dictionary=tmp_path / "words.txt")
    tts.dictionary.update({"銀行": "yin2 heng2", "开": "kai4"})
    assert lexical(tts.plan(BOOK).syllables) == lexical(tts.phrasing(BOOK).syllables) == ["xing2", "xing2"]
    assert tts.plan(BOOK).syllables[2].lexical == "kai4"
    assert lexical(tts.plan(BOOK.text).syllables) == ["heng2", "heng2"]
    assert lexical(tts.plan(BOOK.with_reading((1, 2), "hang4")).syllables) == ["hang4", "xing2"]
    assert lexical(tts.plan(BOOK.replaced((0, 0), "银行，").without_edits()).syllables) == ["xing2"] * 3


def test_another_spelling_replaces_or_removes_an_entry():
    assert BOOK.word_readings == (("银行", "yin2 xing2"),)
    assert BOOK.with_word_readings({" 銀行 ": "yin2 hang2"}).word_readings == (("銀行", "yin2 hang2"),)
    assert BOOK.with_word_readings({"銀行": None, "无": None}) == Document(BOOK.text)


@pytest.mark.parametrize(
    ("word", "pinyin", "code"),
    [
        ("银行", "bank", "pinyin-invalid"),
        ("银行", "yin2", "dictionary-syllable-count"),
        ("", "a1", "dictionary-word-invalid"),
        ("\x1b[2J", "a1", "dictionary-word-invalid"),
        (3, "a1", "dictionary-word-invalid"),
    ],
)
def test_they_are_checked_as_the_dictionarys_are(word, pinyin, code):
    with pytest.raises(TTSError) as caught:
        BOOK.with_word_readings({word: pinyin})
    assert caught.value.code == code


def test_a_file_with_them_has_the_format_that_the_first_release_refuses(tmp_path):
    BOOK.save(path := tmp_path / "book.tts")
    stored = json.loads(path.read_bytes())
    assert (stored["format"], stored["word_readings"], read_document(path)) == (2, {"银行": "yin2 xing2"}, BOOK)
    read_document(path).with_word_readings({"银行": None}).save(path)
    stored = json.loads(path.read_bytes())
    assert stored["format"] == 1 and "word_readings" not in stored


@pytest.mark.parametrize("readings", [[], "银行", {"银行": None}, {"银行": 3}, {"银行": "yin2"}])
def test_damaged_ones_are_refused(readings, tmp_path):
    BOOK.save(path := tmp_path / "book.tts")
    path.write_text(json.dumps(json.loads(path.read_bytes()) | {"word_readings": readings}))
    with pytest.raises(TTSError) as caught:
        read_document(path)
    assert caught.value.code == "document-damaged"


def test_a_split_export_speaks_a_chapter_again_when_they_change(synthesizer, tmp_path):
    plain = Document("第一章 开始\n他去银行。")
    sounds = [
        synthesizer.export(each, tmp_path / "book.wav", split=True)[0].read_bytes()
        for each in (plain, plain.with_word_readings({"银行": "yin2 xing2"}), plain)
    ]
    assert sounds[0] == sounds[2] != sounds[1]
