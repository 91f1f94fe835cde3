"""Opens a user's file as a Document. Its content decides the format where it can, and otherwise its name."""

import csv
import io
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from tts_app.core.display import visible
from tts_app.core.errors import Message, TTSError, quoted
from tts_app.core.files import PathLike
from tts_app.core.input_files import (
    MAX_DEPTH,
    RTF_SIGNATURE,
    Source,
    check_length,
    decode_text,
    read_bytes,
    refuse_binary,
)
from tts_app.core.script import Script
from tts_app.formats.read.paragraphs import (
    OBJECT,
    WRAP,
    Coverage,
    Paragraph,
    paragraph_script,
    split_paragraphs,
    table_row,
)
from tts_app.markup.document import SUFFIX, Document, decode_document, is_document_file
from tts_app.markup.ssml import is_ssml

_MARKDOWN = (".md", ".markdown")
_HTML = (".html", ".htm", ".xhtml", ".mht", ".mhtml")
_ARCHIVES = (".docx", ".epub")
_TABLES = (".csv", ".tsv")
_SUBTITLES = (".srt", ".vtt", ".ass", ".ssa", ".lrc")
_SSML = (".ssml", ".xml")
SUFFIXES = (SUFFIX, ".txt", *_MARKDOWN, *_HTML, *_ARCHIVES, *_TABLES, *_SUBTITLES, *_SSML)

# Matches an HTML page, but not prose that begins by mentioning a tag.
_PAGE = re.compile(
    r"\s*+(?:<\?xml[^<>]*>\s*+|<!--.*?-->\s*+)*+"
    r"<(?:(?:!doctype\s+html|html|head|body|meta)\b[^<>]*>\s*<|(html|body|p|div|h[1-6])[\s>](?=.*</\1>).*>\s*$)",
    re.IGNORECASE | re.DOTALL,
)
_MIME = re.compile(rb"\s*+(?=(?:.+\n){0,99}?(?:MIME-Version:|Content-Type: *multipart/))[A-Za-z-]+:", re.IGNORECASE)
_PLAN = re.compile(r'\s*+\{\s*+"(?=.*"syllables"\s*:\s*\[)(?=.*"lead"\s*:).*\}\s*$', re.DOTALL)

# Text formats that are mostly markup, and that we cannot read: how each begins, its suffixes and its name.
_XML = r"<(?:\?xml|(?:SAMI|tt|svg|FictionBook|w:wordDocument)\s*(?:>\s*<|xmlns))"
_UNSUPPORTED = (
    (RTF_SIGNATURE, (), Message("format-rtf")),
    (_XML, (".ssml", ".xml", ".fb2"), Message("format-xml")),
    (r"(?:[%\\].*\n\s*){0,50}?\\document(?:class|style)", (".tex",), Message("format-latex")),
    (r"%!PS", (), Message("format-postscript")),
    (r"\{\d+\}\{\d+\}", (), Message("format-microdvd")),
    (r'(?:\[\s*)?\{\s*"[^"\n]*"\s*:(?s:.*)[\]}]\s*$', (), Message("format-json")),
)


def read_document(path: PathLike, encoding: str | None = None) -> Document:
    """Opens a file in any format that the manual lists, to give to a Synthesizer in place of a string.

    The encoding is detected, unless it is given.
    """
    document = document_from_bytes(read_bytes(path), quoted(path), encoding, Path(path).suffix.lower())
    return replace(document, file=Path(path).absolute())


def document_from_bytes(data: bytes, source: Source, encoding: str | None = None, suffix: str = "") -> Document:
    """`suffix` is the extension of the file that the bytes came from, in lower case."""
    if suffix == SUFFIX or is_document_file(data):
        return decode_document(data, source)
    coverage = Coverage(source)
    try:
        content = _read_content(data, suffix, encoding, coverage)
    except RecursionError:
        raise TTSError("file-nested-too-deeply", source=source, limit=MAX_DEPTH) from None
    script = Script(content) if isinstance(content, str) else paragraph_script(content, coverage)
    check_length(len(script.text), source)
    return Document(script.text, marks=script.marks, lost_chapters=tuple(coverage.lost_chapters))


def _read_content(
    data: bytes, suffix: str, encoding: str | None, coverage: Coverage, is_embedded: bool = False
) -> str | list[Paragraph]:
    """Plain text and SSML come back as they are. Each other format's reader is imported only when it is needed."""
    source = coverage.source
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _archive_paragraphs(data, encoding, coverage, is_embedded)
    if suffix in _ARCHIVES:
        refuse_binary(data, source)
        raise TTSError("file-extension-wrong", source=source, suffix=suffix)
    if _MIME.match(data):
        data, suffix = _mime_body(data, coverage)
    text = visible(decode_text(data, source, encoding))
    if is_ssml(text) or not text.strip():
        return text
    from tts_app.formats.read.subtitles import is_timed_text, subtitle_paragraphs

    if suffix in _SUBTITLES or is_timed_text(text):
        return subtitle_paragraphs(text, coverage)
    if suffix in _MARKDOWN:
        from tts_app.formats.read.markdown import markdown_paragraphs

        return markdown_paragraphs(text, coverage)
    if suffix in _HTML or (suffix != ".ssml" and _PAGE.match(text)):
        from tts_app.formats.read.html import html_paragraphs

        return html_paragraphs(text, coverage)
    if _PLAN.match(text):
        raise TTSError("file-is-plan", source=source)
    for start, suffixes, name in _UNSUPPORTED:
        if re.match(start, text.lstrip()) or (suffix in suffixes and text.lstrip()[0] in "<\\"):
            raise TTSError("file-format-unsupported", source=source, format=name, remedy=Message("remedy-save-words"))
    return _table_paragraphs(text, coverage) if suffix in _TABLES else text


def _table_paragraphs(text: str, coverage: Coverage) -> list[Paragraph]:
    """Reads CSV or TSV. The delimiter is the one in Excel's "sep=" line, or else the one that the most lines have."""
    stated, lines = re.match("sep=(.)\n", text), re.sub('"[^"]*"', "", text).split("\n")
    delimiter = stated[1] if stated else max("\t;,", key=lambda each: sum(each in line for line in lines))
    body, paragraphs = text[stated.end() :] if stated else text, []
    coverage.expect(text)
    try:
        for row in csv.reader(io.StringIO(body), delimiter=delimiter, skipinitialspace=True):
            paragraphs += table_row([split_paragraphs(cell.replace("\n", WRAP)) for cell in row])
    except (csv.Error, ValueError) as error:
        raise TTSError("table-invalid", source=coverage.source, reason=error) from None
    return paragraphs


def _mime_body(data: bytes, coverage: Coverage) -> tuple[bytes, str]:
    """The page of an MHTML file, or the body of an e-mail, and the suffix of its format."""
    from email import message_from_bytes, policy

    message = message_from_bytes(data.lstrip(), policy=policy.default)
    if (body := message.get_body(("html", "plain"))) is None:
        raise TTSError("mime-without-text", source=coverage.source)
    for part in message.walk():
        if part.is_attachment():
            coverage.cannot_read(Message("part-attachment"), part.get_filename(""))
    return bytes(body.get_payload(decode=True)), ".html" if body.get_content_subtype() == "html" else ".txt"


def _archive_paragraphs(data: bytes, encoding: str | None, coverage: Coverage, is_embedded: bool) -> list[Paragraph]:
    from tts_app.formats.read.archive import Archive
    from tts_app.formats.read.docx import docx_paragraphs, main_part
    from tts_app.formats.read.epub import epub_paragraphs, package_file

    archive = Archive(data, coverage.source)

    def embedded(name: str) -> list[Paragraph]:
        """Reads a document embedded in a docx. Deeper ones are refused, as each would get fresh size limits."""
        with suppress(TTSError):
            if not is_embedded:
                content = _read_content(archive.read(name), Path(name).suffix, None, coverage, is_embedded=True)
                return split_paragraphs(content) if isinstance(content, str) else content
        coverage.cannot_read(Message("part-embedded-document"), name)
        return [Paragraph(2 * OBJECT)]

    if part := main_part(archive):
        return docx_paragraphs(archive, part, coverage, embedded)
    if package := package_file(archive):
        return epub_paragraphs(archive, package, coverage, encoding)
    raise TTSError("archive-not-a-document", source=coverage.source)
