import pickle
from itertools import pairwise

import numpy as np
import pytest

from tests.support import PARAGRAPH, needs_studio
from tts_app import TTSError, analyze, retime
from tts_app.audio.speech import join_speech
from tts_app.core.plan import rate_of
from tts_app.prosody.values import prosody_of
from tts_app.retiming.retimer import Retimer

pytestmark = needs_studio


@pytest.fixture(scope="module")
def retimer(recording):
    return Retimer.of(recording[0], PARAGRAPH)


def test_at_its_own_rate_the_plan_is_the_recordings(retimer):
    own, planned = prosody_of(retimer.analysis.plan), prosody_of(retimer.plan(retimer.analysis.rate))
    np.testing.assert_allclose([planned.duration, planned.pause], [own.duration, own.pause], atol=1e-9)


def test_slower_gains_pauses_between_words_and_faster_loses_them(retimer):
    plans = [retimer.plan(rate) for rate in np.geomspace(2, 32, 25)]
    pausing = [{i for i, s in enumerate(plan.syllables) if s.pause} for plan in plans]
    assert all(faster <= slower for slower, faster in pairwise(pausing))
    assert (np.diff([plan.duration for plan in plans]) < 0).all()
    own = {i for i, s in enumerate(retimer.analysis.plan.syllables) if s.pause}
    assert pausing[-1] < own < pausing[5]
    added = [plans[5].syllables[i] for i in pausing[5] - own]
    assert all(s.ends_word and s.break_type in ("B2-2", "B3") for s in added)


@pytest.mark.parametrize("factor", [0.7, 1.5])
def test_the_sound_has_the_new_times_and_the_old_pitch(retimer, tmp_path, factor):
    rate = factor * retimer.analysis.rate
    speech = join_speech(retimer.stream(rate))
    assert rate_of(speech.plan) == pytest.approx(rate) and speech.duration == pytest.approx(
        speech.plan.duration, abs=0.006
    )
    speech.save(tmp_path / "new.wav")
    found, before = analyze(tmp_path / "new.wav", PARAGRAPH), prosody_of(retimer.analysis.plan)
    starts = [[s.start for s in plan.syllables] for plan in (found, speech.plan)]
    assert np.percentile(abs(np.subtract(*starts)), 90) < 0.035
    assert np.percentile(abs(prosody_of(found).pitch - before.pitch)[:, 0], 90) < 0.03
    assert np.median(abs(prosody_of(found).energy - before.energy)) < 1.5
    paused = (prosody_of(speech.plan).pause[:-1].sum() / before.pause[:-1].sum()) ** np.sign(1 - factor)
    assert paused > 1.2 * max(factor, 1 / factor), "pauses change by more than a stretch would change them"


def test_a_pickled_retimer_makes_the_same_sound(retimer):
    original = next(retimer.stream(3.0))
    np.testing.assert_array_equal(next(pickle.loads(pickle.dumps(retimer)).stream(3.0)).samples, original.samples)


def test_the_library_call_takes_a_multiple_of_the_recordings_rate(synthesizer, tmp_path):
    synthesizer.say("今天很好。", 3.0).save(path := tmp_path / "slow.wav")
    assert rate_of(retime(path, "今天很好。", "0.5x").plan) == pytest.approx(1.5, rel=0.1)
    for rate, cause in (("0.1x", "out of range"), (33, "out of range"), ("quick", "not a number")):
        with pytest.raises(TTSError, match=cause):
            retime(path, "今天很好。", rate)
