"""The command `review`."""

import json
import sys
from argparse import Namespace
from collections.abc import Sequence

from tts_app.cli.given_text import given_document
from tts_app.cli.streams import print_utf8, progress_bar, report
from tts_app.core.display import display_width
from tts_app.core.errors import Message, quoted
from tts_app.engine import review as engine

_KEYS = ("text", "pinyin", "count", "why")
_LONG_TEXT = 50_000  # characters; a shorter text takes a second or two


def review(arguments: Namespace) -> None:
    document = given_document(arguments)
    with progress_bar(len(document.text), shown=len(document.text) > _LONG_TEXT and sys.stderr.isatty()) as progress:
        words = engine.review(document, progress=progress)
    if arguments.json:
        listed = [{key: getattr(word, key) for key in _KEYS} for word in words]
        print_utf8(json.dumps({"words": listed}, ensure_ascii=False) + "\n")
    elif words:
        print(_table(words), flush=True)
        report(Message("review-how-to-fix", book=f" [--book {quoted(arguments.file)}]" if arguments.file else ""))
    else:
        report(Message("review-nothing-found"))


def _table(words: Sequence[engine.DoubtfulWord]) -> str:
    """Each line is also an entry of a dictionary, to which the count and the reason are a comment."""
    rows = [("# word", "pinyin", "count", "why"), *((w.text, w.pinyin, str(w.count), w.why) for w in words)]
    first, second = (max(display_width(row[column]) for row in rows) for column in (0, 1))
    return "\n".join(
        f"{text}{' ' * (first - display_width(text))}  {pinyin:{second}}  # {count:>5}  {why}"
        for text, pinyin, count, why in rows
    )
