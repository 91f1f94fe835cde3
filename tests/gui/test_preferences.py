import shutil

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget

from tests.gui.driving import click, wait_until
from tests.gui.files_window import name_file
from tts_app import derive
from tts_app.gui.settings.preferences import PreferencesDialog
from tts_app.gui.settings.settings import Settings
from tts_app.gui.voice_loader import load_synthesizer
from tts_app.voice.catalogue import find_voice


@pytest.fixture
def settings(qapp):
    settings = Settings()
    yield settings
    settings.close()


@pytest.fixture
def dialog(qtbot, model, settings):
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    dialog = PreferencesDialog(model, settings)
    qtbot.addWidget(dialog)
    dialog.set_devices(["Speakers", "耳机"])
    dialog.open()
    return dialog


def test_every_key_press_applies_at_once(dialog, model, settings):
    for control in (dialog.pitch, dialog.volume, dialog.device, dialog.text_size, dialog.theme, dialog.language):
        QTest.keyClick(control, Qt.Key.Key_Down)
    assert (model.document.pitch, settings.volume, settings.device) == (-0.5, 0.95, "Speakers")
    assert (settings.text_size, settings.theme, settings.language) == (15, "light", "en")
    QTest.keyClick(dialog.device, Qt.Key.Key_Up)
    assert settings.device is None


def test_it_follows_changes_made_elsewhere_without_rounding_them(dialog, model, settings):
    model.set_delivery(pitch=1.25)
    settings.text_size, settings.volume = 30, 0.333
    assert (dialog.text_size.value(), dialog.volume.value()) == (30, 33)
    assert dialog.pitch.value() == pytest.approx(1.25, abs=0.06)
    assert (model.document.pitch, settings.volume) == (1.25, 0.333)


def test_an_unplugged_device_stays_chosen(dialog, settings):
    settings.device = "耳机"
    dialog.set_devices(["Speakers"])
    assert (settings.device, dialog.device.currentText()) == ("耳机", "耳机 (not connected)")


def test_a_folder_is_taken_only_if_it_holds_a_voice(dialog, model, tmp_path):
    click(dialog.folder_button)
    name_file(dialog, tmp_path)
    wait_until(dialog.voice_note.isVisible)
    assert model.document.voice is None
    click(dialog.folder_button)
    name_file(dialog, find_voice(None))
    wait_until(lambda: model.document.voice == str(find_voice(None)))
    assert not dialog.voice_note.isVisible()
    QTest.keyClick(dialog.voice, Qt.Key.Key_Home)
    assert model.document.voice is None


def test_tab_reaches_every_control_in_order_and_each_has_a_name(dialog):
    reached = []
    dialog.voice.setFocus()
    for _ in range(8):
        reached.append(dialog.focusWidget().accessibleName())
        QWidget.focusNextChild(dialog)
    assert reached[:3] == ["Voice", "Choose a voice's folder", "Pitch"]
    assert reached[3:] == ["Volume", "Output device", "Text size", "Theme", "Language"]


def test_derived_voices_are_labelled_and_can_be_chosen(dialog, model, tmp_path):
    model.set_delivery(voice=str(derive("ming", tmp_path / "mine")))
    labels = [dialog.voice.itemText(row) for row in range(dialog.voice.count())]
    assert labels[:3] == ["qing", "ming", "feng (derived from qing)"] and labels[-1] == "mine (derived from ming)"
    for key in (Qt.Key.Key_Home, Qt.Key.Key_Down, Qt.Key.Key_Down):
        QTest.keyClick(dialog.voice, key)
    assert model.document.voice == "feng"


def test_a_voice_that_is_derived_again_is_loaded_again_and_a_deleted_one_goes_on(tmp_path):
    voice = str(derive("qing", tmp_path / "mine", rate=4))
    assert load_synthesizer(voice) is load_synthesizer(voice)
    derive("qing", voice, rate=6)
    assert load_synthesizer(voice).rate == 6
    shutil.rmtree(voice)
    assert load_synthesizer(voice).rate == 6
