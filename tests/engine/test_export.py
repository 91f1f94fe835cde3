"""Whole books, streamed to disk."""

import tracemalloc

import pytest
import soundfile

from tests.support import PARAGRAPH
from tts_app import TTSError

BOOK = "前面的话。\n\n第一章 ../../开始\n\n你好。\n\n第二章 经过\n\n今天很好。\n\n第三章 结束\n\n再见。\n"


class CancelledError(Exception):
    pass


def stop_at(share):
    def progress(done):
        if done > share:
            raise CancelledError

    return progress


def versions(folder):
    return {file.name: file.stat().st_ino for file in folder.glob("*.wav")}


def test_split_writes_a_file_a_chapter_inside_its_folder(synthesizer, tmp_path):
    files = synthesizer.export(BOOK, tmp_path / "书.flac", subtitles=tmp_path / "书.srt", split=True)
    assert files == sorted(tmp_path.glob("*.flac"))
    assert [file.stem[:8] for file in files] == ["书 01", "书 02 第一章", "书 03 第二章", "书 04 第三章"]
    assert "再见" in files[-1].with_suffix(".srt").read_text(encoding="utf-8-sig")
    assert soundfile.info(files[-1]).frames == len(synthesizer.say("第三章 结束\n\n再见。").samples)


def test_a_rerun_skips_finished_chapters_unless_something_changed(synthesizer, tmp_path):
    folder = tmp_path / "book"
    with pytest.raises(CancelledError):
        synthesizer.export(BOOK, folder, split=True, progress=stop_at(0.7))
    finished = versions(folder)
    assert len(finished) == 2 and not list(folder.glob("*.part"))
    synthesizer.export(BOOK, folder, split=True)
    complete = versions(folder)
    assert len(complete) == 4 and finished.items() <= complete.items()
    synthesizer.export(BOOK.replace("今天", "明天"), folder, split=True)
    edited = versions(folder)
    assert len(complete.items() - edited.items()) == 1
    sizes = {file: file.stat().st_size for file in folder.glob("*.wav")}
    synthesizer.export(BOOK, folder, 10, split=True)
    assert all(file.stat().st_size < size for file, size in sizes.items())


def test_a_cancelled_export_leaves_both_files_intact(synthesizer, tmp_path):
    sound, captions = tmp_path / "a.mp3", tmp_path / "a.vtt"
    for file in (sound, captions):
        file.write_text("old")
    with pytest.raises(CancelledError):
        synthesizer.export(PARAGRAPH, sound, subtitles=captions, progress=stop_at(0.5))
    assert {file.read_text() for file in tmp_path.iterdir()} == {"old"}


@pytest.mark.parametrize("split", [False, True])
@pytest.mark.parametrize("missing", ["sound", "subtitles"])
def test_a_missing_folder_is_named_before_any_work(synthesizer, tmp_path, missing, split):
    sound, captions = (tmp_path / ("gone" if kind == missing else "") for kind in ("sound", "subtitles"))
    with pytest.raises(TTSError, match="gone"):
        synthesizer.export(BOOK, sound / "a.wav", subtitles=captions / "a.srt", split=split, progress=stop_at(-1))
    assert not list(tmp_path.iterdir())


def test_a_book_with_nothing_to_read_is_refused(synthesizer, tmp_path):
    with pytest.raises(TTSError, match="nothing to read"):
        synthesizer.export("……", tmp_path / "a.wav", split=True)


def test_a_long_text_shows_progress_in_constant_memory_and_reaches_its_end(synthesizer, tmp_path, monkeypatch):
    monkeypatch.setattr("tts_app.synthesizer.workers_for", lambda characters: 0)
    monkeypatch.setattr("tts_app.engine.sentences.MAX_BATCH", 2)  # so that the short text fills its batches too

    def peak(paragraphs):
        shares = []
        tracemalloc.start()
        text = f"{PARAGRAPH}\n" * paragraphs + "全书完。"
        synthesizer.export(text, tmp_path / "a.wav", 14, subtitles=tmp_path / "a.lrc", progress=shares.append)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert shares == sorted(shares) and len(shares) > paragraphs and shares[-1] > 0.99
        return most

    assert peak(3) * 1.2 > peak(18)
    assert "全书完" in (tmp_path / "a.lrc").read_text(encoding="utf-8-sig")
