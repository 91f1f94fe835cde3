"""The measurements in docs/measurements.md. Run each from the top of the repository:  python -m benchmarks.NAME -h"""

import argparse
import inspect
from collections.abc import Callable
from typing import get_args, get_origin

from platformdirs import user_cache_path

from tts_app import TTSError

CACHE = user_cache_path("tts-app") / "benchmarks"
Benchmark = Callable[..., None]


def run(*benchmarks: Benchmark) -> None:
    """Run one of the functions from the command line. If there are several, each is a subcommand.

    A function's docstring is its help. Its keyword-only parameters are options, and the others are arguments.
    """
    parser = argparse.ArgumentParser()
    if len(benchmarks) == 1:
        _add_arguments(parser, benchmarks[0])
    else:
        subcommands = parser.add_subparsers(required=True)
        for benchmark in benchmarks:
            summary = str(benchmark.__doc__).splitlines()[0]
            _add_arguments(subcommands.add_parser(benchmark.__name__.replace("_", "-"), help=summary), benchmark)
    arguments = vars(parser.parse_args())
    try:
        arguments.pop("benchmark")(**arguments)
    except TTSError as error:
        parser.exit(1, f"{error}\n")


def _add_arguments(parser: argparse.ArgumentParser, benchmark: Benchmark) -> None:
    parser.description, parser.formatter_class = inspect.getdoc(benchmark), argparse.RawDescriptionHelpFormatter
    parser.set_defaults(benchmark=benchmark)
    for name, parameter in inspect.signature(benchmark).parameters.items():
        kind, *_ = get_args(parameter.annotation) or [parameter.annotation]  # X, from `X | None` or `list[X]`
        nargs = "+" if get_origin(parameter.annotation) in (list, tuple) else None
        if parameter.kind is not parameter.KEYWORD_ONLY:
            parser.add_argument(name, type=kind, nargs=nargs, metavar=name.upper())
        elif kind is bool:
            parser.add_argument(f"--{name}", action="store_true")
        else:
            is_required = parameter.default is parameter.empty
            parser.add_argument(f"--{name}", type=kind, nargs=nargs, default=parameter.default, required=is_required)
