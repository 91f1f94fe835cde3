"""Adds a launcher for the window to the desktop's list of programs, or removes it."""

import platform
import plistlib
import re
import shlex
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from platformdirs import user_applications_path

from tts_app.core.errors import TTSError
from tts_app.core.files import atomic_file
from tts_app.core.resources import resource
from tts_app.core.version import __version__
from tts_app.gui.identity import APP_ID, PROGRAM, TITLE

# The interpreter's arguments. With -P, a script in the working folder cannot shadow a library.
_ARGUMENTS = ("-P", "-m", "tts_app.gui")
_DESCRIPTION = "Offline Mandarin text-to-speech"
_SCRIPT, _PLIST, _ICON = f"Contents/MacOS/{PROGRAM}", "Contents/Info.plist", "Contents/Resources/icon.icns"
_MIME_TYPES = (
    "text/plain",
    "text/markdown",
    "text/vtt",
    "application/x-subrip",
    "application/epub+zip",
    "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
)


def install() -> str:
    """Replaces a launcher that it made earlier. Returns what to tell the user."""
    launcher, write = _launcher()
    if launcher.exists() and not _is_ours(launcher):
        raise TTSError("launcher-not-ours", path=launcher)
    try:
        launcher.parent.mkdir(parents=True, exist_ok=True)
        write(launcher)
    except OSError as error:
        raise TTSError("launcher-unwritable", path=launcher, reason=error) from error
    return f"Made {launcher}"


def remove() -> str:
    """Removes only what `install` made. Returns what to tell the user."""
    launcher, _ = _launcher()
    if not _is_ours(launcher):
        return "There is no launcher that tts-app made."
    if launcher.is_dir():
        for name in (_ICON, _PLIST, _SCRIPT):
            (launcher / name).unlink(missing_ok=True)
            for folder in Path(name).parents:
                with suppress(OSError):  # it is not empty
                    (launcher / folder).rmdir()
    else:
        launcher.unlink()
    return f"Removed {launcher}"


def _launcher() -> tuple[Path, Callable[[Path], None]]:
    places = {"win32": (f"{TITLE}.lnk", _write_shortcut), "darwin": (f"{TITLE}.app", _write_bundle)}
    name, write = places.get(sys.platform, (f"{PROGRAM}.desktop", _write_desktop_entry))
    folder = Path.home() / "Applications" if sys.platform == "darwin" else user_applications_path()
    return folder / name, write


def _is_ours(launcher: Path) -> bool:
    """Whether `install` made it: it then holds our interpreter arguments, where a user's would run `tts-app`."""
    file, mark = launcher / _SCRIPT if launcher.is_dir() else launcher, " ".join(_ARGUMENTS)
    return file.is_file() and any(mark.encode(each) in file.read_bytes() for each in ("ascii", "utf-16-le"))


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with atomic_file(path) as scratch:
        scratch.write_bytes(content)


def _write_shortcut(path: Path) -> None:
    import pythoncom
    from win32com.propsys import propsys, pscon
    from win32com.shell import shell

    link = pythoncom.CoCreateInstance(shell.CLSID_ShellLink, None, pythoncom.CLSCTX_INPROC_SERVER, shell.IID_IShellLink)
    link.SetPath(str(Path(sys.executable).with_name("pythonw.exe")))
    link.SetArguments(" ".join(_ARGUMENTS))
    link.SetWorkingDirectory(str(Path.home()))
    link.SetDescription(_DESCRIPTION)
    link.SetIconLocation(str(resource("assets", "icon.ico")), 0)
    properties = link.QueryInterface(propsys.IID_IPropertyStore)
    properties.SetValue(pscon.PKEY_AppUserModel_ID, propsys.PROPVARIANTType(APP_ID, pythoncom.VT_LPWSTR))
    properties.Commit()
    try:
        link.QueryInterface(pythoncom.IID_IPersistFile).Save(str(path), True)
    except pythoncom.com_error as error:
        raise OSError(error.strerror) from error


def _write_bundle(path: Path) -> None:
    from tts_app.audio.suffixes import READABLE_SUFFIXES
    from tts_app.formats.read.opening import SUFFIXES

    documents = {
        "CFBundleTypeName": "Text or recording",
        "CFBundleTypeExtensions": [suffix.removeprefix(".") for suffix in (*SUFFIXES, *READABLE_SUFFIXES)],
        "CFBundleTypeRole": "Viewer",
        "LSHandlerRank": "Alternate",
    }
    info = {
        "CFBundlePackageType": "APPL",
        "CFBundleIdentifier": APP_ID,
        "CFBundleName": PROGRAM,
        "CFBundleShortVersionString": __version__,
        "CFBundleExecutable": PROGRAM,
        "CFBundleIconFile": Path(_ICON).name,
        "CFBundleDocumentTypes": [documents],
        "LSArchitecturePriority": [platform.machine()],  # or macOS would ask for Rosetta to run a script
        "NSHighResolutionCapable": True,
        "NSMicrophoneUsageDescription": "The Practice tab records you, to judge your tones.",
    }
    _write(path / _SCRIPT, f'#!/bin/sh\nexec {shlex.join([sys.executable, *_ARGUMENTS])} "$@"\n'.encode())
    (path / _SCRIPT).chmod(0o755)
    _write(path / _ICON, resource("assets", "icon.icns").read_bytes())
    _write(path / _PLIST, plistlib.dumps(info))


def _write_desktop_entry(path: Path) -> None:
    command = [sys.executable, *_ARGUMENTS]
    if re.search("[%=]", sys.executable):  # a program's name cannot hold these, but an argument can
        command = ["/bin/sh", "-c", 'exec "$0" "$@"', *command]
    keys = {
        "Type": "Application",
        "Name": TITLE,
        "Name[zh_CN]": "普通话语音合成",
        "Comment": _DESCRIPTION,
        "Keywords": f"{PROGRAM};TTS;Chinese;朗读;",
        "Exec": " ".join([*map(_exec_argument, command), "%f"]),
        "Icon": str(resource("assets", "icon.svg")),
        "Terminal": "false",
        "Categories": "AudioVideo;Audio;",
        "MimeType": ";".join(_MIME_TYPES) + ";",
        "StartupWMClass": PROGRAM,
    }
    escapes = str.maketrans({"\\": r"\\", "\n": r"\n", "\r": r"\r", "\t": r"\t"})
    lines = "".join(f"{key}={value.translate(escapes)}\n" for key, value in keys.items())
    _write(path, f"[Desktop Entry]\n{lines}".encode(errors="surrogateescape"))


def _exec_argument(word: str) -> str:
    """Quoted as the Desktop Entry Specification says, which is not quite as a shell does."""
    if re.fullmatch(r"[\w./-]+", word):
        return word
    return '"' + re.sub(r'["`$\\]', r"\\\g<0>", word).replace("%", "%%") + '"'
