"""Time warping: a recording's syllables and silences as vocoder frames, resampled to any length."""

from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np

from tts_app.analysis.speech_input import with_margins
from tts_app.core.arrays import Floats, Ints
from tts_app.core.errors import needing
from tts_app.core.frames import FRAME_RATE, HOP, Frames
from tts_app.numerics.rows import interpolate

_BLOCK = 2 * FRAME_RATE  # frames; a block is analysed when one of its frames is first needed
_CACHED_BLOCKS = 300
_INITIAL_EXPONENTS = (0.7, 0.6)  # an initial shrinks, or grows, by this power of its syllable's change
_SILENCE_EDGE = 10  # frames at each end of a silence that keep their speed, since speech decays or starts in them
_ROOM_FRAMES = 12  # the length of the excerpt that gives the room tone
_FADE = np.array([0.15, 0.4, 0.65, 0.85], np.float32)  # weights of the speech's spectrum against the room tone


class TimeWarper:
    """Warps one recording, given its `syllable_bounds`. Silence number i lies before syllable i."""

    def __init__(self, samples: Floats, bounds: Ints) -> None:
        self._samples, self._bounds, self._last = samples, bounds, len(samples) // HOP
        self._silences = np.concatenate([[0], bounds[:, [0, 2]].ravel(), [self._last]]).reshape(-1, 2)
        self._block = lru_cache(_CACHED_BLOCKS)(self._analyse)

    def syllable(self, index: int, length: int, after_pause: bool, before_pause: bool) -> Frames:
        """A syllable in `length` frames. It fades in or out beside a pause that the speaker did not make."""
        start, final_start, end = self._bounds[index]
        knots = [0, self.initial_length(index, length), length], [start, final_start, end]
        frames = self._at(np.interp(np.arange(length) + 0.5, *knots) - 0.5)
        for silence, is_wanted, edge in ((index, after_pause, 1), (index + 1, before_pause, -1)):
            if is_wanted and self._is_added(silence) and 0 < silence < len(self._bounds):
                faded = frames.cepstrum[::edge][: len(_FADE)]
                faded[:] = self._room_tone + (faded - self._room_tone) * _FADE[: len(faded), None]
        return frames

    def initial_length(self, index: int, length: int) -> float:
        """How many frames the initial takes when its syllable takes `length`."""
        start, final_start, end = self._bounds[index]
        change = length / (end - start)
        return min((final_start - start) * change ** _INITIAL_EXPONENTS[int(change > 1)], 0.85 * length)

    def silence(self, index: int, length: int) -> Frames:
        """The silence before syllable `index`. Where the speaker left none, it is filled with room tone."""
        start, end = self._silences[index]
        if length and self._is_added(index):
            filler = self._at(np.full(length, float(start)))
            return Frames(0 * filler.f0, np.tile(self._room_tone, (length, 1)), filler.aperiodicity)
        edge = min(_SILENCE_EDGE, length / 2, (end - start) / 2)
        knots = [0, edge, length - edge, length], [start, start + edge, end - edge, end]
        return self._at(np.interp(np.arange(length) + 0.5, *knots) - 0.5)

    def _is_added(self, silence: int) -> bool:
        """Whether the speaker made no pause here, so that any silence has to be added."""
        return bool(self._silences[silence, 1] - self._silences[silence, 0] < 2)

    @cached_property
    def _room_tone(self) -> Floats:
        """The spectrum of the quietest moment, which is unlikely to hold a breath or a click."""
        size = _ROOM_FRAMES * HOP
        levels = self._samples[: len(self._samples) // size * size].reshape(-1, size).std(axis=1)
        return self._at(_ROOM_FRAMES * levels.argmin() + np.arange(2.0, _ROOM_FRAMES - 2)).cepstrum.mean(axis=0)

    def _at(self, positions: Floats) -> Frames:
        """The frames interpolated at these fractional positions, which must be in ascending order."""
        positions = np.clip(positions, 0, self._last)
        first, last = (int(positions[0]), int(positions[-1]) + 1) if len(positions) else (0, 0)
        frames = Frames.join([self._block(i) for i in range(first // _BLOCK, min(last, self._last) // _BLOCK + 1)])
        positions = positions - first // _BLOCK * _BLOCK
        nearest = frames.f0[np.rint(positions).astype(int)]
        is_voiced = interpolate((frames.f0 == 0).astype(np.float32), positions) == 0
        f0 = np.where(is_voiced, interpolate(frames.f0, positions), nearest)
        return Frames(f0, interpolate(frames.cepstrum, positions), interpolate(frames.aperiodicity, positions))

    def _analyse(self, number: int) -> Frames:
        sound, kept = with_margins(self._samples, slice(number * _BLOCK, (number + 1) * _BLOCK))
        return require_world()(sound)[kept]


def require_world(feature: str = "retime") -> Callable[[Floats], Frames]:
    """Import the WORLD analysis, or raise a TTSError if it is not installed. Call this before any long wait."""
    with needing("recordings", feature):
        from tts_app.analysis.world import extract_frames_robustly
    return extract_frames_robustly
