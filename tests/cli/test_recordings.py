import json
import sys

import numpy as np
import pytest
import soundfile

from tests.support import needs_studio
from tts_app import decode
from tts_app.cli.main import main

TEXT = "你听说了吗？公路就要通车了。"


@pytest.fixture(autouse=True)
def clip(synthesizer, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (speech := synthesizer.say(TEXT)).save("in.flac")
    (tmp_path / "in.txt").write_text(TEXT, encoding="gb18030")
    return speech


def test_analyze_prints_a_table_a_plan_that_say_speaks_and_a_textgrid(clip, tmp_path, capsys):
    textgrid = pytest.importorskip("praatio.textgrid")
    assert main(["analyze", "in.flac", "--text", TEXT]) == 0
    assert [line[0] for line in capsys.readouterr().out.splitlines()[1:]] == list(filter(str.isalpha, TEXT))
    assert main(["analyze", "in.flac", "-f", "in.txt", "--encoding", "gb18030", "--json"]) == 0
    (tmp_path / "plan.json").write_text(printed := capsys.readouterr().out, encoding="utf-8")
    assert json.loads(printed)["duration"] == pytest.approx(clip.duration)
    assert main(["say", "--plan", "plan.json", "-o", "again.wav"]) == 0
    assert soundfile.info("again.wav").duration == pytest.approx(clip.duration, abs=0.001)
    assert main(["analyze", "in.flac", "--text", TEXT, "-o", "out.TextGrid"]) == 0
    assert main(["analyze", "in.flac", "--text", TEXT, "--textgrid"]) == 0
    assert capsys.readouterr().out == (tmp_path / "out.TextGrid").read_text(encoding="utf-8")
    tier = textgrid.openTextgrid("out.TextGrid", includeEmptyIntervals=False).getTier("syllables")
    assert [each.label for each in tier.entries] == [s.pinyin for s in clip.plan.syllables]


@needs_studio
def test_retime(clip):
    assert main(["retime", "in.flac", "--text", TEXT, "--rate", "0.7x", "-o", "slow.wav"]) == 0
    assert 1 / 0.7 < soundfile.info("slow.wav").duration / clip.duration < 1.8


@pytest.mark.parametrize("text", [[], ["--text", TEXT]])
def test_encode_and_decode_need_no_studio(text, monkeypatch):
    monkeypatch.setitem(sys.modules, "tts_app.analysis.world", None)
    assert main(["encode", "in.flac", *text, "-o", "coded"]) == 0
    assert main(["decode", "coded", "--rate", "1.5x", "-o", "out.wav"]) == 0
    assert soundfile.read("out.wav")[0] == pytest.approx(decode("coded", "1.5x").samples, abs=1e-4)


@pytest.mark.parametrize("command", ["analyze", pytest.param("retime", marks=needs_studio), "encode"])
def test_both_channels_of_an_interview_are_heard(clip, tmp_path, command):
    is_answer = np.arange(len(clip.samples)) > clip.plan.syllables[5].start * clip.sample_rate - 2400
    mono = soundfile.read("in.flac")[0]
    soundfile.write("two.flac", np.column_stack([mono * ~is_answer, mono * is_answer]), clip.sample_rate)
    *options, output = {"analyze": ["a.tsv"], "retime": ["--rate", "0.8x", "a.wav"], "encode": ["a.ttc"]}[command]
    results = []
    for name in ("in.flac", "two.flac"):
        assert main([command, name, "--text", TEXT, *options, "-o", output]) == 0
        results.append((tmp_path / output).read_bytes())
    assert results[0] == results[1]


def test_retime_without_its_extra_gives_the_install_line(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "tts_app.analysis.world", None)
    assert main(["retime", "in.flac", "--text", TEXT, "--rate", "4", "-o", "out.wav"]) == 1
    assert 'pip install ".[recordings]"' in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["analyze", "in.txt", "--text", TEXT], "not a sound file"),
        (
            ["analyze", "in.flac", "--text", "春眠不觉晓，处处闻啼鸟。", "-o", "out.json"],
            "does not match the text at 0.",
        ),
        (["analyze", "in.flac", "-f", "in.txt", "-o", "./in.txt"], "would be lost"),
        (["analyze", "in.flac", "--text", TEXT, "-o", "out.doc"], "unknown format"),
        (["retime", "in.flac", "--text", TEXT, "--rate", "4", "-o", "in.flac"], "would be lost"),
        (["retime", "in.flac", "--text", TEXT, "--rate", "slow", "-o", "out.wav"], "not a number"),
        (["encode", "in.flac", "-o", "in.flac"], "would be lost"),
        (["encode", "in.flac", "--text", "", "-o", "coded"], "nothing to read"),
        (["encode", "in.flac", "-o", "nowhere/coded"], "there is no folder"),
        (["decode", "in.flac", "-o", "out.wav"], "'in.flac' is not coded speech"),
    ],
)
def test_a_mistake_gets_one_line_and_changes_no_file(arguments, cause, tmp_path, capsys):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert main(arguments) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line and {path: path.read_bytes() for path in tmp_path.iterdir()} == before
