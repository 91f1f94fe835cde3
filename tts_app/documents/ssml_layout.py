"""Decides what SSML's tags, entities and white space are read as."""

import re
import unicodedata

from tts_app.core.script import Markup, Span

_RUNS = re.compile(r"([ \t\r\n]+)|[^ \t\r\n]+(?: +[^ \t\r\n]+)*+")  # white space, or text with only spaces inside
_MARKS = frozenset("。｡！？!?…⋯‼⁇⁈⁉.．，,；;：:、—\n")
_CLOSERS = "\"'”’」』）)】]》〉 \u3000"


def _is_spaced(character: str) -> bool:
    """Whether it is of a script that has spaces between its words."""
    return character != "\n" and unicodedata.east_asian_width(character) not in "WF" and character not in "“”…—"


class Layout:
    """White space beside a tag or a line end only lays the source out: it is one space between Latin words, or none."""

    def __init__(self, source: str) -> None:
        self._source = source
        self.markup: list[Markup] = []
        self.last = "\n"  # the last character that is read
        self._is_open = False  # whether words have come since the last mark
        self._gap: int | None = None  # the Markup that becomes a space, if the next word needs one

    def hide(self, span: Span, text: str = "") -> None:
        if span[0] < span[1]:
            self.markup.append(Markup(span, text))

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
        self.last, self._is_open, self._gap = text or self.last, False, None

    def add(self, text: str, span: Span) -> Span | None:
        """Character data. Returns where it is, less the white space at its ends, if that leaves any."""
        if not text.strip(" \t\r\n"):
            self.separate(span)
            return None
        if text != self._source[span[0] : span[1]]:  # an entity
            self.note(text)
            self.hide(span, text)
            return span
        words = []
        for run in _RUNS.finditer(self._source, *span):
            if run[1]:
                self.separate(run.span())
            else:
                self.note(run[0])
                words.append(run.span())
        return words[0][0], words[-1][1]

    def note(self, text: str) -> None:
        """`text` is read next."""
        if self._gap is not None and _is_spaced(self.last) and _is_spaced(text[0]):
            self.markup[self._gap] = Markup(self.markup[self._gap].span, " ")
        self.last, self._gap = text[-1], None
        if inner := text.rstrip(_CLOSERS):
            self._is_open = inner[-1] not in _MARKS
