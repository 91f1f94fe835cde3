"""`tts-app evaluate`: scores a voice's prosody on a test split, as in Tables I and II of the SR-HPM paper.

The shipped aligner aligns the clips, and bad rows are named and left out. Each speaker is given the voice's range of
pitch and energy, and the voice's own sub-models label the "true" breaks. Each text is then planned at its recording's
rate. The result is two confusion matrices of breaks and four RMSEs, each with its baselines. For a unit-selection
voice, the RMSEs of the hybrid (the SR-HPM with a recurrent network) stand beside those of the SR-HPM alone.
A derived voice is scored in its base's pitch range, at its own rate.
"""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np

from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.errors import TTSError
from tts_app.core.plan import BREAK_NAMES, PAUSING_BREAKS, Break, join_plans
from tts_app.prosody.features import Context
from tts_app.prosody.values import Prosody, breaks_of, prosody_of
from tts_app.training.recordings import (
    Recording,
    clip_rates,
    label_breaks,
    read_recordings,
)
from tts_app.training.runner import Runner
from tts_app.voice.voice import Voice

_LEVEL_NAMES = ("BT1", "BT2", "BT3", "BT4")  # no pause, then B2-2, B3 and B4
_LEVELS = np.array([PAUSING_BREAKS.index(kind) + 1 if kind in PAUSING_BREAKS else 0 for kind in Break])

_LABELS = {
    "model": "the model",
    "predicted_breaks": "SR-HPM, predicted breaks",
    "true_breaks": "SR-HPM, true breaks",
    "hybrid_predicted_breaks": "hybrid, predicted breaks",
    "hybrid_true_breaks": "hybrid, true breaks",
    "uniform_stretch": "one plan, stretched",
    "never_pause": "never pause",
    "tone_means_never_pause": "tone means, never pause",
}
_FEATURES = {  # the column heading, and the number of decimals
    "duration_ms": ("duration, ms", 1),
    "pitch_log_hz": ("pitch, log Hz", 3),
    "energy_db": ("energy, dB", 2),
    "pause_ms": ("pause, ms", 1),
}


@dataclass(frozen=True)
class BreakScore:
    names: Sequence[str]
    confusion: list[list[int]]  # a row for each true break, a column for each predicted
    accuracy_percent: dict[str, float]  # of the model and of each baseline


@dataclass(frozen=True)
class Evaluation:
    """The field names here and in BreakScore are the keys that `evaluate --json` prints."""

    clips: int
    syllables: int
    break_types: BreakScore
    break_levels: BreakScore
    rmse: dict[str, dict[str, float]]  # by planner, then by feature
    spread_ratio: dict[str, float]  # each feature's standard deviation, generated over recorded


def evaluate_voice(voice: Voice, folder: Path, runner: Runner) -> Evaluation:
    recordings = read_recordings(folder, "test", runner)
    if all(len(each.bounds) < 2 for each in recordings):
        raise TTSError("test-split-empty", path=folder)
    return _score(voice, recordings)


def evaluation_json(evaluation: Evaluation) -> str:
    return json.dumps(asdict(evaluation), indent=2)


def evaluation_tables(evaluation: Evaluation) -> str:
    errors = [
        [_LABELS[name], *(f"{row[feature]:.{decimals}f}" for feature, (_, decimals) in _FEATURES.items())]
        for name, row in evaluation.rmse.items()
    ]
    spreads = (f"{name.replace('_', ' ')} {ratio:.0%}" for name, ratio in evaluation.spread_ratio.items())
    return "\n\n".join(
        [
            f"Test split: {evaluation.clips} clips, {evaluation.syllables} syllables. True breaks are model-labelled.",
            _confusion("Seven break types", evaluation.break_types),
            _confusion("Four levels (BT1 has no pause; BT2 to BT4 are B2-2, B3 and B4)", evaluation.break_levels),
            _table([["RMSE", *(heading for heading, _ in _FEATURES.values())], *errors]),
            f"Generated spread against the recordings': {', '.join(spreads)}",
        ]
    )


def _score(voice: Voice, recordings: Sequence[Recording]) -> Evaluation:
    model, utterances = replace(voice.prosody, network=None), [each.clip.utterance for each in recordings]
    context = Context.of(utterances)
    tones, inner = context.sound("tone"), ~context.last
    rates = clip_rates(recordings)
    sr = np.repeat(1 / rates, context.lengths)  # the paper's SR: the mean syllable duration
    labelled, recorded = label_breaks(model, recordings)
    true = np.concatenate(labelled)

    at_rate = join_plans(map(model.plan, utterances, rates))
    at_own_rate = join_plans(model.plan(utterance, voice.info.rate) for utterance in utterances)
    plans = {"predicted_breaks": at_rate, "true_breaks": join_plans(map(model.plan, utterances, rates, labelled))}
    if voice.prosody.network:
        plans["hybrid_predicted_breaks"] = join_plans(map(voice.prosody.plan, utterances, rates))
        plans["hybrid_true_breaks"] = join_plans(map(voice.prosody.plan, utterances, rates, labelled))
    planned = {name: prosody_of(plan) for name, plan in plans.items()}
    planned["uniform_stretch"] = _stretched(prosody_of(at_own_rate), sr * voice.info.rate)
    planned["tone_means_never_pause"] = _tone_means(recorded, tones, sr)
    breaks = {
        "model": breaks_of(at_rate)[inner],
        "uniform_stretch": breaks_of(at_own_rate)[inner],
        "never_pause": np.full(inner.sum(), Break.B1),
    }
    tracked = ~np.isnan(np.concatenate([each.measured.pitch[:, 0] for each in recordings]))
    return Evaluation(
        len(recordings),
        len(tones),
        _break_score(BREAK_NAMES, true[inner], breaks),
        _break_score(_LEVEL_NAMES, _LEVELS[true[inner]], {name: _LEVELS[each] for name, each in breaks.items()}),
        {name: _rmse(each, recorded, tracked, inner) for name, each in planned.items()},
        _spread_ratios(planned["predicted_breaks"].select(tracked), recorded.select(tracked)),
    )


def _stretched(prosody: Prosody, stretch: Floats) -> Prosody:
    return replace(prosody, duration=prosody.duration * stretch, pause=prosody.pause * stretch)


def _tone_means(recorded: Prosody, tones: Ints, sr: Floats) -> Prosody:
    """A baseline: each syllable gets its tone's mean. It is favoured, as the means come from the test split."""

    def mean(values: Floats) -> Floats:
        return (np.bincount(tones, values) / np.maximum(np.bincount(tones), 1))[tones]

    pitch = np.column_stack([mean(column) for column in recorded.pitch.T])
    return Prosody(pitch, mean(recorded.duration / sr) * sr, mean(recorded.energy), np.zeros(len(tones)))


def _break_score(names: Sequence[str], true: Ints, predicted: dict[str, Ints]) -> BreakScore:
    confusion = np.zeros((len(names), len(names)), int)
    np.add.at(confusion, (true, predicted["model"]), 1)
    accuracy = {name: 100 * np.mean(each == true) for name, each in predicted.items()}
    return BreakScore(names, confusion.tolist(), accuracy)


def _rmse(planned: Prosody, recorded: Prosody, tracked: Bools, inner: Bools) -> dict[str, float]:
    """The Legendre basis is orthonormal, so the distance between coefficients is that between contours."""
    errors = {
        "duration_ms": 1000 * (planned.duration - recorded.duration),
        "pitch_log_hz": np.linalg.norm(planned.pitch - recorded.pitch, axis=1)[tracked],
        "energy_db": planned.energy - recorded.energy,
        "pause_ms": 1000 * (planned.pause - recorded.pause)[inner],
    }
    return {name: float(np.sqrt(np.mean(error**2))) for name, error in errors.items()}


def _spread_ratios(planned: Prosody, recorded: Prosody) -> dict[str, float]:
    ours, theirs = (np.column_stack([each.pitch[:, :2], each.duration]).std(axis=0) for each in (planned, recorded))
    return dict(zip(("pitch_level", "pitch_slope", "duration"), (ours / (theirs + 1e-9)).tolist(), strict=True))


def _confusion(title: str, score: BreakScore) -> str:
    rows = [
        [name, *(f"{100 * count / sum(row):.1f}" if sum(row) else "-" for count in row), str(sum(row))]
        for name, row in zip(score.names, score.confusion, strict=True)
    ]
    accuracy = "; ".join(f"{_LABELS[name]} {percent:.1f}%" for name, percent in score.accuracy_percent.items())
    table = _table([["true \\ predicted", *score.names, "total"], *rows])
    return f"{title}, in % of each row\n{table}\nAccuracy: {accuracy}"


def _table(rows: Sequence[Sequence[str]]) -> str:
    first, *rest = (max(map(len, column)) for column in zip(*rows, strict=True))
    return "\n".join("  ".join([row[0].ljust(first), *map(str.rjust, row[1:], rest)]) for row in rows)
