"""A docx's styles and automatic list numbers."""

import re
from collections import defaultdict
from xml.etree.ElementTree import Element

from tts_app.formats.read.formulas import list_number

Properties = dict[str, str]

_HEADING = re.compile(r"(?:heading|标题|標題) ?([1-9])|title", re.IGNORECASE)
_OFF = ("0", "false", "off", "none")
_MOST_BASES = 10  # styles may be based on each other in a ring


def value(element: Element, path: str) -> str | None:
    found = element.find(path)
    return None if found is None else found.get("val", "on")


def _properties(element: Element, *groups: str) -> Properties:
    """Those of an earlier revision, which are nested deeper, do not count."""
    return {each.tag: each.get("val", "on") for group in groups for each in element.iterfind(f"{group}/*")}


def _integer(text: str | None, default: int) -> int:
    return int(text) if text and re.fullmatch("[0-9]{1,9}", text) else default


class Styles:
    def __init__(self, styles: Element, numbering: Element) -> None:
        definitions = {style.get("styleId", ""): style for style in styles.iter("style")}
        self._styles: defaultdict[str | None, Properties] = defaultdict(dict)
        for name, style in definitions.items():
            for _ in range(_MOST_BASES):
                own = _properties(style, "pPr", "pPr/numPr", "rPr") | _named(value(style, "name") or name)
                self._styles[name] = own | self._styles[name]
                style = definitions.get(value(style, "basedOn") or "", style)
        self._lists = {each.get("numId"): each for each in numbering.findall("num")}
        self._schemes = {each.get("abstractNumId"): each for each in numbering.findall("abstractNum")}
        self._counts: defaultdict[Element, dict[int, int]] = defaultdict(dict)  # lists of one scheme count together
        self._restarted: set[tuple[Element, int]] = set()

    def of_paragraph(self, paragraph: Element) -> Properties:
        own = _properties(paragraph, "pPr", "pPr/numPr")
        return _named(own.get("pStyle", "")) | self._styles[own.get("pStyle")] | own

    def of_run(self, run: Element, paragraph: Properties) -> str:
        """ "vanish", "superscript", "subscript", "strike", "u" or "": whichever matters most to how it is read."""
        own = _properties(run, "rPr")
        style = self._styles[own.get("rStyle")]
        properties = {name: each for name, each in (paragraph | style | own).items() if each not in _OFF}
        is_cancelled = "vanish" in paragraph and "vanish" in style and "vanish" not in own  # two styles toggle it
        if "vanish" in properties and not is_cancelled:
            return "vanish"
        if properties.get("vertAlign", "baseline") != "baseline":
            return properties["vertAlign"]
        return "strike" if "strike" in properties or "dstrike" in properties else "u" * ("u" in properties)

    def next_number(self, paragraph: Properties) -> str:
        """What Word shows before this paragraph, such as "1.2 " or "第三章 ". A bullet is nothing."""
        own = self._lists.get(paragraph.get("numId"))
        scheme = None if own is None else self._schemes.get(value(own, "abstractNumId"))
        if own is None or scheme is None:
            return ""
        if link := value(scheme, "numStyleLink"):
            scheme = next((each for each in self._schemes.values() if value(each, "styleLink") == link), scheme)
        levels = {_integer(each.get("ilvl"), 0): each for each in (*scheme.iter("lvl"), *own.iter("lvl"))}
        depth, counts = _integer(paragraph.get("ilvl"), 0), self._counts[scheme]
        if depth not in levels or value(levels[depth], "numFmt") == "bullet":
            return ""
        restart = None if (own, depth) in self._restarted else value(own, f"lvlOverride[@ilvl='{depth}']/startOverride")
        self._restarted.add((own, depth))
        for at, level in levels.items():
            if at > depth:
                counts.pop(at, None)
            elif at == depth or at not in counts:
                counts[at] = counts[at] + 1 if at in counts else _integer(value(level, "start"), 1)
        counts[depth] = _integer(restart, counts[depth])

        def shown(match: re.Match[str]) -> str:
            at = int(match[1]) - 1
            style = value(levels[at], ".//numFmt") or "" if at in counts and at in levels else "none"
            return "" if style == "none" else list_number(counts[at], "" if value(levels[depth], "isLgl") else style)

        return re.sub("%([1-9])", shown, value(levels[depth], "lvlText") or "") + " "


def _named(name: str) -> Properties:
    """What a built-in style's name says of it."""
    if heading := _HEADING.fullmatch(name):
        return {"outlineLvl": str(int(heading[1] or 1) - 1)}
    return {"contents": "on"} if re.fullmatch(r"toc ?\d", name, re.IGNORECASE) else {}


def heading_level(paragraph: Properties) -> int:
    """From 1 for a heading, and 0 for other text."""
    return (_integer(paragraph.get("outlineLvl"), 9) + 1) % 10
