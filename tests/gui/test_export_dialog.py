import pytest
import soundfile
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QHBoxLayout, QLineEdit, QMessageBox, QWidget

from tests.gui.driving import SENTENCE, click, settle, told, wait_until
from tts_app import Document, read_document
from tts_app.cli.main import main
from tts_app.gui.background import close_runners
from tts_app.gui.export.dialog import ExportDialog
from tts_app.gui.export.exporter import Exporter, ExportStatus
from tts_app.gui.export.form import DUBBING, FIT, PLAIN, STUDY, format_length, parse_length

BOOK = SENTENCE * 2000
CHAPTERS = "第一章 风起\n你好。\n第二章 云涌\n再见。\n"


class ExportParts(QWidget):
    """The three parts, joined as the window joins them."""

    def __init__(self, model):
        super().__init__()
        self.model, self.errors, self.warnings, self.skipped = model, [], [], []
        self.dialog, self.exporter = ExportDialog(model, self), Exporter(self)
        self.timing, self.destination = self.dialog.timing, self.dialog.destination
        self.status = ExportStatus(self.exporter)
        QHBoxLayout(self).addWidget(self.status)
        self.dialog.chosen.connect(lambda request: self.exporter.export(model.document, request))
        self.exporter.tasks.failed.connect(self.errors.append)
        self.exporter.warned.connect(self.warnings.append)
        self.exporter.tasks.skipped.connect(self.skipped.append)

    def begin(self, document, name=None, timing=None):
        self.model.load(Document(document) if isinstance(document, str) else document)
        self.dialog.open()
        if name:
            self.destination.name.setText(str(name))
        if timing:
            self.timing.mode.setCurrentIndex(self.timing.mode.findData(timing))

    def enter(self):
        QTest.keyClick(self.destination.name, Qt.Key.Key_Return)

    def outcome(self):
        wait_until(lambda: self.status.outcome.words and not self.exporter.tasks.busy)
        return self.status.outcome.words

    def export(self):
        self.enter()
        return self.outcome()

    def refusal(self):
        self.enter()
        wait_until(lambda: told(self.dialog.error))
        assert self.dialog.isVisible() and not self.exporter.tasks.busy
        return told(self.dialog.error)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "exports").mkdir()
    return tmp_path / "exports"


@pytest.fixture
def parts(qtbot, model, folder):
    parts = ExportParts(model)
    qtbot.addWidget(parts, before_close_func=close_runners)
    parts.dialog.restore(folder, ".wav")
    parts.show()
    yield parts
    parts.dialog.reject()


def shown(kind):
    wait_until(lambda: isinstance(QApplication.activeModalWidget(), kind))
    return QApplication.activeModalWidget()


def answer(name):
    (button,) = (button for button in shown(QMessageBox).buttons() if name in button.text())
    click(button)


def retype(field, text):
    field.selectAll()
    QTest.keyClicks(field, text)


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def film(folder, cues=2, seconds=2.0):
    path = folder / "film.srt"
    times = ((n, 3 * n, 3 * n + seconds) for n in range(1, cues + 1))
    blocks = (f"{n}\n00:00:{start:06.3f} --> 00:00:{end:06.3f}\n今天天气很好\n\n" for n, start, end in times)
    path.write_text("".join(blocks).replace(".", ","), encoding="utf-8")
    return path


def test_enter_exports_what_say_makes_of_the_saved_document(parts, folder, tmp_path):
    document = Document(SENTENCE, rate=3, pitch=2).edited((0, 1), pitch=3, pause=2).with_reading((5, 6), "hao4")
    parts.dialog.suggest(tmp_path / "第一章 试听.txt")
    parts.begin(document)
    assert parts.export() == "Saved 第一章 试听.wav"
    document.save(tmp_path / "saved.tts")
    main(["say", "-f", str(tmp_path / "saved.tts"), "-o", str(tmp_path / "said.wav")])
    assert (folder / "第一章 试听.wav").read_bytes() == (tmp_path / "said.wav").read_bytes()


@pytest.mark.parametrize(("typed", "saved"), [("a", "a.wav"), ("1.2", "1.2.wav"), ("A.WAV", "A.WAV")])
def test_a_bare_name_gets_the_folder_and_the_extension(parts, folder, typed, saved):
    parts.begin("你好", typed)
    parts.export()
    assert names(folder) == [saved]


def test_typing_replaces_only_the_name(parts, folder):
    parts.dialog.suggest(folder / "😀 old.txt")
    parts.begin("你好")
    QTest.keyClicks(parts.destination.name, "new")
    assert parts.destination.name.text() == str(folder / "new.wav")


def test_the_open_file_itself_is_never_suggested(parts, folder):
    parts.dialog.suggest(folder / "words.wav")
    assert parts.destination.name.text() == str(folder / "words speech.wav")


def test_the_format_and_the_extension_follow_each_other(parts, folder):
    parts.begin("你好")
    retype(parts.destination.name, "a.MP3")
    assert parts.destination.format.currentText() == "MP3"
    QTest.keyClick(parts.destination.format, Qt.Key.Key_F)
    QTest.keyClick(parts.destination.subtitles, Qt.Key.Key_T)
    parts.export()
    assert names(folder) == ["a.TextGrid", "a.flac"] and soundfile.info(folder / "a.flac").format == "FLAC"


def test_the_last_format_is_restored_and_a_folder_that_has_gone_is_not(parts, folder, tmp_path):
    parts.dialog.suggest(tmp_path / "a.txt")
    parts.dialog.restore(folder / "gone", ".ogg")
    assert parts.destination.name.text() == str(tmp_path / "a.ogg")


def test_browse_fills_in_the_name(parts, tmp_path):
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    parts.begin("你好")
    click(parts.destination.browse_button)
    shown(QFileDialog).findChild(QLineEdit, "fileNameEdit").setText(str(tmp_path / "b.mp3"))
    shown(QFileDialog).accept()
    assert parts.destination.name.text() == str(tmp_path / "b.mp3") and parts.destination.format.currentText() == "MP3"


def test_it_asks_before_replacing_and_shows_the_name_as_plain_text(parts, folder):
    old = folder / "&lt;old.wav"
    old.write_bytes(b"old")
    parts.begin("你好", old.with_suffix(""))
    parts.enter()
    box = shown(QMessageBox)
    assert old.name in box.text() and box.textFormat() == Qt.TextFormat.PlainText
    QTest.keyClick(box, Qt.Key.Key_Return)
    assert parts.dialog.isVisible() and not parts.exporter.tasks.busy and old.read_bytes() == b"old"
    parts.enter()
    answer("Replace")
    parts.outcome()
    assert old.read_bytes().startswith(b"RIFF") and not parts.dialog.isVisible()


def test_cancelling_halfway_keeps_the_old_files(parts, folder):
    old = [folder / "第一章 试听.srt", folder / "第一章 试听.wav"]
    for path in old:
        path.write_bytes(b"old")
    parts.begin(BOOK, old[1])
    parts.destination.subtitles.setCurrentText("SRT")
    parts.enter()
    assert all(path.name in shown(QMessageBox).text() for path in old)
    answer("Replace")
    wait_until(lambda: parts.status.bar.value() > 0)
    click(parts.status.cancel_button)
    assert "cancelled" in parts.outcome() and not parts.status.bar.isVisible()
    assert sorted(folder.iterdir()) == old and {path.read_bytes() for path in old} == {b"old"}


def test_closing_leaves_no_partial_file(parts, folder):
    parts.begin(BOOK, "book.mp3")
    parts.enter()
    wait_until(lambda: parts.status.bar.value() > 0)
    close_runners(parts)
    assert not names(folder)


def test_a_fit_is_cancelled_while_it_is_measured(parts, folder):
    shares = []
    parts.exporter.tasks.progressed.connect(shares.append)
    parts.exporter.tasks.progressed.connect(parts.exporter.tasks.cancel)
    parts.begin(BOOK * 5, timing=FIT)
    retype(parts.timing.length, "10:00:00")
    assert "cancelled" in parts.export()
    assert 0 <= max(shares) < 0.3, "measuring is the first 0.3 of the progress"
    assert not names(folder)


def test_the_search_for_a_fits_rate_can_be_stopped_too(synthesizer, folder):
    shares = []
    synthesizer.export(SENTENCE * 2, folder / "a.wav", fit=8, progress=shares.append)
    assert shares.count(shares[1]) > 10


def test_a_fit_shows_its_range_explains_other_lengths_and_fills_the_time(parts, folder):
    parts.begin(SENTENCE, "fit", FIT)
    wait_until(lambda: parts.timing.lengths)
    shortest, longest = parts.timing.range_label.text().split()[1::2]
    assert parse_length(shortest) < parse_length(parts.timing.length.text()) < parse_length(longest)
    for typed, explained in (("soon", "not a length"), ("1:00", longest)):
        retype(parts.timing.length, typed)
        assert explained in parts.refusal() and parts.timing.length.text() == typed
    retype(parts.timing.length, longest)
    parts.export()
    assert soundfile.info(folder / "fit.wav").duration == pytest.approx(parse_length(longest), abs=0.02)


def test_study_repeats_are_the_librarys(parts, folder, synthesizer, tmp_path):
    parts.begin(Document("你好。再见。", rate=8), "study", STUDY)
    retype(parts.timing.rates, "0.1x")
    assert "out of range" in parts.refusal()
    retype(parts.timing.rates, "3 1x,")
    retype(parts.timing.gap, "1")
    parts.export()
    synthesizer.export("你好。再见。", tmp_path / "expected.wav", repeat="3,1x", gap=1)
    assert (folder / "study.wav").read_bytes() == (tmp_path / "expected.wav").read_bytes()


def test_subtitles_are_dubbed_unless_another_timing_is_chosen(parts, folder, tmp_path):
    document = read_document(film(tmp_path))
    parts.begin(document, "dubbed")
    assert parts.timing.mode.currentData() == DUBBING and parts.timing.max_rate.isVisible()
    parts.export()
    parts.begin(document, "straight", PLAIN)
    parts.enter()
    wait_until(lambda: "straight" in parts.status.outcome.words)
    assert soundfile.info(folder / "dubbed.wav").duration > 6 > soundfile.info(folder / "straight.wav").duration
    parts.begin("你好")
    assert parts.timing.mode.findData(DUBBING) < 0 and not parts.timing.max_rate.isVisible()


def test_cues_that_do_not_fit_make_one_message(parts, tmp_path):
    parts.begin(read_document(film(tmp_path, cues=5, seconds=0.2)))
    retype(parts.timing.max_rate, "6")
    parts.export()
    (message,) = parts.warnings
    assert message.startswith("Cue 1 ") and "at 6 syllables" in message and "2 more" in message


def test_dubbing_may_be_faster_than_the_slider(parts, tmp_path):
    parts.begin(read_document(film(tmp_path, cues=5, seconds=0.2)))
    retype(parts.timing.max_rate, "32")
    assert parts.timing.max_rate.value() == 32


def test_the_subtitles_never_replace_the_open_document(parts, folder):
    source = film(folder)
    before = source.read_bytes()
    parts.dialog.suggest(source)
    parts.begin(read_document(source))
    parts.destination.subtitles.setCurrentText("SRT")
    parts.enter()
    wait_until(lambda: told(parts.dialog.error))
    assert "document that you have open" in told(parts.dialog.error) and parts.dialog.isVisible()
    assert names(folder) == ["film.srt"] and source.read_bytes() == before


def test_each_chapter_gets_a_file_and_those_are_asked_about_too(parts, folder):
    parts.begin(CHAPTERS, "book")
    wait_until(parts.timing.split.isVisible)
    QTest.keyClick(parts.timing.split, Qt.Key.Key_Space)
    assert parts.export() == "Saved 2 files in exports"
    assert names(folder)[1:] == ["book 01 第一章 风起.wav", "book 02 第二章 云涌.wav"]
    parts.dialog.open()
    parts.enter()
    assert "book 02 第二章 云涌.wav" in shown(QMessageBox).text()
    answer("Cancel")
    QTest.keyClick(parts.timing.mode, Qt.Key.Key_F)
    assert not parts.timing.split.isEnabled() and not parts.timing.split.isChecked()
    parts.begin("你好")
    assert not parts.timing.split.isVisible()


@pytest.mark.parametrize(
    ("typed", "explained"),
    [("gone/a.wav", "no folder"), ("gone/", "no name"), (" ", "no name"), ("..", "no name"), ("长" * 300, "Cannot")],
)
def test_a_bad_place_is_explained_and_what_was_typed_is_kept(parts, folder, typed, explained):
    parts.begin("你好", typed)
    assert explained in parts.refusal()
    assert parts.destination.name.text() == typed and not names(folder)


def test_escape_during_the_check_exports_nothing(parts, folder):
    parts.begin("你好")
    parts.enter()
    QTest.keyClick(parts.dialog, Qt.Key.Key_Escape)
    settle(parts)
    assert not names(folder)


def test_nothing_to_read_fails_and_writes_no_file(parts, folder):
    parts.begin("……")
    assert parts.export() == "Export failed"
    assert "nothing to read" in parts.errors[0] and not names(folder)


def test_it_exports_with_no_sound_device_and_names_what_it_skipped(parts, device, folder):
    device.plugged_in = False
    parts.begin("你好😀", "hello")
    parts.export()
    assert names(folder) == ["hello.wav"] and parts.skipped == ["😀"] and not parts.warnings


@pytest.mark.parametrize(("typed", "seconds"), [("1:30", 90), ("0:03.5", 3.5), ("1:00:00", 3600), ("0:10", 10)])
def test_lengths_are_read_as_they_are_written(typed, seconds):
    assert parse_length(typed) == seconds and format_length(seconds) == typed


def test_lengths_may_be_seconds_or_full_width():
    assert parse_length("90") == parse_length("１：３０") == 90 and parse_length("1:") is parse_length("-1") is None
