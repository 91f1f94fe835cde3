"""Rewrites MathML, Word's equations, superscripts, subscripts and list numbers as plain text to be read aloud."""

import re
from xml.etree.ElementTree import Element

from tts_app.formats.read.paragraphs import BOUNDARY, PAUSE, Coverage, Omission, without_bold
from tts_app.text.normalisation.latex import linear_fraction, linear_root
from tts_app.text.normalisation.numerals import cardinal

# The whole text of a link or a superscript that refers to a note: [1], 注2, ①.
NOTE_MARK = re.compile(
    r"(?:[\[［〔【][注註]? ?(?:[-–,，、 \d]{1,20}|[a-z]|[一二三四五六七八九十]{1,3})[\]］〕】]"
    r"|[(（]?(?:[注註] ?\d{0,3}|[*†‡①-⑳⑴-⒇㉑-㉟])[)）]?|[(（]\d{1,3}[)）])++"
)
# These refer to a note only when they are raised: [Li 2020], 3,4.
_CITATION = re.compile(r"\[[^\[\]]{1,20}\]|\d{1,3}(?:[,，] ?\d{1,3})+")
_SUPERSCRIPTS = str.maketrans("0123456789+-−–－n", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻⁻ⁿ")
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_TERM = re.compile(r"[-−]?[\w.°′\u2062]*+|\([^()]*\)|\|[^|]*\|")
_INVISIBLE_TAGS = ("annotation", "annotation-xml", "mphantom", "del")
_ACCENTS = {"→": "向量{}", "\u20d7": "向量{}", **dict.fromkeys("¯‾―\u0304\u0305", "{}拔")}


def superscript(text: str, before: str, is_link: bool, coverage: Coverage) -> str:
    """The text for a superscript that follows `before`: an exponent or an ionic charge. A note mark is dropped."""
    stripped = without_bold(text).replace(BOUNDARY, "").strip()
    if NOTE_MARK.fullmatch(stripped) or _CITATION.fullmatch(stripped) or (is_link and stripped.isdecimal()):
        coverage.omit(Omission.NOTE_MARK, text)
        return BOUNDARY
    has_base = re.search(r"[0-9A-Za-zα-ω₀-₉)）\]米]$", without_bold(before).rstrip(BOUNDARY))
    if has_base and re.fullmatch(r"(?!st|nd|rd|th|TM)[-−–－+(]?[0-9A-Za-zα-ω][ -~−×α-ω]*|[-−+]", stripped):
        return _power(stripped)
    return stripped.translate(_SUPERSCRIPTS) if stripped.isdecimal() else BOUNDARY + text + BOUNDARY


def subscript(text: str) -> str:
    """The text for a subscript. A space precedes letters, so that aₙ is not read as a word."""
    text = without_bold(text)
    return text.translate(_SUBSCRIPTS) if text.isdecimal() else f" {_grouped(text)}{BOUNDARY}"


def formula(element: Element) -> str:
    text = re.sub(r"(?<=\d)\u2062(?=\d)", "×", _linear(element))  # U+2062 is invisible multiplication
    return BOUNDARY + re.sub("[\u2061-\u2064]", BOUNDARY, text).replace("-", "−") + BOUNDARY  # 5-3 would be a score


def _linear(element: Element) -> str:
    """Linearises MathML or Word's OMML. They name the same structures differently, but order their parts alike."""
    children = [child for child in element if child.tag not in _INVISIBLE_TAGS and not child.tag.endswith("Pr")]
    parts = [_linear(child) for child in children]
    properties = {each.tag: each.get("val", "") for each in element.findall(f"{element.tag}Pr/*")} | element.attrib
    has_bar = properties.get("linethickness") != "0" and properties.get("type") != "noBar"
    match element.tag, parts:
        case "mfrac" | "f", [top, bottom] if has_bar:
            text = linear_fraction(_grouped(top), _grouped(bottom))
        case "msub" | "sSub" | "munder" | "limLow", [base, low]:
            text = _with_limits(base, low, "")
        case "msup" | "sSup", [base, high]:
            text = _with_limits(base, "", high)
        case "msubsup" | "sSubSup" | "munderover", [base, low, high]:
            text = _with_limits(base, low, high)
        case "nary", [low, high, body]:
            text = _with_limits(properties.get("chr", "∫"), low, high) + body
        case ("mroot", [body, degree]) | ("rad", [degree, body]):
            text = linear_root(degree, _grouped(body))
        case "msqrt", _:
            text = linear_root("", _grouped("".join(parts)))
        case "mover" | "limUpp", [base, accent]:
            text = _ACCENTS.get(accent, "{}" + BOUNDARY + "{}").format(base, accent)
        case "acc" | "bar", [base]:
            accent = properties.get("chr", "¯" if element.tag == "bar" else "^")
            text = _ACCENTS.get(accent, "{}{}").format(base, accent)
        case "mfenced" | "d", _:
            between = properties.get("sepChr", "|") if element.tag == "d" else properties.get("separators", ",")[:1]
            opening = properties.get("open", properties.get("begChr", "("))
            closing = properties.get("close", properties.get("endChr", ")"))
            text = opening + (PAUSE if between == "," else between).join(parts) + closing
        case "mtable" | "mtr" | "m" | "mr" | "eqArr" | "mfrac" | "f" | "mmultiscripts" | "sPre", _:
            text = PAUSE.join(parts)
        case _:
            text, last = (element.text or "").strip(), "t"
            for child, part in zip(children, parts, strict=True):
                if text[-1:].isdecimal() and part[:1].isdecimal() and not {child.tag, last} <= {"r", "t"}:
                    text += "又" if child.tag in ("mfrac", "f") else PAUSE
                text, last = text + part + (child.tail or "").strip(), child.tag
    return text


def _grouped(text: str) -> str:
    return text if _TERM.fullmatch(text) and "分之" not in text else f"({text})"


def _power(exponent: str) -> str:
    if re.fullmatch(r"[-−–－]?(?:[0-9]{1,4}|n)|[0-9]?[-−+]", exponent):
        return exponent.translate(_SUPERSCRIPTS)
    if exponent in ("∘", "o"):
        return "°"
    return f"的{_grouped(exponent)}次方" if exponent.strip("°′″'*") else exponent


def _with_limits(base: str, low: str, high: str) -> str:
    if base in ("∑", "∏", "∫") and low and high:
        return f"{base}从{low}到{high}{PAUSE}"
    if len(low) > 2 and not low.isalnum():
        return f"{base}{PAUSE}{low}{PAUSE}{high}"
    return (_grouped(base) if high else base) + (low and subscript(low)) + _power(high)


def list_number(value: int, style: str) -> str:
    """The label of a list item. `style` is a CSS or Word numbering style; an unknown one gives digits."""
    for names, numerals in (
        ("roman", "ⅰⅱⅲⅳⅴⅵⅶⅷⅸⅹⅺⅻ"),
        ("letter|alpha|latin", "abcdefghijklmnopqrstuvwxyz"),
        ("ideographTraditional|heavenly", "甲乙丙丁戊己庚辛壬癸"),
        ("EnclosedCircle", "①②③④⑤⑥⑦⑧⑨⑩⑪⑫⑬⑭⑮⑯⑰⑱⑲⑳"),
    ):
        if re.search(names, style, re.IGNORECASE) and 0 < value <= len(numerals):
            return numerals[value - 1].upper() if "upper" in style else numerals[value - 1]
    is_chinese = re.search("chinese|cjk|japanese|taiwanese|ideograph", style) and 0 < value < 10_000
    return "".join(cardinal(value)) if is_chinese else str(value)
