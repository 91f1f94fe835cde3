"""Other people's corpora: their layouts, their pinyin and their sound files."""

from collections import Counter

import numpy as np
import pytest
import soundfile

from tests.support import needs_studio
from tts_app import TTSError
from tts_app.audio.reading import read_sound
from tts_app.training.layouts import read_rows
from tts_app.training.transcripts import transcribe

CSMSC = (
    "000001\t你好#2，在#1哪儿#4？\n\tni2 hao3 zai4 nar3\n"
    "000002\t是#1Ｐ过的#4。\n\tshi4 P IY1 guo4 de5\n"
    "000003\t嗯#3，我#2想走#4。\n\tng1 wo3 xiang2 zou3 \n"
)
AISHELL = {
    "train/content.txt": "SSB00050001.wav\t你 ni2 好 hao3\nSSB00090001.wav\t哪儿 nar3 去 qu4\n"
    "SSB00110001.wav\t好 hao3\n",
    "train/wav/SSB0005/SSB00050001.wav": "",
    "train/wav/SSB0009/SSB00090001.wav": "",
    "test/content.txt": "SSB00050353.wav\t再 zai4 见 jian4\n",
}


def write(folder, files, encoding="utf-8"):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text.replace("\n", "\r\n").encode(encoding))
    return folder


def spoken(*rows):
    """The readings of a corpus of these texts and pinyin."""
    transcripts, votes = [transcribe(*row) for row in rows], Counter()
    for transcript in transcripts:
        votes.update(transcript.sandhi_votes())
    return [" ".join(s.pinyin for s in transcript.spoken(votes).syllables) for transcript in transcripts]


def summary(folder, split="train"):
    rows = read_rows(folder, split)
    assert not any(row.fault for row in rows)
    readings = spoken(*((row.text, row.pinyin) for row in rows))
    return [
        (row.audio.relative_to(folder).as_posix(), row.speaker, said) for row, said in zip(rows, readings, strict=True)
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "gbk", "utf-16"])
def test_csmsc_as_it_is_published(tmp_path, encoding):
    assert summary(write(tmp_path / "BZNSYP", {"ProsodyLabeling/000001-010000.txt": CSMSC}, encoding)) == [
        ("Wave/000001.wav", "BZNSYP", "ni2 hao3 zai4 nar3"),
        ("Wave/000002.wav", "BZNSYP", "shi4 pi1 guo4 de5"),
        ("Wave/000003.wav", "BZNSYP", "en1 wo3 xiang2 zou3"),
    ]


def test_aishell_from_its_root_or_a_split_without_the_speakers_not_unpacked(tmp_path):
    write(tmp_path, AISHELL)
    clips = [
        ("wav/SSB0005/SSB00050001.wav", "SSB0005", "ni2 hao3"),
        ("wav/SSB0009/SSB00090001.wav", "SSB0009", "nar3 qu4"),
    ]
    assert summary(tmp_path / "train") == clips
    assert summary(tmp_path) == [(f"train/{audio}", *rest) for audio, *rest in clips]
    assert summary(tmp_path, "test") == [("test/wav/SSB0005/SSB00050353.wav", "SSB0005", "zai4 jian4")]


@pytest.mark.parametrize(
    ("table", "text", "speaker"),
    [
        ("metadata.csv", "a|12个\nb|银行\n", "me"),
        ("metadata.csv", 'a|"1 2个|十二个\nb|银行|\n', "me"),
        ("metadata.csv", "a.wav|十二个|shi2 er4 ge4\nwavs/b.wav|银行|yín háng.\n", "me"),
        ("metadata.csv", "a|mei|十二个\nb|mei|银行\n", "mei"),
        ("metadata.tsv", "audio\ttext\nwavs/a.wav\t十二个\nwavs\\b.wav\t银行\n", "me"),
        ("metadata.tsv", "audio\ttext\tpinyin\nwavs/a.wav\t十二个\nwavs/b.wav\t\tyin2 hang2\n", "me"),
    ],
)
def test_ljspeech_and_our_own_table_in_their_forms(tmp_path, table, text, speaker):
    found = summary(write(tmp_path / "me", {table: text}))
    assert [(audio, name, said[:-1]) for audio, name, said in found] == [
        ("wavs/a.wav", speaker, "shi2 er4 ge"),
        ("wavs/b.wav", speaker, "yin2 hang"),
    ]


@pytest.mark.parametrize(
    ("files", "fault"),
    [
        ({"metadata.csv": "a|你好\nb 再见\n"}, "fields"),
        ({"content.txt": "SSB00050001.wav\t你 ni3\nSSB00050002.wav\t你 ni2 好\n"}, "do not alternate"),
        ({"ProsodyLabeling/a.txt": "000001\t你\n\tni3\n\thao3\n"}, "number"),
    ],
)
def test_a_broken_line_spoils_only_itself(tmp_path, files, fault):
    good, bad = read_rows(write(tmp_path, files), "train")
    assert not good.fault and fault in bad.fault


def test_a_limit_takes_that_many_rows_spread_over_the_table(tmp_path):
    write(tmp_path, {"metadata.csv": "".join(f"{i}|你好{i}\n" for i in range(10))})
    assert [row.line for row in read_rows(tmp_path, "train", 3)] == [1, 4, 7]
    assert len(read_rows(tmp_path, "train", 11)) == 10


@pytest.mark.parametrize(
    ("text", "pinyin", "said"),
    [
        ("银行很长", "yin2 xing2 hen2 zhang3", "yin2 xing2 hen2 zhang3"),
        ("銀行很長", "yínxíng hěn zhǎng", "yin2 xing2 hen2 zhang3"),
        ("绿女略的了吗", "lv4 nu:3 lüe4 de0 le5 ma", "lv4 nv3 lve4 de5 le5 ma5"),
        ("一个不对，一点儿", "yi1 ge4 bu4 dui4, yi1 dianr3", "yi2 ge4 bu2 dui4 yi4 dianr3"),
        ("一个展览馆", "yí gè zhǎn lǎn guǎn", "yi2 ge4 zhan2 lan2 guan3"),
        ("纸老虎", "zhi3 lao2 hu3", "zhi3 lao2 hu3"),
        ("在哪儿", "zai4 na3 r5", "zai4 nar3"),
        ("在哪儿", "zai4 na3 er5", "zai4 nar3"),
        ("在哪儿", "zai4 na3 er2", "zai4 na3 er2"),
        ("女儿", "nv3 er5", "nv3 er5"),
        ("有2个", "you3 er4 ge4", "you3 er4 ge4"),
        ("", "ni3 hao3, yi1 yuan4", "ni2 hao3 yi1 yuan4"),
        ("nǐ hǎo", "", "ni2 hao3"),
    ],
)
def test_pinyin_sets_the_readings_and_sandhi_is_applied(text, pinyin, said):
    assert spoken((text, pinyin)) == [said]


def test_no_sandhi_is_added_to_a_corpus_that_already_writes_it():
    apart = ("我想去", "wo3 xiang3 qu4")
    assert spoken(apart, ("你好", "ni2 hao3"), ("很好", "hen2 hao3"))[0] == "wo3 xiang3 qu4"
    assert spoken(apart, ("你好", "ni3 hao3"))[0] == "wo2 xiang3 qu4"


@pytest.mark.parametrize(
    ("text", "pinyin", "cause"),
    [
        ("你好吗", "ni3 hao3", "2 syllables, and its text reads as 3"),
        ("你好", "ni hao", "no tones"),
        ("你好", "ni3 hao9", "'hao9'"),
        ("Printing, in the only sense", "", "not Chinese"),
    ],
)
def test_pinyin_that_cannot_be_used_is_explained(text, pinyin, cause):
    with pytest.raises(TTSError, match=cause):
        transcribe(text, pinyin)


@pytest.mark.parametrize("rate", [8000, 22050, 48000])
@pytest.mark.parametrize("channels", [(1,), (1, 1), (0, 1), (1, -1)])
def test_any_rate_channels_and_offset_give_the_same_sound(tmp_path, rate, channels):
    def tone(rate):
        return 0.3 * np.sin(2 * np.pi * 440 * np.arange(rate) / rate) * np.hanning(rate)

    soundfile.write(tmp_path / "a.wav", np.outer(tone(rate), channels) + 0.2, rate, "FLOAT")
    np.testing.assert_allclose(abs(read_sound(tmp_path / "a.wav", 24000)), abs(tone(24000)), atol=2e-3)


@needs_studio
def test_other_speakers_are_subsampled_and_the_voices_speaker_is_not(tmp_path, monkeypatch):
    from tts_app.training.corpus import select_clips
    from tts_app.training.runner import Runner

    monkeypatch.setattr("tts_app.training.corpus.MAX_OTHER_CLIPS", 4)
    names = ["me"] * 9 + list("abcdefgh")
    for i in range(len(names)):
        soundfile.write(tmp_path / f"{i}.wav", np.sin(np.arange(8000)) * np.hanning(8000), 8000)
    rows = "".join(f"{i}.wav\t{name}\t你好你好你好\n" for i, name in enumerate(names))
    write(tmp_path, {"metadata.tsv": f"audio\tspeaker\ttext\n{rows}"})
    corpus, _ = select_clips([tmp_path], None, False, Runner(tmp_path, jobs=1))
    assert [clip.speaker for clip in corpus.clips] == ["me"] * 9 + list("aceg")
