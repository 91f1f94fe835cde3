"""The phonetic vocoder's format: phones, vector-quantised state durations, pauses, energy and pitch."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from tts_app.analysis.hmm import PHONE_STATES, STEP, syllable_bounds
from tts_app.analysis.measurements import cleaned_pitch, energies, frame_power
from tts_app.analysis.recogniser import recognise_syllables
from tts_app.analysis.speech_input import NO_PITCH, NO_SPEECH, load_speech
from tts_app.codec.entropy_coding import Bitstream, Coder, PredictiveModel, SyllableBigram, quantise, quantise_silences
from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.files import PathLike
from tts_app.core.inventory import BASE_SYLLABLES, FINALS, INITIALS, pitch_onsets, sound_of
from tts_app.core.npz import stored
from tts_app.numerics.codebook import nearest
from tts_app.numerics.rows import sum_by
from tts_app.training.clustering import kmeans

# MERGED: What the phonetic vocoder keeps of a recording, and how it is found.
SLOT = 2  # steps: pitch is sent every 20 ms


@dataclass(frozen=True)
class Transcription:
    """Times are in steps of 10 ms."""

    phones: Ints  # (syllables, 2)
    durations: Ints  # (syllables, 6) of the states
    silences: Ints  # (syllables + 1,) before each, and after the last
    energy: Floats  # (syllables,) dB
    pitch: Floats  # log F0 in each SLOT of the syllables laid end to end; NaN where unvoiced

    @property
    def bases(self) -> list[str]:
        return [base_by_phones()[initial, final] for initial, final in self.phones.tolist()]


def transcribe(audio: PathLike, syllables: SyllableBigram) -> Transcription:
    heard, (known, bases) = load_speech(audio), zip(*base_by_phones().items(), strict=True)
    found, borders = recognise_syllables(
        heard.log_posteriors, [f"{base}1" for base in bases], syllables.toneless_pairs(bases)
    )
    if not len(found):
        raise heard.refusal(NO_SPEECH)
    phones = np.array(known)[found]
    frames, bounds = heard.frames(), syllable_bounds(borders)
    silences = np.diff([0, *borders[:, [0, -1]].ravel(), len(heard.log_posteriors)])[::2]
    phrases = np.split(np.arange(len(phones)), np.flatnonzero(silences[1:-1]) + 1)
    power, onsets = frame_power(frames), pitch_onsets([f"{bases[each]}1" for each in found], bounds)
    pitch = _pitch(frames.f0, power, onsets, bounds, phrases)
    if np.isnan(pitch).all():
        raise heard.refusal(NO_PITCH)
    return Transcription(phones, np.diff(borders), silences, energies(power, bounds), pitch)


def _pitch(f0: Floats, power: Floats, onsets: Ints, bounds: Ints, phrases: Sequence[Ints]) -> Floats:
    track, is_voiced = np.full(len(f0), np.nan), f0 > 0
    for rows in phrases:
        part = slice(bounds[rows[0], 0], bounds[rows[-1], 2])
        track[part] = cleaned_pitch(f0[part], power[part], onsets[rows] - part.start, bounds[rows, 2] - part.start)
    for onset, end in zip(onsets, bounds[:, 2], strict=True):
        is_voiced[onset:end] = True  # a tracker misses creak, and loses a faint voice in noise
    slots = np.concatenate([np.arange(start, end) for start, _, end in bounds])[:: SLOT * STEP]
    tracked = np.flatnonzero(~np.isnan(track))
    return np.where(is_voiced[slots], np.interp(slots, tracked, track[tracked]) if len(tracked) else np.nan, np.nan)


@cache
def base_by_phones() -> dict[tuple[int, int], str]:
    """Every pair of phones that makes a syllable."""
    sounds = (sound_of(f"{base}1") for base in BASE_SYLLABLES)
    return {(s.initial, len(INITIALS) + s.final): BASE_SYLLABLES[s.base] for s in sounds if s.final == s.ending}


# MERGED: Codes pitch in 80 ms super-frames: which of four frames are voiced, and one codeword for those that are.
# MERGED:
# MERGED: A codeword is relative to the last voiced frame before it, so one codebook serves every voice.
SLOTS = 4  # frames of 20 ms
_MODES = (np.arange(2**SLOTS)[:, None] >> np.arange(SLOTS) & 1) > 0  # every pattern of voicing
_SIZES = (16, 48, 96, 192)  # of the codebooks for one to four voiced frames
_DELTA_WEIGHT = 0.75
_MEMORY = 0.85  # below 1, so that the tune returns to the speaker's mean


@stored(codebooks="codebooks", modes="modes", codes="codes")
@dataclass(frozen=True)
class PitchQuantiser:
    codebooks: tuple[Floats, ...]  # in log Hz
    modes: Ints  # (the mode before, mode) counts
    codes: tuple[Ints, ...]  # counts

    def quantise(self, pitch: Floats) -> Ints:
        """(super-frames, 2): modes and codewords. `pitch` is log F0 less its mean, and NaN where unvoiced."""
        symbols, last = [], 0.0
        for frame in _framed(pitch):
            voiced, code = ~np.isnan(frame), 0
            if voiced.any():
                choices = self.codebooks[voiced.sum() - 1] + _MEMORY * last
                code = int(np.square(_with_deltas(choices - frame[voiced])).sum(axis=1).argmin())
                last = choices[code, -1]
            symbols.append((int(voiced @ 2 ** np.arange(SLOTS)), code))
        return np.array(symbols)

    def rebuild(self, symbols: Ints) -> Floats:
        pitch, last = np.full((len(symbols), SLOTS), np.nan), 0.0
        for frame, (mode, code) in zip(pitch, symbols, strict=True):
            if mode:
                frame[_MODES[mode]] = self.codebooks[_MODES[mode].sum() - 1][code] + _MEMORY * last
                last = frame[_MODES[mode]][-1]
        return pitch.ravel()

    def code(self, coder: Coder, symbols: Ints) -> Ints:
        found, mode = [], 0
        for given, code in symbols.tolist():
            mode = coder.symbol(self.modes[mode], given)
            found.append((mode, coder.symbol(self.codes[_MODES[mode].sum() - 1], code) if mode else 0))
        return np.array(found)

    @classmethod
    def untallied(cls, pitch: Floats) -> "PitchQuantiser":
        """With its codebooks designed. Exchange symbols with a Tally to fill its counts."""
        frames = _framed(pitch)
        voiced: Bools = ~np.isnan(frames)
        track, counts = frames[voiced], voiced.sum(axis=1)
        relative = frames - _MEMORY * np.append(0, track)[np.cumsum(counts) - counts, None]
        codebooks = []
        for count, size in enumerate(_SIZES, 1):
            vectors = relative[voiced & (counts == count)[:, None]].reshape(-1, count)
            codebooks.append(kmeans(_with_deltas(vectors), size)[:, :count].astype(np.float32))
        return cls(tuple(codebooks), np.ones((len(_MODES),) * 2, np.int32), tuple(np.ones(n, np.int32) for n in _SIZES))


def _framed(pitch: Floats) -> Floats:
    return np.append(pitch, np.full(-len(pitch) % SLOTS, np.nan)).reshape(-1, SLOTS)


def _with_deltas(vectors: Floats) -> Floats:
    """So that plain distance is the paper's Eq 3."""
    return np.hstack([vectors, np.sqrt(_DELTA_WEIGHT) * np.diff(vectors, axis=1)])


# Part of the format.
_PAUSE_STEP, _PAUSE_SIZES = 4, 32  # in steps
_PITCH_STEP, _LOWEST_PITCH = 0.05, 3.6  # log Hz, for the speaker's mean
_ENERGY_STEP, _LEAST_ENERGY = 3.0, -120.0  # dB
_MEAN_SIZE = 64
_PHONES = len(INITIALS) + len(FINALS)  # the initials, then the finals. The next number is silence
_DURATION_CODES = 128
_INITIAL, _FINAL, _DURATIONS, _PAUSE, _ENERGY = 0, 1, slice(2, 4), 4, 5  # the columns of a syllable's symbols


@dataclass(frozen=True)
class PhoneticSymbols:
    """All that is sent."""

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
    pairs: Ints  # (the phone before or silence, phone) counts; 0 where Mandarin has no such pair
    durations: Ints  # (_DURATION_CODES, PHONE_STATES) in steps
    duration_counts: Ints  # (_PHONES, _DURATION_CODES)
    usual_durations: Floats  # (_PHONES, PHONE_STATES)
    pauses: Ints  # counts
    energy: PredictiveModel
    pitch: PitchQuantiser

    def encode(self, heard: Transcription) -> bytes:
        return self._write(self._symbols(heard))

    def decode(self, payload: bytes) -> Transcription:
        sent = self._read(payload, PhoneticSymbols(0, 0, 0, np.zeros(0, int), np.zeros(0, int)))
        rows = sent.syllables
        return Transcription(
            rows[:, [_INITIAL, _FINAL]],
            self.durations[rows[:, _DURATIONS]].reshape(len(rows), -1),
            _PAUSE_STEP * np.append(sent.lead, rows[:, _PAUSE]),
            _LEAST_ENERGY + _ENERGY_STEP * (sent.energy_mean + rows[:, _ENERGY]),
            _LOWEST_PITCH + _PITCH_STEP * sent.pitch_mean + self.pitch.rebuild(sent.superframes),
        )

    def _symbols(self, heard: Transcription) -> PhoneticSymbols:
        """Pitch and pauses are taken on the decoder's clock, so that no error in a duration puts them out of step."""
        codes = nearest(np.sqrt(heard.durations.reshape(-1, PHONE_STATES)), np.sqrt(self.durations))
        sent, said = (np.append(0, np.cumsum(each)) for each in (self.durations[codes], heard.durations))
        slots = np.interp(np.arange(0, sent[-1], SLOT), sent, said) / SLOT
        pitch = heard.pitch[np.minimum(np.rint(slots).astype(int), len(heard.pitch) - 1)]
        pitch_mean = _mean_symbol(np.nanmean(heard.pitch) - _LOWEST_PITCH, _PITCH_STEP)
        energy_mean = _mean_symbol(heard.energy.mean() - _LEAST_ENERGY, _ENERGY_STEP)
        lead, *pauses = quantise_silences(heard.silences, np.diff((said - sent)[:: 2 * PHONE_STATES]), _PAUSE_STEP)
        energy = quantise(heard.energy - _LEAST_ENERGY, _ENERGY_STEP) - energy_mean
        syllables = np.column_stack([heard.phones, codes.reshape(-1, 2), pauses, energy])
        superframes = self.pitch.quantise(pitch - _LOWEST_PITCH - _PITCH_STEP * pitch_mean)
        return PhoneticSymbols(pitch_mean, energy_mean, lead, syllables, superframes)

    def _exchange(self, coder: Coder, given: PhoneticSymbols) -> PhoneticSymbols:
        """The format. To read, give it empty symbols."""
        means = [coder.uniform(_MEAN_SIZE, mean) for mean in (given.pitch_mean, given.energy_mean)]
        lead, rows, before = coder.number(given.lead), [], _PHONES
        for i in range(1 + coder.number(max(len(given.syllables) - 1, 0))):
            row = given.syllables[i].tolist() if len(given.syllables) else [0] * (_ENERGY + 1)
            for column in (_INITIAL, _FINAL):
                before = row[column] = coder.symbol(self.pairs[before], row[column])
                code = _DURATIONS.start + column
                row[code] = coder.symbol(self.duration_counts[before], row[code])
            row[_PAUSE] = coder.open_ended(self.pauses, row[_PAUSE])
            before = _PHONES if row[_PAUSE] else before
            rows.append(row)
        found = np.array(rows)
        found[:, _ENERGY] = self.energy.code(coder, found[:, _ENERGY], _after_pause(found))
        count = -(-int(self.durations[found[:, _DURATIONS]].sum()) // (SLOT * SLOTS))
        superframes = given.superframes if len(given.syllables) else np.zeros((count, 2), int)
        return PhoneticSymbols(means[0], means[1], lead, found, self.pitch.code(coder, superframes))

    @classmethod
    def fit(cls, heard: Sequence[Transcription]) -> "PhoneticCodec":
        phones = np.concatenate([each.phones.ravel() for each in heard])
        durations = np.vstack([each.durations.reshape(-1, PHONE_STATES) for each in heard]).astype(float)
        codebook = np.rint(kmeans(np.sqrt(durations), _DURATION_CODES) ** 2).astype(np.int32)
        totals = sum_by(phones, durations, _PHONES) + durations.mean(axis=0)
        pitch = np.concatenate([each.pitch - np.nanmean(each.pitch) for each in heard])
        codec = cls(
            _possible_pairs(),
            codebook,
            np.ones((_PHONES, _DURATION_CODES), np.int32),
            (totals / (np.bincount(phones, minlength=_PHONES)[:, None] + 1)).astype(np.float32),
            np.ones(_PAUSE_SIZES, np.int32),
            PredictiveModel.untallied(np.zeros(1, int), np.zeros(1, int), 2),
            PitchQuantiser.untallied(pitch),
        )
        sent = list(map(codec._symbols, heard))
        rows = np.vstack([each.syllables for each in sent])
        codec = replace(codec, energy=PredictiveModel.untallied(rows[:, _ENERGY], _after_pause(rows), 2))
        return codec._tallied(sent)


def _mean_symbol(value: float, step: float) -> int:
    return min(max(round(value / step), 0), _MEAN_SIZE - 1)


def _after_pause(rows: Ints) -> Ints:
    return np.append(1, rows[:-1, _PAUSE] > 0)


def _possible_pairs() -> Ints:
    pairs = np.zeros((_PHONES + 1, _PHONES), np.int32)
    pairs[len(INITIALS) :, : len(INITIALS)] = 1
    pairs[*np.transpose(list(base_by_phones()))] = 1
    return pairs
