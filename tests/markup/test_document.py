import json
import random
from dataclasses import replace

import pytest

from tts_app import Document, TTSError, read_document
from tts_app.core.script import Chapter, Cue

TEXT = "😀他在银行工作，今年38岁。"
EDITED = (
    Document(TEXT, rate=4.0, pitch=-1.5, voice="qing")
    .edited((1, 2), pitch=2, length=1.5)
    .edited((10, 12), 1, pause=2)
    .with_reading((4, 5), "xíng")
)
# As the first release wrote it. Every later one must open it.
FORMAT_1 = """{"type": "tts-app document", "format": 1, "rate": 4.0, "pitch": -1.5, "voice": "qing",
"text": "😀他在银行工作，今年38岁。", "marks": [
{"kind": "edit", "span": [1, 2], "part": 0, "pitch": 2.0, "length": 1.5, "pause": null},
{"kind": "edit", "span": [10, 12], "part": 1, "pitch": 0.0, "length": 1.0, "pause": 2.0},
{"kind": "reading", "span": [4, 5], "pinyin": ["xing2"]},
{"kind": "chapter", "span": [0, 0], "title": "一"}, {"kind": "cue", "span": [0, 14], "start": 1.0, "end": 5.5}]}"""


def edited_characters(document):
    return [document.text[slice(*span)] for span in document.edited_spans]


def test_edits_follow_their_characters_through_any_typing():
    chance = random.Random(5)
    for _ in range(200):
        text = "".join(chr(0x4E00 + index) for index in range(12))
        document = Document(text)
        for place in range(0, 12, 2):
            document = document.edited((place, place + 1), pitch=1)
        for _ in range(4):
            start = chance.randint(0, len(document.text))
            end = min(start + chance.choice([0, 0, 1, 3]), len(document.text))
            document = document.replaced((start, end), chance.choice(["", "啊", "𠮷\n"]))
        assert edited_characters(document) == [each for each in text[::2] if each in document.text]


def test_typing_inside_an_edited_number_drops_its_edit():
    assert edited_characters(EDITED.replaced((11, 11), "0")) == ["他", "行"]


@pytest.mark.parametrize(
    ("span", "typed", "cues"),
    [
        ((3, 3), "啊", ["你好", "啊再见"]),
        ((4, 5), "会了", ["你好", "再会了"]),
        ((3, 5), "走", ["你好", "走"]),
        ((2, 5), "", ["你好"]),
    ],
)
def test_cues_keep_their_lines(span, typed, cues):
    document = Document("你好\n再见", marks=(Cue((0, 2), 0, 1), Cue((3, 5), 2, 3))).replaced(span, typed)
    assert [document.text[slice(*cue.span)] for cue in document.marks] == cues


def test_an_edit_is_replaced_read_back_and_removed():
    again = EDITED.edited((1, 2), length=2)
    assert (again.edit_of((1, 2)).pitch, again.edit_of((1, 2)).length) == (0, 2)
    assert (again.edit_of((10, 12), 1).pause, again.edit_of((10, 12), 0).pause) == (2, None)
    assert edited_characters(again.edited((1, 2)).with_reading((4, 5), None)) == ["38"]
    assert edited_characters(EDITED.without_edits((0, 5))) == ["38"]
    assert EDITED.without_edits().marks == ()


@pytest.mark.parametrize(
    "change",
    [
        lambda d: d.edited((1, 1)),
        lambda d: d.edited((1, 99)),
        lambda d: d.edited((1.0, 2.0)),
        lambda d: d.edited((1, 2), -1),
        lambda d: d.edited((1, 2), pitch=13),
        lambda d: d.edited((1, 2), length=0),
        lambda d: d.edited((1, 2), pause=float("nan")),
        lambda d: d.with_reading((1, 2), "hello"),
        lambda d: d.replaced((3, 2), ""),
        lambda d: d.replaced((2, 3), None),
        lambda d: Document(b"bytes"),
    ],
)
def test_a_bad_edit_is_refused(change):
    with pytest.raises(TTSError):
        change(EDITED)


def test_chapters_are_found_in_typed_text():
    assert [each.title for each in Document("第一章 风\n起。\n第二章 雨\n落。").chapters] == ["第一章 风", "第二章 雨"]


@pytest.mark.parametrize("name", ["a.tts", "renamed.txt"])
def test_a_saved_document_opens_whole(tmp_path, name):
    document = EDITED.replaced((0, 0), '\ufeff\ud800\r\n\0"<b>')
    document.save(tmp_path / name)
    assert read_document(tmp_path / name) == document


def test_format_1_opens(tmp_path):
    (tmp_path / "a.tts").write_text(FORMAT_1, encoding="utf-8")
    marks = (*EDITED.marks, Chapter((0, 0), "一"), Cue((0, 14), 1.0, 5.5))
    assert read_document(tmp_path / "a.tts") == replace(EDITED, marks=marks)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"format": 3}, "upgrade"),
        ({"format": 2, "marks": [{"kind": "emphasis", "span": [0, 1], "level": 9}]}, "damaged"),
        ({"format": 2, "marks": [{"kind": "emphasis", "span": [0, 1], "level": None}]}, "damaged"),
        ({"text": 5}, "damaged"),
        ({"text": "短"}, "damaged"),
        ({"rate": 99}, "damaged"),
        ({"pitch": "high"}, "damaged"),
        ({"marks": [{"kind": "edit", "span": [0, 1]}]}, "damaged"),
        ({"marks": [{"kind": "spell", "span": [0, 1]}]}, "damaged"),
    ],
)
def test_a_file_that_cannot_be_read_whole_is_refused(tmp_path, change, words):
    (tmp_path / "a.tts").write_text(json.dumps(json.loads(FORMAT_1) | change), encoding="utf-8")
    with pytest.raises(TTSError, match=words):
        read_document(tmp_path / "a.tts")


def test_what_could_not_be_opened_again_is_not_saved(tmp_path):
    with pytest.raises(TTSError, match="rate"):
        Document("你好", rate=99).save(tmp_path / "a.tts")
    assert not list(tmp_path.iterdir())


def test_the_cause_of_damage_is_translated(tmp_path):
    (tmp_path / "a.tts").write_text(json.dumps(json.loads(FORMAT_1) | {"marks": 5}), encoding="utf-8")
    with pytest.raises(TTSError, match="its marks are not a list") as raised:
        read_document(tmp_path / "a.tts")
    assert raised.value.code == "document-damaged" and "（标记不是列表）" in raised.value.text("zh_CN")
