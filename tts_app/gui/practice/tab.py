"""The Practice tab's behaviour: what each command does, and when it is enabled."""

import random
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtGui import QHideEvent, QShowEvent

from tts_app.core.plan import Plan
from tts_app.gui.background import TaskRunner
from tts_app.gui.document_model import DocumentModel
from tts_app.gui.files.dialogs import FileDialogs, FileDrops
from tts_app.gui.player import Player
from tts_app.gui.practice.comparison import pair_syllables
from tts_app.gui.practice.controls import PracticeControls
from tts_app.gui.practice.model import ExerciseModel
from tts_app.gui.practice.results import VerdictText
from tts_app.gui.practice.sound import ClipPlayer, Microphone
from tts_app.gui.settings.settings import Settings
from tts_app.session.events import State

if TYPE_CHECKING:  # these import numpy, which the window does not wait for
    from tts_app.audio.speech import Speech
    from tts_app.core.arrays import Floats

_SLOW_RATE = "0.75x"
_SEEDS = 1 << 31
_MAX_STEM = 20  # characters of the text that go into a suggested file name


class PracticeTab(PracticeControls):
    def __init__(self, model: DocumentModel, player: Player, settings: Settings) -> None:
        super().__init__()
        self._model, self._player, self._settings = model, player, settings
        self.exercise, self._verdict_text = ExerciseModel(self), VerdictText(self)
        self._dialogs, self._drops, self._writer = FileDialogs(self), FileDrops(self), TaskRunner(self)
        self._folder: Path | None = None  # of the last file opened or saved
        self.clip_player, self.microphone = ClipPlayer(player, self), Microphone(player, self)
        self._shown: tuple[object, object] = (None, None)  # the target and the attempt that `results` shows
        self._play_request: object = None  # a token for the last request to play, until its sound starts
        self._drops.watch(self)
        self._connect_commands()
        self._connect_signals()
        self._sync_voice()
        self.slow.setChecked(settings.practice_slow)
        self.text.setText(settings.practice_text)
        self._update_view()

    def refresh(self) -> None:
        """Recompute the target after a change to the personal dictionary or the voice."""
        self.exercise.update()

    def showEvent(self, event: QShowEvent) -> None:
        self.window().installEventFilter(self._drops)  # or a file dropped on the menus would go to the hidden reader
        if not event.spontaneous():
            self._player.pause()
        self.microphone.check()

    def hideEvent(self, event: QHideEvent) -> None:
        self.window().removeEventFilter(self._drops)
        self._stop()

    def _connect_commands(self) -> None:
        commands = self.commands
        for command, slot in (
            (commands.listen, self._listen),
            (commands.record, self._record),
            (commands.play, self._play_recording),
            (commands.play_corrected, self._play_corrected),
            (commands.stop, self._stop),
            (commands.find_microphone, self._find_microphone),
            (commands.open, self._choose_file),
            (commands.save, self._save_recording),
            (commands.save_corrected, self._save_corrected),
        ):
            command.triggered.connect(slot)
        self.text.returnPressed.connect(commands.listen.trigger)
        self.text.textChanged.connect(self._set_text)
        self.slow.toggled.connect(self._set_slow)
        self.vary.toggled.connect(self._set_varied)
        self._drops.dropped.connect(self._open)

    def _connect_signals(self) -> None:
        exercise, microphone, notices = self.exercise, self.microphone, self.notices
        for changed in (exercise.changed, microphone.changed, self.clip_player.busy_changed):
            changed.connect(self._update_view)
        for worker in (exercise.tasks, microphone, self.clip_player, self._writer):
            worker.failed.connect(notices.error.show_message)
            worker.warned.connect(notices.warning.show_message)
        self._drops.warned.connect(notices.warning.show_message)
        exercise.tasks.failed.connect(self._cancel_play_request)
        exercise.tasks.skipped.connect(notices.show_skipped)
        microphone.checked.connect(self.show_microphone_problem)
        microphone.heard.connect(self.show_level)
        microphone.recorded.connect(exercise.judge)
        self.clip_player.moved.connect(self.results.comparison.set_playhead)
        self._model.delivery_changed.connect(self._sync_voice)
        self._player.state_changed.connect(self._on_player_state)

    def _set_text(self, text: str) -> None:
        self._settings.practice_text = text
        self._reset()
        self.notices.skipped.hide()
        self.exercise.set_text(text)

    def _set_slow(self, is_slow: bool) -> None:
        self._settings.practice_slow = is_slow
        self.exercise.update(rate=_SLOW_RATE if is_slow else None)

    def _set_varied(self, is_varied: bool) -> None:
        self.exercise.update(variety=random.randrange(_SEEDS) if is_varied else None)

    def _sync_voice(self) -> None:
        if (voice := self._model.document.voice) != self.exercise.options.voice:
            self.exercise.update(voice=voice)

    def _listen(self) -> None:
        self._reset()
        if self.vary.isChecked():
            self._set_varied(True)
        self._play_request = object()
        self.exercise.request_target(partial(self._play, self._play_request))

    def _play_corrected(self) -> None:
        self._reset()
        self._play_request = object()
        self.exercise.request_corrected(partial(self._play, self._play_request))

    def _play(self, request: object, speech: "Speech") -> None:
        if request is self._play_request:
            self._play_request = None
            self.clip_player.play(speech.samples, speech.plan)

    def _play_recording(self) -> None:
        self._reset()
        if (samples := self.exercise.samples) is not None:
            self.clip_player.play(samples, self.exercise.attempt.spoken if self.exercise.attempt else Plan())

    def _record(self) -> None:
        if self.microphone.is_recording:
            self.microphone.cancel()
        else:
            self._reset()
            self.exercise.judge(None)
            self.show_level(0)
            self.microphone.record()

    def _choose_file(self) -> None:
        self._dialogs.ask_for_recording(self._folder, self._open)

    def _open(self, path: Path) -> None:
        self._folder = path.parent
        if self.exercise.has_words:
            self._reset()
            self.exercise.judge(path)
        elif not self.text.text().strip():
            self.notices.error.show_message(self.tr("A recording needs its words: type them first, and then open it"))
        else:
            self.exercise.update()  # this reports the text's fault again

    def _save_recording(self) -> None:
        if self.exercise.samples is not None:
            self._save_as(self.tr("recording"), self.exercise.samples)

    def _save_corrected(self) -> None:
        self.exercise.request_corrected(lambda speech: self._save_as(self.tr("corrected"), speech.samples))

    def _save_as(self, kind: str, samples: "Floats") -> None:
        """Ask where to save, and suggest a name made of the text and the `kind` of sound."""
        from tts_app.audio.writing import SOUND_SUFFIXES  # slow to import, but there are samples by now

        stem = "".join(filter(str.isalnum, self.text.text()))[:_MAX_STEM] + f" {kind}"
        save = partial(self._save, samples)
        self._dialogs.ask_where_to_write(self._folder, stem, self.tr("Sound files"), SOUND_SUFFIXES, save)

    def _save(self, samples: "Floats", path: Path) -> None:
        from tts_app.audio.writing import write_sound
        from tts_app.core.frames import SAMPLE_RATE

        self._folder = path.parent
        saved = self.tr("Saved as {}").format(path.name)
        self._writer.enqueue(write_sound, path, [samples], SAMPLE_RATE, on_done=lambda _: self.set_status(saved))

    def _find_microphone(self) -> None:
        self._stop()
        self.microphone.check()

    def _reset(self) -> None:
        """Stop all sound, and hide the messages about the last action."""
        self._player.pause()
        self._stop()
        self.notices.error.hide()
        self.notices.warning.hide()

    def _stop(self) -> None:
        self.clip_player.stop()
        self.microphone.discard()
        self._cancel_play_request()

    def _cancel_play_request(self) -> None:
        self._play_request = None
        self._update_view()

    def _on_player_state(self, state: State) -> None:
        """Stop when the main Player starts, as it does for the dictionary's Hear button."""
        if state == State.PLAYING:
            self._stop()

    def _update_view(self) -> None:
        exercise, is_recording = self.exercise, self.microphone.is_recording
        if exercise.target is not self._shown[0] or exercise.attempt is not self._shown[1]:
            self._shown = exercise.target, exercise.attempt
            self.results.show_pairs(pair_syllables(exercise.target or Plan(), exercise.attempt))
        self._enable_commands(is_recording)
        self.meter.setVisible(is_recording)
        if is_recording:
            # Not aloud, or the microphone would record the screen reader.
            self.set_status(self.tr("Speak now. It stops when you do."), aloud=False)
        elif exercise.attempt:
            verdicts = exercise.attempt.verdicts
            faults = (self._verdict_text.verdict(each) for each in verdicts if each.correct is False)
            self.set_status(self._verdict_text.summary(verdicts), "\n".join(faults))
        else:
            self.set_status(self.tr("Listening to your recording…") if exercise.is_judging else "")

    def _enable_commands(self, is_recording: bool) -> None:
        exercise, commands = self.exercise, self.commands
        commands.show_recording(is_recording)
        commands.record.setEnabled(is_recording or (exercise.has_words and self.microphone.is_available))
        commands.stop.setEnabled(is_recording or self.clip_player.busy or self._play_request is not None)
        for group, is_usable in (
            ((commands.listen, commands.open), exercise.has_words and not is_recording),
            ((commands.play, commands.save, self.save_button), exercise.samples is not None),
            ((commands.play_corrected, commands.save_corrected), exercise.attempt is not None),
        ):
            for each in group:
                each.setEnabled(is_usable)
