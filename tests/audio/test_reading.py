import os
import shutil
import signal
import struct
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
import soundfile
from scipy.signal import butter, resample_poly, sosfiltfilt

from tts_app import TTSError
from tts_app.audio.reading import read_sound
from tts_app.core.errors import TTSWarning

pytestmark = pytest.mark.filterwarnings("error")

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
def nothing_on_stderr(capfd):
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
    for name in ("wrong.raw", "wrong.mp3", "wrong.m4a"):
        assert_tone(read_sound(path := path.rename(tmp_path / name), RATE))


@pytest.mark.parametrize("rate", [8000, 22050, 24000, 44100, 96000])
def test_blocks_give_what_the_whole_loudest_channel_would(tmp_path, rate):
    channels = np.random.default_rng(0).normal(0, [0.01, 0.1, 0.05], (100_003, 3))
    channels = sosfiltfilt(butter(8, 2000, fs=rate, output="sos"), channels, axis=0)
    samples = read_sound(written(tmp_path / "a.wav", channels + np.array([0.6, 0.2, 0]), rate, subtype="DOUBLE"), RATE)
    expected = resample_poly(channels[:, 1] - channels[:, 1].mean(), RATE, rate)
    assert abs(len(samples) - len(expected)) <= 1
    np.testing.assert_allclose(samples[100:24000], expected[100:24000], atol=5e-4)


def burst(start):
    """Three seconds, with half a second of hiss."""
    samples = np.zeros(3 * RATE)
    samples[round(start * RATE) :][: RATE // 2] = np.random.default_rng(0).normal(0, 0.1, RATE // 2)
    return samples


@pytest.mark.parametrize(("gain", "bleed", "spare"), [(1, 0, 0), (0.05, 0, 0), (1, 0.2, 0), (1, -0.2, 0), (0.5, 0, 8)])
def test_a_speaker_on_each_channel_is_heard(tmp_path, gain, bleed, spare):
    one, other = burst(0.5), gain * burst(1)
    channels = np.column_stack([one + bleed * other, *[0 * one] * spare, other + bleed * one])
    samples = read_sound(written(tmp_path / "a.wav", channels, RATE, subtype="FLOAT"), RATE)
    np.testing.assert_allclose(abs(samples), (1 + abs(bleed)) * abs(one + other), atol=1e-3)


@pytest.mark.parametrize(("gain", "delay"), [(1, 0), (-1, 0), (0.9, 12), (-0.9, 480), (0.9, 3600)])
@pytest.mark.parametrize("order", [1, -1])
def test_an_inverted_or_late_copy_cancels_nothing(tmp_path, gain, delay, order):
    channels = np.column_stack([burst(1), gain * np.roll(burst(1), delay)][::order])
    samples = read_sound(written(tmp_path / "a.wav", channels, RATE, subtype="FLOAT"), RATE)
    np.testing.assert_allclose(abs(samples), abs(burst(1)), atol=1e-3)


def test_steady_noise_on_a_spare_channel_is_left_out(tmp_path):
    channels = np.column_stack([np.random.default_rng(1).normal(0, 0.02, 3 * RATE), burst(1)])
    np.testing.assert_allclose(read_sound(written(tmp_path / "a.wav", channels, RATE), RATE), burst(1), atol=1e-3)


def test_an_mp3_is_not_garbled_where_blocks_join(tmp_path):
    path = written(tmp_path / "a.mp3", tone(RATE, 7), RATE)
    whole = soundfile.read(path)[0]
    np.testing.assert_allclose(read_sound(path, RATE), whole - whole.mean(), atol=1e-5)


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


@pytest.mark.parametrize("length", [0, 2000, 0x7FFFF000, 0x7FFFFFFF, 0xFFFFFFFF])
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


@pytest.mark.parametrize("suffix", [".wav", ".flac", ".ogg", ".mp3", ".aiff", ".rf64", ".w64", ".caf"])
def test_a_file_cut_short_is_read_as_far_as_it_goes_with_a_warning(tmp_path, suffix):
    hiss = np.random.default_rng(0).normal(0, 0.02, 4 * RATE)
    path = written(tmp_path / f"a{suffix}", tone(RATE, 4) + hiss, RATE)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 4])
    with pytest.warns(TTSWarning, match=rf"^'a{suffix}' is cut short.* only [23]\.\d s") as caught:
        assert_tone(read_sound(path, RATE), 2.6, within=0.5)
    assert len(caught) == 1


@pytest.mark.parametrize(("suffix", "rate"), [(".ogg", RATE), (".wav", RATE), (".mp3", RATE), (".mp3", 44100)])
def test_joined_files_are_read_whole(tmp_path, suffix, rate):
    path = tmp_path / f"a{suffix}"
    path.write_bytes(b"".join(written(path, tone(each, 3), each).read_bytes() for each in (RATE, rate)))
    assert_tone(read_sound(path, RATE), 6, within=0.15)


def test_tags_in_another_encoding_do_no_harm(tmp_path):
    with soundfile.SoundFile(tmp_path / "a.wav", "w", RATE, 1) as file:
        file.title = "name"
        file.write(tone(RATE))
    (tmp_path / "a.wav").write_bytes((tmp_path / "a.wav").read_bytes().replace(b"name", "录音".encode("gbk"), 1))
    assert_tone(read_sound(tmp_path / "a.wav", RATE), within=0)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        ("你好，世界。\n".encode() * 500, "not a sound file"),
        ("你好，世界。\n".encode("utf-16") * 500, "not a sound file"),
        (b"\x89PNG\r\n" + bytes(500), "not a sound file"),
        (b"RIFF\0\0\0\0WAVEfmt ", "damaged"),
        (M4A, "damaged"),
        (b"\x1aE\xdf\xa3" + bytes(100), "damaged"),
        (b"\x30\x26\xb2\x75" + bytes(100), "damaged"),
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


@posix_only
@pytest.mark.parametrize("name", ["-version", "concat:a.wav", "a%d b; $HOME.wav"])
def test_a_file_name_is_never_taken_for_a_url_or_an_option(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    written(tmp_path / name, tone(44100), 44100, format="WAV")
    assert_tone(read_sound(name, RATE), within=0)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("list.ffconcat", "ffconcat version 1.0\nfile a.mp3\n"),
        ("list.m3u8", "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\na.mp3\n#EXT-X-ENDLIST\n"),
    ],
)
def test_a_playlist_opens_no_other_file(tmp_path, monkeypatch, name, text):
    monkeypatch.chdir(tmp_path)
    written(tmp_path / "a.mp3", tone(RATE), RATE)
    (tmp_path / name).write_text(text)
    assert "not a sound file" in refusal(name)


def test_speaking_does_not_import_the_decoder():
    script = "import sys, tts_app.audio.speech, tts_app.session.playback; sys.exit('av' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


@needs_ffmpeg
def test_what_ffmpeg_writes_is_read(tmp_path):
    written(tmp_path / "a.wav", tone(48000), 48000)
    outputs = "a.m4a a.aac a.wma a.opus a.mp3 -ac 6 six.flac -map 0 -map 1 -c:v mpeg4 -c:a aac a.mkv -map 1 mute.avi"
    command = f"-v quiet -i a.wav -f lavfi -i color=s=16x16:d=3 {outputs} -f wav -"
    piped = subprocess.run([FFMPEG, *command.split()], cwd=tmp_path, check=True, capture_output=True).stdout
    (tmp_path / "piped.wav").write_bytes(piped)
    for name in ["a.m4a", "a.aac", "a.wma", "a.opus", "a.mp3", "six.flac", "a.mkv", "piped.wav"]:
        assert_tone(read_sound(tmp_path / name, RATE))
    assert "no sound track" in refusal(tmp_path / "mute.avi")
    (tmp_path / "joined.mp3").write_bytes(2 * (tmp_path / "a.mp3").read_bytes())
    assert_tone(read_sound(tmp_path / "joined.mp3", RATE), 2)


@posix_only
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_at_any_moment_stops_the_reading(tmp_path, stop):
    soundfile.write(path := tmp_path / "a.wav", tone(RATE, 20), RATE)
    read_sound(path, RATE)  # imports PyAV
    sent = []

    def send(*_):
        sent.append(stop)
        signal.raise_signal(stop)

    before = {
        stop: signal.signal(stop, signal.default_int_handler),
        signal.SIGALRM: signal.signal(signal.SIGALRM, send),
    }
    try:
        for delay in np.linspace(0.001, 0.005, 20):
            sent.clear()
            with pytest.raises(KeyboardInterrupt):
                signal.setitimer(signal.ITIMER_REAL, delay)
                while not sent:
                    read_sound(path, RATE)
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
