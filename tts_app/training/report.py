"""The report that `train` and `adapt` save with a voice: one self-contained page of HTML.

Its plots have no Chinese labels, because matplotlib's own fonts cannot draw them.
"""

import base64
import io
from collections.abc import Callable, Iterable, Sequence
from html import escape
from itertools import chain

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tts_app.audio.reading import read_sound
from tts_app.core.arrays import Floats
from tts_app.core.frames import FRAME_RATE, HOP, SAMPLE_RATE
from tts_app.core.inventory import BASE_SYLLABLES, FINALS, INITIALS, sound_of
from tts_app.core.plan import PITCH_COEFFICIENTS
from tts_app.engine.renderer import render_plans
from tts_app.numerics import legendre
from tts_app.prosody.model import ProsodyModel
from tts_app.prosody.patterns import tone_contours
from tts_app.prosody.values import Measured
from tts_app.training.pause_report import describe_shares, draw_pauses
from tts_app.training.pauses import LearnedPauses
from tts_app.training.recordings import Recording, clip_rates
from tts_app.voice.voice import Voice

_STYLE = (
    "body{font:16px/1.5 sans-serif;max-width:60em;margin:2em auto;padding:0 1em;color:#222;background:#fff}"
    "img{max-width:100%}th{text-align:left;padding-right:1.5em;white-space:nowrap;vertical-align:top}"
)
_DATA_KINDS = {True: "synthetic speech", False: "human speech", None: ""}
_EXAMPLE_SYLLABLES = 10  # the spectrograms show the clip nearest to this length
_DPI, _WEBP_QUALITY = 110, 75
_DISTRIBUTIONS: dict[tuple[str, str], Callable[[Measured], Iterable[float]]] = {
    ("Rate of each clip", "syllables a second"): lambda each: [1 / each.duration.mean()],
    ("Level of each clip", "dB"): lambda each: [each.energy.mean()],
    ("Pitch of each syllable", "Hz"): lambda each: np.exp(each.pitch[:, 0]),
}

_TONE_NAMES = ("1 high", "2 rising", "3 low", "4 falling", "neutral")
_BINS = 30
_FFT_SIZE, _FFT_HOP = 384, 96  # samples
_DYNAMIC_RANGE = 75.0  # dB


def training_report(
    voice: Voice, recordings: Sequence[Recording], pauses: LearnedPauses, left_out: Sequence[str]
) -> str:
    speaker = voice.info.training["speaker"]
    own = [each for each in recordings if each.clip.speaker == speaker]
    others = [each for each in recordings if each.clip.speaker != speaker]
    is_adapted = "base" in voice.info.training  # its tones and sounds are then the base voice's
    with matplotlib.style.context("default"):  # whatever the user's matplotlibrc says
        sections = {
            "What was used": _data_summary(voice, own, others) + _distributions(own, others),
            "What was learned": "" if is_adapted else _learned_prosody(voice),
            "Pauses": _learned_pauses(voice, pauses),
            "Recorded and generated": _comparison(voice, own),
            "Sounds that the voice never heard": "" if is_adapted else _missing_sounds(own),
            f"Clips left out: {len(left_out)}": _bullets(left_out) or _paragraph("None."),
        }
    title = escape(f"Training report: {speaker}")
    body = "".join(f"<h2>{heading}</h2>\n{content}\n" for heading, content in sections.items() if content)
    return (
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width">\n'
        f"<title>{title}</title>\n<style>{_STYLE}</style>\n<h1>{title}</h1>\n{body}</html>\n"
    )


def draw_tones(axes: Axes, model: ProsodyModel) -> None:
    draw_contours(axes, tone_contours(model.patterns[0]), "Tone patterns in running speech")


def draw_contours(axes: Axes, pitches: Floats, title: str) -> None:
    """Draw each tone's pitch contour from its Legendre coefficients."""
    position = np.linspace(0, 1, 40)
    for name, pitch in zip(_TONE_NAMES, pitches, strict=False):
        axes.plot(position, np.exp(legendre.basis(position, PITCH_COEFFICIENTS) @ pitch), label=name)
    axes.set(title=title, xlabel="share of the syllable", ylabel="Hz")


def draw_likelihood(axes: Axes, history: Sequence[float]) -> None:
    axes.plot(range(1, len(history) + 1), history, "k.-")
    axes.locator_params("x", integer=True)
    axes.set(title="PLM", xlabel="round", ylabel="log likelihood a syllable")


def _data_summary(voice: Voice, own: Sequence[Recording], others: Sequence[Recording]) -> str:
    info, speakers = voice.info, len({each.clip.speaker for each in others})
    stated = {
        "Description": info.description,
        "Source": info.source,
        "Data": _DATA_KINDS[info.synthetic],
        "Licence": info.licence,
    }
    return _table(
        {name: text or "not stated" for name, text in stated.items()}
        | {
            "Corpora": ", ".join(info.training["corpora"]),
            "The voice's speech": _amount(own),
            "Other speakers": f"{speakers}, with {_amount(others)}" if others else "none",
            "Own rate": f"{info.rate:g} syllables a second",
            "Usual pitch": f"{np.exp(voice.prosody.register.pitch_mean):.0f} Hz",
            "Rate model": info.training["rate_model"],
        }
    )


def _amount(recordings: Sequence[Recording]) -> str:
    minutes = sum(len(each.frames) for each in recordings) / FRAME_RATE / 60
    syllables = sum(len(each.bounds) for each in recordings)
    return f"{len(recordings):,} clips, {syllables:,} syllables, {minutes:.1f} minutes"


def _distributions(own: Sequence[Recording], others: Sequence[Recording]) -> str:
    figure = _figure()
    groups = {name: group for name, group in (("the voice", own), ("other speakers", others)) if group}
    for axes, (labels, measure) in zip(figure.subplots(1, 3), _DISTRIBUTIONS.items(), strict=True):
        values = {
            name: np.fromiter(chain(*(measure(r.measured) for r in group)), float) for name, group in groups.items()
        }
        _draw_histograms(axes, values, *labels)
    if others:
        axes.legend(frameon=False)
    return _picture(figure, "Histograms of rate, level and pitch")


def _learned_prosody(voice: Voice) -> str:
    figure = _figure()
    tones, likelihood = figure.subplots(1, 2)
    draw_tones(tones, voice.prosody)
    figure.legend(loc="outside left center", frameon=False)
    draw_likelihood(likelihood, voice.info.training["plm_log_likelihood"])
    note = "Each tone should have the shape of its name. The likelihood of the prosody labels should level off."
    return _paragraph(note) + _picture(figure, "Tone shapes, and the likelihood after each round")


def _learned_pauses(voice: Voice, pauses: LearnedPauses) -> str:
    figure, summary = _figure(), voice.info.training["pauses"]
    draw_pauses(figure, pauses, voice.prosody.break_syntax, voice.info.training["speaker"])
    shares = {name.capitalize(): share for name, share in describe_shares(summary).items()}
    note = f"The pauses are {summary['source']}. This much of each curve comes from the recordings:"
    return _paragraph(note) + _table(shares) + _picture(figure, "The number and length of pauses against the rate")


def _comparison(voice: Voice, own: Sequence[Recording]) -> str:
    shown = min(own, key=lambda each: abs(len(each.bounds) - _EXAMPLE_SYLLABLES))
    recorded = read_sound(shown.clip.audio, SAMPLE_RATE)[HOP * shown.bounds[0, 0] : HOP * shown.bounds[-1, 2]]
    figure = _figure()
    left, right = figure.subplots(1, 2)
    _draw_spectrogram(left, recorded, "Recorded")
    _draw_spectrogram(right, _generated(voice, shown), "Generated from the text, at the same rate")
    syllables = shown.clip.utterance.syllables
    said = f"{''.join(s.text for s in syllables)} ({' '.join(s.pinyin for s in syllables)})"
    note = f"{said}, from {shown.clip.place}. The voice was trained on this clip."
    return _paragraph(note) + _picture(figure, "Two spectrograms")


def _generated(voice: Voice, like: Recording) -> Floats:
    plan = voice.prosody.plan(like.clip.utterance, clip_rates([like])[0])
    plan.syllables[-1].pause = 0
    return np.concatenate([piece.samples for piece in render_plans(voice.source, [plan])])


def _missing_sounds(own: Sequence[Recording]) -> str:
    sounds = {sound_of(syllable.pinyin) for each in own for syllable in each.clip.utterance.syllables}
    rows = {}
    for field, names in (("initial", INITIALS), ("final", FINALS), ("base", BASE_SYLLABLES)):
        seen = {getattr(sound, field) for sound in sounds}
        missing = [name for i, name in enumerate(names) if i not in seen]
        label = "Syllables" if field == "base" else f"{field.title()}s"
        rows[f"{label}: {len(missing)} of {len(names)}"] = " ".join(missing) or "none"
    note = "A missing syllable is built from its initial and final. A missing initial or final is only guessed at."
    return _paragraph(note) + _table(rows)


def _bullets(lines: Sequence[str]) -> str:
    return "<ul>\n" + "".join(f"<li>{escape(line)}</li>\n" for line in lines) + "</ul>" if lines else ""


def _paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>\n"


def _table(rows: dict[str, str]) -> str:
    cells = "".join(f"<tr><th>{escape(name)}</th><td>{escape(text)}</td></tr>\n" for name, text in rows.items())
    return f"<table>\n{cells}</table>\n"


def _figure() -> Figure:
    return Figure((10, 3.2), layout="constrained")


def _picture(figure: Figure, description: str) -> str:
    file = io.BytesIO()
    figure.savefig(file, format="webp", dpi=_DPI, pil_kwargs={"quality": _WEBP_QUALITY})
    return f'<img alt="{description}" src="data:image/webp;base64,{base64.b64encode(file.getvalue()).decode()}">'


def _draw_histograms(axes: Axes, groups: dict[str, Floats], title: str, unit: str) -> None:
    """Each group is drawn in percent of its own size, so that a small group shows beside a large one."""
    groups = {name: values[np.isfinite(values)] for name, values in groups.items()}
    edges = np.histogram_bin_edges(np.concatenate(list(groups.values())), _BINS)
    for name, values in groups.items():
        axes.stairs(100 * np.histogram(values, edges)[0] / len(values), edges, fill=True, alpha=0.6, label=name)
    axes.set(title=title, xlabel=unit, ylabel="%")


def _draw_spectrogram(axes: Axes, samples: Floats, title: str) -> None:
    padded = np.pad(samples, _FFT_SIZE // 2)
    windows = np.lib.stride_tricks.sliding_window_view(padded, _FFT_SIZE)[::_FFT_HOP] * np.hanning(_FFT_SIZE)
    level = 20 * np.log10(np.abs(np.fft.rfft(windows)).T + 1e-9)
    extent = (0, len(samples) / SAMPLE_RATE, 0, SAMPLE_RATE / 2000)
    axes.imshow(level, "gray_r", origin="lower", aspect="auto", extent=extent, vmin=level.max() - _DYNAMIC_RANGE)
    axes.set(title=title, xlabel="seconds", ylabel="kHz")
