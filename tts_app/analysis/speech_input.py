"""Loads a recording, and screens out silence, noise, music and clipping before anything is analysed."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tts_app.analysis.hmm import SILENCE, STEP
from tts_app.analysis.pitch import track_pitch
from tts_app.analysis.recogniser import band_power, shipped_recogniser
from tts_app.audio.reading import read_sound
from tts_app.core.arrays import Floats
from tts_app.core.errors import Message, TTSError
from tts_app.core.files import PathLike
from tts_app.core.frames import FRAME_RATE, HOP, SAMPLE_RATE, Frames

LONGEST_RECORDING = 7200.0  # seconds
_UNNAMED = Message("the-recording")  # what messages call samples that come from no file
NO_SPEECH, NO_PITCH = Message("sound-noise"), Message("sound-unvoiced")
_SILENT = Message("sound-silent")

_BLOCK_FRAMES = 5 * FRAME_RATE
_MARGIN_FRAMES = 40  # on each side of a block, so that its ends are analysed as they would be in the whole
_TAPER = np.hanning(4 * HOP)
_POWER_FLOOR = 1e-12

# Voice activity detection.
_QUIETEST_PEAK = 1e-3
_LEVEL_WINDOW = 8 * HOP
_MIN_DYNAMIC_RANGE = 1.5  # the loudest window's amplitude over the quietest's; hiss and hum have less
_MIN_SPEECH_STEPS = 8
_PITCH_PROBES = 4  # one-second excerpts in which F0 is tracked
_NOTE_FRAMES, _NOTE_DRIFT = 8, 0.002  # over this many frames, a musical note drifts less than this in log F0

# Clipping detection.
_AMPLITUDE_BINS = 16
_LOUD = 0.1  # relative to the peak; quieter samples may be silence, of which there can be any amount
_MAX_CLIPPED_SHARE = 0.025  # of the loud samples
# In speech, samples get rarer towards the peak. A clipped bin is this much fuller than a lower one.
_PILE_UP_RATIO = 2.5


@dataclass(frozen=True)
class SpeechInput:
    """A recording that has passed screening."""

    name: Path | Message  # for messages
    samples: Floats  # mono float32 at SAMPLE_RATE
    log_posteriors: Floats  # (steps, states) from the recogniser

    def frames(self, progress: Callable[[float], None] = lambda done: None) -> Frames:
        """Each frame's F0 and level, with a flat spectrum. This is quick, and is all that prosody needs."""
        count, blocks = len(self.samples) // HOP + 1, []
        for first in range(0, count, _BLOCK_FRAMES):
            sound, kept = with_margins(self.samples, slice(first, first + _BLOCK_FRAMES))
            windows = sliding_window_view(np.pad(sound**2, len(_TAPER) // 2), len(_TAPER))[::HOP]
            level = np.log(np.einsum("fs,s->f", windows, _TAPER) / _TAPER.sum() + _POWER_FLOOR) / 2
            blocks.append(Frames(track_pitch(sound), level[:, None], np.zeros((len(level), 0)))[kept])
            progress(min((first + _BLOCK_FRAMES) / count, 1))
        return Frames.join(blocks)


def load_speech(path: PathLike, longest: float = LONGEST_RECORDING) -> SpeechInput:
    if not isinstance(path, str | os.PathLike):
        raise TTSError("audio-not-a-path", type=type(path).__name__)
    return screen_speech(read_sound(path, SAMPLE_RATE, longest), Path(Path(path).name))


def screen_speech(samples: Floats, name: Path | Message = _UNNAMED) -> SpeechInput:
    """Raises a TTSError unless these mono samples at SAMPLE_RATE hold speech."""
    samples = samples.astype(np.float32)
    if fault := level_fault(samples):
        raise not_speech_error(name, fault)
    log_posteriors = shipped_recogniser().log_posteriors(band_power(samples))
    if fault := _voice_activity_fault(samples, log_posteriors):
        raise not_speech_error(name, fault)
    return SpeechInput(name, samples, log_posteriors)


def not_speech_error(name: Path | Message, sound: Message) -> TTSError:
    """`sound` says what the recording holds instead. The remedy for a microphone's differs from that for a file."""
    if isinstance(name, Message):
        return TTSError("nothing-recorded" if sound is _SILENT else "no-speech-recorded", sound=sound)
    return TTSError("not-speech", name=name, sound=sound)


def level_fault(samples: Floats) -> Message | None:
    """What the sound is, if its level alone shows that it is not speech."""
    if max(samples.max(initial=0), -samples.min(initial=0)) < _QUIETEST_PEAK:
        return _SILENT
    if len(samples) < 2 * _LEVEL_WINDOW:
        return Message("sound-too-short")
    levels = samples[: len(samples) - len(samples) % _LEVEL_WINDOW].reshape(-1, _LEVEL_WINDOW).std(axis=1)
    return Message("sound-steady-noise") if levels.max() < _MIN_DYNAMIC_RANGE * levels.min() else None


def is_clipped(samples: Floats) -> bool:
    """Looks for samples piled up near the peak, since scaling, resampling and lossy coding all hide a flat top."""
    amplitudes = np.abs(samples)
    loud = amplitudes[amplitudes > _LOUD * amplitudes.max()]
    counts, _ = np.histogram(loud, _AMPLITUDE_BINS, (loud.min(), np.percentile(loud, 99.5)))
    is_pile = (counts > _PILE_UP_RATIO * np.minimum.accumulate(counts)) & (counts > _MAX_CLIPPED_SHARE * len(loud))
    return bool(is_pile[_AMPLITUDE_BINS // 2 :].any())


def with_margins(samples: Floats, frames: slice) -> tuple[Floats, slice]:
    """The samples of some frames and of a margin on each side, and where those frames lie in the excerpt."""
    first = max(frames.start - _MARGIN_FRAMES, 0)
    sound = samples[first * HOP : (frames.stop + _MARGIN_FRAMES) * HOP].astype(np.float64)
    return sound, slice(frames.start - first, frames.stop - first)


def _voice_activity_fault(samples: Floats, log_posteriors: Floats) -> Message | None:
    """What the sound is, if the recogniser and the pitch tracker find no speech in it.

    The recogniser can take a musical note for a vowel, so a steady F0 counts as music. An isolated first tone is just
    as steady, so short recordings skip that check.
    """
    spoken = STEP * HOP * np.flatnonzero(log_posteriors[:, SILENCE] < np.log(0.1))
    if len(spoken) < _MIN_SPEECH_STEPS:
        return NO_SPEECH
    probes = spoken[:: len(spoken) // _PITCH_PROBES + 1]
    tracks = [track_pitch(samples[max(at - SAMPLE_RATE // 2, 0) :][:SAMPLE_RATE].astype(float)) for at in probes]
    if max(map(np.count_nonzero, tracks)) < _NOTE_FRAMES:
        return NO_PITCH
    return Message("sound-music") if len(samples) > SAMPLE_RATE and all(map(_is_steady, tracks)) else None


def _is_steady(f0: Floats) -> bool:
    before, after = f0[:-_NOTE_FRAMES], f0[_NOTE_FRAMES:]
    both = (before > 0) & (after > 0)
    return bool(both.any() and np.median(np.abs(np.log(after[both] / before[both]))) < _NOTE_DRIFT)
