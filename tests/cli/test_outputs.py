"""Documents in, and pipes, subtitles and chapters out."""

import io
import subprocess

import numpy as np
import soundfile

from tests.support import PARAGRAPH, command, run_here


def test_a_pipe_gets_only_the_wav(synthesizer):
    result = subprocess.run(command("say", "你好の", "-o", "-"), capture_output=True, check=True)
    np.testing.assert_allclose(soundfile.read(io.BytesIO(result.stdout))[0], synthesizer.say("你好").samples, atol=1e-4)


def test_dubbing_lists_the_cue_that_is_too_long_and_keeps_its_source(tmp_path):
    cues = f"1\n00:00:01,000 --> 00:00:02,000\n{PARAGRAPH[:35]}\n"
    (tmp_path / "in.srt").write_text(cues, encoding="gb18030")
    source = ("say", "-f", "in.srt", "--encoding", "gb18030", "--max-rate", "12", "-o", "a.ogg", "--subtitles")
    result = run_here(*source, "a.srt", cwd=tmp_path)
    assert result.returncode == 0 and "cue 1 at 00:00:01.000" in result.stderr and "at 12 " in result.stderr
    assert "00:00:01,000 -->" in (tmp_path / "a.srt").read_text(encoding="utf-8")
    assert run_here(*source, "in.srt", cwd=tmp_path).returncode == 1
    assert (tmp_path / "in.srt").read_text(encoding="gb18030") == cues


def test_a_book_is_split_behind_a_progress_bar(tmp_path):
    book = "".join(f"第{n}章\n\n{PARAGRAPH * 6}\n\n" for n in "一二")
    result = run_here("say", "--split", "--rate", "20", "-o", "book", input=book, cwd=tmp_path)
    assert [(tmp_path / name).name for name in result.stdout.splitlines()] == [
        "book 01 第一章.wav",
        "book 02 第二章.wav",
    ]
    assert "100%" in result.stderr


def test_split_needs_somewhere_to_write():
    result = run_here("say", "你好", "--split")
    assert result.returncode == 1 and "-o" in result.stderr
