"""Writes a Plan in the format that a file's name asks for: JSON, TSV, a table, a TextGrid or subtitles."""

import csv
import io
import math
from collections.abc import Callable
from pathlib import Path

from tts_app.core.display import display_width
from tts_app.core.errors import TTSError, quoted
from tts_app.core.files import PathLike, atomic_file, check_replaceable
from tts_app.core.plan import PITCH_COEFFICIENTS, Plan
from tts_app.formats.plan_json import plan_json
from tts_app.formats.write.subtitles import CAPTION_SUFFIXES, TextGridWriter, subtitle_file, transcribed
from tts_app.markup.document import Document, script_of

PLAN_SUFFIXES = (".json", ".TextGrid", ".txt", ".tsv", *CAPTION_SUFFIXES)

_TSV_FIELDS = (
    *("text", "pinyin", "start", "duration", "pause", "break_type", "ends_word"),
    *("pitch_state", "duration_state", "energy_state", "energy"),
)


def write_plan(path: PathLike, plan: Plan, text: str | Document | None = None) -> None:
    """Writes atomically. Subtitles show `text`, into which the Plan's spans point, or else the spoken characters."""
    check_plan_path(path)
    if encode := _ENCODERS.get(Path(path).suffix.lower()):
        with atomic_file(path) as scratch:
            scratch.write_bytes(encode(plan))
        return
    plan, script = transcribed(plan) if text is None else (plan, script_of(text))
    with subtitle_file(path, script) as subtitles:
        subtitles.add(plan)


def check_plan_path(path: PathLike) -> None:
    """Raises now, before a long wait, if `write_plan` could not write to `path`."""
    check_replaceable(path)
    if Path(path).suffix.lower() not in (*_ENCODERS, *CAPTION_SUFFIXES):
        raise TTSError("plan-format-unknown", path=quoted(path), suffixes=list(PLAN_SUFFIXES))


def plan_table(plan: Plan) -> str:
    """A table for people to read. Its three states are those of pitch, duration and energy."""
    lines = ["text  pinyin    start s  length ms  pitch Hz  energy dB    states  break  pause ms"]
    for s in plan.syllables:
        pause = f"{1000 * s.pause:.0f}" if s.pause else ""
        states = f"{s.pitch_state:2} {s.duration_state:2} {s.energy_state:2}"
        lines.append(
            f"{s.text}{' ' * (4 - display_width(s.text))}  {s.pinyin:<9}{s.start:8.3f}{1000 * s.duration:11.0f}"
            f"{math.exp(s.pitch[0]):10.0f}{s.energy:11.1f}  {states}  {s.break_type:<5}{pause:>10}".rstrip()
        )
    return "\n".join(lines)


def _plan_tsv(plan: Plan) -> str:
    """A row for each syllable. The columns have the names and units of its fields."""
    out = io.StringIO()
    table = csv.writer(out, delimiter="\t", lineterminator="\n")
    table.writerow([*_TSV_FIELDS, *(f"pitch_{index}" for index in range(PITCH_COEFFICIENTS))])
    for s in plan.syllables:
        values = (*(getattr(s, name) for name in _TSV_FIELDS), *s.pitch)
        table.writerow(f"{value:.4f}" if isinstance(value, float) else value for value in values)
    return out.getvalue()


def plan_textgrid(plan: Plan) -> str:
    """A Praat TextGrid that runs from 0 to the Plan's duration."""
    out = io.StringIO()
    grid = TextGridWriter(out, io.StringIO)
    for syllable in plan.syllables:
        grid.add(syllable, syllable.start, "")
    grid.finish(plan.duration)
    return out.getvalue()


_ENCODERS: dict[str, Callable[[Plan], bytes]] = {
    ".json": plan_json,
    ".textgrid": lambda plan: plan_textgrid(plan).encode(),
    ".txt": lambda plan: f"{plan_table(plan)}\n".encode(),
    ".tsv": lambda plan: _plan_tsv(plan).encode(),
}
