import json
import shutil
from dataclasses import replace

import numpy as np
import pytest

from tts_app import Synthesizer, TTSError
from tts_app.voice.catalogue import find_voice, shipped_voices
from tts_app.voice.manifest import read_manifest
from tts_app.voice.voice import Voice


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(find_voice(None), tmp_path / "我的 声音")


def test_shipped_voices_are_small_licensed_and_free_of_pickles():
    assert shipped_voices()
    for folder in shipped_voices().values():
        assert sum(path.stat().st_size for path in folder.iterdir()) <= 5_000_000
        assert "CC BY-SA" in (folder / "LICENSE").read_text(encoding="utf-8")
        for path in folder.glob("*.npz"):
            with np.load(path, allow_pickle=False) as arrays:
                assert all(np.isfinite(values).all() for values in arrays.values())


def test_the_likelihood_rose_in_every_round_that_trained_the_shipped_voice(voice):
    assert min(np.diff(voice.info.training["plm_log_likelihood"])) >= 0


def test_a_saved_voice_speaks_the_same_and_keeps_other_files(voice, synthesizer, folder):
    (folder / "prosody.npz").write_bytes(b"old")
    voice.save(folder)
    assert (folder / "LICENSE").is_file()
    np.testing.assert_array_equal(Synthesizer(folder).say("你好").samples, synthesizer.say("你好").samples)


def test_a_report_is_saved_with_its_voice_and_never_outlives_it(voice, folder):
    replace(voice, report="<p>好</p>").save(folder)
    assert Voice.load(folder).report == "<p>好</p>"
    replace(voice, report="").save(folder)
    assert not (folder / "report.html").exists()


def test_each_shipped_voice_states_its_source_and_whether_it_is_synthetic():
    for folder in shipped_voices().values():
        info = read_manifest(folder).info
        assert info.source and info.licence and info.synthetic is not None


def test_a_voice_never_replaces_something_else(voice, tmp_path):
    (tmp_path / "thesis.txt").write_text("precious")
    for target in (tmp_path, tmp_path / "thesis.txt"):
        with pytest.raises(TTSError, match="not a voice"):
            voice.save(target)
    assert (tmp_path / "thesis.txt").read_text() == "precious"


@pytest.mark.parametrize("name", ["voice.json", "prosody.npz", "acoustic.npz"])
@pytest.mark.parametrize("damage", [None, lambda data: b"", lambda data: data[:-9], lambda data: data[::-1]])
def test_a_damaged_file_is_named(folder, name, damage):
    if damage:
        (folder / name).write_bytes(damage((folder / name).read_bytes()))
    else:
        (folder / name).unlink()
    with pytest.raises(TTSError, match=rf"damaged \({name}"):
        Synthesizer(folder)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 99}, "upgrade tts-app"),
        ({"format": None}, "no format number"),
        ({"rate": "5"}, "'rate'"),
        ({"rate": 0}, "'rate'"),
        ({"source": None}, "'source'"),
        ({"synthetic": "no"}, "'synthetic'"),
        ({"sha256": {}}, "checksum"),
    ],
)
def test_a_bad_manifest_is_explained(folder, change, message):
    path = folder / "voice.json"
    path.write_text(json.dumps(json.loads(path.read_bytes()) | change))
    with pytest.raises(TTSError, match=message):
        Synthesizer(folder)


@pytest.mark.parametrize("name", ["nobody", "", "a\0b", "x" * 5000, 3])
def test_an_unknown_voice_lists_the_known(name):
    with pytest.raises(TTSError, match="use qing, ming, feng, hao, lan, or the folder"):
        Synthesizer(name)
