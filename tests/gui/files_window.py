"""A bare window with the parts that open and keep files, and ways to answer their dialogs."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit, QMainWindow, QMessageBox, QPlainTextEdit

from tests.gui.driving import click, wait_until
from tts_app.gui.background import TaskRunner
from tts_app.gui.document_model import DocumentModel
from tts_app.gui.files.files import Files
from tts_app.gui.settings.settings import Settings


class FilesWindow(QMainWindow):
    def __init__(self):
        super().__init__()
        QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
        self.model, self.settings = DocumentModel(self), Settings(self)
        self.files = Files(self.model, self.settings, self)
        self.setCentralWidget(QPlainTextEdit())
        self.files.accept_drops(self)
        self.opened, self.failed, self.warned, self.examples = [], [], [], []
        self.files.opened.connect(self.opened.append)
        self.files.failed.connect(self.failed.append)
        self.files.warned.connect(self.warned.append)
        self.files.nothing_restored.connect(lambda: self.examples.append(True))
        self.show()

    @property
    def text(self):
        return self.model.document.text

    def settle(self):
        wait_until(lambda: not any(tasks.busy for tasks in self.findChildren(TaskRunner)))
        return self

    def open(self, path):
        self.files.open(path)
        return self.settle()

    def type(self, text):
        self.model.replace((len(self.text), len(self.text)), text)

    def closeEvent(self, event):
        event.setAccepted(self.files.close())

    def end(self):
        for tasks in self.findChildren(TaskRunner):
            tasks.close()
        self.settings.close()
        self.hide()
        self.deleteLater()


def launcher(qapp):
    """The body of a fixture that gives a function to launch a FilesWindow."""
    made = []

    def launch(path=None):
        made.append(FilesWindow())
        made[-1].files.restore(path)
        return made[-1].settle()

    yield launch
    for window in made:
        window.end()


def shown(window, kind):
    wait_until(lambda: any(dialog.isVisible() for dialog in window.findChildren(kind)))
    return next(dialog for dialog in window.findChildren(kind) if dialog.isVisible())


def answer(window, label):
    """Returns the question."""
    box = shown(window, QMessageBox)
    question = box.text()
    click(next(button for button in box.buttons() if button.text().replace("&", "") == label))
    QApplication.processEvents()
    return question


def name_file(window, path):
    field = shown(window, QFileDialog).findChild(QLineEdit, "fileNameEdit")
    field.setText(str(path))
    QTest.keyClick(field, Qt.Key.Key_Return)
    QApplication.processEvents()
