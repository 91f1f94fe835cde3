"""The SR-HPM as a voice holds it: plans a sentence at any rate."""

from dataclasses import dataclass, replace

import numpy as np

from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.plan import BREAK_NAMES, PAUSING_BREAKS, Plan, PlannedSyllable
from tts_app.core.utterance import Utterance
from tts_app.prosody.break_syntax import BreakSyntax
from tts_app.prosody.context import Context
from tts_app.prosody.junctures import JunctureModel
from tts_app.prosody.patterns import FACTORS, Patterns, levels_of
from tts_app.prosody.plm import Round
from tts_app.prosody.rate_normalizer import FASTEST_PACE, SLOWEST_PACE, RateNormalizer
from tts_app.prosody.states import StateSyntax, Transitions
from tts_app.prosody.values import Labels, Prosody

_SHORTEST_SYLLABLE = 0.4  # of the mean; a sum of patterns has no floor of its own
_PAUSE_EXPONENT_PAST_EDGE = 1.3  # past the model's range, pauses give or take more than syllables do
_PARAGRAPH_PAUSE = 1.6  # times a sentence's; no corpus here has paragraphs to learn it from


@dataclass(frozen=True)
class ProsodyModel:
    """Each tuple holds the sub-models of pitch, duration and energy."""

    break_syntax: BreakSyntax
    state_syntax: tuple[StateSyntax, ...]
    transitions: tuple[Transitions, ...]
    patterns: tuple[Patterns, ...]
    junctures: JunctureModel
    rate_normalizer: RateNormalizer

    def plan(self, utterance: Utterance, rate: float) -> Plan:
        context = Context.of([utterance])
        pace = float(np.clip(1 / rate, FASTEST_PACE, SLOWEST_PACE))
        breaks = self.break_syntax.predict(context, pace)
        labels = Labels(breaks, self.decode_states(context, breaks, pace))
        neutral = self.superimpose(context, labels)
        prosody = self.rate_normalizer.invert(neutral, context.sound("tone"), pace)
        return _as_plan(utterance, labels, _at_rate(prosody, pace, rate))

    def decode_states(self, context: Context, breaks: Ints, pace: Floats | float) -> Ints:
        pairs = zip(self.transitions, self.state_syntax, strict=True)
        return np.column_stack(
            [moves.decode(context, breaks, pace, syntax.scores(context, breaks)) for moves, syntax in pairs]
        )

    def superimpose(self, context: Context, labels: Labels) -> Prosody:
        pitch, duration, energy = (
            patterns.superimpose(levels_of(factors, context, labels.breaks), states)
            for patterns, factors, states in zip(self.patterns, FACTORS, labels.states.T, strict=True)
        )
        pause = self.junctures.pause(context, labels.breaks) * np.isin(labels.breaks, PAUSING_BREAKS)
        return Prosody(pitch, duration[:, 0], energy[:, 0], pause)

    @classmethod
    def fit(
        cls,
        learned: Round,
        rate_normalizer: RateNormalizer,
        context: Context,
        neutral: Prosody,
        pace: Floats,
        *,
        own: Bools,
        teaching: Bools,
    ) -> "ProsodyModel":
        """A voice's model from PLM's labels: its patterns from its `own` utterances, and its phrasing from
        the `teaching` ones."""
        labeller, labels = learned.labeller, learned.labels
        own_rows, teaching_rows = (np.repeat(chosen, context.lengths) for chosen in (own, teaching))
        own_context, own_labels = context.select(own), labels.select(own_rows)
        patterns = tuple(
            shared.refit(factors, values, levels_of(factors, own_context, own_labels.breaks), states)
            for shared, factors, values, states in zip(
                labeller.patterns,
                FACTORS,
                neutral.select(own_rows).syllable_features(),
                own_labels.states.T,
                strict=True,
            )
        )
        return cls(
            BreakSyntax.fit(context.select(teaching), labels.breaks[teaching_rows], pace[teaching_rows]),
            tuple(StateSyntax.fit(context, labels.breaks, states, own_rows) for states in labels.states.T),
            labeller.transitions,
            patterns,
            labeller.junctures,
            rate_normalizer,
        )


def _at_rate(prosody: Prosody, pace: float, rate: float) -> Prosody:
    """Make the sentence's mean syllable last exactly 1 / rate, which may lie past the model's `pace`."""
    duration = np.maximum(prosody.duration, _SHORTEST_SYLLABLE * pace)
    pause = prosody.pause / (pace * rate) ** _PAUSE_EXPONENT_PAST_EDGE
    return replace(prosody, duration=duration / (duration.mean() * rate), pause=pause)


def _as_plan(utterance: Utterance, labels: Labels, prosody: Prosody) -> Plan:
    syllables = [
        PlannedSyllable(
            s.text, s.span, s.lexical, s.pinyin, BREAK_NAMES[labels.breaks[i]],
            float(prosody.duration[i]), float(prosody.pause[i]),
            tuple(prosody.pitch[i].tolist()), float(prosody.energy[i]), *labels.states[i].tolist(),
        )
        for i, s in enumerate(utterance.syllables)
    ]  # fmt: skip
    if utterance.ends_paragraph:
        syllables[-1].pause *= _PARAGRAPH_PAUSE
    return Plan(syllables, skipped=utterance.skipped)
