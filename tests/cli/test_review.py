"""`review`, and the step from its list to a book's own readings."""

import json
import subprocess
import sys

import pytest

from tests.support import SETTINGS_VARIABLES, run_here
from tts_app import read_document, review

TEXT = "解雨臣来了。查文乐看着解雨臣。"


@pytest.fixture(autouse=True)
def book(tmp_path, tmp_path_factory, monkeypatch):
    for name in SETTINGS_VARIABLES:
        monkeypatch.setenv(name, str(tmp_path_factory.mktemp("settings")))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "book.txt").write_text(TEXT, "gb18030")
    return tmp_path / "book.txt"


def listed(*source, **options):
    result = run_here("review", "--json", *source, **options)
    assert (result.returncode, result.stderr) == (0, "")
    return json.loads(result.stdout)["words"]


def first_reading(file):
    return json.loads(run_here("plan", "--json", "-f", file).stdout)["syllables"][0]["lexical"]


def test_an_argument_a_file_and_a_pipe_all_give_the_librarys_list():
    words = [{"text": w.text, "pinyin": w.pinyin, "count": w.count, "why": w.why} for w in review(TEXT)]
    assert [(word["text"], word["count"]) for word in words[:2]] == [("解雨臣", 2), ("查文乐", 1)]
    assert listed(TEXT) == listed("-f", "book.txt", "--encoding", "gbk") == listed(input=TEXT) == words


def test_nothing_in_doubt_is_no_error():
    result = run_here("review", "你好。")
    assert (result.returncode, result.stdout, result.stderr) == (0, "", "tts-app: no word is in doubt\n")
    assert listed("你好。") == []


def test_control_characters_reach_no_terminal(book):
    book.rename(named := book.with_name("a\x7fb.txt"))
    for result in (run_here("review", f"\x1b[2J{TEXT}\x07"), run_here("review", "-f", named)):
        assert "解雨臣" in result.stdout and (result.stdout + result.stderr).replace("\n", "").isprintable()


def test_it_loads_no_voice():
    program = "import sys; from tts_app.cli.main import main; main(['review', '-f', 'book.txt']); print(*sys.modules)"
    output = subprocess.run([sys.executable, "-c", program], capture_output=True, check=True).stdout.split()
    assert b"tts_app.engine.review" in output and not {b"tts_app.voice.voice", b"tts_app.vocoder"} & set(output)


@pytest.mark.parametrize(("scope", "file"), [((), "book.txt"), (("--book", "book.txt"), "book.tts")])
def test_the_corrected_table_is_imported(book, scope, file):
    table, pinyin = run_here("review", "-f", "book.txt"), listed(TEXT)[0]["pinyin"]
    assert table.stderr.count("\n") == 1 and "dictionary add WORD PINYIN [--book 'book.txt']" in table.stderr
    book.with_name("list.txt").write_text(table.stdout.replace(pinyin, "hài yǔ chén", 1), "utf-8")
    assert run_here("dictionary", "import", "list.txt", *scope).returncode == 0
    assert first_reading(file) == "hai4" and listed("-f", file) == []


def test_importing_a_single_character_gives_a_warning(book):
    book.with_name("list.txt").write_text("还  hai2  #  3  close call\n解雨臣 xie4 yu3 chen2\n", "utf-8")
    result = run_here("dictionary", "import", "list.txt")
    assert result.returncode == 0 and "wherever they stand alone (还)" in result.stderr
    assert run_here("dictionary", "list").stdout.count("\n") == 2


def test_a_books_readings_are_added_listed_and_removed(book):
    added = run_here("dictionary", "add", "解雨臣", "hai4", "yu3", "chen2", "--book", "book.txt")
    assert added.returncode == 0 and "'book.tts'" in added.stderr and book.read_text("gb18030") == TEXT
    assert run_here("dictionary", "add", "查文乐", "zhā wén yuè", "--book", "book.txt").returncode == 0
    for name in ("book.txt", "book.tts"):
        lines = run_here("dictionary", "list", "--book", name).stdout.splitlines()
        assert lines == ["解雨臣\thai4 yu3 chen2", "查文乐\tzha1 wen2 yue4"]
    assert run_here("dictionary", "list").stdout == ""
    assert first_reading("book.tts") == "hai4" != first_reading("book.txt")
    assert run_here("dictionary", "remove", "查文樂", "--book", "book.tts").returncode == 0
    assert read_document("book.tts").word_readings == (("解雨臣", "hai4 yu3 chen2"),)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["add", "解雨臣", "xie4", "--book", "book.txt"], "has 3 characters"),
        (["add", "解", "xie4", "--book", "none.tts"], "none.tts"),
        (["add", "解", "xie4", "--book", "other.txt"], "'other.tts' already exists"),
        (["remove", "解", "--book", "book.txt"], "is not among the readings"),
        (["import", "none.txt"], "none.txt"),
        (["import", "empty.txt"], "has no words"),
        (["import", "bad.txt", "--book", "book.txt"], "line 2"),
    ],
)
def test_a_mistake_is_explained_and_changes_nothing(tmp_path, arguments, cause):
    for name, text in {"other.txt": "别的书。", "empty.txt": "# 无\n", "bad.txt": "解 xie4\n查文乐 zha1\n"}.items():
        (tmp_path / name).write_text(text, "utf-8")
    read_document("book.txt").save("other.tts")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    result = run_here("dictionary", *arguments)
    assert result.returncode == 1 and cause in result.stderr and result.stderr.count("\n") == 1
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_plan_given_as_a_text_points_to_its_option():
    run_here("plan", "你好", "-o", "plan.json")
    result = run_here("say", "-f", "plan.json", "-o", "out.wav")
    assert result.returncode == 1 and "say --plan" in result.stderr
