import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFontMetrics, QPalette
from PySide6.QtWidgets import QAbstractButton, QPlainTextEdit, QProgressBar, QSlider

from tests.gui.driving import click, play_through, told
from tts_app.core.errors import TTSError
from tts_app.core.rate import FASTEST, SLOWEST
from tts_app.engine.synthesizer import Synthesizer
from tts_app.gui.rate_slider import RATES, RateSlider, position_of


@pytest.fixture
def rate_slider(qtbot):
    widget = RateSlider()
    qtbot.addWidget(widget)
    return widget


def test_the_slider_covers_every_rate_and_favours_everyday_ones():
    assert (RATES[0], RATES[-1]) == (SLOWEST, FASTEST)
    assert list(RATES) == sorted(set(RATES))
    assert position_of(7) - position_of(3) > 0.6 * len(RATES)


def test_the_slider_starts_at_the_voices_own_rate(rate_slider):
    rate_slider.set_own_rate(4.23)
    assert rate_slider.rate() is None
    assert RATES[rate_slider.slider.value()] == 4.2
    assert rate_slider.readout.text() == "4.2 syllables a second  ·  1.00×"


def test_a_rate_chosen_while_the_voice_loads_is_kept(rate_slider):
    rate_slider.slider.setValue(position_of(6))
    rate_slider.set_own_rate(4.0)
    assert rate_slider.rate() == 6
    assert rate_slider.readout.text() == "6.0 syllables a second  ·  1.50×"


def test_the_keyboard_sets_the_rate_from_the_text_box(open_window, synthesizer, qtbot):
    window = open_window()

    def rate_after(key):
        qtbot.keyClick(window.text_box, key, Qt.KeyboardModifier.ControlModifier)
        return window.rate_slider.rate()

    assert rate_after(Qt.Key.Key_BracketRight) > synthesizer.rate
    assert rate_after(Qt.Key.Key_0) is None
    assert rate_after(Qt.Key.Key_BracketLeft) < synthesizer.rate


def test_it_opens_with_an_icon_and_an_example_that_reads_cleanly(open_window, synthesizer):
    window = open_window()
    plan = synthesizer.plan(window.text_box.toPlainText())
    assert len(plan.syllables) > 50 and not plan.skipped
    assert not window.windowIcon().pixmap(32).isNull()
    assert not told(window.notices.error) and not told(window.notices.no_sound)


def test_every_control_has_an_accessible_name(open_window):
    window = open_window()
    kinds = (QAbstractButton, QPlainTextEdit, QProgressBar, QSlider)
    controls = [control for kind in kinds for control in window.centralWidget().findChildren(kind)]
    assert controls and all(control.accessibleName() for control in controls)


def test_tab_goes_through_the_controls_in_order(open_window, qtbot):
    window = open_window()
    for control in (window.rate_slider.slider, window.play_button, window.export_button, window.text_box):
        qtbot.keyClick(window.focusWidget(), Qt.Key.Key_Tab)
        assert window.focusWidget() is control


def test_markup_is_shown_as_typed(open_window):
    window = open_window("<b>你好</b>")
    window.notices.error.tell("<b>你好</b>")
    assert window.text_box.toPlainText() == "<b>你好</b>"
    assert window.notices.error.label.textFormat() == Qt.TextFormat.PlainText
    assert window.export_status.outcome.textFormat() == Qt.TextFormat.PlainText


def test_invisible_and_numerous_skipped_characters_stay_legible(open_window):
    notices = open_window().notices
    notices.tell_skipped("\u202e" + "".join(map(chr, range(0x3041, 0x3041 + 49))))
    assert "U+202E" in told(notices.skipped) and "and 30 more" in told(notices.skipped)
    click(notices.skipped.dismiss_button)
    assert not told(notices.skipped)


def test_a_missing_chinese_font_is_explained(open_window, monkeypatch):
    monkeypatch.setattr(QFontMetrics, "inFontUcs4", lambda *_: False)
    assert "No Chinese font" in told(open_window().notices.no_font)


def test_a_voice_that_cannot_load_is_explained(open_window, monkeypatch):
    def damaged(_):
        raise TTSError("the voice is damaged: reinstall it")

    monkeypatch.setattr(Synthesizer, "__init__", damaged)
    window = open_window()
    assert told(window.notices.error) == "The voice is damaged: reinstall it."
    play_through(window)
    assert "damaged" in told(window.notices.error)
    assert not window.stop_button.isEnabled()


@pytest.mark.parametrize("background", ["#202020", "#f0f0f0"])
def test_button_icons_follow_the_palette(open_window, background):
    window = open_window()
    window.setPalette(QPalette(QColor(background)))
    ink = window.play_button.icon().pixmap(16).toImage().pixelColor(6, 8)
    assert abs(ink.lightness() - QColor(background).lightness()) > 128
