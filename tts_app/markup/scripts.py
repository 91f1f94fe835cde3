"""Makes the Script of a text or a Document, with every mark that it holds."""

from functools import lru_cache

from tts_app.core.errors import TTSError
from tts_app.core.script import LONGEST_TEXT, Chapter, Cue, Mark, Script
from tts_app.markup.braces import inline_marks
from tts_app.markup.document import Document
from tts_app.markup.headings import chapter_marks
from tts_app.markup.ssml import is_ssml, ssml_script
from tts_app.markup.wraps import wrap_marks
from tts_app.text.typed_pinyin import typed_readings


def document_of(text: str | Document) -> Document:
    if not isinstance(text, str | Document):
        raise TTSError(f"cannot speak a {type(text).__name__}: give a str or a Document")
    return Document(text) if isinstance(text, str) else text


def script_of(text: str | Document) -> Script:
    """Adds what the text itself says: SSML or braces, pinyin, wrapped lines and headings."""
    document = document_of(text)
    if len(document.text) > LONGEST_TEXT:
        count = len(document.text)
        raise TTSError(f"the text has {count:,} characters: split it into parts of {LONGEST_TEXT:,} or fewer")
    kinds = set(map(type, document.marks))
    return Script(document.text, (*document.marks, *_typed_marks(document.text, Cue in kinds, Chapter in kinds)))


@lru_cache(maxsize=2)  # an editor asks about the same book again after every edit
def _typed_marks(text: str, has_cues: bool, has_chapters: bool) -> tuple[Mark, ...]:
    if is_ssml(text):
        marks = [*ssml_script(text).marks]
    elif has_cues:
        marks = [*inline_marks(text)]
    else:
        marks = [*inline_marks(text), *wrap_marks(text), *(() if has_chapters else chapter_marks(text))]
    return (*marks, *typed_readings(text))
