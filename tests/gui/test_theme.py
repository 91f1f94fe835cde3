import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QLabel

from tests.gui.driving import wait_until
from tts_app.gui.settings.settings import Settings
from tts_app.gui.settings.theme import Theme, palette_of

PAIRS = [
    ("WindowText", "Window"),
    ("Text", "Base"),
    ("Text", "AlternateBase"),
    ("PlaceholderText", "Base"),
    ("PlaceholderText", "Window"),
    ("ButtonText", "Button"),
    ("HighlightedText", "Highlight"),
    ("Link", "Window"),
    ("LinkVisited", "Window"),
    ("ToolTipText", "ToolTipBase"),
]


@pytest.fixture
def settings(qapp):
    settings = Settings()
    theme = Theme(settings)
    yield settings
    settings.theme = "system"
    settings.close()
    theme.setParent(None)
    del theme
    qapp.setPalette(QPalette())


def luminance(colour):
    linear = [part / 12.92 if part <= 0.04045 else ((part + 0.055) / 1.055) ** 2.4 for part in colour.getRgbF()[:3]]
    return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]


@pytest.mark.parametrize("is_dark", [False, True])
def test_text_has_the_contrast_that_wcag_asks_for(qapp, is_dark):
    palette = palette_of(is_dark)
    for pair in PAIRS:
        darker, lighter = sorted(luminance(palette.color(QPalette.ColorRole[role])) for role in pair)
        assert (lighter + 0.05) / (darker + 0.05) >= 4.5, pair


def test_an_open_window_follows_the_choice_and_then_the_system(qtbot, qapp, settings):
    label = QLabel(" ")
    qtbot.addWidget(label)
    label.show()

    def becomes(is_dark):
        wait_until(lambda: label.grab().toImage().pixelColor(0, 0) == palette_of(is_dark).window().color())

    settings.theme = "dark"
    becomes(True)
    settings.theme = "light"
    qapp.styleHints().colorSchemeChanged.emit(Qt.ColorScheme.Dark)
    becomes(False)
    settings.theme = "system"
    for scheme in (Qt.ColorScheme.Dark, Qt.ColorScheme.Light):
        qapp.styleHints().colorSchemeChanged.emit(scheme)
        becomes(scheme == Qt.ColorScheme.Dark)
