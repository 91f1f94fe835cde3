"""Draws assets/rates.png, one sentence's pauses at eight rates, and speaks it into assets/rate-*.mp3."""

from pathlib import Path

import matplotlib.pyplot as plt
import soundfile
from matplotlib.patches import Patch

from tts_app import Synthesizer

SENTENCE = "科学家们经过多年的观察终于发现，生活在南极的企鹅能够依靠太阳的位置找到回家的路。"
DRAWN_RATES = (2, 2.7, 3.4, 4, 5, 6, 6.8, 14)
SPOKEN_RATES = (3, 5.3, 12)
COLOURS = {"B2-2": "#e69f00", "B3": "#0072b2"}
FONTS = ["DejaVu Sans", "WenQuanYi Micro Hei"]
ASSETS = Path(__file__).resolve().parent.parent / "assets"


def draw(tts: Synthesizer) -> None:
    plt.rcParams["font.family"] = FONTS
    figure, rows = plt.subplots(len(DRAWN_RATES), figsize=(11, 5.6), sharex=True, sharey=True, layout="constrained")
    for axes, rate in zip(rows, DRAWN_RATES, strict=True):
        syllables = tts.plan(SENTENCE, rate).syllables
        for place, syllable in enumerate(syllables[:-1]):
            if syllable.pause:
                bars = axes.bar(place + 0.5, syllable.pause, 0.45, color=COLOURS[syllable.break_type])
                axes.bar_label(bars, [f"{1000 * syllable.pause:.0f}"], fontsize=8)
        axes.set_ylabel(f"{rate:g}", rotation=0, ha="right", va="center")
        axes.set(yticks=[], xlim=(-0.6, len(syllables) - 0.4))
        axes.margins(y=0.45)
        axes.tick_params(length=0)
        axes.spines[["top", "left", "right"]].set_visible(False)
    rows[-1].set_xticks(range(len(syllables)), [s.text for s in syllables], fontsize=15)
    figure.supylabel("syllables a second", fontsize=10)
    names = {"B2-2": "short pause (B2-2)", "B3": "end of a phrase (B3)"}
    figure.legend(
        handles=[Patch(color=colour, label=f"{names[kind]}, ms") for kind, colour in COLOURS.items()],
        loc="outside upper center",
        ncols=2,
        frameon=False,
    )
    figure.savefig(ASSETS / "rates.png", dpi=90)


def main() -> None:
    tts = Synthesizer()
    draw(tts)
    for rate in SPOKEN_RATES:
        soundfile.write(ASSETS / f"rate-{rate:g}.mp3", tts.say(SENTENCE, rate).samples, tts.sample_rate)


if __name__ == "__main__":
    main()
