"""Turns a sentence's characters into words, punctuation and what cannot be read."""

import re
from collections.abc import Callable, Iterator
from itertools import groupby

from tts_app.core.utterance import Punctuation
from tts_app.text.drafts import Draft, Span
from tts_app.text.letters import LETTERS, spell
from tts_app.text.marks import LINE_MARKUP, punctuation_at
from tts_app.text.numbers import NUMBER, read_number
from tts_app.text.pinyin import HANZI, character_table
from tts_app.text.segmentation import segment

# A bare span is a stretch that has no reading.
Token = Draft | Punctuation | Span
Reader = Callable[[re.Match[str]], Iterator[Token]]


def _read_hanzi(match: re.Match[str]) -> Iterator[Token]:
    position = match.start()
    written_out = re.sub("(.)々", r"\1\1", match[0])
    for is_known, characters in groupby(written_out, character_table().__contains__):
        run = "".join(characters)
        for text, tag in segment(run) if is_known else [(run, "")]:
            end = position + len(text)
            yield (
                Draft(text, [(i, i + 1) for i in range(position, end)], tag) if is_known else (position, end)
            )
            position = end


# At each position the first pattern that matches is read, so a narrower rule goes above a wider one.
_RULES: tuple[tuple[re.Pattern[str], Reader], ...] = (
    (NUMBER, read_number),
    (LETTERS, spell),
    (re.compile(f"[{HANZI}々]+"), _read_hanzi),
)


def scan(sentence: str) -> Iterator[Token]:
    """The tokens of a folded, Simplified sentence, with spans in it."""
    markup = LINE_MARKUP.match(sentence)
    position = markup.end() if markup else 0
    while position < len(sentence):
        for pattern, reader in _RULES:
            if match := pattern.match(sentence, position):
                yield from reader(match)
                position = match.end()
                break
        else:
            punctuation = punctuation_at(sentence, position)
            yield (position, position + 1) if punctuation is None else punctuation
            position += 1
