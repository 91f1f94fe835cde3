"""A Plan as JSON or TSV for programs, and as a table for people."""

import csv
import io
import math

from tts_app.core.plan import PITCH_COEFFICIENTS, Plan
from tts_app.formats.write.display import columns


_TSV_FIELDS = (
    *("text", "pinyin", "start", "duration", "pause", "break_type", "ends_word"),
    *("pitch_state", "duration_state", "energy_state", "energy"),
)


def plan_table(plan: Plan) -> str:
    """The three states are those of pitch, length and energy."""
    lines = ["text  pinyin    start s  length ms  pitch Hz  energy dB    states  break  pause ms"]
    for s in plan.syllables:
        pause = f"{1000 * s.pause:.0f}" if s.pause else ""
        states = f"{s.pitch_state:2} {s.duration_state:2} {s.energy_state:2}"
        lines.append(
            f"{s.text}{' ' * (4 - columns(s.text))}  {s.pinyin:<9}{s.start:8.3f}{1000 * s.duration:11.0f}"
            f"{math.exp(s.pitch[0]):10.0f}{s.energy:11.1f}  {states}  {s.break_type:<5}{pause:>10}".rstrip()
        )
    return "\n".join(lines)


def plan_tsv(plan: Plan) -> str:
    """A row for each syllable, under the names and in the units of its fields."""
    out = io.StringIO()
    table = csv.writer(out, delimiter="\t", lineterminator="\n")
    table.writerow([*_TSV_FIELDS, *(f"pitch_{index}" for index in range(PITCH_COEFFICIENTS))])
    for s in plan.syllables:
        values = (*(getattr(s, name) for name in _TSV_FIELDS), *s.pitch)
        table.writerow(f"{value:.4f}" if isinstance(value, float) else value for value in values)
    return out.getvalue()
