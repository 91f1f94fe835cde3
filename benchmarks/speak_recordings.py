"""Retimes, codes and decodes each clip, and lists the results for a recogniser or a quality predictor.

python -m benchmarks.speak_recordings SPEECH OUT

Each OUT/GROUP-WAY/list.tsv has the same clips. One that is refused is named, and left out of them all.
"""

import argparse
import warnings
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks.clips import groups
from benchmarks.listing import write_list
from tts_app import Synthesizer, TTSError, decode, encode, retime
from tts_app.audio.sound_files import read_sound
from tts_app.core.arrays import Floats
from tts_app.core.frames import SAMPLE_RATE, Frames
from tts_app.training.layouts import Row
from tts_app.vocoder.mixed_excitation import Vocoder

_EVERY = {"sentences": 2, "people": 3, "strangers": 5}  # so many clips; the recogniser is slow
_NO_NOISE = -60.0  # dB


def with_binary_excitation(coded: bytes) -> Floats:
    """Pulses alone where it is voiced, and noise alone elsewhere."""
    render = Vocoder.render

    def binary(vocoder: Vocoder, frames: Frames) -> Floats:
        return render(vocoder, replace(frames, aperiodicity=np.full_like(frames.aperiodicity, _NO_NOISE)))

    with patch.object(Vocoder, "render", binary):
        return decode(coded).samples


def ways(row: Row, tts: Synthesizer) -> dict[str, Floats]:
    audio = str(row.audio)
    phonetic = encode(audio)
    return {
        "original": read_sound(audio, SAMPLE_RATE),
        "slow": retime(audio, row.text, "0.7x").samples,
        "fast": retime(audio, row.text, "1.5x").samples,
        "said": tts.say(row.text).samples,
        "prosody": decode(encode(audio, row.text)).samples,
        "phonetic": decode(phonetic).samples,
        "binary": with_binary_excitation(phonetic),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("speech", type=Path, help="the folder of speech corpora")
    parser.add_argument("out", type=Path)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    tts = Synthesizer()
    for name, rows in groups(arguments.speech).items():
        spoken = []
        for row in rows[:: _EVERY[name]]:
            try:
                spoken.append((ways(row, tts), row.text))
            except TTSError as error:
                print(error)
        for way in spoken[0][0]:
            write_list(arguments.out / f"{name}-{way}", ((each[way], text) for each, text in spoken))


if __name__ == "__main__":
    main()
