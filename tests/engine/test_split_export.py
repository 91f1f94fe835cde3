"""A book as a file for each chapter: lost chapters, reruns, and what a rerun may remove."""

import json
import os
import warnings

import pytest

from tests.formats.samples import epub, page, zipped
from tests.support import run_here
from tts_app import read_document
from tts_app.core.errors import LostChapterWarning

RECORD = ".tts-app-chapters.json"
KANA = "これはにほんごのぶんしょうです。"
JAPANESE = "私は毎朝六時に起きて、近くの公園をゆっくり歩いてから、家族と一緒に朝ごはんを食べることにしています。"


def book(*bodies):
    return "".join(f"第{'一二三四五'[index]}章 {body[:2]}\n\n{body}\n\n" for index, body in enumerate(bodies))


def listing(folder):
    return sorted(file.name for file in folder.iterdir() if file.name != RECORD)


def as_first_format(folder):
    entries = json.loads((folder / RECORD).read_text())
    sizes = {name: (folder / name).stat().st_size for name in entries}
    old = {
        name: [entry["source"], *(sizes[file] for file, other in entries.items() if other["sound"] == name)]
        for name, entry in entries.items()
        if entry["sound"] == name
    }
    (folder / RECORD).write_text(json.dumps(old))


@pytest.mark.parametrize("body", [KANA, JAPANESE])
@pytest.mark.parametrize(
    "arguments", [("say", "-o", "a.wav", "--split"), ("say", "-o", "a.wav"), ("plan", "-o", "a.json")]
)
def test_an_unreadable_chapter_is_named_and_fails_the_finished_command(tmp_path, arguments, body):
    text = f"第一章 开始\n\n你好。\n\n第二章 来信\n\n{body}\n\n第三章 结束\n\n再见。\n"
    for _ in range(2):  # a rerun skips the chapters, but not the warning
        result = run_here(*arguments, "--rate", "20", input=text, cwd=tmp_path)
        assert result.returncode == 1 and "chapter 2 (第二章 来信)" in result.stderr
        assert result.stderr.splitlines()[-1].startswith("tts-app: 1 chapter could not be read")
    assert len(listing(tmp_path)) == (3 if "--split" in arguments else 1)


def test_an_empty_chapter_a_volumes_heading_and_a_quotation_are_no_loss(synthesizer):
    text = "第一卷 春\n\n第一章 空\n\n……\n\n第二章 信\n\n他说：ありがとう。\n\n第三章 英文\n\nHello there.\n"
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        synthesizer.plan(text)
    assert told and not any(isinstance(each.message, LostChapterWarning) for each in told)


@pytest.mark.parametrize("is_first_format", [False, True])
def test_a_rerun_removes_our_files_under_old_numbers_and_no_others(synthesizer, tmp_path, is_first_format):
    def export(text, name="书"):
        return synthesizer.export(text, tmp_path / f"{name}.wav", 20, subtitles=tmp_path / f"{name}.srt", split=True)

    export(book("别的。", "再见。"), "书 02")
    first, second, _, edited = export(book("你好。", "早安。", "再见。", "晚安。"))
    if is_first_format:
        as_first_format(tmp_path)
    edited.write_bytes(edited.read_bytes() + b"mine")
    (tmp_path / "书 09 我的.wav").touch()
    others = [name for name in listing(tmp_path) if name.startswith(("书 02 0", "书 09"))]
    version = first.stat().st_ino
    files = export(book("你好。", "早安。", "插入。", "再见。", "晚安。"))
    expected = [name for file in files for name in (file.name, f"{file.stem}.srt")]
    unproven = [f"{edited.stem}.srt"] * is_first_format
    assert listing(tmp_path) == sorted([*expected, *others, edited.name, *unproven])
    assert files[:2] == [first, second] and first.stat().st_ino == version


def test_another_book_under_the_same_name_is_left_alone(synthesizer, tmp_path):
    files = []
    for name, text in (("a.txt", book("你好。", "版权。")), ("b.txt", book("版权。", "再见。"))):
        (tmp_path / name).write_text(text, encoding="utf-8")
        files += synthesizer.export(read_document(tmp_path / name), tmp_path / "out", 20, split=True)
    assert sorted((tmp_path / "out").glob("*.wav")) == sorted(files) and len(set(files)) == 4


@pytest.mark.parametrize("damaged", [None, page("<h1>第二章</h1><img/>")])
def test_a_lost_chapter_keeps_the_file_that_it_had(tmp_path, damaged):
    def export(second):
        pages = {"a": page("<h1>第一章</h1>你好"), "b": second, "c": page("<h1>第三章</h1>再见")}
        (tmp_path / "a.epub").write_bytes(zipped(epub(pages, {"a": "一", "b": "二", "c": "三"})))
        return run_here("say", "-f", "a.epub", "-o", "out", "--split", "--rate", "20", cwd=tmp_path).returncode

    assert export(page("<h1>第二章</h1>早安")) == 0
    kept = (file := tmp_path / "out/out 02 第二章.wav").read_bytes()
    assert export(damaged) == 1
    assert file.read_bytes() == kept and len(listing(tmp_path / "out")) == 3


def test_a_second_volume_with_the_same_preface_removes_nothing_of_the_first(synthesizer, tmp_path):
    for name, middle in (("a.txt", "早安。"), ("b.txt", "晚安。")):
        (tmp_path / name).write_text(book("你好。", middle, "再见。"), encoding="utf-8")
        synthesizer.export(read_document(tmp_path / name), tmp_path / "out", 20, split=True)
    assert len(listing(tmp_path / "out")) == 4


def test_books_whose_names_differ_late_keep_their_own_files(synthesizer, tmp_path):
    names = ("长" * 40 + end for end in ("上.wav", "下.wav"))
    files = [
        file for name in names for file in synthesizer.export(book("你好。", "再见。"), tmp_path / name, 20, split=True)
    ]
    assert len(set(files)) == len(listing(tmp_path)) == 4


def test_a_chapter_damaged_at_the_same_size_is_made_again(synthesizer, tmp_path):
    first, _ = synthesizer.export(book("你好。", "再见。"), tmp_path / "a.wav", 20, split=True)
    whole, status = first.read_bytes(), first.stat()
    first.write_bytes(bytes(len(whole)))
    os.utime(first, ns=(status.st_atime_ns, status.st_mtime_ns))
    synthesizer.export(book("你好。", "再见。"), tmp_path / "a.wav", 20, split=True)
    assert first.read_bytes() == whole


@pytest.mark.parametrize("record", ["[]", "{", '{"a 01 第一章 你好.wav": [[], {}], "b": {"export": 1}, "c": null}'])
def test_a_damaged_record_only_makes_the_chapters_again(synthesizer, tmp_path, record):
    (tmp_path / RECORD).write_text(record, encoding="utf-8")
    assert all(
        file.exists() for file in synthesizer.export(book("你好。", "再见。"), tmp_path / "a.wav", 20, split=True)
    )
