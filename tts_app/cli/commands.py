"""The function behind each command. Each imports only what it needs, so that none waits for another's libraries."""

import gc
import os
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import TYPE_CHECKING, Any

from tts_app.cli.streams import print_utf8, redirected_file
from tts_app.core.errors import TTSError, needing
from tts_app.core.files import is_protected, protecting
from tts_app.voice.catalogue import DEFAULT_VOICE, find_voice, shipped_voices
from tts_app.voice.folder import check_destination, check_not_base, inherited_files
from tts_app.voice.manifest import read_manifest

if TYPE_CHECKING:
    from tts_app.training.runner import Runner

ONLY_WITH_PERMISSION = "Use only your own voice, or one whose owner has given you permission."
_FILE_ARGUMENTS = ("file", "plan", "audio", "coded", "recording")
_OBJECTS_BETWEEN_COLLECTIONS = 400_000
_RECORDINGS = {True: "synthetic speech", False: "human speech", None: "not stated"}


def window(arguments: Namespace) -> int:
    if arguments.file and not (os.path.isfile(arguments.file) and os.access(arguments.file, os.R_OK)):  # noqa: PTH113
        raise TTSError("file-argument-unreadable", path=arguments.file)
    from tts_app.gui.app import run

    return run(arguments.file)


def speaking_command(arguments: Namespace) -> None:
    with _collecting_seldom():
        from tts_app.cli import speaking

        with _protecting_inputs(arguments):
            getattr(speaking, arguments.command)(arguments)


def recording_command(arguments: Namespace) -> None:
    from tts_app.cli import recordings

    with _protecting_inputs(arguments):
        getattr(recordings, arguments.command)(arguments)


def review(arguments: Namespace) -> None:
    with _collecting_seldom():
        from tts_app.cli import reviewing

        with _protecting_inputs(arguments):
            reviewing.review(arguments)


def dictionary(arguments: Namespace) -> None:
    from tts_app.cli import readings

    readings.dictionary(arguments)


def voices(arguments: Namespace) -> None:
    for name, folder in shipped_voices().items():
        manifest = read_manifest(folder)
        info, derived = manifest.info, manifest.derivation
        default = "  (default)" if name == DEFAULT_VOICE else ""
        print(f"{name}{default}  {info.rate:g} syllables a second  {info.description}".rstrip())
        if derived:
            print(
                f"  Derived from {derived.base}: vocal tract {derived.vocal_tract:g}x, "
                f"pitch {derived.pitch:+g} semitones, pitch range {derived.pitch_range:g}x"
            )
        for label, text in (("Source", info.source), ("Data", _RECORDINGS[info.synthetic]), ("Licence", info.licence)):
            print(f"  {label}: {text or 'not stated'}")


def derive(arguments: Namespace) -> None:
    from tts_app.voice import deriving

    names = ("vocal_tract", "pitch", "pitch_range", "rate", "description")
    deriving.derive(arguments.base, arguments.output, **{name: getattr(arguments, name) for name in names})
    _print_voice(arguments.output)


def train(arguments: Namespace) -> None:
    with needing("studio", "train"):
        from tts_app.training.train import train_voice
    with protecting(*arguments.corpora):
        check_destination(arguments.output)
    with _runner(arguments) as runner:
        voice = train_voice(arguments.corpora, runner, units=arguments.units, **_training_options(arguments))
    voice.save(arguments.output)
    _print_voice(arguments.output)


def adapt(arguments: Namespace) -> None:
    with needing("studio", "adapt"):
        from tts_app.training.adapt import adapt_voice
    base = find_voice(arguments.voice)
    check_not_base(arguments.output, base)
    with protecting(arguments.corpus):
        check_destination(arguments.output)
    files = inherited_files(base)
    with _runner(arguments) as runner:
        runner.log(ONLY_WITH_PERMISSION)
        voice = adapt_voice(base, arguments.corpus, runner, **_training_options(arguments))
    voice.save(arguments.output, files)
    _print_voice(arguments.output)


def evaluate(arguments: Namespace) -> None:
    from tts_app.voice.voice import Voice

    with needing("studio", "evaluate"):
        from tts_app.training.evaluate import evaluate_voice, evaluation_json, evaluation_tables
    voice = Voice.load(find_voice(arguments.voice))
    with _runner(arguments) as runner:
        evaluation = evaluate_voice(voice, arguments.corpus, runner)
    if arguments.json:
        print_utf8(f"{evaluation_json(evaluation)}\n")
    else:
        print(evaluation_tables(evaluation))


def install_launcher(arguments: Namespace) -> None:
    from tts_app.cli import launcher

    print(launcher.remove() if arguments.remove else launcher.install())


@contextmanager
def _protecting_inputs(arguments: Namespace) -> Iterator[None]:
    """No output may replace a named input file, a redirected standard input, the dictionary or the voice."""
    from tts_app.markup.dictionary import Dictionary

    named = {key: getattr(arguments, key, None) for key in _FILE_ARGUMENTS}
    if named["plan"] == "-":  # only this option takes - for standard input
        del named["plan"]
    voice = read_manifest(find_voice(getattr(arguments, "voice", None))).files()
    with protecting(*named.values(), redirected_file(sys.stdin), Dictionary().path, *voice):
        if (output := redirected_file(sys.stdout)) is not None and is_protected(output):
            raise TTSError("stdout-is-input")
        with protecting(output if arguments.output == "-" else None):
            yield


def _training_options(arguments: Namespace) -> dict[str, Any]:
    names = ("speaker", "skip_bad_rows", "description", "licence", "source", "synthetic")
    return {name: getattr(arguments, name) for name in names}


def _print_voice(folder: str) -> None:
    """Prints the folder as --voice needs it: with ./ if a shipped voice has the same name."""
    print(f".{os.sep}{folder}" if folder in shipped_voices() else folder)


def _runner(arguments: Namespace) -> AbstractContextManager["Runner"]:
    from tts_app.training.runner import Runner

    if arguments.scheduler is None:
        return nullcontext(Runner(arguments.cache, arguments.jobs))
    with needing("cluster", "--scheduler"):
        from tts_app.training.cluster import cluster_runner
    return cluster_runner(arguments.scheduler, arguments.cache, arguments.jobs)


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """Speaking leaves hardly any cycles, yet the search for them, while loading and at exit, slows a short command."""
    thresholds = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.freeze()
        gc.set_threshold(*thresholds)
