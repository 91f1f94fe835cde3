"""`tts-app evaluate`, on speech whose breaks we know and on recordings."""

import json

import numpy as np
import pytest
import soundfile

from tests.support import PARAGRAPH, PROSE, corpus_rows, needs_corpora, needs_studio, run_here, write_table

pytestmark = needs_studio

TEXTS = [sentence + "。" for sentence in (PARAGRAPH + PROSE).split("。") if sentence]


@pytest.fixture(scope="module")
def cache(tmp_path_factory):
    return tmp_path_factory.mktemp("cache")


@pytest.fixture(scope="module")
def corpus(tmp_path_factory, synthesizer):
    """The voice's own speech, slow. The train split names a file that does not exist, and so does one test row."""
    folder, rng = tmp_path_factory.mktemp("corpus"), np.random.default_rng(0)
    for i, text in enumerate(TEXTS):
        samples = np.pad(synthesizer.say(text, 3.5).samples, 4800)
        soundfile.write(folder / f"{i}.wav", samples + rng.normal(0, 1e-4, len(samples)), 24000)
    rows = [f"{i}.wav\tme\ttest\t{text}" for i, text in enumerate(TEXTS)]
    write_table(folder, [*rows, "unread.wav\tme\ttrain\t你好", "missing.wav\tme\ttest\t你好"])
    return folder


def evaluate(corpus, cache, *options):
    result = run_here("evaluate", corpus, "--cache", cache, "--jobs", 1, *options)
    assert result.returncode == 0, result.stderr
    return result


def test_a_voice_predicts_its_own_speech_better_than_every_baseline(corpus, cache):
    result = evaluate(corpus, cache, "--json")
    assert "missing.wav" in result.stderr and "unread.wav" not in result.stderr and "Warning" not in result.stderr
    found = json.loads(result.stdout)
    for table, size in ((found["break_types"], 7), (found["break_levels"], 4)):
        confusion = np.array(table["confusion"])
        assert confusion.shape == (size, size) and confusion.sum() == found["syllables"] - found["clips"]
        assert table["accuracy_percent"]["model"] == pytest.approx(100 * np.trace(confusion) / confusion.sum())
    levels = np.array(found["break_levels"]["confusion"])
    assert levels[1:, 1:].sum() > 0.85 * max(levels[1:].sum(), levels[:, 1:].sum())
    model, stretch, means = map(found["rmse"].get, ("predicted_breaks", "uniform_stretch", "tone_means_never_pause"))
    assert all(model[feature] < 0.8 * means[feature] for feature in means)
    assert model["pause_ms"] < 0.6 * stretch["pause_ms"]


def test_the_tables_hold_the_same_figures_as_the_json(corpus, cache):
    found, tables = json.loads(evaluate(corpus, cache, "--json").stdout), evaluate(corpus, cache).stdout
    row = next(line for line in tables.splitlines() if line.startswith("SR-HPM, true breaks"))
    np.testing.assert_allclose(
        list(map(float, row.split()[-4:])), list(found["rmse"]["true_breaks"].values()), rtol=0.03
    )
    assert f"never pause {found['break_levels']['accuracy_percent']['never_pause']:.1f}%" in tables


def test_a_corpus_with_no_test_split_is_explained(cache, tmp_path):
    write_table(tmp_path, ["a.wav\tme\ttrain\t你好"])
    result = run_here("evaluate", tmp_path, "--cache", cache, "--jobs", 1)
    assert result.returncode == 1 and "test split" in result.stderr.splitlines()[-1] and not result.stdout


@needs_corpora
def test_on_its_own_recordings_the_voice_beats_the_tone_means_and_has_their_spread(cache, tmp_path):
    write_table(tmp_path, corpus_rows("sentences", "test")[::4])
    found = json.loads(evaluate(tmp_path, cache, "--json").stdout)
    model, means = found["rmse"]["predicted_breaks"], found["rmse"]["tone_means_never_pause"]
    assert all(model[feature] < means[feature] for feature in ("duration_ms", "pitch_log_hz", "energy_db"))
    assert all(0.8 < ratio < 1.2 for ratio in found["spread_ratio"].values())


def test_a_derived_voice_is_scored_as_its_base(corpus, cache):
    own, bases = (json.loads(evaluate(corpus, cache, "--json", "--voice", name).stdout) for name in ("hao", "qing"))
    assert own["rmse"]["predicted_breaks"] == bases["rmse"]["predicted_breaks"]
