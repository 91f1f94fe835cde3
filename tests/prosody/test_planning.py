"""The shipped SR-HPM, as it plans."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from benchmarks.sub_models import ablations, changes
from tests.support import PARAGRAPH, PROSE
from tts_app.core.plan import join_plans
from tts_app.numerics import legendre
from tts_app.prosody.patterns import tone_contours
from tts_app.prosody.pauses import PAUSE_TYPE
from tts_app.prosody.values import prosody_of
from tts_app.text.frontend import read


def planned(model, field, rate=4.0):
    return [getattr(s, field) for utterance in read(PARAGRAPH) for s in model.plan(utterance, rate).syllables]


def test_zeroing_any_part_of_the_model_changes_the_plan_measurably(voice):
    least = {"breaks": 0.5, "pause": 10, "pitch": 0.1, "duration": 2, "energy": 0.2}  # %, ms, semitones, ms, dB
    features = ["pitch", "duration", "energy"] * 3
    changed = ["breaks", "pause", *features, "breaks", "pitch", "duration", "pause"]
    for (name, ablated), feature in zip(ablations(voice.prosody).items(), changed, strict=True):
        assert changes(voice.prosody, ablated, list(read(PARAGRAPH + PROSE)), 3.5)[feature] > least[feature], name


def test_the_learned_tones_are_the_textbook_ones(voice):
    contours = tone_contours(voice.prosody.patterns[0]) @ legendre.basis(np.linspace(0, 1, 21), 4).T
    level, rising, low, falling, neutral = contours * 12 / np.log(2)  # semitones
    assert level.mean() == max(tone.mean() for tone in (level, rising, low, falling, neutral))
    assert np.ptp(level) < 1.5
    assert rising[-1] - rising.min() > 1 and rising[-1] > rising[0] and rising.argmin() < 11
    assert low.min() < min(tone.min() for tone in (level, rising, falling, neutral)) - 1
    assert falling[0] - falling[-1] > 2 and falling[0] > rising[0]


def test_the_rate_reaches_pitch_and_rhythm(voice):
    fast, slow = (np.array(planned(voice.prosody, "duration", rate)) for rate in (6.5, 3.5))
    assert np.std(slow / fast) > 0.05  # a stretch would make every ratio the same
    assert planned(voice.prosody, "pitch", 6.5) != planned(voice.prosody, "pitch", 3.5)


def with_slopes(model, *kept):
    """The model with every slope of its rate normaliser zeroed, except those named, and no careful tones."""
    slopes = ("pitch_mean_slope", "pitch_spread_slope", "duration_spread_slope")
    zeroed = {name: 0 * getattr(model.rate_normalizer, name) for name in slopes if name not in kept}
    return replace(model, rate_normalizer=replace(model.rate_normalizer, **zeroed), careful_tones=None)


def paragraph(model, rate):
    return prosody_of(join_plans(model.plans(list(read(PARAGRAPH)), rate)))


def tones_of_paragraph():
    return np.array([int(s.pinyin[-1]) - 1 for utterance in read(PARAGRAPH) for s in utterance.syllables])


# Each test below plans with and without one slope, at the same rate, so that only Eqs 11-13 differ. It checks that
# the voice's slope has an effect of some size, and that the effect is the one in the paper's equation.
slow_and_fast = pytest.mark.parametrize("rate", [3.5, 6.5])


@slow_and_fast
def test_eq_11_shifts_each_tones_mean_pitch_with_the_rate(voice, rate):
    normalizer, tones = voice.prosody.rate_normalizer, tones_of_paragraph()
    flat, sloped = (paragraph(with_slopes(voice.prosody, *kept), rate) for kept in ([], ["pitch_mean_slope"]))
    shift = sloped.pitch - flat.pitch
    np.testing.assert_allclose(shift, (1 / rate - normalizer.reference) * normalizer.pitch_mean_slope[tones], atol=1e-9)
    # In slow speech the high tone and the low tone come closer together in level, and in fast speech they move apart.
    gap = (shift[tones == 0, 0].mean() - shift[tones == 2, 0].mean()) * 12 / np.log(2)  # semitones
    assert gap < -0.2 if rate < 4 else gap > 0.2


@slow_and_fast
def test_eq_11_scales_the_spread_of_pitch_with_the_rate(voice, rate):
    normalizer, tones = voice.prosody.rate_normalizer, tones_of_paragraph()
    flat, sloped = (
        paragraph(with_slopes(voice.prosody, *kept), rate).pitch - normalizer.pitch_mean[tones]
        for kept in ([], ["pitch_spread_slope"])
    )
    gain = np.exp((1 / rate - normalizer.reference) * normalizer.pitch_spread_slope[tones])
    np.testing.assert_allclose(sloped, flat * gain, atol=1e-9)
    assert sloped.std() > 1.03 * flat.std() if rate < 4 else sloped.std() < 0.98 * flat.std()


@slow_and_fast
def test_eq_12_scales_the_spread_of_durations_with_the_rate(voice, rate):
    normalizer = voice.prosody.rate_normalizer
    flat, sloped = (paragraph(with_slopes(voice.prosody, *kept), rate) for kept in ([], ["duration_spread_slope"]))
    gain = sloped.duration.std() / flat.duration.std()
    expected = np.exp((1 / rate - normalizer.reference) * normalizer.duration_spread_slope)
    assert gain == pytest.approx(expected, rel=0.005)  # each sentence is then scaled to the exact rate
    assert gain > 1.03 if rate < 4 else gain < 0.97


@slow_and_fast
def test_eq_13_leaves_energy_alone(voice, rate):
    np.testing.assert_array_equal(
        paragraph(voice.prosody, rate).energy, paragraph(with_slopes(voice.prosody), rate).energy
    )


@pytest.mark.parametrize("rate", [3.78, 6.8])
def test_eq_14_moves_each_pause_to_the_same_quantile_of_the_rates_gamma(voice, rate):
    model, planner = voice.prosody.pauses, voice.prosody.pause_planner(list(read(PARAGRAPH)))
    breaks = planner.breaks(5.05)
    normal, paused = planner.seconds(5.05, breaks), planner.seconds(5.05, breaks) > 0
    means = np.exp(model.log_mean[planner.kinds, PAUSE_TYPE[breaks]])
    source, target = (stats.gamma(2.5, scale=means[:, list(model.rates).index(each)] / 2.5) for each in (5.05, rate))
    np.testing.assert_allclose(planner.seconds(rate, breaks), target.ppf(source.cdf(normal)), rtol=1e-6)
    assert (np.abs(np.log(planner.seconds(rate, breaks)[paused] / normal[paused])) > 0.4).all()


@pytest.mark.parametrize("rate", [2, 3.4, 5, 6.8, 20, 32])
def test_the_rate_asked_for_is_delivered_at_a_level_pitch(voice, rate):
    assert 1 / np.mean(planned(voice.prosody, "duration", rate)) == pytest.approx(rate)
    levels = [np.mean(planned(voice.prosody, "pitch", each), axis=0)[0] for each in (rate, voice.info.rate)]
    assert abs(levels[0] - levels[1]) < np.log(2) / 12
