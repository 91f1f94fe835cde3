"""Turns SSML into a Script. Its text is the source itself, so spans point into what the user wrote."""

import re
from dataclasses import dataclass, field

from tts_app.core.errors import TTSError
from tts_app.core.script import LONGEST_TEXT, Alias, Mark, Pause, Reading, Script, Span, Style
from tts_app.documents.ssml_events import Fault, parse, quoted
from tts_app.documents.ssml_layout import Layout
from tts_app.documents.ssml_say_as import say_as
from tts_app.documents.ssml_values import break_seconds, phoneme_pinyin, prosody_totals, required
from tts_app.text.typed_pinyin import parse_pinyin, typed_readings

DEEPEST = 100  # elements inside one another

_SPEAK = r"(?:[\w.-]++:)?speak(?![\w.:-])"
_OPENING = re.compile(
    rf"""(?> [\ufeff\s]++ | <\?.*?\?> | <!--.*?--> | <!DOCTYPE\s++(?!{_SPEAK}) [^>\[]*+ (?:\[.*?\]\s*+)? > )*+
         <(?:!DOCTYPE\s++)? {_SPEAK}""",
    re.VERBOSE | re.DOTALL,
)
_UNSPOKEN = ("desc", "meta", "metadata", "lexicon")
_REPLACING = ("sub", "say-as", "phoneme")


def is_ssml(text: str) -> bool:
    """Whether the text begins as SSML does. It may still be malformed."""
    return bool(_OPENING.match(text))


def ssml_script(text: str) -> Script:
    if len(text) > LONGEST_TEXT:
        raise TTSError(f"the SSML is longer than {LONGEST_TEXT:,} characters: split it")
    reader = _Reader(text)
    parse(text, reader)
    return Script(text, (*reader.layout.markup, *reader.marks))


@dataclass
class _Element:
    name: str
    attributes: dict[str, str]
    tag: Span
    style: Style  # all that is in force inside it
    is_spoken: bool


@dataclass
class _Content:
    """Of the element that is spoken as something else."""

    previous: str  # the character before it
    parts: list[str] = field(default_factory=list)
    span: Span | None = None


class _Reader:
    def __init__(self, source: str) -> None:
        self.layout = Layout(source)
        self.marks: list[Mark] = []
        self._open = [_Element("", {}, (0, 0), Style((0, 0)), is_spoken=True)]
        self._content: _Content | None = None

    def notation(self, span: Span) -> None:
        self.layout.hide(span)

    def text(self, text: str, span: Span) -> None:
        if not self._open[-1].is_spoken:
            self.layout.hide(span)
            return
        words = self.layout.add(text, span)
        if content := self._content:
            content.parts.append(text)
            if words:
                content.span = (content.span or words)[0], words[1]

    def start(self, name: str, attributes: dict[str, str], span: Span) -> None:
        name, outer = name.rpartition(":")[2], self._open[-1]
        if len(self._open) == 1 and name != "speak":
            raise Fault(f"the outermost element is {quoted(name)}: put everything inside <speak>")
        if len(self._open) > DEEPEST:
            raise Fault(f"elements are nested more than {DEEPEST} deep: close some of them")
        element = _Element(name, attributes, span, outer.style, outer.is_spoken and name not in _UNSPOKEN)
        self._open.append(element)
        self._tag(element, span)
        if not element.is_spoken:
            return
        if name == "break":
            self.marks.append(Pause(span, break_seconds(attributes)))
        elif name == "prosody":
            element.style = prosody_totals(attributes, outer.style, span)
        elif name in _REPLACING:
            if self._content:
                raise Fault(f"<{name}> is inside another <sub>, <say-as> or <phoneme>: keep only one of them")
            self._content = _Content(self.layout.last)
            _replacement(element, self._content, span)  # so that a bad value is reported on its own line

    def end(self, span: Span) -> None:
        element = self._open.pop()
        whole = element.tag[0], span[1]
        self._tag(element, span)
        if element.is_spoken and element.name == "prosody":
            inner, outer = element.style, self._open[-1].style
            change = Style(whole, inner.rate / outer.rate, inner.pitch - outer.pitch, inner.volume - outer.volume)
            self.marks.append(change)
        elif element.is_spoken and element.name in _REPLACING and self._content:
            if mark := _replacement(element, self._content, self._content.span or whole):
                self.marks.append(mark)
                if not self._content.span:
                    self.layout.note("〇")  # something is said, though nothing is written
            self._content = None

    def _tag(self, element: _Element, span: Span) -> None:
        name = element.name if element.is_spoken else ""
        if name in ("p", "paragraph"):
            self.layout.end_paragraph(span)
        elif name in ("s", "sentence"):
            self.layout.end_sentence(span)
        elif name in ("break", "voice", "audio", "w", "token"):
            self.layout.separate(span)
        else:
            self.layout.hide(span)


def _replacement(element: _Element, content: _Content, span: Span) -> Mark | None:
    if element.name == "phoneme":
        return Reading(span, phoneme_pinyin(element.attributes))
    if element.name == "sub":
        alias = required("sub", element.attributes, "alias")
        pinyin = parse_pinyin(alias) if any(typed_readings(alias)) else None
        return Reading(span, pinyin) if pinyin else Alias(span, alias)
    kind = required("say-as", element.attributes, "interpret-as")
    spoken = say_as(kind, element.attributes.get("format", ""), "".join(content.parts), content.previous)
    return Alias(span, spoken) if spoken else None
