import random
import warnings

import pytest

from tests.formats.samples import cell, docx, epub, no_warnings, opened, page, paragraph, run, seen, zipped
from tests.support import PROSE
from tts_app.core import input_files
from tts_app.core.errors import TTSError, TTSWarning
from tts_app.formats.read import archive
from tts_app.formats.read.opening import document_from_bytes, read_document

pytestmark = no_warnings

ENTITY = '<!DOCTYPE x [<!ENTITY a "展开"><!ENTITY b "&a;&a;">]>'
BOOK = epub({"a.xhtml": page("<h1>风起</h1><p>雨停了。</p>"), "b.xhtml": page("<p>完。</p>")}, {"a.xhtml": "风"})
REPORT = docx(paragraph("成绩", '<pStyle val="1"/>') + f"<tbl><tr>{cell('小明')}{cell(90)}</tr></tbl>")


def test_prose_wrapped_with_forced_breaks_is_joined():
    wrapped = [PROSE[start : start + 36] for start in range(0, len(PROSE), 36)]
    assert opened(".html", "<br>\n".join(wrapped)).text == PROSE
    assert opened(".html", "<pre>" + "\n".join(wrapped)).text == PROSE
    assert opened(".docx", zipped(docx(f"<p>{'<r><br/></r>'.join(map(run, wrapped))}</p>"))).text == PROSE


def test_invisible_characters_are_dropped():
    assert opened(".txt", "\ufeff银\u200b行\ufeff行\xad长\xa0好").text == "银行行长 好"


def test_a_page_saved_again_keeps_its_words_despite_its_old_declaration():
    source = '<meta charset="big5"><p>今天天气很好，我们去公园。'
    assert {opened(".html", source.encode(saved)).text for saved in ("utf-8", "gbk", "utf-16")} == {source[24:]}


def test_the_content_decides_the_format_where_it_can():
    assert opened(".TXT", zipped(BOOK)) == opened(".docx", zipped(BOOK)) == document_from_bytes(zipped(BOOK), "it")
    assert opened(".doc", "<html><p>好").text == document_from_bytes("<!DOCTYPE html><p>好".encode(), "it").text == "好"
    assert opened(".txt", "1\n00:00:01,000 --> 00:00:02,000\n好").text == "好"
    assert opened(".xml", "<speak>好</speak>").text == "<speak>好</speak>"


@pytest.mark.parametrize(
    "text",
    [
        "<p>是段落标签。\n<script>是脚本标签。",
        "<html>是根元素。",
        "WEBVTT 是一种字幕格式。",
        "<!DOCTYPE html>是声明。",
        "[12:30] 小明：走吧",
        "{500ms}好{1s}",
    ],
)
def test_a_text_that_only_begins_like_another_format_is_read_whole(text):
    assert opened(".txt", text).text == text


@pytest.mark.parametrize(
    "text",
    [
        '科目,得分,满分\n语文,"1,085",100\n',
        "科目;得分;满分\n;;\n语文;1,085;100",
        "科目\t得分\t满分\n语文\t1,085\t100",
        'sep=|\n"科\n目"|得分|满分\n语文|1,085||100',
    ],
)
def test_csv_is_a_table(text):
    assert seen(".csv", text) == "科目，得分，满分|语文，1,085，100"


LOCKED = '<encryption><CipherReference URI="OPS/a.xhtml"/></encryption>'
REFUSED = {
    "cut short": (".epub", zipped(BOOK)[:-30]),
    "not a real .docx": (".docx", "只是文字"),
    "not a docx or an EPUB": (".docx", zipped({"xl/workbook.xml": "<a/>"})),
    "an RTF file": (".txt", "\n{\\rtf1 好}".encode("utf-16")),
    "LaTeX": (".txt", "% 注\n\\PassOptionsToPackage{a}{b}\n\\documentclass{ctexart}"),
    "JSON": (".ipynb", '{"cells": ["好"]}\n'),
    "MicroDVD": (".sub", "{10}{50}好"),
    "smi' is XML": (".smi", "<SAMI>\n<BODY>好"),
    "DRM": (".epub", zipped(BOOK | {"META-INF/encryption.xml": LOCKED})),
    "damaged .'word/document.xml'": (".docx", zipped(docx("<p>"))),
    "XML, but not SSML": (".xml", "<notes>好</notes>"),
    "document.xml.* declares XML entities": (".docx", zipped(docx(f"<p>{run('&b;')}</p>", ENTITY))),
    "epub' declares XML entities": (".epub", zipped(BOOK | {"OPS/a.xhtml": f"{ENTITY}<p>&b;</p>"})),
    "html' declares XML entities": (".html", '<!DOCTYPE html [<!ENTITY a SYSTEM "beside.txt">]><p>&a;'),
    "html' is nested too deeply": (".html", "<div>" * 300),
    "docx' is nested too deeply": (".docx", zipped(docx("<sdt>" * 300 + "</sdt>" * 300))),
    "md' is nested too deeply": (".md", ">" * 300 + "好"),
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_cannot_be_read_is_refused_with_its_cause(message):
    with pytest.raises(TTSError, match=message):
        opened(*REFUSED[message])


@pytest.mark.parametrize(
    "limit",
    [(archive, "MAX_TEXT_BYTES"), (archive, "MAX_MEMBERS"), (archive, "MAX_TAGS"), (input_files, "LONGEST_TEXT")],
)
def test_an_archive_past_a_limit_is_refused(monkeypatch, limit):
    monkeypatch.setattr(*limit, 4)
    with pytest.raises(TTSError, match="too large"):
        opened(".epub", zipped(BOOK))


def test_a_huge_or_missing_file_is_not_read(tmp_path):
    with pytest.raises(TTSError, match="cannot read"):
        read_document(tmp_path / "a.txt")
    with (tmp_path / "a.txt").open("wb") as file:
        file.truncate(input_files.MAX_FILE_BYTES + 1)
    with pytest.raises(TTSError, match="500 MB"):
        read_document(tmp_path / "a.txt")


@pytest.mark.parametrize("members", [BOOK, REPORT], ids=["epub", "docx"])
def test_a_damaged_archive_gives_text_or_a_one_line_error(members):
    warnings.simplefilter("ignore", TTSWarning)
    chance = random.Random(0)
    for _ in range(200):
        data = bytearray(zipped(members))
        data[chance.randrange(4, len(data))] = chance.randrange(256)
        try:
            assert "<" not in document_from_bytes(bytes(data), "it").text
        except TTSError as error:
            assert "\n" not in str(error)
