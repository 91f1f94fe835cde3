"""A Plan as JSON for programs, and as a table for people."""

import json
import math
import unicodedata
from dataclasses import asdict, fields

from tts_app.core.plan import Plan

FORMAT = 1


def plan_json(plan: Plan) -> bytes:
    """UTF-8, whatever the locale. A lone surrogate in skipped text comes out as JSON's own escape."""
    syllables = [
        {**{field.name: getattr(s, field.name) for field in fields(s) if field.init}, "start": s.start}
        for s in plan.syllables
    ]
    document = {
        "format": FORMAT,
        "lead": plan.lead,
        "duration": plan.duration,
        "syllables": syllables,
        "skipped": [asdict(skipped) for skipped in plan.skipped],
    }
    return (json.dumps(document, ensure_ascii=False, indent=1) + "\n").encode(errors="backslashreplace")


def plan_table(plan: Plan) -> str:
    lines = ["text  pinyin    start s  length ms  pitch Hz  energy dB  break  pause ms"]
    for s in plan.syllables:
        width = sum(1 + (unicodedata.east_asian_width(character) in "WF") for character in s.text)
        pause = f"{1000 * s.pause:.0f}" if s.pause else ""
        lines.append(
            f"{s.text}{' ' * (4 - width)}  {s.pinyin:<9}{s.start:8.3f}{1000 * s.duration:11.0f}"
            f"{math.exp(s.pitch[0]):10.0f}{s.energy:11.1f}  {s.break_type:<5}{pause:>10}".rstrip()
        )
    return "\n".join(lines)
