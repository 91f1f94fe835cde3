"""A recipe for each shipped model:  python -m tts_app.training.recipes.NAME DATA --out FOLDER"""

import argparse
from pathlib import Path

from tts_app.training.layouts import Row, read_rows


def recipe_parser(description: str | None) -> argparse.ArgumentParser:
    """The arguments that every recipe takes."""
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path, help="the folder that holds the corpora, in speech/ and text/")
    parser.add_argument("--out", type=Path, required=True, help="the folder to write voices/ or lexicon/ into")
    parser.add_argument("--limit", type=int, help="a quick trial: use at most this many examples, and train briefly")
    return parser


def output_path(out: Path, *parts: str) -> Path:
    """Where to write the model that ships as `parts`, such as ("voices", "shared", "aligner.npz")."""
    path = out.joinpath(*parts)
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


def train_rows(corpus: Path, limit: int | None) -> list[Row]:
    """The train split of one speech corpus, or `limit` rows spread evenly over it."""
    rows = read_rows(corpus, "train")
    return rows[:: max(len(rows) // limit, 1)][:limit] if limit else rows
