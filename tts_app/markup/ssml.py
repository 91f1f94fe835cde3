"""Turns SSML into a Script. Its text is the source itself, so spans point into what the user wrote.

It is not given to an XML parser, because what people paste from the services' manuals is often not XML: it has
several <speak> elements with text between them, a bare &, or curly quotes round its values.
"""

import html
import re
from dataclasses import dataclass, field

from tts_app.core.errors import TTSError
from tts_app.core.script import Alias, Mark, Pause, Reading, Script, Span, Style
from tts_app.markup.ssml_layout import Layout
from tts_app.markup.ssml_say_as import say_as
from tts_app.markup.ssml_values import Attributes
from tts_app.text.spoken_text import Unsupported, WholeWord
from tts_app.text.typed_pinyin import parse_pinyin, typed_readings

DEEPEST = 100  # elements inside one another

_SPEAK = r"(?:[\w.-]++:)?speak(?![\w.:-])"
_OPENING = re.compile(
    rf"""(?> [\ufeff\s]++ | <\?.*?\?> | <!--.*?--> | <!DOCTYPE\s++(?!{_SPEAK}) [^>\[]*+ (?:\[.*?\]\s*+)? > )*+
         <(?:!DOCTYPE\s++)? {_SPEAK}""",
    re.VERBOSE | re.DOTALL | re.IGNORECASE,
)
_VALUE = r"""\\?(?:"([^"<]*+)"|'([^'<]*+)'|[“”‘’]([^“”‘’<]*+)[“”‘’]|([\w%.+-]++))"""
_ATTRIBUTE = re.compile(rf"\s*+([\w:.-]++)\s*+=\s*+{_VALUE}")
_TOKEN = re.compile(
    rf"""<(?P<closes>/)? (?:[\w.-]++:)? (?P<name>[A-Za-z_][\w.-]*+)
         (?P<attributes>(?:{_ATTRIBUTE.pattern})*+) \s*+ (?P<empty>/)?>
       | <!\[CDATA\[ (?P<data>.*?) \]\]> | (?P<notation> <!--.*?--> | <\?.*?\?> | <!DOCTYPE[^>\[]*+> | \ufeff )
       | (?P<fault> <[A-Za-z_/!?] ) | (?P<entity> &\#?\w{{1,32}}; ) | . [^<&]*+""",
    re.VERBOSE | re.DOTALL,
)
_AZURE = re.compile(r"xmlns:mstts|<mstts:|name=.zh-[\w-]{1,40}Neural\b")
_REPLACING = ("sub", "say-as", "sayas", "phoneme")
_WORDS = ("w", "word", "token")
_SENTENCES, _PARAGRAPHS = ("s", "sentence"), ("p", "paragraph")
_PLAIN = ("speak", "voice", "lang", "emphasis", "mark", "bookmark", "desc", "meta", "metadata")
_KNOWN = (*_REPLACING, *_WORDS, *_SENTENCES, *_PARAGRAPHS, *_PLAIN, "break", "silence", "prosody")
# The marks after which each type of Azure's <mstts:silence> falls.
_SILENCE_AFTER = {"sentenceboundary": "。！？!?", "comma": "，,", "semicolon": "；;", "enumerationcomma": "、"}
_MOST_NAMED = 8  # values in the warning


def is_ssml(text: str) -> bool:
    """Whether the text begins as SSML does. It may still be malformed."""
    return bool(_OPENING.match(text))


def ssml_script(text: str) -> Script:
    reader = _Reader(text)
    for token in _TOKEN.finditer(text):
        reader.read(token)
    if len(reader.open) > 1:
        raise _error(text, len(text), "it ends too early: close every tag, and end with </speak>")
    if ignored := list(reader.ignored):
        more = f" and {len(ignored) - _MOST_NAMED} more" if len(ignored) > _MOST_NAMED else ""
        message = f"this SSML has no effect, and its text is spoken: {', '.join(ignored[:_MOST_NAMED])}{more}"
        reader.marks.append(Unsupported((0, len(text)), message))
    return Script(text, (*reader.layout.markup, *reader.layout.pauses, *reader.marks))


def _error(source: str, position: int, message: str) -> TTSError:
    line = len(re.split(r"\r\n?|\n", source[:position]))
    return TTSError(f"SSML line {line}: {message}")


@dataclass
class _Element:
    name: str
    attributes: Attributes
    start: int
    style: Style  # all that is in force inside it
    is_spoken: bool
    previous: str  # the character before it
    parts: list[str] = field(default_factory=list)  # of its text, if it is spoken as something else
    words: Span | None = None  # where that text is


class _Reader:
    def __init__(self, source: str) -> None:
        self.layout = Layout(source)
        self.marks: list[Mark] = []
        self.ignored: dict[str, None] = {}
        self.open = [_Element("", Attributes({}, False), 0, Style((0, 0)), True, "")]
        self._is_azure = bool(_AZURE.search(source))
        self._replaced: _Element | None = None
        self._tail = 0.0  # seconds of silence at the end of this voice

    def read(self, token: re.Match[str]) -> None:
        name, (start, end) = (token["name"] or "").lower(), token.span()
        if token["fault"]:
            remedy = "remove entity declarations" if token.string.startswith("<!D", start) else "write < as &lt;"
            raise _error(token.string, start, f"a tag is malformed: end it with >, quote its values, and {remedy}")
        if name and not token["closes"]:
            self._start(name, token)
            if token["empty"] or name == "break":
                self._end((end, end))
        elif name and name != "break":
            if name != self.open[-1].name:
                raise _error(token.string, start, f"</{name[:40]}> is a mismatched tag: close each element, in order")
            self._end(token.span())
        elif name or token["notation"] or not self.open[-1].is_spoken:
            self.layout.hide(token.span())
        elif token["data"] is not None:
            self.layout.hide((start, token.start("data")))
            self._text(token["data"], token.span("data"))
            self.layout.hide((token.end("data"), end))
        else:
            self._text(html.unescape(token[0]) if token["entity"] else token[0], token.span())

    def _text(self, text: str, span: Span) -> None:
        words = self.layout.add(text, span)
        if element := self._replaced:
            element.parts.append(text)
            element.words = ((element.words or words)[0], words[1]) if words else element.words

    def _start(self, name: str, token: re.Match[str]) -> None:
        outer, span = self.open[-1], token.span()
        if len(self.open) > DEEPEST:
            raise _error(token.string, span[0], f"elements are nested more than {DEEPEST} deep: close some of them")
        pairs = _ATTRIBUTE.findall(token["attributes"])
        is_spoken = outer.is_spoken and name != "metadata" and (outer.name, name) != ("audio", "desc")
        attributes = Attributes({key.lower(): html.unescape("".join(value)) for key, *value in pairs}, self._is_azure)
        self.open.append(element := _Element(name, attributes, span[0], outer.style, is_spoken, self.layout.last))
        self._tag(element, span)
        if is_spoken and name == "break":
            self.marks.append(Pause(span, attributes.break_seconds()))
        elif is_spoken and name == "silence":
            self._silence(attributes, span)
        elif name == "prosody":
            element.style = attributes.style(outer.style)
        elif is_spoken and name in _REPLACING:
            self._replaced = self._replaced or element

    def _silence(self, attributes: Attributes, span: Span) -> None:
        """At the start of a voice, its type says where it falls. Among words it also falls where it stands."""
        kind, seconds = attributes.take("type").lower().removesuffix("-exact"), attributes.break_seconds()
        is_first = self.layout.words_end <= self.open[-2].start
        self.layout.pause_after |= dict.fromkeys(_SILENCE_AFTER.get(kind, ""), seconds)
        if is_first and kind in ("tailing", "trailing", "end"):
            self._tail = seconds
        elif not (is_first and kind in _SILENCE_AFTER):
            self.marks.append(Pause(span, seconds))

    def _end(self, span: Span) -> None:
        element = self.open.pop()
        name, whole = element.name, (element.start, span[1])
        if element is self._replaced:
            self._replaced = None
            if mark := _replacement(element, element.words or whole):
                self.marks.append(mark)
                if not element.words:
                    self.layout.note("〇", whole)  # something is said, though nothing is written
        self._tag(element, span)
        if not element.is_spoken:
            return
        if name == "prosody":
            inner, outer = element.style, self.open[-1].style
            change = Style(whole, inner.rate / outer.rate, inner.pitch - outer.pitch, inner.volume - outer.volume)
            self.marks.append(change)
        elif name in _WORDS:
            self.marks.append(WholeWord(whole))
        elif name in ("voice", "speak"):
            self.marks += [Pause(span, self._tail)] if self._tail else []
            self._tail, self.layout.pause_after = 0.0, {}
        if (unused := element.attributes.unused()) or name not in _KNOWN:
            self.ignored[f"<{name[:40]}{unused}>"] = None

    def _tag(self, element: _Element, span: Span) -> None:
        name = element.name if element.is_spoken else ""
        if name in _PARAGRAPHS:
            self.layout.end_paragraph(span)
        elif name in _SENTENCES:
            self.layout.end_sentence(span)
        elif name in ("break", "silence", "speak", "voice", "audio", *_WORDS):
            self.layout.separate(span)
        elif name in _REPLACING:
            self.layout.hide_tag(span)
        else:
            self.layout.hide(span)


def _replacement(element: _Element, span: Span) -> Mark | None:
    """With none, the content is read as it is written."""
    attributes, content = element.attributes, "".join(element.parts)
    if element.name == "phoneme":
        return Reading(span, pinyin) if (pinyin := attributes.pinyin()) else None
    if element.name == "sub":
        alias = attributes.take("alias")
        pinyin = parse_pinyin(alias) if any(typed_readings(alias)) else None
        return Reading(span, pinyin) if pinyin else Alias(span, alias) if "alias" in attributes.written else None
    spoken = say_as(attributes, content, element.previous)
    return Alias(span, spoken) if spoken else None
