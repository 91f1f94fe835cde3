"""The Preferences dialog. Every change applies at once."""

import html
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFileDialog,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QSlider,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from tts_app.core.errors import TTSError
from tts_app.gui.document_model import DocumentModel
from tts_app.gui.settings.settings import TEXT_SIZES, Settings, voice_exists
from tts_app.gui.widgets import dialog_buttons
from tts_app.markup.document import MAX_SEMITONES
from tts_app.voice.catalogue import DEFAULT_VOICE, find_voice, shipped_voices
from tts_app.voice.manifest import read_manifest

_PERCENT, _VOLUME_STEP = 100, 5
_COMBO_BOX_WIDTH = 22  # characters


class PreferencesDialog(QDialog):
    def __init__(self, model: DocumentModel, settings: Settings, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._model, self._settings = model, settings
        self._devices: list[str] = []
        # The label of each shipped voice, and of each folder chosen so far.
        self._shipped = {None if name == DEFAULT_VOICE else name: self._label(name) for name in shipped_voices()}
        self._folders: dict[str | None, str] = {}
        self.setWindowTitle(self.tr("Preferences"))
        self._form = QFormLayout()
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._add_speech()
        self._add_sound()
        self._add_appearance()
        buttons = dialog_buttons(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.setSizeConstraint(QVBoxLayout.SizeConstraint.SetFixedSize)
        layout.addLayout(self._form)
        layout.addSpacing(self.fontMetrics().height() // 2)
        layout.addWidget(buttons)
        self._show_delivery()
        self._show_settings()
        model.delivery_changed.connect(self._show_delivery)
        settings.changed.connect(self._on_setting_changed)

    def set_devices(self, names: Iterable[str]) -> None:
        self._devices = list(dict.fromkeys(names))
        self._show_devices()

    def _add_speech(self) -> None:
        self._add_heading(self.tr("Speech"))
        self.voice = _combo_box({})
        self.voice.activated.connect(lambda: self._choose_voice(self.voice.currentData()))
        self.folder_button = QPushButton(self.tr("&Folder…"), autoDefault=False)
        self.folder_button.setAccessibleName(self.tr("Choose a voice's folder"))
        self.folder_button.clicked.connect(self._ask_for_folder)
        self._add_row(self.tr("&Voice:"), self.tr("Voice"), self.voice, self.folder_button)
        self.voice_note = self._add_note(self.tr("Choose a folder that holds voice.json."))
        self._form.setRowVisible(self.voice_note, False)
        self.pitch = QDoubleSpinBox(decimals=1, singleStep=0.5, suffix=self.tr(" semitones"))
        self.pitch.setKeyboardTracking(False)
        self.pitch.setRange(-MAX_SEMITONES, MAX_SEMITONES)
        self.pitch.valueChanged.connect(lambda pitch: self._model.set_delivery(pitch=pitch))
        self._add_row(self.tr("&Pitch:"), self.tr("Pitch"), self.pitch)

    def _add_sound(self) -> None:
        self._add_heading(self.tr("Sound"))
        self.volume = QSlider(Qt.Orientation.Horizontal)
        self.volume.setRange(0, _PERCENT)
        self.volume.setSingleStep(_VOLUME_STEP)
        self.volume.valueChanged.connect(lambda percent: setattr(self._settings, "volume", percent / _PERCENT))
        self._percent = QLabel(alignment=Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._percent.setMinimumWidth(self.fontMetrics().horizontalAdvance(f" {_PERCENT}%"))
        self._add_row(self.tr("Vol&ume:"), self.tr("Volume"), self.volume, self._percent)
        self.device = self._setting_combo_box("device", {})
        self._add_row(self.tr("&Output device:"), self.tr("Output device"), self.device)

    def _add_appearance(self) -> None:
        self._add_heading(self.tr("Appearance"))
        self.text_size = QSpinBox(suffix=self.tr(" points"))
        self.text_size.setKeyboardTracking(False)
        self.text_size.setRange(*TEXT_SIZES)
        self.text_size.valueChanged.connect(lambda points: setattr(self._settings, "text_size", points))
        self._add_row(self.tr("Text &size:"), self.tr("Text size"), self.text_size)
        system = self.tr("Same as the system")
        self.theme = self._setting_combo_box(
            "theme", {"system": system, "light": self.tr("Light"), "dark": self.tr("Dark")}
        )
        self._add_row(self.tr("&Theme:"), self.tr("Theme"), self.theme)
        # Each language is named in itself, for a user who cannot read the current one.
        self.language = self._setting_combo_box("language", {"system": system, "en": "English", "zh_CN": "简体中文"})
        self._add_row(self.tr("&Language:"), self.tr("Language"), self.language)
        note = self._add_note(self.tr("The language changes when tts-app next starts."))
        self.language.setAccessibleDescription(note.text())

    def _add_heading(self, text: str) -> None:
        heading = QLabel(text)
        font = heading.font()
        font.setBold(True)
        heading.setFont(font)
        heading.setContentsMargins(0, self.fontMetrics().height() // 2 if self._form.rowCount() else 0, 0, 0)
        self._form.addRow(heading)

    def _add_row(self, text: str, name: str, control: QWidget, beside: QWidget | None = None) -> None:
        label, row = QLabel(text), QHBoxLayout()
        label.setBuddy(control)
        control.setAccessibleName(name)
        row.addWidget(control, 1)
        if beside:
            row.addWidget(beside)
        self._form.addRow(label, row)

    def _add_note(self, text: str) -> QLabel:
        note = QLabel(text)
        self._form.addRow("", note)
        return note

    def _setting_combo_box(self, name: str, choices: dict[str | None, str]) -> QComboBox:
        box = _combo_box(choices)
        box.activated.connect(lambda: setattr(self._settings, name, box.currentData()))
        return box

    def _ask_for_folder(self) -> None:
        dialog = QFileDialog(self, self.tr("Choose a Voice's Folder"))
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setFileMode(QFileDialog.FileMode.Directory)
        dialog.setOption(QFileDialog.Option.ShowDirsOnly)
        dialog.fileSelected.connect(lambda name: self._choose_voice(str(Path(name))))  # Qt writes / on Windows too
        dialog.open()

    def _choose_voice(self, voice: str | None) -> None:
        is_usable = voice_exists(voice)
        self._form.setRowVisible(self.voice_note, not is_usable)
        if is_usable:
            self._model.set_delivery(voice=voice)
        self._show_delivery()

    def _show_delivery(self) -> None:
        for control in (self.voice, self.folder_button, self.pitch):
            control.setEnabled(not self._model.recording)
        document = self._model.document
        voice = None if document.voice == DEFAULT_VOICE else document.voice
        if voice and voice not in self._shipped | self._folders:
            self._folders[voice] = self._label(voice)
        _set_items(self.voice, self._shipped | self._folders, voice)
        self.voice.setToolTip(f"<nobr>{html.escape(voice)}</nobr>" if voice in self._folders and voice else "")
        with QSignalBlocker(self.pitch):
            self.pitch.setValue(document.pitch)

    def _label(self, voice: str) -> str:
        name = Path(voice).name or voice
        with suppress(TTSError):  # loading the voice reports it
            if derivation := read_manifest(find_voice(voice)).derivation:
                return self.tr("{name} (derived from {base})").format(name=name, base=derivation.base)
        return name

    def _on_setting_changed(self, name: str) -> None:
        if name in ("volume", "device", "text_size", "theme", "language"):
            self._show_settings()

    def _show_settings(self) -> None:
        settings = self._settings
        with QSignalBlocker(self.volume), QSignalBlocker(self.text_size):
            self.volume.setValue(round(settings.volume * _PERCENT))
            self.text_size.setValue(settings.text_size)
        self._percent.setText(f"{self.volume.value()}%")
        self.theme.setCurrentIndex(self.theme.findData(settings.theme))
        self.language.setCurrentIndex(self.language.findData(settings.language))
        self._show_devices()

    def _show_devices(self) -> None:
        chosen = self._settings.device
        choices: dict[str | None, str] = {None: self.tr("System default")}
        choices |= {name: name for name in self._devices}
        if chosen not in choices:
            choices[chosen] = self.tr("{} (not connected)").format(chosen)
        _set_items(self.device, choices, chosen)


def _combo_box(choices: dict[str | None, str]) -> QComboBox:
    box = QComboBox(minimumContentsLength=_COMBO_BOX_WIDTH)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    _set_items(box, choices, None)
    return box


def _set_items(box: QComboBox, choices: dict[str | None, str], chosen: str | None) -> None:
    if [(box.itemData(row), box.itemText(row)) for row in range(box.count())] != list(choices.items()):
        box.clear()
        for value, label in choices.items():
            box.addItem(label, value)
    box.setCurrentIndex(list(choices).index(chosen) if chosen in choices else 0)
