"""Runs expat over SSML, and tells which stretch of the source each thing came from."""

import re
from collections.abc import Callable
from functools import partial
from typing import Protocol
from xml.parsers import expat

from tts_app.core.errors import TTSError
from tts_app.core.script import Span

_LEADING = re.compile(r"[\ufeff\s]*")  # XML allows nothing before its declaration, but users' strings have these
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_REMEDY = "close every tag, quote every value, and write & as &amp; and < as &lt;"
_PLAINER = {
    expat.errors.XML_ERROR_NO_ELEMENTS: "it ends too early: close every tag, and end with </speak>",
    expat.errors.XML_ERROR_JUNK_AFTER_DOC_ELEMENT: "something follows </speak>: move it inside",
}


class Fault(Exception):
    """Something wrong with the SSML: the cause, then the remedy. `parse` adds the line."""


class Listener(Protocol):
    """The spans that it is given tile the source, in order. Each method may raise a Fault."""

    def start(self, name: str, attributes: dict[str, str], span: Span) -> None: ...

    def end(self, span: Span) -> None: ...

    def text(self, text: str, span: Span) -> None: ...

    def notation(self, span: Span) -> None: ...


def quoted(value: str) -> str:
    """A value of the user's, fit for a one-line message."""
    return repr(value if len(value) <= 40 else value[:40] + "…")


def parse(source: str, listener: Listener) -> None:
    if found := _NOT_XML.search(source):
        raise _error(source, found.start(), f"it holds U+{ord(found[0]):04X}, which XML forbids: remove it")
    _Run(source, listener).run()


def _error(source: str, position: int, message: str) -> TTSError:
    line = 1 + source.count("\n", 0, position) + source.count("\r", 0, position) - source.count("\r\n", 0, position)
    return TTSError(f"SSML line {line}: {message}")


class _Run:
    """expat gives only the byte where an event starts, so each is held until the next one shows where it ends."""

    def __init__(self, source: str, listener: Listener) -> None:
        self._source = source
        self._listener = listener
        leading = _LEADING.match(source)
        self._position = leading.end() if leading else 0  # in characters
        self._data = source[self._position :].encode()
        self._byte = 0
        self._held: Callable[[Span], None] = listener.notation
        self._held_from = 0
        # The text is decoded already, whatever its declaration says. Prefixes are left on names, declared or not.
        self._parser = expat.ParserCreate("utf-8")

    def run(self) -> None:
        parser, listener = self._parser, self._listener
        parser.StartElementHandler = lambda name, attributes: self._hold(partial(listener.start, name, attributes))
        parser.EndElementHandler = lambda _: self._hold(listener.end)
        parser.CharacterDataHandler = lambda text: self._hold(partial(listener.text, text))
        parser.DefaultHandler = lambda _: self._hold(listener.notation)
        parser.StartDoctypeDeclHandler = self._doctype
        parser.SkippedEntityHandler = self._skipped_entity
        try:
            self._parse()
        except Fault as fault:
            raise _error(self._source, self._held_from, str(fault)) from None

    def _parse(self) -> None:
        try:
            self._parser.Parse(self._data, True)
            self._release(len(self._data))
        except expat.ExpatError as error:
            self._release(self._parser.ErrorByteIndex)  # a fault in the held event comes first
            cause = expat.ErrorString(error.code)
            message = _PLAINER.get(cause, f"bad XML, {cause}: {_REMEDY}")
            raise _error(self._source, self._position, message) from None

    def _doctype(self, name: str, system: str | None, public: str | None, has_declarations: bool) -> None:
        self._hold(self._listener.notation)
        if has_declarations:
            raise Fault("entity declarations and the like are not read: remove the DOCTYPE, and write the text itself")

    def _skipped_entity(self, name: str, is_parameter: bool) -> None:
        self._hold(self._listener.notation)
        raise Fault(f"the entity {quoted(name)} is not one of XML's own: write the character itself")

    def _hold(self, event: Callable[[Span], None]) -> None:
        self._release(self._parser.CurrentByteIndex)
        self._held, self._held_from = event, self._position

    def _release(self, byte: int) -> None:
        if byte > self._byte:
            self._position += len(self._data[self._byte : byte].decode(errors="ignore"))
            self._byte = byte
        self._held((self._held_from, self._position))
