"""Texts, marks and a way to run the program, for tests in any folder."""

import importlib.util
import io
import os
import subprocess
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from unittest.mock import patch

import pytest

from tts_app.cli.main import main

PARAGRAPH = (
    "清晨的小镇刚刚醒来，河边那家开了三十多年的茶馆里已经坐满了早起的老人。"
    "他们一边喝茶一边谈论昨天晚上那场突如其来的大雨给附近村子里的庄稼带来的影响。"
    "你听说了吗？新修的公路下个月就要通车了！"
)
PROSE = (
    "今年春天，全市新建的十二所小学陆续投入使用，附近居民的孩子再也不用每天坐一个多小时的公交车去上学了。"
    "教育部门的负责人在接受记者采访时表示，下一步将重点解决农村地区教师数量不足的问题。"
    "为了吸引更多的年轻人到乡村任教，当地政府决定提高他们的工资待遇并且提供免费住房。"
    "不少家长认为这些措施来得非常及时，但也有人担心资金能不能按时到位。"
    "据了解，其他几个城市也在研究类似的办法，有关方案预计在年底以前向社会公布。"
    "专家指出，教育质量的提高离不开长期稳定的投入，学校、家庭和社会都应当承担起各自的责任。"
)
HEADER = "audio\tspeaker\tsplit\ttext"
# Where platformdirs puts the settings and the dictionary: on Linux and macOS, and on Windows.
SETTINGS_VARIABLES = ("XDG_CONFIG_HOME", "WIN_PD_OVERRIDE_LOCAL_APPDATA")

CORPORA = Path(os.environ.get("TTS_APP_CORPORA", Path(__file__).resolve().parents[2] / "shared" / "speech"))
needs_corpora = pytest.mark.skipif(not CORPORA.is_dir(), reason="no speech corpora: set TTS_APP_CORPORA")
needs_studio = pytest.mark.skipif(
    not all(map(importlib.util.find_spec, ("pyworld", "pysptk", "joblib", "matplotlib", "torch", "onnxscript"))),
    reason="the studio extra is not installed",
)


def write_table(folder, rows):
    folder.mkdir(exist_ok=True)
    (folder / "metadata.tsv").write_text("\n".join([HEADER, *rows]) + "\n", encoding="utf-8")


def corpus_rows(name, split):
    """For `write_table`."""
    rows = (CORPORA / name / "metadata.tsv").read_text(encoding="utf-8").splitlines()
    return [f"{CORPORA / name}/{row}" for row in rows if f"\t{split}\t" in row]


def command(*arguments):
    return [sys.executable, "-m", "tts_app", *map(str, arguments)]


def run_here(*arguments, input="", cwd="."):
    """As `run`, but in this process, which saves a second or two of starting up."""
    stdin, stdout, stderr = (io.TextIOWrapper(io.BytesIO(data), "utf-8") for data in (input.encode(), b"", b""))
    with chdir(cwd), patch.object(sys, "stdin", stdin), redirect_stdout(stdout), redirect_stderr(stderr):
        try:
            status = main(list(map(str, arguments)))
        except SystemExit as ending:
            status = ending.code
    return subprocess.CompletedProcess(arguments, status, _written(stdout), _written(stderr))


def _written(stream):
    stream.seek(0)
    return stream.read()


def run(*arguments, **options):
    options.setdefault("input", "")
    environment = options.pop("env", os.environ) | {"PYTHONIOENCODING": "utf-8"}
    return subprocess.run(
        command(*arguments), capture_output=True, encoding="utf-8", timeout=600, env=environment, **options
    )
