"""Chooses the language of the window's own words, and of Qt's."""

from collections.abc import Iterable

from PySide6.QtCore import QCoreApplication, QLibraryInfo, QLocale, QTranslator

from tts_app.core.resources import resource

ENGLISH, CHINESE = "en", "zh_CN"

_OURS = "tts-app translator"
_BY_CODE = {"en": ENGLISH, "zh": CHINESE, "yue": CHINESE}


def language_for(preferred: Iterable[str]) -> str:
    """The first that the window has, of tags such as "zh-Hant-TW"."""
    codes = (tag.replace("_", "-").partition("-")[0].lower() for tag in preferred)
    return next((_BY_CODE[code] for code in codes if code in _BY_CODE), ENGLISH)


def install_language(application: QCoreApplication, choice: str) -> str:
    """Returns the language that `choice` comes to. Widgets that are already made keep their words."""
    for earlier in application.findChildren(QTranslator, _OURS):
        application.removeTranslator(earlier)
        earlier.setObjectName("")
        earlier.deleteLater()
    language = choice if choice in (ENGLISH, CHINESE) else language_for(QLocale.system().uiLanguages())
    if language != ENGLISH:
        qt_folder = QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)
        _install(application, f"{qt_folder}/qtbase_{language}.qm")
        _install(application, str(resource("assets", "translations", f"tts-app_{language}.qm")))
    return language


def _install(application: QCoreApplication, path: str) -> None:
    translator = QTranslator(application)
    translator.setObjectName(_OURS)
    if translator.load(path):
        application.installTranslator(translator)
