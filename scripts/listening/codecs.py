"""Trains new tables for both codecs, and adds them to voices/shared/codecs under the next number."""

import argparse
import csv
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from tts_app.analysis.chain import PHONE_STATES, borders_of, chain_of
from tts_app.analysis.following import follow
from tts_app.analysis.hearing import hear
from tts_app.analysis.recording import analyze
from tts_app.codec.coding import PHONETIC, PROSODY
from tts_app.codec.container import tables_folder
from tts_app.codec.phonetic_codec import PhoneticCodec
from tts_app.codec.prosody_codec import ProsodyCodec
from tts_app.codec.syllables import SyllableModel
from tts_app.codec.transcription import Transcription, base_by_phones
from tts_app.core.errors import TTSError
from tts_app.core.npz import pack
from tts_app.core.plan import Plan, join_plans
from tts_app.core.utterance import Punctuation
from tts_app.text.frontend import read
from tts_app.training.workshop import Workshop

Row = dict[str, str]
_EVERY = {"sentences": 3, "reader": 2, "crowd": 1}  # so many clips, so that no one speaker counts for too much
_CLIPS_JOINED = 15


def rows_of(corpus: Path) -> list[Row]:
    with (corpus / "metadata.tsv").open(encoding="utf-8") as table:
        rows = csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE)
        return [{**row, "audio": str(corpus / row["audio"])} for row in rows]


def phrases(speech: Path, text: Path) -> Iterator[list[str]]:
    """The readings between punctuation marks, in no sentence that a `test` row or a stranger says."""
    rows = [(folder.name, row) for folder in sorted(speech.iterdir()) if folder.is_dir() for row in rows_of(folder)]
    unheard = {_bare(row["text"]) for name, row in rows if row["split"] == "test" or name == "strangers"}
    lines = [row["text"] for name, row in rows if name in _EVERY]
    for name in ("sentences-zh-CN.txt", "sentences-zh-TW.txt"):
        lines += (text / name).read_text("utf-8").splitlines()
    for line in dict.fromkeys(lines):
        phrase = []
        for word in (word for each in read(line) for word in each.words) if _bare(line) not in unheard else ():
            phrase += [syllable.pinyin for syllable in word.syllables]
            if word.punctuation >= Punctuation.COMMA:
                yield phrase
                phrase = []


def examples(row: Row) -> tuple[Plan, Transcription] | None:
    """The Transcription follows the text, since the recogniser's loop needs the tables that are being made."""
    try:
        plan, heard = analyze(row["audio"], row["text"]), hear(row["audio"])
    except TTSError:
        return None
    chain, entry = chain_of([word for each in read(row["text"]) for word in each.words])
    path = follow(heard.log_chances, chain, entry, lambda done: None).path
    borders = borders_of(path)
    phones = chain[path[borders[:, [PHONE_STATES - 1, PHONE_STATES]]]] // PHONE_STATES
    if not all(tuple(pair) in base_by_phones() for pair in phones.tolist()):
        return None
    return plan, Transcription.of(heard.frames(), phones, borders)


def by_speaker(rows: Sequence[Row], plans: Sequence[Plan]) -> list[Plan]:
    """Joined into recordings of about a minute."""
    own = defaultdict(list)
    for row, plan in zip(rows, plans, strict=True):
        own[row["speaker"]].append(plan)
    return [
        join_plans(each[i : i + _CLIPS_JOINED]) for each in own.values() for i in range(0, len(each), _CLIPS_JOINED)
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("speech", type=Path, help="the folder of speech corpora")
    parser.add_argument("text", type=Path, help="the folder of texts")
    arguments = parser.parse_args()
    rows = [row for name, step in _EVERY.items() for row in rows_of(arguments.speech / name)[::step]]
    rows = [row for row in rows if row["split"] == "train"]
    found = zip(rows, Workshop().parallel(examples, ((row,) for row in rows)), strict=True)
    kept, plans, heard = zip(*((row, *each) for row, each in found if each), strict=True)
    syllables = SyllableModel.fit(phrases(arguments.speech, arguments.text))
    number = 1 + len(list(tables_folder().glob(f"{PROSODY}-*.npz")))
    codecs = {PROSODY: ProsodyCodec.fit(by_speaker(kept, plans), syllables), PHONETIC: PhoneticCodec.fit(heard)}
    for kind, codec in codecs.items():
        (tables_folder() / f"{kind}-{number}.npz").write_bytes(pack(codec))


def _bare(text: str) -> str:
    return "".join(filter(str.isalnum, text))


if __name__ == "__main__":
    main()
