"""Recognises a recording by its file name, without importing numpy."""

from pathlib import Path

READABLE_SUFFIXES = (
    *(".wav", ".flac", ".mp3", ".ogg", ".oga", ".opus", ".aiff", ".aif", ".aifc", ".caf", ".au", ".w64"),
    *(".m4a", ".m4b", ".aac", ".wma", ".amr", ".3gp", ".webm", ".mp4", ".mov", ".mkv", ".avi"),
)


def is_sound(path: Path) -> bool:
    return path.suffix.lower() in READABLE_SUFFIXES
