"""The commands that work on recordings: `analyze`, `retime`, `encode`, `decode` and `practice`."""

import json
import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence

from tts_app.analysis.recording import analyse_recording
from tts_app.analysis.time_warping import require_world
from tts_app.audio.devices import why_no_sound
from tts_app.audio.microphone import record, why_no_microphone
from tts_app.audio.writing import check_sound_path, write_sound
from tts_app.cli.streams import print_utf8, progress_bar
from tts_app.codec import coding
from tts_app.core.arrays import Floats
from tts_app.core.display import display_width
from tts_app.core.files import atomic_file, check_replaceable
from tts_app.core.frames import SAMPLE_RATE
from tts_app.core.rate import parse_recording_rate, split_rate
from tts_app.formats.plan_json import plan_json
from tts_app.formats.read.opening import read_document
from tts_app.formats.write.plan_files import check_plan_path, plan_table, plan_textgrid, write_plan
from tts_app.markup.document import Document
from tts_app.retiming.retimer import Retimer
from tts_app.session.playback import play
from tts_app.synthesizer import Synthesizer
from tts_app.tutor.exercise import Attempt, Exercise
from tts_app.tutor.verdicts import Verdict

_ANALYSIS_SHARE = 0.2  # of the time that retiming takes


def analyze(arguments: Namespace) -> None:
    if arguments.output is not None:
        check_plan_path(arguments.output)
    document = _document(arguments)
    with progress_bar(len(document.text), shown=True) as progress:
        plan = analyse_recording(arguments.audio, document, progress).plan
    if arguments.output is not None:
        write_plan(arguments.output, plan, document)
    elif arguments.json or arguments.textgrid:
        sys.stdout.buffer.write(plan_json(plan) if arguments.json else plan_textgrid(plan).encode())
    else:
        print(plan_table(plan))


def retime(arguments: Namespace) -> None:
    check_replaceable(arguments.output)
    split_rate(arguments.rate)

    def blocks() -> Iterator[Floats]:
        """A generator, so that an output that cannot be written is refused before the analysis."""
        document, done = _document(arguments), 0
        with progress_bar(len(document.text), shown=True) as progress:
            retimer = Retimer.of(arguments.audio, document, lambda share: progress(_ANALYSIS_SHARE * share))
            for piece in retimer.stream(parse_recording_rate(arguments.rate, retimer.analysis.rate)):
                done += len(piece.plan.syllables)
                progress(_ANALYSIS_SHARE + (1 - _ANALYSIS_SHARE) * done / len(retimer.analysis.bounds))
                yield piece.samples

    write_sound(arguments.output, blocks(), SAMPLE_RATE)


def encode(arguments: Namespace) -> None:
    check_replaceable(arguments.output)
    has_text = arguments.text is not None or arguments.file is not None
    data = coding.encode(arguments.audio, _document(arguments) if has_text else None)
    with atomic_file(arguments.output) as scratch:
        scratch.write_bytes(data)


def decode(arguments: Namespace) -> None:
    check_replaceable(arguments.output)
    pieces = coding.decoded_pieces(arguments.coded, arguments.rate, arguments.voice)
    write_sound(arguments.output, (piece.samples for piece in pieces), SAMPLE_RATE)


def practice(arguments: Namespace) -> None:
    if arguments.output is not None:
        check_replaceable(arguments.output)
        check_sound_path(arguments.output)
        require_world("practice -o")
    exercise = Exercise(Synthesizer(arguments.voice), arguments.text, arguments.rate, arguments.variety)
    if arguments.recording is None and not arguments.json:
        print(plan_table(exercise.target), end="\n\n", flush=True)
    attempt = exercise.judge(_record_attempt(exercise) if arguments.recording is None else arguments.recording)
    if arguments.output is not None:
        attempt.corrected().save(arguments.output)
    if arguments.json:
        print_utf8(f"{_verdicts_json(attempt.verdicts)}\n")
    else:
        print(_verdicts_table(attempt))


def _document(arguments: Namespace) -> Document:
    return Document(arguments.text) if arguments.file is None else read_document(arguments.file, arguments.encoding)


def _record_attempt(exercise: Exercise) -> Floats:
    """Plays the target, and records the learner."""
    if why_no_sound():
        print("The target is not played: no sound device is available.", file=sys.stderr)
    else:
        play([exercise.say()])
    if fault := why_no_microphone():
        raise fault
    print("Now say it.", file=sys.stderr, flush=True)
    return record(SAMPLE_RATE)


def _verdicts_json(verdicts: Sequence[Verdict]) -> str:
    syllables = [
        {
            "text": each.text,
            "expected_tone": each.expected_tone,
            "heard_tone": each.heard_tone,
            "correct": each.correct,
            "pinyin": each.pinyin,
            "message": each.message,
        }
        for each in verdicts
    ]
    return json.dumps({"syllables": syllables}, ensure_ascii=False, indent=2)


def _verdicts_table(attempt: Attempt) -> str:
    lines = ["text  pinyin   your ms  target ms  verdict"]
    for verdict, said, wanted in zip(attempt.verdicts, attempt.spoken.syllables, attempt.target.syllables, strict=True):
        lengths = f"{1000 * said.duration:7.0f}{1000 * wanted.duration:11.0f}"
        lines.append(
            f"{verdict.text}{' ' * (4 - display_width(verdict.text))}  {verdict.pinyin:<9}{lengths}  {verdict.message}"
        )
    return "\n".join(lines)
