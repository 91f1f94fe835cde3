"""An Evaluation as tables for people, and as JSON."""

import json
from collections.abc import Sequence
from dataclasses import asdict

from tts_app.training.evaluation import BreakScore, Evaluation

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
_FEATURES = {  # each one's heading, and its decimals
    "duration_ms": ("duration, ms", 1),
    "pitch_log_hz": ("pitch, log Hz", 3),
    "energy_db": ("energy, dB", 2),
    "pause_ms": ("pause, ms", 1),
}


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
