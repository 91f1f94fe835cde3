import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit, QMessageBox

from tests.gui.driving import SENTENCE, click, play_through, told, wait_until
from tts_app.gui.rate_slider import position_of

BOOK = SENTENCE * 2000


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "exports").mkdir()
    return tmp_path / "exports"


def shown(kind):
    wait_until(lambda: isinstance(QApplication.activeModalWidget(), kind))
    return QApplication.activeModalWidget()


def choose(window, path):
    click(window.export_button)
    dialog = shown(QFileDialog)
    dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
    dialog.accept()


def answer(name):
    (button,) = (button for button in shown(QMessageBox).buttons() if name in button.text())
    click(button)


def wait_for_end(window):
    wait_until(lambda: window.export_status.outcome.words or told(window.notices.error))
    wait_until(lambda: not window.exporter.busy)


def test_the_file_is_what_the_library_saves(open_window, synthesizer, folder, tmp_path):
    window = open_window(SENTENCE)
    window.rate_slider.slider.setValue(position_of(3))
    choose(window, folder / "第一章 试听.wav")
    wait_for_end(window)
    synthesizer.say(SENTENCE, rate=3).save(tmp_path / "expected.wav")
    assert (folder / "第一章 试听.wav").read_bytes() == (tmp_path / "expected.wav").read_bytes()
    assert "第一章 试听.wav" in window.export_status.outcome.words


@pytest.mark.parametrize(("typed", "saved"), [("a", "a.wav"), ("1.2", "1.2.wav"), ("A.WAV", "A.WAV")])
def test_wav_is_added_to_a_name_without_it(open_window, folder, typed, saved):
    window = open_window("你好")
    choose(window, folder / typed)
    wait_for_end(window)
    assert [path.name for path in folder.iterdir()] == [saved]


def test_it_asks_before_replacing_and_shows_the_name_as_plain_text(open_window, folder):
    old = folder / "&lt;old.wav"
    old.write_bytes(b"old")
    window = open_window("你好")
    choose(window, old.with_suffix(""))
    assert old.name in shown(QMessageBox).text()
    assert shown(QMessageBox).textFormat() == Qt.TextFormat.PlainText
    answer("Cancel")
    assert not window.exporter.busy and old.read_bytes() == b"old"
    choose(window, old)
    answer("Replace")
    wait_for_end(window)
    assert old.read_bytes().startswith(b"RIFF")


def test_cancelling_halfway_keeps_the_old_file(open_window, folder):
    old = folder / "第一章 试听.wav"
    old.write_bytes(b"old")
    window = open_window(BOOK)
    choose(window, old)
    answer("Replace")
    wait_until(lambda: window.export_status.bar.value() > 0)
    assert not window.export_button.isEnabled()
    click(window.export_status.cancel_button)
    wait_for_end(window)
    assert list(folder.iterdir()) == [old] and old.read_bytes() == b"old"
    assert "cancelled" in window.export_status.outcome.words
    assert window.export_button.isEnabled() and not window.export_status.bar.isVisible()


def test_closing_the_window_leaves_no_partial_file(open_window, folder):
    window = open_window(BOOK)
    choose(window, folder / "book.wav")
    wait_until(lambda: window.export_status.bar.value() > 0)
    window.close()
    assert not list(folder.iterdir())


def test_it_can_play_during_an_export(open_window, device, folder):
    window = open_window(BOOK)
    choose(window, folder / "book.wav")
    wait_until(lambda: window.exporter.busy)
    window.text_box.setPlainText("你好")
    play_through(window)
    assert device.used_streams()


def test_a_folder_that_has_gone_is_named_and_the_text_kept(open_window, folder):
    window = open_window(BOOK)
    choose(window, folder / "book.wav")
    folder.rmdir()
    wait_for_end(window)
    assert str(folder) in told(window.notices.error)
    assert window.text_box.toPlainText() == BOOK


def test_nothing_to_read_writes_no_file(open_window, folder):
    window = open_window("……")
    choose(window, folder / "empty.wav")
    wait_for_end(window)
    assert told(window.notices.error) and not list(folder.iterdir())


def test_it_exports_with_no_sound_device(open_window, device, folder):
    device.plugged_in = False
    window = open_window("你好")
    choose(window, folder / "hello.wav")
    wait_for_end(window)
    assert (folder / "hello.wav").exists()
