"""A private PulseAudio server whose one device plays in real time, and a recording of what it plays."""

import os
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from tts_app.core.arrays import Floats

_FORMAT = ("--format=float32le", "--rate=24000", "--channels=1")
_QUIET = 1e-7
_WAKING = 3.0  # seconds; an idle device sleeps for two at a time


@contextmanager
def sound_server(folder: Path) -> Iterator[None]:
    """Start the server and send this process's sound to it. Enter this before anything is played."""
    socket, nowhere = folder / "socket", str(folder / "none")
    (folder / "alsa.conf").write_text(f'pcm.!default {{ type pulse; server "unix:{socket}" }}')
    os.environ.update(
        PULSE_SERVER=f"unix:{socket}", ALSA_CONFIG_PATH=str(folder / "alsa.conf"), XDG_RUNTIME_DIR=str(folder),
        PIPEWIRE_REMOTE=nowhere, JACK_DEFAULT_SERVER="none", JACK_NO_START_SERVER="1",
        DBUS_SESSION_BUS_ADDRESS=f"unix:path={nowhere}", DBUS_SYSTEM_BUS_ADDRESS=f"unix:path={nowhere}",
    )  # fmt: skip
    command = [
        *("pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no", "--disable-shm"),
        *("-L", f"module-native-protocol-unix socket={socket} auth-anonymous=1"),
        *("-L", "module-null-sink sink_name=null rate=24000 channels=1 format=float32le norewinds=1"),
    ]
    # A process of its own listens, so that this one's interpreter lock does not blur the times.
    listener = get_context("spawn").Process(target=_listen, args=(folder / "loud",))
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as server:
        try:
            while subprocess.run(["pactl", "info"], capture_output=True).returncode:
                if server.poll() is not None:
                    raise SystemExit("PulseAudio did not start")
            listener.start()
            time.sleep(_WAKING)
            yield
        finally:
            server.terminate()
    listener.join()


def loud_times(folder: Path) -> Floats:
    """The `time.monotonic` of each 5 ms that was not silent."""
    return np.fromfile(folder / "loud")


def _listen(path: Path) -> None:
    command = ["parec", "-d", "null.monitor", *_FORMAT, "--latency-msec=5", "--raw"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as tap, path.open("wb", 0) as out:
        assert tap.stdout
        while data := os.read(tap.stdout.fileno(), 1 << 16):
            if np.abs(np.frombuffer(data, np.float32)).max() > _QUIET:
                out.write(np.float64(time.monotonic()).tobytes())
