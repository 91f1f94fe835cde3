"""Analyses generated speech: where a voice loses quality, its pitch, and what adaptation gains."""

import os
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from benchmarks import run
from benchmarks.speak import write_list
from tts_app import Synthesizer
from tts_app.acoustic.layout import Layout, energy_gain, resampling_positions, warping_positions
from tts_app.analysis.pitch import track_pitch
from tts_app.analysis.world import extract_frames, pyworld
from tts_app.audio.reading import read_sound
from tts_app.core.arrays import Floats, Ints
from tts_app.core.frames import CEPSTRUM_SIZE, FRAME_RATE, HOP, SAMPLE_RATE, WARP, Frames
from tts_app.core.plan import PlannedSyllable
from tts_app.engine.renderer import split_phrases
from tts_app.numerics.rows import interpolate
from tts_app.training.acoustic import recorded_phrases
from tts_app.training.corpus import check_rows, read_corpus
from tts_app.training.layouts import read_rows
from tts_app.training.recordings import Recording, aligned_recordings, analyse_clips, clip_rates, label_breaks
from tts_app.training.runner import Runner
from tts_app.vocoder import LEAD, Vocoder, mixed_excitation, pulse_source
from tts_app.voice.catalogue import find_voice
from tts_app.voice.voice import Voice

WORLD_FFT_SIZE = 1024
PAUSE = 0.1  # seconds after each phrase
PICTURED = ("recordings", "filters", "filters-hmm-alone")
MEASURED = ("nothing", "filters", "filters-hmm-alone")

Differences = dict[str, list[Floats]]


def losses(corpus: Path, out: Path, *, voice: str | None = None) -> None:
    """Find where quality is lost.

    The corpus's test split is resynthesised from its own frames, with one stream at a time replaced by the generated
    one. Each folder in OUT gets a list.tsv for benchmarks.judge, and OUT/spectrograms.png shows one sentence.

    `filters` has both the spectra and the excitation generated. The single streams overstate their losses: a recorded
    frame holds traces of its own pitch and neighbours, and a network's spectra and excitation are trained together.
    The mel-cepstral distortion that is printed is that of the sound, analysed again, over all coefficients but the
    gain. It has the recordings' pitch and state durations.
    """
    model, runner = Voice.load(find_voice(voice)), Runner()
    clips = read_corpus(corpus, "test", runner).clips
    recordings, _ = aligned_recordings(clips, analyse_clips(clips, runner, clips[0].speaker), runner)
    errors: Differences = defaultdict(list)
    labelled = zip(recordings, label_breaks(model.prosody, recordings)[0], strict=True)
    made = [versions(model, recording, breaks, errors) for recording, breaks in labelled]
    texts = ["".join(s.text for s in each.clip.utterance.syllables) for each in recordings]
    for name in made[0]:
        write_list(out / name, zip((sounds[name] for sounds in made), texts, strict=True))
    draw_spectrograms(made[-1], out / "spectrograms.png")
    for name, found in errors.items():
        print(f"{name}: mel-cepstral distortion {distortion(np.vstack(found)):.2f} dB")


def pitch(corpus: Path, *, voice: str | None = None, rate: str | None = None) -> None:
    """Compare the pitch that is heard with the Plan's, on a corpus's test split, at 0 and ±6 semitones.

    F0 is tracked in the sound by cross-correlation, in the middle half of each syllable's second half, where every
    initial is over. It is compared with the Plan's contour, as the voice lays it out.
    """
    tts, acoustic = Synthesizer(voice), Voice.load(find_voice(voice)).acoustic
    for shift in (-6, 0, 6):
        errors = []
        for row in read_rows(corpus, "test"):
            speech = tts.say(row.text, rate, pitch=shift)
            heard, at = track_pitch(speech.samples[LEAD:]), 0
            for phrase in split_phrases([speech.plan]):
                if phrase.syllables:
                    lengths = np.array(phrase.lengths)
                    layout = acoustic.layout(phrase.syllables, lengths)
                    planned = interpolate(layout.log_f0, resampling_positions(layout.durations, lengths))
                    ends = np.cumsum(lengths)
                    frames = np.concatenate(
                        [np.arange(e - 3 * n // 8, e - n // 8) for e, n in zip(ends, lengths, strict=True)]
                    )
                    found = heard[round(at / HOP) + frames]
                    errors.append(np.abs(np.log(found[found > 0]) - planned[frames][found > 0]) * 12 / np.log(2))
                at += sum(phrase.lengths) * HOP + phrase.silence
        error = np.concatenate(errors)
        print(f"{shift:+} semitones: median error {np.median(error):.2f}; {np.mean(error < 1):.1%} within a semitone")


def adaptation(corpus: Path, *, speaker: str, voice: str | None = None, jobs: int = 2) -> None:
    """Adapt a voice to one speaker's train split, and score it on that speaker's test split.

    The time is that of the whole `tts-app adapt` command, with an empty cache. Each voice then speaks each held-out
    phrase with the recording's syllable lengths and breaks, and its own state durations. There is no time warping.
    Mel-cepstral distortion is over all coefficients but the gain, averaged over the frames inside syllables.
    "shifted" is the base voice minus its mean difference from these recordings: the best that an equaliser could do.
    """
    base_folder = find_voice(voice)
    with tempfile.TemporaryDirectory() as scratch:
        output, cache = Path(scratch, "voice"), Path(scratch, "cache")
        options = {"--speaker": speaker, "--voice": base_folder, "--jobs": jobs, "--cache": cache}
        command = ["adapt", str(corpus), f"-o{output}", *(f"{k}={v}" for k, v in options.items())]
        started = time.perf_counter()
        subprocess.run([sys.executable, "-m", "tts_app", *command], check=True, stdout=subprocess.DEVNULL)
        seconds, used = time.perf_counter() - started, os.times()
        print(f"adapting: {seconds:.0f} s, and {used.children_user + used.children_system:.0f} s of CPU")

        base, adapted, runner = Voice.load(base_folder), Voice.load(output), Runner(cache, jobs)
        rows = [row for row in read_rows(corpus, "test") if row.speaker == speaker]
        clips = check_rows(rows, "the test split", runner).clips
        if not clips:
            sys.exit(f"{speaker} has no usable clip in the test split")
        recordings, _ = aligned_recordings(clips, analyse_clips(clips, runner), runner)
    breaks, _ = label_breaks(base.prosody, recordings)
    (before, pitch_before), (after, pitch_after) = (differences(each, recordings, breaks) for each in (base, adapted))
    print(f"held out: {len(recordings)} clips, {len(before)} frames")
    print(
        f"distortion: base {distortion(before):.2f} dB, shifted {distortion(before - before.mean(axis=0)):.2f} dB, "
        f"adapted {distortion(after):.2f} dB ({1 - distortion(after) / distortion(before):.0%} less than the base)"
    )
    print(
        f"median error of pitch: base {np.median(np.abs(pitch_before)):.1f}, "
        f"adapted {np.median(np.abs(pitch_after)):.1f} semitones"
    )


def through_world(frames: Frames) -> Floats:
    envelope, shares = np.split(pulse_source(WORLD_FFT_SIZE, WARP).to_log_amplitude, [CEPSTRUM_SIZE])
    power, noise = np.exp(2 * frames.cepstrum @ envelope), np.exp(mixed_excitation(frames.aperiodicity)[:, 0] @ shares)
    return pyworld.synthesize(*(np.ascontiguousarray(x, float) for x in (frames.f0, power, noise)), SAMPLE_RATE)


def swapped(
    voice: Voice, layout: Layout, natural: Frames, planned: Sequence[PlannedSyllable]
) -> Iterator[tuple[str, Frames]]:
    """Versions of one recorded phrase, each named for the stream that is generated in it."""
    yield "nothing", natural
    readings, pitch = [s.pinyin for s in planned], np.array([s.pitch for s in planned])
    contour = Layout.of(readings, layout.features, layout.durations, pitch).log_f0
    yield "pitch", replace(natural, f0=np.exp(contour) * (natural.f0 > 0))

    lengths = np.array([round(s.duration * FRAME_RATE) for s in planned])
    durations = voice.acoustic.durations(layout.features, lengths)
    at = warping_positions(durations, layout.durations, durations.sum())
    cepstrum, aperiodicity = (interpolate(track, at) for track in (natural.cepstrum, natural.aperiodicity))
    yield "durations", Frames(natural.f0[np.rint(at).astype(int)], cepstrum, aperiodicity)

    for suffix, acoustic in (("", voice.acoustic), ("-hmm-alone", replace(voice.acoustic, network=None))):
        cepstrum, aperiodicity, _, excitation = acoustic.generate(layout)
        cepstrum[:, 0] += energy_gain(cepstrum, layout.bounds, 0) - energy_gain(natural.cepstrum, layout.bounds, 0)
        yield f"spectra{suffix}", replace(natural, cepstrum=cepstrum)
        yield f"excitation{suffix}", replace(natural, aperiodicity=aperiodicity, excitation=excitation)
        yield f"filters{suffix}", Frames(natural.f0, cepstrum, aperiodicity, excitation)
        yield f"everything{suffix}", acoustic.frames(planned, lengths)


def versions(voice: Voice, recording: Recording, breaks: Ints, errors: Differences) -> dict[str, Floats]:
    """Every version of one recording's samples, by name. The spectral differences are appended to `errors`."""
    syllables = list(voice.prosody.plan(recording.clip.utterance, voice.info.rate, breaks).syllables)
    phrases: dict[str, list[Floats]] = defaultdict(list)
    for layout, natural in recorded_phrases(voice.acoustic.spectrum, [recording.example(breaks)]):
        planned, syllables = syllables[: len(layout.bounds)], syllables[len(layout.bounds) :]
        for name, frames in swapped(voice, layout, natural, planned):
            vocoder = Vocoder()
            phrases[name] += [vocoder.render(frames), vocoder.silence(round(PAUSE * SAMPLE_RATE))]
            if name in MEASURED:
                heard = extract_frames(np.concatenate(phrases[name][-2:])[LEAD:], with_aperiodicity=False)
                errors[name].append((heard.cepstrum[: len(natural)] - natural.cepstrum)[:, 1:])
    return {
        "recordings": read_sound(recording.clip.audio, SAMPLE_RATE),
        "world": through_world(recording.frames),
        "our-vocoder": Vocoder().render(recording.frames),
        **{name: np.concatenate(parts) for name, parts in phrases.items()},
    }


def draw_spectrograms(sounds: dict[str, Floats], path: Path) -> None:
    figure = Figure(figsize=(12, 8), layout="constrained")
    for axes, name in zip(figure.subplots(len(PICTURED)), PICTURED, strict=True):
        levelled = sounds[name] / np.abs(sounds[name]).max() + 1e-9
        axes.specgram(levelled, NFFT=2 * HOP, noverlap=2 * HOP - 24, Fs=SAMPLE_RATE, vmin=-110, vmax=-40, cmap="magma")
        axes.set(title=name, ylim=(0, 8000))
    figure.savefig(path)


def differences(voice: Voice, recordings: Sequence[Recording], breaks: Sequence[Ints]) -> tuple[Floats, Floats]:
    """Generated minus recorded: each frame's mel-cepstrum without its gain, and voiced frames' F0 in semitones."""
    cepstra, pitches = [], []
    for recording, kinds, rate in zip(recordings, breaks, clip_rates(recordings), strict=True):
        syllables = voice.prosody.plan(recording.clip.utterance, rate, kinds).syllables
        start, _, end = recording.bounds.T
        for phrase in np.split(np.arange(len(start)), np.flatnonzero(start[1:] > end[:-1]) + 1):
            spoken = voice.acoustic.frames([syllables[i] for i in phrase], (end - start)[phrase])
            recorded = recording.frames[start[phrase[0]] : end[phrase[-1]]]
            voiced = (spoken.f0 > 0) & (recorded.f0 > 0)
            cepstra.append((spoken.cepstrum - recorded.cepstrum)[:, 1:])
            pitches.append(12 * np.log2(spoken.f0[voiced] / recorded.f0[voiced]))
    return np.vstack(cepstra), np.concatenate(pitches)


def distortion(difference: Floats) -> float:
    """Mel-cepstral distortion in dB, averaged over frames."""
    return float(10 / np.log(10) * np.sqrt(2 * (difference**2).sum(axis=1)).mean())


if __name__ == "__main__":
    run(losses, pitch, adaptation)
