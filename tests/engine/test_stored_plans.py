import io
import json
import math
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pysubs2
import pytest
import soundfile

from tts_app import TTSError, read_plan
from tts_app.cli.main import main
from tts_app.core.plan import Plan
from tts_app.engine.renderer import split_phrases
from tts_app.formats.plan_json import plan_json

STORED = Path(__file__).with_name("plan_format_1.json")  # never write it again: users hold files like it
TEXT = '<speak><break time="0.3s"/>你好，3个人。<break time="5s"/>去哪儿？</speak>'


def edited(tmp_path, where, name, value):
    """The stored Plan with a field set to this JSON, or left out."""
    whole = json.loads(STORED.read_bytes())
    entry = whole if where is None else whole["syllables"][where]
    entry[name] = "@"
    if value is None:
        del entry[name]
    (tmp_path / "a.json").write_text(json.dumps(whole).replace('"@"', value or ""))
    return tmp_path / "a.json"


def assert_refused(path, cause):
    with pytest.raises(TTSError, match=cause) as raised:
        read_plan(path)
    message = str(raised.value)
    assert path.name in message and "\n" not in message and len(message) < len(str(path)) + 250


def test_format_1_still_opens(synthesizer):
    plan = read_plan(STORED)
    assert [(s.text, s.span, s.pinyin) for s in plan.syllables[:3]] == [
        ("你", (0, 1), "ni2"),
        ("好", (1, 2), "hao3"),
        ("三", (3, 4), "san1"),
    ]
    assert [(each.text, each.span) for each in plan.skipped] == [("の", (5, 6))]
    assert synthesizer.render(plan).duration == pytest.approx(json.loads(STORED.read_bytes())["duration"], abs=0.01)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_a_plan_comes_back_as_it_was(synthesizer, tmp_path, encoding):
    plan = synthesizer.plan(TEXT)
    (tmp_path / "a.json").write_text(plan_json(plan).decode(), encoding, newline="\r\n")
    assert read_plan(str(tmp_path / "a.json")) == plan


@pytest.mark.parametrize(("where", "name"), [(None, "duration"), (1, "start"), (1, "note")])
def test_derived_and_unknown_keys_are_ignored(tmp_path, where, name):
    assert read_plan(edited(tmp_path, where, name, '"anything"')) == read_plan(STORED)


@pytest.mark.parametrize("name", [key for key in json.loads(STORED.read_bytes())["syllables"][1] if key != "start"])
def test_a_bad_field_is_named_with_its_syllable(tmp_path, name):
    assert_refused(edited(tmp_path, 1, name, None), rf"syllable 1 .*has no {name}:")
    for value in ("null", "NaN", "-1e999", "9" * 5000, '{"a": 1}', "[" * 300 + "]" * 300, "[5, 0, 0, NaN]"):
        assert_refused(edited(tmp_path, 1, name, value), rf"syllable 1 .*has the {name} ")


@pytest.mark.parametrize(
    ("where", "name", "value", "cause"),
    [
        (None, "format", "2", "has format 2.*upgrade"),
        (None, "format", "true", "the format True"),
        (None, "format", None, "no format"),
        (None, "lead", "-1", "lead is -1"),
        (None, "syllables", "[]", "no syllables"),
        (None, "syllables", "[7]", "syllable 0 is 7"),
        (None, "skipped", "[{}]", "skipped text 0 has no text"),
        (None, "skipped", "[" * 100_000, "nested too deeply"),
        (0, "duration", '"0.2"', r"syllable 0 \('你'\) has the duration '0.2': give a number"),
        (0, "duration", "200", "0.005 to 10 s"),
        (0, "pinyin", '"' + "ni" * 9000 + '"', "a Mandarin syllable"),
        (0, "pause", "0,2", "not valid JSON at line 1, column"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_other_faults_are_named(tmp_path, where, name, value, cause):
    assert_refused(edited(tmp_path, where, name, value), cause)


@pytest.mark.parametrize("data", [b"", "你好".encode(), b"RIFF\xa4\0\0\0WAVE", b"[1]", b'{"format": 1, "text": ""}'])
def test_another_kind_of_file_is_not_a_plan(tmp_path, data):
    (tmp_path / "a.json").write_bytes(data)
    assert_refused(tmp_path / "a.json", "is not a Plan")


def test_a_number_may_be_written_with_or_without_a_point(synthesizer, tmp_path):
    assert read_plan(edited(tmp_path, None, "format", "1.0")) == read_plan(STORED)
    assert read_plan(edited(tmp_path, 0, "span", "[0.0, 1.0]")) == read_plan(STORED)
    plan = read_plan(edited(tmp_path, 0, "pitch", "[5, 0, 0, 0]"))
    plan.syllables = plan.syllables[:1]
    samples = synthesizer.render(plan).samples
    plan.syllables[0].pitch = (5.0, 0.0, 0.0, 0.0)
    np.testing.assert_array_equal(samples, synthesizer.render(plan).samples)


def test_a_plan_streams_as_it_renders_and_is_left_alone(synthesizer):
    plan = read_plan(STORED)
    pieces = list(synthesizer.stream(plan))
    assert len(pieces) > 1
    np.testing.assert_array_equal(np.concatenate([each.samples for each in pieces]), synthesizer.render(plan).samples)
    plan.syllables[0].pitch = (math.log(900), 0, 0, 0)
    first = next(synthesizer.stream(plan, pitch=12)).plan.syllables[0]
    assert [math.exp(each.pitch[0]) for each in (first, plan.syllables[0])] == pytest.approx([1000, 900])
    for options in ({"rate": 4}, {"gap": 0}):
        with pytest.raises(TTSError, match="is for a text"):
            next(synthesizer.stream(plan, **options))


def test_a_plan_with_no_pause_is_still_spoken_in_parts():
    unbroken = Plan([replace(read_plan(STORED).syllables[0], pause=0, break_type="B1")] * 1000)
    assert [len(phrase.syllables) for phrase in split_phrases([unbroken])] == [300, 300, 300, 100]


def test_say_plan_gives_the_samples_of_say(synthesizer, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.json").write_bytes(plan_json(synthesizer.plan(TEXT)))
    synthesizer.export(TEXT, "text.wav")
    assert main(["say", "--plan", "a.json", "-o", "plan.wav", "--subtitles", "a.srt"]) == 0
    assert Path("plan.wav").read_bytes() == Path("text.wav").read_bytes()
    assert [each.text.replace(" ", "") for each in pysubs2.load("a.srt")] == ["你好三个人", "去哪儿"]


def test_say_plan_works_between_pipes_with_pitch_and_pauses(synthesizer, monkeypatch, capsysbinary):
    text = "你好，世界。"
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(plan_json(synthesizer.plan(text)))))
    assert main(["say", "--plan", "-", "-o", "-", "--pitch", "-3", "--pauses", "2"]) == 0
    heard = soundfile.read(io.BytesIO(capsysbinary.readouterr().out))[0]
    np.testing.assert_allclose(heard, synthesizer.say(text, pitch=-3, pauses=2).samples, atol=1e-4)


@pytest.mark.parametrize(
    "option", ["--rate 4", "--fit 3", "--repeat 1x", "--gap 0", "--max-rate 8", "--split", "--encoding gbk"]
)
def test_say_plan_refuses_what_needs_a_text(tmp_path, capsys, option):
    assert main(["say", "--plan", str(STORED), "-o", str(tmp_path / "a.wav"), *option.split()]) == 1
    assert capsys.readouterr().err.startswith(f"tts-app: {option.split()[0]} is for a text")
    assert not list(tmp_path.iterdir())
