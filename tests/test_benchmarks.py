"""The benchmarks' command lines."""

import runpy
import sys
from pathlib import Path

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
