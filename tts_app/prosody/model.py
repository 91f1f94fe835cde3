"""The SR-HPM as a voice holds it: plans a sentence at any rate."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.npz import stored
from tts_app.core.plan import BREAK_NAMES, Break, Plan, PlannedSyllable
from tts_app.core.rate import FASTEST, SLOWEST
from tts_app.core.utterance import Utterance
from tts_app.prosody.breaks import BreakSyntax
from tts_app.prosody.features import Context
from tts_app.prosody.labelling import Labeller, Round, fit_transitions
from tts_app.prosody.network import ProsodyNetwork
from tts_app.prosody.patterns import FACTORS, Patterns, VarianceScaling, levels_of
from tts_app.prosody.pauses import JunctureModel, PauseCalibration
from tts_app.prosody.speaking_rate import (
    FASTEST_SR,
    SLOWEST_SR,
    RateNormalizer,
    fullness,
    scale_to_rate,
    with_full_tones,
)
from tts_app.prosody.states import StateSyntax, Transitions, state_chances
from tts_app.prosody.values import PAUSES, Labels, Measured, Prosody, Register, normalize_loudness

_PARAGRAPH_PAUSE = 1.6  # times a sentence's; no corpus here has paragraphs to learn it from


@stored(
    break_syntax="break_syntax",
    state_syntax="state_syntax",
    transitions="transitions",
    patterns="patterns",
    junctures="junctures",
    rate_normalizer="rate_normalizer",
    calibration="calibration",
    register="register",
    widening="widening",
    labeller="labeller",
    network="network",
)
@dataclass(frozen=True)
class ProsodyModel:
    """Each tuple holds the sub-models of pitch, duration and energy."""

    break_syntax: BreakSyntax
    state_syntax: tuple[StateSyntax, ...]
    transitions: tuple[Transitions, ...]
    patterns: tuple[Patterns, ...]
    junctures: JunctureModel
    rate_normalizer: RateNormalizer
    calibration: PauseCalibration
    register: Register
    widening: VarianceScaling
    labeller: Labeller  # as PLM left it; it explains recordings, and takes no part in planning
    network: ProsodyNetwork | None = None  # with one, this is the hybrid

    def plan(self, utterance: Utterance, rate: float, breaks: Ints | None = None) -> Plan:
        """With the model's own breaks, unless they are given."""
        return self.plans([utterance], rate, breaks)[0]

    def plans(self, utterances: Sequence[Utterance], rate: float, breaks: Ints | None = None) -> list[Plan]:
        """Each exactly as it would be planned alone. Ten sentences take little longer than two."""
        context, paragraphs = Context.of(utterances), [each.ends_paragraph for each in utterances]
        tones, pace = context.sound("tone"), float(np.clip(1 / rate, FASTEST_SR, SLOWEST_SR))
        breaks = self.predict_breaks(context, rate) if breaks is None else breaks
        states, neutral = self.neutral_prosody(context, breaks, pace)
        if self.network:
            neutral = self.network.predict(context, _one_pause_type(breaks), pace, neutral.pause)
        prosody = self.rate_normalizer.invert((self.network or self).widening.apply(neutral), tones, pace)
        prosody = replace(prosody, pause=prosody.pause * self._lengthening(paragraphs, context, rate))
        prosody = scale_to_rate(with_full_tones(prosody, tones, fullness(rate), self.register), rate, context.lengths)
        return list(as_plans(utterances, Labels(breaks, states), prosody))

    def pauses_by_rate(self, utterances: Sequence[Utterance]) -> Callable[[float], Floats]:
        """The pause that `plan` would put after each syllable, far more quickly than by planning at each rate."""
        context = Context.of(utterances)
        urges, paragraphs = self.break_syntax.urges(context), [each.ends_paragraph for each in utterances]

        def pauses(rate: float) -> Floats:
            neutral = self.junctures.pause(context, self.calibration.pausing_breaks(context, urges, rate))
            return self.rate_normalizer.invert_pauses(neutral, 1 / rate) * self._lengthening(paragraphs, context, rate)

        return pauses

    def label(self, context: Context, measurements: Sequence[Measured], speakers: Ints) -> tuple[Labels, Measured]:
        """Explains recorded utterances, given the measurements and the speaker of each. With the labels comes the
        prosody that they were found in: each speaker's, given this model's range of pitch and energy."""
        paces = np.clip([each.duration.mean() for each in measurements], 1 / FASTEST, 1 / SLOWEST)
        tones, pace = context.sound("tone"), np.repeat(paces, context.lengths)
        measured = Measured.join([normalize_loudness(each) for each in measurements])
        recorded = self.register.impose(measured, tones, np.repeat(speakers, context.lengths))
        return self.labeller.label(context, self.rate_normalizer.normalize(recorded, tones, pace), pace), recorded

    def _lengthening(self, ends_paragraph: Sequence[bool], context: Context, rate: float) -> Floats:
        factor = self.calibration.lengthening(context, rate)
        factor[context.last] *= np.where(ends_paragraph, _PARAGRAPH_PAUSE, 1)
        return factor

    def predict_breaks(self, context: Context, rate: float) -> Ints:
        pausing = self.calibration.pausing_breaks(context, self.break_syntax.urges(context), rate)
        return self.break_syntax.complete(context, pausing, 1 / rate)

    def neutral_prosody(self, context: Context, breaks: Ints, pace: float) -> tuple[Ints, Prosody]:
        """The likeliest states, and the prosody that is expected over all of them, at the reference pace."""
        phrased = _one_pause_type(breaks)
        chances = state_chances(self.state_syntax, self.transitions, context, phrased, pace)
        pitch, duration, energy = (
            patterns.expected(levels_of(factors, context, phrased), each)
            for patterns, factors, each in zip(self.patterns, FACTORS, chances, strict=True)
        )
        pause = self.junctures.pause(context, breaks)
        return np.argmax(chances, axis=2).T, Prosody(pitch, duration[:, 0], energy[:, 0], pause)

    def with_network(
        self, context: Context, breaks: Ints, neutral: Prosody, pace: Floats, own: Bools
    ) -> "ProsodyModel":
        """The hybrid, from what `fit` was given."""
        known = _one_pause_type(self.break_syntax.complete(context, breaks, pace))
        return replace(self, network=ProsodyNetwork.fit(context, known, neutral, pace, own))

    @classmethod
    def fit(
        cls,
        learned: Round,
        rate_normalizer: RateNormalizer,
        register: Register,
        context: Context,
        neutral: Prosody,
        pace: Floats,
        *,
        own: Bools,
        teaching: Bools,
        prose: Context,
        lender: "ProsodyModel | None" = None,
    ) -> "ProsodyModel":
        """A voice's model from PLM's labels: its patterns from its `own` utterances, and its phrasing from
        the `teaching` ones. Pauses are calibrated on `prose`. A `lender` gives its phrasing and pauses instead."""
        labeller, labels = learned.labeller, learned.labels
        own_rows, teaching_rows = (np.repeat(chosen, context.lengths) for chosen in (own, teaching))
        own_context, recorded = context.select(own), neutral.select(own_rows)
        if lender:
            break_syntax, junctures, calibration = lender.break_syntax, lender.junctures, lender.calibration
        else:
            break_syntax = BreakSyntax.fit(context.select(teaching), labels.breaks[teaching_rows], pace[teaching_rows])
            junctures = labeller.junctures
            calibration = PauseCalibration.fit(prose, break_syntax, junctures, rate_normalizer)
        # PLM says B2-1 only where it heard a reset, and planning says it wherever one is likely. Fitted to
        # PLM's labels, the sub-models would put a full reset after every prosodic word.
        breaks = _one_pause_type(break_syntax.complete(context, labels.breaks, pace))
        patterns = tuple(
            shared.refit(factors, values, levels_of(factors, own_context, breaks[own_rows]), states[own_rows])
            for shared, factors, values, states in zip(
                labeller.patterns, FACTORS, recorded.syllable_features(), labels.states.T, strict=True
            )
        )
        model = cls(
            break_syntax,
            tuple(StateSyntax.fit(context, breaks, states, own_rows) for states in labels.states.T),
            fit_transitions(context, Labels(breaks, labels.states), pace),
            patterns,
            junctures,
            rate_normalizer,
            calibration,
            register,
            VarianceScaling.fit(recorded, recorded),  # none, until there is a model to generate from
            labeller,
        )
        own_pace = float(pace[own_rows].mean())
        _, generated = model.neutral_prosody(own_context, model.predict_breaks(own_context, 1 / own_pace), own_pace)
        return replace(model, widening=VarianceScaling.fit(generated, recorded))


def _one_pause_type(breaks: Ints) -> Ints:
    """A pause of any length ends a phrase in the same way. Many of the short ones recorded are hesitations."""
    return np.where(PAUSES[breaks], Break.B3, breaks)


def as_plans(utterances: Sequence[Utterance], labels: Labels, prosody: Prosody) -> Iterator[Plan]:
    columns = labels.breaks, prosody.duration, prosody.pause, prosody.pitch, prosody.energy, labels.states
    rows = zip(*(column.tolist() for column in columns), strict=True)
    for utterance in utterances:
        words = [word for word in utterance.words for _ in word.syllables]
        syllables = []
        for s, word, part in zip(utterance.syllables, words, utterance.parts, strict=True):
            kind, duration, pause, pitch, energy, (pitch_state, duration_state, energy_state) = next(rows)
            syllables.append(PlannedSyllable(
                s.text, s.span, s.lexical, s.pinyin, BREAK_NAMES[kind], duration, pause, tuple(pitch), energy,
                pitch_state, duration_state, energy_state, s is word.syllables[-1], word.span, part,
            ))  # fmt: skip
        yield Plan(syllables, skipped=utterance.skipped)
