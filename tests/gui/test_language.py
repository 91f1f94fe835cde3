import pytest
from PySide6.QtCore import QLocale
from PySide6.QtWidgets import QDialogButtonBox

from tts_app.gui import messages as language
from tts_app.gui.messages import install_language, language_for


@pytest.fixture
def application(qapp):
    yield qapp
    install_language(qapp, "en")


def cancel_label():
    box = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
    return box.buttons()[0].text().replace("&", "")


@pytest.mark.parametrize("name", ["zh_CN", "zh_TW", "zh_HK", "zh_SG", "yue_HK"])
def test_any_chinese_locale_gives_chinese(name):
    assert language_for(QLocale(name).uiLanguages()) == "zh_CN"


def test_the_users_order_of_languages_decides():
    lists = [["en-GB", "zh-CN"], ["ja-JP", "zh-Hans", "en"], ["de-DE"], ["C"], []]
    assert [language_for(tags) for tags in lists] == ["en", "zh_CN", "en", "en", "en"]


def test_a_later_call_replaces_an_earlier(application):
    for choice, label in (("zh_CN", "取消"), ("zh_CN", "取消"), ("en", "Cancel")):
        assert install_language(application, choice) == choice
        assert cancel_label() == label


def test_a_missing_translation_is_tolerated(application, monkeypatch, tmp_path):
    monkeypatch.setattr(language, "resource", tmp_path.joinpath)
    assert install_language(application, "zh_CN") == "zh_CN"
