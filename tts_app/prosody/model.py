"""A voice's SR-HPM, and the order of the steps that plan a sentence with it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from tts_app.core.arrays import Floats, Ints
from tts_app.core.npz import stored
from tts_app.core.plan import Plan
from tts_app.core.utterance import Utterance
from tts_app.prosody.breaks import BreakSyntax, merge_pause_types, place_pauses
from tts_app.prosody.features import Context
from tts_app.prosody.network import ProsodyNetwork
from tts_app.prosody.patterns import FACTORS, Patterns, VarianceScaling, levels_of
from tts_app.prosody.pauses import JunctureModel, PauseCalibration, pause_factors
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
    junctures="junctures",
    rate_normalizer="rate_normalizer",
    calibration="calibration",
    register="register",
    variance_scaling="widening",
    labeller="labeller",
    network="network",
)
@dataclass(frozen=True)
class ProsodyModel:
    """Each tuple holds the sub-models of pitch, duration and energy, in that order."""

    break_syntax: BreakSyntax
    state_syntax: tuple[StateSyntax, ...]
    transitions: tuple[Transitions, ...]
    patterns: tuple[Patterns, ...]
    junctures: JunctureModel
    rate_normalizer: RateNormalizer
    calibration: PauseCalibration
    register: Register
    variance_scaling: VarianceScaling
    labeller: Labeller
    network: ProsodyNetwork | None = None  # a units voice has one, which replaces the states and patterns

    def plan(self, utterance: Utterance, rate: float, breaks: Ints | None = None) -> Plan:
        return self.plans([utterance], rate, breaks)[0]

    def plans(self, utterances: Sequence[Utterance], rate: float, breaks: Ints | None = None) -> list[Plan]:
        """Plans each utterance exactly as it would be planned alone. Ten take little longer than two.

        The breaks are predicted, unless they are given.
        """
        context = Context.of(utterances)
        tones, sr = context.sound("tone"), float(clip_sr(1 / rate))
        if breaks is None:
            breaks = self.predict_breaks(context, rate)  # Eq 5: this places the pauses
        posteriors = self.state_posteriors(context, breaks, sr)  # Eq 6
        normalized = self.superimpose(context, breaks, posteriors)  # Eqs 7-10
        if self.network:
            normalized = self.network.predict(context, merge_pause_types(breaks), sr, normalized.pause)
        normalized = (self.network or self).variance_scaling.apply(normalized)
        prosody = self.rate_normalizer.denormalize(normalized, tones, sr)  # Eqs 11-14

        # The remaining steps are not in the paper.
        prosody = replace(prosody, pause=prosody.pause * pause_factors(self.calibration, utterances, context, rate))
        prosody = extrapolate_tones(prosody, tones, rate, self.register)
        prosody = scale_to_rate(prosody, rate, context.lengths)
        return list(as_plans(utterances, Labels(breaks, posteriors.argmax(axis=2).T), prosody))

    def predict_breaks(self, context: Context, rate: float) -> Ints:
        """The break after each syllable: first the breaks that pause, and then the others."""
        pausing = place_pauses(context, self.break_syntax.pause_log_odds(context), self.calibration, rate)
        return self.break_syntax.complete(context, pausing, 1 / rate)

    def state_posteriors(self, context: Context, breaks: Ints, sr: float) -> Floats:
        """(3, syllables, STATES): the probability of each prosodic state of pitch, duration and energy."""
        return state_posteriors(self.state_syntax, self.transitions, context, merge_pause_types(breaks), sr)

    def superimpose(self, context: Context, breaks: Ints, posteriors: Floats) -> Prosody:
        """Rate-normalised prosody: the sum of the affecting patterns, averaged over the states, and the mean pause."""
        merged = merge_pause_types(breaks)
        pitch, duration, energy = (
            patterns.expected(levels_of(factors, context, merged), each)
            for patterns, factors, each in zip(self.patterns, FACTORS, posteriors, strict=True)
        )
        return Prosody(pitch, duration[:, 0], energy[:, 0], self.junctures.mean_pause(context, breaks))

    def pauses_by_rate(self, utterances: Sequence[Utterance]) -> Callable[[float], Floats]:
        """A function from a rate to the pause that `plans` puts after each syllable. It is far faster than planning."""
        context = Context.of(utterances)
        log_odds = self.break_syntax.pause_log_odds(context)

        def pauses(rate: float) -> Floats:
            breaks = place_pauses(context, log_odds, self.calibration, rate)  # Eq 5
            normalized = self.junctures.mean_pause(context, breaks)  # Eq 10
            seconds = self.rate_normalizer.denormalize_pauses(normalized, 1 / rate)  # Eq 14
            return seconds * pause_factors(self.calibration, utterances, context, rate)

        return pauses
