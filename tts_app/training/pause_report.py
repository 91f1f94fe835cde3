"""Tells the user what a voice learned about pauses: in a line of text, and in plots against the rate."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from tts_app.core.arrays import Bools, Floats
from tts_app.prosody.breaks import BreakSyntax
from tts_app.prosody.features import AT_FULL_STOP, Context
from tts_app.prosody.pauses import PauseModel, PausePlanner
from tts_app.prosody.values import Measured
from tts_app.training.pause_prior import reference_prose
from tts_app.training.pauses import CURVES, LearnedPauses
from tts_app.training.rate_variation import MIN_CLIPS, RateVariation

_PLOTTED_RATES = (3.0, 7.0)  # or further, if the recordings go further
_GROUPS, _CLIPS_IN_GROUP = 8, 10  # at most so many points, each for at least so many clips
_UNITS = ("in 100 syllables", "ms", "ms", "ms")  # of CURVES


def pause_summary(learned: LearnedPauses, speaker: str) -> dict[str, Any]:
    """For voice.json."""
    if teachers := [name for name, each in learned.speakers.items() if each.chosen_share]:
        source = f"learned from {', '.join(teachers)}, at several rates"
    elif len(learned.speakers[speaker].sentences) < MIN_CLIPS:
        source = f"the prior, because {speaker} has too few whole sentences"
    else:
        source = f"the prior, because {speaker} has only one rate"
    percent = np.rint(100 * learned.shares).astype(int).tolist()
    return {"source": source, "percent_from_recordings": dict(zip(CURVES, percent, strict=True))}


def describe_pauses(summary: dict[str, Any]) -> str:
    shares = ", ".join(f"{name} {percent}%" for name, percent in summary["percent_from_recordings"].items())
    return f"{summary['source']}. From the recordings, and not the prior: {shares}"


def draw_pauses(figure: Figure, learned: LearnedPauses, syntax: BreakSyntax, speaker: str) -> None:
    """A plot for each of CURVES: the voice and its prior on the speaker's texts, and the speaker's own pauses."""
    own = learned.speakers[speaker]
    utterances, points = own.sentences or reference_prose(), _recorded(own)
    rates = np.geomspace(min(_PLOTTED_RATES[0], *points[0], np.inf), max(_PLOTTED_RATES[1], *points[0], 0), 40)

    def curves(model: PauseModel) -> Floats:
        planner = PausePlanner(model, syntax, utterances)
        return np.array([_statistics(planner.context, planner.seconds(rate), True) for rate in rates]).T

    columns = figure.subplots(1, len(CURVES)), CURVES, _UNITS, curves(learned.model), curves(learned.prior), points[1:]
    for axes, title, unit, voice, prior, recorded in zip(*columns, strict=True):
        axes.plot(rates, voice, label="the voice")
        axes.plot(rates, prior, "--", color="gray", label="the prior")
        axes.plot(points[0], recorded, "o", color="C1", label="the recordings")
        axes.set(title=textwrap.fill(title.capitalize(), 18), xlabel="syllables a second", ylabel=unit, ylim=(0, None))
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)


def _recorded(own: RateVariation) -> Floats:
    """(1 + CURVES, groups): the rate and the statistics of groups of clips that have similar rates."""
    order, points = np.argsort(own.rates), []
    for group in filter(len, np.array_split(order, np.clip(len(order) // _CLIPS_IN_GROUP, 1, _GROUPS))):
        context = Context.of([own.sentences[i] for i in group])
        measured = Measured.join([own.measured[i] for i in group])
        points.append([1 / measured.duration.mean(), *_statistics(context, measured.pause, ~context.last)])
    return np.reshape(points, (-1, 1 + len(CURVES))).T


def _statistics(context: Context, pauses: Floats, is_known: Bools | bool) -> Sequence[float]:
    """The value of each of CURVES. A comma with no pause counts as 0 ms, and a mean of no pauses is NaN."""
    added, ends_sentence = context.may_add_pause & (pauses > 0), context.juncture >= AT_FULL_STOP
    kinds = added, context.punctuated & ~ends_sentence & ~context.last, ends_sentence & is_known
    return [100 * added.mean(), *(1000 * pauses[each].mean() if each.any() else np.nan for each in kinds)]
