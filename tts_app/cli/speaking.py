"""The commands that speak or plan a text."""

import os
import sys
from argparse import Namespace
from collections.abc import Iterable
from typing import Any

from tts_app.audio.wav import pipe_wav
from tts_app.cli.progress import progress_bar
from tts_app.core.arrays import Floats
from tts_app.core.errors import TTSError
from tts_app.documents.document import Document
from tts_app.documents.plan_formats import plan_json, plan_table
from tts_app.documents.scripts import decode_document, read_document, script_of
from tts_app.engine.delivery import Options
from tts_app.engine.export import deliver
from tts_app.engine.synthesizer import Synthesizer

_PIPE = "-"


def say(arguments: Namespace) -> None:
    output, subtitles = arguments.output, arguments.subtitles
    if arguments.split and output in (None, _PIPE):
        raise TTSError("--split writes files: add -o with a folder, or a name such as book.mp3")
    if output == _PIPE and sys.stdout.isatty():
        raise TTSError("-o - would write sound to the terminal: pipe it to a program, or name a file")
    if subtitles and arguments.file and os.path.realpath(subtitles) == os.path.realpath(arguments.file):
        raise TTSError(f"the subtitles would replace {subtitles!r}, which is being read: choose another name")
    document, options = _document(arguments), _options(arguments)
    tts = _synthesizer(arguments, document)

    def sink(blocks: Iterable[Floats]) -> None:
        if output == _PIPE:
            pipe_wav(sys.stdout.buffer, blocks, tts.sample_rate)
        else:
            from tts_app.audio.playback import play

            play(blocks, tts.sample_rate)

    with progress_bar(len(document.text), shown=output is not None) as progress:
        if output in (None, _PIPE):
            deliver(script_of(document), tts.stream(document, **options), sink, subtitles, progress)
            return
        files = tts.export(document, output, subtitles=subtitles, split=arguments.split, progress=progress, **options)
    if arguments.split:
        print(*files, sep="\n")


def plan(arguments: Namespace) -> None:
    document = _document(arguments)
    planned = _synthesizer(arguments, document).plan(document, **_options(arguments))
    if arguments.json:
        sys.stdout.buffer.write(plan_json(planned))
    else:
        print(plan_table(planned))


def _synthesizer(arguments: Namespace, document: Document) -> Synthesizer:
    return Synthesizer(document.voice if arguments.voice is None else arguments.voice)


def _options(arguments: Namespace) -> dict[str, Any]:
    """Those that were given, so that a document's own rate and pitch hold otherwise."""
    given = {name: getattr(arguments, name, None) for name in ("rate", *Options.__annotations__)}
    return {name: value for name, value in given.items() if value is not None}


def _document(arguments: Namespace) -> Document:
    if arguments.text is not None:
        return Document(arguments.text)
    if arguments.file:
        return read_document(arguments.file, arguments.encoding)
    if sys.stdin is None or sys.stdin.isatty():
        raise TTSError("no text was given: give it as an argument, with -f FILE, or through a pipe")
    return decode_document(sys.stdin.buffer.read(), "standard input", arguments.encoding)
