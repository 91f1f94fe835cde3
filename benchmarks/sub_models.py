"""Measures what each part of the SR-HPM does to a Plan, by zeroing it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import run
from tts_app.core.plan import join_plans
from tts_app.core.utterance import Utterance
from tts_app.prosody.model import ProsodyModel
from tts_app.prosody.pauses import B3
from tts_app.prosody.values import breaks_of, prosody_of
from tts_app.text.frontend import read
from tts_app.voice.catalogue import find_voice
from tts_app.voice.voice import load_prosody

_FEATURES = ("pitch", "duration", "energy")
_NORMAL_RATE = 5.05


def _zeroed(part: Any, *fields: str) -> Any:
    return replace(part, **{field: 0 * getattr(part, field) for field in fields})


def _with(model: ProsodyModel, field: str, change: Callable[[Any], Any], index: int | None = None) -> ProsodyModel:
    """The model with one part changed. `index` picks that of pitch, of duration or of energy."""
    old = getattr(model, field)
    new: Any = change(old) if index is None else tuple(change(x) if i == index else x for i, x in enumerate(old))
    return replace(model, **{field: new})


def ablations(model: ProsodyModel) -> dict[str, ProsodyModel]:
    """The model with the effect of each part zeroed in turn. The first eleven are the paper's sub-models that plan."""
    part = partial(_with, model)
    by_feature = {
        "{} patterns (Eqs 7-9)": ("patterns", lambda x: replace(x, additive=_zeroed(x.additive, "effects"))),
        "{} states from syntax (Eq 6)": ("state_syntax", lambda x: _zeroed(x, "log_probability")),
        "{} transitions (Eq 6)": ("transitions", lambda x: _zeroed(x, "log_probability", "log_prior")),
    }
    pauses = model.pauses
    untyped = replace(pauses, log_mean=pauses.log_mean[:, [B3] * 3], leaf_factor=np.ones_like(pauses.leaf_factor))
    normal = [np.abs(pauses.rates - _NORMAL_RATE).argmin()] * len(pauses.rates)
    same_count = replace(pauses, threshold=pauses.threshold[normal], b3_threshold=pauses.b3_threshold[:, normal])
    return {
        "break syntax (Eq 5)": part("break_syntax", lambda x: _zeroed(x, "level_weights", "type_weights")),
        "pause by type and context (Eq 4)": replace(model, pauses=untyped),
        **{name.format(f): part(*each, i) for name, each in by_feature.items() for i, f in enumerate(_FEATURES)},
        "rate in Eq 5": replace(model, pauses=same_count),
        "rate in Eq 11": part("rate_normalizer", lambda x: _zeroed(x, "pitch_mean_slope", "pitch_spread_slope")),
        "rate in Eq 12": part("rate_normalizer", lambda x: _zeroed(x, "duration_spread_slope")),
        "rate in Eq 14": replace(model, pauses=replace(pauses, log_mean=pauses.log_mean[..., normal])),
    }


def changes(model: ProsodyModel, other: ProsodyModel, utterances: Sequence[Utterance], rate: float) -> dict[str, float]:
    """The percent of breaks that differ, and the root mean square difference in ms, semitones, ms and dB."""
    plans = [join_plans(each.plans(utterances, rate)) for each in (model, other)]
    old, new = map(prosody_of, plans)
    differences = {
        "pause": 1000 * (new.pause - old.pause),
        "pitch": np.linalg.norm(new.pitch - old.pitch, axis=1) * 12 / np.log(2),
        "duration": 1000 * (new.duration - old.duration),
        "energy": new.energy - old.energy,
    }
    breaks = 100 * float(np.mean(breaks_of(plans[0]) != breaks_of(plans[1])))
    return {"breaks": breaks} | {name: float(np.sqrt(np.mean(each**2))) for name, each in differences.items()}


def main(text_file: Path, *, rate: float = 3.78, voice: str | None = None) -> None:
    """Print how far the text's Plan moves as each part of the prosodic model is zeroed in turn."""
    model, _ = load_prosody(find_voice(voice))
    utterances = [each for each in read(text_file.read_text(encoding="utf-8")) if each.words]
    print(f"{'':36} breaks, %  pause, ms  pitch, st  duration, ms  energy, dB")
    for name, ablated in ablations(model).items():
        print(f"{name:34}", *(f"{value:11.2f}" for value in changes(model, ablated, utterances, rate).values()))


if __name__ == "__main__":
    run(main)
