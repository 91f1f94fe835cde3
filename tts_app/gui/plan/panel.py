"""The panel that shows how the current sentence will be spoken, and lets the user change it."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from tts_app.core.script import Edit
from tts_app.gui.document_model import DocumentModel
from tts_app.gui.plan.drawing import VOICE_ENERGY
from tts_app.gui.plan.editing import PlanEditing
from tts_app.gui.plan.follower import SentenceFollower, shifted
from tts_app.gui.plan.frame import PlanFrame
from tts_app.gui.plan.sentence import PlannedSentence
from tts_app.gui.player.state import Place
from tts_app.gui.voice_loader import VoiceLoader


class PlanPanel(PlanFrame):
    audition = Signal(object)  # a span to play now
    sentence_chosen = Signal(int)  # the start of the sentence that the user has gone to

    def __init__(self, model: DocumentModel, voice: VoiceLoader, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._model = model
        self._drawn: PlannedSentence | None = None
        self._choice = (0, 0)  # the chosen syllable's position and part, which outlast its index
        self._place: Place | None = None
        self.follower = SentenceFollower(model, voice, self)
        self.follower.planned.connect(self._show_planned)
        self.follower.stepped.connect(self.sentence_chosen)
        self._editing = PlanEditing(model, self.editor, self.commands)
        self._editing.audition.connect(self.audition)
        self.commands.previous.triggered.connect(self.follower.step_back)
        self.commands.next.triggered.connect(self.follower.step_on)
        self.editor.choice_changed.connect(self._remember_choice)
        self.editor.holding_changed.connect(self._hold)
        self.editor.dragged.connect(self._preview)
        model.changed.connect(self._follow_document)
        model.replaced.connect(self._shift_choice)
        model.loaded.connect(self._forget_choice)
        model.revisited.connect(self._choose_at)
        self._show_planned()

    def show_sentence_at(self, position: int) -> None:
        """The syllable there is chosen too, unless the user is working in the panel or listening."""
        if self._place is None and not self.editor.hasFocus():
            self._choose_at(position)
        self.follower.go_to(position)

    def set_playhead(self, place: Place | None) -> None:
        if place and (not self._place or place.span != self._place.span):
            self.follower.go_to(place.span[0])
        self._place = place
        self._show_playhead()

    def refresh(self) -> None:
        self.follower.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self.follower.set_active(True)

    def hideEvent(self, event: QHideEvent) -> None:
        self.editor.let_go()
        self.follower.set_active(False)

    def _show_planned(self) -> None:
        old, new = self._drawn, self.follower.current
        self.editor.let_go()
        self._drawn = self.editor.sentence = new
        if new is None:
            self._show_nothing(self.follower.problem)
            return
        self.editor.usual_energy = self._model.recording.energy if self._model.recording else VOICE_ENERGY
        is_same = old is not None and (old.span, old.rate) == (new.span, new.rate) and _sounds_alike(old, new)
        self._preview(keep_scale=is_same)
        is_kept = new.covers(self._choice[0])
        index = new.index_at(*self._choice) if is_kept else new.index_at(self.follower.position)
        has_moved = not is_same or index != self.editor.chosen
        self.editor.choose(index, reveal=has_moved and not (self._place and new.covers(self._place.span[0])))
        self._show_playhead()

    def _show_nothing(self, problem: str) -> None:
        invitation = self.tr("The pitch and timing of each sentence appear here, for you to adjust.")
        self.editor.show_message(problem[:1].upper() + problem[1:] + "." if problem else invitation)
        self.describe()

    def _preview(self, dragged: Edit | None = None, *, keep_scale: bool = True) -> None:
        """Draws the edits as they are now, without waiting for the planner."""
        if sentence := self.editor.sentence:
            edits = sentence.edits_in(self._model.spoken)
            if dragged:
                edits[self.editor.chosen] = dragged
            self.editor.show_plan(sentence.previewed(edits), edits, keep_scale=keep_scale)
            self.describe()

    def _follow_document(self) -> None:
        self.editor.sentence = sentence = self.follower.current
        self.editor.let_go()
        if sentence and sentence.edits_in(self._model.spoken) != [each.edit for each in self.editor.columns]:
            self._preview()

    def _hold(self, is_held: bool) -> None:
        self.follower.set_active(not is_held and self.isVisible())
        if not is_held:
            self._preview()

    def _show_playhead(self) -> None:
        editor, place, seconds, follow = self.editor, self._place, None, False
        if place and editor.sentence and editor.sentence.covers(place.span[0]):
            seconds = editor.columns[editor.sentence.index_at(place.span[0], place.part)].time_at(place.progress)
            # While an edit is heard, the pointer is on its way to the next: nothing may move under it.
            heard = self._editing.heard
            is_aiming = heard is not None and heard[0] <= place.span[0] < heard[1] and editor.underMouse()
            follow = not (editor.is_held or is_aiming)
        editor.set_playhead(seconds, follow=follow)

    def _choose_at(self, position: int) -> None:
        sentence = self.editor.sentence
        if self.editor.is_held:
            return
        if not (sentence and sentence.covers(position)):
            self._choice = (position, 0)
        elif self._choice[0] != position:
            self.editor.choose(sentence.index_at(position))

    def _remember_choice(self) -> None:
        if sentence := self.editor.sentence:
            syllable = sentence.plan.syllables[self.editor.chosen]
            self._choice = (max(syllable.span[0], sentence.span[0]), syllable.part)

    def _forget_choice(self) -> None:
        self._choice = (0, 0)

    def _shift_choice(self, start: int, end: int, text: str) -> None:
        self._choice = (shifted(self._choice[0], start, end, text), self._choice[1])


def _sounds_alike(one: PlannedSentence, other: PlannedSentence) -> bool:
    """Whether only their edits differ."""
    first, second = one.document, other.document
    return (first.text, first.pitch, first.voice) == (second.text, second.pitch, second.voice)
