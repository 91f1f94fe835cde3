from pathlib import PurePosixPath, PureWindowsPath

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from tts_app.formats.write.export import chapter_file_name
from tts_app.markup.headings import chapter_marks


def titles(text):
    return [mark.title for mark in chapter_marks(text)]


@pytest.mark.parametrize(
    "line",
    [
        "第一章",
        "第12章 风起",
        "第一百零八回　大闹天宫",
        "第三章风起云涌",
        "第二卷 江湖",
        "楔子",
        "後記",
        "Chapter 7: Rain",
    ],
)
def test_a_heading_is_marked(line):
    text = f"前面的话。\r\n\u3000\u3000{line} \r\n后面的话。"
    (mark,) = chapter_marks(text)
    assert text[slice(*mark.span)] == mark.title == line


@pytest.mark.parametrize(
    "line", ["第一章讲的是春天。", "第三节课下课以后", "第二回合他输了", "序列号在背面", "#话题#很热"]
)
def test_prose_is_no_heading(line):
    assert titles(f"{line}\n后面的话。") == []


def test_invisible_characters_do_not_hide_a_heading():
    assert titles("\ufeff第\u200b一章\xa0风\n正文。") == ["第一章 风"]


def test_sections_count_only_without_chapters():
    assert titles("第一节 风\n文。\n第二节 雨\n文。") == ["第一节 风", "第二节 雨"]
    assert titles("第一章 天\n第一节 风\n文。\n第二章 地\n文。") == ["第一章 天", "第二章 地"]


def test_a_table_of_contents_begins_no_chapters():
    text = "目录\n第一章 风……1\n第二章 雨……9\n\n第一章 风\n文。\n第二章 雨\n文。"
    assert [mark.span[0] for mark in chapter_marks(text)] == [text.rindex("第一章"), text.rindex("第二章")]


def test_file_names_sort_in_order():
    assert chapter_file_name(3, 120, "第三章：风/雨?", ".mp3", prefix="书") == "书 003 第三章：风 雨.mp3"


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.text())
@example("../../outside")
@example("..\\..\\C:\\outside")
@example("/\0\n\u202e")
@example("长" * 1000)
def test_a_title_cannot_put_a_file_outside_its_folder(title):
    name = chapter_file_name(1, 9, title, ".wav")
    assert PurePosixPath(name).name == PureWindowsPath(name).name == name
    assert name.startswith("01") and name.endswith(".wav") and name.isprintable() and len(name.encode()) <= 200
