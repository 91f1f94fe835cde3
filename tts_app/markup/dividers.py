"""Finds the lines that divide one scene from the next, such as * * * or ◇◇◇."""

import re
from collections.abc import Iterator

from tts_app.core.script import Mark, Markup, SceneBreak
from tts_app.text.folding import LINE_BREAKS

_ORNAMENTS = "*＊﹡∗#＃§※⁂⁑◆◇◈☙❖❦❧" + "".join(map(chr, range(ord("✢"), ord("❋") + 1)))  # one is enough
_SHAPES = "■□▪▫▲△▼▽○◎●◯☀☘☯♠♡♢♣♤♥♦♧❤"  # by themselves they may be answers, scores or missing characters
_STROKES = "-_=~+.·•・‧…⋯—–―－＿＝～〜＋﹉﹊﹋﹌﹍﹎﹏─━┄┅┈┉═"  # fewer than three are only punctuation
_SIGNS = f"{_ORNAMENTS}{_SHAPES}{_STROKES}★☆"
_SPACES = " \t\xa0\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u200b\u3000\ufeff"
_WITHOUT_SPACES = str.maketrans("", "", _SPACES)

# These are compiled on first use, as a short text needs none.
_LINE = f"[{LINE_BREAKS}][{_SPACES}]*+([{re.escape(_SIGNS)}][^{LINE_BREAKS}]*)"  # far quicker than a lookbehind
_LABEL = "(?:我是)?(?:[华華][丽麗]{1,2}的)?分[割隔][线線](?=.)"
_RATING_OR_BLANK = "★+☆*|☆{5}|◆+◇+|_{4,}|＿+"


def is_divider(line: str) -> bool:
    first = line.lstrip(_SPACES)[:1]
    if not first or first not in _SIGNS:
        return False
    written = line.translate(_WITHOUT_SPACES)
    signs = re.sub(_LABEL, "", written, count=1)
    is_enough = len(signs) > 2 or first in _ORNAMENTS or signs in ("……", "⋯⋯")
    may_be_content = not signs.strip(_SHAPES) or re.fullmatch(_RATING_OR_BLANK, written)
    return is_enough and not signs.strip(_SIGNS) and not may_be_content


def divider_marks(text: str) -> Iterator[Mark]:
    """Hides each divider, and ends a scene there. Signs that are the whole text divide nothing."""
    if is_divider(text.strip()) or not any(end in text for end in LINE_BREAKS):
        return
    for match in re.finditer(_LINE, f"\n{text}"):
        start, end = match.start(1) - 1, match.end(1) - 1
        if is_divider(match[1]) and not _is_value(text[max(start - 20, 0) : start].rstrip()[-1:], match[1]):
            yield from (Markup((start, end)), SceneBreak((start, end)))


def _is_value(before: str, signs: str) -> bool:
    """Whether the signs belong to a label that ends in `before`, as ****** does to 密码： and +++ to 尿蛋白."""
    return before in ("：", ":") or (before.isalnum() and signs[0] in "+＋_")
