"""The window's language: it applies to the window's own text, to Qt's, and to the library's errors and warnings."""

from collections.abc import Collection, Iterable

from PySide6.QtCore import QCoreApplication, QLibraryInfo, QLocale, QTranslator

from tts_app.core.errors import Message
from tts_app.core.resources import resource

ENGLISH, CHINESE = "en", "zh_CN"

_MOST_LINES = 6
_TRANSLATOR_NAME = "tts-app translator"
_BY_CODE = {"en": ENGLISH, "zh": CHINESE, "yue": CHINESE}

_language = ENGLISH


def translated(message: Message) -> str:
    """An error or warning in the window's language, with a capital letter. Any thread may call this."""
    text = message.text("window" if _language == ENGLISH else _language)
    return text[:1].upper() + text[1:]


def as_one_notice(messages: Collection[str]) -> str:
    """The first few messages, a line each. A notice shows only its latest text, so several must go together."""
    lines = list(messages)[:_MOST_LINES]
    return ("。\n" if _language == CHINESE else ".\n").join(lines + ["…"] * (len(messages) > len(lines)))


def language_for(preferred: Iterable[str]) -> str:
    """The first of the preferred languages, tags such as "zh-Hant-TW", that the window is translated into."""
    codes = (tag.replace("_", "-").partition("-")[0].lower() for tag in preferred)
    return next((_BY_CODE[code] for code in codes if code in _BY_CODE), ENGLISH)


def install_language(application: QCoreApplication, choice: str) -> str:
    """Switch to `choice`, or else to the system's language, and return it. Existing widgets keep their text."""
    global _language
    for earlier in application.findChildren(QTranslator, _TRANSLATOR_NAME):
        application.removeTranslator(earlier)
        earlier.setObjectName("")
        earlier.deleteLater()
    language = choice if choice in (ENGLISH, CHINESE) else language_for(QLocale.system().uiLanguages())
    _language = language
    if language != ENGLISH:
        qt_folder = QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)
        _install(application, f"{qt_folder}/qtbase_{language}.qm")
        _install(application, str(resource("assets", "translations", f"tts-app_{language}.qm")))
    return language


def _install(application: QCoreApplication, path: str) -> None:
    translator = QTranslator(application)
    translator.setObjectName(_TRANSLATOR_NAME)
    if translator.load(path):
        application.installTranslator(translator)
