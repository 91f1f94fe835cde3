"""Builds voices/shared/aligner.npz, the speaker-independent GMM-HMM aligner, from a flat start.

Corpora: the train splits of sentences, reader and crowd. After installing it, rebuild the recogniser.
"""

import numpy as np

from tts_app.training.aligner import Aligner
from tts_app.training.corpus import read_corpus
from tts_app.training.recipes import recipe_parser, write_shared
from tts_app.training.recordings import aligner_inputs, analyse_clips, train_aligner
from tts_app.training.runner import Runner

CORPORA = ("sentences", "reader", "crowd")


def main() -> None:
    arguments = recipe_parser(__doc__, cached=True).parse_args()
    speech, runner = arguments.data / "speech", Runner(arguments.cache)
    clips = [clip for name in CORPORA for clip in read_corpus(speech / name, "train", runner, arguments.limit).clips]
    frames = analyse_clips(clips, runner, clips[0].speaker)  # as `tts-app train` does, to share its cache
    aligner = train_aligner(aligner_inputs(clips, frames), runner)
    write_shared(arguments.out, "aligner.npz", Aligner(aligner.sums.astype(np.float32)))


if __name__ == "__main__":
    main()
