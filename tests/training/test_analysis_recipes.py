"""Each recipe for a model that analyses speech runs end to end on a few clips, and what it writes can be used."""

import sys
from importlib import import_module

import numpy as np
import pytest

from tests.support import CORPORA, PARAGRAPH, needs_corpora, needs_studio
from tts_app.analysis.hmm import STATE_COUNT
from tts_app.analysis.recogniser import Recogniser, band_power
from tts_app.analysis.recording import analyse_recording
from tts_app.analysis.speech_input import load_speech
from tts_app.codec.coding import tables_folder
from tts_app.codec.phonetic_codec import PhoneticCodec, transcribe
from tts_app.codec.prosody_codec import ProsodyCodec, convert_rate
from tts_app.core.inventory import TONES, sound_of
from tts_app.core.npz import unpack
from tts_app.core.plan import rate_of
from tts_app.prosody.model import ProsodyModel
from tts_app.prosody.words import WordModel, Words
from tts_app.training.aligner import Aligner, AlignerInput
from tts_app.tutor.tone_recogniser import ToneInput, ToneNetwork, frame_features

pytestmark = [needs_corpora, needs_studio]


@pytest.fixture
def build(tmp_path, monkeypatch):
    """Runs a recipe, and returns the voices/shared folder that it wrote."""

    def run(recipe, limit):
        monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
        monkeypatch.setattr(sys, "argv", [recipe, str(CORPORA.parent), "--out", str(tmp_path), "--limit", str(limit)])
        import_module(f"tts_app.training.recipes.{recipe}").main()
        return tmp_path / "voices" / "shared"

    return run


@pytest.fixture(scope="module")
def analysis(recording):
    return analyse_recording(recording[0], PARAGRAPH)


def test_the_aligner_recipe(build, analysis):
    from tts_app.analysis.world import extract_frames

    aligner, utterance = unpack(Aligner, (build("aligner", 4) / "aligner.npz").read_bytes()), analysis.utterances[0]
    count = len(utterance.syllables)
    frames = extract_frames(analysis.samples, with_aperiodicity=False)[: analysis.bounds[count, 0]]
    (alignment,) = aligner.align(AlignerInput.of_speaker([(frames, utterance)]))
    assert alignment.bounds.shape == (count, 3) and (np.diff(alignment.bounds.ravel()) >= 0).all()


def test_the_recogniser_recipe(build, analysis):
    recogniser = unpack(Recogniser, (build("recogniser", 3) / "recogniser.npz").read_bytes())
    posteriors = np.exp(recogniser.log_posteriors(power := band_power(analysis.samples)))
    assert posteriors.shape == (len(power), STATE_COUNT) and posteriors.std(axis=0).min() > 0
    np.testing.assert_allclose(posteriors.sum(axis=1), 1, atol=1e-4)


def test_the_prosody_recipe(build, analysis):
    model = unpack(ProsodyModel, (build("prosody", 10) / "prosody.npz").read_bytes())
    slower = convert_rate(analysis.plan, 3.0, model)
    assert rate_of(slower) == pytest.approx(3.0) and analysis.plan.duration < slower.duration < np.inf


@pytest.mark.filterwarnings("ignore::Warning:scipy")  # k-means has fewer vectors than codewords
def test_the_codecs_recipe(build, analysis, recording):
    folder = build("codecs", 15) / "codecs"
    prosodic = unpack(ProsodyCodec, next(folder.glob("prosody-*.npz")).read_bytes())
    phonetic = unpack(PhoneticCodec, next(folder.glob("phonetic-*.npz")).read_bytes())
    assert {path.name for path in folder.iterdir()}.isdisjoint(path.name for path in tables_folder().iterdir())
    decoded = prosodic.decode(prosodic.encode(analysis.plan))
    assert [s.pinyin for s in decoded.syllables] == [s.pinyin for s in analysis.plan.syllables]
    transcription = transcribe(recording[0], prosodic.syllables)
    assert phonetic.decode(phonetic.encode(transcription)).bases == transcription.bases


def test_the_words_recipe(build):
    model = unpack(WordModel, (build("words", 60) / "words.npz").read_bytes())
    (_, level, *_), (_, falling, *_) = model.expected(Words.of([["tang1"], ["tang4"]]))
    assert falling < level


def test_the_tones_recipe(build, analysis, recording):
    network, speech = unpack(ToneNetwork, (build("tones", 6) / "tones.npz").read_bytes()), load_speech(recording[0])
    sounds = np.array([sound_of(s.pinyin) for s in analysis.plan.syllables])
    track = frame_features(speech.frames(), band_power(speech.samples))
    scores = network.log_likelihoods(ToneInput(track, analysis.bounds, sounds, np.array([len(sounds)])))
    assert scores.shape == (len(sounds), TONES) and np.isfinite(scores).all()
