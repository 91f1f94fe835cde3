"""What the Player is doing, and where in the text it is."""

from dataclasses import dataclass
from enum import StrEnum

from tts_app.core.script import Span


class State(StrEnum):
    STOPPED = "stopped"
    PLAYING = "playing"
    PAUSED = "paused"


@dataclass(frozen=True)
class Place:
    """The syllable that is being heard."""

    span: Span
    part: int  # how many syllables before it have the same span
    word: Span
    progress: float  # 0 to 1 through the syllable, and then 1 to 2 through its pause
