"""Adapts a voice to one speaker's train split, and scores it on that speaker's test split.

python -m benchmarks.adaptation CORPUS --speaker NAME [--voice BASE] [--jobs N]

Time is that of the whole `tts-app adapt` command, with an empty cache.

Each voice then speaks each held-out phrase through `AcousticModel.frames`, with the recording's syllable lengths
and breaks, and its own states inside each syllable. There is no time warping. Mel-cepstral distortion is
(10 / ln 10) * sqrt(2 * sum of squared differences) over every coefficient but the gain, averaged over the frames
inside syllables. "shifted" is the base with its mean difference from these very recordings taken away: the best
that an equaliser could do.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from tts_app.core.arrays import Floats, Ints
from tts_app.training.corpus import check_rows
from tts_app.training.layouts import read_rows
from tts_app.training.recordings import Recording, aligned_recordings, analyse_clips, clip_rates, label_breaks
from tts_app.training.runner import Runner
from tts_app.voice.catalogue import find_voice
from tts_app.voice.voice import Voice


def differences(voice: Voice, recordings: Sequence[Recording], breaks: Sequence[Ints]) -> tuple[Floats, Floats]:
    """From the recordings: each frame's mel-cepstrum without its gain, and each voiced frame's pitch in semitones."""
    cepstra, pitches = [], []
    for recording, kinds, rate in zip(recordings, breaks, clip_rates(recordings), strict=True):
        syllables = voice.prosody.plan(recording.clip.utterance, rate, kinds).syllables
        start, _, end = recording.bounds.T
        for phrase in np.split(np.arange(len(start)), np.flatnonzero(start[1:] > end[:-1]) + 1):
            spoken = voice.acoustic.frames([syllables[i] for i in phrase], (end - start)[phrase])
            heard = recording.frames[start[phrase[0]] : end[phrase[-1]]]
            voiced = (spoken.f0 > 0) & (heard.f0 > 0)
            cepstra.append((spoken.cepstrum - heard.cepstrum)[:, 1:])
            pitches.append(12 * np.log2(spoken.f0[voiced] / heard.f0[voiced]))
    return np.vstack(cepstra), np.concatenate(pitches)


def distortion(difference: Floats) -> float:
    return float(10 / np.log(10) * np.sqrt(2 * (difference**2).sum(axis=1)).mean())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--speaker", required=True)
    parser.add_argument("--voice")
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    base_folder = find_voice(arguments.voice)
    with tempfile.TemporaryDirectory() as scratch:
        output, cache = Path(scratch, "voice"), Path(scratch, "cache")
        options = {"--speaker": arguments.speaker, "--voice": base_folder, "--jobs": arguments.jobs, "--cache": cache}
        command = ["adapt", str(arguments.corpus), f"-o{output}", *(f"{k}={v}" for k, v in options.items())]
        started = time.perf_counter()
        subprocess.run([sys.executable, "-m", "tts_app", *command], check=True, stdout=subprocess.DEVNULL)
        seconds, used = time.perf_counter() - started, os.times()
        print(f"adapting: {seconds:.0f} s, and {used.children_user + used.children_system:.0f} s of CPU")

        base, adapted, runner = Voice.load(base_folder), Voice.load(output), Runner(cache, arguments.jobs)
        rows = [row for row in read_rows(arguments.corpus, "test") if row.speaker == arguments.speaker]
        clips = check_rows(rows, "the test split", runner).clips
        if not clips:
            sys.exit(f"{arguments.speaker} has no usable clip in the test split")
        recordings = aligned_recordings(clips, analyse_clips(clips, runner), runner)
    breaks, _ = label_breaks(base.prosody, recordings)
    (before, pitch_before), (after, pitch_after) = (differences(voice, recordings, breaks) for voice in (base, adapted))
    print(f"held out: {len(recordings)} clips, {len(before)} frames")
    print(
        f"distortion: base {distortion(before):.2f} dB, shifted {distortion(before - before.mean(axis=0)):.2f} dB, "
        f"adapted {distortion(after):.2f} dB ({1 - distortion(after) / distortion(before):.0%} less than the base)"
    )
    print(
        f"median error of pitch: base {np.median(np.abs(pitch_before)):.1f}, "
        f"adapted {np.median(np.abs(pitch_after)):.1f} semitones"
    )


if __name__ == "__main__":
    main()
