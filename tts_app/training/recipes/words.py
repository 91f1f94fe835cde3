"""Builds voices/shared/words.npz, the prosody model for isolated words.

Corpus: the train split of words, which is 8,141 isolated words spoken by one woman. After installing it, rebuild the
tone recogniser, whose synthesised examples use it.
"""

from collections.abc import Sequence

import numpy as np

from tts_app.analysis.measurements import measure
from tts_app.prosody.values import Measured
from tts_app.prosody.words import Words
from tts_app.training.corpus import Clip, read_corpus
from tts_app.training.recipes import recipe_parser, write_shared
from tts_app.training.recordings import Recording, align_all, aligner_inputs, analyse_clips, screen_clips, train_aligner
from tts_app.training.runner import Runner
from tts_app.training.word_model import fit_word_model, label_couplings

_ALIGNER_VERSION = 1  # part of the cache key


def main() -> None:
    arguments = recipe_parser(__doc__, cached=True).parse_args()
    speech, runner = arguments.data / "speech", Runner(arguments.cache)
    clips = read_corpus(speech / "words", "train", runner, arguments.limit).clips
    ((words, measured),) = measured_words([clips], runner)
    model = fit_word_model(words, measured, label_couplings(words, measured))
    write_shared(arguments.out, "words.npz", model)


def measured_words(clips: Sequence[Sequence[Clip]], runner: Runner) -> list[tuple[Words, Measured]]:
    """Align and measure each set of clips. The first set trains an aligner of its own, because isolated words are
    far slower than anything in the shared aligner's training data."""
    frames = [analyse_clips(each, runner) for each in clips]
    samples = list(map(aligner_inputs, clips, frames))
    key = _ALIGNER_VERSION, [clip.digest for clip in clips[0]]
    aligner = runner.step("Word aligner", key, lambda: train_aligner(samples[0], runner))
    median = float(np.log(np.median(np.concatenate([each.f0[each.f0 > 0] for each in frames[0]]))))
    alignments = [align_all(aligner, each, runner) for each in samples]
    return [_joined(screen_clips(*each, runner)[0], median) for each in zip(clips, frames, alignments, strict=True)]


def _joined(recordings: Sequence[Recording], median: float) -> tuple[Words, Measured]:
    """The words are measured again around the speaker's `median` log F0, which one word is too short to show."""
    measured = [measure(each.frames, each.clip.utterance.readings, each.bounds, median) for each in recordings]
    return Words.of([each.clip.utterance.readings for each in recordings]), Measured.join(measured)


if __name__ == "__main__":
    main()
