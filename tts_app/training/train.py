"""`tts-app train`: makes a voice from corpora. The steps, as the command logs them:

Sampling   checks that a dozen of the speaker's clips say their texts (recordings.py, as are the next two).
Analysis   extracts F0, 40 mel-cepstral coefficients and 3 bands of aperiodicity every 5 ms, with WORLD.
Alignment  trains an aligner from a flat start, or tunes the shipped one if there are under 20,000 syllables.
           Clips that do not match their text are left out, and the others' syllables and junctures are measured.
Prosody    normalises by speaker and by rate, runs PLM on all speakers, and refits the voice's own patterns.
           With --units, it also trains the hybrid's network (prosody.py). Pauses are a MAP estimate (pauses.py).
Spectra    clusters and trains the HMMs on the voice's own clips (acoustic.py).
Network    trains the acoustic network, if there are 15 minutes of speech without its pauses (acoustic_network.py).
Units      with --units, stores the syllables and grows the trees that choose among them (units.py).

Each clip's analysis, and each step up to Spectra, is cached when it finishes, and the network as it trains. So an
interrupted run resumes.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import joblib
import numpy as np

from tts_app.acoustic.units import Units
from tts_app.core.frames import FRAME_RATE
from tts_app.core.plan import BREAK_NAMES, join_plans
from tts_app.prosody.values import Measured, normalize_loudness
from tts_app.training.acoustic import Example, fit_acoustic_model
from tts_app.training.acoustic_network import NetworkCorpus, NetworkTraining, fit_network, other_corpus
from tts_app.training.aligner import shipped_aligner
from tts_app.training.corpus import Clip, check_enough, select_clips
from tts_app.training.layouts import corpus_name
from tts_app.training.pause_report import describe_pauses, pause_summary
from tts_app.training.prosody import RateSource, TrainedProsody, rate_source, train_prosody
from tts_app.training.recordings import (
    ANALYSIS_VERSION,
    Recording,
    align_corpus,
    analyse_clips,
    check_sample,
    clip_rates,
    mean_rate,
    screen_clips,
)
from tts_app.training.report import training_report
from tts_app.training.runner import Runner
from tts_app.training.units import fit_units
from tts_app.voice.manifest import VoiceInfo
from tts_app.voice.voice import Voice

# Parts of the cache keys. Raise one when a change alters that step's result: it and the later steps then run again.
_ALIGNMENT_VERSION = 1
_PROSODY_VERSION = 3
_ACOUSTIC_VERSION = 2
_NETWORK_VERSION = 2

MIN_NETWORK_FRAMES = 15 * 60 * FRAME_RATE  # of speech; a voice trained on less has no network


def train_voice(
    folders: Sequence[Path],
    runner: Runner,
    *,
    speaker: str | None = None,
    skip_bad_rows: bool = False,
    description: str = "",
    licence: str = "",
    source: str = "",
    synthetic: bool | None = None,
    units: bool = False,
    limit: int | None = None,
    network: NetworkTraining | None = None,
) -> Voice:
    """Train the voice of `speaker`, or of the first corpus's main speaker. The other speakers train only prosody.

    With `units`, the voice plans with the hybrid model and speaks by unit selection. `limit` is the most rows to
    take from each corpus.
    """
    corpus, speaker = select_clips(folders, speaker, skip_bad_rows, runner, limit)
    rows = [(clip.digest, clip.speaker, clip.utterance) for clip in corpus.clips]
    key: object = (ANALYSIS_VERSION, _ALIGNMENT_VERSION, joblib.hash(shipped_aligner().sums), speaker, rows)
    recordings, mismatched = _recordings(corpus.clips, speaker, key, runner)

    rates = rate_source(recordings, speaker)
    runner.log(f"Rate model: {rates.description}")
    key = (key, _PROSODY_VERSION, rates.checksum, units)
    prosody = runner.step("Prosody", key, lambda: train_prosody(recordings, speaker, rates, runner, hybrid=units))
    prosody_summary = _prosody_summary(prosody, rates, speaker)
    runner.log(f"Pauses: {describe_pauses(prosody_summary['pauses'])}")

    labelled = [(r, breaks) for r, breaks in zip(recordings, prosody.breaks, strict=True) if r.clip.speaker == speaker]
    examples = [recording.example(breaks) for recording, breaks in labelled]
    own, left_out = [recording for recording, _ in labelled], corpus.faults + mismatched
    key = (key, _ACOUSTIC_VERSION)
    acoustic = runner.step("Spectra", key, lambda: fit_acoustic_model(examples, partial(runner.progress, "HMM rounds")))

    if sum(len(example.spoken()) for example in examples) >= MIN_NETWORK_FRAMES:
        runner.log("Network...")
        training = network or NetworkTraining()
        first = NetworkCorpus(acoustic.spectrum, examples, [(each.clip.audio, each.gain) for each in own])
        corpora = [first, *(other_corpus(prosody.model, acoustic, each) for each in training.long_syllables)]
        acoustic = replace(acoustic, network=fit_network(acoustic, corpora, training, runner, (key, _NETWORK_VERSION)))
    else:
        runner.log(f"Network: none, because it needs {MIN_NETWORK_FRAMES // FRAME_RATE // 60} minutes of speech")

    names = list(map(corpus_name, folders))
    counts = {"own": len(own), "others": len(recordings) - len(own), "left_out": len(left_out)}
    summary = {"corpora": names, "speaker": speaker, "clips": counts, **prosody_summary}
    info = VoiceInfo(mean_rate(own), description, licence, source or ", ".join(names), synthetic, summary)
    voice = Voice(info, prosody.model, acoustic)
    if units:
        runner.log("Units...")
        voice = replace(voice, units=_units(voice, own, examples))
    return replace(voice, report=training_report(voice, recordings, prosody.pauses, left_out))


def _recordings(clips: Sequence[Clip], speaker: str, key: object, runner: Runner) -> tuple[list[Recording], list[str]]:
    runner.step("Sampling", key, lambda: check_sample([clip for clip in clips if clip.speaker == speaker], runner))
    frames = analyse_clips(clips, runner, speaker)
    alignments = runner.step("Alignment", key, lambda: align_corpus(clips, frames, speaker, runner))
    recordings, mismatched = screen_clips(clips, frames, alignments, runner)
    check_enough([recording.clip for recording in recordings], speaker)
    return recordings, mismatched


def _units(voice: Voice, recordings: Sequence[Recording], examples: Sequence[Example]) -> Units:
    utterances, breaks = [each.clip.utterance for each in recordings], [each.breaks for each in examples]
    planned = join_plans(map(voice.prosody.plan, utterances, clip_rates(recordings), breaks))
    recorded = Measured.join([normalize_loudness(each.measured) for each in recordings])
    return fit_units(voice.acoustic.spectrum, examples, recorded, planned)


def _prosody_summary(prosody: TrainedProsody, rates: RateSource, speaker: str) -> dict[str, Any]:
    shares = np.bincount(np.concatenate([breaks[:-1] for breaks in prosody.breaks]), minlength=len(BREAK_NAMES))
    return {
        "rate_model": rates.description,
        "pauses": pause_summary(prosody.pauses, speaker),
        "plm_log_likelihood": [round(value, 4) for value in prosody.log_likelihoods],
        "break_percent": dict(zip(BREAK_NAMES, np.round(100 * shares / shares.sum(), 1).tolist(), strict=True)),
    }
