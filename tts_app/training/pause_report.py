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
_BINS, _MIN_CLIPS_IN_BIN = 8, 3  # of log rate; the recordings have a point for each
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
    inferred = [name for name, is_heard in zip(CURVES, learned.is_heard, strict=True) if teachers and not is_heard]
    return {"source": source, "percent_from_recordings": dict(zip(CURVES, percent, strict=True)), "inferred": inferred}


def describe_shares(summary: dict[str, Any]) -> dict[str, str]:
    """How much of each curve came from the recordings."""
    notes = dict.fromkeys(summary["inferred"], " (none heard: inferred from the other lengths)")
    return {name: f"{percent}%{notes.get(name, '')}" for name, percent in summary["percent_from_recordings"].items()}


def describe_pauses(summary: dict[str, Any]) -> str:
    shares = "".join(f"\n  {name}: {share}" for name, share in describe_shares(summary).items())
    return f"{summary['source']}. This much of each curve comes from the recordings:{shares}"


def draw_pauses(figure: Figure, learned: LearnedPauses, syntax: BreakSyntax, speaker: str) -> None:
    """A plot for each of CURVES: the voice and its prior on the speaker's texts, and the speaker's own pauses."""
    own = learned.speakers[speaker]
    points = _recorded(own)
    shown = np.append(_PLOTTED_RATES, points[0])
    rates = np.geomspace(shown.min(), shown.max(), 40)

    def curves(model: PauseModel) -> Floats:
        """Ordinary prose stands in for any kind of pause that the speaker's texts have no place for."""
        planners = [PausePlanner(model, syntax, texts) for texts in (own.sentences, reference_prose()) if texts]
        found = np.array([[_statistics(each.context, each.seconds(rate), True) for rate in rates] for each in planners])
        return np.where(np.isnan(found[0]).any(axis=0), found[-1], found[0]).T

    columns = figure.subplots(1, len(CURVES)), CURVES, _UNITS, curves(learned.model), curves(learned.prior), points[1:]
    for axes, title, unit, voice, prior, recorded in zip(*columns, strict=True):
        axes.plot(rates, voice, label="the voice")
        axes.plot(rates, prior, "--", color="gray", label="the prior")
        axes.plot(points[0], recorded, "o", color="C1", label="the recordings")
        axes.set(title=textwrap.fill(title.capitalize(), 18), xlabel="syllables a second", ylabel=unit, ylim=(0, None))
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)


def _recorded(own: RateVariation) -> Floats:
    """(1 + CURVES, groups): the rate and the statistics of groups of clips that have similar rates."""
    log_rates, points = np.log(own.rates), []
    bins = np.digitize(log_rates, np.histogram_bin_edges(log_rates, _BINS)[1:-1])
    for each in np.flatnonzero(np.bincount(bins) >= _MIN_CLIPS_IN_BIN):
        group = np.flatnonzero(bins == each).tolist()
        context = Context.of([own.sentences[i] for i in group])
        measured = Measured.join([own.measured[i] for i in group])
        points.append([1 / measured.duration.mean(), *_statistics(context, measured.pause, ~context.last)])
    return np.reshape(points, (-1, 1 + len(CURVES))).T


def _statistics(context: Context, pauses: Floats, is_known: Bools | bool) -> Sequence[float]:
    """The value of each of CURVES. A comma with no pause counts as 0 ms, and a mean of no pauses is NaN."""
    added, ends_sentence = context.may_add_pause & (pauses > 0), context.juncture >= AT_FULL_STOP
    kinds = added, context.punctuated & ~ends_sentence & ~context.last, ends_sentence & is_known
    return [100 * added.mean(), *(1000 * pauses[each].mean() if each.any() else np.nan for each in kinds)]
