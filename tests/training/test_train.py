"""Trains tiny voices from end to end: on the shipped voice's speech, whose timing we know, and on people's."""

import json
import re
import shutil
import signal
import subprocess
import time
from dataclasses import replace

import numpy as np
import pytest
import soundfile
from scipy.signal import resample_poly

from tests.support import (
    CORPORA,
    HEADER,
    PARAGRAPH,
    PROSE,
    command,
    corpus_rows,
    needs_corpora,
    needs_studio,
    run,
    run_here,
    write_table,
)
from tts_app import Synthesizer
from tts_app.cli.main import main
from tts_app.text.frontend import read
from tts_app.voice.catalogue import find_voice
from tts_app.voice.voice import Voice

pytestmark = needs_studio

# Characters in a random order: where a phone always has the same neighbour, no aligner can tell their border.
CHARACTERS = list("老师他妈小张经理今天周末想下午去北开会看电视吃苹果")
TEXTS = ["{}{}{}{}，{}{}{}{}{}。".format(*row) for row in np.random.default_rng(0).choice(CHARACTERS, (60, 9))]
DESCRIPTION = "<script>&"


@pytest.fixture(scope="module")
def plans(synthesizer):
    made = [synthesizer.plan(text, 3.8 + 0.4 * (i % 7)) for i, text in enumerate(TEXTS)]
    for plan in made:
        plan.lead = plan.syllables[-1].pause = 0.2
    return made


@pytest.fixture(scope="module")
def corpus(tmp_path_factory, synthesizer, plans):
    """Every tenth clip is stereo at 48 kHz, and levels span 30 dB. The test split names a file that does not exist."""
    folder, rng = tmp_path_factory.mktemp("corpus"), np.random.default_rng(0)
    for i, plan in enumerate(plans):
        samples = synthesizer.render(plan).samples
        samples = (samples + rng.normal(0, 1e-4, len(samples))) / 2 ** (i % 6) + 0.05 * (i % 3)
        if i % 10:
            soundfile.write(folder / f"{i}.wav", samples, 24000, "PCM_24")
        else:
            stereo = np.outer(resample_poly(samples, 2, 1, padtype="mean"), [(1, 1), (0, 1), (1, -1)][i % 3])
            soundfile.write(folder / f"{i}.wav", stereo, 48000, "PCM_24")
    write_table(folder, [f"{i}.wav\tme\ttrain\t{text}" for i, text in enumerate(TEXTS)] + ["x.wav\tme\ttest\t你好"])
    return folder


@pytest.fixture(scope="module")
def cache(tmp_path_factory):
    return tmp_path_factory.mktemp("cache")


@pytest.fixture(scope="module")
def trained(tmp_path_factory, corpus, cache):
    folder = tmp_path_factory.mktemp("voices") / "tiny"
    result = run("train", corpus, "-o", folder, "--cache", cache, "--jobs", 2, "--description", DESCRIPTION)
    assert result.returncode == 0, result.stderr
    assert "Analysis: 100%" in result.stderr and "Warning" not in result.stderr
    assert "Rate model: borrowed from the voice qing" in result.stderr
    return folder


def mean_cepstra(speech):
    from tts_app.analysis.world import extract_frames

    cepstrum = extract_frames(speech.samples, with_aperiodicity=False).cepstrum[:, 1:13]
    spans = [(round(200 * s.start), round(200 * (s.start + s.duration))) for s in speech.plan.syllables]
    return np.array([cepstrum[start:end].mean(axis=0) for start, end in spans])


def test_the_tiny_voice_learns_its_teachers_sounds_tones_and_rate(trained, synthesizer, plans):
    tiny, text = Synthesizer(trained), "小张下午看北京电视"
    pupil, teacher = tiny.say(text), synthesizer.say(text, tiny.rate)
    distance = np.linalg.norm(mean_cepstra(pupil)[:, None] - mean_cepstra(teacher), axis=2)
    assert (distance.argmin(axis=1) == np.arange(len(text))).mean() > 0.75
    pitches = [[s.pitch[0] for s in speech.plan.syllables] for speech in (pupil, teacher)]
    assert np.corrcoef(pitches)[0, 1] > 0.7
    assert tiny.rate == pytest.approx(1 / np.mean([s.duration for plan in plans for s in plan.syllables]), rel=0.06)


@pytest.mark.parametrize("rate", [2, 5, 20])
def test_the_tiny_voice_speaks_syllables_that_it_never_heard(trained, rate):
    samples = Synthesizer(trained).say(PARAGRAPH, rate).samples
    assert 0.02 < samples.std() < 0.2 and np.abs(samples).max() < 1


def test_the_tiny_voice_learns_its_teachers_pauses_and_says_so(trained, synthesizer):
    tiny = Synthesizer(trained)
    plans = [tiny.plan(PROSE, rate).syllables for rate in range(2, 21)]
    pauses = np.array([[s.pause for s in plan] for plan in plans])
    assert (np.diff(pauses, axis=0) <= 0).all()
    assert np.count_nonzero(pauses[1]) > np.count_nonzero(pauses[3]) > np.count_nonzero(pauses[-1])
    assert (np.diff([plan[-1].start + plan[-1].duration for plan in plans]) < 0).all()
    teachers = np.array([s.pause for s in synthesizer.plan(PROSE, 5).syllables])
    np.testing.assert_allclose(pauses[3], teachers, atol=0.05)
    assert pauses[3].sum() == pytest.approx(teachers.sum(), rel=0.1)
    training = json.loads((trained / "voice.json").read_bytes())["training"]
    assert training["rate_model"].startswith("borrowed") and training["pauses"]["source"].startswith("learned from me")


def test_a_voice_gets_a_network_once_it_has_enough_speech(trained, corpus, cache, tmp_path, monkeypatch):
    from tts_app.training.acoustic_network import NetworkTraining
    from tts_app.training.networks.acoustic_trainer import Schedule

    monkeypatch.setattr("tts_app.training.train.MIN_NETWORK_FRAMES", 10_000)
    monkeypatch.setattr("tts_app.training.train.NetworkTraining", lambda: NetworkTraining(Schedule(20, 2, 2)))
    assert main(["train", str(corpus), "-o", str(tmp_path / "voice"), "--cache", str(cache), "--jobs", "1"]) == 0
    assert Voice.load(trained).acoustic.network is None and Voice.load(tmp_path / "voice").acoustic.network
    assert 0.03 < Synthesizer(tmp_path / "voice").say(TEXTS[0]).samples.std() < 0.2


def test_the_report_is_small_whole_and_escaped(trained, corpus):
    report = (trained / "report.html").read_text(encoding="utf-8")
    assert len(report.encode()) < 150_000 and str(corpus.parent) not in report
    assert report.count("<img") == report.count('src="data:') == 4
    assert "<script" not in report and "&lt;script&gt;&amp;" in report and "borrowed from the voice qing" in report
    missing = re.search("Syllables: .*?<td>(.*?)<", report)[1].split()
    assert "zhuang" in missing and "zhang" not in missing


@pytest.fixture(scope="module")
def analysed(corpus, cache, trained):
    from tts_app.training.corpus import read_corpus
    from tts_app.training.recordings import analyse_clips
    from tts_app.training.runner import Runner

    runner = Runner(cache, jobs=1)
    clips = read_corpus(corpus, "train", runner).clips
    return clips, analyse_clips(clips, runner, "me"), runner


@pytest.mark.parametrize(("start", "count"), [("train_aligner", 60), ("tune_aligner", 10)])
def test_the_aligner_finds_known_times_from_either_start(analysed, plans, start, count):
    from tts_app.training import recordings

    clips, frames, runner = analysed
    inputs = recordings.aligner_inputs(clips[:count], frames[:count])
    aligned = recordings.align_all(getattr(recordings, start)(inputs, runner), inputs, runner)
    true = np.array([(s.start, s.start + s.duration) for plan in plans[:count] for s in plan.syllables])
    error = np.abs(np.vstack([each.bounds for each in aligned])[:, ::2] / 200 - true)
    assert np.median(error) < 0.012
    assert (error < 0.05).mean() > 0.95


def test_swapped_and_truncated_clips_are_left_out_and_no_others(analysed, plans):
    from tts_app.training.recordings import align_corpus, screen_clips

    clips, frames, runner = analysed[0][:30], analysed[1][:30], analysed[2]
    for i, text in enumerate((TEXTS[1], TEXTS[0], TEXTS[2][:7])):
        clips[i] = replace(clips[i], utterance=next(read(text)))
    frames[3] = frames[3][: round(200 * plans[3].syllables[-3].start)]
    frames[4] = frames[4][round(200 * plans[4].syllables[3].start) :]
    recordings, faults = screen_clips(clips, frames, align_corpus(clips, frames, "me", runner), runner)
    assert [each.clip for each in recordings] == clips[5:]
    assert all(f"({i}.wav)" in fault for i, fault in enumerate(faults))


def test_a_table_that_slipped_by_a_row_stops_early_and_leaves_the_voice(corpus, cache, trained, tmp_path, capsys):
    write_table(tmp_path / "corpus", [f"{corpus}/{i}.wav\tme\ttrain\t{TEXTS[i - 1]}" for i in range(10)])
    before = {path: path.read_bytes() for path in trained.iterdir()}
    assert main(["train", str(tmp_path / "corpus"), "-o", str(trained), "--cache", str(cache), "--jobs", "1"]) == 1
    log = capsys.readouterr().err
    assert "do not seem to say their texts" in log and "Alignment" not in log
    assert {path: path.read_bytes() for path in trained.iterdir()} == before


def test_an_interrupted_run_resumes_and_makes_the_same_voice(corpus, cache, trained, tmp_path):
    few, voice, unbroken = tmp_path / "few", tmp_path / "voice", tmp_path / "unbroken"
    write_table(few, [f"{corpus}/{i}.wav\tme\ttrain\t{TEXTS[i]}" for i in range(8)])
    arguments = ("train", few, "-o", voice, "--cache", tmp_path / "cache", "--jobs", 1)
    with subprocess.Popen(command(*arguments), stderr=subprocess.PIPE) as process:
        while process.poll() is None and len(list(tmp_path.glob("cache/analysis/[!.]*"))) < 2:
            time.sleep(0.02)
        process.send_signal(signal.SIGTERM)
        assert b"Traceback" not in process.communicate()[1]
    assert process.returncode != 0 and not voice.exists()
    next(tmp_path.glob("cache/analysis/[!.]*")).write_bytes(b"damaged")

    assert "of 8 found in the cache" in run_here(*arguments).stderr
    assert run("train", few, "-o", unbroken, "--cache", cache, "--jobs", 2, "--description", "again").returncode == 0
    np.testing.assert_allclose(*(Synthesizer(each).say(TEXTS[8]).samples for each in (voice, unbroken)), atol=1e-3)
    assert "Spectra: found in the cache" in run_here(*arguments, "--description", "again").stderr
    assert (voice / "report.html").read_bytes() == (unbroken / "report.html").read_bytes()


def test_every_bad_row_is_named_before_any_work(corpus, cache, trained, tmp_path):
    folder = shutil.copytree(corpus, tmp_path / "corpus")
    (folder / "text.wav").write_text("not sound")
    soundfile.write(folder / "silent.wav", np.full(24000, 0.1), 24000)
    soundfile.write(folder / "long.wav", np.zeros(8000 * 61), 8000)
    soundfile.write(folder / "hiss.wav", np.random.default_rng(0).normal(0, 0.01, 24000), 24000)
    for name in "abcde":
        shutil.copy(folder / "1.wav", folder / f"{name}.wav")
    faults = {
        "missing.wav\tme\ttrain\t你好": "cannot open",
        "text.wav\tme\ttrain\t你好": "not a sound file",
        "silent.wav\tme\ttrain\t你好": "silent",
        "hiss.wav\tme\ttrain\t你好": "no speech",
        "long.wav\tme\ttrain\t你好": "longer than 60 s",
        "a.wav\tme\ttrain\t": "text is empty",
        "b.wav\tme\ttrain\t你の": "の",
        "c.wav\tme\tdev\t你好": "split",
        f"d.wav\tme\ttrain\t{PARAGRAPH}": "too short",
        "e.wav\tme": "2 columns",
        "missing.wav\tme\ttrain\t再见": "line 2 names the same audio",
    }
    write_table(folder, [*faults, *(corpus / "metadata.tsv").read_text(encoding="utf-8").splitlines()[1:]])
    arguments = ("train", folder, "-o", tmp_path / "voice", "--cache", cache, "--jobs", 1)
    result = run_here(*arguments)
    assert result.returncode == 1 and "Analysis" not in result.stderr and not (tmp_path / "voice").exists()
    named = [line for line in result.stderr.splitlines() if "metadata.tsv:" in line]
    for number, (line, cause) in enumerate(zip(named, faults.values(), strict=True), 2):
        assert f"metadata.tsv:{number} " in line and cause in line
    assert run_here(*arguments, "--skip-bad-rows").returncode == 0
    report = (tmp_path / "voice" / "report.html").read_text(encoding="utf-8")
    assert all(f"<li>corpus/metadata.tsv:{number} " in report for number in range(2, 2 + len(faults)))


def test_a_few_bad_rows_are_only_named(corpus, tmp_path):
    from tts_app.training.corpus import select_clips
    from tts_app.training.runner import Runner

    rows = [f"{corpus}/{i}.wav\t{'me' if i < 8 else 'you'}\ttrain\t{TEXTS[i]}" for i in range(14)]
    write_table(tmp_path, [*rows, "gone.wav\tme\ttrain\t你好"])
    for wanted, chosen in ((None, "me"), ("you", "you")):
        found, speaker = select_clips([tmp_path], wanted, False, Runner(tmp_path, jobs=1))
        assert (len(found.clips), len(found.faults), speaker) == (14, 1, chosen)


def test_a_table_as_a_spreadsheet_saves_it_reads_the_same(corpus, tmp_path):
    from tts_app.training.corpus import read_corpus
    from tts_app.training.runner import Runner

    rows = [["Text", "Audio", "Speaker", "Split", ""], [TEXTS[0], corpus / "0.wav", "me", "Train", ""], []]
    table = "".join("\t".join(f'"{cell}"' for cell in row) + "\r\n" for row in rows)
    (tmp_path / "metadata.tsv").write_bytes(table.encode("utf-16"))
    saved, plain = (read_corpus(folder, "train", Runner(tmp_path, jobs=1)).clips[0] for folder in (tmp_path, corpus))
    assert (saved.digest, saved.speaker, saved.utterance) == (plain.digest, plain.speaker, plain.utterance)


@pytest.mark.parametrize(
    ("table", "cause"), [(None, "metadata.tsv"), ("audio,speaker,split,text", "tabs"), (HEADER, "too little")]
)
def test_what_is_not_a_corpus_is_explained(tmp_path, table, cause):
    if table:
        (tmp_path / "metadata.tsv").write_text(table)
    result = run_here("train", tmp_path, "-o", tmp_path / "voice", "--cache", tmp_path / "cache", "--jobs", 1)
    assert result.returncode == 1 and cause in result.stderr.splitlines()[-1] and "Traceback" not in result.stderr


@needs_corpora
def test_a_man_at_a_home_microphone_makes_a_low_voice(tmp_path):
    write_table(tmp_path / "corpus", corpus_rows("reader", "train")[:10])
    result = run_here(
        "train", tmp_path / "corpus", "-o", tmp_path / "voice", "--cache", tmp_path / "cache", "--jobs", 1
    )
    assert result.returncode == 0, result.stderr
    report = json.loads((tmp_path / "voice" / "voice.json").read_bytes())
    assert 3.3 < report["rate"] < 5
    assert min(np.diff(report["training"]["plm_log_likelihood"])) >= 0
    assert "Pauses: the prior, because s01 has only one rate" in result.stderr
    ours, shipped = ([s.pause for s in Synthesizer(v).plan(PROSE, 3).syllables] for v in (tmp_path / "voice", "qing"))
    np.testing.assert_allclose(ours, shipped, rtol=0.01)
    speech = Synthesizer(tmp_path / "voice").say(PARAGRAPH)
    assert 80 < np.exp(np.mean([s.pitch[0] for s in speech.plan.syllables])) < 150
    assert 0.02 < speech.samples.std() < 0.2


@needs_corpora
def test_the_recipe_writes_a_voice_that_speaks_and_has_the_shipped_ones_credits(tmp_path, monkeypatch):
    from tts_app.training.recipes import voices

    options = [f"--out={tmp_path}", f"--cache={tmp_path / 'cache'}", "--limit=4", "--voice=ming"]
    monkeypatch.setattr("sys.argv", ["", str(CORPORA.parent), *options])
    voices.main()
    made, shipped = tmp_path / "voices" / "ming", find_voice("ming")
    ours, theirs = (json.loads((folder / "voice.json").read_bytes()) for folder in (made, shipped))
    assert all(ours[key] == theirs[key] for key in ("description", "licence", "source", "synthetic"))
    assert ours["training"]["corpora"] == theirs["training"]["corpora"]
    assert (made / "LICENSE").read_bytes() == (shipped / "LICENSE").read_bytes()
    assert 0.02 < Synthesizer(made).say(TEXTS[0]).samples.std() < 0.2
