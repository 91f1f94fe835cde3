"""Fits the chosen units to the Plan, and joins them, as harmonics plus noise.

A unit gives the amplitudes of its harmonics and its noise at every frequency, but no pitch and no phase. So it can
take any length and pitch, and the vocoder's phase runs on unbroken across each join.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from tts_app.acoustic.context import PHONE_STATES
from tts_app.acoustic.layout import Layout
from tts_app.acoustic.model import LOST_NOISE, AcousticModel, Generated, played
from tts_app.core.arrays import Floats, Ints
from tts_app.core.frames import CEPSTRUM_SIZE, SAMPLE_RATE, WARP, Frames
from tts_app.core.plan import PlannedSyllable
from tts_app.numerics.cepstrum import log_spectrum_basis
from tts_app.numerics.products import product
from tts_app.units.selection import MISSING, Units
from tts_app.units.store import Store, borders_of

_LOW_HARMONICS = (1.2, 2.8)  # below the first the HMMs' spectrum is used, and above the second the unit's
_FADE_IN, _FADE_OUT = 3, 6  # frames
_SMOOTHING = (np.hanning(11) / np.hanning(11).sum()).astype(np.float32)[1:-1]
_FFT_SIZE = 1024


@dataclass(frozen=True)
class UnitSpeaker:
    """A FrameSource. The HMMs time each syllable's states, bridge the joins, and speak what was never recorded."""

    acoustic: AcousticModel
    units: Units

    def frames(self, phrase: Sequence[PlannedSyllable], lengths: Ints) -> Frames:
        layout = self.acoustic.layout(phrase, lengths)
        generated = self.acoustic.generate(layout)
        chosen = self.units.choose(phrase, layout, generated.cepstrum)
        joined = _with_units(generated, layout, self.units.store, chosen)
        return played(layout, joined, np.array([s.energy for s in phrase]), lengths)


def _with_units(generated: Generated, layout: Layout, store: Store, chosen: Ints) -> Generated:
    """Works on how each unit differs from the HMMs' track. That difference fades at a join, where the track has the
    movement between these two syllables, which neither unit has."""
    own = np.hstack([generated.cepstrum, generated.aperiodicity - LOST_NOISE], dtype=np.float32)
    change = np.zeros_like(own)
    for unit, borders in zip(chosen.tolist(), borders_of(layout.durations), strict=True):
        if unit != MISSING:
            start, turn, end = borders[::PHONE_STATES]
            times, (first, *_, last) = np.arange(start, end) + 0.5, store.borders[unit]
            frames = np.clip(np.interp(times, borders, store.borders[unit]) - 0.5, first + 1, last - 2)
            difference = store.at(frames) - own[start:end]
            difference[:, 0] -= difference[turn - start :, 0].mean()
            fade = np.minimum((times - start) / _FADE_IN, 1) * np.minimum((end - times) / _FADE_OUT, 1)
            change[start:end] = difference * fade[:, None]
    padded = np.pad(change, ((len(_SMOOTHING) // 2,) * 2, (0, 0)))
    change = sum(weight * padded[at : at + len(own)] for at, weight in enumerate(_SMOOTHING))  # type: ignore[assignment]
    cepstrum = generated.cepstrum + product(change[:, :CEPSTRUM_SIZE], _without_low_harmonics(store.usual_f0))
    return Generated(cepstrum, generated.aperiodicity + change[:, CEPSTRUM_SIZE:], generated.voiced)


@lru_cache(maxsize=4)
def _without_low_harmonics(f0: float) -> Floats:
    """A matrix on cepstra. A unit's lowest harmonics bear the mark of its own pitch, and would not suit the Plan's."""
    basis, hertz = log_spectrum_basis(CEPSTRUM_SIZE, WARP, _FFT_SIZE)[0], np.fft.rfftfreq(_FFT_SIZE, 1 / SAMPLE_RATE)
    weighted = basis / (1 + hertz / 700)  # evenly in mels
    kept = weighted * np.interp(hertz / f0, _LOW_HARMONICS, [0, 1])
    return np.linalg.solve(weighted @ basis.T, basis @ kept.T).T.astype(np.float32)
