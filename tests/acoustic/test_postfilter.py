from dataclasses import replace

import numpy as np
import pytest

from tests.support import CORPORA, PARAGRAPH, PROSE, needs_corpora, needs_studio
from tts_app import Synthesizer
from tts_app.acoustic.features import state_features
from tts_app.acoustic.layout import Layout
from tts_app.core.frames import Frames
from tts_app.core.npz import pack, unpack
from tts_app.core.plan import Break
from tts_app.training.acoustic import Example, recorded_phrases
from tts_app.training.postfilter import fit_postfilter
from tts_app.voice.catalogue import find_voice, shipped_voices
from tts_app.voice.voice import Voice


def errors(acoustic, examples):
    """The generated cepstra minus the recorded ones, without the gain coefficient."""
    phrases = recorded_phrases(acoustic.spectrum, examples)
    return np.vstack([(acoustic.generate(layout)[0] - frames.cepstrum)[:, 1:] for layout, frames in phrases])


def test_the_network_learns_what_the_hmms_cannot_see(synthesizer, voice):
    """The training data is the HMMs' own output, with one coefficient made to follow the pitch."""
    hmms, rng = replace(voice.acoustic, postfilter=None), np.random.default_rng(0)
    syllables, examples = synthesizer.plan(PROSE).syllables, []
    for start in rng.integers(len(syllables) - 3, size=110):
        readings, breaks = [s.pinyin for s in syllables[start : start + 3]], np.full(3, Break.B1)
        features, pitch = state_features(readings, breaks, np.arange(3) == 2), rng.normal([5.3, 0, 0, 0], 0.1, (3, 4))
        layout = Layout.of(readings, features, hmms.durations(features, np.full(3, 38)), pitch)
        cepstrum, aperiodicity, voiced = hmms.generate(layout)
        cepstrum[:, 3] += 2 * (layout.log_f0 - 5.3)
        frames = Frames(np.exp(layout.log_f0) * voiced, cepstrum, aperiodicity)
        examples.append(Example(frames, readings, breaks, layout.bounds, pitch))

    filtered = replace(hmms, postfilter=fit_postfilter(hmms.spectrum, examples[10:], batch_steps=250))
    before, after = (errors(each, examples[:10])[:, 2].std() for each in (hmms, filtered))
    assert after < before / 2

    stored, (layout, frames) = unpack(type(filtered), pack(filtered)), *recorded_phrases(hmms.spectrum, examples[:1])
    np.testing.assert_array_equal(stored.generate(layout)[0], filtered.generate(layout)[0])
    assert (stored.generate(layout)[2] == (frames.f0 > 0)).mean() > 0.9


def test_a_voice_speaks_much_the_same_without_its_network(synthesizer, voice, tmp_path):
    replace(voice, acoustic=replace(voice.acoustic, postfilter=None)).save(tmp_path)
    assert voice.acoustic.postfilter and Voice.load(tmp_path).acoustic.postfilter is None
    speeches = (each.say(PARAGRAPH).samples for each in (synthesizer, Synthesizer(tmp_path)))
    filtered, alone = (np.std(each[: len(each) // 1200 * 1200].reshape(-1, 1200), axis=1) for each in speeches)
    assert 0.85 < np.corrcoef(filtered, alone)[0, 1] < 0.999


@pytest.mark.parametrize("name", shipped_voices())
@pytest.mark.parametrize(("frames", "hertz"), [(1, 200), (3, 40), (45, 1000), (900, 60)])
def test_the_network_stays_near_the_hmms_far_outside_its_training_data(synthesizer, name, frames, hertz):
    acoustic, phrase = Voice.load(find_voice(name)).acoustic, synthesizer.plan("上海欢迎你").syllables
    for syllable in phrase:
        syllable.pitch = (np.log(hertz), 0.3, 0, 0)
    filtered, alone = (
        each.frames(phrase, np.full(5, frames)) for each in (acoustic, replace(acoustic, postfilter=None))
    )
    assert np.linalg.norm(filtered.cepstrum - alone.cepstrum, axis=1).mean() < 1.5
    assert (filtered.f0 > 0).mean() >= 0.4


@needs_corpora
@needs_studio
@pytest.mark.parametrize(("name", "corpus", "clips"), [("qing", "sentences", 8), ("ming", "reader", 2)])
def test_each_shipped_network_comes_nearer_to_recordings_outside_its_training_data(name, corpus, clips, tmp_path):
    from tts_app.training.corpus import check_rows
    from tts_app.training.layouts import read_rows
    from tts_app.training.recordings import Recording, aligned_recordings, analyse_clips, label_breaks
    from tts_app.training.runner import Runner

    voice, runner = Voice.load(find_voice(name)), Runner(tmp_path, jobs=1)
    chosen = check_rows(read_rows(CORPORA / corpus, "test")[:clips], corpus, runner).clips
    recordings, _ = aligned_recordings(chosen, analyse_clips(chosen, runner, chosen[0].speaker), runner)
    examples = list(map(Recording.example, recordings, label_breaks(voice.prosody, recordings)[0]))
    filtered, alone = (errors(each, examples) for each in (voice.acoustic, replace(voice.acoustic, postfilter=None)))
    assert np.linalg.norm(filtered, axis=1).mean() < np.linalg.norm(alone, axis=1).mean()
