"""Decides what SSML's tags, entities and white space are read as."""

import re
import unicodedata

from tts_app.core.script import Markup, Pause, Span

_RUNS = re.compile(r"([ \t\r\n]+)|[^ \t\r\n]+(?: +[^ \t\r\n]+)*+")  # white space, or text with only spaces inside
_MARKS = frozenset("。｡！？!?…⋯‼⁇⁈⁉.．，,；;：:、—\n")
_CLOSERS = "\"'”’」』）)】]》〉 \u3000"
_NUMBERS = re.compile("[0-9０-９零〇一二两三四五六七八九十百千万亿][0-9０-９零〇一二两三四五六七八九十]")
_GOES_ON_NUMBER = re.compile("0[0-9]{2}(?![0-9])|[0-9]/")  # even after a space: 1 000, 1 1/2


def _is_spaced(character: str) -> bool:
    """Whether it is of a script that has spaces between its words."""
    return character != "\n" and unicodedata.east_asian_width(character) not in "WF" and character not in "“”…—"


class Layout:
    """White space beside a tag or a line end only lays the source out: it is one space between Latin words, or none."""

    def __init__(self, source: str) -> None:
        self._source = source
        self.markup: list[Markup] = []
        self.pauses: list[Pause] = []
        self.pause_after: dict[str, float] = {}  # seconds, by punctuation mark
        self.words_end = 0  # where the last text that is read ends
        self.last = "\n"  # the last character that is read
        self._is_open = False  # whether words have come since the last mark
        self._gap: int | None = None  # the Markup that becomes a space, if the next word needs one
        self._tag: int | None = None  # the one that does so only between numbers

    def hide(self, span: Span, text: str = "") -> None:
        if span[0] < span[1]:
            self.markup.append(Markup(span, text))

    def hide_tag(self, span: Span) -> None:
        self._tag = len(self.markup) if self._tag is None and span[0] < span[1] else self._tag
        self.hide(span)

    def separate(self, span: Span) -> None:
        """Notation that keeps Latin words, or numbers, apart."""
        if span[0] < span[1]:
            self._gap = len(self.markup) if self._gap is None else self._gap
            self.hide(span)

    def end_sentence(self, span: Span) -> None:
        if self._is_open:
            self._end(span, "。")
        else:
            self.separate(span)

    def end_paragraph(self, span: Span) -> None:
        self._end(span, "" if self.last == "\n" else "\n")

    def _end(self, span: Span, text: str) -> None:
        self.hide(span, text)
        self._pause(text, span)
        self.last, self._is_open, self._gap, self._tag = text or self.last, False, None, None

    def _pause(self, text: str, span: Span) -> None:
        for mark in re.finditer("[。！？!?]+|[，；、]|[,;](?![0-9])", text) if self.pause_after else ():
            if mark[0][0] in self.pause_after:
                self.pauses.append(Pause((span[0], span[0] + mark.end()), self.pause_after[mark[0][0]]))

    def add(self, text: str, span: Span) -> Span | None:
        """Character data. Returns where it is, less the white space at its ends, if that leaves any."""
        if not text.strip(" \t\r\n"):
            self.separate(span)
            return None
        if text != self._source[span[0] : span[1]]:  # an entity
            self.note(text, span)
            self.hide(span, text)
            return span
        words = []
        for run in _RUNS.finditer(self._source, *span):
            if run[1]:
                self.separate(run.span())
            else:
                self.note(run[0], run.span())
                words.append(run.span())
        return words[0][0], words[-1][1]

    def note(self, text: str, span: Span) -> None:
        """`text` is read next. Numerals in characters run on through a tag such as <sub>, and digits do not."""
        pair = self.last + text[0]
        gap = self._tag if self._gap is None and _NUMBERS.match(pair) and re.search(r"\d", pair) else self._gap
        if gap is not None and (_NUMBERS.match(pair) or all(map(_is_spaced, pair))):
            space = "、" if self.last.isdigit() and _GOES_ON_NUMBER.match(text) else " "
            self.markup[gap] = Markup(self.markup[gap].span, space)
        self._pause(text, span)
        self.last, self._gap, self._tag, self.words_end = text[-1], None, None, span[1]
        if inner := text.rstrip(_CLOSERS):
            self._is_open = inner[-1] not in _MARKS
