"""A recipe for each shipped model:  python -m tts_app.training.recipes.NAME DATA --out FOLDER"""

import argparse
from pathlib import Path

from tts_app.core.npz import pack


def recipe_parser(description: str | None, *, cached: bool = False) -> argparse.ArgumentParser:
    """The arguments that every recipe takes. One that has `cached` steps also takes --cache."""
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path, help="the folder that holds the corpora, in speech/ and text/")
    parser.add_argument("--out", type=Path, required=True, help="the folder to write voices/ or lexicon/ into")
    parser.add_argument("--limit", type=int, help="a quick trial: use at most this many examples, and train briefly")
    if cached:
        parser.add_argument("--cache", type=Path, help="where to keep intermediate results")
    return parser


def output_path(out: Path, *parts: str) -> Path:
    """Where to write the file or folder that ships as `parts`, such as ("voices", "qing")."""
    path = out.joinpath(*parts)
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


def write_shared(out: Path, name: str, model: object) -> None:
    """Write a model that ships in voices/shared."""
    output_path(out, "voices", "shared", name).write_bytes(pack(model))
