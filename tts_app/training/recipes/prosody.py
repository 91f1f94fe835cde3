"""Builds voices/shared/prosody.npz, the speaker-independent SR-HPM that labels and retimes recordings.

Corpora: the train splits of reader and crowd, as `analyze` measures them with the shipped recogniser.
"""

import warnings
from contextlib import suppress

import numpy as np

from tts_app.analysis.recording import align_and_measure
from tts_app.analysis.speech_input import load_speech
from tts_app.core.errors import TTSError, TTSWarning
from tts_app.core.frames import Frames
from tts_app.training.corpus import Clip
from tts_app.training.prosody import RateSource, train_prosody
from tts_app.training.recipes import recipe_parser, write_shared
from tts_app.training.recordings import Recording, read_recordings
from tts_app.training.runner import Runner

_CORPORA = ("reader", "crowd")
_NO_FRAMES = Frames(np.zeros(0), np.zeros(0), np.zeros(0))  # prosody training does not read them


def main() -> None:
    arguments = recipe_parser(__doc__, cached=True).parse_args()
    speech, runner = arguments.data / "speech", Runner(arguments.cache)
    aligned = [each for name in _CORPORA for each in read_recordings(speech / name, "train", runner, arguments.limit)]
    recordings = [each for each in runner.parallel(_analysed, ((each.clip,) for each in aligned)) if each]
    # Every speaker is normalised to the first one's pitch range, and all of them train the dependence on rate.
    rates = RateSource(np.ones(len(recordings), bool), "")
    model = train_prosody(recordings, aligned[0].clip.speaker, rates, runner).model
    write_shared(arguments.out, "prosody.npz", model)


def _analysed(clip: Clip) -> Recording | None:
    """The clip as `analyze` measures it, or None if it may not match its text."""
    with suppress(TTSError, TTSWarning), warnings.catch_warnings(action="error", category=TTSWarning):
        bounds, (measured,) = align_and_measure(load_speech(clip.audio), [clip.utterance], lambda done: None)
        return Recording(clip, _NO_FRAMES, bounds, measured)
    return None


if __name__ == "__main__":
    main()
