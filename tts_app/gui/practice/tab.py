"""The Practice tab: decides what each command does, and what can be asked for next."""

import random
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from tts_app.core.plan import Plan
from tts_app.gui.document_model import DocumentModel
from tts_app.gui.files.dialogs import FileDialogs, FileDrops
from tts_app.gui.player import Player
from tts_app.gui.practice.comparison import pair_syllables
from tts_app.gui.practice.controls import PracticeControls
from tts_app.gui.practice.model import ExerciseModel
from tts_app.gui.practice.results import VerdictText
from tts_app.gui.practice.sound import Microphone, Playback
from tts_app.gui.settings.settings import Settings
from tts_app.gui.voice_loader import VoiceLoader
from tts_app.gui.worker import Job, Worker
from tts_app.session.events import State

# MERGED: Opens the learner's recordings, and saves them when asked to.
if TYPE_CHECKING:  # it imports numpy, which the window does not wait for
    from tts_app.core.arrays import Floats

_LONGEST_STEM = 20  # characters of the text


class PracticeFiles(Worker):
    chosen = Signal(Path)
    saved = Signal(Path)

    def __init__(self, tab: QWidget) -> None:
        super().__init__(tab)
        self._tab, self._dialogs, self._drops = tab, FileDialogs(tab), FileDrops(self)
        self._folder: Path | None = None
        self._drops.watch(tab)
        self._drops.dropped.connect(self._open)
        self._drops.warned.connect(self.warned)

    def take_window_drops(self, is_taken: bool) -> None:
        """Or a file that fell on the menus or the tabs would go to the hidden reader."""
        window = self._tab.window()
        (window.installEventFilter if is_taken else window.removeEventFilter)(self._drops)

    def choose(self) -> None:
        self._dialogs.ask_for_recording(self._folder, self._open)

    def save(self, text: str, kind: str, samples: "Floats") -> None:
        """Asks where, and offers a name made of the `text` and the `kind` of sound."""
        from tts_app.audio.writing import SOUND_SUFFIXES  # slow to import, but there are samples by now

        stem = "".join(filter(str.isalnum, text))[:_LONGEST_STEM] + f" {kind}"
        write = partial(self._save, samples)
        self._dialogs.ask_where_to_write(self._folder, stem, self.tr("Sound files"), SOUND_SUFFIXES, write)

    def _open(self, path: Path) -> None:
        self._folder = path.parent
        self.chosen.emit(path)

    def _save(self, samples: "Floats", path: Path) -> None:
        self._folder = path.parent
        self._start(partial(self._write, samples, path))

    def _write(self, samples: "Floats", path: Path, job: Job) -> None:
        from tts_app.audio.writing import write_sound
        from tts_app.core.frames import SAMPLE_RATE

        write_sound(path, [samples], SAMPLE_RATE)
        job.report(self.saved, path)


if TYPE_CHECKING:
    from tts_app.audio.speech import Speech

_SLOW = "0.75x"
_SEEDS = 1 << 31


class PracticeTab(PracticeControls):
    def __init__(self, model: DocumentModel, voice: VoiceLoader, player: Player, settings: Settings) -> None:
        super().__init__()
        self._model, self._player, self._settings = model, player, settings
        self.coach, self.files, self._wording = ExerciseModel(voice, self), PracticeFiles(self), VerdictText(self)
        self.playback, self.microphone = Playback(player, self), Microphone(player, self)
        self._shown: tuple[object, object] = (None, None)  # the exercise and the attempt
        self._awaited: object = None  # stands for the sound that was asked for last, until it starts
        self._connect_commands()
        self._connect_news()
        self._follow_voice()
        self.slow.setChecked(settings.practice_slow)
        self.text.setText(settings.practice_text)
        self._show()

    def refresh(self) -> None:
        """Obey a change to the personal dictionary."""
        self.coach.renew()

    def showEvent(self, event: QShowEvent) -> None:
        self.files.take_window_drops(True)
        if not event.spontaneous():
            self._player.pause()
        self.microphone.check()

    def hideEvent(self, event: QHideEvent) -> None:
        self.files.take_window_drops(False)
        self._stop()

    def _connect_commands(self) -> None:
        commands = self.commands
        for command, act in (
            (commands.listen, self._listen),
            (commands.record, self._record),
            (commands.play, self._play_recording),
            (commands.play_corrected, self._play_corrected),
            (commands.stop, self._stop),
            (commands.find_microphone, self._find_microphone),
            (commands.open, self.files.choose),
            (commands.save, self._save_recording),
            (commands.save_corrected, self._save_corrected),
        ):
            command.triggered.connect(act)
        self.text.returnPressed.connect(commands.listen.trigger)
        self.text.textChanged.connect(self._set_text)
        self.slow.toggled.connect(self._set_slow)
        self.vary.toggled.connect(self._vary)
        self.files.chosen.connect(self._open)

    def _connect_news(self) -> None:
        coach, microphone, notices = self.coach, self.microphone, self.notices
        for changed in (coach.changed, coach.busy_changed, microphone.changed, self.playback.busy_changed):
            changed.connect(self._show)
        for worker in (coach, microphone, self.playback, self.files):
            worker.failed.connect(notices.error.tell)
            worker.warned.connect(notices.warning.tell)
        coach.failed.connect(self._stop_waiting)
        coach.skipped.connect(notices.tell_skipped)
        microphone.checked.connect(self.tell_of_microphone)
        microphone.heard.connect(self.show_level)
        microphone.recorded.connect(coach.judge)
        self.playback.moved.connect(self.results.comparison.set_playhead)
        self.files.saved.connect(self.tell_saved)
        self._model.delivery_changed.connect(self._follow_voice)
        self._player.state_changed.connect(self._give_way)
        self._player.device_missing.connect(notices.warning.tell)

    def _set_text(self, text: str) -> None:
        self._settings.practice_text = text
        self._begin()
        self.notices.skipped.hide()
        self.coach.set_text(text)

    def _set_slow(self, is_slow: bool) -> None:
        self._settings.practice_slow = is_slow
        self.coach.renew(rate=_SLOW if is_slow else None)

    def _vary(self, is_varied: bool) -> None:
        self.coach.renew(variety=random.randrange(_SEEDS) if is_varied else None)

    def _follow_voice(self) -> None:
        if (voice := self._model.document.voice) != self.coach.lesson.voice:
            self.coach.renew(voice=voice)

    def _listen(self) -> None:
        self._begin()
        if self.vary.isChecked():
            self._vary(True)
        self._awaited = object()
        self.coach.with_target(partial(self._play, self._awaited))

    def _play_corrected(self) -> None:
        self._begin()
        self._awaited = object()
        self.coach.with_corrected(partial(self._play, self._awaited))

    def _play(self, asked: object, speech: "Speech") -> None:
        if asked is self._awaited:
            self._awaited = None
            self.playback.play(speech.samples, speech.plan)

    def _play_recording(self) -> None:
        self._begin()
        if (samples := self.coach.samples) is not None:
            self.playback.play(samples, self.coach.attempt.spoken if self.coach.attempt else Plan())

    def _record(self) -> None:
        if self.microphone.is_recording:
            self.microphone.cancel()
        else:
            self._begin()
            self.coach.judge(None)
            self.show_level(0)
            self.microphone.record()

    def _open(self, path: Path) -> None:
        if self.coach.has_words:
            self._begin()
            self.coach.judge(path)
        elif not self.text.text().strip():
            self.notices.error.tell(self.tr("A recording needs its words: type them first, and then open it"))
        else:
            self.coach.renew()  # it says again what is wrong with the text

    def _save_recording(self) -> None:
        if self.coach.samples is not None:
            self.files.save(self.text.text(), self.tr("recording"), self.coach.samples)

    def _save_corrected(self) -> None:
        self.coach.with_corrected(
            lambda speech: self.files.save(self.text.text(), self.tr("corrected"), speech.samples)
        )

    def _find_microphone(self) -> None:
        self._stop()
        self.microphone.check()

    def _begin(self) -> None:
        """Silence whatever was sounding, and clear what was said of the last thing tried."""
        self._player.pause()
        self._stop()
        self.notices.error.hide()
        self.notices.warning.hide()

    def _stop(self) -> None:
        self.playback.cancel()
        self.microphone.discard()
        self._stop_waiting()

    def _stop_waiting(self) -> None:
        self._awaited = None
        self._show()

    def _give_way(self, state: State) -> None:
        """A dialog may have the Player speak."""
        if state == State.PLAYING:
            self._stop()

    def _show(self) -> None:
        coach, is_recording = self.coach, self.microphone.is_recording
        if coach.exercise is not self._shown[0] or coach.attempt is not self._shown[1]:
            self._shown = coach.exercise, coach.attempt
            self.results.show_pairs(pair_syllables(coach.exercise.target, coach.attempt) if coach.exercise else [])
        self._offer(is_recording)
        self.meter.setVisible(is_recording)
        if is_recording:
            self.tell(self.tr("Speak now. It stops when you do."), aloud=False)  # a screen reader would be recorded
        elif coach.attempt:
            verdicts = coach.attempt.verdicts
            faults = (self._wording.verdict(each) for each in verdicts if each.correct is False)
            self.tell(self._wording.summary(verdicts), "\n".join(faults))
        else:
            self.tell(self.tr("Listening to your recording…") if coach.is_judging else "")

    def _offer(self, is_recording: bool) -> None:
        coach, commands = self.coach, self.commands
        commands.show_recording(is_recording)
        commands.record.setEnabled(is_recording or (coach.has_words and self.microphone.is_there))
        commands.stop.setEnabled(is_recording or self.playback.busy or self._awaited is not None)
        for group, is_usable in (
            ((commands.listen, commands.open), coach.has_words and not is_recording),
            ((commands.play, commands.save, self.save_button), coach.samples is not None),
            ((commands.play_corrected, commands.save_corrected), coach.attempt is not None),
        ):
            for each in group:
                each.setEnabled(is_usable)
