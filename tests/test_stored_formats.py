"""Every kind of file that release 0.1.0 wrote still opens whole, and means what it meant to that release."""

import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile

from tests.support import SETTINGS_VARIABLES
from tts_app import Synthesizer, __version__, decode, read_document, read_plan
from tts_app.formats.plan_json import plan_json
from tts_app.voice.voice import Voice

STORED = Path(__file__).parent / "fixtures" / "format-1"
VOICES = ("hmm", "hmm-network", "adapted", "units")
HMM_VOICE = STORED / "voices" / "hmm"
BOOK = "第一章 春\n下雨。\n第二章 冬\n下雪。\n"
MIGRATED = ("calibration/", "junctures/", "rate_normalizer/pause_", "network/recurrent/", "refiner/")  # into other keys
MODIFIED = 1_700_000_000  # the time that the release saw on the files whose times it recorded


def read_json(path):
    return json.loads(path.read_bytes())


def assert_same_plan(plan, path, tolerance=1e-4):
    """Every key that the release wrote, to within the rounding of another BLAS."""
    found, expected = json.loads(plan_json(plan)), read_json(path)
    for ours, theirs in zip(found.pop("syllables"), expected.pop("syllables"), strict=True):
        assert {key: ours[key] for key in theirs} == {key: pytest.approx(x, abs=tolerance) for key, x in theirs.items()}
    assert found.pop("skipped") == expected.pop("skipped")
    assert found == pytest.approx(expected, abs=tolerance)


def assert_same_sound(speech, name):
    expected, rate = soundfile.read(STORED / "expected" / f"{name}.flac")
    assert (len(speech.samples), speech.sample_rate) == (len(expected), rate)
    assert np.linalg.norm(speech.samples - expected) < 0.01 * np.linalg.norm(expected)


@pytest.mark.parametrize("name", VOICES)
def test_a_voice_is_saved_again_with_every_key_and_every_array_but_those_migrated(name, tmp_path):
    stored, saved = STORED / "voices" / name, tmp_path / name
    Voice.load(stored).save(saved)
    before, after = read_json(stored / "voice.json"), read_json(saved / "voice.json")
    models = before.pop("sha256").keys()
    assert after.pop("sha256").keys() == models
    assert after == before | {"format": 2}
    for model in models:
        with np.load(stored / model) as old, np.load(saved / model) as new:
            kept = [key for key in old if not key.startswith(MIGRATED)]
            assert sorted(key for key in new if not key.startswith("pauses/") and "/graph" not in key) == sorted(kept)
            for key in kept:
                np.testing.assert_array_equal(new[key], old[key], err_msg=key, strict=True)
    for report in stored.glob("report.html"):
        assert (saved / report.name).read_bytes() == report.read_bytes()
    assert Synthesizer(saved).plan(BOOK, 3) == Synthesizer(stored).plan(BOOK, 3)


@pytest.mark.parametrize("name", VOICES)
def test_a_voice_pauses_as_it_did_at_every_rate(name):
    tts, expected = Synthesizer(STORED / "voices" / name), read_json(STORED / "expected" / "pauses.json")
    for rate, pauses in expected["pauses"].items():
        found = {str(i): s.pause for i, s in enumerate(tts.plan(expected["text"], rate).syllables) if s.pause}
        assert found == pytest.approx(pauses, rel=0.01)
    assert (np.diff([tts.plan(expected["text"], rate).duration for rate in range(20, 33)]) < 0).all()


@pytest.mark.parametrize("name", VOICES)
def test_a_voice_plans_and_sounds_as_it_did(name):
    tts, expected = Synthesizer(STORED / "voices" / name), STORED / "expected" / f"{name}.json"
    assert_same_plan(
        tts.plan("好，我们回家。", 6), expected, tolerance=2e-4
    )  # the migration moves its pause by 0.13 ms
    assert_same_sound(tts.render(read_plan(expected)), name)


def test_a_plan_is_read_whole_and_sounds_as_it_did():
    plan = read_plan(STORED / "plan.json")
    assert json.loads(plan_json(plan)) == read_json(STORED / "plan.json")
    assert_same_sound(Synthesizer(HMM_VOICE).render(plan), "plan")


@pytest.mark.parametrize("codec", ["prosody", "phonetic"])
def test_coded_speech_decodes_as_it_did(codec):
    speech = decode(STORED / f"{codec}.ttc", voice=HMM_VOICE)
    assert_same_plan(speech.plan, STORED / "expected" / f"{codec}.json")
    assert_same_sound(speech, codec)


def test_a_document_keeps_every_mark_and_is_planned_as_it_was(tmp_path):
    document = read_document(STORED / "document.tts")
    assert (document.rate, document.pitch, document.voice) == (4.5, -2, "ming")
    assert_same_plan(Synthesizer(HMM_VOICE).plan(document), STORED / "expected" / "document.json")
    document.save(tmp_path / "saved.tts")
    assert read_json(tmp_path / "saved.tts") == read_json(STORED / "document.tts")


def test_a_dictionary_keeps_every_word(tmp_path):
    tts = Synthesizer(HMM_VOICE, dictionary=shutil.copy(STORED / "dictionary.txt", tmp_path))
    assert tts.dictionary.entries() == {
        "单田芳": "shan4 tian2 fang1",
        "樂亭": "lao4 ting2",
        "玩意儿": "wan2 yir4",
        "GPU": "xian3 ka3",
        "绿林": "lu4 lin2",
        "女红": "nv3 gong1",
    }
    spoken = " ".join(syllable.pinyin for syllable in tts.plan("单田芳在乐亭买GPU。").syllables)
    assert spoken == "shan4 tian2 fang1 zai4 lao4 ting2 mai3 xian2 ka3"


@pytest.fixture
def export_again(tmp_path):
    """Exports a text into a copy of the stored split export. The manifest depends on the files' times."""
    voice, folder = shutil.copytree(HMM_VOICE, tmp_path / "voice"), shutil.copytree(STORED / "split", tmp_path / "book")
    for file in (*voice.iterdir(), *folder.iterdir()):
        os.utime(file, (MODIFIED, MODIFIED))

    def export(text):
        Synthesizer(voice).export(text, folder / "book.mp3", 10, subtitles=folder / "book.srt", split=True)
        return {file.name: file.stat().st_mtime for file in folder.glob("book*")}

    return export


@pytest.mark.skipif(__version__ != "0.1.0", reason="each release makes the chapters again")
def test_a_split_export_skips_the_chapters_in_its_manifest(export_again):
    assert export_again(BOOK) == {file.name: MODIFIED for file in (STORED / "split").glob("book*")}


def test_a_split_export_removes_the_files_in_its_manifest_when_it_renumbers_them(export_again):
    stems = ("book 01 序章", "book 02 第一章 春", "book 03 第二章 冬")
    assert export_again(f"序章\n天亮了。\n{BOOK}").keys() == {stem + end for stem in stems for end in (".mp3", ".srt")}


@pytest.fixture
def settings(tmp_path, monkeypatch):
    pytest.importorskip("PySide6.QtWidgets", exc_type=ImportError)
    from tts_app.gui.settings.settings import Settings

    for name in SETTINGS_VARIABLES:
        monkeypatch.setenv(name, str(tmp_path))
    (tmp_path / "tts-app").mkdir()
    shutil.copy(STORED / "settings.json", tmp_path / "tts-app")
    return Settings()


def test_every_setting_is_read(settings):
    expected = read_json(STORED / "settings.json")
    del expected["format"], expected["recent"]
    assert expected == {
        "rate": settings.rate,
        "pitch": settings.pitch,
        "voice": settings.voice,
        "volume": settings.volume,
        "device": settings.device,
        "text_size": settings.text_size,
        "pinyin_shown": settings.pinyin_shown,
        "pauses_shown": settings.pauses_shown,
        "plan_shown": settings.plan_shown,
        "chapters_shown": settings.chapters_shown,
        "theme": settings.theme,
        "language": settings.language,
        "geometry": settings.geometry.hex(),
        "splitter": settings.splitter.hex(),
        "export_folder": settings.export_folder,
        "export_format": settings.export_format,
        "last_file": settings.last_file,
        "practice_text": settings.practice_text,
        "practice_slow": settings.practice_slow,
    }


def test_recent_files_keep_their_order_positions_and_encodings(settings, tmp_path, monkeypatch):
    from tts_app.gui.files.recent import RecentFiles

    monkeypatch.chdir(tmp_path)
    recent, novel, unlisted = RecentFiles(settings), Path("小说.txt"), Path("旧书.epub")
    novel.write_text("你好", "gb18030")
    os.utime(novel, (MODIFIED, MODIFIED))
    assert recent.paths() == [novel, Path("讲稿.tts")]
    assert (recent.position(novel), recent.encoding(novel), recent.position(unlisted)) == (1234, "gb18030", 7)


def test_a_draft_keeps_its_document_source_and_position(tmp_path):
    pytest.importorskip("PySide6.QtWidgets", exc_type=ImportError)
    from tts_app.gui.files.drafts import Draft, DraftFile
    from tts_app.gui.files.recent import SourceFile

    draft = DraftFile(Path(shutil.copy(STORED / "draft.tts", tmp_path))).read()
    source = SourceFile(Path("小说.txt"), "4:1700000000000000000", "gb18030")
    assert draft == Draft(read_document(STORED / "document.tts"), source, 6)
    saved = DraftFile(tmp_path / "saved.tts")
    saved.write(draft)
    saved.release()
    assert read_json(tmp_path / "saved.tts") == read_json(STORED / "draft.tts")
