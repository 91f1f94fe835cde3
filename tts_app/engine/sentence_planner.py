"""Plans a sentence with the prosodic model, and applies the user's marks and options to it."""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from tts_app.core.arrays import Floats
from tts_app.core.plan import BREAK_NAMES, PAUSING_BREAKS, Plan, PlannedSyllable
from tts_app.core.ranges import clamp
from tts_app.core.rate import FASTEST
from tts_app.core.utterance import Utterance
from tts_app.engine.options import CheckedOptions
from tts_app.engine.plan_check import DURATIONS, ENERGIES, LOG_PITCHES
from tts_app.engine.sentences import Sentence
from tts_app.prosody.emphasis import emphasise, extra_lengths, with_plain_words
from tts_app.prosody.features import Context
from tts_app.prosody.model import ProsodyModel
from tts_app.prosody.words import add_variety, as_isolated_word, is_isolated_word
from tts_app.text.phrase_sandhi import sandhi_within_phrases

LAST_PAUSE = 0.05  # seconds; just enough for the last syllable to die away

_MAX_SHIFT = 18.0  # semitones, from marks and options together


@dataclass(frozen=True)
class SentencePlanner:
    model: ProsodyModel
    options: CheckedOptions
    move_pitch: Callable[[Plan], None] | None = None  # a derived voice's: from the model's pitch range to its own

    def plan(self, sentence: Sentence, rate: float, stretch: float = 1.0) -> Plan:
        """`stretch` scales syllables and pauses alike, but no pause that the user gave in seconds."""
        return self.plans([sentence], rate, stretch)[0]

    def plans(self, sentences: Sequence[Sentence], rate: float, stretch: float = 1.0) -> list[Plan]:
        """A Plan for each sentence. Planning them together is several times quicker, and gives the same Plans."""
        if not sentences:
            return []
        planner = self.model.pause_planner([sentence.utterance for sentence in sentences])
        rates = self._rates(np.concatenate([sentence.rates for sentence in sentences]), rate)
        breaks = planner.breaks(rates)
        modelled = planner.seconds(rates, breaks)
        split = planner.context.split
        pauses = split(self._with_user_pauses(sentences)(modelled, rates, stretch))
        utterances, context = self._with_sandhi(sentences, pauses, planner.context)

        by_rate: list[dict[float, Plan]] = [{} for _ in sentences]
        for each in sorted(set(rates.tolist())):
            using = np.logical_or.reduceat(rates == each, np.flatnonzero(context.first))
            rows, chosen = np.repeat(using, context.lengths), list(compress(utterances, using))
            planned = self.model.plan_syllables(chosen, context.select(using), breaks[rows], modelled[rows], each)
            planned = with_plain_words(planned, chosen, each, self.model)
            for index, plan in zip(np.flatnonzero(using), planned, strict=True):
                by_rate[index][each] = self._with_options(utterances[index], plan, each)
        return [self._with_marks(*each, stretch) for each in zip(sentences, split(rates), pauses, by_rate, strict=True)]

    def _with_sandhi(
        self, sentences: Sequence[Sentence], pauses: Sequence[Floats], context: Context
    ) -> tuple[list[Utterance], Context]:
        """The utterances and their Context, with no tone sandhi across a pause."""
        read = [sentence.utterance for sentence in sentences]
        spoken = [sandhi_within_phrases(each, (after > 0).tolist()) for each, after in zip(read, pauses, strict=True)]
        return spoken, context if all(map(operator.is_, spoken, read)) else Context.of(spoken)

    def _with_options(self, utterance: Utterance, plan: Plan, rate: float) -> Plan:
        if self._is_word(utterance):
            plan = as_isolated_word(plan, rate, self.model.register)
        if self.options.variety is not None:
            plan = add_variety(plan, self.options.variety, self.model.register)
        if utterance.emphasis:
            plan = emphasise(plan, utterance.emphasis, rate, self.model)
        if self.move_pitch:
            self.move_pitch(plan)
        return plan

    def _is_word(self, utterance: Utterance) -> bool:
        return self.options.words and is_isolated_word(utterance)

    def _with_marks(
        self, sentence: Sentence, rates: Floats, pauses: Floats, plans: Mapping[float, Plan], stretch: float
    ) -> Plan:
        """`plans` has the whole sentence at each of its rates. Each syllable is taken from the one at its own rate."""
        plan, *others = plans.values()
        if others:
            plan = Plan(plans[each].syllables[index] for index, each in enumerate(rates.tolist()))
        syllables, plan.lead, plan.skipped = plan.syllables, sentence.lead, sentence.utterance.skipped
        changes = (each.tolist() for each in (sentence.pitch + self.options.pitch, sentence.volume, pauses))
        lengths = (sentence.lengths * stretch).tolist()
        for syllable, semitones, volume, pause, length in zip(syllables, *changes, lengths, strict=True):
            if semitones or not LOG_PITCHES[0] <= syllable.pitch[0] <= LOG_PITCHES[1]:  # most syllables need no change
                shift = clamp(semitones, -_MAX_SHIFT, _MAX_SHIFT) * math.log(2) / 12
                syllable.pitch = (clamp(syllable.pitch[0] + shift, *LOG_PITCHES), *syllable.pitch[1:])
            if volume or not ENERGIES[0] <= syllable.energy <= ENERGIES[1]:
                syllable.energy = clamp(syllable.energy + volume, *ENERGIES)
            if length != 1 or not DURATIONS[0] <= syllable.duration <= DURATIONS[1]:
                syllable.duration = clamp(syllable.duration * length, *DURATIONS)
            if pause != syllable.pause:
                syllable.pause = pause
        is_users = ~np.isnan(np.fmax(sentence.pauses, sentence.relative_pauses))
        for syllable in compress(syllables[:-1], is_users.tolist()):
            _match_break_to_pause(syllable)
        return plan

    def _with_user_pauses(self, sentences: Sequence[Sentence]) -> Callable[[Floats, Floats, float], Floats]:
        """A function from the model's pauses, each syllable's rate and a stretch, to the pauses that are spoken."""
        fixed = np.concatenate([self.fixed_pauses(sentence) for sentence in sentences])
        relative = np.concatenate([sentence.relative_pauses for sentence in sentences])
        factors = np.concatenate([self._pause_factors(sentence) for sentence in sentences])

        def spoken(modelled: Floats, rates: Floats, stretch: float) -> Floats:
            scaled = np.where(np.isnan(relative), modelled * factors, relative / rates) * stretch
            return np.where(np.isnan(fixed), scaled, fixed)

        return spoken

    def _pause_factors(self, sentence: Sentence) -> Floats:
        """What multiplies each of the model's pauses. An isolated word has none inside it."""
        factors = np.full(len(sentence.pauses), 0.0 if self._is_word(sentence.utterance) else self.options.pauses)
        factors[-1] = self.options.pauses
        return factors

    def fixed_pauses(self, sentence: Sentence) -> Floats:
        """The seconds of each pause that does not depend on the rate; nan for the others."""
        pauses = sentence.pauses.copy()
        if self.options.gap is not None:
            pauses[-1] = np.fmax(pauses[-1], self.options.gap)
        if sentence.is_last:
            pauses[-1] = np.fmax(pauses[-1], LAST_PAUSE)
        return pauses

    def fixed_time(self, sentences: Sequence[Sentence]) -> float:
        """The total seconds that do not depend on the rate."""
        return sum(sentence.lead + float(np.nansum(self.fixed_pauses(sentence))) for sentence in sentences)

    def pauses_by_rate(self, sentences: Sequence[Sentence]) -> Callable[[float], Floats]:
        """A quick function from a rate to the pause that `plan` would put after each syllable."""
        planner = self.model.pause_planner([sentence.utterance for sentence in sentences])
        factors, spoken = np.concatenate([sentence.rates for sentence in sentences]), self._with_user_pauses(sentences)

        def pauses(rate: float) -> Floats:
            rates = self._rates(factors, rate)
            return spoken(planner.seconds(rates), rates, 1.0)

        return pauses

    def length_by_rate(self, sentences: Sequence[Sentence]) -> Callable[[float], float]:
        """A quick function from a rate to the total seconds. It plans only the sentences with no uniform rate."""
        irregular = [each for each in sentences if not each.has_uniform_rate or self._is_word(each.utterance)]
        uniform = [each for each in sentences if each.has_uniform_rate and not self._is_word(each.utterance)]
        pauses = self.pauses_by_rate(uniform) if uniform else lambda rate: np.zeros(0)
        factors = np.concatenate([np.zeros(0), *(sentence.rates for sentence in uniform)])
        lengths = np.concatenate([np.zeros(0), *(self._lengths(sentence.utterance) for sentence in uniform)])
        leads = sum(sentence.lead for sentence in uniform)

        def length(rate: float) -> float:
            planned = sum(plan.duration for plan in self.plans(irregular, rate))
            return planned + leads + float(np.sum(lengths / self._rates(factors, rate)) + pauses(rate).sum())

        return length

    def _lengths(self, utterance: Utterance) -> Floats:
        """Each syllable's share of the time, in mean syllable lengths. Only their sum is that of the Plan."""
        extra = extra_lengths(utterance.emphasis, self.model) if utterance.emphasis else 0
        return np.ones(len(utterance.syllables)) + extra

    def _rates(self, factors: Floats, rate: float) -> Floats:
        return np.clip(factors * rate, self.options.slowest, FASTEST)


def _match_break_to_pause(syllable: PlannedSyllable) -> None:
    if bool(syllable.pause) != (BREAK_NAMES.index(syllable.break_type) in PAUSING_BREAKS):
        syllable.break_type = "B2-2" if syllable.pause else "B2-1"
