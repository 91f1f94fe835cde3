"""Writes a whole Plan to a file, in the format that its name asks for."""

import io
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from tts_app.core.errors import TTSError, quoted
from tts_app.core.files import PathLike, check_replaceable, whole_file
from tts_app.core.plan import Plan
from tts_app.core.script import Script
from tts_app.formats.write.plan_formats import plan_json, plan_table, plan_tsv
from tts_app.formats.write.subtitle_files import subtitle_file
from tts_app.formats.write.subtitle_formats import CAPTION_FORMATS
from tts_app.formats.write.subtitle_textgrid import TextGrid
from tts_app.markup.document import Document
from tts_app.markup.scripts import script_of

PLAN_SUFFIXES = (".json", ".TextGrid", ".txt", ".tsv", *CAPTION_FORMATS)

_AFTER_BREAK = {"B3": " ", "B4": "\n"}


def plan_textgrid(plan: Plan) -> str:
    """From 0 to the Plan's duration."""
    out = io.StringIO()
    grid = TextGrid(out, io.StringIO)
    for syllable in plan.syllables:
        grid.add(syllable, syllable.start, "")
    grid.finish(plan.duration)
    return out.getvalue()


_ENCODERS: dict[str, Callable[[Plan], bytes]] = {
    ".json": plan_json,
    ".textgrid": lambda plan: plan_textgrid(plan).encode(),
    ".txt": lambda plan: f"{plan_table(plan)}\n".encode(),
    ".tsv": lambda plan: plan_tsv(plan).encode(),
}


def check_plan_path(path: PathLike) -> None:
    """Fail now, before a long wait, if `write_plan` could not write there."""
    check_replaceable(path)
    if Path(path).suffix.lower() not in (*_ENCODERS, *CAPTION_FORMATS):
        known = ", ".join(PLAN_SUFFIXES)
        raise TTSError(f"cannot write {quoted(path)} (unknown format): end the name in one of {known}")


def write_plan(path: PathLike, plan: Plan, text: str | Document | None = None) -> None:
    """Whole or not at all. Subtitles show `text`, into which the spans point, or else the spoken characters."""
    check_plan_path(path)
    if encode := _ENCODERS.get(Path(path).suffix.lower()):
        with whole_file(path) as scratch:
            scratch.write_bytes(encode(plan))
        return
    plan, script = transcribed(plan) if text is None else (plan, script_of(text))
    with subtitle_file(path, script) as subtitles:
        subtitles.add(plan)


def transcribed(plan: Plan) -> tuple[Plan, Script]:
    """For a Plan whose text is not at hand: a copy whose spans point into its spoken characters, a sentence a line."""
    syllables, pieces, reached = [], [], 0
    for syllable in plan.syllables:
        shown = syllable.text or syllable.pinyin
        syllables.append(replace(syllable, span=(reached, reached + len(shown))))
        pieces.append(shown + _AFTER_BREAK.get(syllable.break_type, ""))
        reached += len(pieces[-1])
    return Plan(syllables, plan.lead), Script("".join(pieces))
