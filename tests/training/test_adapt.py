"""`tts-app adapt`, and clusters. The new speaker is the default voice played slower: lower in pitch and formants."""

import csv
import json
import shutil
import socket
import sys
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
import soundfile

from tests.support import PARAGRAPH, PROSE, needs_studio, write_table
from tts_app import Synthesizer, TTSError
from tts_app.cli.main import main
from tts_app.core.inventory import FINALS, INITIALS, TONES, sound_of
from tts_app.prosody.values import Measured
from tts_app.text.frontend import read
from tts_app.training.speaker_transforms import adapt_prosody_model
from tts_app.voice.catalogue import find_voice
from tts_app.voice.folder import inherited_files
from tts_app.voice.voice import Voice

pytestmark = needs_studio
needs_cluster = pytest.mark.skipif(not find_spec("distributed"), reason="the cluster extra is not installed")

with (Path(__file__).parents[2] / "docs" / "prompts.tsv").open(encoding="utf-8") as table:
    PROMPTS = [row["text"] for row in csv.DictReader(table, delimiter="\t")]
SLOWING, RATE, CLIPS = 0.8, 6.5, 8


def tts_app(*arguments):
    return main([str(each) for each in arguments])


def files_of(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def record(synthesizer, text, path):
    plan = synthesizer.plan(text, RATE)
    plan.lead = plan.syllables[-1].pause = 0.1
    samples = synthesizer.render(plan).samples
    soundfile.write(path, samples + np.random.default_rng(0).normal(0, 1e-4, len(samples)), round(24000 * SLOWING))


@pytest.fixture(scope="module")
def corpus(tmp_path_factory, synthesizer):
    """The other speaker's file does not exist."""
    folder = tmp_path_factory.mktemp("stranger")
    for i, text in enumerate([*PROMPTS[:CLIPS], PROMPTS[-1]]):
        record(synthesizer, text, folder / f"{i}.wav")
    rows = [f"{i}.wav\the\ttrain\t{text}" for i, text in enumerate(PROMPTS[:CLIPS])]
    write_table(folder, [*rows, f"{CLIPS}.wav\the\ttest\t{PROMPTS[-1]}"])
    write_table(folder / "two", ["absent.wav\tshe\ttrain\t你好", *(f"../{row}" for row in rows)])
    return folder


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    """The options for a run on this machine."""
    return "--cache", tmp_path_factory.mktemp("cache"), "--jobs", 1


@pytest.fixture(scope="module")
def adapted(tmp_path_factory, corpus, local):
    folder = tmp_path_factory.mktemp("voices") / "he"
    assert tts_app("adapt", corpus, "-o", folder, *local) == 0
    return folder


def test_the_prompts_take_five_minutes_and_have_every_initial_final_and_tone():
    sentences = [sentence for text in PROMPTS for sentence in read(text)]
    sounds = [sound_of(s.pinyin) for sentence in sentences for s in sentence.syllables]
    assert not any(sentence.skipped for sentence in sentences) and 900 < len(sounds) < 1300
    for part, count in (("initial", len(INITIALS)), ("final", len(FINALS)), ("tone", TONES)):
        assert np.bincount([getattr(sound, part) for sound in sounds], minlength=count).min() >= 3


def test_half_a_minute_gives_the_new_speakers_spectra_on_a_new_sentence(adapted, corpus, local, voice):
    from benchmarks.acoustic import differences, distortion
    from tts_app.training.recordings import label_breaks, read_recordings
    from tts_app.training.runner import Runner

    recordings = read_recordings(corpus, "test", Runner(local[1], jobs=1))
    breaks, _ = label_breaks(voice.prosody, recordings)
    (before, _), (after, pitch) = (differences(each, recordings, breaks) for each in (voice, Voice.load(adapted)))
    assert distortion(after) < 0.8 * distortion(before - before.mean(axis=0))
    assert abs(np.median(pitch)) < 0.7


def test_the_voice_has_the_new_speakers_rate_and_the_bases_phrasing_at_every_rate(adapted, synthesizer):
    his = Synthesizer(adapted)
    assert his.rate == pytest.approx(RATE * SLOWING, rel=0.06)
    for rate in (2, 5, 20):
        timings = [[(s.duration, s.pause) for s in each.plan(PROSE, rate).syllables] for each in (his, synthesizer)]
        np.testing.assert_allclose(*timings, rtol=1e-3)
        samples = his.say(PARAGRAPH[:12], rate).samples
        assert 0.02 < samples.std() < 0.2 and np.abs(samples).max() < 1


@pytest.mark.parametrize("rate", [2, 4, 12])
def test_pitch_takes_the_speakers_level_and_range_at_every_rate(voice, rate):
    base, utterances = voice.prosody, list(read(PROSE))
    count = sum(len(each.syllables) for each in utterances)
    pitch = np.zeros((count, 4))
    pitch[:, 0] = np.log(110) + 1.3 * base.register.pitch_spread * np.resize([-1, 1], count)
    model = adapt_prosody_model(base, utterances, Measured(pitch, *np.ones((5, count))), rate)
    old, new = (np.array([s.pitch for u in utterances for s in m.plan(u, rate).syllables]) for m in (base, model))
    assert np.exp(new[:, 0].mean()) == pytest.approx(110, rel=0.005)
    np.testing.assert_allclose(new - new.mean(axis=0), 1.3 * (old - old.mean(axis=0)), atol=1e-3)


def test_a_voice_adapted_from_one_with_no_careful_tones_gains_them(voice):
    base, utterances = replace(voice.prosody, careful_tones=None), list(read(PROSE))
    count = sum(len(each.syllables) for each in utterances)
    pitch = np.zeros((count, 4))
    pitch[:, 0] = np.log(110) + base.register.pitch_spread * np.resize([-1, 1], count)
    careful = adapt_prosody_model(base, utterances, Measured(pitch, *np.ones((5, count))), 5).careful_tones
    assert np.exp(careful.register.pitch_mean) == pytest.approx(110, rel=0.005)
    np.testing.assert_allclose(careful.amounts, voice.prosody.careful_tones.amounts, atol=0.15)


def test_the_voice_states_its_source_its_base_and_the_bases_terms(corpus, local, voice, tmp_path, capsys):
    options = ("--source", "my study", "--licence", "CC0", "--no-synthetic")
    assert tts_app("adapt", corpus / "two", "-o", tmp_path / "he", *options, *local) == 0
    assert "permission" in capsys.readouterr().err
    info = json.loads((tmp_path / "he" / "voice.json").read_bytes())
    assert voice.info.licence in info["licence"] and "CC0" in info["licence"]
    assert "my study" in info["source"] and "qing" in info["source"] and info["synthetic"] is False
    assert info["training"]["speaker"] == "he"

    terms = (find_voice(None) / "LICENSE").read_bytes()
    assert terms in (tmp_path / "he" / "LICENSE-base").read_bytes()
    assert terms in inherited_files(tmp_path / "he")["LICENSE-base"]


def test_a_derived_base_gives_its_models_and_terms_but_not_its_settings(corpus, local, tmp_path):
    for base in ("qing", "hao"):
        assert tts_app("adapt", corpus / "two", "--voice", base, "-o", tmp_path / base, *local) == 0
    own, plain = (Synthesizer(tmp_path / base).say("你好，世界。").samples for base in ("hao", "qing"))
    np.testing.assert_array_equal(own, plain)
    assert (find_voice("qing") / "LICENSE").read_bytes() in (tmp_path / "hao" / "LICENSE-base").read_bytes()


@pytest.mark.parametrize(
    ("rows", "options", "cause"),
    [
        (["0.wav"], (), "too little"),
        (["silent.wav"], (), "is silent"),
        (["text.wav"], (), "not a sound file"),
        (["0.wav"], ("--speaker", "she"), "no speaker 'she'"),
        (["0.wav"], ("--voice", "nobody"), "no voice 'nobody'"),
        ([], (), "too little"),
    ],
)
def test_a_bad_corpus_is_refused_early_and_the_old_voice_stays(
    corpus, adapted, local, tmp_path, capsys, rows, options, cause
):
    shutil.copy(corpus / "0.wav", tmp_path)
    soundfile.write(tmp_path / "silent.wav", np.zeros(96000), 24000)
    (tmp_path / "text.wav").write_text("not sound")
    write_table(tmp_path, [f"{name}\the\ttrain\t{PROMPTS[0]}" for name in rows])
    old = shutil.copytree(adapted, tmp_path / "voice")
    assert tts_app("adapt", tmp_path, "-o", old, *options, *local) == 1
    log = capsys.readouterr().err
    assert cause in log and "Analysis" not in log
    assert files_of(old) == files_of(adapted)


def test_prompts_that_have_slipped_by_a_row_are_refused(corpus, local, tmp_path, capsys):
    write_table(tmp_path, [f"{corpus}/{i}.wav\the\ttrain\t{PROMPTS[i + 1]}" for i in range(CLIPS)])
    assert tts_app("adapt", tmp_path, "-o", tmp_path / "voice", *local) == 1
    assert "do not seem to say their texts" in capsys.readouterr().err


def test_neither_the_base_nor_a_shipped_voice_is_replaced(corpus, adapted, local, tmp_path, capsys, monkeypatch):
    shipped = shutil.copytree(find_voice(None), tmp_path / "voices" / "qing")
    monkeypatch.setattr("tts_app.voice.catalogue.resource", tmp_path.joinpath)
    before = files_of(shipped), files_of(adapted)
    for base, output in (("qing", shipped), (adapted, shipped), (adapted, adapted / ".." / adapted.name)):
        assert tts_app("adapt", corpus, "--voice", base, "-o", output, *local) == 1
        assert "would be lost" in capsys.readouterr().err
    assert (files_of(shipped), files_of(adapted)) == before


def local_cluster(**options):
    from distributed import LocalCluster

    no_dashboard = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    return LocalCluster(host="127.0.0.1", dashboard_address=None, scheduler_kwargs=no_dashboard, **options)


@pytest.fixture(scope="module")
def cluster():
    """The workers have more BLAS threads than the client, and each runs two tasks at once."""
    with local_cluster(n_workers=2, threads_per_worker=2, env={"OPENBLAS_NUM_THREADS": "3"}) as running:
        yield running


@needs_cluster
def test_a_cluster_adapts_trains_and_evaluates_to_the_same_bytes(cluster, corpus, adapted, local, tmp_path, capsys):
    remote = "--scheduler", cluster.scheduler_address, "--cache", tmp_path / "cache", "--jobs", 1
    assert tts_app("adapt", corpus, "-o", tmp_path / "adapted", *remote) == 0
    assert files_of(tmp_path / "adapted") == files_of(adapted)
    assert cluster.scheduler.n_tasks > 0

    write_table(tmp_path / "few", [f"{corpus}/{i}.wav\the\ttrain\t{PROMPTS[i]}" for i in range(5)])
    figures = []
    for name, where in (("local", local), ("remote", remote)):
        assert tts_app("train", tmp_path / "few", "-o", tmp_path / name, *where) == 0
        capsys.readouterr()
        assert tts_app("evaluate", corpus, "--voice", adapted, "--json", *where) == 0
        figures.append(capsys.readouterr().out)
    assert files_of(tmp_path / "local") == files_of(tmp_path / "remote") and figures[0] == figures[1]


@needs_cluster
def test_workers_get_copies_of_files_and_their_errors_come_back(cluster, corpus, tmp_path):
    from tts_app.audio.reading import read_sound
    from tts_app.training.cluster import cluster_runner

    calls = [(corpus / "0.wav",)]
    with cluster_runner(cluster.scheduler_address, tmp_path) as runner:
        assert list(runner.parallel(Path.read_bytes, calls)) == [(corpus / "0.wav").read_bytes()]
        assert not Path(*runner.parallel(str, calls)).exists()
        with pytest.raises(TTSError, match=r"'metadata\.tsv' is not a sound file"):
            list(runner.parallel(read_sound, [(corpus / "metadata.tsv", 24000)]))


def refusal(address, corpus, tmp_path, capsys):
    assert tts_app("adapt", corpus, "-o", tmp_path / "voice", "--cache", tmp_path, "--scheduler", address) == 1
    (line,) = capsys.readouterr().err.splitlines()
    return line


@needs_cluster
@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("mock.patch.dict('sys.modules', {'tts_app.training.cluster': None})", "cannot run tts-app"),
        ("mock.patch('tts_app.training.cluster.__version__', '0.0.1')", "has tts-app 0.0.1"),
    ],
)
def test_a_worker_without_this_release_is_named(cluster, corpus, tmp_path, capsys, change, cause):
    with cluster.get_client() as client:
        client.run(lambda: exec(f"from unittest import mock; {change}.start()"))
        line = refusal(cluster.scheduler_address, corpus, tmp_path, capsys)
        client.run(lambda: exec("from unittest import mock; mock.patch.stopall()"))
    assert cause in line and "the worker tcp://127.0.0.1" in line


@needs_cluster
def test_no_scheduler_no_workers_and_no_extra_are_explained(corpus, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("tts_app.training.cluster.CONNECT_TIMEOUT", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{closed.getsockname()[1]}"
        for spelling in (address, f"nonsense://{address}"):
            assert "cannot reach" in refusal(spelling, corpus, tmp_path, capsys)
    monkeypatch.undo()
    monkeypatch.setattr("tts_app.training.cluster.WORKER_TIMEOUT", 0.2)
    with local_cluster(n_workers=0) as empty:
        assert "has no workers" in refusal(empty.scheduler_address, corpus, tmp_path, capsys)
        monkeypatch.delitem(sys.modules, "tts_app.training.cluster")
        monkeypatch.setitem(sys.modules, "distributed", None)
        assert 'pip install ".[cluster]"' in refusal(empty.scheduler_address, corpus, tmp_path, capsys)
