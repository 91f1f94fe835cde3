"""No command replaces what it reads, and what it reads has limits."""

import io
import json
import os
import shutil
import sys

import pytest

from tests.support import PARAGRAPH, run_here
from tts_app import Document, Synthesizer, TTSError, read_document, read_plan
from tts_app.cli.main import main
from tts_app.core.errors import EmptyTextError
from tts_app.formats.plan_json import plan_json
from tts_app.voice.catalogue import find_voice

CUES = "1\n00:00:01,000 --> 00:00:02,000\n你好\n"
BOOK = "第一章\n\n你好。\n\n第二章\n\n再见。\n"


@pytest.fixture
def inputs(tmp_path, synthesizer, monkeypatch):
    """A folder whose files must be the same afterwards."""
    texts = {"notes": "你好", "in.srt": CUES, "b 02 第二章.wav": BOOK, "words": "银行\tyin2 hang2\n"}
    for name, text in texts.items():
        (tmp_path / name).write_bytes(text.encode())
    (tmp_path / "plan").write_bytes(plan_json(synthesizer.plan("你好")))
    os.link(tmp_path / "notes", tmp_path / "link.wav")
    monkeypatch.chdir(tmp_path)
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    yield tmp_path
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


@pytest.mark.parametrize(
    "arguments",
    [
        ["say", "-f", "notes", "-o", "notes"],
        ["say", "-f", "notes", "-o", "link.wav"],
        ["say", "-f", "in.srt", "-o", "-", "--subtitles", "./in.srt"],
        ["say", "--plan", "plan", "-o", "plan"],
        ["say", "-f", "b 02 第二章.wav", "-o", "b.wav", "--split"],
        ["say", "-o", "a.wav", "--subtitles", "in.srt"],  # piped in
        ["plan", "-f", "in.srt", "-o", "in.srt"],
        ["decode", "notes", "-o", "link.wav"],
        ["practice", "好", "--recording", "link.wav", "-o", "notes"],
    ],
)
def test_a_command_refuses_to_replace_its_input(inputs, arguments):
    result = run_here(*arguments, input=CUES)
    assert result.returncode == 1 and "is being read" in result.stderr and result.stderr.count("\n") == 1


def test_a_redirected_standard_input_is_an_input(inputs, monkeypatch, capsys):
    with (inputs / "b 02 第二章.wav").open(encoding="utf-8") as file:
        monkeypatch.setattr(sys, "stdin", file)
        assert main(["say", "-o", "b.wav", "--split"]) == 1
    assert "is being read" in capsys.readouterr().err


def test_the_sound_and_the_subtitles_cannot_share_a_name(inputs):
    assert run_here("say", "你好", "-o", "a.wav", "--subtitles", "./a.wav").returncode == 1


def test_the_dictionary_and_the_voice_are_inputs(tmp_path, monkeypatch):
    monkeypatch.setattr("tts_app.markup.dictionary.user_config_path", lambda *_, **__: tmp_path)
    run_here("dictionary", "add", "银行", "yin2 hang2")
    voice = shutil.copytree(find_voice(None), tmp_path / "voice")
    for output in (tmp_path / "dictionary.txt", voice / "voice.json"):
        assert "is being read" in run_here("plan", "你好", "--voice", voice, "-o", output).stderr


def test_the_library_refuses_too(inputs, synthesizer):
    for mistake in (
        lambda: synthesizer.export(read_document("notes").replaced((0, 0), "喂"), "link.wav"),
        lambda: synthesizer.export(read_document("in.srt"), "a.wav", subtitles="in.srt"),
        lambda: synthesizer.export(read_plan("plan"), "plan"),
        lambda: Synthesizer(dictionary="words").export("你好", "words"),
        lambda: read_document("words").save("words"),
    ):
        with pytest.raises(TTSError, match="is being read"):
            mistake()


def test_a_tts_file_is_saved_over_itself(tmp_path):
    Document("你好").save(tmp_path / "a.tts")
    read_document(tmp_path / "a.tts").replaced((0, 1), "您").save(tmp_path / "a.tts")
    assert read_document(tmp_path / "a.tts").text == "您好"


class Endless(io.RawIOBase):
    taken = 0

    def __init__(self, start):
        self.start = start

    def readable(self):
        return True

    def readinto(self, buffer):
        buffer[:] = self.start.ljust(len(buffer), b"a")
        self.taken += len(buffer)
        return len(buffer)


@pytest.mark.parametrize(
    ("arguments", "start", "megabytes"), [([], b"", 1), ([], b"PK", 5), (["--plan", "-"], b"{", 5)]
)
def test_standard_input_is_read_no_further_than_the_limit(monkeypatch, capsys, arguments, start, megabytes):
    monkeypatch.setattr("tts_app.core.input_files.MAX_TEXT_BYTES", 1_000_000)
    monkeypatch.setattr("tts_app.core.input_files.MAX_FILE_BYTES", 5_000_000)
    pipe = Endless(start)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(pipe)))
    assert main(["say", *arguments]) == 1
    assert f"the limit is {megabytes} MB" in capsys.readouterr().err and pipe.taken < megabytes * 1_100_000


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("好{600s}" * 300, {}),
        ("<speak>" + '好<break time="500s"/>' * 400 + "</speak>", {}),
        ("好{600s}" * 5, {"repeat": ["1x"] * 60}),
        ("你好。" * 300, {"gap": 600}),
        ("好。" * 30_000, {"pauses": 10}),
    ],
    ids=["braces", "ssml", "repeats", "gap", "pauses"],
)
def test_days_of_silence_are_refused_before_the_first_sound(synthesizer, text, options):
    with pytest.raises(TTSError, match="hours of silence"):
        next(synthesizer.stream(text, **options))


def test_days_of_silence_in_cues_chapters_and_plans_are_refused(synthesizer, tmp_path):
    film = tmp_path / "film.srt"
    film.write_text("".join(f"{n}\n{n:02}:00:00,000 --> {n:02}:00:01,000\n好\n\n" for n in range(1, 60)), "utf-8")
    chapters = "".join(f"第{n}章\n\n" + "好{600s}" * 100 + "\n\n" for n in "一二三")
    plan = synthesizer.plan(PARAGRAPH)
    for syllable in plan.syllables:
        syllable.pause = 500
    for text, options in ((read_document(film), {}), (chapters, {"split": True}), (plan, {"pauses": 10})):
        with pytest.raises(TTSError, match="hours of silence"):
            synthesizer.export(text, tmp_path / "a.wav", **options)
    assert list(tmp_path.iterdir()) == [film]


def test_a_long_book_may_have_longer_pauses_and_gaps(synthesizer):
    assert next(synthesizer.stream(f"{PARAGRAPH}\n" * 400, pauses=3, gap=5)).duration > 0


def test_punctuation_alone_has_an_error_of_its_own(synthesizer):
    with pytest.raises(EmptyTextError, match="only punctuation"):
        synthesizer.say("……！？——")
    with pytest.raises(TTSError) as caught:
        synthesizer.say("の")
    assert not isinstance(caught.value, EmptyTextError)


@pytest.mark.parametrize("text", ["体温38.6℃", "第3章", "5元", "WiFi坏了", CUES, "<speak>你好</speak>"])
def test_chinese_that_a_pipe_made_question_marks_is_named(text):
    result = run_here("plan", input=text.encode("ascii", "replace").decode() + "\r\n")
    assert result.returncode == 1 and "PowerShell" in result.stderr and "$OutputEncoding" in result.stderr


@pytest.mark.parametrize(
    "text", ["你好???", "Is it 42?\r\n", "What??", "1+1=?", '<?xml version="1.0"?><speak>OK</speak>']
)
def test_real_questions_are_read(text):
    assert run_here("plan", input=text).returncode == 0


def test_plan_writes_its_json_to_a_file(tmp_path, synthesizer):
    result = run_here("plan", "你好", "-o", "a.json", cwd=tmp_path)
    assert (result.returncode, result.stdout) == (0, "")
    assert read_plan(tmp_path / "a.json") == synthesizer.plan("你好")
    assert json.loads((tmp_path / "a.json").read_text("utf-8"))["syllables"][0]["text"] == "你"
