"""Gathers a sentence's tokens into pieces short enough to plan and say in one go."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import accumulate

from tts_app.core.utterance import Punctuation
from tts_app.text.drafts import Draft, Span
from tts_app.text.scanner import Token

LONGEST_PIECE = 60  # syllables

_SHORTEST_PIECE = 6
_LEANS_BACK = ("u", "y", "k", "q", "f")  # tags: particles, suffixes, measure words, localisers
_CLITICS = frozenset("的地得了着过们吗呢吧啊儿")
_LEANS_FORWARD = ("p", "c", "d", "m", "h", "uj", "uv", "ud")
_OPENS_PHRASE = ("c", "p", "r", "d", "t")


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

    def merit(count: int) -> tuple[bool, int, bool, bool, float]:
        last, following, length = words[count - 1], words[count], lengths[count - 1]
        pause = last.punctuation if last.punctuation > Punctuation.QUOTE else 0
        is_scrap = min(length, lengths[-1] - length) < _SHORTEST_PIECE
        return (
            bool(pause) or (following.text[0] not in _CLITICS),
            min(pause, Punctuation.ENUMERATION) if is_scrap else pause,
            not last.joined,
            not is_scrap,
            _boundary_merit(last, following) - abs(length - ideal) / 15,
        )

    fitting = (count for count in range(1, len(words)) if lengths[count - 1] <= LONGEST_PIECE)
    return max(fitting, key=merit, default=1)


def _boundary_merit(last: Draft, following: Draft) -> int:
    return (
        following.tag.startswith(_OPENS_PHRASE)
        + (len(last.text) > 1 or last.text == "了")
        - 3 * following.tag.startswith(_LEANS_BACK)
        - 2 * last.tag.startswith(_LEANS_FORWARD)
    )
