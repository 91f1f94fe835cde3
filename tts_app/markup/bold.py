"""Decides which bold text is emphasis, and finds Markdown's bold in typed or pasted text."""

import re
from collections.abc import Iterable, Iterator

from tts_app.core.script import Emphasis, Span
from tts_app.markup.headings import is_heading
from tts_app.text.lexicon import frequency_of, word_list

_MAX_LETTERS = 50  # in bold, one after another; more are a passage
_MAX_SHORT_TEXT = 20  # letters; a text this short may be all emphasis
_MAX_SHARE = 0.75  # of a longer text's letters; with more in bold, that is just its typeface
_MAX_WORD = 4  # characters
_MAX_HEADING = 100  # characters

_LETTER = re.compile(r"[^\W_]")
_LINE_WITH_MARKER = re.compile(r"\*\*[^\r\n]*")
_MARKER = re.compile(r"\*\*(?<![*{｛]\*\*)(?![*}｝])")  # not those of {**braces**}
# These are matched at the opening marker of a pair. They are compiled on first use, as most texts have none.
_BOLD = r"\*\*(?![\s，。、；：！？）”,.;:!?)/])[^*]++(?<![\s(\[（“/])\*\*"
_UNIT = "(?:[0-9省市区县镇乡村路街号栋室年月日元]|公司|小区|银行|医院|大学|学院|先生|女士)"
_MASK = rf"""(?<=[0-9A-Za-z)\]]) \*\* [!-~]               # x**2+y**n, Ab**12**cd
    | (?<=[0-9]) \*\* (?: {_UNIT} | [^*]++ (?<=[0-9]) )  # 20**年, 88**的卡和99**
    | \*\* (?: [0-9] [^*]*+ \*\* [0-9] | [A-Za-z] [^*]*+ \*\* [A-Za-z] )  # 尾号**88和**99, f(**a,**b)
    | \*\* (?! [0-9][!-)+-~]*+\w{{0,2}}\*\* ) {_UNIT} [^*]*+ \*\* {_UNIT}  # **省**市, but not **3个**月"""
_RARE_WORD = 50  # a frequency in jieba's dictionary, which also lists some names


def bold_marks(text: str, spans: Iterable[Span]) -> list[Emphasis]:
    """The emphasis that bold spans, given in order, stand for. A heading or a long passage in bold has none."""
    passages: list[list[Span]] = []
    for start, end in spans:
        if not passages or _LETTER.search(text, passages[-1][-1][1], start):
            passages.append([(start, end)])
        elif text[passages[-1][-1][1] : start].strip(" \t\u3000"):
            passages[-1].append((start, end))
        else:
            passages[-1][-1] = passages[-1][-1][0], end
    sizes = [_letters(text[passage[0][0] : passage[-1][1]]) for passage in passages]
    if sum(sizes) > _MAX_SHORT_TEXT and sum(sizes) > _MAX_SHARE * _letters(text):
        return []
    short = (span for passage, size in zip(passages, sizes, strict=True) if size <= _MAX_LETTERS for span in passage)
    return [Emphasis(span) for span in short if _LETTER.search(text, *span) and not _is_in_heading(text, span)]


def typed_bold(text: str) -> Iterator[Span]:
    """The spans between **double asterisks**. They pair in order, so a line with one that is not bold has no bold."""
    for line in _LINE_WITH_MARKER.finditer(text):
        markers = [marker.start() for marker in _MARKER.finditer(text, *line.span())]
        spans = [(opening + 2, closing) for opening, closing in zip(markers[::2], markers[1::2], strict=False)]
        if len(markers) % 2 == 0 and all(
            re.fullmatch(_BOLD, text[start - 2 : end + 2])
            and not is_mask(text[max(start - 4, 0) : start - 2], text[start:end], text[end + 2 : end + 4])
            for start, end in spans
        ):
            yield from spans


def is_mask(before: str, inside: str, after: str) -> bool:
    """Whether the double asterisks around `inside` hide something, as in 张**住在**路, or are code."""
    if re.compile(_MASK, re.VERBOSE).match(f"{before}**{inside}**{after}", len(before)):
        return True
    first, last = _surname_odds(before[-2:]), _surname_odds(inside[-2:])
    is_word = len(inside) <= _MAX_WORD and not (first == 2 and re.match(_UNIT, after))  # as in 小王**没有**来
    return not inside.isascii() and (min(first, last) > 0 or (max(first, last) == 2 and not is_word))


def _surname_odds(pair: str) -> int:
    """2 if the pair ends in a surname, 1 if in one that is also a word, such as 高, and otherwise 0, as for 主张."""
    if len(pair) == 2 and pair[0] not in "老小" and frequency_of(pair) > _RARE_WORD:
        return 0
    return (
        2
        if pair[-1:] == "某" or pair[-1:] in word_list("surnames.txt")
        else int(pair[-1:] in word_list("other-surnames.txt"))
    )


def _letters(text: str) -> int:
    return sum(map(str.isalnum, text))


def _is_in_heading(text: str, span: Span) -> bool:
    before = text[max(span[0] - _MAX_HEADING, 0) : span[0]].rpartition("\n")[2]
    return is_heading((before + text[span[0] : span[1] + _MAX_HEADING].partition("\n")[0]).replace("**", "").strip())
