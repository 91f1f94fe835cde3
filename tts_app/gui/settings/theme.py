"""The light and dark palettes. The theme setting chooses one, or follows the system."""

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication, QToolTip

from tts_app.gui.settings.settings import Settings

_Role, _Scheme = QPalette.ColorRole, Qt.ColorScheme

# Each pair is (light, dark). Every text colour has a contrast ratio of 4.5 or more against its background.
_COLOURS = {
    _Role.Window: ("#f3f4f6", "#2b2d31"),
    _Role.WindowText: ("#1c1e21", "#e6e7e9"),
    _Role.Base: ("#ffffff", "#1e1f22"),
    _Role.AlternateBase: ("#f5f6f8", "#26282c"),
    _Role.Text: ("#1c1e21", "#e6e7e9"),
    _Role.PlaceholderText: ("#666c75", "#9ba1aa"),
    _Role.Button: ("#f3f4f6", "#3a3d43"),
    _Role.ButtonText: ("#1c1e21", "#e6e7e9"),
    _Role.BrightText: ("#ffffff", "#ffffff"),
    _Role.Highlight: ("#1f6fd0", "#3373cc"),
    _Role.HighlightedText: ("#ffffff", "#ffffff"),
    _Role.Accent: ("#1f6fd0", "#5b9df5"),
    _Role.Link: ("#175fb8", "#7db4ff"),
    _Role.LinkVisited: ("#7440b8", "#c3a3f5"),
    _Role.ToolTipBase: ("#ffffff", "#3a3d43"),
    _Role.ToolTipText: ("#1c1e21", "#e6e7e9"),
    _Role.Light: ("#ffffff", "#54585f"),
    _Role.Midlight: ("#e4e6ea", "#45484f"),
    _Role.Mid: ("#b9bdc4", "#5c6068"),
    _Role.Dark: ("#989da6", "#17181a"),
    _Role.Shadow: ("#6b7079", "#0c0d0e"),
}
_FADED = ("#92979f", "#767b84")
_DISABLED = {
    **dict.fromkeys((_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.PlaceholderText, _Role.Link), _FADED),
    **dict.fromkeys((_Role.Highlight, _Role.Accent), ("#b9bdc4", "#54585f")),
    _Role.Base: _COLOURS[_Role.Window],
    _Role.Button: ("#f3f4f6", "#313338"),
    _Role.Light: ("#ffffff", "#2b2d31"),  # Qt etches disabled text in this colour, and a light one would blur it
}
_SCHEMES = {"light": _Scheme.Light, "dark": _Scheme.Dark}


def palette_of(is_dark: bool) -> QPalette:
    palette = QPalette()
    for role, colours in _COLOURS.items():
        palette.setColor(role, QColor(colours[is_dark]))
    for role, colours in _DISABLED.items():
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(colours[is_dark]))
    return palette


class Theme(QObject):
    """Keeps the application's palette up to date. Create it before any widget, so that none is styled twice."""

    def __init__(self, settings: Settings, parent: QObject | None = None) -> None:
        super().__init__(parent or settings)
        self._settings = settings
        self._hints = QGuiApplication.styleHints()
        # Some Linux desktops supply a dark palette without reporting a dark colour scheme.
        self._started_dark = QGuiApplication.palette().window().color().lightnessF() < 0.5
        if QApplication.style().name() != "fusion":
            QApplication.setStyle("fusion")  # the native styles ignore parts of a palette
        self._on_setting_changed("theme")
        settings.changed.connect(self._on_setting_changed)
        self._hints.colorSchemeChanged.connect(self._apply_palette)

    def _on_setting_changed(self, name: str) -> None:
        if name == "theme":
            if hasattr(self._hints, "setColorScheme"):  # since Qt 6.8; it reaches the title bar and native dialogs
                self._hints.setColorScheme(_SCHEMES.get(self._settings.theme, _Scheme.Unknown))
            self._apply_palette(self._hints.colorScheme())

    def _apply_palette(self, system: Qt.ColorScheme) -> None:
        scheme = _SCHEMES.get(self._settings.theme, system)
        palette = palette_of(self._started_dark if scheme == _Scheme.Unknown else scheme == _Scheme.Dark)
        QApplication.setPalette(palette)
        QToolTip.setPalette(palette)
