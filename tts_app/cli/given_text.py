"""The text that a command is given: an argument, a file or standard input."""

from argparse import Namespace

from tts_app.cli.streams import STANDARD_INPUT, has_standard_input, read_standard_input
from tts_app.core.errors import TTSError
from tts_app.markup.document import Document


def given_document(arguments: Namespace) -> Document:
    if arguments.text is not None:
        return Document(arguments.text)
    from tts_app.formats.read.opening import document_from_bytes, read_document  # a text argument needs no file reader

    if arguments.file:
        return read_document(arguments.file, arguments.encoding)
    if not has_standard_input():
        raise TTSError("text-not-given")
    return document_from_bytes(read_standard_input(arguments), STANDARD_INPUT, arguments.encoding)
