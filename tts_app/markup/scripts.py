"""Builds a Script from the notation typed in a text: SSML, or else braces, bold, wraps, dividers and headings."""

from functools import lru_cache

from tts_app.core.errors import TTSError
from tts_app.core.script import LONGEST_TEXT, Chapter, Cue, Mark, Script
from tts_app.markup.bold import bold_marks, typed_bold
from tts_app.markup.braces import inline_marks
from tts_app.markup.dividers import divider_marks
from tts_app.markup.headings import chapter_marks
from tts_app.markup.ssml import is_ssml, ssml_marks
from tts_app.markup.wraps import wrap_marks
from tts_app.text.typed_pinyin import typed_readings


def build_script(text: str, marks: tuple[Mark, ...]) -> Script:
    """A Script with `marks`, and with those that are typed in the text."""
    if len(text) > LONGEST_TEXT:
        raise TTSError("text-too-long", count=len(text), limit=LONGEST_TEXT)
    kinds = set(map(type, marks))
    return Script(text, (*marks, *_typed_marks(text, Cue in kinds, Chapter in kinds)))


@lru_cache(maxsize=2)  # an editor asks about the same book again after every edit
def _typed_marks(text: str, has_cues: bool, has_chapters: bool) -> tuple[Mark, ...]:
    if is_ssml(text):
        marks = ssml_marks(text)
    elif has_cues:
        marks = [*inline_marks(text)]
    else:
        marks = [*inline_marks(text), *wrap_marks(text), *(() if has_chapters else chapter_marks(text))]
        marks += [*bold_marks(text, typed_bold(text)), *divider_marks(text)]
    return (*marks, *typed_readings(text))
