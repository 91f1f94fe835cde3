"""Trains a voice's SR-HPM: normalises speakers and rates, runs PLM, refits the sub-models, calibrates the pauses."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.inventory import TONES
from tts_app.core.rate import FASTEST, SLOWEST
from tts_app.numerics import gamma
from tts_app.numerics.rows import sum_by
from tts_app.prosody.breaks import BreakSyntax, merge_pause_types, place_pauses
from tts_app.prosody.features import AT_FULL_STOP, UNPUNCTUATED, Context
from tts_app.prosody.labelling import measure_register, move_to_register
from tts_app.prosody.model import ProsodyModel
from tts_app.prosody.network import OUTPUT_SCALE, ProsodyNetwork, network_inputs
from tts_app.prosody.patterns import VarianceScaling
from tts_app.prosody.pauses import JunctureModel, PauseCalibration
from tts_app.prosody.speaking_rate import FASTEST_SR, SLOWEST_SR, RateNormalizer, clip_sr
from tts_app.prosody.values import Labels, Measured, Prosody, Register, normalize_loudness
from tts_app.text.frontend import read
from tts_app.text.lexicon import rows
from tts_app.training.gradient_descent import train_recurrent
from tts_app.training.plm import (
    MAX_ROUNDS,
    fit_break_syntax,
    fit_gamma,
    fit_state_syntax,
    fit_transitions,
    label_and_model,
    refit_patterns,
)
from tts_app.training.recordings import Recording
from tts_app.training.runner import Runner
from tts_app.voice.catalogue import DEFAULT_VOICE, find_voice
from tts_app.voice.voice import load_prosody

# What recordings need in order to train the rate model.
_MIN_SENTENCE = 8  # syllables; a shorter clip has no phrasing, and its final lengthening dominates its SR
_MIN_SYLLABLES = 2000
_MIN_SPEAKERS = 8  # this many people always differ in rate
_MIN_SR_SPREAD = 0.16  # of log SR; one person at one rate shows 0.13 to 0.14, from the texts alone

# The rate normaliser. Slopes are shrunk as if 200 more syllables, 20 ms from the mean SR, had shown no effect.
_SLOPE_RIDGE = 200 * 0.02**2
_TYPICAL_SR = 0.2  # seconds; it puts log SR on the scale of SR, which the ridge is meant for
_MAX_SHAPE_EXPONENT = 0.5  # a steeper change of shape could shorten the shortest pauses as speech slows
_PRIOR_PAUSES = (0.08, 0.2, 0.45)  # seconds; added to the observed pauses, of which a small corpus may have none

# The pause calibration. An "added" pause is one where the text has no punctuation.
# The paper's announcer, when slow, normal and fast: her rate, and seconds of pause per syllable.
_ANNOUNCER_RATES, _ANNOUNCER_PAUSING = np.array([3.78, 5.05, 5.52]), np.array([0.142, 0.064, 0.046])
_RATES = np.array([SLOWEST, 1 / SLOWEST_SR, *_ANNOUNCER_RATES, 1 / FASTEST_SR, FASTEST])
_SLOW_EDGE, _SLOW, _NORMAL, _FAST = range(1, 5)  # indices into _RATES; the slow edge is the model's slowest rate
_LOG_STEPS = np.diff(np.log(_RATES))
_ADDED, _PUNCTUATED = range(2)  # the rows of each curve
_ADDED_AT_SLOW_EDGE = 0.048  # added pauses per syllable at 3.4 syllables a second, in the calibration texts
# At each of _RATES, the share of the added and of the punctuated pauses that are B3 and not B2-2. Pauses that are
# made at every rate regardless of their log odds are not counted.
_B3_SHARES = np.array([[0.4, 0.25, 0.2, 0.1, 0.05, 0, 0], [1, 0.95, 0.93, 0.8, 0.7, 0.4, 0.4]])
_ALWAYS = -1000.0  # a threshold that all punctuation passes
# Between two of _RATES, a pause's length follows at least this power of SR.
_MIN_EXPONENTS = np.array([1.0, 1.0, 1.0, 1.0, 1.0, 1.1])

_RESTORED_SPREAD = 0.95  # the share of the recordings' spread that variance scaling restores; the rest is noise
_MAX_GAIN = 1.6
_NETWORK_WIDTH, _NETWORK_MEMORY, _NETWORK_EPOCHS = 96, 40, 14


@dataclass(frozen=True)
class RateSource:
    """Where a voice learns phrasing and the effects of rate: some of the recordings, or another voice's model."""

    selected: Bools  # which recordings to learn from, unless the model is borrowed
    description: str  # shown to the user, and stored in voice.json
    borrowed: ProsodyModel | None = None
    checksum: str = ""  # of the borrowed model


@dataclass(frozen=True)
class TrainedProsody:
    model: ProsodyModel
    breaks: list[Ints]  # of each utterance
    log_likelihoods: list[float]  # per syllable, after each round of PLM


def train_prosody(
    recordings: Sequence[Recording], own_speaker: str, rates: RateSource, runner: Runner, *, hybrid: bool = False
) -> TrainedProsody:
    """The register and the patterns are `own_speaker`'s. Phrasing, and the effects of rate, come from `rates`."""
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
        break_syntax, junctures = rates.borrowed.break_syntax, rates.borrowed.junctures
        calibration = rates.borrowed.calibration
    else:
        break_syntax = fit_break_syntax(context.select(rates.selected), labels.breaks[selected_rows], sr[selected_rows])
        junctures = labeller.junctures
        prose = read("".join(line for (line,) in rows("prose.txt")))
        texts = Context.of([*compress(utterances, rates.selected), *prose])
        calibration = _calibrate_pauses(texts, break_syntax, junctures, normalizer)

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
        junctures,
        normalizer,
        calibration,
        register,
        _fit_variance_scaling(recorded, recorded),  # a placeholder, until there is a model to generate from
        labeller,
        _train_network(context, breaks, normalized, sr, own) if hybrid else None,
    )
    generated = _generate(model, own_context, float(sr[own_rows].mean()))
    model = replace(model, variance_scaling=_fit_variance_scaling(generated, recorded))
    return TrainedProsody(model, context.split(labels.breaks), [each.log_likelihood for each in rounds])


def rate_source(recordings: Sequence[Recording], speaker: str) -> RateSource:
    """Prefers the other speakers' recordings, then the speaker's own, and then the default voice's model."""
    own = np.array([recording.clip.speaker == speaker for recording in recordings])
    others_lack, own_lack = (_shortcoming(list(compress(recordings, chosen))) for chosen in (~own, own))
    if not others_lack:
        return RateSource(~own, "learned from the other speakers")
    if not own_lack:
        return RateSource(own, "learned from the voice's own recordings")
    cause = f"{speaker} has {own_lack}" + ("" if own.all() else f", and the other speakers have {others_lack}")
    description = f"borrowed from the voice {DEFAULT_VOICE}, because {cause}"
    return RateSource(np.ones_like(own), description, *load_prosody(find_voice(DEFAULT_VOICE)))


def _shortcoming(recordings: Sequence[Recording]) -> str:
    """Why these recordings cannot train the rate model, or "" if they can."""
    sentences = [each for each in recordings if len(each.bounds) >= _MIN_SENTENCE]
    lengths = [len(each.bounds) for each in sentences]
    if sum(lengths) < _MIN_SYLLABLES:
        return f"fewer than {_MIN_SYLLABLES:,} syllables in whole sentences"
    spread = np.repeat(np.log([each.measured.duration.mean() for each in sentences]), lengths).std()
    if spread < _MIN_SR_SPREAD and len({each.clip.speaker for each in sentences}) < _MIN_SPEAKERS:
        return "only one rate"
    return ""


def fit_rate_normalizer(prosody: Prosody, tones: Ints, sr: Floats, selected: Bools) -> RateNormalizer:
    """`sr` is that of each syllable's utterance. The slopes are fitted to the `selected` syllables only.

    The pause Gamma is fitted to every silence that the aligner found. So it needs no break labels, and PLM runs once.
    """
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

    paused = selected & (prosody.pause > 0)
    pauses = np.append(prosody.pause[paused], _PRIOR_PAUSES)
    log_sr = np.append(np.log1p(offset[paused] / reference), np.zeros(len(_PRIOR_PAUSES)))
    mean_exponent = _log_sr_slope(log_sr, np.log(pauses))
    normalized = pauses / np.exp(mean_exponent * log_sr)
    scatter = np.abs(np.log(normalized) - np.log(normalized).mean())
    shape_exponent = -2 * _log_sr_slope(log_sr, scatter / scatter.mean())  # shape is about 1 / variance of logs
    return RateNormalizer(
        reference,
        mean,
        mean_slope,
        spread_slope,
        float(duration_slope),
        np.array(fit_gamma(gamma.statistics(normalized).sum(axis=0))),
        np.array([np.clip(shape_exponent, -_MAX_SHAPE_EXPONENT, _MAX_SHAPE_EXPONENT), mean_exponent]),
    )


def _ridge_line(x: Floats, y: Floats) -> Floats:
    """The intercept and the shrunk slope of each column of y: (2, columns)."""
    centred = x - x.mean()
    slope = centred @ y / (centred @ centred + _SLOPE_RIDGE)
    return np.array([y.mean(axis=0) - slope * x.mean(), slope])


def _spread_slope(x: Floats, deviation: Floats) -> Floats:
    """The slope of the absolute deviation against x, relative to its mean."""
    return _ridge_line(x, np.abs(deviation) / (np.abs(deviation).mean(axis=0) + 1e-9))[1]


def _log_sr_slope(log_sr: Floats, y: Floats) -> float:
    return float(_ridge_line(_TYPICAL_SR * log_sr, y)[1] * _TYPICAL_SR)


def _borrow_rate_normalizer(other: ProsodyModel, register: Register, sr: Floats) -> RateNormalizer:
    """Another voice's slopes, scaled to this register and centred on its tones.

    The reference SR stays the other voice's, because its pauses are stored as they would be at that SR.
    """
    theirs = other.rate_normalizer
    slope = theirs.pitch_mean_slope * register.pitch_spread / other.register.pitch_spread
    offset = clip_sr(sr).mean() - theirs.reference
    return replace(theirs, pitch_mean=register.tone_pitch - offset * slope, pitch_mean_slope=slope)


def _calibrate_pauses(
    context: Context, break_syntax: BreakSyntax, junctures: JunctureModel, normalizer: RateNormalizer
) -> PauseCalibration:
    """Curves with which, on these texts, the time in each kind of pause changes with rate as the announcer's did.

    They match her ratios and not her totals, for added and punctuated pauses separately, so they hold for most mixes
    of the two. A pause's factor is whatever Eq 14 leaves missing from her ratio, and is 1 at her normal rate.
    Below the model's range, pauses grow in number and length in proportion to SR. Above it, added pauses go, until
    only those that split a very long clause remain.
    """
    log_odds = break_syntax.pause_log_odds(context)
    inner = (context.juncture < AT_FULL_STOP) & ~context.last
    added, punctuated = inner & (context.juncture <= UNPUNCTUATED), inner & (context.juncture > UNPUNCTUATED)
    optional = [log_odds[kind & np.isfinite(log_odds)] for kind in (added, punctuated)]
    forced = np.isposinf(log_odds[added]).sum()
    at_slow_edge = max(_ADDED_AT_SLOW_EDGE * len(log_odds) - forced, 0)
    counts = _relative_added_counts(context, break_syntax, added) * at_slow_edge
    b3_counts = _B3_SHARES * [counts, np.full(len(_RATES), len(optional[_PUNCTUATED]))]
    pause_threshold = [_thresholds(counts, optional[_ADDED]), np.full(len(_RATES), _ALWAYS)]
    b3_threshold = list(map(_thresholds, b3_counts, optional))
    unscaled = PauseCalibration(_RATES, np.array(pause_threshold), np.array(b3_threshold), np.zeros(_B3_SHARES.shape))

    pauses = [junctures.mean_pause(context, place_pauses(context, log_odds, unscaled, rate)) for rate in _RATES]
    log_time = np.log([[each[kind].sum() + 1 for each in pauses] for kind in (added, punctuated)])
    from_eq_14 = np.log([normalizer.pause_ratio(1 / rate) for rate in _RATES])
    return replace(unscaled, log_factor=_log_pause_ratios(log_time) - from_eq_14 + from_eq_14[_NORMAL])


def _thresholds(counts: Floats, log_odds: Floats) -> Floats:
    """For each count, the threshold that this many of the log odds exceed."""
    ranked = np.sort(log_odds)[::-1] if len(log_odds) else np.zeros(1)
    return np.interp(counts, np.arange(len(ranked)), ranked)


def _relative_added_counts(context: Context, break_syntax: BreakSyntax, added: Bools) -> Floats:
    """The number of added pauses at each of _RATES, relative to the number at _SLOW_EDGE.

    It is the model's expected number, raised to a power. The power makes their total time follow the announcer's,
    if each pause stretches as a syllable does.
    """
    expected = np.log([break_syntax.pause_probability(context, 1 / rate)[added].sum() + 1 for rate in _RATES])
    # The second term keeps the curve falling where the corpora show no change with rate.
    shape = np.minimum.accumulate(expected) - 0.01 * np.log(_RATES)
    ratio = np.log(_ANNOUNCER_PAUSING[0] / _ANNOUNCER_PAUSING[1]) - _LOG_STEPS[_SLOW]
    shape = np.exp((shape - shape[_SLOW_EDGE]) * ratio / (shape[_SLOW] - shape[_NORMAL]))
    return np.array([np.exp(_LOG_STEPS[0]), *shape[1:-1], 0])


def _log_pause_ratios(log_time: Floats) -> Floats:
    """(2, rates): the log of a pause's length, relative to its length at the normal rate.

    `log_time` is the total pause time that the number of pauses and their types would give alone.
    """
    announcer = np.zeros(len(_LOG_STEPS))
    announcer[_SLOW:_FAST] = -np.diff(np.log(_ANNOUNCER_PAUSING))
    announcer[_FAST] = announcer[_NORMAL] / _LOG_STEPS[_NORMAL] * _LOG_STEPS[_FAST]  # her last slope, extrapolated
    falls = np.maximum(announcer + np.diff(log_time), _MIN_EXPONENTS * _LOG_STEPS)
    ratios = -np.cumsum(np.column_stack([np.zeros(2), falls]), axis=1)
    ratios -= ratios[:, [_NORMAL]]
    ratios[_ADDED] = ratios.min(axis=0)  # an added pause never outlasts a comma's
    return ratios


def _generate(model: ProsodyModel, context: Context, sr: float) -> Prosody:
    """The SR-HPM's rate-normalised prosody, before variance scaling."""
    breaks = model.predict_breaks(context, 1 / sr)
    return model.superimpose(context, breaks, model.state_posteriors(context, breaks, sr))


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
