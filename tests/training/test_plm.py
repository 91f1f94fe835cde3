"""PLM and the rate normaliser, on speech drawn from parameters that we know."""

from types import SimpleNamespace

import numpy as np
import pytest

from tests.support import needs_studio
from tts_app.core.inventory import BASE_SYLLABLES
from tts_app.core.plan import PAUSING_BREAKS, Break
from tts_app.core.utterance import Punctuation, Syllable, Utterance, Word
from tts_app.prosody.features import INSIDE_WORD, UNPUNCTUATED, Context
from tts_app.prosody.values import Measured, Prosody
from tts_app.training.plm import label_and_model

TONE_PITCH = np.array([[0.15, 0, 0, 0], [-0.05, 0.08, 0.02, 0], [-0.2, -0.05, 0.05, 0], [0.1, -0.12, -0.02, 0.01]])
TONE_DURATION = np.array([0.01, 0.02, -0.01, -0.02])
TONE_ENERGY = np.array([1.5, 0, -3, 1.5])
#                     B0   B1   B2-1  B2-2  B2-3  B3    B4
PAUSE = np.array([0, 0, 0, 0.09, 0, 0.25, 0.6])
DIP = np.array([-3, -14, -14, -30, -14, -35, -40])


def draw_utterance(rng):
    words = []
    for _ in range(rng.integers(5, 10)):
        size = rng.integers(2, 4)  # lengthening is relative, and cannot show in two syllables running
        readings = [f"{rng.choice(BASE_SYLLABLES[::20])}{rng.integers(1, 5)}" for _ in range(size)]
        mark = Punctuation.COMMA if rng.random() < 0.2 else Punctuation.NONE
        words.append(Word(tuple(Syllable("字", (0, 1), r, r) for r in readings), rng.choice(["n", "v"]), mark))
    return Utterance(tuple(words))


def draw_breaks(rng, context, sr):
    """Between words, a short pause grows likelier as speech slows."""
    count = len(sr)
    between = rng.choice([Break.B1, Break.B2_1, Break.B2_3], count)
    between[rng.random(count) < np.interp(sr, [0.16, 0.28], [0.02, 0.4])] = Break.B2_2
    return np.select(
        [context.last, context.juncture > UNPUNCTUATED, context.juncture == INSIDE_WORD],
        [Break.B4, rng.choice([Break.B3, Break.B4], count), rng.choice([Break.B0, Break.B1], count)],
        between,
    )


@pytest.fixture(scope="module")
def planted():
    rng = np.random.default_rng(3)
    context = Context.of([draw_utterance(rng) for _ in range(450)])
    count, tone = len(context.features), context.sound("tone")
    sr = np.repeat(rng.uniform(0.16, 0.28, len(context.lengths)), context.lengths)
    breaks = draw_breaks(rng, context, sr)
    intonation = np.zeros(count)  # falls through a prosodic word, and starts again after a reset or a pause
    for i in range(count):
        resets = context.first[i] or breaks[i - 1] in (Break.B2_1, *PAUSING_BREAKS)
        intonation[i] = (max(intonation[i - 1], -0.1) + 0.12 if resets else intonation[i - 1] - 0.04) * 0.95
    pitch = TONE_PITCH[tone] + rng.normal(0, 0.01, (count, 4))
    pitch[:, 0] += 5.3 + intonation
    lengthened = np.isin(breaks, [Break.B2_3, *PAUSING_BREAKS])
    measured = Measured(
        pitch,
        0.2 + TONE_DURATION[tone] + 0.08 * lengthened + rng.normal(0, 0.01, count),
        -20 + TONE_ENERGY[tone] + 10 * intonation + rng.normal(0, 0.5, count),
        PAUSE[breaks] * rng.gamma(40, 1 / 40, count) * ~context.last,
        DIP[breaks] + rng.normal(0, 2, count),
        breaks == Break.B0,
    )
    rounds = list(label_and_model(context, measured, sr))
    return SimpleNamespace(context=context, breaks=breaks, intonation=intonation, rounds=rounds, learned=rounds[-1])


def test_the_likelihood_never_falls(planted):
    history = [each.log_likelihood for each in planted.rounds]
    assert len(history) > 2
    assert min(np.diff(history)) >= -1e-9
    assert history[-1] > history[0]


@pytest.mark.parametrize("kind", Break)
def test_each_planted_break_is_recovered(planted, kind):
    found, true = (breaks[~planted.context.last] == kind for breaks in (planted.learned.labels.breaks, planted.breaks))
    assert found[true].mean() > 0.85
    assert true[found].mean() > 0.85


def test_planted_tone_patterns_are_recovered(planted):
    def centred(values):
        return values - values.mean(axis=0)

    truths = [(TONE_PITCH, 0.015), (TONE_DURATION[:, None], 0.004), (TONE_ENERGY[:, None], 0.25)]
    for patterns, (truth, tolerance) in zip(planted.learned.labeller.patterns, truths, strict=True):
        np.testing.assert_allclose(centred(patterns.additive.effect(0)[:4]), centred(truth), atol=tolerance)


def test_pitch_states_follow_the_planted_intonation(planted):
    levels = planted.learned.labeller.patterns[0].state_levels[planted.learned.labels.states[:, 0]]
    assert np.corrcoef(levels, planted.intonation)[0, 1] > 0.9


def test_planted_pause_lengths_are_recovered(planted):
    for kind in PAUSING_BREAKS:
        junctures = planted.learned.labeller.junctures
        pauses = (junctures.pause_shape * junctures.pause_scale)[
            junctures.forest.leaves(planted.context.features, kind)
        ]
        assert pauses.mean() == pytest.approx(PAUSE[kind], rel=0.06)


@pytest.mark.parametrize(("sr", "probability"), [(0.18, 0.083), (0.26, 0.337)])
def test_the_planted_dependence_of_pausing_on_sr_is_recovered(planted, sr, probability):
    between = (planted.context.juncture == 1 + Punctuation.NONE) & ~planted.context.last
    table = np.exp(planted.learned.labeller.break_syntax.log_probability(planted.context, sr))
    assert table[between, Break.B2_2].mean() == pytest.approx(probability, abs=0.04)


@needs_studio
def test_the_normaliser_removes_planted_effects_of_sr_and_puts_them_back():
    from tts_app.training.prosody import fit_rate_normalizer

    rng = np.random.default_rng(5)
    sr, tones = rng.choice([0.17, 0.27], 20000), rng.integers(5, size=20000)
    spoken = Prosody(
        5 - sr[:, None] + rng.normal(size=(20000, 4)) * sr[:, None] / 3,
        sr + rng.normal(size=20000) * sr**2,
        rng.normal(size=20000),
        np.zeros(20000),
    )
    normalizer = fit_rate_normalizer(spoken, tones, sr, np.ones(20000, bool))
    normalized = normalizer.normalize(spoken, tones, sr)
    fast, slow = normalized.select(sr < 0.2), normalized.select(sr > 0.2)
    assert fast.pitch.mean() == pytest.approx(slow.pitch.mean(), abs=0.005)
    assert fast.pitch.std() == pytest.approx(slow.pitch.std(), rel=0.05)
    assert fast.duration.mean() == pytest.approx(slow.duration.mean(), abs=0.002)
    assert fast.duration.std() == pytest.approx(slow.duration.std(), rel=0.05)
    restored = normalizer.denormalize(slow, tones[sr > 0.2], 0.27)
    for name in ("pitch", "duration", "energy", "pause"):
        np.testing.assert_allclose(getattr(restored, name), getattr(spoken, name)[sr > 0.2], atol=1e-7)
