"""The `practice` command."""

import json
import sys
from argparse import Namespace
from collections.abc import Sequence

from tts_app.analysis.time_warping import require_world
from tts_app.audio.devices import why_no_sound
from tts_app.audio.microphone import record, why_no_microphone
from tts_app.audio.writing import check_sound_path
from tts_app.cli.streams import print_utf8
from tts_app.core.arrays import Floats
from tts_app.core.display import display_width
from tts_app.core.errors import TTSError
from tts_app.core.files import check_replaceable
from tts_app.core.frames import SAMPLE_RATE
from tts_app.formats.write.plan_files import plan_table
from tts_app.session.playback import play
from tts_app.synthesizer import Synthesizer
from tts_app.tutor.exercise import Attempt, Exercise
from tts_app.tutor.verdicts import Verdict

_JSON_FIELDS = ("text", "expected_tone", "heard_tone", "correct", "pinyin", "message")


def practice(arguments: Namespace) -> None:
    if arguments.output is not None:
        check_replaceable(arguments.output)
        check_sound_path(arguments.output)
        require_world("correcting a recording")
    exercise = Exercise(Synthesizer(arguments.voice), arguments.text, arguments.rate, arguments.variety)
    if arguments.recording is None and not arguments.json:
        print(plan_table(exercise.target), end="\n\n", flush=True)
    attempt = exercise.judge(_imitation(exercise) if arguments.recording is None else arguments.recording)
    if arguments.output is not None:
        attempt.corrected().save(arguments.output)
    if arguments.json:
        print_utf8(f"{_json(attempt.verdicts)}\n")
    else:
        print(_table(attempt))


def _imitation(exercise: Exercise) -> Floats:
    """Plays the target, and listens to the learner."""
    if fault := why_no_sound():
        print(f"The target is not played: {fault.partition(':')[0]}.", file=sys.stderr)
    else:
        play([exercise.say().samples], SAMPLE_RATE)
    if fault := why_no_microphone():
        raise TTSError(f"{fault} (--recording AUDIO)")
    print("Now say it.", file=sys.stderr, flush=True)
    return record(SAMPLE_RATE)


def _json(verdicts: Sequence[Verdict]) -> str:
    syllables = [{name: getattr(each, name) for name in _JSON_FIELDS} for each in verdicts]
    return json.dumps({"syllables": syllables}, ensure_ascii=False, indent=2)


def _table(attempt: Attempt) -> str:
    lines = ["text  pinyin   your ms  target ms  verdict"]
    for verdict, said, wanted in zip(attempt.verdicts, attempt.spoken.syllables, attempt.target.syllables, strict=True):
        lengths = f"{1000 * said.duration:7.0f}{1000 * wanted.duration:11.0f}"
        lines.append(
            f"{verdict.text}{' ' * (4 - display_width(verdict.text))}  {verdict.pinyin:<9}{lengths}  {verdict.message}"
        )
    return "\n".join(lines)
