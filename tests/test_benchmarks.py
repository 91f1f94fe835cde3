"""The benchmarks' command lines."""

import runpy
import sys
from pathlib import Path
from random import Random

import pytest

from benchmarks import run
from tests.support import needs_studio

NAMES = (
    "acoustic",
    "analysis",
    "coding",
    "documents",
    "judge",
    "pauses",
    "readers",
    "speak",
    "speed",
    "sub_models",
    "text",
    "tutor",
)


def test_arguments_and_options_come_from_a_functions_signature(monkeypatch):
    calls = []

    def first_one(files: list[Path], *, speaker: str, jobs: int = 2, out: Path | None = None, show: bool = False):
        calls.append((files, speaker, jobs, out, show))

    def other():
        raise AssertionError

    for line in ("first-one a b --speaker me", "first-one a --speaker me --jobs 3 --out c --show"):
        monkeypatch.setattr(sys, "argv", ["benchmark", *line.split()])
        run(first_one, other)
    assert calls == [([Path("a"), Path("b")], "me", 2, None, False), ([Path("a")], "me", 3, Path("c"), True)]


@needs_studio
@pytest.mark.filterwarnings("ignore:.*found in sys.modules")
@pytest.mark.parametrize("name", NAMES)
def test_each_benchmark_loads_and_prints_its_help(name, monkeypatch, capsys):
    if name == "speed":
        pytest.importorskip("resource")
    monkeypatch.setattr(sys, "argv", [name, "--help"])
    with pytest.raises(SystemExit) as ending:
        runpy.run_module(f"benchmarks.{name}", run_name="__main__")
    assert ending.value.code == 0 and "usage:" in capsys.readouterr().out


@needs_studio
def test_hard_text_deals_the_rarest_worded_lines_into_two_parts_of_1500_syllables():
    from benchmarks.speak import hard_parts

    random, characters = Random(0), "貔貅耄耋龃龉饕餮魑魅魍魉蹀躞觊觎踟蹰龌龊旖旎葳蕤倥偬囹圄缱绻"
    rare = ["".join(random.sample(characters, 13)) + "。" for _ in range(260)]
    common = [f"我们今天要和他们一起去{place}。" for place in ("学校", "北京", "公司")]
    unfit = ["饕餮魑魅。", "饕餮魑魅魍魉蹀躞觊觎貔貅3。", "饕餮魑魅魍魎蹀躞覬覦貔貅。"]
    test, development = hard_parts([*common, *unfit, *rare, *rare])
    assert len(set(test)) == len(set(development)) == 116  # of 13 syllables each
    assert set(test).isdisjoint(development) and {*test, *development} <= set(rare)
    others, more = hard_parts([*common, *rare], by_characters=True)
    assert others and more and {*others, *more}.isdisjoint(test + development) and set(others).isdisjoint(more)
    assert hard_parts([*reversed(rare), *common]) == [test, development]
    rarest = "饕餮魑魅魍魉蹀躞觊觎貔貅。"
    assert hard_parts(["饕餮魑魅是我们今天的问题。", rarest]) == [[rarest], []]


@needs_studio
def test_hard_text_speaks_the_part_that_is_asked_for(tmp_path):
    from benchmarks.speak import hard_text

    common, rare = "我们今天要和他们一起去学校。", "饕餮魑魅魍魉蹀躞觊觎貔貅。"
    (tmp_path / "lines.txt").write_text(f"{common}\n{rare}\n", encoding="utf-8")
    for development, text in ((False, rare), (True, common)):
        hard_text(tmp_path / "lines.txt", tmp_path, development=development)
        assert (tmp_path / "list.tsv").read_text(encoding="utf-8") == f"0.wav\t{text}\n"
        assert (tmp_path / "0.wav").stat().st_size > 48000
