"""Each feature runs without the packages of the extras that it is not documented to need."""

import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import needs_studio

OLD_VOICES = Path(__file__).parent / "fixtures" / "format-1" / "voices"
STUDIO = ["torch", "onnxscript", "joblib", "matplotlib", "threadpoolctl"]
RECORDINGS = ["pyworld", "pysptk"]
TEXT = "你听说了吗？"


def run_without(packages, commands, folder):
    program = (
        f"import sys; from tts_app.cli.main import main; assert not any(map(main, {commands!a}));"
        f"imported = sys.modules.keys() & {packages}; assert not imported, imported"
    )
    result = subprocess.run([sys.executable, "-c", program], cwd=folder, capture_output=True, check=False)
    assert result.returncode == 0, result.stderr.decode(errors="replace")


@pytest.fixture
def folder(synthesizer, tmp_path):
    synthesizer.say(TEXT).save(tmp_path / "in.wav")
    return tmp_path


def test_speaking_analysing_coding_and_practising_need_no_extra(folder):
    commands = [
        *(["say", TEXT, "--voice", str(OLD_VOICES / name), "-o", "out.wav"] for name in ("hmm-network", "units")),
        ["analyze", "in.wav", "--text", TEXT],
        ["encode", "in.wav", "-o", "coded"],
        ["decode", "coded", "-o", "out.wav"],
        ["practice", TEXT, "--recording", "in.wav"],
    ]
    run_without(STUDIO + RECORDINGS, commands, folder)


@needs_studio
def test_retiming_needs_only_the_recordings_extra(folder):
    run_without(STUDIO, [["retime", "in.wav", "--text", TEXT, "--rate", "0.8x", "-o", "slow.wav"]], folder)
