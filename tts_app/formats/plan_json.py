"""Writes a Plan as JSON, and reads it back after a user may have edited it."""

import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from tts_app.core.errors import Message, TTSError, escaped, quoted
from tts_app.core.files import PathLike
from tts_app.core.input_files import Source, read_bytes
from tts_app.core.plan import Plan, PlannedSyllable
from tts_app.core.ranges import within
from tts_app.core.utterance import Skipped
from tts_app.engine.plan_check import check_plan, short_repr, syllable_name

FORMAT = 1

_MAX_INTEGER = 1e15  # a larger number stays a float, which no integer field accepts
_MAX_STATE = 15


def _is_count(value: object) -> bool:
    return type(value) is int and value >= 0


def _is_span(value: object) -> bool:
    return isinstance(value, list) and len(value) == 2 and all(map(_is_count, value)) and value[0] <= value[1]


_Type = tuple[Callable[[object], bool], Message | int]  # a test of a JSON value, and a description of what passes it

_NUMBER: _Type = (lambda value: type(value) in (int, float), Message("json-number"))
_COUNT: _Type = (_is_count, Message("json-count"))
_STRING: _Type = (lambda value: isinstance(value, str), Message("json-string"))
_BOOLEAN: _Type = (lambda value: isinstance(value, bool), Message("json-boolean"))
_LIST: _Type = (lambda value: isinstance(value, list), Message("json-list"))
_SPAN: _Type = (_is_span, Message("json-span"))
_STATE: _Type = (
    lambda value: _is_count(value) and within(value, 0, _MAX_STATE),
    Message("json-state", limit=_MAX_STATE),
)
_VERSION: _Type = (lambda value: _is_count(value) and value == FORMAT, FORMAT)

# The stored keys, in order. They are also the public names of the Plan's fields, so neither may change.
# Only types are checked here: `check_plan` checks the ranges.
_PLAN_KEYS = {"format": _VERSION, "lead": _NUMBER, "syllables": _LIST, "skipped": _LIST}
_SKIPPED_KEYS = {"text": _STRING, "span": _SPAN}
_SYLLABLE_KEYS = {
    "text": _STRING,
    "span": _SPAN,
    **dict.fromkeys(("lexical", "pinyin", "break_type"), _STRING),
    **dict.fromkeys(("duration", "pause"), _NUMBER),
    "pitch": _LIST,
    "energy": _NUMBER,
    **dict.fromkeys(("pitch_state", "duration_state", "energy_state"), _STATE),
    "ends_word": _BOOLEAN,
    "word": _SPAN,
    "part": _COUNT,
}
_RANGE_KEY = "pitch_range"  # of a syllable, and optional: a recording's Plan has none, nor has one from release 0.1.0


class StoredPlan(Plan):
    file: Path  # where it was read from, so that an export can refuse to replace that file


def plan_json(plan: Plan) -> bytes:
    """The JSON in UTF-8, whatever the locale. Control characters are escaped, and numpy values become plain ones."""
    stored = {
        "format": FORMAT,
        "lead": plan.lead,
        "duration": plan.duration,
        "syllables": [_stored_syllable(each) for each in plan.syllables],
        "skipped": [{"text": each.text, "span": each.span} for each in plan.skipped],
    }
    return (escaped(json.dumps(stored, ensure_ascii=False, indent=1, default=lambda x: x.tolist())) + "\n").encode()


def _stored_syllable(syllable: PlannedSyllable) -> dict[str, object]:
    optional = () if syllable.pitch_range is None else (_RANGE_KEY,)
    return {key: getattr(syllable, key) for key in (*_SYLLABLE_KEYS, *optional, "start")}


def read_plan(path: PathLike) -> Plan:
    """A Plan from the JSON that `tts-app plan` or `tts-app analyze` wrote, ready to render."""
    decoded = decode_plan(read_bytes(path), quoted(path))
    plan = StoredPlan(decoded.syllables, decoded.lead, decoded.skipped)
    plan.file = Path(path).absolute()
    return plan


def decode_plan(data: bytes, source: Source) -> Plan:
    stored = _parse_json(data, source)
    if not isinstance(stored, dict) or "type" in stored or not {"lead", "syllables"} & stored.keys():
        raise TTSError("plan-file-not-a-plan", source=source)
    if _is_count(stored.get("format")) and stored["format"] > FORMAT:
        raise TTSError("file-format-too-new", source=source, format=stored["format"], supported=FORMAT)
    try:
        plan = _build_plan(stored)
        check_plan(plan)
    except TTSError as error:
        raise TTSError("plan-file-invalid", source=source, cause=error) from None
    return plan


def _parse_json(data: bytes, source: Source) -> object:
    """Returns None if the data does not start like a JSON object."""
    if not data.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{"):
        return None
    try:
        return json.loads(data, parse_int=_parse_number, parse_float=_parse_number)
    except UnicodeDecodeError as error:
        raise TTSError("plan-file-not-unicode", source=source) from error
    except json.JSONDecodeError as error:
        cause = error.msg.removesuffix(" at")
        raise TTSError(
            "plan-file-not-json", source=source, line=error.lineno, column=error.colno, reason=cause
        ) from error
    except RecursionError as error:
        raise TTSError("plan-file-nested-too-deeply", source=source) from error


def _parse_number(written: str) -> float:
    """A whole number becomes an int, since some programs write 1 as 1.0."""
    value = float(written)
    return int(value) if value.is_integer() and abs(value) < _MAX_INTEGER else value


def _build_plan(stored: dict[str, Any]) -> Plan:
    parts = _checked_fields(stored, _PLAN_KEYS, Message("plan-file-top-level"))
    syllables, skipped = [], []
    for index, entry in enumerate(parts["syllables"]):
        name = syllable_name(index, isinstance(entry, dict) and entry.get("text"))
        fields, given = _checked_fields(entry, _SYLLABLE_KEYS, name), entry.get(_RANGE_KEY)
        syllables.append(PlannedSyllable(**fields, pitch_range=tuple(given) if isinstance(given, list) else given))
    for index, entry in enumerate(parts["skipped"]):
        skipped.append(Skipped(**_checked_fields(entry, _SKIPPED_KEYS, Message("plan-file-skipped-text", index=index))))
    return Plan(syllables, parts["lead"], skipped)


def _checked_fields(entry: object, types: Mapping[str, _Type], owner: Message) -> dict[str, Any]:
    """The entry's values, with lists as tuples and numbers as floats. Other keys, such as "start", are ignored."""
    if not isinstance(entry, dict):
        raise TTSError("plan-file-entry-not-object", owner=owner, value=short_repr(entry))
    for key, (passes, expected) in types.items():
        if key not in entry:
            raise TTSError("plan-file-key-missing", owner=owner, key=key, expected=expected)
        if not passes(entry[key]):
            raise TTSError(
                "plan-file-value-invalid", owner=owner, key=key, value=short_repr(entry[key]), expected=expected
            )
    values = {key: tuple(entry[key]) if isinstance(entry[key], list) else entry[key] for key in types}
    return values | {key: float(entry[key]) for key, kind in types.items() if kind is _NUMBER}
