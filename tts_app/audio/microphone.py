"""Records one utterance from the microphone, into memory."""

import threading
from collections.abc import Callable, Sequence
from contextlib import closing

import numpy as np

from tts_app.audio.devices import SLICES_A_SECOND, Input
from tts_app.audio.resampling import resampled
from tts_app.core.arrays import Floats
from tts_app.core.errors import TTSError
from tts_app.core.frames import SAMPLE_RATE

# Times are counted in slices, so that a device that runs faster or slower than the clock gives the same recording.
_WAIT_FOR_SPEECH = 6 * SLICES_A_SECOND
_WAIT_AFTER_SPEECH = 5 * SLICES_A_SECOND // 2  # a learner may hesitate in mid-sentence
_LONGEST = 30 * SLICES_A_SECOND
_WARM_UP = SLICES_A_SECOND // 2  # some microphones fade in, which hides the noise floor
_SHORTEST_SPEECH = SLICES_A_SECOND // 8  # the click of the key that began the recording is shorter

_NOISE_PERCENTILE = 10
# A slice is speech if its power exceeds all three of these.
_ABOVE_NOISE = 10.0  # times the noise floor
_BELOW_LOUDEST = 1e-3  # times the loudest speech; breath is quieter
_FAINTEST = 1e-6  # of full scale


def why_no_microphone() -> TTSError | None:
    """The error that recording would raise, or None. The check may end any playback."""
    try:
        Input(SAMPLE_RATE).close()
    except TTSError as error:
        return error
    return None


def record(
    sample_rate: int, stop: threading.Event | None = None, level: Callable[[float], None] = lambda peak: None
) -> Floats:
    """Returns mono float32, not normalised. `level` is called with each slice's peak, from 0 to 1.

    Recording ends at `stop`, 2.5 s after the speech, after 6 s with no speech, or after 30 s.
    """
    stop = stop or threading.Event()
    slices: list[Floats] = []
    powers: list[float] = []
    with closing(Input(sample_rate)) as microphone:
        while not _has_ended(powers) and (samples := microphone.read(stop)) is not None:
            slices.append(samples)
            powers.append(float(samples.var(axis=0).max()))
            level(min(float(np.abs(samples).max()), 1.0))
    if not slices:
        return np.zeros(0, np.float32)
    if len(slices) > _WARM_UP and not any(each.any() for each in slices):  # as a denied microphone does on macOS
        raise TTSError("microphone-silent")
    loudest = np.concatenate(slices).var(axis=0).argmax()  # a mix would halve a clipped channel, and hide it
    mono = resampled((each[:, loudest] for each in slices), microphone.sample_rate, sample_rate)
    return np.concatenate(list(mono)).astype(np.float32)


def _has_ended(powers: Sequence[float]) -> bool:
    """End-point detection. Every slice is judged again each time, since the noise floor may show only after speech."""
    if len(powers) <= _WARM_UP:
        return False
    sustained = np.lib.stride_tricks.sliding_window_view(np.array(powers), _SHORTEST_SPEECH).min(axis=1)
    noise = np.percentile(powers[_WARM_UP:], _NOISE_PERCENTILE)
    speech = np.flatnonzero(sustained > max(noise * _ABOVE_NOISE, sustained.max() * _BELOW_LOUDEST, _FAINTEST))
    end = int(speech[-1]) + _SHORTEST_SPEECH + _WAIT_AFTER_SPEECH if len(speech) else _WAIT_FOR_SPEECH
    return len(powers) >= min(end, _LONGEST)
