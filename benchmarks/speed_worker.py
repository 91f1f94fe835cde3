"""One synthesizer for speed.py to time, in a process of its own:  python speed_worker.py NAME

Each line of input is [text, rate] in JSON. Its answer is [seconds of sound, processor seconds taken, seconds to the
first sound]. Piper's environment runs this too, so each synthesizer imports only what it needs.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
import warnings
import wave
from collections.abc import Callable, Iterable
from dataclasses import replace
from importlib import import_module
from pathlib import Path

PIPER_VOICE = "en/en_US/ljspeech/medium/en_US-ljspeech-medium.onnx"

Timing = tuple[float, float, float]
Speaker = Callable[[str, float | None], Timing]


def timing(durations: Iterable[float]) -> Timing:
    started, used = time.perf_counter(), time.process_time()
    pieces = [(seconds, time.perf_counter() - started) for seconds in durations]
    return sum(seconds for seconds, _ in pieces), time.process_time() - used, pieces[0][1]


def children_time() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def ours(*, hmm_alone: bool = False) -> Speaker:
    from tts_app import Synthesizer
    from tts_app.voice.catalogue import find_voice
    from tts_app.voice.voice import Voice

    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        if hmm_alone:
            voice = Voice.load(find_voice(None))
            replace(voice, acoustic=replace(voice.acoustic, network=None)).save(folder)
        tts = Synthesizer(folder if hmm_alone else None)
    return lambda text, rate: timing(piece.duration for piece in tts.stream(text, rate))


def espeak() -> Speaker:
    """eSpeak NG starts anew for each text, so the time that it takes to say nothing is subtracted as loading."""

    def run(text: str) -> tuple[float, float]:
        with tempfile.TemporaryDirectory() as folder:
            file, started = Path(folder, "out.wav"), children_time()
            subprocess.run(["espeak-ng", "-v", "cmn", "-w", file, "--stdin"], input=text.encode(), check=True)
            taken = children_time() - started
            with wave.open(str(file)) as sound:
                return sound.getnframes() / sound.getframerate(), taken

    loading = min(run("。")[1] for _ in range(5))

    def speak(text: str, rate: float | None) -> Timing:
        seconds, taken = run(text)
        return seconds, taken - loading, taken - loading

    return speak


def piper() -> Speaker:
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    hub, runtime = import_module("huggingface_hub"), import_module("onnxruntime")
    model, config = (hub.hf_hub_download("rhasspy/piper-voices", PIPER_VOICE + end) for end in ("", ".json"))
    voice, options = import_module("piper").PiperVoice.load(model, config), runtime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    voice.session = runtime.InferenceSession(model, options, providers=["CPUExecutionProvider"])
    list(voice.synthesize("Hello."))
    return lambda text, rate: timing(len(each.audio_float_array) / each.sample_rate for each in voice.synthesize(text))


SPEAKERS: dict[str, Callable[[], Speaker]] = {
    "voice": ours,
    "hmm": lambda: ours(hmm_alone=True),
    "espeak": espeak,
    "piper": piper,
}


def main() -> None:
    speak = SPEAKERS[sys.argv[1]]()
    print("loaded", flush=True)
    for line in sys.stdin:
        print(json.dumps(speak(*json.loads(line))), flush=True)


if __name__ == "__main__":
    main()
