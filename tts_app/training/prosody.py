"""Trains a voice's SR-HPM: normalises speakers and rates, runs PLM, refits the sub-models, and learns the pauses."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.inventory import TONES
from tts_app.core.utterance import Utterance
from tts_app.numerics.rows import sum_by
from tts_app.prosody.breaks import merge_pause_types
from tts_app.prosody.features import Context
from tts_app.prosody.labelling import measure_register, move_to_register
from tts_app.prosody.model import ProsodyModel
from tts_app.prosody.network import OUTPUT_SCALE, ProsodyNetwork, network_inputs
from tts_app.prosody.patterns import VarianceScaling
from tts_app.prosody.speaking_rate import RateNormalizer, clip_sr
from tts_app.prosody.values import Labels, Measured, Prosody, Register, normalize_loudness
from tts_app.training.careful_tones import with_careful_tones
from tts_app.training.networks.prosody import train_recurrent
from tts_app.training.pause_prior import prior_pause_model
from tts_app.training.pauses import LearnedPauses, learn_pauses
from tts_app.training.plm import (
    MAX_ROUNDS,
    fit_break_syntax,
    fit_state_syntax,
    fit_transitions,
    label_and_model,
    refit_patterns,
)
from tts_app.training.rate_variation import RateVariation, rate_variations
from tts_app.training.recordings import Recording
from tts_app.training.runner import Runner
from tts_app.voice.catalogue import DEFAULT_VOICE, find_voice
from tts_app.voice.voice import load_prosody

# What recordings need in order to train the rate model.
_MIN_SYLLABLES = 2000
_MIN_SPEAKERS = 8  # this many people always differ in rate

# The rate normaliser's slopes are shrunk as if 200 more syllables, 20 ms from the mean SR, had shown no effect.
_SLOPE_RIDGE = 200 * 0.02**2

_RESTORED_SPREAD = 0.95  # the share of the recordings' spread that variance scaling restores; the rest is noise
_MAX_GAIN = 1.6
_NETWORK_WIDTH, _NETWORK_MEMORY, _NETWORK_EPOCHS = 96, 40, 14


@dataclass(frozen=True)
class RateSource:
    """Where a voice learns where breaks fall, and how rate changes syllables: some recordings, or another voice."""

    selected: Bools  # which recordings to learn from, unless the model is borrowed
    description: str  # shown to the user, and stored in voice.json
    borrowed: ProsodyModel | None = None
    checksum: str = ""  # of the borrowed model


@dataclass(frozen=True)
class TrainedProsody:
    model: ProsodyModel
    breaks: list[Ints]  # of each utterance
    log_likelihoods: list[float]  # per syllable, after each round of PLM
    pauses: LearnedPauses


def train_prosody(
    recordings: Sequence[Recording], own_speaker: str, rates: RateSource, runner: Runner, *, hybrid: bool = False
) -> TrainedProsody:
    """The register and the patterns are `own_speaker`'s. Breaks, and Eqs 11 and 12, come from `rates`."""
    utterances, measurements = [each.clip.utterance for each in recordings], [each.measured for each in recordings]
    context, speakers = Context.of(utterances), np.array([each.clip.speaker for each in recordings])
    tones, own = context.sound("tone"), speakers == own_speaker
    own_rows, selected_rows = np.repeat(own, context.lengths), np.repeat(rates.selected, context.lengths)
    sr = np.repeat([each.duration.mean() for each in measurements], context.lengths)

    measured = Measured.join([normalize_loudness(each) for each in measurements])
    register = measure_register(measured.select(own_rows), tones[own_rows])
    speaker_numbers = np.repeat(np.unique(speakers, return_inverse=True)[1], context.lengths)
    measured = move_to_register(measured, tones, speaker_numbers, register)
    if rates.borrowed:
        normalizer = _borrow_rate_normalizer(rates.borrowed, register, sr[own_rows])
    else:
        normalizer = fit_rate_normalizer(measured, tones, sr, selected_rows)
    normalized = normalizer.normalize(measured, tones, sr)

    rounds = list(runner.progress("PLM rounds", label_and_model(context, normalized, sr), MAX_ROUNDS))
    labeller, labels = rounds[-1].labeller, rounds[-1].labels
    if rates.borrowed:
        break_syntax = rates.borrowed.break_syntax
    else:
        break_syntax = fit_break_syntax(context.select(rates.selected), labels.breaks[selected_rows], sr[selected_rows])
    prior = prior_pause_model(break_syntax, labeller.junctures)
    pauses = learn_pauses(prior, break_syntax, _pause_teachers(recordings, own_speaker))

    # PLM labels B2-1 only where it finds a pitch reset, but planning predicts B2-1 wherever one is likely. Fitted to
    # PLM's labels, the sub-models would put a full reset after every prosodic word. So they get planning's breaks.
    breaks = merge_pause_types(break_syntax.complete(context, labels.breaks, sr))
    own_context, recorded = context.select(own), normalized.select(own_rows)
    own_labels = Labels(breaks[own_rows], labels.states[own_rows])
    model = ProsodyModel(
        break_syntax,
        tuple(fit_state_syntax(context, breaks, states, own_rows) for states in labels.states.T),
        fit_transitions(context, Labels(breaks, labels.states), sr),
        refit_patterns(labeller.patterns, own_context, recorded.syllable_features(), own_labels),
        pauses.model,
        normalizer,
        register,
        _fit_variance_scaling(recorded, recorded),  # a placeholder, until there is a model to generate from
        labeller,
        _train_network(context, breaks, normalized, sr, own) if hybrid else None,
    )
    own_utterances, own_sr = list(compress(utterances, own)), float(sr[own_rows].mean())
    model = replace(model, variance_scaling=_fit_variance_scaling(_generate(model, own_utterances, own_sr), recorded))
    model = with_careful_tones(model, own_utterances, 1 / own_sr)
    return TrainedProsody(model, context.split(labels.breaks), [each.log_likelihood for each in rounds], pauses)


def rate_source(recordings: Sequence[Recording], speaker: str) -> RateSource:
    """Prefers the speaker's own recordings, then the other speakers', and then the default voice's model."""
    own = np.array([recording.clip.speaker == speaker for recording in recordings])
    others_lack, own_lack = (_shortcoming(list(compress(recordings, chosen))) for chosen in (~own, own))
    if not own_lack:
        return RateSource(own, "learned from the voice's own recordings")
    if not others_lack:
        return RateSource(~own, "learned from the other speakers")
    cause = f"{speaker} has {own_lack}" + ("" if own.all() else f", and the other speakers have {others_lack}")
    description = f"borrowed from the voice {DEFAULT_VOICE}, because {cause}"
    return RateSource(np.ones_like(own), description, *load_prosody(find_voice(DEFAULT_VOICE)))


def _shortcoming(recordings: Sequence[Recording]) -> str:
    """Why these recordings cannot train the rate model, or "" if they can."""
    speakers = [each for each in rate_variations(recordings).values() if each.sentences]
    if sum(each.syllables for each in speakers) < _MIN_SYLLABLES:
        return f"fewer than {_MIN_SYLLABLES:,} syllables in whole sentences"
    if len(speakers) < _MIN_SPEAKERS and sum(x.syllables for x in speakers if x.chosen_share) < _MIN_SYLLABLES:
        is_varied = any(each.chosen_share for each in speakers)
        return f"fewer than {_MIN_SYLLABLES:,} syllables at several rates" if is_varied else "only one rate"
    return ""


def _pause_teachers(recordings: Sequence[Recording], own_speaker: str) -> dict[str, RateVariation]:
    """The other speakers who have enough speech, the least first, and then the voice's own."""
    others = rate_variations(recordings)
    own = others.pop(own_speaker)
    by_amount = sorted(others.items(), key=lambda item: item[1].syllables)
    return {name: each for name, each in by_amount if each.syllables >= _MIN_SYLLABLES} | {own_speaker: own}


def fit_rate_normalizer(prosody: Prosody, tones: Ints, sr: Floats, selected: Bools) -> RateNormalizer:
    """`sr` is that of each syllable's utterance. The slopes are fitted to the `selected` syllables only."""
    reference = float(clip_sr(sr.mean()))
    offset = clip_sr(sr) - reference
    mean, mean_slope, spread_slope = np.zeros((3, TONES, prosody.pitch.shape[1]))
    mean[:] = prosody.pitch.mean(axis=0)
    for tone in np.unique(tones[selected]):
        chosen = selected & (tones == tone)
        mean[tone], mean_slope[tone] = _ridge_line(offset[chosen], prosody.pitch[chosen])
        deviation = prosody.pitch[chosen] - mean[tone] - offset[chosen, None] * mean_slope[tone]
        spread_slope[tone] = _spread_slope(offset[chosen], deviation)
    duration_slope = _spread_slope(offset[selected], (prosody.duration / sr - 1)[selected])
    return RateNormalizer(reference, mean, mean_slope, spread_slope, float(duration_slope))


def _ridge_line(x: Floats, y: Floats) -> Floats:
    """The intercept and the shrunk slope of each column of y: (2, columns)."""
    centred = x - x.mean()
    slope = centred @ y / (centred @ centred + _SLOPE_RIDGE)
    return np.array([y.mean(axis=0) - slope * x.mean(), slope])


def _spread_slope(x: Floats, deviation: Floats) -> Floats:
    """The slope of the absolute deviation against x, relative to its mean."""
    return _ridge_line(x, np.abs(deviation) / (np.abs(deviation).mean(axis=0) + 1e-9))[1]


def _borrow_rate_normalizer(other: ProsodyModel, register: Register, sr: Floats) -> RateNormalizer:
    """Another voice's slopes, scaled to this register and centred on its tones. It keeps that voice's reference SR."""
    theirs = other.rate_normalizer
    slope = theirs.pitch_mean_slope * register.pitch_spread / other.register.pitch_spread
    offset = clip_sr(sr).mean() - theirs.reference
    return replace(theirs, pitch_mean=register.tone_pitch - offset * slope, pitch_mean_slope=slope)


def _generate(model: ProsodyModel, utterances: Sequence[Utterance], sr: float) -> Prosody:
    """The SR-HPM's rate-normalised prosody, before variance scaling."""
    planner = model.pause_planner(utterances)
    context, breaks = planner.context, planner.breaks(1 / sr)
    posteriors = model.state_posteriors(context, breaks, sr)
    return model.superimpose(context, breaks, posteriors, planner.seconds(1 / sr, breaks))


def _fit_variance_scaling(generated: Prosody, recorded: Prosody) -> VarianceScaling:
    def gain(narrow: Floats, natural: Floats) -> Floats:
        return np.clip(_RESTORED_SPREAD * natural.std(axis=0) / (narrow.std(axis=0) + 1e-9), 1, _MAX_GAIN)

    pitch, duration = gain(generated.pitch, recorded.pitch), float(gain(generated.duration, recorded.duration))
    pitch[2:] = pitch[1]  # so that a contour keeps its shape
    return VarianceScaling(generated.pitch.mean(axis=0), pitch, float(generated.duration.mean()), duration)


def _train_network(context: Context, breaks: Ints, normalized: Prosody, sr: Floats, own: Bools) -> ProsodyNetwork:
    """It trains on every speaker. An input marks the voice's `own` utterances, and is always set when planning."""
    own_rows, tones, values = np.repeat(own, context.lengths), context.sound("tone"), normalized.side_by_side()
    counts = np.bincount(tones[own_rows], minlength=TONES)[:, None]
    means = (sum_by(tones[own_rows], values[own_rows], TONES) + values[own_rows].mean(axis=0)) / (counts + 1)
    mean_sr, recorded = float(sr[own_rows].mean()), normalized.select(own_rows)
    inputs, targets = network_inputs(context, breaks, sr - mean_sr, own_rows), (values - means[tones]) / OUTPUT_SCALE
    sequences = list(zip(context.split(inputs), context.split(targets), strict=True))
    recurrent = train_recurrent(sequences, _NETWORK_WIDTH, _NETWORK_MEMORY, _NETWORK_EPOCHS)
    network = ProsodyNetwork(recurrent, means, mean_sr, _fit_variance_scaling(recorded, recorded))
    generated = network.predict(context.select(own), breaks[own_rows], mean_sr, recorded.pause)
    return replace(network, variance_scaling=_fit_variance_scaling(generated, recorded))
