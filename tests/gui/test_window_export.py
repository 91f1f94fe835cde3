import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from tests.gui.driving import SENTENCE, click, press, told, wait_until
from tests.gui.files_window import answer
from tts_app.gui.rate_slider import position_of

BOOK = SENTENCE * 2000


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "exports").mkdir()
    return tmp_path / "exports"


def export(window, path):
    click(window.export_button)
    name = window.dialogs.export.destination.name
    name.setText(str(path))
    QTest.keyClick(name, Qt.Key.Key_Return)


def outcome(window):
    wait_until(lambda: window.export_status.outcome.words and not window.exporter.tasks.busy)
    return window.export_status.outcome.words


def under_way(window):
    wait_until(lambda: window.export_status.bar.value() > 0)


@pytest.mark.parametrize("rate", [4, 8])
def test_the_file_is_what_the_library_saves_at_the_sliders_rate(open_window, synthesizer, folder, rate):
    window = open_window(SENTENCE)
    window.rate_slider.slider.setValue(position_of(rate))
    export(window, folder / "a.wav")
    assert "a.wav" in outcome(window)
    synthesizer.say(SENTENCE, rate).save(folder / "b.wav")
    assert (folder / "a.wav").read_bytes() == (folder / "b.wav").read_bytes()


def test_it_exports_with_no_sound_device(open_window, device, folder):
    device.plugged_in = False
    window = open_window(SENTENCE)
    export(window, folder / "a.mp3")
    assert "Saved" in outcome(window)


def test_it_asks_before_replacing_and_a_cancel_keeps_the_old_file(open_window, folder):
    path = folder / "第一章 试听.wav"
    path.write_bytes(b"old")
    window = open_window(BOOK)
    export(window, path)
    assert path.name in answer(window, "Replace")
    under_way(window)
    assert not window.export_button.isEnabled()
    click(window.export_status.cancel_button)
    assert "cancelled" in outcome(window) and window.export_button.isEnabled()
    assert list(folder.iterdir()) == [path] and path.read_bytes() == b"old"


def test_it_plays_during_an_export_and_closing_leaves_no_partial_file(open_window, device, folder):
    window = open_window(BOOK)
    export(window, folder / "a.wav")
    under_way(window)
    device.hold_at = 12000
    click(window.transport.play_button)
    wait_until(device.is_held)
    assert window.exporter.tasks.busy
    window.close()
    assert not list(folder.iterdir())


def test_a_failure_is_explained_and_the_text_kept(open_window, folder):
    window = open_window("……")
    export(window, folder / "a.wav")
    wait_until(lambda: told(window.notices.error) or told(window.dialogs.export.error))
    assert window.model.document.text == "……" and not list(folder.iterdir())


def test_the_next_launch_suggests_the_same_folder_and_format(open_window, folder, tmp_path):
    window = open_window(SENTENCE)
    export(window, folder / "a.flac")
    outcome(window)
    window.close()
    (tmp_path / "故事.txt").write_text(SENTENCE, encoding="utf-8")
    window = open_window(tmp_path / "故事.txt")
    press(window, "Ctrl+E")
    assert window.dialogs.export.destination.name.text() == str(folder / "故事.flac")
