"""What each command does. Each imports only what it needs, so that none waits for another's libraries."""

import os
import sys
from argparse import Namespace
from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING, Any

from tts_app.cli.streams import print_utf8, protecting_inputs
from tts_app.core.errors import TTSError, needing, quoted
from tts_app.core.files import is_same_file, protecting

if TYPE_CHECKING:
    from tts_app.training.runner import Runner

ONLY_WITH_PERMISSION = "Use only your own voice, or one whose owner has given you permission."
_RECORDINGS = {True: "synthetic speech", False: "human speech", None: "not stated"}


def window(arguments: Namespace) -> int:
    if arguments.file and not (os.path.isfile(arguments.file) and os.access(arguments.file, os.R_OK)):  # noqa: PTH113
        raise TTSError(f"cannot read {quoted(arguments.file)}: name a file that exists")
    from tts_app.gui.app import run

    return run(arguments.file)


def say(arguments: Namespace) -> None:
    from tts_app.cli import speaking

    with protecting_inputs(arguments):
        speaking.say(arguments)


def plan(arguments: Namespace) -> None:
    from tts_app.cli import speaking

    with protecting_inputs(arguments):
        speaking.plan(arguments)


def listen(arguments: Namespace) -> None:
    from tts_app.cli import recordings

    with protecting_inputs(arguments):
        getattr(recordings, arguments.command)(arguments)


def practice(arguments: Namespace) -> None:
    from tts_app.cli.practice import practice

    with protecting_inputs(arguments):
        practice(arguments)


def dictionary(arguments: Namespace) -> None:
    from tts_app.markup.dictionary import Dictionary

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
        print(f"{name}{default}  {info.rate:g} syllables a second  {info.description}".rstrip())
        for label, text in (("Source", info.source), ("Data", _RECORDINGS[info.synthetic]), ("Licence", info.licence)):
            print(f"  {label}: {text or 'not stated'}")


def train(arguments: Namespace) -> None:
    from tts_app.voice.voice import check_destination

    with needing("studio", "training"):
        from tts_app.training.train import train_voice
    with protecting(*arguments.corpora):
        check_destination(arguments.output)
    with _workshop(arguments) as runner:
        voice = train_voice(arguments.corpora, runner, units=arguments.units, **_training_options(arguments))
    voice.save(arguments.output)
    _print_voice(arguments.output)


def adapt(arguments: Namespace) -> None:
    from tts_app.voice.catalogue import find_voice, shipped_voices
    from tts_app.voice.voice import check_destination

    with needing("studio", "adapting"):
        from tts_app.training.adapt import adapt_voice, inherited_files
    base = find_voice(arguments.voice)
    for folder in (base, *shipped_voices().values()):
        if is_same_file(folder, arguments.output):
            kind = "the base voice" if folder is base else "a voice that ships with tts-app"
            raise TTSError(f"{quoted(arguments.output)} is {kind}, and would be lost: give -o another folder")
    with protecting(arguments.corpus):
        check_destination(arguments.output)
    files = inherited_files(base)
    with _workshop(arguments) as runner:
        runner.log(ONLY_WITH_PERMISSION)
        voice = adapt_voice(base, arguments.corpus, runner, **_training_options(arguments))
    voice.save(arguments.output, files)
    _print_voice(arguments.output)


def evaluate(arguments: Namespace) -> None:
    from tts_app.voice.catalogue import find_voice
    from tts_app.voice.voice import Voice

    with needing("studio", "evaluating"):
        from tts_app.training.evaluate import evaluate_voice, evaluation_json, evaluation_tables
    voice = Voice.load(find_voice(arguments.voice))
    with _workshop(arguments) as runner:
        evaluation = evaluate_voice(voice, arguments.corpus, runner)
    if arguments.json:
        print_utf8(f"{evaluation_json(evaluation)}\n")
    else:
        print(evaluation_tables(evaluation))


def _training_options(arguments: Namespace) -> dict[str, Any]:
    names = ("speaker", "skip_bad_rows", "description", "licence", "source", "synthetic")
    return {name: getattr(arguments, name) for name in names}


def _print_voice(folder: str) -> None:
    """As --voice needs it, where a shipped voice's name would win over the folder."""
    from tts_app.voice.catalogue import shipped_voices

    print(f".{os.sep}{folder}" if folder in shipped_voices() else folder)


def _workshop(arguments: Namespace) -> AbstractContextManager["Runner"]:
    from tts_app.training.runner import Runner

    if arguments.scheduler is None:
        return nullcontext(Runner(arguments.cache, arguments.jobs))
    with needing("cluster", "--scheduler"):
        from tts_app.training.cluster import cluster_runner
    return cluster_runner(arguments.scheduler, arguments.cache, arguments.jobs)
