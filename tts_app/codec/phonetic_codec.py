"""The phonetic vocoder's encoder and bitstream, for a recording that has no text.

It follows Maia, Cirigliano, Rojtenberg and Resende, "Mixed-Excited Phonetic Vocoding at 265 bps". Phone recognition
gives a Transcription. Each phone's state durations are sent as one of 128 codewords, and pitch as the voicing of four
20 ms slots with a codeword for the voiced ones. No tone is sent, since the pitch carries it. phonetic_synthesis.py
turns a decoded Transcription back into speech.

Departures from the paper: a network scores the HMM states, and a syllable bigram weights them; all 16 voicing patterns
are covered; a pitch codeword is relative to the previous slot; and each syllable's energy is sent.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.cluster.vq import vq

from tts_app.analysis.hmm import PHONE_STATES, STEP, syllable_bounds
from tts_app.analysis.measurements import cleaned_pitch, energies, frame_power
from tts_app.analysis.recogniser import recognise_syllables
from tts_app.analysis.speech_input import NO_PITCH, NO_SPEECH, load_speech, not_speech_error
from tts_app.codec.entropy_coding import Bitstream, Coder, PredictiveModel, SyllableBigram, quantise, quantise_silences
from tts_app.core.arrays import Floats, Ints
from tts_app.core.files import PathLike
from tts_app.core.inventory import BASE_SYLLABLES, FINALS, INITIALS, pitch_onsets, sound_of
from tts_app.core.npz import stored
from tts_app.numerics.rows import running_total

# These constants are part of the file format.
_PAUSE_STEP = 4  # steps
_PITCH_STEP, _LOWEST_PITCH = 0.05, 3.6  # log Hz, for the speaker's mean
_ENERGY_STEP, _LOWEST_ENERGY = 3.0, -120.0  # dB
_MEAN_SIZE = 64  # the number of values that each of the two means can take
PHONES = len(INITIALS) + len(FINALS)  # the initials, then the finals; the next index stands for silence
_INITIAL, _FINAL, _DURATIONS, _PAUSE, ENERGY_COLUMN = 0, 1, slice(2, 4), 4, 5  # the columns of a syllable's symbols
SLOT = 2  # steps; pitch is sent every 20 ms
SUPERFRAME_SLOTS = 4  # 80 ms
_MODES = (np.arange(2**SUPERFRAME_SLOTS)[:, None] >> np.arange(SUPERFRAME_SLOTS) & 1) > 0  # voicing patterns
_DELTA_WEIGHT = 0.75
PITCH_PREDICTION = 0.85  # below 1, so that the contour decays towards the speaker's mean


@dataclass(frozen=True)
class Transcription:
    """Times are in steps of 10 ms."""

    phones: Ints  # (syllables, 2)
    durations: Ints  # (syllables, 6) of the states
    silences: Ints  # (syllables + 1,) before each syllable, and after the last
    energy: Floats  # (syllables,) dB
    pitch: Floats  # log F0 in each SLOT of the syllables laid end to end; NaN where unvoiced

    @property
    def bases(self) -> list[str]:
        return [base_by_phones()[initial, final] for initial, final in self.phones.tolist()]


@stored(codebooks="codebooks", modes="modes", codes="codes")
@dataclass(frozen=True)
class PitchQuantiser:
    """Codes each super-frame as a voicing mode, and one codeword for its voiced slots.

    A codeword is relative to the last voiced slot before it, so one codebook serves every voice.
    """

    codebooks: tuple[Floats, ...]  # in log Hz, for one to four voiced slots
    modes: Ints  # (previous mode, mode) counts
    codes: tuple[Ints, ...]  # counts of each codebook's codewords

    def quantise(self, pitch: Floats) -> Ints:
        """(super-frames, 2): modes and codewords. `pitch` is log F0 less its mean, and NaN where unvoiced."""
        symbols, last = [], 0.0
        for frame in to_superframes(pitch):
            voiced, code = ~np.isnan(frame), 0
            if voiced.any():
                choices = self.codebooks[voiced.sum() - 1] + PITCH_PREDICTION * last
                code = int(np.square(with_deltas(choices - frame[voiced])).sum(axis=1).argmin())
                last = choices[code, -1]
            symbols.append((int(voiced @ 2 ** np.arange(SUPERFRAME_SLOTS)), code))
        return np.array(symbols)

    def dequantise(self, symbols: Ints) -> Floats:
        pitch, last = np.full((len(symbols), SUPERFRAME_SLOTS), np.nan), 0.0
        for frame, (mode, code) in zip(pitch, symbols, strict=True):
            if mode:
                frame[_MODES[mode]] = self.codebooks[_MODES[mode].sum() - 1][code] + PITCH_PREDICTION * last
                last = frame[_MODES[mode]][-1]
        return pitch.ravel()

    def code(self, coder: Coder, symbols: Ints) -> Ints:
        found, mode = [], 0
        for given, code in symbols.tolist():
            mode = coder.symbol(self.modes[mode], given)
            found.append((mode, coder.symbol(self.codes[_MODES[mode].sum() - 1], code) if mode else 0))
        return np.array(found)


@dataclass(frozen=True)
class PhoneticSymbols:
    """The quantised values that the bitstream holds."""

    pitch_mean: int
    energy_mean: int
    lead: int
    syllables: Ints  # (syllables, 6)
    superframes: Ints


@stored(
    pairs="pairs",
    durations="durations",
    duration_counts="duration_counts",
    usual_durations="usual_durations",
    pauses="pauses",
    energy="energy",
    pitch="pitch",
)
@dataclass(frozen=True)
class PhoneticCodec(Bitstream[PhoneticSymbols]):
    pairs: Ints  # (previous phone or silence, phone) counts; 0 where Mandarin has no such pair
    durations: Ints  # (codewords, PHONE_STATES) the codebook, in steps
    duration_counts: Ints  # (PHONES, codewords)
    usual_durations: Floats  # (PHONES, PHONE_STATES)
    pauses: Ints  # counts
    energy: PredictiveModel
    pitch: PitchQuantiser

    def encode(self, original: Transcription) -> bytes:
        return self._write(self.to_symbols(original))

    def decode(self, payload: bytes) -> Transcription:
        sent = self._read(payload, PhoneticSymbols(0, 0, 0, np.zeros(0, int), np.zeros(0, int)))
        rows = sent.syllables
        return Transcription(
            rows[:, [_INITIAL, _FINAL]],
            self.durations[rows[:, _DURATIONS]].reshape(len(rows), -1),
            _PAUSE_STEP * np.append(sent.lead, rows[:, _PAUSE]),
            _LOWEST_ENERGY + _ENERGY_STEP * (sent.energy_mean + rows[:, ENERGY_COLUMN]),
            _LOWEST_PITCH + _PITCH_STEP * sent.pitch_mean + self.pitch.dequantise(sent.superframes),
        )

    def to_symbols(self, original: Transcription) -> PhoneticSymbols:
        """Pitch and pauses are sampled on the decoder's time axis, so that errors in durations do not shift them."""
        codes, _ = vq(np.sqrt(original.durations.reshape(-1, PHONE_STATES)), np.sqrt(self.durations))
        sent, spoken = (running_total(each) for each in (self.durations[codes], original.durations))
        slots = np.interp(np.arange(0, sent[-1], SLOT), sent, spoken) / SLOT
        pitch = original.pitch[np.minimum(np.rint(slots).astype(int), len(original.pitch) - 1)]
        pitch_mean = _mean_symbol(np.nanmean(original.pitch) - _LOWEST_PITCH, _PITCH_STEP)
        energy_mean = _mean_symbol(original.energy.mean() - _LOWEST_ENERGY, _ENERGY_STEP)
        lead, *pauses = quantise_silences(original.silences, np.diff((spoken - sent)[:: 2 * PHONE_STATES]), _PAUSE_STEP)
        energy = quantise(original.energy - _LOWEST_ENERGY, _ENERGY_STEP) - energy_mean
        syllables = np.column_stack([original.phones, codes.reshape(-1, 2), pauses, energy])
        superframes = self.pitch.quantise(pitch - _LOWEST_PITCH - _PITCH_STEP * pitch_mean)
        return PhoneticSymbols(pitch_mean, energy_mean, lead, syllables, superframes)

    def code(self, coder: Coder, given: PhoneticSymbols) -> PhoneticSymbols:
        means = [coder.uniform(_MEAN_SIZE, mean) for mean in (given.pitch_mean, given.energy_mean)]
        lead, rows, before = coder.number(given.lead), [], PHONES
        for i in range(1 + coder.number(max(len(given.syllables) - 1, 0))):
            row = given.syllables[i].tolist() if len(given.syllables) else [0] * (ENERGY_COLUMN + 1)
            for column in (_INITIAL, _FINAL):
                before = row[column] = coder.symbol(self.pairs[before], row[column])
                code = _DURATIONS.start + column
                row[code] = coder.symbol(self.duration_counts[before], row[code])
            row[_PAUSE] = coder.open_ended(self.pauses, row[_PAUSE])
            before = PHONES if row[_PAUSE] else before
            rows.append(row)
        found = np.array(rows)
        found[:, ENERGY_COLUMN] = self.energy.code(coder, found[:, ENERGY_COLUMN], follows_pause(found))
        count = -(-int(self.durations[found[:, _DURATIONS]].sum()) // (SLOT * SUPERFRAME_SLOTS))
        superframes = given.superframes if len(given.syllables) else np.zeros((count, 2), int)
        return PhoneticSymbols(means[0], means[1], lead, found, self.pitch.code(coder, superframes))


def transcribe(audio: PathLike, syllables: SyllableBigram) -> Transcription:
    """Recognise the phones in a sound file, and measure their durations, energy and pitch."""
    speech = load_speech(audio)
    known, bases = zip(*base_by_phones().items(), strict=True)
    readings = [f"{base}1" for base in bases]
    found, boundaries = recognise_syllables(speech.log_posteriors, readings, syllables.toneless(bases))
    if not len(found):
        raise not_speech_error(speech.name, NO_SPEECH)
    phones = np.array(known)[found]
    frames, bounds = speech.frames(), syllable_bounds(boundaries)
    silences = np.diff([0, *boundaries[:, [0, -1]].ravel(), len(speech.log_posteriors)])[::2]
    phrases = np.split(np.arange(len(phones)), np.flatnonzero(silences[1:-1]) + 1)
    power, onsets = frame_power(frames), pitch_onsets([readings[each] for each in found], bounds)
    pitch = _slot_pitch(frames.f0, power, onsets, bounds, phrases)
    if np.isnan(pitch).all():
        raise not_speech_error(speech.name, NO_PITCH)
    return Transcription(phones, np.diff(boundaries), silences, energies(power, bounds), pitch)


@cache
def base_by_phones() -> dict[tuple[int, int], str]:
    """The base syllable for each valid pair of an initial and a final."""
    sounds = (sound_of(f"{base}1") for base in BASE_SYLLABLES)
    return {(s.initial, len(INITIALS) + s.final): BASE_SYLLABLES[s.base] for s in sounds if s.final == s.ending}


def _slot_pitch(f0: Floats, power: Floats, onsets: Ints, bounds: Ints, phrases: Sequence[Ints]) -> Floats:
    """The `pitch` of a Transcription. Each phrase is cleaned around its own median."""
    track, is_voiced = np.full(len(f0), np.nan), f0 > 0
    for rows in phrases:
        part = slice(bounds[rows[0], 0], bounds[rows[-1], 2])
        track[part] = cleaned_pitch(f0[part], power[part], onsets[rows] - part.start, bounds[rows, 2] - part.start)
    for onset, end in zip(onsets, bounds[:, 2], strict=True):
        is_voiced[onset:end] = True  # the tracker misses creak, and faint voicing in noise
    slots = np.concatenate([np.arange(start, end) for start, _, end in bounds])[:: SLOT * STEP]
    tracked = np.flatnonzero(~np.isnan(track))
    return np.where(is_voiced[slots], np.interp(slots, tracked, track[tracked]) if len(tracked) else np.nan, np.nan)


def to_superframes(pitch: Floats) -> Floats:
    return np.append(pitch, np.full(-len(pitch) % SUPERFRAME_SLOTS, np.nan)).reshape(-1, SUPERFRAME_SLOTS)


def with_deltas(vectors: Floats) -> Floats:
    """Append weighted deltas, so that Euclidean distance is the paper's Eq 3."""
    return np.hstack([vectors, np.sqrt(_DELTA_WEIGHT) * np.diff(vectors, axis=1)])


def _mean_symbol(value: float, step: float) -> int:
    return min(max(round(value / step), 0), _MEAN_SIZE - 1)


def follows_pause(rows: Ints) -> Ints:
    return np.append(1, rows[:-1, _PAUSE] > 0)
