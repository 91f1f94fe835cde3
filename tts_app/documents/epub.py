"""Reads an EPUB in the order of its spine."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from tts_app.core.errors import TTSError
from tts_app.documents.archive import Archive, resolve
from tts_app.documents.html_tree import parse_html
from tts_app.documents.paragraphs import Paragraph, one_line
from tts_app.documents.plain_text import warn
from tts_app.documents.web_page import html_paragraphs

_CONTAINER = "META-INF/container.xml"
_ENCRYPTION = "META-INF/encryption.xml"
_BEFORE_A_HEADING = 2  # paragraphs, such as a chapter's number or an epigraph


def package_file(archive: Archive) -> str | None:
    """The name of the book's package file, if the archive is an EPUB."""
    roots = archive.xml(_CONTAINER).iter("rootfile") if _CONTAINER in archive else ()
    return next(iter([resolve(root.get("full-path", ""), "") for root in roots] + archive.ending(".opf")), None)


def epub_paragraphs(archive: Archive, package_name: str, encoding: str | None) -> Iterator[Paragraph]:
    package = archive.xml(package_name)
    items = {item.get("id"): item for item in package.iter("item")}
    spine = _spine(archive, package, package_name, items)
    if _ENCRYPTION in archive:  # a book with no DRM may still list its fonts there
        locked = {resolve(link.get("URI", ""), "") for link in archive.xml(_ENCRYPTION).iter("CipherReference")}
        if not locked.isdisjoint(spine):
            raise TTSError(f"{archive.source} is protected by DRM: use a copy without it")
    titles = _titles(archive, package_name, list(items.values()))
    title = None
    for index, name in enumerate(spine):
        paragraphs = html_paragraphs(archive.text(name, encoding), archive.label(name))
        title = titles.get(name) or title  # a chapter's first page may be a picture, and its text unlisted
        if paragraphs and title:
            paragraphs = _as_chapter(paragraphs, title)
        if paragraphs or index == 0:
            title = None
        yield from paragraphs


def _spine(archive: Archive, package: Element, base: str, items: dict[str | None, Element]) -> list[str]:
    """The pages to read, each once."""
    names = []
    for reference in package.iter("itemref"):
        item = items.get(reference.get("idref"))
        if item is None:
            warn(f"{archive.source} lacks its part {reference.get('idref')!r}, which was left out: get another copy")
        elif reference.get("linear") != "no" and not _is_contents(item) and "image/" not in item.get("media-type", ""):
            names.append(resolve(item.get("href", ""), base))
    missing = [name for name in names if name not in archive]
    if len(missing) == len(names):
        raise archive.damaged("it has no pages to read")
    if missing:
        warn(f"{archive.source} lacks {len(missing)} of its parts, such as {missing[0]!r}: get another copy")
    return [name for name in dict.fromkeys(names) if name in archive]


def _is_contents(item: Element) -> bool:
    return "nav" in item.get("properties", "").split()


def _titles(archive: Archive, base: str, items: list[Element]) -> dict[str, str]:
    """Each page's first title in the table of contents: EPUB 3's, or else EPUB 2's."""
    titles: dict[str, str] = {}
    tables = [item for item in items if _is_contents(item) or "dtbncx" in item.get("media-type", "")]
    for item in sorted(tables, key=_is_contents, reverse=True):
        name = resolve(item.get("href", ""), base)
        if name in archive and not titles:
            # Read as HTML, which forgives the bare & and the &nbsp; that many an NCX has.
            for link, label in _entries(parse_html(archive.text(name), archive.label(name))):
                titles.setdefault(resolve(link, name), one_line(label))
    return titles


def _entries(root: Element) -> Iterator[tuple[str, str]]:
    for point in root.iter("navpoint"):
        if (content := point.find("content")) is not None:
            yield content.get("src", ""), point.findtext("navlabel/text", "")
    tables = sorted(root.iter("nav"), key=lambda nav: "toc" not in nav.get("epub:type", ""))
    for link in tables[0].iter("a") if tables else ():
        for note in link.iter():
            if note.tag in ("rt", "rp"):
                note.text = ""
        yield link.get("href", ""), "".join(link.itertext())


def _as_chapter(paragraphs: list[Paragraph], title: str) -> list[Paragraph]:
    for index, paragraph in enumerate(paragraphs[: _BEFORE_A_HEADING + 1]):
        if paragraph.level:
            title = paragraph.text
            if index:
                paragraphs[index] = Paragraph(title)
            break
    return [paragraphs[0]._replace(chapter=title), *paragraphs[1:]]
