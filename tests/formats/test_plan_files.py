import csv
import json

import numpy as np
import pysubs2
import pytest
from praatio import textgrid

from tts_app import TTSError
from tts_app.core.plan import Plan, PlannedSyllable
from tts_app.formats.write.plan_files import PLAN_SUFFIXES, check_plan_path, plan_textgrid, write_plan

TEXT = "你好！3個。"


@pytest.fixture
def plan():
    def syllable(text, start, pinyin, break_type, pause, **more):
        pitch = (5.5, 0.1, 0.0, -0.05)
        return PlannedSyllable(text, (start, start + 1), pinyin, pinyin, break_type, 0.25, pause, pitch, -20.0, **more)

    syllables = [
        syllable(
            "你", 0, "ni2", "B1", 0.0, ends_word=False, pitch_state=15, duration_state=np.int64(3), energy_state=9
        ),
        syllable("好", 1, "hao3", "B4", 0.5),
        syllable("三", 3, "san1", "B1", 0.0),
        syllable("个", 4, "ge4", "B4", 1.5),
    ]
    return Plan(syllables, lead=0.75)


def test_a_textgrid_spans_the_whole_plan(plan, tmp_path):
    write_plan(tmp_path / "a.TextGrid", plan)
    assert (tmp_path / "a.TextGrid").read_bytes() == plan_textgrid(plan).encode()
    grid = textgrid.openTextgrid(str(tmp_path / "a.TextGrid"), includeEmptyIntervals=True)
    assert (grid.minTimestamp, grid.maxTimestamp) == (0, 3.75)
    words = [(0, 0.75, ""), (0.75, 1.25, "你好"), (1.25, 1.75, ""), (1.75, 2, "三"), (2, 2.25, "个"), (2.25, 3.75, "")]
    assert list(map(tuple, grid.getTier("words").entries)) == words
    assert [entry.label for entry in grid.getTier("syllables").entries] == ["", "ni2", "hao3", "", "san1", "ge4", ""]
    assert list(map(tuple, grid.getTier("breaks").entries)) == [(1, "B1"), (1.25, "B4"), (2, "B1"), (2.25, "B4")]


def test_json_and_both_tables_hold_the_states(plan, tmp_path):
    for name in ("a.JSON", "a.txt", "a.tsv"):
        write_plan(tmp_path / name, plan)
    assert json.loads((tmp_path / "a.JSON").read_bytes())["syllables"][0]["duration_state"] == 3
    line = (tmp_path / "a.txt").read_text("utf-8").splitlines()[1]
    assert line.split() == ["你", "ni2", "0.750", "250", "245", "-20.0", "15", "3", "9", "B1"]
    row = next(csv.DictReader((tmp_path / "a.tsv").read_text("utf-8").splitlines(), delimiter="\t"))
    assert [row[name] for name in ("text", "start", "pitch_state", "pitch_3")] == ["你", "0.7500", "15", "-0.0500"]


@pytest.mark.parametrize(("text", "shown"), [(TEXT, ["你好！", "3個。"]), (None, ["你好", "三个"])])
def test_subtitles_show_the_text_or_else_what_is_spoken(plan, tmp_path, text, shown):
    write_plan(tmp_path / "a.srt", plan, text)
    captions = [(each.start, each.end, each.text) for each in pysubs2.load(str(tmp_path / "a.srt"))]
    assert captions == [(750, 1250, shown[0]), (1750, 2250, shown[1])]


def test_a_name_is_checked_without_touching_anything(tmp_path):
    (tmp_path / "folder.json").mkdir()
    (tmp_path / "a.json").write_text("kept")
    for suffix in PLAN_SUFFIXES:
        check_plan_path(tmp_path / f"a{suffix}")
    for name, cause in {"a.wav": r"\.TextGrid", "a": "unknown", "folder.json": "a folder", "no/a.txt": "no f"}.items():
        with pytest.raises(TTSError, match=cause):
            check_plan_path(tmp_path / name)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.json", "folder.json"]
    assert (tmp_path / "a.json").read_text() == "kept"
