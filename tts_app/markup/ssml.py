"""Parses SSML into a Script's marks. Their spans point into the source, as the user wrote it.

No XML parser is used, because what people paste from the services' manuals is often not XML: it has several <speak>
elements with text between them, a bare &, or curly quotes around its values.
"""

import html
import math
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field

from tts_app.core.errors import TTSError, TTSWarning
from tts_app.core.script import (
    LONGEST_PAUSE,
    MODERATE,
    REDUCED,
    STRONG,
    Alias,
    Emphasis,
    IndexMark,
    Mark,
    Markup,
    Pause,
    Reading,
    Span,
    Style,
    Unsupported,
    WholeWord,
)
from tts_app.markup.ssml_say_as import is_supported, say_as
from tts_app.text.typed_pinyin import parse_pinyin, typed_readings

MAX_DEPTH = 100  # elements inside one another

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
_PLAIN = ("speak", "voice", "lang", "mark", "bookmark", "desc", "meta", "metadata")
_KNOWN = (*_REPLACING, *_WORDS, *_SENTENCES, *_PARAGRAPHS, *_PLAIN, "break", "silence", "prosody", "emphasis")
# The punctuation marks after which each type of Azure's <mstts:silence> falls.
_SILENCE_AFTER = {"sentenceboundary": "。！？!?", "comma": "，,", "semicolon": "；;", "enumerationcomma": "、"}
_MAX_TAGS_NAMED = 8  # ignored tags that the warning lists

# For laying out the text between tags.
_RUNS = re.compile(r"([ \t\r\n]+)|[^ \t\r\n]+(?: +[^ \t\r\n]+)*+")  # white space, or text with only spaces inside
_PUNCTUATION = frozenset("。｡！？!?…⋯‼⁇⁈⁉.．，,；;：:、—\n")
_CLOSERS = "\"'”’」』）)】]》〉 \u3000"
_NUMBERS = re.compile("[0-9０-９零〇一二两三四五六七八九十百千万亿][0-9０-９零〇一二两三四五六七八九十]")
_CONTINUES_NUMBER = re.compile("0[0-9]{2}(?![0-9])|[0-9]/")  # even after a space: 1 000, 1 1/2

# The named values of attributes.
_BREAK_SECONDS = {"none": 0.0, "x-weak": 0.1, "weak": 0.2, "medium": 0.4, "strong": 0.7, "x-strong": 1.2}
_RATES = {"x-slow": 0.5, "slow": 0.75, "medium": 1.0, "fast": 1.35, "x-fast": 1.75, "default": 1.0}
_PITCHES = {"x-low": -6.0, "low": -3.0, "medium": 0.0, "high": 3.0, "x-high": 6.0, "default": 0.0}
_VOLUMES = {"silent": -100.0, "x-soft": -12.0, "soft": -6.0, "medium": 0.0, "loud": 3.0, "x-loud": 6.0, "default": 0.0}
_EMPHASIS_LEVELS = {"strong": STRONG, "moderate": MODERATE, "none": 0.0, "reduced": REDUCED}
_PINYIN = re.compile("(?i)py|.*pinyin|.*sapi")
_QUANTITY = re.compile(r"([+-]?)([0-9]{1,12}(?:\.[0-9]*+)?|\.[0-9]++) ?([a-z%]*+)")
# These attributes would change nothing audible in our one voice, so they are ignored with no warning.
_INAUDIBLE_ATTRIBUTES = re.compile("xml.*|xsi:.*|version|name|gender|mark|content|detail|lang")

_Convert = Callable[[float, str, bool], float]  # takes a number, its unit, and whether it is relative
_Limits = tuple[float, float]


def is_ssml(text: str) -> bool:
    """Whether the text begins as SSML does. It may still be malformed."""
    return bool(_OPENING.match(text))


def ssml_marks(text: str) -> list[Mark]:
    parser = _Parser(text)
    for token in _TOKEN.finditer(text):
        parser.read(token)
    if len(parser.open) > 1:
        raise TTSError("ssml-unclosed", line=_line_number(text, len(text)))
    if ignored := list(parser.ignored):
        more = len(ignored) - _MAX_TAGS_NAMED
        named = ignored[:_MAX_TAGS_NAMED]
        warning = TTSWarning("ssml-many-ignored" if more > 0 else "ssml-ignored", tags=named, more=more)
        parser.marks.append(Unsupported((0, len(text)), warning))
    return [*parser.layout.markup, *parser.layout.pauses, *parser.marks]


def _line_number(source: str, position: int) -> int:
    return len(re.split(r"\r\n?|\n", source[:position]))


@dataclass
class _Element:
    name: str
    attributes: "_Attributes"
    start: int
    style: Style  # the combined Style inside it
    is_spoken: bool
    previous: str  # the character before it
    parts: list[str] = field(default_factory=list)  # its text, if something else is spoken in its place
    words: Span | None = None  # where that text is


class _Parser:
    """Takes the tokens of the source in order, and collects marks. `open` is the stack of open elements."""

    def __init__(self, source: str) -> None:
        self.layout = _Layout(source)
        self.marks: list[Mark] = []
        self.ignored: dict[str, None] = {}
        self.open = [_Element("", _Attributes({}, False), 0, Style((0, 0)), True, "")]
        self._is_azure = bool(_AZURE.search(source))
        self._replaced: _Element | None = None
        self._trailing_silence = 0.0  # seconds of silence at the end of this voice

    def read(self, token: re.Match[str]) -> None:
        name, (start, end) = (token["name"] or "").lower(), token.span()
        if token["fault"]:
            is_doctype, line = token.string.startswith("<!D", start), _line_number(token.string, start)
            raise TTSError("ssml-malformed-doctype" if is_doctype else "ssml-malformed-tag", line=line)
        if name and not token["closes"]:
            self._start(name, token)
            if token["empty"] or name == "break":
                self._end((end, end))
        elif name and name != "break":
            if name != self.open[-1].name:
                raise TTSError("ssml-mismatched-tag", line=_line_number(token.string, start), name=name[:40])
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
        if len(self.open) > MAX_DEPTH:
            raise TTSError("ssml-too-deep", line=_line_number(token.string, span[0]), limit=MAX_DEPTH)
        pairs = _ATTRIBUTE.findall(token["attributes"])
        is_spoken = outer.is_spoken and name != "metadata" and (outer.name, name) != ("audio", "desc")
        attributes = _Attributes({key.lower(): html.unescape("".join(value)) for key, *value in pairs}, self._is_azure)
        self.open.append(element := _Element(name, attributes, span[0], outer.style, is_spoken, self.layout.last))
        self._lay_out_tag(element, span)
        if is_spoken and name == "break":
            self.marks.append(Pause(span, attributes.break_seconds()))
        elif is_spoken and name == "silence":
            self._silence(attributes, span)
        elif is_spoken and name == "mark" and attributes.written.get("name"):
            self.marks.append(IndexMark(span, attributes.take("name")))
        elif name == "prosody":
            element.style = attributes.style(outer.style)
        elif is_spoken and name in _REPLACING:
            self._replaced = self._replaced or element

    def _silence(self, attributes: "_Attributes", span: Span) -> None:
        """Azure's <mstts:silence>. Its type says where it pauses; after some words, it also pauses in place."""
        kind, seconds = attributes.take("type").lower().removesuffix("-exact"), attributes.break_seconds()
        is_first = self.layout.words_end <= self.open[-2].start
        self.layout.pause_after |= dict.fromkeys(_SILENCE_AFTER.get(kind, ""), seconds)
        if is_first and kind in ("tailing", "trailing", "end"):
            self._trailing_silence = seconds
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
                    self.layout.record_text("〇", whole)  # something is said, though nothing is written
        self._lay_out_tag(element, span)
        if not element.is_spoken:
            return
        if name == "prosody":
            inner, outer = element.style, self.open[-1].style
            change = Style(whole, inner.rate / outer.rate, inner.pitch - outer.pitch, inner.volume - outer.volume)
            self.marks.append(change)
        elif name == "emphasis":
            self.marks.append(Emphasis(whole, element.attributes.emphasis_level()))
        elif name in _WORDS:
            self.marks.append(WholeWord(whole))
        elif name in ("voice", "speak"):
            self.marks += [Pause(span, self._trailing_silence)] if self._trailing_silence else []
            self._trailing_silence, self.layout.pause_after = 0.0, {}
        if (unused := element.attributes.unused()) or name not in _KNOWN:
            self.ignored[f"<{name[:40]}{unused}>"] = None

    def _lay_out_tag(self, element: _Element, span: Span) -> None:
        name = element.name if element.is_spoken else ""
        if name in _PARAGRAPHS:
            self.layout.end_paragraph(span)
        elif name in _SENTENCES:
            self.layout.end_sentence(span)
        elif name in ("break", "silence", "speak", "voice", "audio", *_WORDS):
            self.layout.separate(span)
        elif name in _REPLACING:
            self.layout.separate_numbers(span)
        else:
            self.layout.hide(span)


def _replacement(element: _Element, span: Span) -> Mark | None:
    """The mark for a <phoneme>, <sub> or <say-as>, or None if its content is to be read as it is written."""
    attributes, content = element.attributes, "".join(element.parts)
    if element.name == "phoneme":
        return Reading(span, pinyin) if (pinyin := attributes.pinyin()) else None
    if element.name == "sub":
        alias = attributes.take("alias")
        pinyin = parse_pinyin(alias) if any(typed_readings(alias)) else None
        return Reading(span, pinyin) if pinyin else Alias(span, alias) if "alias" in attributes.written else None
    kind = (attributes.written.get("interpret-as") or attributes.written.get("type", "")).lower().rpartition(":")[2]
    form = attributes.written.get("format", "").lower()
    if not is_supported(kind, form):
        return None
    attributes.take("interpret-as", "type", "format")
    spoken = say_as(kind, form, content, element.previous)
    return Alias(span, spoken) if spoken else None


class _Layout:
    """Decides what tags, entities and white space are read as.

    White space beside a tag or a line end only formats the source. It becomes one space between Latin words, and
    nothing elsewhere.
    """

    def __init__(self, source: str) -> None:
        self._source = source
        self.markup: list[Markup] = []
        self.pauses: list[Pause] = []
        self.pause_after: dict[str, float] = {}  # seconds, by punctuation mark
        self.words_end = 0  # where the last text that is read ends
        self.last = "\n"  # the last character that is read
        self._in_sentence = False  # whether words have come since the last punctuation mark
        self._gap: int | None = None  # the index of the Markup that becomes a space, if the next word needs one
        self._number_gap: int | None = None  # likewise, but it becomes a space only between numbers

    def hide(self, span: Span, text: str = "") -> None:
        if span[0] < span[1]:
            self.markup.append(Markup(span, text))

    def separate_numbers(self, span: Span) -> None:
        self._number_gap = len(self.markup) if self._number_gap is None and span[0] < span[1] else self._number_gap
        self.hide(span)

    def separate(self, span: Span) -> None:
        """Hide markup that keeps Latin words, or numbers, apart."""
        if span[0] < span[1]:
            self._gap = len(self.markup) if self._gap is None else self._gap
            self.hide(span)

    def end_sentence(self, span: Span) -> None:
        if self._in_sentence:
            self._end(span, "。")
        else:
            self.separate(span)

    def end_paragraph(self, span: Span) -> None:
        self._end(span, "" if self.last == "\n" else "\n")

    def _end(self, span: Span, text: str) -> None:
        self.hide(span, text)
        self._pause(text, span)
        self.last, self._in_sentence, self._gap, self._number_gap = text or self.last, False, None, None

    def _pause(self, text: str, span: Span) -> None:
        for mark in re.finditer("[。！？!?]+|[，；、]|[,;](?![0-9])", text) if self.pause_after else ():
            if mark[0][0] in self.pause_after:
                self.pauses.append(Pause((span[0], span[0] + mark.end()), self.pause_after[mark[0][0]]))

    def add(self, text: str, span: Span) -> Span | None:
        """Add character data. Returns its span without white space at either end, or None if it is all white space."""
        if not text.strip(" \t\r\n"):
            self.separate(span)
            return None
        if text != self._source[span[0] : span[1]]:  # an entity
            self.record_text(text, span)
            self.hide(span, text)
            return span
        words = []
        for run in _RUNS.finditer(self._source, *span):
            if run[1]:
                self.separate(run.span())
            else:
                self.record_text(run[0], run.span())
                words.append(run.span())
        return words[0][0], words[-1][1]

    def record_text(self, text: str, span: Span) -> None:
        """Record that `text` is read next. Chinese numerals run on through a tag such as <sub>, but digits do not."""
        pair = self.last + text[0]
        gap = self._number_gap if self._gap is None and _NUMBERS.match(pair) and re.search(r"\d", pair) else self._gap
        if gap is not None and (_NUMBERS.match(pair) or all(map(_is_spaced, pair))):
            space = "、" if self.last.isdigit() and _CONTINUES_NUMBER.match(text) else " "
            self.markup[gap] = Markup(self.markup[gap].span, space)
        self._pause(text, span)
        self.last, self._gap, self._number_gap, self.words_end = text[-1], None, None, span[1]
        if inner := text.rstrip(_CLOSERS):
            self._in_sentence = inner[-1] not in _PUNCTUATION


def _is_spaced(character: str) -> bool:
    """Whether the character's script puts spaces between words."""
    return character != "\n" and unicodedata.east_asian_width(character) not in "WF" and character not in "“”…—"


class _Attributes:
    """An element's attributes. It tracks which have been used, so that a warning can name the rest."""

    def __init__(self, written: dict[str, str], is_azure: bool) -> None:
        self.written = {name: " ".join(value.rstrip("\\").split()) for name, value in written.items()}
        self._unused = dict(self.written)
        self._is_azure = is_azure

    def take(self, *names: str) -> str:
        """Mark these attributes as used, and return the first value among them."""
        return next(filter(None, [self._unused.pop(name, "") for name in names]), "")

    def unused(self) -> str:
        left = (name for name in self._unused if not _INAUDIBLE_ATTRIBUTES.fullmatch(name))
        return "".join(f" {name[:40]}={self._unused[name][:40]!r}" for name in left)

    def break_seconds(self) -> float:
        strength = self._number(("strength",), _BREAK_SECONDS, lambda *_: math.nan, (0, 0), _BREAK_SECONDS["medium"])
        return self._number(("time", "value"), {}, _seconds, (0, LONGEST_PAUSE), strength)

    def emphasis_level(self) -> float:
        return self._number(("level",), _EMPHASIS_LEVELS, lambda *_: math.nan, (0, 0), _EMPHASIS_LEVELS["moderate"])

    def style(self, outer: Style) -> Style:
        """The Style inside a <prosody>. A number is relative to the `outer` Style, and a named value replaces it."""
        return Style(
            outer.span,
            self._number(("rate", "speed"), _RATES, lambda *each: outer.rate * _rate(*each), (0.1, 10), outer.rate),
            self._number(("pitch",), _PITCHES, lambda *each: outer.pitch + _pitch(*each), (-12, 12), outer.pitch),
            self._number(("volume",), _VOLUMES, lambda *each: outer.volume + _volume(*each), (-200, 24), outer.volume),
        )

    def pinyin(self) -> tuple[str, ...] | None:
        written = self.written.get("ph") or self.written.get("py", "")
        pinyin = parse_pinyin(re.sub(" (?=[0-5])", "", written))  # sapi writes "ni 3"
        if not (pinyin and _PINYIN.fullmatch(self.written.get("alphabet", "py"))):
            return None
        self.take("alphabet", "ph", "py")
        return pinyin

    def _number(
        self, names: tuple[str, ...], named: dict[str, float], convert: _Convert, limits: _Limits, otherwise: float
    ) -> float:
        """The attribute's value, or `otherwise` if it is absent, invalid or outside the limits."""
        name = next((name for name in names if name in self.written), "")
        value = self.written.get(name, "").lower()
        match = _QUANTITY.fullmatch(value)
        if match:
            is_relative = bool(match[1]) or (self._is_azure and "%" in value)  # as all of Azure's percentages are
            number = convert(float(match[1] + match[2]), match[3], is_relative)
        if value not in named and not (match and limits[0] <= number <= limits[1]):
            return otherwise
        self.take(name)
        return number if match else named[value]


def _seconds(number: float, unit: str, is_relative: bool) -> float:
    return number / {"s": 1, "ms": 1000, "": 1000}.get(unit, math.nan)


def _rate(number: float, unit: str, is_relative: bool) -> float:
    if unit == "%":
        return is_relative + number / 100 if number else 1.0  # Azure's tools write 0% for no change
    return number if unit in ("", "x") and not is_relative else math.nan


def _pitch(number: float, unit: str, is_relative: bool) -> float:
    if unit == "%" and number > -100:
        return 12 * math.log2(1 + number / 100)
    # Hertz would need the voice's own pitch, and a Script is for any voice.
    return number if unit == "st" or number == 0 else math.nan


def _volume(number: float, unit: str, is_relative: bool) -> float:
    is_factor = not (unit or is_relative) and number <= 2  # some services write a factor; 2% would be inaudible
    if unit in ("", "%") and (amplitude := number if is_factor else is_relative + number / 100) >= 0:
        return 20 * math.log10(amplitude) if amplitude else _VOLUMES["silent"]
    return number if unit == "db" else math.nan
