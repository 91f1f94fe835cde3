import ast
import re
import shutil
from string import Formatter

import pytest
from defusedxml import ElementTree
from PySide6.QtCore import QLocale
from PySide6.QtWidgets import QDialogButtonBox

from scripts.translate import ROOT, TRANSLATION, update
from tests.gui.driving import play_through, told
from tts_app import TTSError, read_document
from tts_app.gui.messages import install_language, language_for, translated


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
    monkeypatch.setattr("tts_app.gui.messages.resource", tmp_path.joinpath)
    assert install_language(application, "zh_CN") == "zh_CN"


def messages(path):
    return {
        (context.findtext("name"), message.findtext("source")): message.findtext("translation")
        for context in ElementTree.parse(path).iter("context")
        for message in context.iter("message")
    }


def test_every_word_in_the_source_is_translated_and_compiled(tmp_path, qapp, in_chinese):
    copy = shutil.copy(TRANSLATION, tmp_path)
    assert update(tmp_path / TRANSLATION.name) == []
    for (context, source), translation in messages(copy).items():
        assert qapp.translate(context, source) == translation


def test_a_translation_follows_its_string_to_another_class(tmp_path):
    copy = shutil.copy(TRANSLATION, tmp_path)
    (tmp_path / "moved.py").write_text(
        'class Moved:\n    def f(self):\n        self.tr("Dismiss"), self.tr("Unheard of")\n'
    )
    assert update(tmp_path / TRANSLATION.name, tmp_path) == ["Unheard of"]
    assert messages(copy)["Moved", "Dismiss"] == messages(TRANSLATION)["Notice", "Dismiss"]


def test_no_word_is_hidden_from_qts_tools():
    """lupdate does not look inside an f-string."""
    nodes = (node for path in (ROOT / "tts_app").rglob("*.py") for node in ast.walk(ast.parse(path.read_bytes())))
    calls = (node for node in nodes if isinstance(node, ast.Call) and getattr(node.func, "attr", "") == "tr")
    assert {call.args[0].value for call in calls} <= {source for _, source in messages(TRANSLATION)}


def test_a_translation_keeps_its_fields_and_its_access_key():
    def fields(words):
        return sorted((name, form) for _, name, form, _ in Formatter().parse(words) if name is not None)

    for (_, source), translation in messages(TRANSLATION).items():
        assert fields(translation) == fields(source)
        assert re.findall("&.", translation) == re.findall("&.", source.upper())


def test_the_window_speaks_chinese(in_chinese, open_window):
    window = open_window("……")
    assert (window.transport.play_button.text(), window.export_button.accessibleName()) == ("播放", "导出")
    assert window.windowTitle().endswith("普通话语音合成")
    play_through(window)
    assert told(window.notices.error) == "没有可朗读的内容：请输入或选择中文文本。"


def test_the_librarys_commonest_errors_are_translated(in_chinese, synthesizer, tmp_path):
    (tmp_path / "bad.tts").write_text("{")
    for mistake in (
        lambda: synthesizer.say("の"),
        lambda: synthesizer.export("好", tmp_path / "no {0} folder" / "a.wav"),
        lambda: read_document(tmp_path),
        lambda: read_document(tmp_path / "bad.tts"),
        lambda: synthesizer.dictionary.add("银行", "bank"),
        lambda: synthesizer.dictionary.add("银行", "yin2"),
    ):
        with pytest.raises(TTSError) as caught:
            mistake()
        assert "：请" in translated(caught.value)
