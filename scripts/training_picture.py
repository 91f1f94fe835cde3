"""Draws assets/training.png: the tone contours that the default voice learned, and PLM's likelihood by round."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from tts_app import Synthesizer
from tts_app.training.report import draw_contours, draw_likelihood, draw_tones
from tts_app.voice.catalogue import find_voice
from tts_app.voice.voice import Voice


def main() -> None:
    voice, tts = Voice.load(find_voice(None)), Synthesizer()
    figure = Figure((11, 3.3), layout="constrained")
    learned, alone, likelihood = figure.subplots(1, 3)
    draw_tones(learned, voice.prosody)
    figure.legend(loc="outside left center", frameon=False)
    pitches = np.array([tts.plan(character, 2).syllables[0].pitch for character in "八拔把爸"])
    draw_contours(alone, pitches, "bā bá bǎ bà, at 2 syllables a second")
    alone.sharey(learned)
    draw_likelihood(likelihood, voice.info.training["plm_log_likelihood"])
    figure.savefig(Path(__file__).resolve().parent.parent / "assets" / "training.png", dpi=90)


if __name__ == "__main__":
    main()
