"""Moves a target into a learner's range, and resynthesises the learner's recording with the target's prosody."""

from dataclasses import replace

import numpy as np

from tts_app.acoustic.layout import energy_gain, pitch_track
from tts_app.analysis.time_warping import TimeWarper
from tts_app.core.arrays import Floats, Ints
from tts_app.core.frames import FRAME_RATE, Frames
from tts_app.core.inventory import pitch_onsets
from tts_app.core.plan import Plan
from tts_app.engine.plan_check import clamp_plan
from tts_app.numerics import legendre
from tts_app.prosody.values import Measured, prosody_of, with_prosody
from tts_app.prosody.words import shipped_word_model
from tts_app.vocoder import Vocoder

_MAX_APERIODICITY = (-12.0, -6.0, -3.0)  # dB in each band, for a creaky frame that is given a pitch
_MAX_GAIN = 2.0  # in log amplitude; more would only amplify background noise
_RANGE_SCALE_LIMITS = (0.8, 1.15)  # any narrower, and a monotonous learner would be shown flat tones
_MIN_SYLLABLES_FOR_RANGE = 4
_THIRD = 2  # the index of tone 3


def correct_prosody(samples: Floats, recorded_bounds: Ints, target: Plan) -> Floats:
    """The learner's samples, with the pitch, durations and energy of `target`."""
    warper, prosody = TimeWarper(samples, recorded_bounds), prosody_of(target)
    times = np.cumsum([target.lead, *np.column_stack([prosody.duration, prosody.pause]).ravel()])
    edges = np.rint(times * FRAME_RATE).astype(int)
    starts, ends, pauses = edges[:-1:2], edges[1::2], np.diff(edges)[1::2]
    parts, final_starts = [warper.silence(0, starts[0])], []
    for index, length in enumerate(ends - starts):
        parts.append(warper.syllable(index, length, pauses[index - 1] > 0, pauses[index] > 0))
        parts.append(warper.silence(index + 1, pauses[index]))
        final_starts.append(starts[index] + int(warper.initial_length(index, length)))
    frames, bounds = Frames.join(parts), np.column_stack([starts, final_starts, ends])

    onsets, frame = pitch_onsets([s.pinyin for s in target.syllables], bounds), np.arange(len(frames))[:, None]
    in_syllable, in_contour = (((first <= frame) & (frame < ends)).any(axis=1) for first in (starts, onsets))
    creak = in_contour & (frames.f0 == 0)
    frames.aperiodicity[creak] = np.minimum(frames.aperiodicity[creak], _MAX_APERIODICITY)
    frames.cepstrum[:, 0] += np.minimum(energy_gain(frames.cepstrum, bounds, prosody.energy), _MAX_GAIN)
    f0 = np.exp(pitch_track(prosody.pitch, onsets, ends, len(frames))) * (in_contour | (in_syllable & (frames.f0 > 0)))
    return Vocoder().render(Frames(f0, frames.cepstrum, frames.aperiodicity))


def central_pitch(frames: Frames, bounds: Ints, tones: Ints) -> float:
    """The middle of the speaker's range in log F0. Each tone's level is removed, since a word may be all high."""
    pitched = [
        (tone, f0[f0 > 0]) for tone, (a, _, b) in zip(tones, bounds, strict=True) if (f0 := frames.f0[a:b]).any()
    ]
    pitched = pitched or [(_THIRD, frames.f0[frames.f0 > 0])]
    clear = [each for each in pitched if each[0] != _THIRD] or pitched  # creak lies an octave low, hence the percentile
    levels = shipped_word_model().tone_levels
    centres = [np.log(np.percentile(f0, 75 if tone == _THIRD else 50)) - levels[tone] for tone, f0 in clear]
    return float(np.median(centres))


def to_learner_range(target: Plan, tones: Ints, measured: Measured, heard_tones: Ints, centre: float) -> Plan:
    """The target with the learner's pitch range, mean energy, and mean pitch allowing for the tones heard."""
    wanted, levels, known = prosody_of(target), shipped_word_model().tone_levels, ~np.isnan(measured.pitch[:, 0])
    range_scale = 1.0
    if known.sum() >= _MIN_SYLLABLES_FOR_RANGE:
        ratio = _pitch_range(measured.pitch[known]) / (_pitch_range(wanted.pitch[known]) + 1e-9)
        range_scale = np.clip(ratio, *_RANGE_SCALE_LIMITS)
    learner_centre = (measured.pitch[:, 0] - levels[heard_tones])[known].mean() if known.any() else centre
    pitch = legendre.rescale(wanted.pitch, (wanted.pitch[:, 0] - levels[tones]).mean(), range_scale, learner_centre)
    energy = wanted.energy + (measured.energy - wanted.energy).mean()
    moved = with_prosody(target, replace(wanted, pitch=pitch, energy=energy))
    moved.pitch_range = None  # it is no longer the voice's
    return clamp_plan(moved)


def _pitch_range(pitch: Floats) -> float:
    """The standard deviation of log F0, from the syllables' levels and slopes."""
    return np.sqrt(pitch[:, 0].var() + (pitch[:, 1] ** 2).mean())
