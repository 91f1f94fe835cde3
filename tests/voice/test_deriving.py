"""Making a derived voice, and editing its voice.json."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from tests.support import run_here
from tts_app import Synthesizer, TTSError, derive
from tts_app.voice.catalogue import find_voice
from tts_app.voice.manifest import Derivation, read_manifest

STORED_VOICES = Path(__file__).parents[1] / "fixtures" / "format-1" / "voices"


def files_of(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def written(folder, encoding="utf-8", **keys):
    text = json.dumps({"format": 2, "base": "qing", **keys}, ensure_ascii=False, indent=2)
    (folder / "voice.json").write_text(text, encoding, newline="\r\n")
    return folder


def said(voice):
    return Synthesizer(voice).say("你好，世界。").samples


def code_of(function, *arguments, **options):
    with pytest.raises(TTSError) as raised:
        function(*arguments, **options)
    return raised.value.code


def test_the_command_writes_only_the_settings_and_the_licence(tmp_path):
    options = ("--vocal-tract", 1.1, "--pitch", -8, "--pitch-range", 1.2, "--rate", "0.9x", "--description", "爷爷")
    result = run_here("derive", "qing", "-o", "我的", *options, cwd=tmp_path)
    assert (result.returncode, result.stdout) == (0, "我的\n")
    files, base = files_of(tmp_path / "我的"), read_manifest(find_voice("qing")).info
    assert set(files) == {"voice.json", "LICENSE-base"}
    assert (find_voice("qing") / "LICENSE").read_bytes() in files["LICENSE-base"]
    manifest = read_manifest(tmp_path / "我的")
    assert manifest.derivation == Derivation("qing", 1.1, -8, 1.2)
    info = manifest.info
    assert (info.rate, info.description) == (pytest.approx(0.9 * base.rate), "爷爷")
    assert (info.licence, info.source, info.synthetic) == (base.licence, base.source, True)


def test_the_listing_says_which_voices_are_derived():
    listing = run_here("voices").stdout
    assert listing.count("  Derived from qing: vocal tract ") == 3 and listing.count("  Licence: CC BY-SA") == 5


def test_settings_are_relative_to_a_derived_base_which_is_not_needed_afterwards(tmp_path):
    first = derive("ming", tmp_path / "first", vocal_tract=1.1, pitch=-2, pitch_range=1.5, rate=4)
    second = derive(first, tmp_path / "second", vocal_tract=0.9, pitch=-1, pitch_range=0.5)
    with pytest.raises(TTSError, match="give -10 to 14 for this base"):
        derive(first, tmp_path / "third", pitch=-11)
    with pytest.raises(TTSError, match=r"give 0\.73 to 1\.14 for this base"):
        derive(first, tmp_path / "third", vocal_tract=1.15)
    assert read_manifest(derive(first, tmp_path / "third", vocal_tract=1.14)).derivation.vocal_tract == 1.25
    shutil.rmtree(first)
    assert read_manifest(second).derivation == Derivation("ming", 0.99, -3, 0.75)
    assert Synthesizer(second).rate == 4


def test_a_shipped_derived_voice_passes_on_its_bases_credits(tmp_path):
    terms = files_of(derive("hao", tmp_path))["LICENSE-base"]
    assert all((find_voice(name) / "LICENSE").read_bytes() in terms for name in ("hao", "qing"))


@pytest.mark.parametrize("kind", ["hmm", "hmm-network", "units", "adapted"])
def test_a_users_base_is_copied_and_may_then_be_deleted(tmp_path, kind):
    base = shutil.copytree(STORED_VOICES / kind, tmp_path / "qing")  # not the shipped voice of that name
    (base / "LICENSE").write_text("Ask me first.")
    before, expected = files_of(base), said(base)
    same, lower = derive(base, tmp_path / "same"), derive(base, tmp_path / "lower", pitch=-3)
    assert files_of(base) == before
    shutil.rmtree(base)
    np.testing.assert_allclose(said(same), expected, atol=1e-3)
    again = derive(same, tmp_path / "again", pitch=-3)
    np.testing.assert_array_equal(said(again), said(lower))
    assert all(before[name] in files_of(again)["LICENSE-base"] for name in before if name.startswith("LICENSE"))


@pytest.mark.parametrize("base", ["qing", STORED_VOICES / "hmm"])
def test_deriving_again_replaces_the_settings_and_keeps_other_files(tmp_path, base):
    (derive(base, tmp_path, pitch=1) / "notes.txt").write_text("mine")
    assert read_manifest(derive(base, tmp_path, pitch=2)).derivation.pitch == 2
    assert (tmp_path / "notes.txt").read_text() == "mine"


def test_nothing_that_would_be_lost_is_replaced(tmp_path, monkeypatch):
    for name in ("qing", "hao"):
        shutil.copytree(find_voice(name), tmp_path / "voices" / name)
    monkeypatch.setattr("tts_app.voice.catalogue.resource", tmp_path.joinpath)
    trained = shutil.copytree(STORED_VOICES / "hmm", tmp_path / "trained")
    copied, light = derive(trained, tmp_path / "copied"), derive("qing", tmp_path / "light")
    (papers := tmp_path / "papers").mkdir()
    (papers / "thesis.txt").write_text("precious")
    for base, output, cause in (
        (trained, trained / ".." / "trained", "is the base voice"),
        (light, light, "is the base voice"),
        (light, find_voice("qing"), "ships with"),
        ("qing", find_voice("hao"), "ships with"),
        ("qing", trained, "has trained models"),
        (copied, trained, "has trained models"),
        ("qing", copied, "has trained models"),
        ("qing", papers, "not a voice"),
    ):
        before = files_of(output)
        with pytest.raises(TTSError, match=cause):
            derive(base, output)
        assert files_of(output) == before


def test_a_trained_voice_may_replace_a_derived_one(voice, tmp_path):
    voice.save(derive("qing", tmp_path, pitch=-5))
    assert read_manifest(tmp_path).derivation is None


@pytest.mark.parametrize(
    ("options", "code"),
    [
        *(({"vocal_tract": value}, "derive-out-of-range") for value in (0, 0.79, 17, "1.1", None, True, np.nan)),
        *(({"pitch": value}, "derive-out-of-range") for value in (-12.5, 120, np.inf)),
        ({"pitch_range": -1}, "derive-out-of-range"),
        ({"rate": 1}, "rate-out-of-range"),
        ({"rate": "fast"}, "rate-not-a-number"),
        ({"description": 3}, "derive-description-not-text"),
        ({"base": "nobody"}, "voice-not-found"),
        ({"folder": ""}, "derive-folder-missing"),
        ({"folder": None}, "derive-folder-missing"),
        ({"folder": "no/such"}, "cannot-write"),
    ],
)
def test_a_bad_argument_is_explained_and_nothing_is_written(tmp_path, monkeypatch, options, code):
    monkeypatch.chdir(tmp_path)
    assert code_of(derive, **{"base": "qing", "folder": "mine", **options}) == code
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "gbk"])
def test_a_short_manifest_from_notepad_takes_the_rest_from_its_base(tmp_path, encoding):
    manifest = read_manifest(written(tmp_path, encoding, pitch=-3, description="低沉的女声"))
    base = read_manifest(find_voice("qing")).info
    assert (manifest.derivation, manifest.info.description) == (Derivation("qing", 1, -3, 1), "低沉的女声")
    assert (Synthesizer(tmp_path).rate, manifest.info.licence) == (base.rate, base.licence)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"vocal-tract": 1.1}, "unknown key 'vocal-tract' in voice.json: use only .*vocal_tract"),
        ({"vocal_tract": 17}, "'vocal_tract' in voice.json: give a number from 0.8 to 1.25"),
        ({"pitch": "-3"}, "'pitch'"),
        ({"pitch_range": float("nan")}, "'pitch_range'"),
        ({"rate": 100}, "'rate' in voice.json: give a number from 2 to 32"),
        ({"description": 1}, "'description'"),
        ({"base": None}, "'base'"),
        *(({"base": base}, "give a base among qing, ming") for base in ("nobody", "hao", ".", "../other", "")),
    ],
)
def test_a_mistake_in_the_manifest_is_explained(tmp_path, keys, message):
    with pytest.raises(TTSError, match=message):
        Synthesizer(written(tmp_path, **keys))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"base": "qing"}', 'write "format": 2'),
        ('{"format": "2", "base": "qing"}', 'write "format": 2'),
        ('{"format": 2, "Base": "qing"}', "unknown key 'Base'"),
        ('{"format": 2, "rate": 4}', "no 'base' in voice.json: name the voice"),
        ('{"format": 2, "base": "qing", "description": null}', "'description'.*correct that file"),
    ],
)
def test_the_remedy_for_a_manifest_written_by_hand_is_to_correct_it(tmp_path, text, message):
    (tmp_path / "voice.json").write_text(text)
    with pytest.raises(TTSError, match=message):
        Synthesizer(tmp_path)


def test_a_syntax_error_is_given_its_line(tmp_path):
    (tmp_path / "voice.json").write_text('{"format": 2,\n"base": "qing"，"pitch": 1}', "utf-8")
    with pytest.raises(TTSError, match=r"line 2.*correct that file"):
        Synthesizer(tmp_path)


def test_a_base_that_names_itself_is_refused(tmp_path, monkeypatch):
    (folder := tmp_path / "voices" / "qing").mkdir(parents=True)
    monkeypatch.setattr("tts_app.voice.catalogue.resource", tmp_path.joinpath)
    assert code_of(Synthesizer, written(folder)) == "voice-base-unknown"


def test_a_shipped_derived_voice_does_not_hide_a_users_voice_of_that_name(tmp_path, monkeypatch):
    shipped = {name: find_voice(name) for name in ("qing", "lan")}
    monkeypatch.chdir(tmp_path)
    for name in ("qing", "hao"):
        shutil.copytree(STORED_VOICES / "hmm", name)
    Path("lan").mkdir()
    assert {name: find_voice(name) for name in ("qing", "lan", "hao")} == {**shipped, "hao": Path("hao")}
