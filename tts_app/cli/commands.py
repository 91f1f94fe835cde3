"""What each command does. Each imports only what it needs, so that none waits for another's libraries."""

import os
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager

from tts_app.core.errors import TTSError, reason


def window(arguments: Namespace) -> int:
    if arguments.file and not (os.path.isfile(arguments.file) and os.access(arguments.file, os.R_OK)):  # noqa: PTH113
        raise TTSError(f"cannot read {str(arguments.file)!r}: name a file that exists")
    from tts_app.gui.app import run

    return run(arguments.file)


def say(arguments: Namespace) -> None:
    from tts_app.cli import speaking

    speaking.say(arguments)


def plan(arguments: Namespace) -> None:
    from tts_app.cli import speaking

    speaking.plan(arguments)


def dictionary(arguments: Namespace) -> None:
    from tts_app.documents.dictionary import Dictionary

    words = Dictionary()
    if arguments.action == "add":
        words.add(arguments.word, " ".join(arguments.pinyin))
    elif arguments.action == "remove":
        words.remove(arguments.word)
    elif arguments.action == "list":
        sys.stdout.writelines(f"{word}\t{pinyin}\n" for word, pinyin in words.entries().items())
    else:
        print(words.path)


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
