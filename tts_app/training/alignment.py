"""The schedule that trains an aligner from nothing, and aligns a corpus with it."""

from collections.abc import Sequence

from tts_app.analysis.aligner import Aligner, Alignment, Sample, batches
from tts_app.core.frames import Frames
from tts_app.training.corpus import Clip
from tts_app.training.workshop import Workshop

# The Gaussians in a state at each round. Pauses away from punctuation are allowed once there are two.
_ROUNDS = (1, 1, 1, 1, 1, 1, 2, 2, 2, 4, 4, 4, 8, 8, 8)
_EARLY_CLIPS = 1500  # enough for the rounds before the last size
_SPEAKER_ROUNDS = 3
_CLIPS_FOR_SPEAKER_ROUNDS = 200


def align_corpus(clips: Sequence[Clip], frames: Sequence[Frames], speaker: str, workshop: Workshop) -> list[Alignment]:
    """All speakers train one aligner. It is then tuned to `speaker`, for that speaker's own clips."""
    sample_of: dict[int, Sample] = {}
    for name in {clip.speaker for clip in clips}:
        rows = [i for i, clip in enumerate(clips) if clip.speaker == name]
        made = Sample.of_speaker([(frames[i], clips[i].utterance) for i in rows])
        sample_of.update(zip(rows, made, strict=True))
    samples = [sample_of[i] for i in range(len(clips))]

    early = samples[:: max(len(samples) // _EARLY_CLIPS, 1)]
    aligner = Aligner.flat_start(early)
    for size in workshop.progress("Aligner rounds", _ROUNDS, len(_ROUNDS)):
        if size > len(aligner.sums):
            aligner = aligner.split()
        chosen = samples if size == _ROUNDS[-1] else early
        aligner = aligner.refit(chosen, workshop.parallel, free_pauses=size > 1)

    own = [i for i, clip in enumerate(clips) if clip.speaker == speaker]
    others = [i for i, clip in enumerate(clips) if clip.speaker != speaker]
    tuned = aligner
    for _ in range(_SPEAKER_ROUNDS if others and len(own) >= _CLIPS_FOR_SPEAKER_ROUNDS else 0):
        tuned = tuned.refit([samples[i] for i in own], workshop.parallel, free_pauses=True)

    alignments: dict[int, Alignment] = {}
    for model, rows in ((tuned, own), (aligner, others)):
        groups = [[rows[i] for i in batch] for batch in batches([samples[i] for i in rows])]
        results = workshop.parallel(model.align, (([samples[i] for i in group],) for group in groups))
        for group, result in zip(groups, results, strict=True):
            alignments.update(zip(group, result, strict=True))
    return [alignments[i] for i in range(len(clips))]
