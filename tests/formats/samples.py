"""Builds small files of each format, and opens them."""

import io
import zipfile

import pytest

from tts_app.core.script import Reading
from tts_app.formats.read.opening import document_from_bytes

WORD = 'xmlns="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'
no_warnings = pytest.mark.filterwarnings("error::tts_app.core.errors.TTSWarning")


def opened(suffix, content):
    data = zipped(content) if isinstance(content, dict) else content
    return document_from_bytes(data.encode() if isinstance(data, str) else data, f"'a{suffix}'", suffix=suffix)


def seen(suffix, content):
    """The paragraphs, with a bar between them."""
    return "|".join(filter(None, opened(suffix, content).text.split("\n")))


def titles(document):
    return [chapter.title for chapter in document.chapters]


def readings(document):
    return [
        (document.text[slice(*mark.span)], " ".join(mark.pinyin)) for mark in document.marks if type(mark) is Reading
    ]


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return data.getvalue()


def docx(body, prolog="", **parts):
    parts["styles"] = '<style styleId="1"><name val="heading 1"/></style>' + parts.get("styles", "")
    members = {f"word/{name}.xml": f"<{name} {WORD}>{content}</{name}>" for name, content in parts.items()}
    return {"word/document.xml": f"{prolog}<document {WORD}><body>{body}</body></document>", **members}


def run(text, style=""):
    return f"<r><rPr>{style}</rPr><t>{text}</t></r>"


def paragraph(text, style=""):
    return f"<p><pPr>{style}</pPr>{text if text.startswith('<') else run(text)}</p>"


def cell(text, style=""):
    return f"<tc><tcPr>{style}</tcPr>{paragraph(str(text))}</tc>"


def page(body, head=""):
    return f'<?xml version="1.0"?><html><head><title/>{head}</head><body>{body}</body></html>'


def epub(pages, contents=None, attributes=None, others=None):
    """`contents` has titles by their links, and `attributes` those of a page's manifest item and spine entry."""
    attributes, files = attributes or {}, pages | (others or {})
    items = "".join(f'<item id="{name}" href="{name}" {attributes.get(name, "")}/>' for name in files)
    spine = "".join(f'<itemref idref="{name}" {attributes.get(name, "")}/>' for name in pages)
    links = "".join(f'<li><a href="{link}">{title}</a></li>' for link, title in (contents or {}).items())
    return {
        "META-INF/container.xml": '<container><rootfiles><rootfile full-path="OPS/a.opf"/></rootfiles></container>',
        "OPS/a.opf": f'<package><manifest>{items}<item id="nav" href="nav.xhtml" properties="nav"/></manifest>'
        f"<spine>{spine}</spine></package>",
        "OPS/nav.xhtml": page(f'<nav epub:type="toc"><ol>{links}</ol></nav>'),
        **{f"OPS/{name}": content for name, content in files.items() if content is not None},
    }
