"""The MAP estimate of pauses, from readers whose pauses are known."""

import csv
import json
import re
from dataclasses import replace
from itertools import cycle, islice, permutations
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from tests.support import PARAGRAPH, PROSE, needs_studio, run_here

pytestmark = needs_studio
pytest.importorskip("joblib")

from benchmarks import readers  # noqa: E402
from tts_app import Synthesizer  # noqa: E402
from tts_app.prosody.pauses import PausePlanner  # noqa: E402
from tts_app.prosody.values import Measured, prosody_of  # noqa: E402
from tts_app.text.frontend import read  # noqa: E402
from tts_app.training.pause_prior import prior_pause_model, reference_prose  # noqa: E402
from tts_app.training.pause_report import pause_summary  # noqa: E402
from tts_app.training.pauses import learn_pauses  # noqa: E402
from tts_app.training.prosody import rate_source  # noqa: E402
from tts_app.training.rate_variation import rate_variations  # noqa: E402

with (Path(__file__).parents[2] / "docs" / "three-speeds.tsv").open(encoding="utf-8") as table:
    SCRIPT = list(csv.DictReader(table, delimiter="\t"))
PASSAGES = list(dict.fromkeys(row["text"] for row in SCRIPT))
UNSEEN = PARAGRAPH + PROSE
SPEEDS = {"slow": 3.5, "normal": 4.8, "fast": 6.3}


def recorded(tts, texts, rates, reader=Synthesizer.plan, speaker="me", seed=0):
    """What the aligner would measure in a person: each clip's rate drifts, and every syllable and pause varies."""
    rng, made = np.random.default_rng(seed), []
    for text, rate in zip(texts, cycle(rates)):
        sentences = list(read(text))
        utterance = replace(sentences[0], words=tuple(word for each in sentences for word in each.words))
        planned = prosody_of(reader(tts, text, rate * np.exp(rng.normal(0, 0.05))))
        count = len(planned.pause)
        durations = planned.duration * np.exp(rng.normal(0, 0.2, count) - 0.02)
        pauses = np.append(planned.pause[:-1], 0) * rng.gamma(8, 1 / 8, count)
        measured = Measured(planned.pitch, durations, planned.energy, pauses, np.zeros(count), np.zeros(count, bool))
        made.append(SimpleNamespace(clip=SimpleNamespace(speaker=speaker, utterance=utterance), measured=measured))
    return made


def learn(voice, recordings):
    return learn_pauses(voice.prosody.pauses, voice.prosody.break_syntax, rate_variations(recordings))


def inside(voice, model, rate):
    planner = PausePlanner(model, voice.prosody.break_syntax, list(read(UNSEEN)))
    return planner.seconds(rate)[~planner.context.last]


def growth(voice, model):
    return inside(voice, model, 3.78).sum() / inside(voice, model, 5.05).sum()


def readers_growth(reader, tts):
    sentences = [sentence + "。" for sentence in UNSEEN.replace("？", "。").split("。") if sentence]
    slow, normal = (readers.pause_time(reader, tts, sentences, rate) for rate in (3.78, 5.05))
    return slow / normal


@pytest.fixture(scope="module")
def learned(voice, synthesizer):
    """From the documented script, by each reader."""
    texts, rates = [row["text"] for row in SCRIPT], [SPEEDS[row["audio"].split("-")[0]] for row in SCRIPT]
    return {each: learn(voice, recorded(synthesizer, texts, rates, each)) for each in (readers.steady, readers.steep)}


def test_the_prior_has_the_announcers_ratios_and_the_shipped_voice_has_the_prior(voice):
    model = prior_pause_model(voice.prosody.break_syntax, voice.prosody.labeller.junctures)
    planner = PausePlanner(model, voice.prosody.break_syntax, reference_prose())
    slow, normal, fast = (planner.seconds(rate).sum() for rate in (3.78, 5.05, 5.52))
    assert (slow / normal, fast / normal) == pytest.approx((142 / 64, 46 / 64), rel=0.06)
    np.testing.assert_allclose(voice.prosody.pauses.log_mean, model.log_mean)
    np.testing.assert_allclose(voice.prosody.pauses.threshold, model.threshold, atol=0.05)


@pytest.mark.parametrize("reader", [readers.steady, readers.steep])
def test_a_reader_at_three_speeds_outweighs_the_prior(voice, synthesizer, learned, reader):
    assert growth(voice, learned[reader].model) == pytest.approx(readers_growth(reader, synthesizer), rel=0.15)
    assert learned[reader].shares[learned[reader].is_heard].min() > 0.7


def test_a_steady_readers_voice_has_steady_commas_and_adds_only_breaths(voice, learned):
    model = learned[readers.steady].model
    planner = PausePlanner(model, voice.prosody.break_syntax, list(read(UNSEEN)))
    commas = planner.context.punctuated & ~planner.context.last
    for rate in (3.5, 5, 6.3):
        np.testing.assert_allclose(planner.seconds(rate)[commas], 0.25, rtol=0.15)
    added = [np.count_nonzero(planner.seconds(rate)[~planner.context.punctuated]) for rate in (3.5, 32)]
    assert added[0] <= added[1] + 1
    assert planner.seconds(20)[commas].max() < 0.1  # no rate near this was heard


@pytest.mark.parametrize("reader", [readers.steady, readers.steep])
def test_no_learned_pause_shortens_as_speech_slows(voice, learned, reader):
    pauses = np.array([inside(voice, learned[reader].model, rate) for rate in np.arange(10, 321) / 10])
    assert np.diff(pauses, axis=0).max() < 1e-12


def test_a_reader_who_pauses_longer_when_fast_gets_level_pauses(voice, synthesizer):
    def backward(tts, text, rate):
        plan = readers.steady(tts, text, rate)
        for syllable in plan.syllables:
            syllable.pause *= rate / 5
        return plan

    model = learn(voice, recorded(synthesizer, PASSAGES * 3, (3.5, 4.8, 6.3, 4, 5.5), backward)).model
    assert 1 <= growth(voice, model) < 1.1


def test_more_evidence_moves_the_voice_further(voice, synthesizer):
    recordings = recorded(synthesizer, PASSAGES * 3, (3.3, 6.5, 4.8, 3.6, 6), readers.steady)
    few, many = learn(voice, recordings[:8]), learn(voice, recordings)
    assert (few.shares > 0).all() and (few.shares < many.shares).all()
    assert growth(voice, voice.prosody.pauses) > growth(voice, few.model) > growth(voice, many.model)


def test_the_script_is_found_in_a_large_corpus_at_one_rate(voice, synthesizer):
    halves = [half + "。" for passage in PASSAGES for half in passage.split("。")[:2]]
    others = [first + second for first, second in islice(permutations(halves, 2), 0, None, 5)]
    script = recorded(synthesizer, PASSAGES * 3, np.repeat([3.5, 4.8, 6.3], len(PASSAGES)), readers.steady)
    found = learn(voice, recorded(synthesizer, others, [4.8], readers.steady) + script)
    assert len(others) > 400 and growth(voice, found.model) < 1.1


def test_a_kind_of_pause_that_was_never_heard_is_reported_as_inferred(learned):
    assert pause_summary(learned[readers.steady], "me")["inferred"] == ["length of added pauses"]
    assert pause_summary(learned[readers.steep], "me")["inferred"] == []


def test_a_stray_silence_does_not_set_the_length_of_every_pause(voice, synthesizer):
    clauses = [clause for passage in PASSAGES for clause in re.split("[，。、]", passage) if len(clause) > 8]
    recordings = recorded(synthesizer, clauses, (3.3, 6.5), readers.steady)
    recordings[0].measured.pause[len(recordings[0].clip.utterance.words[0].syllables) - 1] = 0.07
    found = learn(voice, recordings)
    assert found.shares[0] > 0.3
    np.testing.assert_allclose(found.model.log_mean, voice.prosody.pauses.log_mean)


def test_one_rate_gets_the_prior_and_says_so(voice, synthesizer):
    found = learn(voice, recorded(synthesizer, PASSAGES * 3, [4.5], readers.steady))
    assert found.model is voice.prosody.pauses
    summary = pause_summary(found, "me")
    assert summary["source"] == "the prior, because me has only one rate"
    assert set(summary["percent_from_recordings"].values()) == {0}


def test_speakers_who_each_keep_one_rate_leave_the_prior(voice, synthesizer):
    crowd = [recorded(synthesizer, PASSAGES, [rate], readers.steady, f"at {rate}") for rate in (3.4, 4.2, 5.2, 6.5)]
    assert learn(voice, [each for speaker in crowd for each in speaker]).model is voice.prosody.pauses


@pytest.mark.parametrize(
    ("speakers", "repeats", "description"),
    [
        ({"me": [5]}, 3, "me has only one rate"),
        ({"me": [3.5, 6.3]}, 3, "own recordings"),
        ({"me": [3.5, 6.3]}, 1, "fewer than 2,000"),
        ({"me": [5], "you": [4], "she": [5], "he": [3.5, 6.3]}, 1, "fewer than 2,000 syllables at several rates"),
        ({"me": [5], "you": [4]}, 3, "other speakers have only one rate"),
        ({"me": [5], "you": [3.5, 6.3]}, 3, "learned from the other speakers"),
        ({"me": [3.5, 6.3], "you": [3.5, 6.3]}, 3, "own recordings"),
        (dict.fromkeys(["me", *"abcdefgh"], (5,)), 1, "learned from the other speakers"),
    ],
)
def test_only_speech_at_several_rates_trains_the_rate_model(synthesizer, speakers, repeats, description):
    corpora = (recorded(synthesizer, PASSAGES * repeats, rates, speaker=name) for name, rates in speakers.items())
    source = rate_source([each for corpus in corpora for each in corpus], "me")
    assert description in source.description and (source.borrowed is None) == source.description.startswith("learned")


@pytest.mark.parametrize(("command", "reader"), [("train", readers.steep), ("adapt", readers.steady)])
def test_the_commands_learn_a_readers_growth_from_sound_and_report_it(synthesizer, tmp_path, command, reader):
    corpus, folder = tmp_path / "corpus", tmp_path / "voice"
    readers.write_corpus(corpus, reader, PASSAGES, readers.RATES, minutes=2.5)
    result = run_here(command, corpus, "-o", folder, "--cache", tmp_path / "cache", "--jobs", 1)
    assert result.returncode == 0, result.stderr
    found = readers_growth(Synthesizer.plan, Synthesizer(folder))
    assert found == pytest.approx(readers_growth(reader, synthesizer), rel=0.2)
    percent = json.loads((folder / "voice.json").read_bytes())["training"]["pauses"]["percent_from_recordings"]
    assert percent["length of pauses at commas"] > 80
    assert f"length of pauses at commas: {percent['length of pauses at commas']}%" in result.stderr
    assert "The number and length of pauses against the rate" in (folder / "report.html").read_text(encoding="utf-8")
