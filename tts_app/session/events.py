"""What a Session reports: its state, its place in the speech, and events as they are heard."""

from dataclasses import dataclass, field
from enum import StrEnum

from tts_app.core.errors import TTSWarning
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
    index: int = field(default=0, compare=False)  # syllables since the speech started or resumed


@dataclass(frozen=True)
class Started:
    """An item starts or resumes. One `Ended` follows each `Started`."""


@dataclass(frozen=True)
class WordStarted:
    span: Span  # in the text as it was when the word was synthesised


@dataclass(frozen=True)
class MarkReached:
    """Speech has reached an index mark, such as SSML's <mark>."""

    name: str


@dataclass(frozen=True)
class Warned:
    warning: TTSWarning


@dataclass(frozen=True)
class Ended:
    """An item's sound has stopped. If it neither finished nor failed, it was paused or cancelled."""

    is_finished: bool
    is_aside: bool = False
    error: BaseException | None = None


Event = Started | WordStarted | MarkReached | Warned | Ended
