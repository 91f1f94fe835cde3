"""Reads a tab-separated table that has a header."""

import csv
from collections.abc import Iterable
from pathlib import Path


def table(path: Path) -> Iterable[dict[str, str]]:
    return csv.DictReader(path.read_text(encoding="utf-8").splitlines(), delimiter="\t", quoting=csv.QUOTE_NONE)
