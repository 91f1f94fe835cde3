"""The shipped SR-HPM, as it plans."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from tests.support import PARAGRAPH
from tts_app.core.plan import join_plans
from tts_app.numerics import legendre
from tts_app.prosody.patterns import tone_contours
from tts_app.prosody.values import prosody_of
from tts_app.text.frontend import read


def reversed_table(model, field):
    """The same sub-model, with the last axis of one table reversed."""
    return replace(model, **{field: getattr(model, field)[..., ::-1]})


def one_of_three(group, index, disturb):
    def disturbed(model):
        members = list(getattr(model, group))
        members[index] = disturb(members[index])
        return replace(model, **{group: tuple(members)})

    return disturbed


# Each of the eleven sub-models that plan, how to disturb it, and the field of the Plan that must then change.
SUB_MODELS = {
    "break syntax": (lambda m: replace(m, break_syntax=reversed_table(m.break_syntax, "level_weights")), "break_type"),
    "pause": (lambda m: replace(m, junctures=reversed_table(m.junctures, "pause_scale")), "pause"),
}
for index, feature in enumerate(("pitch", "duration", "energy")):
    for group, field in (
        ("patterns", "state_levels"),
        ("transitions", "log_probability"),
        ("state_syntax", "log_probability"),
    ):
        SUB_MODELS[f"{feature} {group}"] = (
            one_of_three(group, index, lambda m, f=field: reversed_table(m, f)),
            feature,
        )


def planned(model, field, rate=4.0):
    return [getattr(s, field) for utterance in read(PARAGRAPH) for s in model.plan(utterance, rate).syllables]


@pytest.mark.parametrize("name", SUB_MODELS)
def test_disturbing_any_of_the_eleven_sub_models_changes_the_plan(voice, name):
    disturb, field = SUB_MODELS[name]
    assert len(SUB_MODELS) == 11
    assert planned(disturb(voice.prosody), field) != planned(voice.prosody, field)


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
    """The model with every slope of its rate normaliser zeroed, except those named."""
    slopes = ("pitch_mean_slope", "pitch_spread_slope", "duration_spread_slope", "pause_exponents")
    zeroed = {name: 0 * getattr(model.rate_normalizer, name) for name in slopes if name not in kept}
    return replace(model, rate_normalizer=replace(model.rate_normalizer, **zeroed))


def paragraph(model, rate):
    return prosody_of(join_plans(model.plans(list(read(PARAGRAPH)), rate)))


def tones_of_paragraph():
    return np.array([int(s.pinyin[-1]) - 1 for utterance in read(PARAGRAPH) for s in utterance.syllables])


# Each test below plans with and without one slope, at the same rate, so that only Eqs 11-14 differ. It checks that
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


@slow_and_fast
def test_eq_14_moves_each_pause_to_the_same_quantile_of_the_rates_gamma(voice, rate):
    normalizer = voice.prosody.rate_normalizer
    uncalibrated = replace(voice.prosody.calibration, log_factor=0 * voice.prosody.calibration.log_factor)
    model = replace(voice.prosody, calibration=uncalibrated)
    # The last pause ends the paragraph, so it has a factor of its own.
    flat, sloped = (paragraph(with_slopes(model, *kept), rate).pause[:-1] for kept in ([], ["pause_exponents"]))
    (shape, scale), relative_sr = normalizer.pause_gamma, 1 / rate / normalizer.reference
    shape_growth, mean_growth = relative_sr**normalizer.pause_exponents
    quantiles = stats.gamma.cdf(flat, shape, scale=scale)
    expected = stats.gamma.ppf(quantiles, shape * shape_growth, scale=scale * mean_growth / shape_growth)
    np.testing.assert_allclose(sloped, expected, rtol=1e-9)
    # Pauses vary more in slow speech, so the longest grows.
    assert sloped.max() > 1.02 * flat.max() if rate < 4 else sloped.max() < 0.98 * flat.max()
    mean_ratio = normalizer.pause_ratio(1 / rate)  # it is small, because the corpora's readers hardly lengthen a pause
    assert mean_ratio > 1.003 if rate < 4 else mean_ratio < 0.997


@pytest.mark.parametrize("rate", [2, 3.4, 5, 6.8, 20])
def test_the_rate_asked_for_is_delivered_at_a_level_pitch(voice, rate):
    assert 1 / np.mean(planned(voice.prosody, "duration", rate)) == pytest.approx(rate)
    levels = [np.mean(planned(voice.prosody, "pitch", each), axis=0)[0] for each in (rate, voice.info.rate)]
    assert abs(levels[0] - levels[1]) < np.log(2) / 12
