"""Speech: finished sound, with the Plan that it was made from."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from tts_app.audio.writing import write_sound
from tts_app.core.files import PathLike
from tts_app.core.plan import Plan, join_plans


@dataclass(frozen=True, eq=False)
class Speech:
    samples: NDArray[np.float32]  # mono, between -1 and 1
    sample_rate: int
    plan: Plan  # its times count from the first of these samples

    @property
    def duration(self) -> float:
        """Seconds."""
        return len(self.samples) / self.sample_rate

    def save(self, path: PathLike | BinaryIO, format: str | None = None) -> None:
        """Write WAV, FLAC, OGG or MP3, by the extension, whole or not at all. An open file needs a `format`."""
        write_sound(path, [self.samples], self.sample_rate, format)


def join_speech(pieces: Iterable[Speech]) -> Speech:
    parts = list(pieces)
    return Speech(np.concatenate([p.samples for p in parts]), parts[0].sample_rate, join_plans(p.plan for p in parts))
