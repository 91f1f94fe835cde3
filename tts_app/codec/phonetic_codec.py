"""The phonetic vocoder's format: phones, vector-quantised state durations, pauses, energy and pitch."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tts_app.analysis.chain import PHONE_STATES
from tts_app.codec.levels import LevelModel, silences_in_time, whole
from tts_app.codec.range_coding import Coder, Format
from tts_app.codec.superframes import SLOTS, Superframes
from tts_app.codec.transcription import SLOT, Transcription, base_by_phones
from tts_app.core.arrays import Floats, Ints
from tts_app.core.inventory import FINALS, INITIALS
from tts_app.core.npz import stored
from tts_app.numerics.codebook import design, nearest
from tts_app.numerics.tree import sum_by

# Part of the format.
_PAUSE_STEP, _PAUSE_SIZES = 4, 32  # in steps
_PITCH_STEP, _LOWEST_PITCH = 0.05, 3.6  # log Hz, for the speaker's mean
_ENERGY_STEP, _LEAST_ENERGY = 3.0, -120.0  # dB
_MEAN_SIZE = 64
_PHONES = len(INITIALS) + len(FINALS)  # the initials, then the finals. The next number is silence
_DURATION_CODES = 128
_INITIAL, _FINAL, _DURATIONS, _PAUSE, _ENERGY = 0, 1, slice(2, 4), 4, 5  # the columns of a syllable's symbols


@dataclass(frozen=True)
class Symbols:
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
class PhoneticCodec(Format[Symbols]):
    pairs: Ints  # (the phone before or silence, phone) counts; 0 where Mandarin has no such pair
    durations: Ints  # (_DURATION_CODES, PHONE_STATES) in steps
    duration_counts: Ints  # (_PHONES, _DURATION_CODES)
    usual_durations: Floats  # (_PHONES, PHONE_STATES)
    pauses: Ints  # counts
    energy: LevelModel
    pitch: Superframes

    def encode(self, heard: Transcription) -> bytes:
        return self._write(self._symbols(heard))

    def decode(self, payload: bytes) -> Transcription:
        sent = self._read(payload, Symbols(0, 0, 0, np.zeros(0, int), np.zeros(0, int)))
        rows = sent.syllables
        return Transcription(
            rows[:, [_INITIAL, _FINAL]],
            self.durations[rows[:, _DURATIONS]].reshape(len(rows), -1),
            _PAUSE_STEP * np.append(sent.lead, rows[:, _PAUSE]),
            _LEAST_ENERGY + _ENERGY_STEP * (sent.energy_mean + rows[:, _ENERGY]),
            _LOWEST_PITCH + _PITCH_STEP * sent.pitch_mean + self.pitch.rebuild(sent.superframes),
        )

    def _symbols(self, heard: Transcription) -> Symbols:
        """Pitch and pauses are taken on the decoder's clock, so that no error in a duration puts them out of step."""
        codes = nearest(np.sqrt(heard.durations.reshape(-1, PHONE_STATES)), np.sqrt(self.durations))
        sent, said = (np.append(0, np.cumsum(each)) for each in (self.durations[codes], heard.durations))
        slots = np.interp(np.arange(0, sent[-1], SLOT), sent, said) / SLOT
        pitch = heard.pitch[np.minimum(np.rint(slots).astype(int), len(heard.pitch) - 1)]
        pitch_mean = _mean_symbol(np.nanmean(heard.pitch) - _LOWEST_PITCH, _PITCH_STEP)
        energy_mean = _mean_symbol(heard.energy.mean() - _LEAST_ENERGY, _ENERGY_STEP)
        lead, *pauses = silences_in_time(heard.silences, np.diff((said - sent)[:: 2 * PHONE_STATES]), _PAUSE_STEP)
        energy = whole(heard.energy - _LEAST_ENERGY, _ENERGY_STEP) - energy_mean
        syllables = np.column_stack([heard.phones, codes.reshape(-1, 2), pauses, energy])
        superframes = self.pitch.quantise(pitch - _LOWEST_PITCH - _PITCH_STEP * pitch_mean)
        return Symbols(pitch_mean, energy_mean, lead, syllables, superframes)

    def _exchange(self, coder: Coder, given: Symbols) -> Symbols:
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
        found[:, _ENERGY] = self.energy.exchange(coder, found[:, _ENERGY], _after_pause(found))
        count = -(-int(self.durations[found[:, _DURATIONS]].sum()) // (SLOT * SLOTS))
        superframes = given.superframes if len(given.syllables) else np.zeros((count, 2), int)
        return Symbols(means[0], means[1], lead, found, self.pitch.exchange(coder, superframes))

    @classmethod
    def fit(cls, heard: Sequence[Transcription]) -> "PhoneticCodec":
        phones = np.concatenate([each.phones.ravel() for each in heard])
        durations = np.vstack([each.durations.reshape(-1, PHONE_STATES) for each in heard]).astype(float)
        codebook = np.rint(design(np.sqrt(durations), _DURATION_CODES) ** 2).astype(np.int32)
        totals = sum_by(phones, durations, _PHONES) + durations.mean(axis=0)
        pitch = np.concatenate([each.pitch - np.nanmean(each.pitch) for each in heard])
        codec = cls(
            _possible_pairs(),
            codebook,
            np.ones((_PHONES, _DURATION_CODES), np.int32),
            (totals / (np.bincount(phones, minlength=_PHONES)[:, None] + 1)).astype(np.float32),
            np.ones(_PAUSE_SIZES, np.int32),
            LevelModel.untallied(np.zeros(1, int), np.zeros(1, int), 2),
            Superframes.untallied(pitch),
        )
        sent = list(map(codec._symbols, heard))
        rows = np.vstack([each.syllables for each in sent])
        codec = replace(codec, energy=LevelModel.untallied(rows[:, _ENERGY], _after_pause(rows), 2))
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
