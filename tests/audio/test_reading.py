import json
import os
import shutil
import struct
import subprocess
import sys
import tracemalloc
from itertools import pairwise

import numpy as np
import pytest
import soundfile
from scipy.signal import resample_poly

from tts_app import TTSError
from tts_app.audio import resampling
from tts_app.audio.sound_files import read_sound

RATE = 24000
FFMPEG = shutil.which("ffmpeg")
needs_ffmpeg = pytest.mark.skipif(not FFMPEG, reason="ffmpeg is not installed")
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files")
M4A = b"\0\0\0\x1cftypM4A " + bytes(100)


def tone(rate, seconds=1.0):
    return 0.5 * np.sin(2 * np.pi * 220 * np.arange(round(rate * seconds)) / rate)


def assert_tone(samples, seconds=1.0, within=0.1):
    """Whatever delay and noise a codec has added."""
    assert samples.dtype == np.float64 and len(samples) / RATE == pytest.approx(seconds, abs=within)
    middle = samples[RATE // 4 :][: RATE // 2]
    assert 2 * abs(np.fft.rfft(middle)[110]) / len(middle) == pytest.approx(0.5, abs=0.05)


def written(path, samples, rate, **settings):
    soundfile.write(path, samples, rate, **settings)
    return path


def refusal(path, **options):
    with pytest.raises(TTSError) as raised:
        read_sound(path, RATE, **options)
    assert "\n" not in str(raised.value)
    return str(raised.value)


@pytest.fixture(autouse=True)
def no_ffmpeg_and_no_chatter(monkeypatch, tmp_path, capfd):
    monkeypatch.setenv("PATH", str(tmp_path / "programs"))
    yield
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(
    ("kind", "subtype", "rate"),
    [
        *(("WAV", subtype, 8000) for subtype in ("PCM_U8", "ULAW", "ALAW", "GSM610", "IMA_ADPCM", "MS_ADPCM")),
        *(("WAV", subtype, 11025) for subtype in ("PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE")),
        *((kind, None, 44100) for kind in ("WAVEX", "RF64", "W64", "FLAC", "OGG", "MP3", "AIFF", "CAF", "AU")),
        ("OGG", "OPUS", 48000),
        ("WAV", None, 7999),
        ("FLAC", None, 192000),
    ],
)
def test_a_format_is_known_by_its_content(tmp_path, kind, subtype, rate):
    path = written(tmp_path / "录音", tone(rate), rate, format=kind, subtype=subtype)
    assert_tone(read_sound(str(path), RATE))
    assert_tone(read_sound(path.rename(tmp_path / "wrong.raw"), RATE))


@pytest.mark.parametrize("rate", [8000, 22050, 24000, 44100, 96000])
def test_blocks_give_what_the_whole_loudest_channel_would(tmp_path, monkeypatch, rate):
    monkeypatch.setattr(resampling, "_STRETCH", 5000)
    channels = np.random.default_rng(0).normal([0.6, 0.2, 0], [0.01, 0.1, 0.05], (100_003, 3))
    samples = read_sound(written(tmp_path / "a.wav", channels, rate, subtype="DOUBLE"), RATE)
    np.testing.assert_allclose(samples, resample_poly(channels[:, 1] - channels[:, 1].mean(), RATE, rate), atol=1e-12)


def test_an_mp3_is_not_garbled_where_blocks_join(tmp_path):
    path = written(tmp_path / "a.mp3", tone(RATE, 7), RATE)
    whole = soundfile.read(path)[0]
    np.testing.assert_allclose(read_sound(path, RATE), whole - whole.mean(), atol=1e-6)


def test_an_mp3_with_no_index_is_read_to_its_end(tmp_path):
    samples = np.concatenate([tone(RATE), np.zeros(3 * RATE)])
    data = written(tmp_path / "a.mp3", samples, RATE, bitrate_mode="VARIABLE", compression_level=0).read_bytes()
    assert b"Xing" in data
    (tmp_path / "a.mp3").write_bytes(data.replace(b"Xing", bytes(4)))
    assert_tone(read_sound(tmp_path / "a.mp3", RATE), 4, within=0.15)


def test_memory_holds_little_but_the_result(tmp_path):
    with soundfile.SoundFile(tmp_path / "a.wav", "w", 96000, 6) as file:
        for _ in range(20):
            file.write(np.ones((96000, 6), np.int16))
    tracemalloc.start()
    samples = read_sound(tmp_path / "a.wav", RATE)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < samples.nbytes + 40e6  # all of its channels would take 92 MB


@pytest.mark.parametrize("length", [0, 2000, 10**9, 0xFFFFFFFF])
def test_a_wav_with_a_wrong_length_is_read_whole(tmp_path, length):
    data = bytearray(written(tmp_path / "a.wav", tone(RATE), RATE).read_bytes())
    data[4:8], data[40:44] = struct.pack("<I", (length + 36) % 2**32), struct.pack("<I", length)
    (tmp_path / "a.wav").write_bytes(data)
    assert_tone(read_sound(tmp_path / "a.wav", RATE, longest=2), within=0)


@pytest.mark.parametrize("tags", [b"note" + struct.pack("<I", 4000) + bytes(4000), b"ID3\4" + b"\xff" * 4000, b"junk"])
def test_what_follows_a_wavs_samples_is_not_sound(tmp_path, tags):
    path = written(tmp_path / "a.wav", tone(RATE), RATE)
    path.write_bytes(path.read_bytes() + tags)
    assert_tone(read_sound(path, RATE), within=0)


@pytest.mark.parametrize("suffix", [".wav", ".flac", ".ogg", ".mp3", ".aiff"])
def test_a_file_cut_short_is_read_as_far_as_it_goes(tmp_path, suffix):
    hiss = np.random.default_rng(0).normal(0, 0.02, 4 * RATE)
    path = written(tmp_path / f"a{suffix}", tone(RATE, 4) + hiss, RATE)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 4])
    assert_tone(read_sound(path, RATE), 2.6, within=0.5)


@pytest.mark.parametrize("suffix", [".ogg", ".mp3"])
def test_joined_files_are_not_read_in_part(tmp_path, suffix):
    path = written(tmp_path / f"a{suffix}", tone(RATE, 3), RATE)
    path.write_bytes(path.read_bytes() * 2)
    assert "joined" in refusal(path)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        ("你好，世界。\n".encode() * 500, "not a sound file"),
        ("你好，世界。\n".encode("utf-16") * 500, "not a sound file"),
        (b"\x89PNG\r\n" + bytes(500), "not a sound file"),
        (b"RIFF\0\0\0\0WAVEfmt ", "damaged"),
        (M4A, "M4A.*install ffmpeg, or convert"),
        (b"#!AMR\n" + bytes(100), "AMR.*install ffmpeg"),
        (b"\x1aE\xdf\xa3" + bytes(100), "WebM.*install ffmpeg"),
        (b"\x30\x26\xb2\x75" + bytes(100), "WMA.*install ffmpeg"),
        (b"\x02#!SILK_V3" + bytes(100), "WeChat"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_named(tmp_path, data, cause):
    (tmp_path / "a.mp3").write_bytes(data)
    with pytest.raises(TTSError, match=rf"^'a\.mp3' .*{cause}"):
        read_sound(tmp_path / "a.mp3", RATE)


def test_unusable_sound_is_refused(tmp_path):
    path = tmp_path / "a.wav"
    assert "empty" in refusal(written(path, np.zeros(0), RATE))
    assert "damaged" in refusal(written(path, np.array([0, np.nan, 1e300]), RATE, subtype="DOUBLE"))
    assert "sample rate of 1 Hz" in refusal(written(path, np.zeros(10), 1))
    assert "longer than 0.5 s" in refusal(written(path, tone(RATE), RATE), longest=0.5)


@posix_only
def test_what_is_no_file_is_refused_without_waiting(tmp_path):
    os.mkfifo(tmp_path / "pipe.wav")
    assert "pipe or a device" in refusal(tmp_path / "pipe.wav")
    assert "pipe or a device" in refusal(os.devnull)
    assert "folder" in refusal(tmp_path)
    assert "cannot open" in refusal(tmp_path / "missing.wav")
    assert "cannot open" in refusal("a\0.wav")


def stand_in(folder, output, status=0):
    """An ffmpeg that notes its arguments, and prints `output`."""
    folder.mkdir()
    (folder / "output").write_bytes(output)
    (folder / "ffmpeg").write_text(
        f"#!{sys.executable} -S\nimport json, pathlib, sys\nhere = pathlib.Path(__file__).parent\n"
        "(here / 'arguments').write_text(json.dumps(sys.argv[1:]))\nprint('chatter', file=sys.stderr)\n"
        f"sys.stdout.buffer.write((here / 'output').read_bytes())\nsys.exit({status})\n"
    )
    (folder / "ffmpeg").chmod(0o755)


def as_au(samples, rate):
    stereo = np.stack([0 * samples, samples], axis=1).astype(">f4")
    return struct.pack(">4s5I8x", b".snd", 32, 0xFFFFFFFF, 6, rate, 2) + stereo.tobytes()


@posix_only
@pytest.mark.parametrize("name", ["-version", "concat:a.m4a", "a b; $HOME.m4a"])
def test_ffmpeg_is_given_a_local_file_by_any_name(tmp_path, monkeypatch, name):
    stand_in(tmp_path / "programs", as_au(tone(44100), 44100))
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_bytes(M4A)
    assert_tone(read_sound(name, RATE), within=0)
    arguments = json.loads((tmp_path / "programs" / "arguments").read_text())
    after = dict(pairwise(arguments))
    assert (after["-i"], after["-protocol_whitelist"]) == (f"file:{tmp_path / name}", "file")
    assert not {"hls", "concat", "dash"} & set(after["-format_whitelist"].split(","))


@posix_only
@pytest.mark.parametrize(
    ("output", "status", "cause"),
    [(b"", 1, "damaged"), (as_au(tone(8000), 8000), 1, "damaged"), (as_au(tone(8000, 30), 8000), 0, "longer than")],
    ids=["nothing", "a part", "too much"],
)
def test_what_ffmpeg_gives_is_checked(tmp_path, output, status, cause):
    stand_in(tmp_path / "programs", output, status)
    (tmp_path / "a.m4a").write_bytes(M4A)
    assert cause in refusal(tmp_path / "a.m4a", longest=2)


@needs_ffmpeg
def test_a_real_ffmpeg_reads_what_phones_record_but_no_playlist(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", os.path.dirname(FFMPEG))  # noqa: PTH120
    written(tmp_path / "a.wav", tone(48000), 48000)
    names = ["a.m4a", "a.aac", "a.wma", "a.mkv"]
    subprocess.run(
        [FFMPEG, "-v", "quiet", "-i", "a.wav", *names[:3], "-c:a", "aac", names[3]], cwd=tmp_path, check=True
    )
    for name in names:
        assert_tone(read_sound(tmp_path / name, RATE))
    (tmp_path / "list.m4a").write_text("ffconcat version 1.0\nfile a.m4a\n")
    assert "not a sound file" in refusal(tmp_path / "list.m4a")
