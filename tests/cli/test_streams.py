"""Standard output and error that are closed, full or in another code page, and what may reach a terminal."""

import errno
import io
import json
import os
import re
import subprocess
import sys

import pytest
import soundfile

from tests.support import command, run_here
from tts_app.cli.main import main

posix = pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell")


class Failing(io.RawIOBase):
    def __init__(self, number):
        self.number = number

    def writable(self):
        return True

    def write(self, data):
        raise OSError(self.number, os.strerror(self.number))


def failing(number):
    return number and io.TextIOWrapper(Failing(number), "utf-8", write_through=True)


@pytest.mark.parametrize("fault", [None, errno.ENOSPC, errno.EPIPE, errno.EINVAL])
def test_an_export_finishes_whatever_becomes_of_its_messages(tmp_path, monkeypatch, fault):
    text = "你好の" + " " * 1000  # long enough for a progress bar
    for name in ("stdout", "stderr"):
        monkeypatch.setattr(sys, name, failing(fault))
    assert main(["say", text, "-o", str(tmp_path / "a.wav")]) == 0
    assert main(["say", text, "-o", str(tmp_path / "b.wav"), "--split"]) == (fault == errno.ENOSPC)
    assert (tmp_path / "a.wav").read_bytes() == (tmp_path / "b 01.wav").read_bytes()


@pytest.mark.parametrize("arguments", [["voices"], ["plan", "好", "--json"], ["say", "好", "-o", "-"]])
@pytest.mark.parametrize(
    ("fault", "message"), [(None, "is closed"), (errno.ENOSPC, "No space"), (errno.EPIPE, ""), (errno.EINVAL, "")]
)
def test_a_lost_result_fails_and_a_closed_pipe_is_quiet(capsys, monkeypatch, arguments, fault, message):
    monkeypatch.setattr(sys, "stdout", failing(fault))
    assert main(arguments) == 1
    told = capsys.readouterr().err
    assert message in told and told.count("\n") == bool(message)


@posix
@pytest.mark.parametrize("redirections", ["-o a.wav <&- >&- 2>&-", "-o - >a.wav 2>&-", "-o - >a.wav 2>&1"])
def test_no_message_gets_into_a_sound_file(tmp_path, synthesizer, redirections):
    subprocess.run(["sh", "-c", f'"$@" {redirections}', "sh", *command("say", "の你好")], cwd=tmp_path, check=True)
    assert (tmp_path / "a.wav").stat().st_size == 44 + 2 * soundfile.info(tmp_path / "a.wav").frames
    assert b"warning" not in (tmp_path / "a.wav").read_bytes()


@pytest.mark.parametrize("control", ["\x1b[2J", "\x9b2J", "\x07", "\r", "\u202e"])
def test_no_control_character_reaches_the_terminal(tmp_path, control):
    cue = f"1\n00:00:01,000 --> 00:00:01,100\n你{control}好我们来不及了\n"
    for arguments, piped in (
        (["plan", f"你{control}好", "--json"], ""),
        (["plan", control], ""),
        (["plan"], cue),
        (["plan", f"第一章 {control}\n\nこれはほんです\n\n第二章\n\n好"], ""),
        (["plan", "-f", f"a{control}"], ""),
        (["plan", "好", f"--{control}"], ""),
        (["dictionary", "add", "银行", control], ""),
    ):
        result = run_here(*arguments, input=piped, cwd=tmp_path)
        assert result.stdout + result.stderr
        assert not re.search("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202e]", result.stdout + result.stderr)


def test_the_last_line_of_lyrics_has_an_end(tmp_path):
    run_here("plan", "你好。再见。", "-o", tmp_path / "a.lrc")
    *_, last, end = (tmp_path / "a.lrc").read_text("utf-8").splitlines()
    assert last.endswith("再见。") and re.fullmatch(r"\[00:0\d\.\d\d\]", end) and end > last


@pytest.mark.parametrize("name", ["plan", "practice"])
def test_json_is_utf8_whatever_the_code_page(monkeypatch, synthesizer, tmp_path, name):
    synthesizer.say("你好", 3).save(tmp_path / "a.wav")
    console = io.TextIOWrapper(io.BytesIO(), "gbk")
    monkeypatch.setattr(sys, "stdout", console)
    assert main([name, "你好", "--json", *["--recording", str(tmp_path / "a.wav")] * (name == "practice")]) == 0
    assert json.loads(console.buffer.getvalue().decode("utf-8"))["syllables"][0]["text"] == "你"


@pytest.mark.parametrize("options", [[], ["--split"]])
def test_a_forbidden_name_is_refused_before_the_work(tmp_path, monkeypatch, options):
    monkeypatch.setattr("tts_app.core.files.sys", type("Windows", (), {"platform": "win32"}))
    result = run_here("say", "你好", "-o", r"书\为什么?.mp3", *options, cwd=tmp_path)
    assert result.returncode == 1 and r"'书\为什么?" in result.stderr and "Windows forbids ?" in result.stderr
    assert not list(tmp_path.iterdir())
