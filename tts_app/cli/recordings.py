"""The commands that take a recording, and the one that speaks a coded one."""

import sys
from argparse import Namespace
from collections.abc import Iterator

from tts_app.analysis.recording import analyse_recording
from tts_app.audio.writing import write_sound
from tts_app.cli.streams import progress_bar
from tts_app.codec import coding
from tts_app.core.arrays import Floats
from tts_app.core.files import atomic_file, check_replaceable
from tts_app.core.frames import SAMPLE_RATE
from tts_app.core.rate import parse_recording_rate, split_rate
from tts_app.formats.plan_json import plan_json
from tts_app.formats.read.opening import read_document
from tts_app.formats.write.plan_files import check_plan_path, plan_table, plan_textgrid, write_plan
from tts_app.markup.document import Document
from tts_app.retiming.retimer import Retimer

_ANALYSING = 0.2  # the share of retiming that it takes


def analyze(arguments: Namespace) -> None:
    if arguments.output is not None:
        check_plan_path(arguments.output)
    document = _document(arguments)
    with progress_bar(len(document.text), shown=True) as progress:
        plan = analyse_recording(arguments.audio, document, progress).plan
    if arguments.output is not None:
        write_plan(arguments.output, plan, document)
    elif arguments.json or arguments.textgrid:
        sys.stdout.buffer.write(plan_json(plan) if arguments.json else plan_textgrid(plan).encode())
    else:
        print(plan_table(plan))


def retime(arguments: Namespace) -> None:
    check_replaceable(arguments.output)
    split_rate(arguments.rate)

    def blocks() -> Iterator[Floats]:
        """Lazily, so that a name that cannot be written is refused first."""
        document, done = _document(arguments), 0
        with progress_bar(len(document.text), shown=True) as progress:
            retimer = Retimer.of(arguments.audio, document, lambda share: progress(_ANALYSING * share))
            for piece in retimer.stream(parse_recording_rate(arguments.rate, retimer.analysis.rate)):
                done += len(piece.plan.syllables)
                progress(_ANALYSING + (1 - _ANALYSING) * done / len(retimer.analysis.bounds))
                yield piece.samples

    write_sound(arguments.output, blocks(), SAMPLE_RATE)


def encode(arguments: Namespace) -> None:
    check_replaceable(arguments.output)
    has_text = arguments.text is not None or arguments.file is not None
    data = coding.encode(arguments.audio, _document(arguments) if has_text else None)
    with atomic_file(arguments.output) as scratch:
        scratch.write_bytes(data)


def decode(arguments: Namespace) -> None:
    check_replaceable(arguments.output)
    pieces = coding.decoded_pieces(arguments.coded, arguments.rate, arguments.voice)
    write_sound(arguments.output, (piece.samples for piece in pieces), SAMPLE_RATE)


def _document(arguments: Namespace) -> Document:
    return Document(arguments.text) if arguments.file is None else read_document(arguments.file, arguments.encoding)
