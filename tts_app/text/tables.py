"""Reads our own tables in `lexicon/`, and the data files of other packages."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

from tts_app.core.errors import TTSError
from tts_app.core.resources import resource


def rows(name: str) -> list[list[str]]:
    """The lines of a lexicon file as fields, without comments and blank lines."""
    lines = resource("lexicon", name).read_text(encoding="utf-8").splitlines()
    return [line.split() for line in lines if line.strip() and not line.startswith("#")]


@cache
def word_list(name: str) -> frozenset[str]:
    """Every field of a lexicon file."""
    return frozenset(word for row in rows(name) for word in row)


def package_file(package: str, name: str) -> bytes:
    """A data file of an installed package, read without importing the package.

    Importing jieba and pypinyin is slow, holds tables that we do not need, and prints warnings.
    """
    spec = find_spec(package)
    path = Path(spec.origin).with_name(name) if spec and spec.origin else None
    if path is None or not path.is_file():
        raise TTSError(f"The file {name} of the package {package} is missing; reinstall {package}.")
    return path.read_bytes()
