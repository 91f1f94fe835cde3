"""Makes the Script of a text or a file, with every mark that it holds."""

from tts_app.core.errors import TTSError
from tts_app.core.files import PathLike
from tts_app.core.script import LONGEST_TEXT, Chapter, Cue, Script
from tts_app.documents import opening
from tts_app.documents.chapters import chapter_marks
from tts_app.documents.inline import inline_marks
from tts_app.documents.ssml import is_ssml, ssml_script
from tts_app.documents.wraps import wrap_marks
from tts_app.text.typed_pinyin import typed_readings


def read_document(path: PathLike, encoding: str | None = None) -> Script:
    """A text, Markdown, HTML, Word, EPUB, SSML or subtitle file, to give to a Synthesizer in place of a string.

    Its `text` is the string that spans point into. The encoding is recognised, unless it is named.
    """
    return with_typed_marks(opening.read_document(path, encoding))


def script_of(text: str | Script) -> Script:
    if isinstance(text, Script):
        return text
    if not isinstance(text, str):
        raise TTSError(f"cannot speak a {type(text).__name__}: give a str, or the result of read_document()")
    return with_typed_marks(Script(text))


def with_typed_marks(document: Script) -> Script:
    """Adds what the text itself says: SSML or braces, pinyin, wrapped lines and headings."""
    text = document.text
    if len(text) > LONGEST_TEXT:
        raise TTSError(f"the text has {len(text):,} characters: split it into parts of {LONGEST_TEXT:,} or fewer")
    if is_ssml(text):
        marks = [*ssml_script(text).marks]
    elif document.marked(Cue):
        marks = [*inline_marks(text)]
    else:
        marks = [*inline_marks(text), *wrap_marks(text), *(() if document.marked(Chapter) else chapter_marks(text))]
    return Script(text, (*document.marks, *marks, *typed_readings(text)))
