"""Gathers a sentence's tokens into pieces short enough to plan and say in one go."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import accumulate

from tts_app.core.utterance import Punctuation
from tts_app.text.bonds import are_joined
from tts_app.text.boundaries import shipped_model
from tts_app.text.drafts import Draft, Span
from tts_app.text.scanner import Token

LONGEST_PIECE = 60  # syllables

_SHORTEST_PIECE = 6


@dataclass
class Piece:
    words: list[Draft] = field(default_factory=list)
    unread: list[Span] = field(default_factory=list)
    is_last: bool = False


def pieces(tokens: Iterable[Token]) -> Iterator[Piece]:
    """The last piece ends with the sentence's mark, or a full stop if it has none."""
    piece, length = Piece(), 0
    for token in tokens:
        if isinstance(token, Draft):
            piece.words.append(token)
            length += len(token.text)
            if length > 2 * LONGEST_PIECE:
                yield _cut_head(piece)
                length = _length(piece.words)
        elif not isinstance(token, Punctuation):
            _add_unread(piece.unread, token)
        elif piece.words:
            piece.words[-1].punctuation = max(piece.words[-1].punctuation, token)
    while _length(piece.words) > LONGEST_PIECE:
        yield _cut_head(piece)
    if piece.words:
        piece.words[-1].punctuation = max(piece.words[-1].punctuation, Punctuation.FULL_STOP)
    piece.is_last = True
    yield piece


def _length(words: list[Draft]) -> int:
    return sum(len(word.text) for word in words)


def _add_unread(unread: list[Span], span: Span) -> None:
    if unread and unread[-1][1] == span[0]:
        unread[-1] = (unread[-1][0], span[1])
    else:
        unread.append(span)


def _cut_head(piece: Piece) -> Piece:
    """Remove and return the start of a piece that is too long."""
    count = _best_cut(piece.words)
    rest_start = piece.words[count].spans[0][0]
    head = Piece(piece.words[:count], [span for span in piece.unread if span[0] < rest_start])
    del piece.words[:count], piece.unread[: len(head.unread)]
    return head


def _best_cut(words: list[Draft]) -> int:
    lengths = list(accumulate(len(word.text) for word in words))
    ideal = min(lengths[-1] // 2, LONGEST_PIECE - 10)
    strengths = shipped_model().strengths(words)

    def merit(count: int) -> tuple[bool, int, bool, float]:
        last, length = words[count - 1], lengths[count - 1]
        pause = last.punctuation if last.punctuation > Punctuation.QUOTE else 0
        is_scrap = min(length, lengths[-1] - length) < _SHORTEST_PIECE
        return (
            not are_joined(last, words[count]),
            min(pause, Punctuation.ENUMERATION) if is_scrap else pause,
            not is_scrap,
            (0 if pause else strengths[count - 1].phrase) - abs(length - ideal) / 15,
        )

    fitting = (count for count in range(1, len(words)) if lengths[count - 1] <= LONGEST_PIECE)
    return max(fitting, key=merit, default=1)
