import copy

import numpy as np
import pytest
from scipy.optimize import minimize

from tts_app.acoustic.features import state_features
from tts_app.acoustic.layout import resampling_positions, state_durations
from tts_app.acoustic.stream import mlpg
from tts_app.core.frames import WARP
from tts_app.core.inventory import BASE_SYLLABLES
from tts_app.core.plan import Break
from tts_app.numerics.cepstrum import mean_power
from tts_app.training.acoustic import with_deltas


def test_state_durations_are_the_likeliest_that_fill_the_syllable():
    rng = np.random.default_rng(1)
    mean, variance = rng.uniform(1, 8, (6, 10)), rng.uniform(0.5, 9, (6, 10))
    frames = np.array([10, 11, 20, 40, 60, 200])
    durations = state_durations(mean, variance, frames)
    assert durations.min() >= 1
    assert list(durations.sum(axis=1)) == list(frames)
    for row, total in enumerate(frames):
        best = minimize(
            lambda d, row=row: ((d - mean[row]) ** 2 / variance[row]).sum(),
            np.full(10, total / 10),
            bounds=[(1, None)] * 10,
            constraints={"type": "eq", "fun": lambda d, total=total: d.sum() - total},
        )
        np.testing.assert_allclose(durations[row], best.x, atol=1.01)


@pytest.mark.parametrize("stream", ["spectrum", "aperiodicity", "voicing", "duration"])
@pytest.mark.parametrize("count", [1, 7, 100, 400])
def test_each_state_is_tied_to_the_leaf_that_its_tree_leads_to(voice, stream, count):
    rng, stream = np.random.default_rng(count), getattr(voice.acoustic, stream)
    readings = [f"{rng.choice([rng.choice(BASE_SYLLABLES), 'dianr', 'o'])}{rng.integers(1, 6)}" for _ in range(count)]
    features = state_features(readings, rng.integers(len(Break), size=count), [*(rng.random(count - 1) < 0.3), True])
    np.testing.assert_array_equal(stream.leaves(features), stream.forest.leaves(features, np.tile(range(10), count)))


def test_frames_are_kept_as_generated_or_resampled_shorter_sparing_consonants():
    durations = np.array([[2] * 5 + [6] * 5] * 2)
    np.testing.assert_allclose(resampling_positions(durations, np.array([40, 40])), np.arange(80), atol=1e-9)
    faster = resampling_positions(durations, np.array([12, 12]))
    assert len(faster) == 24 and min(np.diff(faster)) > 0
    assert (faster[:12] < 10).mean() > 10 / 40
    assert np.diff(faster)[4] < 0.7 * np.diff(faster)[10], "the start of a final is spared more than its end"


def test_every_syllable_is_spoken_and_sounds_like_no_other(synthesizer):
    plan = synthesizer.plan("妈", 4.0)
    spoken = {}
    for base in BASE_SYLLABLES:
        plan.syllables[0].pinyin = f"{base}1"
        samples = synthesizer.render(plan).samples
        assert 0.03 < samples.std() < 0.2 and np.abs(samples).max() < 0.95, base
        assert np.argmax(np.abs(samples) > 0.003) < 0.06 * synthesizer.sample_rate, f"silence before {base}"
        assert spoken.setdefault(samples.tobytes(), base) == base


def test_erhua_changes_the_end_of_a_syllable(synthesizer, voice):
    def ending(pinyin):
        syllable = synthesizer.plan("点").syllables[0]
        syllable.pinyin = pinyin
        return voice.acoustic.frames([syllable], np.array([60])).cepstrum[-14:-4, 1:].mean(axis=0)

    assert np.linalg.norm(ending("dianr3") - ending("er3")) < np.linalg.norm(ending("dian3") - ending("er3")) / 2


def test_frames_take_pitch_and_energy_from_the_plan(synthesizer, voice):
    phrase = synthesizer.plan("妈妈来了").syllables
    raised, lowered = copy.deepcopy(phrase), copy.deepcopy(phrase)
    for high, quiet in zip(raised, lowered, strict=True):
        high.pitch, quiet.energy = (np.log(300), 0, 0, 0), quiet.energy - 6
    plain, level, changed = (voice.acoustic.frames(each, np.full(4, 45)) for each in (phrase, raised, lowered))
    assert len(level) == 180 and (level.f0 > 0).mean() > 0.8
    assert level.f0[level.f0 > 0] == pytest.approx(300)
    ratio = mean_power(changed.cepstrum, WARP) / mean_power(plain.cepstrum, WARP)
    assert 10 * np.log10(ratio) == pytest.approx(-6, abs=0.01)


@pytest.mark.parametrize("frames", [1, 2, 3, 25])
def test_mlpg_matches_a_dense_solve(frames):
    rng = np.random.default_rng(7)
    mean, precision = rng.normal(size=(frames, 6)), rng.uniform(0.1, 5, (frames, 6))
    windows = np.vstack(np.hsplit(with_deltas(np.eye(frames)), 3))
    for dimension, track in enumerate(mlpg(mean, precision).T):
        weights = precision[:, dimension::2].copy()
        weights[[0, -1], 1:] = 0
        root = np.sqrt(weights.T.ravel())
        expected = np.linalg.lstsq(windows * root[:, None], mean[:, dimension::2].T.ravel() * root)[0]
        np.testing.assert_allclose(track, expected, atol=1e-9)


def test_deltas_of_a_parabola():
    assert with_deltas(np.arange(5.0)[:, None] ** 2)[2].tolist() == [4, 4, 2]
