"""What each key and each drag makes of a syllable's Edit, within the Document's limits."""

from dataclasses import dataclass, replace
from enum import Enum, auto

from PySide6.QtCore import QPointF

from tts_app.core.script import Edit
from tts_app.gui.plan.columns import Axes, Column
from tts_app.gui.plan.sentence import PlannedSentence
from tts_app.markup.document import LENGTH_RANGE, MAX_PAUSE_SYLLABLES, MAX_SEMITONES

PITCH_STEP = 0.5  # semitones
LENGTH_STEP = 0.1
PAUSE_STEP = 0.25  # beats
NEW_PAUSE = 1.0  # beats, which is about what a comma gets

_SHORTEST_PAUSE = 0.1  # beats; anything less is taken to mean none


class Grip(Enum):
    PITCH = auto()
    LENGTH = auto()
    PAUSE = auto()


def with_pitch(edit: Edit, semitones: float) -> Edit:
    return replace(edit, pitch=round(min(max(semitones, -MAX_SEMITONES), MAX_SEMITONES), 1))


def with_length(edit: Edit, factor: float) -> Edit:
    return replace(edit, length=round(min(max(factor, LENGTH_RANGE[0]), LENGTH_RANGE[1]), 2))


def with_pause(edit: Edit, beats: float, sentence: PlannedSentence, index: int) -> Edit:
    """Taking away a pause that the user added leaves no edit behind."""
    if beats >= _SHORTEST_PAUSE:
        return replace(edit, pause=round(min(beats, MAX_PAUSE_SYLLABLES), 2))
    return replace(edit, pause=0.0 if sentence.own_pauses[index] or edit.pause == 0 else None)


def with_pause_toggled(edit: Edit, sentence: PlannedSentence, index: int) -> Edit:
    if sentence.beats(index, edit):
        return with_pause(edit, 0, sentence, index)
    return replace(edit, pause=None if sentence.own_pauses[index] else NEW_PAUSE)


@dataclass(frozen=True)
class Drag:
    """Everything is as it was at the press, because the preview moves it."""

    grip: Grip
    sentence: PlannedSentence
    index: int
    column: Column
    axes: Axes
    start: QPointF

    def edit_at(self, point: QPointF) -> Edit:
        edit, moved = self.column.edit, point - self.start
        seconds = moved.x() / self.axes.per_second
        if self.grip is Grip.PITCH:
            return with_pitch(edit, edit.pitch - moved.y() / self.axes.per_semitone)
        if self.grip is Grip.LENGTH:
            return with_length(edit, edit.length * (1 + seconds / self.column.syllable.duration))
        if not seconds:
            return edit
        beats = self.sentence.beats(self.index, edit) * (1 + seconds / self.column.syllable.pause)
        return with_pause(edit, beats, self.sentence, self.index)
