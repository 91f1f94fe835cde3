"""A voice's SR-HPM, and the order of the steps that plan a sentence with it."""

from collections.abc import Sequence
from dataclasses import dataclass

from tts_app.core.arrays import Floats, Ints
from tts_app.core.npz import stored
from tts_app.core.plan import Plan
from tts_app.core.utterance import Utterance
from tts_app.prosody.breaks import BreakSyntax, JunctureModel, merge_pause_types
from tts_app.prosody.careful_tones import CarefulTones
from tts_app.prosody.features import Context
from tts_app.prosody.network import ProsodyNetwork
from tts_app.prosody.patterns import FACTORS, Patterns, VarianceScaling, levels_of
from tts_app.prosody.pauses import PauseModel, PausePlanner
from tts_app.prosody.speaking_rate import RateNormalizer, clip_sr, extrapolate_tones, scale_to_rate
from tts_app.prosody.states import StateSyntax, Transitions, state_posteriors
from tts_app.prosody.values import Labels, Prosody, Register, as_plans


@stored(patterns="patterns", transitions="transitions", junctures="junctures", break_syntax="break_syntax")
@dataclass(frozen=True)
class Labeller:
    """The twelve sub-models as joint prosody labelling and modelling (PLM) left them. Only labelling.py uses them."""

    patterns: tuple[Patterns, ...]
    transitions: tuple[Transitions, ...]
    junctures: JunctureModel
    break_syntax: BreakSyntax


@stored(
    break_syntax="break_syntax",
    state_syntax="state_syntax",
    transitions="transitions",
    patterns="patterns",
    pauses="pauses",
    rate_normalizer="rate_normalizer",
    register="register",
    variance_scaling="widening",
    labeller="labeller",
    network="network",
    careful_tones="careful_tones",
)
@dataclass(frozen=True)
class ProsodyModel:
    """Each tuple holds the sub-models of pitch, duration and energy, in that order."""

    break_syntax: BreakSyntax
    state_syntax: tuple[StateSyntax, ...]
    transitions: tuple[Transitions, ...]
    patterns: tuple[Patterns, ...]
    pauses: PauseModel
    rate_normalizer: RateNormalizer
    register: Register
    variance_scaling: VarianceScaling
    labeller: Labeller
    network: ProsodyNetwork | None = None  # a units voice has one, which replaces the states and patterns
    careful_tones: CarefulTones | None = None  # a voice of format 1 has none

    def plan(self, utterance: Utterance, rate: float, breaks: Ints | None = None) -> Plan:
        return self.plans([utterance], rate, breaks)[0]

    def plans(self, utterances: Sequence[Utterance], rate: float, breaks: Ints | None = None) -> list[Plan]:
        """Plans each utterance exactly as it would be planned alone. Ten take little longer than two.

        The breaks are predicted, unless they are given.
        """
        planner = self.pause_planner(utterances)
        breaks = planner.breaks(rate) if breaks is None else breaks  # Eq 5
        pauses = planner.seconds(rate, breaks)  # Eqs 10 and 14
        return self.plan_syllables(utterances, planner.context, breaks, pauses, rate)

    def pause_planner(self, utterances: Sequence[Utterance]) -> PausePlanner:
        return PausePlanner(self.pauses, self.break_syntax, utterances)

    def plan_syllables(
        self, utterances: Sequence[Utterance], context: Context, breaks: Ints, pauses: Floats, rate: float
    ) -> list[Plan]:
        """The rest of `plans`: pitch, duration and energy, once the breaks and the pauses are decided."""
        tones, sr = context.sound("tone"), float(clip_sr(1 / rate))
        posteriors = self.state_posteriors(context, breaks, sr)  # Eq 6
        normalized = self.superimpose(context, breaks, posteriors, pauses)  # Eqs 7-9
        if self.network:
            normalized = self.network.predict(context, merge_pause_types(breaks), sr, pauses)
        normalized = (self.network or self).variance_scaling.apply(normalized)
        prosody = self.rate_normalizer.denormalize(normalized, tones, sr)  # Eqs 11-13

        # The remaining steps are not in the paper.
        if self.careful_tones:
            prosody = self.careful_tones.apply(prosody, utterances, context)
        prosody = extrapolate_tones(prosody, tones, rate, self.register)
        prosody = scale_to_rate(prosody, rate, context.lengths)
        return list(as_plans(utterances, Labels(breaks, posteriors.argmax(axis=2).T), prosody))

    def state_posteriors(self, context: Context, breaks: Ints, sr: float) -> Floats:
        """(3, syllables, STATES): the probability of each prosodic state of pitch, duration and energy."""
        return state_posteriors(self.state_syntax, self.transitions, context, merge_pause_types(breaks), sr)

    def superimpose(self, context: Context, breaks: Ints, posteriors: Floats, pauses: Floats) -> Prosody:
        """Rate-normalised prosody: the sum of the affecting patterns, averaged over the states."""
        merged = merge_pause_types(breaks)
        pitch, duration, energy = (
            patterns.expected(levels_of(factors, context, merged), each)
            for patterns, factors, each in zip(self.patterns, FACTORS, posteriors, strict=True)
        )
        return Prosody(pitch, duration[:, 0], energy[:, 0], pauses)
