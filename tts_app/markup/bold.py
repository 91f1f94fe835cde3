"""Decides which bold text is emphasis, and finds Markdown's bold in typed or pasted text."""

import re
from collections.abc import Iterable, Iterator

from tts_app.core.script import Emphasis, Span
from tts_app.markup.headings import is_heading
from tts_app.text.lexicon import frequency_of, word_list

_MAX_LETTERS = 50  # in bold, one after another; more are a passage
_MAX_SHORT_TEXT = 20  # letters; a text this short may be all emphasis
_MAX_SHARE = 0.75  # of a longer text's letters; with more in bold, that is just its typeface
_MAX_HEADING = 100  # characters

_LETTER = re.compile(r"[^\W_]")
# Not the powers of x**2+y**2, a path such as a/**/b/**, a masked number such as 138**56**, or {**braces**}.
_TYPED = re.compile(r"\*\*(?<![0-9A-Za-z)/*{｛]\*\*)(?![\s*，。、；：）])([^*\r\n]++)(?<!\s)\*\*(?!\*)")
_AFTER_MASK = re.compile("[0-9省市区县镇乡村路街号栋室]|公司|小区")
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
    """The spans between **double asterisks**, unless those mask something: 张**住在**路, 尾号**88和**99."""
    for match in _TYPED.finditer(text):
        start, end = match.span()
        before_units = _AFTER_MASK.match(text, start + 2) and _AFTER_MASK.match(text, end)
        if not (before_units or _ends_in_surname(text[max(start - 2, 0) : start])):
            yield match.span(1)


def _ends_in_surname(pair: str) -> bool:
    """Whether the second of two characters is a surname, and not the end of a word such as 非常."""
    is_surname = pair[-1:] == "某" or pair[-1:] in word_list("surnames.txt")
    return is_surname and not (len(pair) == 2 and frequency_of(pair) > _RARE_WORD)


def _letters(text: str) -> int:
    return sum(map(str.isalnum, text))


def _is_in_heading(text: str, span: Span) -> bool:
    before = text[max(span[0] - _MAX_HEADING, 0) : span[0]].rpartition("\n")[2]
    return is_heading((before + text[span[0] : span[1] + _MAX_HEADING].partition("\n")[0]).replace("**", "").strip())
