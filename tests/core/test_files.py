"""Scratch files, names that cannot be written, and the last rename."""

import os
import re
import stat
import subprocess
import sys
from pathlib import Path

import pytest

from tts_app import TTSError
from tts_app.core.errors import quoted
from tts_app.core.files import atomic_file, atomic_folder, check_name, protecting

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX modes")
WRITER = """
import sys
from tts_app.core import files
with getattr(files, sys.argv[1])(sys.argv[2]):
    print(flush=True)
    input()
"""


def write(path, text="new"):
    with atomic_file(path) as scratch:
        scratch.write_text(text)


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


@pytest.mark.parametrize("kind", ["atomic_file", "atomic_folder"])
def test_a_killed_writers_scratch_file_is_removed_and_a_running_writers_is_kept(tmp_path, kind):
    (tmp_path / "mine.part").touch()
    command = [sys.executable, "-c", WRITER, kind, tmp_path / "other"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as writer:
        writer.stdout.readline()
        live = set(tmp_path.glob(".tts-app-*"))
        write(tmp_path / "a")
        assert live and set(tmp_path.glob(".tts-app-*")) == live
        writer.kill()
    write(tmp_path / "a")
    assert sorted(file.name for file in tmp_path.iterdir()) == ["a", "mine.part"]


@pytest.mark.parametrize("failing", [["replace"], ["replace", "rename"]])
def test_a_failed_last_rename_keeps_the_sound_and_its_subtitles(synthesizer, tmp_path, monkeypatch, failing):
    def held_by_a_player(move):
        def refusing(source, target):
            if Path(target).suffix == ".wav":
                raise PermissionError(13, "Access is denied")
            return move(source, target)

        return refusing

    (tmp_path / "a.wav").write_text("old")
    for name in failing:
        monkeypatch.setattr(Path, name, held_by_a_player(getattr(Path, name)))
    with pytest.raises(TTSError, match="Access is denied") as caught:
        synthesizer.export("你好", tmp_path / "a.wav", subtitles=tmp_path / "a.srt")
    kept = Path(re.search("kept as '(.*)'", str(caught.value))[1])
    assert kept.read_bytes().startswith(b"RIFF") and (tmp_path / "a.wav").read_text() == "old"
    assert sorted(file.name for file in tmp_path.iterdir()) == sorted(["a.srt", "a.wav", kept.name])


@posix
@pytest.mark.parametrize("old", [None, 0o600, 0o664])
def test_scratch_files_are_private_and_the_result_has_the_usual_mode(tmp_path, old):
    path = tmp_path / "a"
    path.touch()
    usual = mode(path)
    path.chmod(old) if old else path.unlink()
    with atomic_file(path):
        assert {mode(each) for each in tmp_path.glob(".tts-app-*")} == {0o600}
    assert mode(path) == (old or usual)


@posix
def test_a_scratch_folder_is_private_too(tmp_path):
    (tmp_path / "usual").mkdir()
    with atomic_folder(tmp_path / "voice") as scratch:
        assert mode(scratch) == 0o700
    assert mode(tmp_path / "voice") == mode(tmp_path / "usual")


def test_a_protected_file_is_refused_only_inside_the_block(tmp_path):
    write(tmp_path / "a", "old")
    os.link(tmp_path / "a", tmp_path / "b")
    with protecting(tmp_path / "a", None), pytest.raises(TTSError, match="being read"):
        write(tmp_path / "b")
    write(tmp_path / "a")
    assert [(tmp_path / name).read_text() for name in "ab"] == ["new", "old"]


@pytest.mark.parametrize(
    "name", ["为什么?.mp3", "a:b", r"C:\x\a.wav:b", "NUL", r"x\con.wav", "Com1 .a.mp3", "a.wav.", r"a \b.wav", "a\tb"]
)
def test_a_name_that_windows_forbids_is_refused_there(name, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(TTSError, match="Windows"):
        patch.setattr(sys, "platform", "win32")
        check_name(name)


def test_windows_is_asked_again_while_a_reader_holds_the_file(tmp_path, monkeypatch):
    refusals, replace = [PermissionError(13, "Access is denied")] * 2, Path.replace

    def held_for_a_moment(source, target):
        if refusals:
            raise refusals.pop()
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", held_for_a_moment)
    with monkeypatch.context() as patch, atomic_file(tmp_path / "a") as scratch:
        scratch.write_text("new")
        patch.setattr(sys, "platform", "win32")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["new"]


def test_other_windows_paths_pass_and_are_quoted_as_typed(monkeypatch):
    for name in (r"C:\用户\为什么？.mp3", r"\\server\share\a.wav", r"\\?\C:\a.wav", r"..\.\console.wav"):
        with monkeypatch.context() as patch:
            patch.setattr(sys, "platform", "win32")
            check_name(name)
        assert quoted(name) == f"'{name}'"


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "kept"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_file(path) as scratch:
        scratch.write_text("new")
        raise KeyboardInterrupt
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("kept", "old")]


def test_a_full_disk_is_named_and_leaves_the_old_folder(tmp_path):
    (tmp_path / "voice").mkdir()
    (tmp_path / "voice" / "old").touch()
    with pytest.raises(TTSError, match="No space left"), atomic_folder(tmp_path / "voice") as scratch:
        (scratch / "new").touch()
        raise OSError(28, "No space left on device")
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["old", "voice"]
