import ctypes
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

import numpy as np
import pytest
import soundfile

from tests.sound_capture import SoundCapture, assert_heard, environment_without_device, needs_portaudio
from tests.support import PARAGRAPH, command, run, run_here
from tts_app import __version__
from tts_app.cli.main import main


def test_version():
    assert run("--version").stdout == f"tts-app {__version__}\n"


def test_an_argument_a_file_and_a_pipe_all_give_the_librarys_sound(synthesizer, tmp_path):
    text = "你好，世界。"
    (tmp_path / "in.txt").write_text(text, encoding="utf-16")
    for start, source, piped in ((run_here, [text], ""), (run_here, ["-f", "in.txt"], ""), (run, [], text)):
        result = start("say", *source, "--rate", "4", "-o", "out.wav", cwd=tmp_path, input=piped)
        assert (result.returncode, result.stdout, result.stderr) == (0, "", "")
        np.testing.assert_allclose(soundfile.read(tmp_path / "out.wav")[0], synthesizer.say(text, 4).samples, atol=1e-4)
        (tmp_path / "out.wav").unlink()


@needs_portaudio
def test_say_plays(synthesizer, tmp_path):
    capture = SoundCapture(tmp_path)
    assert capture.run(*command("say", PARAGRAPH)).returncode == 0
    assert_heard(capture.samples(), synthesizer.say(PARAGRAPH).samples)


@needs_portaudio
def test_say_explains_a_missing_device(tmp_path):
    result = run("say", "你好", env=environment_without_device(tmp_path))
    assert result.returncode == 1
    assert "no sound device" in result.stderr and result.stderr.count("\n") == 1


def test_plan_as_json(synthesizer):
    result = run_here("plan", "你好の哪儿", "--json", "--rate", "0.8x")
    with pytest.warns(UserWarning):
        expected = synthesizer.plan("你好の哪儿", "0.8x")
    plan = json.loads(result.stdout)
    assert plan["format"] == 1
    assert [s["span"] for s in plan["syllables"]] == [[0, 1], [1, 2], [3, 5]]
    for field in ("text", "lexical", "pinyin", "break_type", "start", "duration", "pause", "energy"):
        assert [s[field] for s in plan["syllables"]] == [getattr(s, field) for s in expected.syllables]
    assert plan["skipped"] == [{"text": "の", "span": [2, 3]}]
    assert result.stderr == "tts-app: warning: skipped what has no reading: の\n"


def test_plan_as_a_table(capsys):
    assert main(["plan", "你好"]) == 0
    assert [line.split()[:2] for line in capsys.readouterr().out.splitlines()[1:]] == [["你", "ni2"], ["好", "hao3"]]


def test_a_locale_without_chinese_gets_utf8():
    result = subprocess.run(command("plan", "你"), capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert result.returncode == 0 and "你    ni3" in result.stdout.decode()


def test_saying_a_string_imports_no_training_code_and_no_file_reader(tmp_path):
    script = "import sys; from tts_app.cli.main import main; assert main(sys.argv[1:]) == 0; print(*sys.modules)"
    arguments = [sys.executable, "-c", script, "say", "你好", "-o", tmp_path / "a.wav"]
    modules = subprocess.run(arguments, capture_output=True, text=True, check=True).stdout.split()
    ours = [
        f"tts_app.{name}"
        for name in ("training", "formats.read", "formats.plan_json", "audio.reading", "analysis", "gui")
    ]
    unwanted = tuple(f"{name}." for name in (*ours, "av", "chardet", "markdown_it", "tinycss2", "defusedxml"))
    assert "tts_app.synthesizer" in modules
    assert [name for name in modules if f"{name}.".startswith(unwanted)] == []


def test_voices(capsys):
    assert main(["voices"]) == 0
    listing = capsys.readouterr().out
    assert listing.startswith("qing  (default)") and "Source: hsk-sentences-audio" in listing
    assert "Data: synthetic speech" in listing and "Licence: CC BY-SA" in listing


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["say", "", "-o", "out.wav"], "nothing to read"),
        (["say", "……！？", "-o", "out.wav"], "nothing to read"),
        (["say", "-o", "out.wav"], "nothing to read"),
        (["plan", "한"], "한"),
        (["say", "你好", "--rate", "fast", "-o", "out.wav"], "not a number"),
        (["say", "你好", "--rate", "-3", "-o", "out.wav"], "2 to 32"),
        (["plan", "你好", "--rate", "33"], "2 to 32"),
        (["say", "你好", "--voice", "nobody", "-o", "out.wav"], "no voice 'nobody'"),
        (["say", "你好", "--voice", ".", "-o", "out.wav"], "damaged"),
        (["say", "-f", "missing.txt", "-o", "out.wav"], "missing.txt"),
        (["say", "-f", "binary", "-o", "out.wav"], "binary data"),
        (["say", "-f", ".", "-o", "out.wav"], "cannot read"),
        (["say", "你好", "-o", "nowhere/out.wav"], "no folder"),
        (["say", "你好", "-o", "."], "is a folder"),
        (["say", "你好", "-o", "binary/out.wav"], "no folder"),
        (["say", "你好", "-o", "x" * 300 + ".wav"], "cannot write"),
        (["say", "你好", "-o", "out.xyz"], "unknown sound format"),
        (["say", "你好", "-f", "binary"], "not allowed"),
        (["say", "你好", "--loud"], "--loud"),
        (["sya"], "did you mean say"),
        (["missing.txt"], "missing.txt"),
        (["train", "nowhere"], "-o"),
    ],
)
def test_a_mistake_gets_one_line_and_leaves_no_file(tmp_path, arguments, cause):
    (tmp_path / "binary").write_bytes(bytes(range(256)))
    result = run_here(*arguments, cwd=tmp_path)
    assert result.returncode != 0 and result.stdout == ""
    assert result.stderr.startswith("tts-app: ") and result.stderr.count("\n") == 1 and cause in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["binary"]


def test_training_without_the_studio_extra_gives_the_install_line(monkeypatch, capsys, tmp_path):
    monkeypatch.setitem(sys.modules, "tts_app.training.train", None)
    assert main(["train", str(tmp_path), "-o", str(tmp_path / "voice")]) == 1
    assert 'pip install ".[studio]"' in capsys.readouterr().err


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_an_interrupted_export_keeps_the_old_file_and_leaves_no_other(tmp_path, stop):
    stop = getattr(signal, stop)
    (tmp_path / "book.txt").write_text(PARAGRAPH * 200, encoding="utf-8")
    (tmp_path / "out.wav").write_bytes(b"old")

    def has_begun():
        with suppress(FileNotFoundError):  # the folder is probed first
            return any(path.stat().st_size for path in tmp_path.glob(".*.part"))

    with subprocess.Popen(
        command("say", "-f", "book.txt", "-o", "out.wav"),
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(stop, signal.SIG_DFL),  # a background shell may ignore it
    ) as process:
        while process.poll() is None and not has_begun():
            time.sleep(0.02)
        process.send_signal(stop)
        *progress, message, _ = process.communicate()[1].split(b"\n")
        assert message == b"tts-app: interrupted" and all(b"%|" in line for line in progress)
    assert process.returncode != 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["book.txt", "out.wav"]
    assert (tmp_path / "out.wav").read_bytes() == b"old"


def test_fit_pitch_and_pauses_reach_the_sound_and_the_plan(synthesizer, tmp_path, capsys):
    options, expected = ["--fit", "9.5", "--pitch", "-2", "--pauses", "1.5"], {"fit": 9.5, "pitch": -2, "pauses": 1.5}
    assert main(["say", PARAGRAPH, *options, "-o", str(tmp_path / "out.wav")]) == 0
    samples, _ = soundfile.read(tmp_path / "out.wav")
    assert len(samples) == 9.5 * 24000
    np.testing.assert_allclose(samples, synthesizer.say(PARAGRAPH, **expected).samples, atol=1e-4)
    assert main(["plan", PARAGRAPH, "--json", *options]) == 0
    assert json.loads(capsys.readouterr().out)["duration"] == pytest.approx(9.5)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--fit", "60"], "0.12 to 1.05 s"),
        (["--fit", "soon"], "not a number"),
        (["--fit", "1", "--rate", "4"], "--fit"),
        (["--pitch", "nan"], "semitones"),
        (["--pauses", "-1"], "0 to 10"),
    ],
)
def test_an_option_that_cannot_be_used_gets_one_line_and_no_file(tmp_path, options, cause):
    result = run_here("say", "你好", *options, "-o", tmp_path / "out.wav")
    assert result.returncode and cause in result.stderr and result.stderr.count("\n") == 1
    assert not list(tmp_path.iterdir())


def test_an_interrupt_that_lands_in_a_callback_still_stops_the_command(monkeypatch, capsys):
    def slow(arguments):
        ctypes.CFUNCTYPE(None)(lambda: signal.raise_signal(signal.SIGTERM))()
        for _ in range(1000):
            time.sleep(0.01)

    monkeypatch.setattr("tts_app.cli.commands.voices", slow)
    assert main(["voices"]) == 130
    assert capsys.readouterr().err == "tts-app: interrupted\n"


@pytest.mark.parametrize(("word", "has_hint"), [("-5度", True), ("-¥5", True), ("--loud", False)])
def test_a_text_taken_for_an_option_gets_the_remedy(word, has_hint):
    result = run_here("plan", word)
    assert (result.returncode, "put -- before" in result.stderr) == (2, has_hint)
