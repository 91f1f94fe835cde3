"""Each line of cases/files.jsonl is a small file, and what is to be spoken for it."""

import json
from pathlib import Path

import pytest

from tts_app import read_document

CASES = [json.loads(line) for line in (Path(__file__).parents[1] / "cases/files.jsonl").read_bytes().splitlines()]


@pytest.mark.filterwarnings("ignore::tts_app.core.errors.TTSWarning")
@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['id']}-{case['kind']}")
def test_a_file_is_spoken_as_it_is_seen(case, synthesizer, tmp_path):
    (tmp_path / case["file"]).write_text(case["content"], encoding="utf-8")
    spoken = "".join(syllable.text for syllable in synthesizer.plan(read_document(tmp_path / case["file"])).syllables)
    assert spoken == case["is"] if "is" in case else any(words in spoken for words in case["has"])
    assert "lacks" not in case or case["lacks"] not in spoken
