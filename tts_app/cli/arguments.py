"""The commands and their options."""

import argparse
import os
import re
from collections.abc import Callable, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NoReturn

from tts_app.cli import commands
from tts_app.core.errors import quoted
from tts_app.core.rate import FASTEST, SLOWEST, SLOWEST_WORDS
from tts_app.core.version import __version__
from tts_app.voice.manifest import LIMITS


class _Parser(argparse.ArgumentParser):
    """No abbreviated options: a later release could not add a flag without breaking one."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(allow_abbrev=False, **settings)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"tts-app: {' '.join(message.splitlines())}: see '{self.prog} --help'\n")


def parse(argv: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(
        prog="tts-app",
        usage="%(prog)s [FILE]\n       %(prog)s COMMAND ...",
        description="Offline Mandarin text-to-speech. With no command, it opens the window, on FILE if given.",
    )
    parser.add_argument("--version", action="version", version=f"tts-app {__version__}")
    parser.set_defaults(run=commands.window, file=None)
    choices = parser.add_subparsers(title="commands", metavar="COMMAND", prog="tts-app", dest="command")

    say = choices.add_parser("say", help="speak a text, or write it to a sound file")
    _add_speech_options(say).add_argument(
        "--plan", metavar="PLAN.json", help="speak the JSON from 'plan' or 'analyze' instead of a text; - for a pipe"
    )
    say.add_argument(
        "-o", "--output", metavar="OUT", help="a .wav, .flac, .ogg or .mp3 to write instead of playing; - for a pipe"
    )
    say.add_argument("--subtitles", metavar="OUT", help="also write the timings, as .srt, .vtt, .lrc or .TextGrid")
    say.add_argument("--split", action="store_true", help="write a file for each chapter; a rerun skips finished ones")
    say.set_defaults(run=commands.speaking_command)

    plan = choices.add_parser("plan", help="show how each syllable would be spoken")
    _add_speech_options(plan)
    plan.add_argument("--json", action="store_true", help="print the Plan as JSON")
    plan.add_argument("-o", "--output", metavar="PLAN.json", help="write the Plan to a file instead of printing it")
    plan.set_defaults(run=commands.speaking_command)

    review = choices.add_parser("review", help="list the words that are most likely misread: names, and close calls")
    _add_text_options(review)
    review.add_argument("--json", action="store_true", help="print the words as JSON")
    review.set_defaults(run=commands.review, output=None)

    choices.add_parser("voices", help="list the voices that come with tts-app").set_defaults(run=commands.voices)
    _add_derive_options(choices.add_parser("derive", help="make a voice from another, with a new timbre and pitch"))

    _add_dictionary_actions(choices.add_parser("dictionary", help="edit your own readings of words"))

    _add_recording_commands(choices.add_parser)

    practice = choices.add_parser("practice", help="say a word or a short sentence, and learn which tones were right")
    practice.add_argument("text", metavar="TEXT")
    practice.add_argument("--recording", metavar="AUDIO", help="judge this file, instead of using the microphone")
    practice.add_argument("-o", "--output", metavar="CORRECTED.wav", help="write your voice with the target's prosody")
    practice.add_argument("--json", action="store_true", help="print the verdicts as JSON")
    practice.add_argument("--rate", metavar="R", help="the target's syllables a second, or a multiple such as 0.8x")
    _add_variety_option(practice)
    _add_voice_option(practice)
    practice.set_defaults(run=commands.recording_command)

    train = choices.add_parser("train", help="make a voice from recordings")
    train.add_argument(
        "corpora",
        nargs="+",
        type=Path,
        metavar="CORPUS",
        help="folders with metadata.tsv, or laid out as LJSpeech, CSMSC or AISHELL-3; the voice comes from the first",
    )
    _add_training_options(train)
    train.add_argument("--units", action="store_true", help="make a unit-selection voice, from the recorded syllables")
    train.set_defaults(run=commands.train)

    adapt = choices.add_parser(
        "adapt", help="make a voice from five minutes of speech", description=commands.ONLY_WITH_PERMISSION
    )
    adapt.add_argument("corpus", type=Path, metavar="CORPUS", help="a folder with metadata.tsv")
    adapt.add_argument("--voice", metavar="BASE", help="the voice to start from: a name, or a voice's folder")
    _add_training_options(adapt)
    adapt.set_defaults(run=commands.adapt)

    evaluate = choices.add_parser("evaluate", help="score a voice's prosody on a corpus's test split")
    evaluate.add_argument("corpus", type=Path, metavar="CORPUS", help="a folder with metadata.tsv")
    _add_voice_option(evaluate)
    evaluate.add_argument("--json", action="store_true", help="print the figures as JSON")
    _add_runner_options(evaluate)
    evaluate.set_defaults(run=commands.evaluate)

    launcher = choices.add_parser("install-launcher", help="add the window to the Start menu or the applications")
    launcher.add_argument("--remove", action="store_true", help="remove the launcher")
    launcher.set_defaults(run=commands.install_launcher)

    if len(argv) == 1 and not argv[0].startswith("-") and argv[0] not in choices.choices:
        if not os.path.exists(argv[0]) and (alike := get_close_matches(argv[0], choices.choices, 1)):  # noqa: PTH110
            parser.error(f"{quoted(argv[0])} is neither a command nor a file (did you mean {alike[0]}?)")
        return argparse.Namespace(run=commands.window, file=Path(argv[0]))
    arguments, unknown = parser.parse_known_args(argv)
    if unknown:
        is_text = any(word.startswith("-") and not re.match("--?[A-Za-z]", word) for word in unknown)
        hint = " (put -- before a text that starts with a hyphen)" if is_text else ""
        parser.error(f"unrecognized arguments: {' '.join(unknown)}{hint}")
    return arguments


def _add_text_options(parser: argparse.ArgumentParser) -> "argparse._MutuallyExclusiveGroup":
    source = parser.add_mutually_exclusive_group()
    source.add_argument("text", nargs="?", metavar="TEXT", help="the text (default: read standard input)")
    source.add_argument(
        "-f", "--file", type=Path, help="read a tts, txt, md, html, docx, epub, csv, ssml, srt, vtt, ass or lrc"
    )
    parser.add_argument("--encoding", metavar="E", help="the input's text encoding (default: detect it)")
    return source


def _add_speech_options(parser: argparse.ArgumentParser) -> "argparse._MutuallyExclusiveGroup":
    """Returns the group of options that give the text."""
    source = _add_text_options(parser)
    speed = parser.add_mutually_exclusive_group()
    speed.add_argument(
        "--rate",
        metavar="R",
        help=f"syllables a second, {SLOWEST:g} to {FASTEST:g} (from {SLOWEST_WORDS:g} with --words), "
        "or a multiple of the voice's own such as 1.5x",
    )
    speed.add_argument("--fit", type=_number, metavar="SECONDS", help="choose the rate that fills this time")
    speed.add_argument("--repeat", metavar="R,R", help="say each sentence at each of these rates")
    parser.add_argument("--gap", type=_number, metavar="SECONDS", help="the silence after each sentence")
    parser.add_argument("--max-rate", metavar="R", help="the fastest that a subtitle's cue is spoken (default: 10)")
    parser.add_argument("--pitch", type=_number, metavar="SEMITONES", help="raise or lower the voice")
    parser.add_argument("--pauses", type=_number, default=1.0, metavar="FACTOR", help="multiply each pause's length")
    parser.add_argument("--words", action="store_true", default=None, help="say each lone word as a dictionary would")
    _add_variety_option(parser)
    _add_voice_option(parser)
    return source


def _add_variety_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--variety", type=_seed, metavar="SEED", help="vary the prosody at random, from this seed")


def _add_recording_commands(add_command: Callable[..., argparse.ArgumentParser]) -> None:
    analyze = add_command("analyze", help="show how each syllable of a recording was spoken")
    _add_recording(analyze, needs_text=True)
    shown = analyze.add_mutually_exclusive_group()
    shown.add_argument("--json", action="store_true", help="print the Plan as JSON, which 'say --plan' speaks")
    shown.add_argument("--textgrid", action="store_true", help="print a TextGrid, for Praat")
    shown.add_argument("-o", "--output", metavar="OUT", help="write a .json, .TextGrid, .tsv, .txt, .srt, .vtt or .lrc")

    retime = add_command("retime", help="make a recording slower or faster, with its pauses planned again")
    _add_recording(retime, needs_text=True)

    encode = add_command(
        "encode",
        help="compress a recording to a few hundred bits a second, or fewer with its text",
        description="With a text, it uses the prosody codec. Without one, it uses the phonetic vocoder.",
    )
    _add_recording(encode, needs_text=False)
    encode.add_argument("-o", "--output", metavar="FILE", required=True, help="the coded file to write")

    decode = add_command("decode", help="speak a file that 'encode' wrote")
    decode.add_argument("coded", metavar="FILE")
    _add_voice_option(decode)

    for parser in (retime, decode):
        rates = "syllables a second, or a multiple of the recording's such as 0.7x"
        parser.add_argument("--rate", metavar="R", required=parser is retime, help=rates)
        parser.add_argument("-o", "--output", metavar="OUT", required=True, help="a .wav, .flac, .ogg or .mp3 to write")
    for parser in (analyze, retime, encode, decode):
        parser.set_defaults(run=commands.recording_command)


def _add_recording(parser: argparse.ArgumentParser, *, needs_text: bool) -> None:
    parser.add_argument("audio", metavar="AUDIO", help="a sound file of someone speaking Mandarin")
    source = parser.add_mutually_exclusive_group(required=needs_text)
    source.add_argument("--text", metavar="TEXT", help="the words that are spoken")
    source.add_argument("-f", "--file", help="a document with the words that are spoken")
    parser.add_argument("--encoding", metavar="E", help="that document's text encoding (default: detect it)")


def _add_dictionary_actions(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(run=commands.dictionary, book=None)
    actions = parser.add_subparsers(title="actions", metavar="ACTION", dest="action", required=True)
    add = actions.add_parser("add", help="add a word, or change its reading")
    add.add_argument("word", metavar="WORD")
    add.add_argument("pinyin", nargs="+", metavar="PINYIN", help="such as 'yin2 hang2' or 'yín háng'")
    many = actions.add_parser("import", help="add every word of a list, such as the corrected lines of 'review'")
    many.add_argument("list", type=Path, metavar="LIST", help="a file with a word and its pinyin on each line")
    remove = actions.add_parser("remove", help="remove a word")
    remove.add_argument("word", metavar="WORD")
    for action in (add, many, remove, actions.add_parser("list", help="print each word and its reading")):
        action.add_argument(
            "--book",
            type=Path,
            metavar="FILE",
            help="use this book's own readings, which are kept in its .tts file; one is made beside any other format",
        )
        action.add_argument("--encoding", metavar="E", help="the book's text encoding (default: detect it)")
    actions.add_parser("path", help="print where the file is")


def _add_derive_options(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(run=commands.derive)
    parser.add_argument("base", metavar="BASE", help="a name from 'tts-app voices', or a voice's folder")
    parser.add_argument("-o", "--output", metavar="VOICE", required=True, help="the folder to write")
    for key, metavar, default, meaning in (
        ("vocal_tract", "RATIO", 1.0, "its length against the base's; a man's is about 1.15 times a woman's"),
        ("pitch", "SEMITONES", 0.0, "its level against the base's; a man's is about 8 below a woman's"),
        ("pitch_range", "RATIO", 1.0, "the width of its tones and intonation against the base's"),
    ):
        least, most = LIMITS[key]
        flag, text = f"--{key.replace('_', '-')}", f"{meaning} ({least:g} to {most:g})"
        parser.add_argument(flag, type=_number, default=default, metavar=metavar, help=text)
    parser.add_argument("--rate", metavar="R", help="its own syllables a second, or a multiple of the base's: 0.9x")
    parser.add_argument("--description", default="", metavar="TEXT", help="a description to store with the voice")


def _add_voice_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--voice", metavar="V", help="a name from 'tts-app voices', or a voice's folder")


def _add_training_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="VOICE", required=True, help="the folder to write")
    parser.add_argument("--speaker", metavar="NAME", help="whose voice to make (default: the one with most speech)")
    parser.add_argument("--skip-bad-rows", action="store_true", help="go on even if over a tenth of the rows are bad")
    parser.add_argument("--description", default="", metavar="TEXT", help="a description to store with the voice")
    parser.add_argument("--licence", default="", metavar="TEXT", help="a licence to store with the voice")
    parser.add_argument("--source", default="", metavar="TEXT", help="where the recordings came from")
    parser.add_argument("--synthetic", action=argparse.BooleanOptionalAction, help="whether the speech is synthetic")
    _add_runner_options(parser)


def _add_runner_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--cache", type=Path, metavar="FOLDER", help="where finished steps are kept (default: the user's cache)"
    )
    parser.add_argument(
        "--jobs", type=_count, default=-1, metavar="N", help="how many processes (default: one for each core)"
    )
    parser.add_argument("--scheduler", type=_address, metavar="ADDRESS", help="analyse and align on this Dask cluster")


def _address(text: str) -> str:
    if not text.strip():
        raise argparse.ArgumentTypeError("the address is empty")
    return text.strip()


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number") from None


def _seed(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number")
    return int(text)


def _count(text: str) -> int:
    if not (text.isdecimal() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)
