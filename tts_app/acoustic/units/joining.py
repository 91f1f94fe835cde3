"""Fits the chosen units to the Plan, and joins them, as harmonics plus noise.

A unit gives the amplitudes of its harmonics and its noise at every frequency, but no pitch and no phase. So it can
take any length and pitch, and the vocoder's phase runs on unbroken across each join.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tts_app.acoustic.context import PHONE_STATES
from tts_app.acoustic.layout import Layout
from tts_app.acoustic.model import LOST_NOISE, AcousticModel, Generated, played
from tts_app.acoustic.units.selection import MISSING, Units
from tts_app.acoustic.units.store import Store, borders_of
from tts_app.core.arrays import Floats, Ints
from tts_app.core.frames import CEPSTRUM_SIZE, SAMPLE_RATE, WARP, Frames
from tts_app.core.plan import PlannedSyllable
from tts_app.numerics.cepstrum import warped
from tts_app.numerics.products import product

_LOW_HARMONICS = (1.2, 2.8)  # below the first the HMMs' spectrum is used, and above the second the unit's
_FADE_IN, _FADE_OUT = 4, 8  # frames
_SMOOTHING = (np.hanning(11) / np.hanning(11).sum()).astype(np.float32)[1:-1]
_MOST_CHANGE = 0.8  # in log amplitude: 7 dB

_MELS = np.pi * (np.arange(64) + 0.5) / 64  # evenly along the warped axis, where a cepstrum is a cosine series
_HERTZ = warped(_MELS, -WARP) * SAMPLE_RATE / (2 * np.pi)
_TO_SPECTRUM = np.cos(np.outer(np.arange(CEPSTRUM_SIZE), _MELS)).astype(np.float32)
_TO_CEPSTRUM = _TO_SPECTRUM.T / (_TO_SPECTRUM**2).sum(axis=1)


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
    change = (
        sliding_window_view(np.pad(change, ((len(_SMOOTHING) // 2,) * 2, (0, 0))), len(_SMOOTHING), axis=0) @ _SMOOTHING
    )
    cepstrum = generated.cepstrum + _restrained(change[:, :CEPSTRUM_SIZE], store.usual_f0)
    return Generated(cepstrum, generated.aperiodicity + change[:, CEPSTRUM_SIZE:], generated.voiced)


def _restrained(change: Floats, f0: float) -> Floats:
    """A unit's lowest harmonics bear the mark of its own pitch, and would not suit the Plan's. A great difference at
    any frequency is the mark of its old neighbours, or of a click or creak."""
    spectrum = product(change, _TO_SPECTRUM) * np.interp(_HERTZ / f0, _LOW_HARMONICS, [0, 1]).astype(np.float32)
    return product(_MOST_CHANGE * np.tanh(spectrum / _MOST_CHANGE), _TO_CEPSTRUM)
