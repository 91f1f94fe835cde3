"""Turns the arrays of a format 1 prosody.npz into those of format 2, which plan the same pauses.

Format 1 clipped each pause of Eq 4 to a range, took it to the rate with one Gamma for all pauses, and then multiplied
it by a calibration curve. Format 2 has the product of these as one curve for each kind and type of pause.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import special

from tts_app.core.arrays import Floats
from tts_app.core.plan import PAUSING_BREAKS
from tts_app.core.rate import FASTEST
from tts_app.numerics.tree import Forest
from tts_app.prosody.speaking_rate import clip_sr

_PAUSE_RANGES = ((0.06, 0.15), (0.18, 0.35), (0.45, 0.8))  # seconds, of B2-2, B3 and B4
_FOREST_KEYS = ("feature", "mask", "child", "leaf")


def migrate_prosody(old: Mapping[str, Any]) -> dict[str, Any]:
    forest = Forest(*(old[f"junctures/forest/{key}"] for key in _FOREST_KEYS))
    leaf_means, leaf_factor = old["junctures/pause_shape"] * old["junctures/pause_scale"], np.ones(forest.leaf_count)
    rates, log_means = old["calibration/rates"], []
    for kind, limits in zip(PAUSING_BREAKS, _PAUSE_RANGES, strict=True):
        leaves = forest.leaves_of(kind)
        clipped = np.clip(leaf_means[leaves], *limits)
        middle = np.sqrt(clipped.min() * clipped.max())
        leaf_factor[leaves] = clipped / middle
        log_means.append(np.log(_eq_14(old, middle, rates)))
    log_mean = old["calibration/log_length"][:, None] + log_means
    pauses = {
        "rates": np.append(rates, FASTEST),  # they ended at 20, and from there a pause shrinks as a syllable does
        "threshold": _extended(old["calibration/pausing"][0]),
        "b3_threshold": _extended(old["calibration/long"]),
        "log_mean": _extended(log_mean, np.log(rates[-1] / FASTEST)),
        "leaf_factor": leaf_factor,
        **{f"forest/{key}": getattr(forest, key) for key in _FOREST_KEYS},
    }
    return {**old, **{f"pauses/{key}": values for key, values in pauses.items()}}


def _eq_14(old: Mapping[str, Any], seconds: float, rates: Floats) -> Floats:
    """A pause at the same quantile of each rate's Gamma."""
    (shape, scale), exponents = old["rate_normalizer/pause_gamma"], old["rate_normalizer/pause_exponents"]
    shape_growth, mean_growth = (clip_sr(1 / rates) / old["rate_normalizer/reference"]) ** exponents[:, None]
    upper_tail = special.gammaincc(shape, seconds / scale)
    return special.gammainccinv(shape * shape_growth, upper_tail) * scale * mean_growth / shape_growth


def _extended(curves: Floats, step: float = 0.0) -> Floats:
    return np.concatenate([curves, curves[..., -1:] + step], axis=-1)
