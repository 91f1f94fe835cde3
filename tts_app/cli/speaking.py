"""The commands that speak a text or a Plan, and that plan a text."""

import os
import sys
from argparse import Namespace
from collections.abc import Iterable
from typing import Any

from tts_app.audio.wav import pipe_wav
from tts_app.cli.progress import progress_bar
from tts_app.core.arrays import Floats
from tts_app.core.errors import TTSError
from tts_app.core.plan import Plan
from tts_app.core.script import Script
from tts_app.documents.document import Document
from tts_app.documents.limits import LARGEST_FILE
from tts_app.documents.opening import decode_document, read_document
from tts_app.documents.plan_files import transcribed
from tts_app.documents.plan_formats import plan_json, plan_table
from tts_app.documents.scripts import script_of
from tts_app.engine.delivery import Options
from tts_app.engine.export import deliver
from tts_app.engine.plan_reading import decode_plan, read_plan
from tts_app.engine.synthesizer import Synthesizer

_PIPE = "-"
_ONLY_FOR_TEXT = ("rate", "fit", "repeat", "gap", "max_rate", "split", "encoding", "words", "variety")


def say(arguments: Namespace) -> None:
    output, subtitles = arguments.output, arguments.subtitles
    if arguments.split and output in (None, _PIPE):
        raise TTSError("--split writes files: add -o with a folder, or a name such as book.mp3")
    if output == _PIPE and sys.stdout.isatty():
        raise TTSError("-o - would write sound to the terminal: pipe it to a program, or name a file")
    read = arguments.file or arguments.plan
    if subtitles and read and os.path.realpath(subtitles) == os.path.realpath(read):
        raise TTSError(f"the subtitles would replace {subtitles!r}, which is being read: choose another name")
    (spoken, script, tts), options = _to_say(arguments), _options(arguments)

    def sink(blocks: Iterable[Floats]) -> None:
        if output == _PIPE:
            pipe_wav(sys.stdout.buffer, blocks, tts.sample_rate)
        else:
            from tts_app.audio.playback import play

            play(blocks, tts.sample_rate)

    with progress_bar(len(script.text), shown=output is not None) as progress:
        if output in (None, _PIPE):
            deliver(script, tts.stream(spoken, **options), sink, subtitles, progress)
            return
        files = tts.export(spoken, output, subtitles=subtitles, split=arguments.split, progress=progress, **options)
    if arguments.split:
        print(*files, sep="\n")


def plan(arguments: Namespace) -> None:
    document = _document(arguments)
    planned = _synthesizer(arguments, document).plan(document, **_options(arguments))
    if arguments.json:
        sys.stdout.buffer.write(plan_json(planned))
    else:
        print(plan_table(planned))


def _to_say(arguments: Namespace) -> tuple[Document | Plan, Script, Synthesizer]:
    """What is spoken, the Script that its spans point into, and who speaks it."""
    if arguments.plan is not None:
        return *transcribed(_stored_plan(arguments)), Synthesizer(arguments.voice)
    document = _document(arguments)
    return document, script_of(document), _synthesizer(arguments, document)


def _stored_plan(arguments: Namespace) -> Plan:
    for name in _ONLY_FOR_TEXT:
        if (value := getattr(arguments, name)) is not None and value is not False:
            raise TTSError(f"--{name.replace('_', '-')} is for a text, not for --plan: leave it out, or give the text")
    if arguments.plan != _PIPE:
        return read_plan(arguments.plan)
    if sys.stdin is None or sys.stdin.isatty():
        raise TTSError("--plan - reads a pipe, and there is none: pipe a Plan in, or name its file")
    return decode_plan(sys.stdin.buffer.read(LARGEST_FILE + 1), "standard input")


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
