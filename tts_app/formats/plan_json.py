"""Reads a Plan back from the JSON that `plan_json` writes, which a user may have edited."""

import json
from collections.abc import Callable, Mapping
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

from tts_app.core.errors import TTSError, escaped, quoted
from tts_app.core.files import PathLike
from tts_app.core.input_files import MAX_FILE_BYTES, check_size, read_bytes
from tts_app.core.plan import Plan, PlannedSyllable
from tts_app.core.ranges import within
from tts_app.core.utterance import Skipped
from tts_app.engine.plan_check import check_plan, short_repr, syllable_name

FORMAT = 1

_LARGEST_WHOLE = 1e15  # a larger number stays a float, which no field of whole numbers takes
_HIGHEST_STATE = 15
_WHERE_FROM = "give what 'tts-app plan --json' or 'tts-app analyze --json' prints"


def _is_count(value: object) -> bool:
    return type(value) is int and value >= 0


def _is_span(value: object) -> bool:
    return isinstance(value, list) and len(value) == 2 and all(map(_is_count, value)) and value[0] <= value[1]


_Kind = tuple[Callable[[object], bool], str]  # a test, and what passes it

_NUMBER: _Kind = (lambda value: type(value) in (int, float), "a number")
_STRING: _Kind = (lambda value: isinstance(value, str), "a string")
_LIST: _Kind = (lambda value: isinstance(value, list), "a list")
_SPAN: _Kind = (_is_span, "a start and an end, such as [0, 1]")
_STATE: _Kind = (lambda value: _is_count(value) and within(value, 0, _HIGHEST_STATE), f"0 to {_HIGHEST_STATE}")

# The ranges of what is spoken are for `check_plan`.
_PLAN = {"lead": _NUMBER, "syllables": _LIST, "skipped": _LIST}
_SKIPPED = {"text": _STRING, "span": _SPAN}
_SYLLABLE: dict[str, _Kind] = {
    **dict.fromkeys(("text", "lexical", "pinyin", "break_type"), _STRING),
    **dict.fromkeys(("span", "word"), _SPAN),
    **dict.fromkeys(("duration", "pause", "energy"), _NUMBER),
    **dict.fromkeys(("pitch_state", "duration_state", "energy_state"), _STATE),
    "pitch": _LIST,
    "ends_word": (lambda value: isinstance(value, bool), "true or false"),
    "part": (_is_count, "a whole number from 0"),
}


class StoredPlan(Plan):
    file: Path  # that it was read from


def plan_json(plan: Plan) -> bytes:
    """UTF-8, whatever the locale. A control character comes out as JSON's escape, and a numpy value as Python's."""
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
    return (escaped(json.dumps(document, ensure_ascii=False, indent=1, default=lambda x: x.tolist())) + "\n").encode()


def read_plan(path: PathLike) -> Plan:
    """A Plan from the JSON that `tts-app plan` or `tts-app analyze` wrote, ready to render."""
    read = decode_plan(read_bytes(path), quoted(path))
    plan = StoredPlan(read.syllables, read.lead, read.skipped)
    plan.file = Path(path).absolute()
    return plan


def decode_plan(data: bytes, source: str) -> Plan:
    """`source` names the bytes in messages."""
    whole = _parsed(data, source)
    if not isinstance(whole, dict) or "type" in whole or not {"lead", "syllables"} & whole.keys():
        raise TTSError(f"{source} is not a Plan: {_WHERE_FROM}")
    if _is_count(whole.get("format")) and whole["format"] > FORMAT:
        raise TTSError(f"{source} has format {whole['format']}, and this release reads {FORMAT}: upgrade tts-app")
    try:
        plan = _plan(whole)
        check_plan(plan)
    except TTSError as error:
        raise TTSError(f"in {source}, {error}") from None
    return plan


def _parsed(data: bytes, source: str) -> object:
    """None if it does not even begin as a Plan does."""
    check_size(len(data), MAX_FILE_BYTES, source)
    if not data.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{"):
        return None
    try:
        return json.loads(data, parse_int=_number, parse_float=_number)
    except UnicodeDecodeError as error:
        raise TTSError(f"{source} is not valid UTF-8 or UTF-16: save it as UTF-8") from error
    except json.JSONDecodeError as error:
        place, cause = f"line {error.lineno}, column {error.colno}", error.msg.removesuffix(" at")
        raise TTSError(f"{source} is not valid JSON at {place} ({cause}): mend it there") from error
    except RecursionError as error:
        raise TTSError(f"{source} is nested too deeply to be a Plan: {_WHERE_FROM}") from error


def _number(written: str) -> float:
    """Some programs write 1 as 1.0."""
    value = float(written)
    return int(value) if value.is_integer() and abs(value) < _LARGEST_WHOLE else value


def _plan(whole: dict[str, Any]) -> Plan:
    known: _Kind = (lambda value: _is_count(value) and value == FORMAT, str(FORMAT))
    parts = _fields(whole, {"format": known, **_PLAN}, "the plan")
    syllables = (
        PlannedSyllable(
            **_fields(entry, _SYLLABLE, syllable_name(index, isinstance(entry, dict) and entry.get("text")))
        )
        for index, entry in enumerate(parts["syllables"])
    )
    skipped = (
        Skipped(**_fields(entry, _SKIPPED, f"skipped text {index}")) for index, entry in enumerate(parts["skipped"])
    )
    return Plan(syllables, parts["lead"], skipped)


def _fields(entry: object, kinds: Mapping[str, _Kind], owner: str) -> dict[str, Any]:
    """With tuples for lists, and floats for numbers. Other keys, such as the derived times, are ignored."""
    if not isinstance(entry, dict):
        raise TTSError(f"{owner} is {short_repr(entry)}: give an object with its fields")
    for name, (passes, remedy) in kinds.items():
        if name not in entry:
            raise TTSError(f"{owner} has no {name}: give {remedy}")
        if not passes(entry[name]):
            raise TTSError(f"{owner} has the {name} {short_repr(entry[name])}: give {remedy}")
    values = {name: tuple(entry[name]) if isinstance(entry[name], list) else entry[name] for name in kinds}
    return values | {name: float(entry[name]) for name, kind in kinds.items() if kind is _NUMBER}
