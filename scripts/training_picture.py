"""Draws assets/training.png: the tones that the default voice learned, and PLM's likelihood."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

from tts_app import Synthesizer
from tts_app.core.plan import PITCH_COEFFICIENTS
from tts_app.numerics import legendre
from tts_app.prosody.patterns import tone_contours
from tts_app.voice.catalogue import find_voice
from tts_app.voice.voice import Voice

NAMES = ("1 high", "2 rising", "3 low", "4 falling", "neutral")


def main() -> None:
    voice, tts = Voice.load(find_voice(None)), Synthesizer()
    position = np.linspace(0, 1, 40)
    basis = legendre.basis(position, PITCH_COEFFICIENTS)
    figure, (learned, alone, likelihood) = plt.subplots(1, 3, figsize=(11, 3.3), layout="constrained")

    for name, pitch in zip(NAMES, tone_contours(voice.prosody.patterns[0]), strict=True):
        learned.plot(position, np.exp(basis @ pitch), label=name)
    learned.set(title="Tone patterns in running speech", xlabel="share of the syllable", ylabel="Hz")
    figure.legend(loc="outside left center", frameon=False)

    for character in "八拔把爸":
        alone.plot(position, np.exp(basis @ tts.plan(character, 2).syllables[0].pitch))
    alone.set(title="bā bá bǎ bà, at 2 syllables a second", xlabel="share of the syllable")
    alone.sharey(learned)

    history = voice.info.training["plm_log_likelihood"]
    likelihood.plot(range(1, len(history) + 1), history, "k.-")
    likelihood.set(title="PLM", xlabel="round", ylabel="log likelihood a syllable")
    figure.savefig(Path(__file__).resolve().parent.parent / "assets" / "training.png", dpi=90)


if __name__ == "__main__":
    main()
