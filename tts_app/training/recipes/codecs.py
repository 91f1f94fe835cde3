"""Trains new tables for both codecs, and adds them to voices/shared/codecs under the next number."""

import argparse
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from tts_app.analysis.recording import analyze
from tts_app.codec.coding import PHONETIC, PROSODY, tables_folder
from tts_app.codec.entropy_coding import SyllableBigram
from tts_app.codec.phonetic_codec import PhoneticCodec, Transcription, transcribe
from tts_app.codec.prosody_codec import ProsodyCodec
from tts_app.core.errors import TTSError, TTSWarning
from tts_app.core.npz import pack
from tts_app.core.plan import Plan, join_plans
from tts_app.core.utterance import Punctuation
from tts_app.text.frontend import read
from tts_app.training.layouts import Row, read_rows
from tts_app.training.runner import Runner

_EVERY = {"sentences": 3, "reader": 2, "crowd": 1}  # so many clips, so that no one speaker counts for too much
_CLIPS_JOINED = 15


def training_rows(speech: Path) -> list[Row]:
    return [row for name, step in _EVERY.items() for row in read_rows(speech / name, "train")[::step]]


def phrases(speech: Path, text: Path) -> Iterator[list[str]]:
    """The readings between punctuation marks, in no sentence that a `test` row or a stranger says."""
    kept_out = [row for name in _EVERY for row in read_rows(speech / name, "test")]
    kept_out += [row for split in ("train", "test") for row in read_rows(speech / "strangers", split)]
    unheard = {_bare(row.text) for row in kept_out}
    lines = [row.text for name in _EVERY for row in read_rows(speech / name, "train")]
    for name in ("sentences-zh-CN.txt", "sentences-zh-TW.txt"):
        lines += (text / name).read_text("utf-8").splitlines()
    for line in dict.fromkeys(lines):
        phrase = []
        for word in (word for each in read(line) for word in each.words) if _bare(line) not in unheard else ():
            phrase += [syllable.pinyin for syllable in word.syllables]
            if word.punctuation >= Punctuation.COMMA:
                yield phrase
                phrase = []


def plan_of(row: Row) -> Plan | None:
    with suppress(TTSError, TTSWarning), warnings.catch_warnings(action="error", category=TTSWarning):
        return analyze(str(row.audio), row.text)
    return None


def transcription_of(row: Row, syllables: SyllableBigram) -> Transcription | None:
    with suppress(TTSError):
        return transcribe(str(row.audio), syllables)
    return None


def by_speaker(rows: Sequence[Row], plans: Iterable[Plan | None]) -> Iterator[Plan]:
    """Joined into recordings of about a minute."""
    own: dict[str, list[Plan]] = defaultdict(list)
    for row, plan in zip(rows, plans, strict=True):
        own[row.speaker] += [plan] if plan else []
    for each in own.values():
        yield from (join_plans(each[i : i + _CLIPS_JOINED]) for i in range(0, len(each), _CLIPS_JOINED))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("speech", type=Path, help="the folder of speech corpora")
    parser.add_argument("text", type=Path, help="the folder of texts")
    arguments = parser.parse_args()
    rows = training_rows(arguments.speech)
    runner = Runner()
    plans = list(by_speaker(rows, runner.parallel(plan_of, ((row,) for row in rows))))
    syllables = SyllableBigram.fit(phrases(arguments.speech, arguments.text))
    heard = [each for each in runner.parallel(transcription_of, ((row, syllables) for row in rows[::2])) if each]
    codecs = {PROSODY: ProsodyCodec.fit(plans, syllables), PHONETIC: PhoneticCodec.fit(heard)}
    number = 1 + len(list(tables_folder().glob(f"{PROSODY}-*.npz")))
    for kind, codec in codecs.items():
        (tables_folder() / f"{kind}-{number}.npz").write_bytes(pack(codec))


def _bare(text: str) -> str:
    return "".join(filter(str.isalnum, text))


if __name__ == "__main__":
    main()
