"""`install-launcher`. Each system's launcher is really made wherever it can be, and simulated elsewhere."""

import os
import plistlib
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import MagicMock

import pytest

from tests.support import run_here
from tts_app.cli import launcher
from tts_app.gui.identity import APP_ID

ODD_NAMES = ["plain", "我的 程序", "100%f a=b", 'it\'s "$HOME" `id` \\ &;#', "two\nlines"]
needs_sh = pytest.mark.skipif(os.name != "posix", reason="it runs a shell script")


@pytest.fixture
def home(tmp_path, monkeypatch):
    (home := tmp_path / "张 三 100%").mkdir()
    for name in ("HOME", "USERPROFILE", "XDG_DATA_HOME", "WIN_PD_OVERRIDE_PROGRAMS"):
        monkeypatch.setenv(name, str(home))
    return home


@pytest.fixture
def install(home, monkeypatch):
    """Returns the launcher that is made on that system, for that interpreter."""

    def installed(system, interpreter=sys.executable):
        monkeypatch.setattr(launcher, "sys", SimpleNamespace(platform=system, executable=str(interpreter)))
        result = run_here("install-launcher")
        assert (result.returncode, result.stderr) == (0, "")
        path = Path(result.stdout.removeprefix("Made ").rstrip("\n"))
        assert home in path.parents
        return path

    return installed


def echoing_interpreter(folder):
    folder.mkdir()
    (folder / "python").write_text('#!/bin/sh\nprintf "%s|" "$@"\n')
    (folder / "python").chmod(0o755)
    return folder / "python"


def files_in(folder):
    return {path for path in folder.rglob("*") if path.is_file()}


@needs_sh
@pytest.mark.skipif(not shutil.which("gio"), reason="gio is not installed")
@pytest.mark.parametrize("name", ODD_NAMES)
def test_the_desktop_entry_starts_the_window_on_a_file(install, tmp_path, name):
    entry, book = install("linux", echoing_interpreter(tmp_path / name)), tmp_path / "书 1.txt"
    assert subprocess.check_output(["gio", "launch", entry, book], encoding="utf-8") == f"-P|-m|tts_app.gui|{book}|"


@pytest.mark.skipif(not shutil.which("desktop-file-validate"), reason="desktop-file-utils is not installed")
@pytest.mark.parametrize("name", ODD_NAMES)
def test_the_desktop_entry_is_valid_and_has_our_icon_and_no_terminal(install, name):
    entry = install("linux", f"/{name}/python")
    assert subprocess.check_output(["desktop-file-validate", entry]) == b""
    keys = dict(line.split("=", 1) for line in entry.read_text(encoding="utf-8").splitlines()[1:])
    assert Path(keys["Icon"]).is_file() and keys["Terminal"] == "false" and keys["StartupWMClass"] == entry.stem


@needs_sh
@pytest.mark.parametrize("name", ODD_NAMES)
def test_the_macos_bundle_starts_the_window_and_has_our_icon(install, home, tmp_path, name):
    bundle = install("darwin", echoing_interpreter(tmp_path / name))
    info = plistlib.loads((bundle / "Contents/Info.plist").read_bytes())
    assert (bundle.parent, bundle.suffix) == (home / "Applications", ".app")
    assert subprocess.check_output([bundle / "Contents/MacOS" / info["CFBundleExecutable"]]) == b"-P|-m|tts_app.gui|"
    assert (bundle / "Contents/Resources" / info["CFBundleIconFile"]).read_bytes().startswith(b"icns")
    assert "epub" in info["CFBundleDocumentTypes"][0]["CFBundleTypeExtensions"] and info["NSMicrophoneUsageDescription"]


def test_the_shortcut_has_our_icon_and_no_console(install, home, monkeypatch):
    com = MagicMock()
    for name in ("pythoncom", "win32com.propsys", "win32com.shell"):
        monkeypatch.setitem(sys.modules, name, com)
    shortcut, link = install("win32", home / "Scripts" / "python.exe"), com.CoCreateInstance()
    link.SetPath.assert_called_once_with(str(home / "Scripts" / "pythonw.exe"))
    link.QueryInterface().Save.assert_called_once_with(str(shortcut), True)
    assert Path(link.SetIconLocation.call_args.args[0]).read_bytes().startswith(b"\0\0\1\0")
    assert shortcut.suffix == ".lnk" and com.propsys.PROPVARIANTType.call_args.args[0] == APP_ID


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows writes a shortcut")
def test_windows_reads_the_shortcut_back(install):
    import pythoncom
    from win32com.shell import shell

    link = pythoncom.CoCreateInstance(shell.CLSID_ShellLink, None, pythoncom.CLSCTX_INPROC_SERVER, shell.IID_IShellLink)
    link.QueryInterface(pythoncom.IID_IPersistFile).Load(str(install("win32")))
    assert Path(link.GetPath(0)[0]).samefile(Path(sys.executable).with_name("pythonw.exe"))
    assert link.GetArguments() == "-P -m tts_app.gui" and Path(link.GetIconLocation()[0]).is_file()


@pytest.mark.parametrize("system", sorted({"linux", "darwin", sys.platform}))
def test_it_replaces_and_removes_only_what_it_made(install, home, system):
    path = install(system)
    assert install(system) == path
    (path.parent / "other").write_bytes(b"the user's")
    assert run_here("install-launcher", "--remove").stdout == f"Removed {path}\n"
    assert list(path.parent.iterdir()) == [path.parent / "other"]

    path.write_bytes(b"Exec=tts-app")
    refusal = run_here("install-launcher")
    assert refusal.returncode == 1 and "was not made by tts-app" in refusal.stderr
    assert "no launcher" in run_here("install-launcher", "--remove").stdout
    assert path.read_bytes() == b"Exec=tts-app"


def test_a_file_that_the_user_put_in_the_bundle_stays(install, home):
    (notes := install("darwin") / "Contents" / "notes").write_bytes(b"")
    run_here("install-launcher", "--remove")
    assert files_in(home) == {notes}


def test_a_folder_that_cannot_be_made_is_one_line(home, monkeypatch):
    monkeypatch.setattr(launcher, "sys", SimpleNamespace(platform="darwin"))
    (home / "Applications").write_bytes(b"in the way")
    result = run_here("install-launcher")
    assert result.returncode == 1 and "Applications" in result.stderr and len(result.stderr.splitlines()) == 1
