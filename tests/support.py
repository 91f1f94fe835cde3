"""Texts, marks and a way to run the program, for tests in any folder."""

import importlib.util
import os
import subprocess
import sys
from pathlib import Path

import pytest

PARAGRAPH = (
    "清晨的小镇刚刚醒来，河边那家开了三十多年的茶馆里已经坐满了早起的老人。"
    "他们一边喝茶一边谈论昨天晚上那场突如其来的大雨给附近村子里的庄稼带来的影响。"
    "你听说了吗？新修的公路下个月就要通车了！"
)

CORPORA = Path(os.environ.get("TTS_APP_CORPORA", Path(__file__).resolve().parents[2] / "shared" / "speech"))
needs_corpora = pytest.mark.skipif(not CORPORA.is_dir(), reason="no speech corpora: set TTS_APP_CORPORA")
needs_studio = pytest.mark.skipif(
    not all(map(importlib.util.find_spec, ("pyworld", "pysptk", "joblib", "tqdm"))),
    reason="the studio extra is not installed",
)


def command(*arguments):
    return [sys.executable, "-m", "tts_app", *map(str, arguments)]


def run(*arguments, **options):
    options.setdefault("input", "")
    environment = options.pop("env", os.environ) | {"PYTHONIOENCODING": "utf-8"}
    return subprocess.run(
        command(*arguments), capture_output=True, encoding="utf-8", timeout=600, env=environment, **options
    )
