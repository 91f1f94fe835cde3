"""A speaker's recorded syllables, each as the spectrum and the noisiness that its harmonics and noise follow."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tts_app.acoustic.context import PHONE_STATES, SYLLABLE_STATES
from tts_app.acoustic.examples import Example, aperiodicity_track, gather
from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.frames import BAND_CENTRES
from tts_app.core.inventory import FINALS, Sound, sound_of
from tts_app.core.npz import stored
from tts_app.numerics.convolution import in_groups

STEP = 2  # frames in a row of the track
_REACH = 5.0  # standard deviations that a byte spans on each side
_NONE = np.zeros(0, int)


@stored(
    sounds="sounds",
    durations="durations",
    prosody="prosody",
    word_patterns="word_patterns",
    paused="paused",
    unvoiced="unvoiced",
    track="track",
    centre="centre",
    scale="scale",
)
@dataclass(frozen=True)
class Store:
    """In the order that they were spoken."""

    sounds: Ints  # (units, the fields of Sound)
    durations: Ints  # (units, SYLLABLE_STATES) in frames
    prosody: Floats  # (units, 6) pitch, log duration and energy
    word_patterns: Floats  # (units, 6) what the word model expects of each, in its word
    paused: Bools  # whether silence follows it
    unvoiced: Floats  # the share of its vowel that has no pitch
    track: Ints  # (rows, cepstrum and aperiodicity), a byte each
    centre: Floats
    scale: Floats

    @classmethod
    def of(cls, examples: Sequence[Example], durations: Ints, prosody: Floats, word_patterns: Floats) -> "Store":
        bands = len(BAND_CENTRES)
        frames = gather(examples, lambda each: np.hstack([each.cepstrum, aperiodicity_track(each)[:, :bands]]))
        rows = in_groups(frames, STEP).reshape(-1, STEP, frames.shape[1]).mean(axis=1)
        centre, scale = rows.mean(axis=0), (rows.std(axis=0) + 1e-6) * _REACH / 127
        silent = gather(examples, lambda each: each.f0[:, None] == 0)[:, 0].astype(int)
        by_state = np.add.reduceat(silent, np.cumsum(durations) - durations.ravel()).reshape(-1, SYLLABLE_STATES)
        return cls(
            np.array([sound_of(reading) for each in examples for reading in each.readings], np.int16),
            durations.astype(np.int16),
            prosody.astype(np.float32),
            word_patterns.astype(np.float32),
            np.concatenate([each.paused() for each in examples]),
            (by_state[:, PHONE_STATES:-1].sum(axis=1) / durations[:, PHONE_STATES:-1].sum(axis=1)).astype(np.float32),
            np.rint((rows - centre) / scale).clip(-127, 127).astype(np.int8),
            centre,
            scale,
        )

    def like(self, sound: Sound) -> Ints:
        """The units of this syllable in any tone. There may be none."""
        return self._by_syllable.get(sound.base * len(FINALS) + sound.ending, _NONE)

    def at(self, frames: Floats, columns: int | None = None) -> Floats:
        """The first `columns` of the track, at fractional frames (...) of the units laid end to end."""
        rows = np.clip((frames + 0.5) / STEP - 0.5, 0, len(self.track) - 1)
        before, after = (self.track[each.astype(int), :columns] for each in (rows, np.ceil(rows)))
        share = (rows % 1).astype(np.float32)[..., None]
        return (before * (1 - share) + after * share) * self.scale[:columns] + self.centre[:columns]

    @cached_property
    def borders(self) -> Ints:
        """(units, SYLLABLE_STATES + 1): the frame at which each state starts, and at which the unit ends."""
        return borders_of(self.durations)

    @cached_property
    def usual_f0(self) -> float:
        return float(np.exp(np.median(self.prosody[:, 0])))

    @cached_property
    def _by_syllable(self) -> dict[int, Ints]:
        base, _, _, ending, _ = self.sounds.T.astype(int)
        keys = base * len(FINALS) + ending
        order = np.argsort(keys, kind="stable")
        found, firsts = np.unique(keys[order], return_index=True)
        return dict(zip(found.tolist(), np.split(order, firsts[1:]), strict=True))


def borders_of(durations: Ints) -> Ints:
    ends = np.cumsum(durations, dtype=int).reshape(durations.shape)
    return np.column_stack([ends[:, 0] - durations[:, 0], ends])
