"""The commands `say` and `plan`."""

import sys
from argparse import Namespace
from collections.abc import Iterable
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import Any

from tts_app.audio.speech import Speech
from tts_app.audio.writing import pipe_wav
from tts_app.cli.given_text import given_document
from tts_app.cli.streams import (
    STANDARD_INPUT,
    NoReaderError,
    discard,
    has_standard_input,
    messages_join_output,
    progress_bar,
    read_standard_input,
    without_messages,
)
from tts_app.core.errors import TTSError, quoted
from tts_app.core.files import check_replaceable, protecting
from tts_app.core.plan import Plan
from tts_app.core.script import Script
from tts_app.engine.options import Options
from tts_app.formats.write.export import stream_to_sink
from tts_app.formats.write.subtitles import transcribed
from tts_app.markup.document import Document, script_of
from tts_app.synthesizer import Synthesizer
from tts_app.voice.catalogue import find_voice
from tts_app.voice.manifest import read_manifest

_PIPE = "-"
_ONLY_FOR_TEXT = ("rate", "fit", "repeat", "gap", "max_rate", "split", "encoding", "words", "variety")


def say(arguments: Namespace) -> None:
    output, subtitles = arguments.output, arguments.subtitles
    if arguments.split and output in (None, _PIPE):
        raise TTSError("split-needs-output")
    if output == _PIPE and sys.stdout.isatty():
        raise TTSError("sound-to-terminal")
    is_mixed = output == _PIPE and messages_join_output()
    if not arguments.split:
        check_replaceable(None if output == _PIPE else output, subtitles)
    with without_messages() if is_mixed else nullcontext():
        files = _speak(arguments)
    if arguments.split:
        with suppress(NoReaderError):  # the files are the result, and they are whole
            print(*files, sep="\n", flush=True)


def _speak(arguments: Namespace) -> list[Path]:
    output, subtitles = arguments.output, arguments.subtitles
    (spoken, script, tts), options = _to_say(arguments), _options(arguments)

    def sink(pieces: Iterable[Speech]) -> None:
        if output == _PIPE:
            if messages_join_output():  # not even a last line may follow the sound
                discard(sys.__stderr__)
            pipe_wav(sys.stdout.buffer, (piece.samples for piece in pieces), tts.sample_rate)
        else:
            from tts_app.session.playback import play

            play(pieces)

    with progress_bar(len(script.text), shown=output is not None) as progress:
        if output not in (None, _PIPE):
            return tts.export(spoken, output, subtitles=subtitles, split=arguments.split, progress=progress, **options)
        stream_to_sink(script, tts.stream(spoken, **options), sink, subtitles, progress)
    return []


def plan(arguments: Namespace) -> None:
    from tts_app.formats.plan_json import plan_json
    from tts_app.formats.write.plan_files import check_plan_path, plan_table, write_plan

    output = None if arguments.output == _PIPE else arguments.output
    if output is not None:
        check_plan_path(output)
        if arguments.json and Path(output).suffix.lower() != ".json":
            raise TTSError("json-suffix-needed", path=quoted(output))
    document = given_document(arguments)
    planned = Synthesizer(_voice(arguments, document)).plan(document, **_options(arguments))
    if output is not None:
        with protecting(*read_manifest(find_voice(_voice(arguments, document))).files()):
            write_plan(output, planned, document)
    elif arguments.json or arguments.output == _PIPE:
        sys.stdout.buffer.write(plan_json(planned))
    else:
        print(plan_table(planned))


def _to_say(arguments: Namespace) -> tuple[Document | Plan, Script, Synthesizer]:
    """The text or Plan, the Script that its spans point into, and the Synthesizer for it."""
    if arguments.plan is not None:
        return *transcribed(_stored_plan(arguments)), Synthesizer(arguments.voice)
    document = given_document(arguments)
    return document, script_of(document), Synthesizer(_voice(arguments, document))


def _stored_plan(arguments: Namespace) -> Plan:
    from tts_app.formats.plan_json import decode_plan, read_plan

    for name in _ONLY_FOR_TEXT:
        if (value := getattr(arguments, name)) is not None and value is not False:
            raise TTSError("flag-needs-text", flag=f"--{name.replace('_', '-')}")
    if arguments.plan != _PIPE:
        return read_plan(arguments.plan)
    if not has_standard_input():
        raise TTSError("plan-pipe-missing")
    return decode_plan(read_standard_input(arguments), STANDARD_INPUT)


def _voice(arguments: Namespace, document: Document) -> str | None:
    return document.voice if arguments.voice is None else arguments.voice


def _options(arguments: Namespace) -> dict[str, Any]:
    """Only the options that were given, so that a document's own rate and pitch apply otherwise."""
    given = {name: getattr(arguments, name, None) for name in ("rate", *Options.__annotations__)}
    return {name: value for name, value in given.items() if value is not None}
