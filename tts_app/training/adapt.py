"""`tts-app adapt`: aligns and labels a few minutes of one speaker, then adapts a base voice's models to them.

The spectrum and the pitch are adapted from all the clips, and the aperiodicity from only about 400 syllables. The new
voice's own rate, which "1x" means, is the speaker's.
Its pauses are learned as in `train`, with the base's as the prior. A derived base gives only its models, since its
vocal tract, pitch and rate would all be replaced by the speaker's.
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from tts_app.core.errors import TTSError
from tts_app.prosody.values import Measured
from tts_app.training.corpus import Clip, choose_speaker, usable_clips
from tts_app.training.layouts import corpus_name, read_rows
from tts_app.training.pause_report import describe_pauses, pause_summary
from tts_app.training.pauses import learn_pauses
from tts_app.training.rate_variation import rate_variations
from tts_app.training.recordings import (
    Recording,
    aligned_recordings,
    analyse_clips,
    check_transcripts_match,
    label_breaks,
    mean_rate,
)
from tts_app.training.report import training_report
from tts_app.training.runner import Runner
from tts_app.training.speaker_transforms import adapt_acoustic_model, adapt_prosody_model
from tts_app.voice.manifest import VoiceInfo
from tts_app.voice.voice import Voice

_MIN_SYLLABLES = 100  # half a minute
_RECOMMENDED_SYLLABLES = 600
# Only about this many have their aperiodicity analysed. It is most of the cost, and its transforms need little data.
_APERIODICITY_SYLLABLES = 400


def adapt_voice(
    base_folder: Path,
    folder: Path,
    runner: Runner,
    *,
    speaker: str | None = None,
    skip_bad_rows: bool = False,
    description: str = "",
    licence: str = "",
    source: str = "",
    synthetic: bool | None = None,
) -> Voice:
    """Adapt the base voice to `speaker`, or else to the main speaker of the corpus's train split."""
    base, base_name = Voice.load(base_folder), base_folder.resolve().name
    rows = read_rows(folder, "train")
    speaker = choose_speaker(rows, speaker)
    rows = [row for row in rows if row.speaker == speaker or row.fault]  # other speakers' audio is never opened
    corpus = usable_clips(rows, corpus_name(folder), skip_bad_rows, runner)
    clips = corpus.clips
    _check_enough(clips)
    recordings, mismatched = _recordings(clips, runner)
    syllables = _check_enough([each.clip for each in recordings])
    if syllables < _RECOMMENDED_SYLLABLES:
        runner.log(f"Only {syllables} syllables: {_RECOMMENDED_SYLLABLES} or more would give a closer likeness")

    runner.log(f"Adapting {base_name} to {speaker}...")
    measured = Measured.join([each.measured for each in recordings])
    rate = mean_rate(recordings)
    pauses = learn_pauses(base.prosody.pauses, base.prosody.break_syntax, rate_variations(recordings))
    summary = pause_summary(pauses, speaker)
    runner.log(f"Pauses, with those of {base_name} as the prior: {describe_pauses(summary)}")
    utterances = [each.clip.utterance for each in recordings]
    prosody = adapt_prosody_model(replace(base.prosody, pauses=pauses.model), utterances, measured, rate)
    breaks, _ = label_breaks(base.prosody, recordings)
    acoustic = adapt_acoustic_model(base.acoustic, list(map(Recording.example, recordings, breaks)))
    report = {
        "corpora": [corpus_name(folder)],
        "speaker": speaker,
        "clips": {"own": len(recordings), "left_out": len(clips) - len(recordings)},
        "syllables": syllables,
        "rate_model": f"that of the voice {base_name}",
        "pauses": summary,
        "base": {"name": base_name, "source": base.info.source, "synthetic": base.info.synthetic},
    }
    origin = f"{source or corpus_name(folder)}; adapted from the voice {base_name}"
    origin += ", which was trained on synthetic speech" if base.info.synthetic else ""
    info = VoiceInfo(rate, description, _licence(base.info.licence, licence), origin, synthetic, report)
    voice = Voice(info, prosody, acoustic)
    return replace(voice, report=training_report(voice, recordings, pauses, corpus.faults + mismatched))


def _licence(inherited: str, own: str) -> str:
    """The recordings' terms add to the base's, and never replace them."""
    return f"{inherited}; its recordings: {own}" if inherited and own and own != inherited else inherited or own


def _check_enough(clips: Sequence[Clip]) -> int:
    """Check that there is enough speech to adapt to, and return the number of syllables."""
    syllables = sum(len(clip.utterance.syllables) for clip in clips)
    if syllables < _MIN_SYLLABLES:
        raise TTSError("too-little-speech-to-adapt", syllables=syllables, clips=len(clips), minimum=_MIN_SYLLABLES)
    return syllables


def _recordings(clips: Sequence[Clip], runner: Runner) -> tuple[list[Recording], list[str]]:
    step = max(sum(len(clip.utterance.syllables) for clip in clips) // _APERIODICITY_SYLLABLES, 1)
    with_aperiodicity, others = clips[::step], [clip for i, clip in enumerate(clips) if i % step]
    frames = analyse_clips(with_aperiodicity, runner, clips[0].speaker)
    check_transcripts_match(with_aperiodicity, frames)
    return aligned_recordings([*with_aperiodicity, *others], frames + analyse_clips(others, runner), runner)
