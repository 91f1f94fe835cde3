"""Plans a sentence with the prosodic model, and applies the user's marks and options to it."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from tts_app.core.arrays import Floats
from tts_app.core.plan import BREAK_NAMES, PAUSING_BREAKS, Plan, PlannedSyllable
from tts_app.core.ranges import clamp
from tts_app.core.rate import FASTEST
from tts_app.engine.options import CheckedOptions
from tts_app.engine.plan_check import DURATIONS, ENERGIES
from tts_app.engine.sentences import Sentence
from tts_app.prosody.model import ProsodyModel
from tts_app.prosody.words import add_variety, as_isolated_word, is_isolated_word

LAST_PAUSE = 0.05  # seconds; just enough for the last syllable to die away

_MAX_SHIFT = 18.0  # semitones, from marks and options together


@dataclass(frozen=True)
class SentencePlanner:
    model: ProsodyModel
    options: CheckedOptions

    def plan(self, sentence: Sentence, rate: float, stretch: float = 1.0) -> Plan:
        """`stretch` scales syllables and pauses alike, but no pause that the user gave in seconds."""
        return self.plans([sentence], rate, stretch)[0]

    def plans(self, sentences: Sequence[Sentence], rate: float, stretch: float = 1.0) -> list[Plan]:
        """A Plan for each sentence. Planning them together is several times quicker, and gives the same Plans."""
        rates = [self._rates(sentence.rates, rate).tolist() for sentence in sentences]
        modelled: list[dict[float, Plan]] = [{} for _ in sentences]
        for each in set().union(*rates):
            using = [index for index, own in enumerate(rates) if each in own]
            planned = self.model.plans([sentences[index].utterance for index in using], each)
            for index, plan in zip(using, planned, strict=True):
                modelled[index][each] = self._with_options(sentences[index], plan, each)
        return [self._with_marks(*each, stretch) for each in zip(sentences, rates, modelled, strict=True)]

    def _with_options(self, sentence: Sentence, plan: Plan, rate: float) -> Plan:
        if self._is_word(sentence):
            plan = as_isolated_word(plan, rate, self.model.register)
        return plan if self.options.variety is None else add_variety(plan, self.options.variety, self.model.register)

    def _is_word(self, sentence: Sentence) -> bool:
        return self.options.words and is_isolated_word(sentence.utterance)

    def _with_marks(self, sentence: Sentence, rates: list[float], plans: Mapping[float, Plan], stretch: float) -> Plan:
        """`plans` has the whole sentence at each of its rates. Each syllable is taken from the one at its own rate."""
        syllables = [plans[each].syllables[index] for index, each in enumerate(rates)]
        shifts = np.clip(sentence.pitch + self.options.pitch, -_MAX_SHIFT, _MAX_SHIFT) * math.log(2) / 12
        pauses = self.fixed_pauses(sentence)
        pauses = np.where(np.isnan(pauses), sentence.relative_pauses / rates * stretch, pauses)
        changes = (each.tolist() for each in (shifts, sentence.volume, sentence.lengths, pauses))
        for syllable, shift, volume, length, pause in zip(syllables, *changes, strict=True):
            syllable.pitch = (syllable.pitch[0] + shift, *syllable.pitch[1:])
            syllable.energy = clamp(syllable.energy + volume, *ENERGIES)
            syllable.duration = max(syllable.duration * length * stretch, DURATIONS[0])
            syllable.pause *= self.options.pauses * stretch
            if not math.isnan(pause):
                _set_pause(syllable, pause, ends_sentence=syllable is syllables[-1])
        return Plan(syllables, sentence.lead, sentence.utterance.skipped)

    def fixed_pauses(self, sentence: Sentence) -> Floats:
        """The seconds of each pause that does not depend on the rate; nan for the others."""
        pauses = sentence.pauses.copy()
        pauses[-1] = np.fmax(pauses[-1], math.nan if self.options.gap is None else self.options.gap)
        if sentence.is_last:
            pauses[-1] = np.fmax(pauses[-1], LAST_PAUSE)
        return pauses

    def fixed_time(self, sentences: Sequence[Sentence]) -> float:
        """The total seconds that do not depend on the rate."""
        return sum(sentence.lead + float(np.nansum(self.fixed_pauses(sentence))) for sentence in sentences)

    def pauses_by_rate(self, sentences: Sequence[Sentence]) -> Callable[[float], Floats]:
        """A quick function from a rate to the pause that `plan` would put after each syllable."""
        modelled = self.model.pauses_by_rate([sentence.utterance for sentence in sentences])
        factors = np.concatenate([sentence.rates for sentence in sentences])
        relative = np.concatenate([sentence.relative_pauses for sentence in sentences])
        seconds = np.concatenate([self.fixed_pauses(sentence) for sentence in sentences])

        def pauses(rate: float) -> Floats:
            rates = self._rates(factors, rate)
            planned = self.options.pauses * sum(modelled(each) * (rates == each) for each in np.unique(rates))
            return np.where(np.isnan(seconds), np.where(np.isnan(relative), planned, relative / rates), seconds)

        return pauses

    def length_by_rate(self, sentences: Sequence[Sentence]) -> Callable[[float], float]:
        """A quick function from a rate to the total seconds. It plans only the sentences with no uniform rate."""
        irregular = [each for each in sentences if not each.has_uniform_rate or self._is_word(each)]
        uniform = [each for each in sentences if each.has_uniform_rate and not self._is_word(each)]
        pauses = self.pauses_by_rate(uniform) if uniform else lambda rate: np.zeros(0)
        factors = np.concatenate([np.zeros(0), *(sentence.rates for sentence in uniform)])
        leads = sum(sentence.lead for sentence in uniform)

        def length(rate: float) -> float:
            planned = sum(self.plan(sentence, rate).duration for sentence in irregular)
            return planned + leads + float(np.sum(1 / self._rates(factors, rate)) + pauses(rate).sum())

        return length

    def _rates(self, factors: Floats, rate: float) -> Floats:
        return np.clip(factors * rate, self.options.slowest, FASTEST)


def _set_pause(syllable: PlannedSyllable, seconds: float, *, ends_sentence: bool) -> None:
    if not ends_sentence and bool(seconds) != (BREAK_NAMES.index(syllable.break_type) in PAUSING_BREAKS):
        syllable.break_type = "B2-2" if seconds else "B2-1"
    syllable.pause = seconds
