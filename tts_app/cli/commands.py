"""What each command does. Each imports only what it needs, so that none waits for another's libraries."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from typing import Any

from tts_app.core.errors import TTSError, reason
from tts_app.documents.plain_text import decode_text, read_text


def window(arguments: Namespace) -> int:
    text = read_text(arguments.file) if arguments.file else None
    from tts_app.gui.app import run

    return run(text)


def say(arguments: Namespace) -> None:
    from tts_app.audio.playback import play
    from tts_app.audio.sound_files import write_sound
    from tts_app.engine.synthesizer import Synthesizer

    tts = Synthesizer(arguments.voice)
    pieces = tts.stream(_text(arguments), **_delivery(arguments))
    # A fault in the text or the rate is reported before any in the sound device or the output.
    blocks = (piece.samples for piece in chain([next(pieces)], pieces))
    if arguments.output is None:
        play(blocks, tts.sample_rate)
    else:
        write_sound(arguments.output, blocks, tts.sample_rate)


def plan(arguments: Namespace) -> None:
    from tts_app.documents.plan_formats import plan_json, plan_table
    from tts_app.engine.synthesizer import Synthesizer

    planned = Synthesizer(arguments.voice).plan(_text(arguments), **_delivery(arguments))
    if arguments.json:
        sys.stdout.buffer.write(plan_json(planned))
    else:
        print(plan_table(planned))


def voices(arguments: Namespace) -> None:
    from tts_app.voice.catalogue import DEFAULT_VOICE, shipped_voices
    from tts_app.voice.voice import read_manifest

    for name, folder in shipped_voices().items():
        info, _ = read_manifest(folder)
        default = "  (default)" if name == DEFAULT_VOICE else ""
        print(f"{name}{default}  {info.rate:g} syllables a second  {info.description}  Licence: {info.licence}")


def train(arguments: Namespace) -> None:
    from tts_app.voice.voice import check_destination

    with _needing_studio("training"):
        from tts_app.training.pipeline import train_voice
        from tts_app.training.workshop import Workshop
    check_destination(arguments.output)
    voice = train_voice(
        arguments.corpora,
        Workshop(arguments.cache, arguments.jobs),
        skip_bad_rows=arguments.skip_bad_rows,
        description=arguments.description,
        licence=arguments.licence,
    )
    voice.save(arguments.output)
    print(arguments.output)


def evaluate(arguments: Namespace) -> None:
    from tts_app.voice.catalogue import find_voice
    from tts_app.voice.voice import Voice

    with _needing_studio("evaluating"):
        from tts_app.training.evaluation import evaluate_voice
        from tts_app.training.evaluation_formats import evaluation_json, evaluation_tables
        from tts_app.training.workshop import Workshop
    voice = Voice.load(find_voice(arguments.voice))
    evaluation = evaluate_voice(voice, arguments.corpus, Workshop(arguments.cache, arguments.jobs))
    print(evaluation_json(evaluation) if arguments.json else evaluation_tables(evaluation))


@contextmanager
def _needing_studio(doing: str) -> Iterator[None]:
    try:
        yield
    except ImportError as error:
        raise TTSError(
            f'{doing} needs the studio extra ({reason(error)}): in the project\'s folder, run pip install ".[studio]"'
        ) from error


def _delivery(arguments: Namespace) -> dict[str, Any]:
    return {name: getattr(arguments, name) for name in ("rate", "fit", "pitch", "pauses")}


def _text(arguments: Namespace) -> str:
    if arguments.text is not None:
        return arguments.text
    if arguments.file:
        return read_text(arguments.file)
    if sys.stdin is None or sys.stdin.isatty():
        raise TTSError("no text was given: give it as an argument, with -f FILE, or through a pipe")
    return decode_text(sys.stdin.buffer.read(), "standard input")
