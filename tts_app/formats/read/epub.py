"""Reads an EPUB in the order of its spine."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache, partial
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from tts_app.core.errors import Message, TTSError
from tts_app.formats.read.archive import Archive, resolve
from tts_app.formats.read.html import html_paragraphs
from tts_app.formats.read.html_parser import parse_html, text_of
from tts_app.formats.read.paragraphs import NOT_A_CHAPTER, Coverage, Paragraph, has_words, one_line, picture
from tts_app.markup.headings import chapter_starts, heading_kind

_CONTAINER = "META-INF/container.xml"
_ENCRYPTION = "META-INF/encryption.xml"
_PAGE = re.compile("^$|html|svg|/xml|oeb1|dtbook")  # the media types that are read as HTML
_MAX_BEFORE_HEADING = 2  # paragraphs, such as a chapter's number or an epigraph


def package_file(archive: Archive) -> str | None:
    """The name of the book's package file, if the archive is an EPUB."""
    roots = archive.xml(_CONTAINER).iter("rootfile") if _CONTAINER in archive else ()
    return next(iter([resolve(root.get("full-path", ""), "") for root in roots] + archive.names_ending(".opf")), None)


def epub_paragraphs(archive: Archive, base: str, coverage: Coverage, encoding: str | None) -> list[Paragraph]:
    """`base` is the name of the package file."""
    package = archive.xml(base)
    spine = _spine(package, base)
    if not any(name in archive for name in spine):
        raise archive.damaged(Message("epub-no-pages"))
    if _ENCRYPTION in archive:  # a book with no DRM may still list its fonts there
        locked = {resolve(link.get("URI", ""), "") for link in archive.xml(_ENCRYPTION).iter("CipherReference")}
        if not locked.isdisjoint(spine):
            raise TTSError("epub-has-drm", source=archive.source)
    chapters, paragraphs = _chapter_titles(archive, package, base), list[Paragraph]()

    @cache
    def sheet(name: str) -> str:
        return archive.read(name).decode(errors="replace").lstrip("\ufeff") if name in archive else ""

    def linked_sheet(page: str, link: str) -> str:
        return sheet(resolve(link, page))

    for index, (name, kind) in enumerate(spine.items()):
        title, unread_before = next(iter(chapters[name].values()), None), len(coverage.unread)
        if name in archive and _PAGE.search(kind):
            found = html_paragraphs(archive.text(name, encoding), coverage, partial(linked_sheet, name), chapters[name])
        elif name in archive and kind.startswith("image/"):
            found = [Paragraph(picture("", name, coverage), chapter=title)]
        elif NOT_A_CHAPTER.search(title or name):
            coverage.cannot_read(Message("part-page"), title or name)
            continue
        else:
            cause = Message("epub-page-unsupported" if name in archive else "epub-page-missing", media_type=kind)
            coverage.lose_chapter(title or name, cause)
            continue
        if index or heading_kind(title or "") or any(has_words(paragraph.text) for paragraph in found):
            paragraphs += found
        else:  # a first page with no words is the cover, whose picture is not worth a warning
            del coverage.unread[unread_before:]
    return _merge_headings(paragraphs)


def _spine(package: Element, base: str) -> dict[str, str]:
    """The media type of each page by its name, in reading order. Non-linear pages, such as notes, come last."""
    items, pages = {item.get("id"): item for item in package.iter("item")}, {}
    references = list(package.iter("itemref"))
    for reference in references[:1] + sorted(references[1:], key=lambda each: each.get("linear") == "no"):
        chain = [items.get(reference.get("idref"), Element("item", href=reference.get("idref", "")))]
        while (fallback := items.get(chain[-1].get("fallback", ""))) is not None and fallback not in chain:
            chain.append(fallback)
        item = next((item for item in chain if _PAGE.search(item.get("media-type", ""))), chain[0])
        pages[resolve(item.get("href", ""), base)] = item.get("media-type", "")
    return pages


def _chapter_titles(archive: Archive, package: Element, base: str) -> defaultdict[str, dict[str, str]]:
    """For each page, its chapter titles by anchor, from EPUB 3's navigation document or else EPUB 2's NCX."""
    chapters = defaultdict[str, dict[str, str]](dict)
    items = list(package.iter("item"))
    tables = [item for item in items if "nav" in item.get("properties", "").split()]
    for item in tables + [item for item in items if "dtbncx" in item.get("media-type", "")]:
        if (name := resolve(item.get("href", ""), base)) in archive and not chapters:
            # Read as HTML, which forgives the bare & and the &nbsp; that many NCX files have.
            root = parse_html(archive.text(name), Coverage(archive.label(name)))
            navs = sorted(root.iter("nav"), key=lambda nav: "toc" not in nav.get("epub:type", ""))
            entries = list(_toc_entries(navs[0] if navs else root, 0))
            for (_, title, link), begins in zip(entries, chapter_starts([each[:2] for each in entries]), strict=True):
                if not (titles := chapters[resolve(link, name)]) or begins:
                    titles.setdefault(unquote(link.partition("#")[2]), title)
    return chapters


def _toc_entries(element: Element, depth: int) -> Iterator[tuple[int, str, str]]:
    """The depth, title and link of each entry in a table of contents."""
    for child in element:
        if child.tag == "a":
            for note in (*child.iter("rt"), *child.iter("rp")):
                note.text = ""
            yield depth, one_line(text_of(child)), child.get("href", "")
        elif child.tag == "content" and element.tag == "navpoint":
            yield depth, one_line(element.findtext("navlabel/text", "")), child.get("src", "")
        else:
            yield from _toc_entries(child, depth + (child.tag in ("li", "navpoint")))


def _merge_headings(paragraphs: list[Paragraph]) -> list[Paragraph]:
    """Makes a heading at or near a chapter's start its title, so that it does not begin a second chapter."""
    for start in [index for index, paragraph in enumerate(paragraphs) if paragraph.chapter and not paragraph.text]:
        for index, paragraph in enumerate(paragraphs[start + 1 : start + _MAX_BEFORE_HEADING + 2], start + 1):
            if paragraph.level and (title := one_line(paragraph.text)):
                if index == start + 1:
                    paragraphs[start], paragraphs[index] = Paragraph(""), paragraph._replace(chapter=title)
                else:
                    paragraphs[start], paragraphs[index] = Paragraph("", chapter=title), Paragraph(paragraph.text)
            if paragraph.level or paragraph.chapter:
                break
    return paragraphs
