import re
from itertools import pairwise

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QColor, QFontMetrics, QPalette
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSpinBox,
    QComboBox,
    QLineEdit,
    QMenu,
    QMessageBox,
    QPlainTextEdit,
    QProgressBar,
    QSlider,
)

from tests.gui.driving import SENTENCE, click, play_through, press, settle, told, wait_until
from tests.gui.files_window import shown
from tests.support import PARAGRAPH
from tts_app import derive
from tts_app.core.errors import TTSError
from tts_app.core.version import __version__
from tts_app.gui.rate_slider import RATES, RateSlider, position_of
from tts_app.synthesizer import Synthesizer


@pytest.fixture
def rate_slider(qtbot, model):
    widget = RateSlider(model)
    qtbot.addWidget(widget)
    return widget


def test_the_slider_and_the_estimate_follow_an_edit_of_the_voice(open_window, tmp_path):
    window, voice = open_window(SENTENCE), str(derive("qing", tmp_path / "mine", rate=4))
    window.model.set_delivery(voice=voice)
    for rate in (4, 6):
        derive("qing", voice, rate=rate)
        seconds = Synthesizer(voice).length_by_rate(SENTENCE)(None)
        expected = f"{rate:.1f} syllables a second  ·  1.00×  ·  {seconds:.1f} s"
        wait_until(lambda expected=expected: window.rate_slider.readout.text() == expected)
        assert RATES[window.rate_slider.slider.value()] == rate


def test_the_slider_covers_2_to_20_and_favours_everyday_rates():
    assert (RATES[0], RATES[-1]) == (2, 20)
    assert list(RATES) == sorted(set(RATES))
    assert position_of(7) - position_of(3) > 0.6 * len(RATES)


def test_the_slider_starts_at_the_voices_own_rate(rate_slider, model):
    rate_slider.set_own_rate(4.23)
    assert model.document.rate is None
    assert RATES[rate_slider.slider.value()] == 4.2
    assert rate_slider.readout.text() == "4.2 syllables a second  ·  1.00×"


def test_a_rate_chosen_while_the_voice_loads_is_kept(rate_slider, model):
    rate_slider.slider.setValue(position_of(6))
    rate_slider.set_own_rate(4.0)
    assert model.document.rate == 6
    assert rate_slider.readout.text() == "6.0 syllables a second  ·  1.50×"


def test_a_rate_past_the_sliders_end_is_shown_and_left_alone(rate_slider, model):
    model.set_delivery(rate=28)
    rate_slider.faster()
    assert (RATES[rate_slider.slider.value()], model.document.rate) == (20, 28)
    assert rate_slider.readout.text() == "28.0 syllables a second"
    rate_slider.slower()
    assert model.document.rate == 15


def test_the_sliders_end_is_20_for_a_voice_that_is_faster(rate_slider, model):
    rate_slider.set_own_rate(25)
    assert model.document.rate is None
    rate_slider.slower()
    rate_slider.faster()
    assert model.document.rate == 20


def test_a_documents_rate_between_two_steps_is_shown_and_left_alone(rate_slider, model):
    model.set_delivery(rate=12.34)
    assert (RATES[rate_slider.slider.value()], model.document.rate) == (12, 12.34)


@pytest.mark.parametrize(
    ("seconds", "words"),
    [(8.26, "8.3 s"), (59.97, "1 min 0 s"), (754, "about 13 min"), (7190, "about 2 h 0 min")],
)
def test_a_time_is_given_as_exactly_as_it_is_known(rate_slider, seconds, words):
    rate_slider.set_seconds(seconds)
    assert rate_slider.readout.text() == words


def test_the_time_follows_the_slider_and_the_text(open_window, synthesizer):
    window = open_window(SENTENCE)

    def shows(text, rate):
        return window.rate_slider.readout.text().endswith(f" {synthesizer.plan(text, rate).duration:.1f} s")

    window.rate_slider.slider.setValue(position_of(3))
    wait_until(lambda: shows(SENTENCE, 3))
    window.text_box.insertPlainText(SENTENCE)
    wait_until(lambda: shows(SENTENCE * 2, 3))
    press(window, "Ctrl+A")
    press(window, "Del")
    wait_until(lambda: window.rate_slider.readout.text().endswith("×"))


def test_pause_marks_appear_and_vanish_as_the_slider_moves(open_window):
    window = open_window(PARAGRAPH)
    marks = []
    for rate in (2, 4, 20):
        window.rate_slider.slider.setValue(position_of(rate))
        window.text_box.viewport().repaint()
        wait_until(lambda: window.text_box.phrasing.is_settled)
        marks.append({place.position for place in window.text_box.pause_places()})
    assert all(slower > faster for slower, faster in pairwise(marks))
    press(window, "Ctrl+2")
    assert not window.text_box.pause_places()


def test_the_keyboard_sets_the_rate_from_the_text_box(open_window, synthesizer):
    window = open_window()

    def rate_after(keys):
        press(window, keys)
        return window.model.document.rate

    assert rate_after("Ctrl+]") > synthesizer.rate
    assert rate_after("Ctrl+0") is None
    assert rate_after("Ctrl+[") < synthesizer.rate


def test_the_view_is_as_it_was_left_at_the_next_launch(open_window):
    window = open_window()
    assert not window.panel.isVisible() and not window.chapters.isVisible()
    size = window.text_box.font().pointSize()
    click(window.view_menu.pinyin_button)
    click(window.view_menu.editor_button)
    press(window, "Ctrl+=")
    window.resize(700, 500)
    window.close()
    window = open_window()
    window.text_box.viewport().repaint()
    wait_until(window.text_box.pinyin_places)
    assert window.text_box.pinyin_places()[0].text == "qīng"
    assert window.panel.isVisible() and window.view_menu.editor_button.isChecked()
    assert window.text_box.font().pointSize() > size
    assert window.size().toTuple() == (700, 500)


def test_no_key_has_two_meanings(open_window):
    window = open_window()
    keys = [key.toString() for action in window.commands.findChildren(QAction) for key in action.shortcuts()]
    assert len(keys) == len(set(keys)) and all(keys)
    for menu in [window.menuBar(), *window.menuBar().findChildren(QMenu)]:
        letters = re.findall("&(.)", " ".join(action.text() for action in menu.actions()).upper())
        assert len(letters) == len(set(letters)), letters


def test_about_gives_the_version_and_the_credit(open_window):
    window = open_window()
    window.commands.about.trigger()
    box = shown(window, QMessageBox)
    assert __version__ in box.text() and "Common Voice" in box.informativeText()


def test_it_opens_with_an_icon_and_an_example_that_reads_cleanly(open_window, synthesizer):
    window = open_window()
    plan = synthesizer.plan(window.text_box.toPlainText())
    assert len(plan.syllables) > 50 and not plan.skipped
    assert not window.windowIcon().pixmap(32).isNull()
    assert not told(window.notices.error) and not told(window.notices.no_sound)


def test_every_control_has_an_accessible_name(open_window):
    window = open_window()
    kinds = (QAbstractButton, QAbstractItemView, QAbstractSpinBox, QComboBox, QLineEdit)
    kinds += (QPlainTextEdit, QProgressBar, QSlider)
    dialogs = window.dialogs
    parts = (window.centralWidget(), dialogs.export, dialogs.dictionary, dialogs.review, dialogs.preferences)
    controls = [control for part in parts for kind in kinds for control in part.findChildren(kind)]
    own = [each for each in controls if each.focusPolicy() & Qt.FocusPolicy.TabFocus and not is_inner(each)]
    assert len(own) > 30
    unnamed = [each for each in own if not each.accessibleName()]
    assert all(isinstance(each, QAbstractButton) and each.text() for each in unnamed)


def is_inner(widget):
    """Qt names a part of a combo box or a spin box after the whole."""
    parent = widget.parentWidget()
    return bool(parent) and (isinstance(parent, QComboBox | QAbstractSpinBox) or is_inner(parent))


def test_tab_goes_through_the_controls_in_order(open_window):
    window = open_window()
    transport, views = window.transport, window.view_menu
    for control in (
        window.rate_slider.slider, transport.play_button, transport.previous_button, transport.repeat_button,
        transport.next_button, window.export_button, views.pinyin_button, views.editor_button, window.tabs.tabBar(),
        window.text_box,
    ):  # fmt: skip
        press(window, "Tab")
        assert window.focusWidget() is control


def test_markup_is_shown_as_typed(open_window):
    window = open_window("<b>你好</b>")
    window.notices.error.show_message("<b>你好</b>")
    assert window.text_box.toPlainText() == "<b>你好</b>"
    assert window.notices.error.label.textFormat() == Qt.TextFormat.PlainText
    assert window.export_status.outcome.textFormat() == Qt.TextFormat.PlainText


def test_invisible_and_numerous_skipped_characters_stay_legible(open_window):
    notices = open_window().notices
    notices.show_skipped("\u202e" + "".join(map(chr, range(0x3041, 0x3041 + 49))))
    assert "U+202E" in told(notices.skipped) and "and 30 more" in told(notices.skipped)
    click(notices.skipped.dismiss_button)
    assert not told(notices.skipped)


def test_a_missing_chinese_font_is_explained(open_window, monkeypatch):
    monkeypatch.setattr(QFontMetrics, "inFontUcs4", lambda *_: False)
    assert "No Chinese font" in told(open_window().notices.no_font)


def test_a_voice_that_cannot_load_is_explained(open_window, monkeypatch):
    def damaged(*_):
        raise TTSError("the voice is damaged: reinstall it")

    window = open_window()
    monkeypatch.setattr(Synthesizer, "__init__", damaged)
    window.model.set_delivery(voice="another")
    settle(window)
    assert told(window.notices.error) == "The voice is damaged: reinstall it."
    play_through(window)
    assert "damaged" in told(window.notices.error)
    assert not window.transport.stop_button.isEnabled()


@pytest.mark.parametrize("background", ["#202020", "#f0f0f0"])
def test_button_icons_follow_the_palette(open_window, background):
    window = open_window()
    window.setPalette(QPalette(QColor(background)))
    ink = window.transport.play_button.icon().pixmap(16).toImage().pixelColor(6, 8)
    assert abs(ink.lightness() - QColor(background).lightness()) > 128
