"""Makes a recording's band powers sound like another speaker, in another room, on another line."""

import numpy as np
from scipy.signal import lfilter

from tts_app.analysis.chain import SILENCE
from tts_app.analysis.recogniser import BAND_HERTZ, BANDS, in_other_voice
from tts_app.core.arrays import Floats, Ints
from tts_app.numerics.rows import interpolate

_RIPPLES = np.cos(np.outer(np.arange(1, 6), np.linspace(0, np.pi, BANDS))) / np.arange(1, 6)[:, None]
_BINS = np.maximum(np.gradient(BAND_HERTZ) / 50, 1)  # a wide band's noise is steadier than a narrow one's


def distorted(power: Floats, states: Ints, random: np.random.Generator) -> tuple[Floats, Ints]:
    """And the state of each of its steps."""

    def chance(share: float) -> bool:
        return random.random() < share

    def colour(decibels: float) -> Floats:
        return 10 ** (random.normal(0, decibels / 10, len(_RIPPLES)) @ _RIPPLES)

    times = np.arange(0.0, len(power) - 1, np.exp(random.uniform(-0.3, 0.3)))
    power = in_other_voice(interpolate(power, times), np.exp(random.uniform(-0.13, 0.13)))
    states = states[np.rint(times).astype(int)]
    if chance(0.25):  # a room
        decay = random.uniform(0.6, 0.87)
        power = power + lfilter([0, 0, random.uniform(0.02, 0.5) * (1 - decay)], [1, -decay], power, axis=0)
    if chance(0.5):
        shape = colour(10) * (BAND_HERTZ / 500) ** random.uniform(-1.5, 1)
        noise = np.exp(random.standard_normal(power.shape) / np.sqrt(_BINS)) * shape / shape.sum()
        if chance(0.03):  # and nothing else
            power, states = (
                noise * np.exp(np.cumsum(random.normal(0, 0.15, (len(power), 1)), axis=0)),
                0 * states + SILENCE,
            )
        else:
            power = power + noise * np.percentile(power.sum(axis=1), 90) * 10 ** random.uniform(-4.5, -1.3)
    power = power * colour(5)
    if chance(0.25):  # a telephone
        power /= 1 + (BAND_HERTZ / random.uniform(3300, 4000)) ** random.uniform(30, 120)
        power /= 1 + (random.uniform(20, 350) / BAND_HERTZ) ** random.uniform(4, 12)
    if chance(0.5):  # so that it leans on no one formant
        power[:, (low := random.integers(BANDS)) : low + random.integers(1, 7)] *= 10 ** random.uniform(-2, 1)
    return power.astype(np.float32), states
