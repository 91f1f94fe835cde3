"""Sound files of every format, and WAV in a pipe."""

import errno
import io
import os
import shutil
import signal
import subprocess
import sys
import wave
from pathlib import Path

import av
import numpy as np
import pytest
import soundfile

from tts_app import TTSError
from tts_app.audio import writing
from tts_app.audio.speech import Speech
from tts_app.audio.writing import SOUND_SUFFIXES, pipe_wav, write_sound
from tts_app.core.frames import SAMPLE_RATE as RATE
from tts_app.core.plan import Plan

TIMES = np.arange(3 * RATE + 17) / RATE
SOUND = (0.5 * np.sin(2 * np.pi * (200 + 150 * TIMES) * TIMES)).astype(np.float32)
BLOCKS = [SOUND[:5], SOUND[:0], SOUND[5:RATE], SOUND[RATE:]]
PCM = np.rint(SOUND * 32767).astype("<i2").tobytes()
every_format = pytest.mark.parametrize("suffix", SOUND_SUFFIXES)


def blocks_that_must_not_be_read():
    pytest.fail("a block was asked for")
    yield


def piped():
    """What comes out of a stream that cannot seek, and takes a little at a time."""
    received = bytearray()

    class Pipe(io.RawIOBase):
        def write(self, data):
            received.extend(data[:4096])
            return len(data[:4096])

    pipe_wav(Pipe(), BLOCKS, RATE)
    return bytes(received)


@pytest.mark.parametrize(
    ("name", "kind", "error"),
    [
        ("a", "WAV", 1e-4),
        ("a.WAV", "WAV", 1e-4),
        ("章.flac", "FLAC", 1e-4),
        ("a.Ogg", "OGG", 0.02),
        ("a.mp3", "MP3", 0.02),
    ],
)
def test_each_format_reads_back_in_step_and_at_its_length(tmp_path, name, kind, error):
    write_sound(tmp_path / name, BLOCKS, RATE)
    samples, rate = soundfile.read(tmp_path / name)
    assert (soundfile.info(tmp_path / name).format, rate, len(samples)) == (kind, RATE, len(SOUND))
    assert np.sqrt(np.mean((samples - SOUND) ** 2)) < error


@every_format
@pytest.mark.parametrize("length", [1, 100, 2000])
def test_very_short_speech_is_saved(tmp_path, suffix, length):
    Speech(SOUND[:length], RATE, Plan()).save(tmp_path / f"a{suffix}")
    assert len(soundfile.read(tmp_path / f"a{suffix}")[0]) == length


@pytest.mark.parametrize("extra", [0, 1, 46, 47, 48, 575])
def test_an_mp3_has_its_exact_length_wherever_in_a_frame_it_ends(tmp_path, extra):
    sound = SOUND[: 40 * 576 + extra]
    write_sound(tmp_path / "a.mp3", [sound], RATE)
    with av.open(tmp_path / "a.mp3") as container:
        by_ffmpeg = np.concatenate([frame.to_ndarray()[0] for frame in container.decode()])
    for samples in (by_ffmpeg, soundfile.read(tmp_path / "a.mp3")[0]):
        assert len(samples) == len(sound) and np.sqrt(np.mean((samples - sound) ** 2)) < 0.02


def test_an_mp3_does_not_depend_on_how_the_sound_is_cut_into_blocks(tmp_path):
    write_sound(tmp_path / "a.mp3", BLOCKS, RATE)
    write_sound(tmp_path / "b.mp3", np.array_split(SOUND, 200), RATE)
    assert (tmp_path / "a.mp3").read_bytes() == (tmp_path / "b.mp3").read_bytes()


@every_format
def test_speech_is_saved_to_any_binary_file_given_a_format(tmp_path, suffix):
    speech, memory = Speech(SOUND, RATE, Plan()), io.BytesIO()
    speech.save(memory, format=suffix[1:])
    with (tmp_path / "log").open("ab") as file:
        file.write(b"before")
        speech.save(file, suffix.upper())
    speech.save(tmp_path / "named.bin", suffix)
    for data in (memory.getvalue(), (tmp_path / "log").read_bytes()[6:], (tmp_path / "named.bin").read_bytes()):
        info = soundfile.info(io.BytesIO(data))
        assert (info.format, info.frames) == (suffix[1:].upper(), len(SOUND))


@pytest.mark.parametrize(
    ("file", "format", "words"),
    [(io.BytesIO(), None, "give a format"), (io.BytesIO(), "m4a", "'m4a'"), (io.StringIO(), "wav", "'wb'")],
)
def test_a_wrong_file_or_format_is_named(file, format, words):
    with pytest.raises(TTSError, match=words):
        Speech(SOUND, RATE, Plan()).save(file, format)
    assert not file.getvalue()


def test_one_long_block_does_not_crash_vorbis(tmp_path):
    write_sound(tmp_path / "a.ogg", [np.zeros(150 * RATE, np.float32)], RATE)
    assert soundfile.info(tmp_path / "a.ogg").frames == 150 * RATE


def test_a_wav_too_long_for_its_header_becomes_rf64(tmp_path, monkeypatch):
    monkeypatch.setattr(writing, "MAX_WAV_BYTES", 1000)
    write_sound(tmp_path / "a.wav", BLOCKS * 70, RATE)  # 10 MB, which is moved in several steps
    assert soundfile.info(tmp_path / "a.wav").format == "RF64"
    assert soundfile.read(tmp_path / "a.wav", dtype="int16")[0].tobytes() == PCM * 70


def test_an_ffmpeg_without_lame_is_explained(tmp_path, monkeypatch):
    monkeypatch.setattr(av, "open", lambda *arguments, **options: av.Codec("no-such-encoder", "w"))
    with pytest.raises(TTSError, match="cannot be written as MP3"):
        write_sound(tmp_path / "a.mp3", blocks_that_must_not_be_read(), RATE)
    assert not list(tmp_path.iterdir())


def test_wav_does_without_soundfile_and_ogg_asks_for_it(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "soundfile", None)
    write_sound(tmp_path / "a.wav", BLOCKS, RATE)
    assert (tmp_path / "a.wav").read_bytes()[44:] == PCM
    with pytest.raises(TTSError, match="reinstall soundfile"):
        write_sound(tmp_path / "a.ogg", blocks_that_must_not_be_read(), RATE)


@pytest.mark.parametrize(
    ("name", "rate", "words"),
    [("a.m4a", RATE, r"\.flac, \.ogg, \.mp3"), ("nowhere/a.ogg", RATE, "no folder"), ("a.mp3", 12345, "as MP3")],
)
def test_refusals_come_before_the_first_block(tmp_path, name, rate, words):
    with pytest.raises(TTSError, match=words):
        write_sound(tmp_path / name, blocks_that_must_not_be_read(), rate)
    assert not list(tmp_path.iterdir())


@every_format
def test_an_interruption_keeps_the_old_file(tmp_path, suffix):
    def interrupted():
        yield SOUND
        raise KeyboardInterrupt

    path = tmp_path / f"a{suffix}"
    path.write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt):
        write_sound(path, interrupted(), RATE)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]


@pytest.mark.parametrize("suffix", [".flac", ".ogg", ".mp3"])
def test_ctrl_c_during_a_write_is_not_swallowed(tmp_path, monkeypatch, suffix):
    signals = [signal.SIGINT]

    class Interrupted(io.FileIO):
        def write(self, data):
            if signals:
                signal.raise_signal(signals.pop())
            return super().write(data)

    monkeypatch.setattr(Path, "open", lambda path, mode: Interrupted(path, mode))
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            write_sound(tmp_path / f"a{suffix}", BLOCKS, RATE)
    finally:
        signal.signal(signal.SIGINT, before)
    assert not list(tmp_path.iterdir())


@every_format
@pytest.mark.parametrize("share", [0, 0.5, 0.9999])
def test_a_full_disk_is_named_and_keeps_the_old_file(tmp_path, suffix, share):
    resource = pytest.importorskip("resource")
    path = tmp_path / f"a{suffix}"
    write_sound(path, BLOCKS, RATE)
    old, limits = path.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    with pytest.raises(TTSError, match=os.strerror(errno.EFBIG)):
        try:
            resource.setrlimit(resource.RLIMIT_FSIZE, (int(share * len(old)), limits[1]))
            write_sound(path, BLOCKS, RATE)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [old]


def test_a_piped_wav_is_read_in_full():
    with wave.open(io.BytesIO(piped())) as sound:
        assert (sound.getframerate(), sound.readframes(sound.getnframes())) == (RATE, PCM)
    assert soundfile.read(io.BytesIO(piped()), dtype="int16")[0].tobytes() == PCM


@pytest.mark.parametrize("command", ["sox -t wav - -t raw -", "ffmpeg -i - -f s16le -"])
def test_other_programs_read_a_piped_wav_in_full(command):
    if not shutil.which(command.split()[0]):
        pytest.skip(f"{command.split()[0]} is not installed")
    assert subprocess.run(command.split(), input=piped(), capture_output=True, check=True).stdout == PCM


def test_a_redirected_pipe_gets_true_sizes(tmp_path):
    write_sound(tmp_path / "a.wav", BLOCKS, RATE)
    with (tmp_path / "b").open("wb") as file:
        file.write(b"before")
        pipe_wav(file, BLOCKS, RATE)
        file.write(b"after")
    assert (tmp_path / "b").read_bytes() == b"before" + (tmp_path / "a.wav").read_bytes() + b"after"


@pytest.mark.skipif(sys.platform == "win32", reason="its shell does not append in this way")
def test_a_pipe_redirected_to_append_is_not_rewritten(tmp_path):
    with os.fdopen(os.open(tmp_path / "a", os.O_WRONLY | os.O_CREAT | os.O_APPEND), "wb") as file:
        pipe_wav(file, BLOCKS, RATE)
    assert (tmp_path / "a").read_bytes() == piped()


def test_nothing_is_piped_if_the_first_block_fails():
    stream = io.BytesIO()
    with pytest.raises(ValueError, match="x"):
        pipe_wav(stream, map(float, "x"), RATE)
    assert not stream.getvalue()
