"""A learner's own frames, with the target's pitch, lengths and loudness."""

import numpy as np

from tts_app.acoustic.layout import energy_gain, pitch_track
from tts_app.analysis.warping import Warping
from tts_app.core.arrays import Floats, Ints
from tts_app.core.frames import FRAME_RATE, Frames
from tts_app.core.inventory import pitch_onsets
from tts_app.core.plan import Plan
from tts_app.prosody.values import prosody_of
from tts_app.vocoder import Vocoder

_NOISIEST = (-12.0, -6.0, -3.0)  # dB in each band, for a frame of creak that is given a pitch
_MOST_GAIN = 2.0  # in log amplitude; more would only raise the room's noise


def corrected(samples: Floats, recorded_bounds: Ints, target: Plan) -> Floats:
    warping, prosody = Warping(samples, recorded_bounds), prosody_of(target)
    times = np.cumsum([target.lead, *np.column_stack([prosody.duration, prosody.pause]).ravel()])
    edges = np.rint(times * FRAME_RATE).astype(int)
    starts, ends, pauses = edges[:-1:2], edges[1::2], np.diff(edges)[1::2]
    parts, turns = [warping.silence(0, starts[0])], []
    for index, length in enumerate(ends - starts):
        parts.append(warping.syllable(index, length, pauses[index - 1] > 0, pauses[index] > 0))
        parts.append(warping.silence(index + 1, pauses[index]))
        turns.append(starts[index] + int(warping.initial(index, length)))
    frames, bounds = Frames.join(parts), np.column_stack([starts, turns, ends])

    onsets, frame = pitch_onsets([s.pinyin for s in target.syllables], bounds), np.arange(len(frames))[:, None]
    in_syllable, in_contour = (((first <= frame) & (frame < ends)).any(axis=1) for first in (starts, onsets))
    creak = in_contour & (frames.f0 == 0)
    frames.aperiodicity[creak] = np.minimum(frames.aperiodicity[creak], _NOISIEST)
    frames.cepstrum[:, 0] += np.minimum(energy_gain(frames.cepstrum, bounds, prosody.energy), _MOST_GAIN)
    f0 = np.exp(pitch_track(prosody.pitch, onsets, ends, len(frames))) * (in_contour | (in_syllable & (frames.f0 > 0)))
    return Vocoder().render(Frames(f0, frames.cepstrum, frames.aperiodicity))
