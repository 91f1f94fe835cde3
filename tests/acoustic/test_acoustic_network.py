from dataclasses import replace

import numpy as np
import onnx
import pytest

from tests.support import CORPORA, PARAGRAPH, needs_corpora, needs_studio
from tts_app import Synthesizer
from tts_app.acoustic.layout import energy_gain
from tts_app.analysis.pitch import track_pitch
from tts_app.core.frames import FRAME_RATE, Frames
from tts_app.numerics.network import Network
from tts_app.training.acoustic import recorded_phrases
from tts_app.vocoder import LEAD, Vocoder
from tts_app.voice.catalogue import TRAINED_VOICES, find_voice
from tts_app.voice.voice import Voice

WORDS = "图书馆 喝茶 中国 学习 公园 同学 汽车 飞机 老师 问题 地图 篮球 生活 新年 回来 出门 西瓜 高楼"


def errors(acoustic, examples):
    """The cepstra of the sound, analysed again, minus the recorded ones, without the gain coefficient."""
    from tts_app.analysis.world import extract_frames

    found = []
    for layout, frames in recorded_phrases(acoustic.spectrum, examples):
        cepstrum, aperiodicity, _, excitation = acoustic.generate(layout)
        cepstrum[:, 0] += energy_gain(cepstrum, layout.bounds, -25)
        samples = Vocoder().render(Frames(frames.f0, cepstrum, aperiodicity, excitation))
        heard = extract_frames(np.pad(samples[LEAD:], (0, LEAD)), with_aperiodicity=False)[: len(frames)]
        found.append((heard.cepstrum - frames.cepstrum)[:, 1:])
    return np.vstack(found)


@pytest.mark.parametrize("name", TRAINED_VOICES)
@pytest.mark.parametrize(("frames", "semitones"), [(40, 0), (40, -6), (40, 6), (100, 0), (100, -6)])
def test_the_pitch_is_heard_however_low_or_slow(name, frames, semitones):
    tts, acoustic = Synthesizer(name), Voice.load(find_voice(name)).acoustic
    spoken = acoustic.frames(tts.plan("我们明年要来云南游览", pitch=semitones).syllables, np.full(10, frames))
    heard = track_pitch(Vocoder().render(spoken)[LEAD:])[: len(spoken)]
    voiced = spoken.f0 > 65  # the tracker goes no lower
    assert np.mean(np.abs(heard[voiced] / spoken.f0[voiced] - 1) < 0.06) > 0.93


@pytest.mark.parametrize(("name", "least", "least_at_end"), [("qing", 0.96, 0.96), ("ming", 0.93, 0.8)])
def test_the_pitch_of_a_word_is_heard_to_its_end(name, least, least_at_end):
    """The end of a word shows a learner its rising tone, and is where a network learns to creak."""
    tts, acoustic, whole, ends = Synthesizer(name), Voice.load(find_voice(name)).acoustic, [], []
    for word in WORDS.split():
        phrase = tts.plan(word, words=True).syllables
        lengths = np.array([round(each.duration * FRAME_RATE) for each in phrase])
        spoken = acoustic.frames(phrase, lengths)
        heard = track_pitch(Vocoder().render(spoken)[LEAD:])[: len(spoken)]
        right = np.where(spoken.f0 > 65, np.abs(heard - spoken.f0) < 0.06 * spoken.f0, np.nan)
        whole.extend(right)
        ends.extend(right[-lengths[-1] // 4 :])
    assert np.nanmean(whole) > least and np.nanmean(ends) > least_at_end


@pytest.mark.parametrize("spectrum", ["means", "track"])
def test_a_network_with_other_outputs_is_refused(voice, spectrum):
    graph = f"""<ir_version: 10, opset_import: ["" : 18]>
        g (float[n, m] {spectrum}, int64[s, 12] contexts, int64[t] state, float[t, 6] timing) => (float[t, 6] y)
        {{y = Abs(timing)}}"""
    with pytest.raises(ValueError, match="wrong outputs"):
        replace(voice.acoustic, network=Network.from_bytes(onnx.parser.parse_model(graph).SerializeToString()))


def test_a_voice_speaks_much_the_same_without_its_network(synthesizer, voice, tmp_path):
    replace(voice, acoustic=replace(voice.acoustic, network=None)).save(tmp_path)
    assert voice.acoustic.network and Voice.load(tmp_path).acoustic.network is None
    speeches = (each.say(PARAGRAPH).samples for each in (synthesizer, Synthesizer(tmp_path)))
    filtered, alone = (np.std(each[: len(each) // 1200 * 1200].reshape(-1, 1200), axis=1) for each in speeches)
    assert 0.85 < np.corrcoef(filtered, alone)[0, 1] < 0.999


@pytest.mark.parametrize("name", TRAINED_VOICES)
@pytest.mark.parametrize(("frames", "hertz"), [(1, 200), (3, 40), (45, 1000), (900, 60)])
def test_the_network_stays_near_the_hmms_far_outside_its_training_data(synthesizer, name, frames, hertz):
    acoustic, phrase = Voice.load(find_voice(name)).acoustic, synthesizer.plan("上海欢迎你").syllables
    for syllable in phrase:
        syllable.pitch = (np.log(hertz), 0.3, 0, 0)
    filtered, alone = (each.frames(phrase, np.full(5, frames)) for each in (acoustic, replace(acoustic, network=None)))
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
    filtered, alone = (errors(each, examples) for each in (voice.acoustic, replace(voice.acoustic, network=None)))
    assert np.linalg.norm(filtered, axis=1).mean() < np.linalg.norm(alone, axis=1).mean()
