"""Finds the lines that divide one scene from the next, such as * * * or ◇◇◇."""

import re
from collections.abc import Iterator

from tts_app.core.script import Mark, Markup, SceneBreak
from tts_app.text.folding import LINE_BREAKS

# Sets of characters, for use inside the brackets of a regular expression.
_ORNAMENTS = r"*＊﹡∗#＃§※⁂⁑■-◯★☆☀☘☙☯♠-♧✢-❋❖❤-❧"  # one is enough
_STROKES = r"\-_=~+.·•・‧…⋯—–―－＿＝～〜＋﹉-﹏─━┄┅┈┉═"  # fewer than three are only punctuation
_SPACES = " \t\xa0\u2002-\u200b\u3000\ufeff"
_SIGNS = f"[{_ORNAMENTS}{_STROKES}][{_ORNAMENTS}{_STROKES}{_SPACES}]*+"
_DIVIDER = re.compile(
    rf"""[{_SPACES}]*+ (?= [{_ORNAMENTS}] | […⋯]{{2}} | (?:[{_ORNAMENTS}{_STROKES}][{_SPACES}]*+){{3}} )
         (?! ★++☆++[{_SPACES}]*+(?![^{LINE_BREAKS}]) )  # a rating
         ( {_SIGNS} (?: (?:我是)? (?:[华華][丽麗]{{1,2}}的)? 分[割隔][线線] [{_SPACES}]*+ {_SIGNS} )? )
         (?![^{LINE_BREAKS}])""",
    re.VERBOSE,
)
_DIVIDER_LINE = re.compile(f"[{LINE_BREAKS}]{_DIVIDER.pattern}", re.VERBOSE)  # far quicker than a lookbehind


def is_divider(line: str) -> bool:
    return bool(_DIVIDER.fullmatch(line))


def divider_marks(text: str) -> Iterator[Mark]:
    """Hides each divider, and ends a scene there. Signs that are the whole text divide nothing."""
    for match in () if is_divider(text.strip()) else _DIVIDER_LINE.finditer(f"\n{text}"):
        span = match.start(1) - 1, match.end(1) - 1
        yield from (Markup(span), SceneBreak(span))
