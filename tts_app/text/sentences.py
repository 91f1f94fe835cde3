"""Finds where sentences end."""

import re
from collections.abc import Iterator

from tts_app.text.drafts import Span
from tts_app.text.pinyin import HANZI

# A dot inside a number or an address is not an end, nor is the question mark of a URL's query.
_END = re.compile(
    r"""(?: [。!…⋯‼⁇⁈⁉‽]
          | \?(?![A-Za-z_]{1,20}=)
          | (?<![0-9A-Za-z])\. | \.(?![0-9A-Za-z])
        ) [。!?.…⋯‼⁇⁈⁉‽”’」』)】》\]]*""",
    re.VERBOSE,
)
_READABLE = re.compile(f"[0-9A-Za-z{HANZI}]")


def sentence_spans(line: str) -> Iterator[Span]:
    """The sentences of a folded line. Marks and emoji at the end of the line stay with the last one."""
    start = 0
    while start < len(line):
        first = _READABLE.search(line, start)
        mark = _END.search(line, first.start()) if first else None
        end = mark.end() if mark and _READABLE.search(line, mark.end()) else len(line)
        yield start, end
        start = end
