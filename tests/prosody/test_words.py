"""The word model on words drawn from known patterns, and the prosody that the shipped one gives."""

import json

import numpy as np
import pytest

from tests.support import PARAGRAPH, run_here
from tts_app import Synthesizer, TTSError
from tts_app.core.plan import rate_of
from tts_app.prosody.values import Measured, prosody_of
from tts_app.prosody.words import COARTICULATION, Words
from tts_app.training.word_model import fit_word_model, label_couplings

LEVELS = np.array([5.8, 5.4, 5.2, 5.5])
COUPLING = {"ma": 0, "la": 0, "sa": 1, "ha": 1, "ta": 2, "pa": 2}  # the state of the juncture before each syllable


def synthetic_words(count, seed):
    """A strongly coupled syllable keeps 40% of the level before it, and a word's last is 100 ms longer."""
    random = np.random.default_rng(seed)
    bases = [random.choice(list(COUPLING), size) for size in random.integers(1, 4, count)]
    words = Words.of([[f"{base}{random.integers(1, 5)}" for base in each] for each in bases])
    after = np.roll([COUPLING[base] for base in np.concatenate(bases)], -1) * ~words.last
    level, size = LEVELS[words.sounds[:, -1]], len(after)
    carried = np.array([0.4, 0.2, 0])[np.roll(after, 1)] * (np.roll(level, 1) - level) * ~words.first
    pitch = random.normal(0, 0.01, (size, 4)) + np.outer(level + carried, [1, 0, 0, 0])
    duration, energy = random.normal(0.3 + 0.1 * words.last, 0.01), random.normal(-20, 1, size)
    dip = random.normal(-5 - 10 * after, 4)  # too noisy to tell the states apart on its own
    return (
        words,
        Measured(pitch, duration, energy, np.zeros(size), dip, (after == 0) & (random.random(size) < 0.8)),
        after,
    )


def test_the_model_recovers_the_true_couplings_and_predicts_unseen_words():
    (words, measured, truth), (unseen, theirs, _) = synthetic_words(1200, 0), synthetic_words(200, 1)
    couplings = label_couplings(words, measured)
    assert (couplings == truth)[~words.last].mean() > 0.95

    def errors(**options):
        return (fit_word_model(words, measured, couplings, **options).expected(unseen) - theirs.side_by_side()).std(0)

    level, *_, duration, _ = errors()
    assert level < 0.04 and duration < 0.013
    assert errors(without=[COARTICULATION])[0] > 1.8 * level


@pytest.mark.parametrize("voice", ["qing", "ming"])
def test_isolated_words_have_dictionary_tones_in_the_voices_range(voice):
    tts = Synthesizer(voice)
    level, rising, low, falling = (tts.plan(text, words=True).syllables[0] for text in "搭达打大")
    assert abs(level.pitch[1]) < 0.03 and rising.pitch[1] > 0.05 and falling.pitch[1] < -0.1
    assert low.pitch[0] < rising.pitch[0] < level.pitch[0] and low.pitch[2] > 0
    assert falling.duration < low.duration
    assert low.pitch[0] < np.mean([s.pitch[0] for s in tts.plan(PARAGRAPH).syllables]) < level.pitch[0]


def test_words_follow_the_rate_and_leave_sentences_alone(synthesizer):
    words = "银行\n图书馆\n不客气\n中华人民共和国\n水"
    assert rate_of(synthesizer.plan(words, words=True)) == pytest.approx(2.7, abs=0.3)
    slow, fast = (rate_of(synthesizer.plan(words, rate, words=True)) for rate in ("1x", "2x"))
    assert fast == pytest.approx(2 * slow)
    assert synthesizer.plan(words, fit=9, words=True).duration == pytest.approx(9)
    assert synthesizer.plan(PARAGRAPH, 4, words=True) == synthesizer.plan(PARAGRAPH, 4)


def test_variety_follows_its_seed_and_keeps_the_length(synthesizer):
    plain, first, again, other = (synthesizer.plan(PARAGRAPH, variety=seed) for seed in (None, 0, 0, 1))
    assert first == again != other and first.duration == pytest.approx(plain.duration)
    change = prosody_of(first).pitch[:, 0] - prosody_of(plain).pitch[:, 0]
    assert 0.02 < change.std() < 0.07 and abs(change.mean()) < 0.02
    streamed = np.concatenate([piece.samples for piece in synthesizer.stream(PARAGRAPH, lambda: None, variety=0)])
    np.testing.assert_array_equal(streamed, synthesizer.render(first).samples)


@pytest.mark.parametrize("seed", [-1, 1.5, "1", True])
def test_a_seed_is_a_whole_number(synthesizer, seed):
    with pytest.raises(TTSError, match="whole number"):
        synthesizer.plan("你好", variety=seed)


def test_the_command_line_takes_words_and_variety(synthesizer):
    planned = json.loads(run_here("plan", "银行", "--words", "--variety", 0, "--json").stdout)["syllables"]
    expected = synthesizer.plan("银行", words=True, variety=0).syllables
    assert [s["duration"] for s in planned] == pytest.approx([s.duration for s in expected])
