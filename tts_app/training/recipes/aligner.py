"""Builds voices/shared/aligner.npz, the speaker-independent GMM-HMM aligner, from a flat start.

Corpora: the train splits of sentences, reader and crowd. After installing it, rebuild the recogniser.
"""

from pathlib import Path

import numpy as np

from tts_app.core.npz import pack
from tts_app.training.aligner import Aligner
from tts_app.training.corpus import Clip, check_rows
from tts_app.training.recipes import output_path, recipe_parser, train_rows
from tts_app.training.recordings import aligner_samples, analyse_clips, train_aligner
from tts_app.training.runner import Runner

CORPORA = ("sentences", "reader", "crowd")


def main() -> None:
    parser = recipe_parser(__doc__)
    parser.add_argument("--cache", type=Path, help="where to keep intermediate results")
    arguments = parser.parse_args()
    runner = Runner(arguments.cache)
    clips = [clip for corpus in CORPORA for clip in train_clips(arguments.data, corpus, arguments.limit, runner)]
    frames = analyse_clips(clips, runner, clips[0].speaker)  # as `tts-app train` does, to share its cache
    aligner = train_aligner(aligner_samples(clips, frames), runner)
    path = output_path(arguments.out, "voices", "shared", "aligner.npz")
    path.write_bytes(pack(Aligner(aligner.sums.astype(np.float32))))


def train_clips(data: Path, corpus: str, limit: int | None, runner: Runner) -> list[Clip]:
    """The usable clips among `train_rows`."""
    return check_rows(train_rows(data / "speech" / corpus, limit), corpus, runner).clips


if __name__ == "__main__":
    main()
