"""CMUdict's pronunciations, unpacked a first letter at a time."""

from collections.abc import Mapping
from functools import cache
from io import BytesIO
from itertools import groupby
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from tts_app.core.resources import resource
from tts_app.text.english.phones import Phones, decode, encode

DICTIONARY_FILE = resource("lexicon", "english", "cmudict.zip")


def pack_dictionary(entries: Mapping[str, Phones]) -> bytes:
    """One member for each first letter: its words, a blank line, then their phones. Apart, they compress better."""
    file = BytesIO()
    with ZipFile(file, "w") as archive:
        for first, group in groupby(sorted(entries), key=lambda word: word[0]):
            words = list(group)
            text = "".join(f"\n{word}" for word in words).encode() + b"\n\n"
            text += b"\n".join(encode(entries[word]) for word in words)
            archive.writestr(ZipInfo(first), text, ZIP_DEFLATED, compresslevel=9)
    return file.getvalue()


@cache
def _section(first: str) -> tuple[bytes, bytes]:
    """Searched as they are: a dict of the words would take ten times the memory."""
    with ZipFile(DICTIONARY_FILE) as archive:
        words, _, phones = archive.read(first).partition(b"\n\n")
    return words + b"\n", phones


def look_up(word: str) -> Phones | None:
    """The phones of a word in lower case: none for an initialism, and None if it is not listed."""
    words, phones = _section(word[0])
    position = words.find(f"\n{word}\n".encode())
    if position < 0:
        return None
    line = words.count(b"\n", 0, position)
    return decode(phones.split(b"\n", line + 1)[line])
