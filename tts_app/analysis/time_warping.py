"""A recording's syllables and silences as frames, at any length."""

from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np

from tts_app.analysis.speech_input import with_margins
from tts_app.core.arrays import Floats, Ints
from tts_app.core.errors import needing
from tts_app.core.frames import FRAME_RATE, HOP, Frames
from tts_app.numerics.rows import interpolate

_PART = 2 * FRAME_RATE  # frames that are analysed at once, when one of them is first needed
_PARTS_KEPT = 300
_CONSONANT_POWERS = (0.7, 0.6)  # an initial shrinks, or grows, by this power of its syllable's change
_SILENCE_EDGE = 10  # frames at each end of a silence that keep their speed, since sound dies away in them
_ROOM = 12  # frames
_FADE = np.array([0.15, 0.4, 0.65, 0.85], np.float32)  # of the way from the room's spectrum to the speech's


class TimeWarper:
    def __init__(self, samples: Floats, bounds: Ints) -> None:
        self._samples, self._bounds, self._last = samples, bounds, len(samples) // HOP
        self._silences = np.concatenate([[0], bounds[:, [0, 2]].ravel(), [self._last]]).reshape(-1, 2)
        self._part = lru_cache(_PARTS_KEPT)(self._analyse)

    def syllable(self, index: int, length: int, after_pause: bool, before_pause: bool) -> Frames:
        """It fades at a pause that the speaker did not make."""
        start, turn, end = self._bounds[index]
        knots = [0, self.initial(index, length), length], [start, turn, end]
        frames = self._at(np.interp(np.arange(length) + 0.5, *knots) - 0.5)
        for silence, is_wanted, edge in ((index, after_pause, 1), (index + 1, before_pause, -1)):
            if is_wanted and self._is_added(silence) and 0 < silence < len(self._bounds):
                faded = frames.cepstrum[::edge][: len(_FADE)]
                faded[:] = self._room + (faded - self._room) * _FADE[: len(faded), None]
        return frames

    def initial(self, index: int, length: int) -> float:
        """How many of those frames its initial takes."""
        start, turn, end = self._bounds[index]
        change = length / (end - start)
        return min((turn - start) * change ** _CONSONANT_POWERS[int(change > 1)], 0.85 * length)

    def silence(self, index: int, length: int) -> Frames:
        """The one before syllable `index`. Where the speaker left none, it is the sound of their room."""
        start, end = self._silences[index]
        if length and self._is_added(index):
            nothing = self._at(np.full(length, float(start)))
            return Frames(0 * nothing.f0, np.tile(self._room, (length, 1)), nothing.aperiodicity)
        edge = min(_SILENCE_EDGE, length / 2, (end - start) / 2)
        knots = [0, edge, length - edge, length], [start, start + edge, end - edge, end]
        return self._at(np.interp(np.arange(length) + 0.5, *knots) - 0.5)

    def _is_added(self, silence: int) -> bool:
        return bool(self._silences[silence, 1] - self._silences[silence, 0] < 2)

    @cached_property
    def _room(self) -> Floats:
        """The spectrum of the quietest moment, and so of no breath or click."""
        size = _ROOM * HOP
        levels = self._samples[: len(self._samples) // size * size].reshape(-1, size).std(axis=1)
        return self._at(_ROOM * levels.argmin() + np.arange(2.0, _ROOM - 2)).cepstrum.mean(axis=0)

    def _at(self, positions: Floats) -> Frames:
        """The frames at these fractional positions, which do not fall."""
        positions = np.clip(positions, 0, self._last)
        first, last = (int(positions[0]), int(positions[-1]) + 1) if len(positions) else (0, 0)
        frames = Frames.join([self._part(i) for i in range(first // _PART, min(last, self._last) // _PART + 1)])
        positions = positions - first // _PART * _PART
        nearest = frames.f0[np.rint(positions).astype(int)]
        is_inside = interpolate((frames.f0 == 0).astype(np.float32), positions) == 0
        f0 = np.where(is_inside, interpolate(frames.f0, positions), nearest)
        return Frames(f0, interpolate(frames.cepstrum, positions), interpolate(frames.aperiodicity, positions))

    def _analyse(self, number: int) -> Frames:
        sound, kept = with_margins(self._samples, slice(number * _PART, (number + 1) * _PART))
        return world_analysis()(sound)[kept]


def world_analysis(doing: str = "changing a recording") -> Callable[[Floats], Frames]:
    """Call it before a long wait, to learn whether WORLD is installed."""
    with needing("studio", doing):
        from tts_app.analysis.world import extract_frames_robustly
    return extract_frames_robustly
