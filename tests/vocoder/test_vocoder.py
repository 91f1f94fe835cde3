from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy.signal import welch

from tests.support import needs_studio
from tts_app.core.frames import CEPSTRUM_SIZE, HOP, KNOTS, SAMPLE_RATE, WARP, Frames
from tts_app.numerics.cepstrum import log_spectrum_basis
from tts_app.vocoder import Vocoder, mixed_excitation


def steady(f0, aperiodicity=-60.0, level=-3.0, count=400):
    cepstrum = np.zeros((count, CEPSTRUM_SIZE), np.float32)
    cepstrum[:, :4] = [level, 0.8, -0.3, 0.2]
    return Frames(np.full(count, float(f0)), cepstrum, np.full((count, 3), aperiodicity, np.float32))


def excited(frames, phase=0.0, jitter=0.0):
    excitation = mixed_excitation(frames.aperiodicity)
    excitation[:, 2], excitation[:, 3] = phase, jitter
    return replace(frames, excitation=excitation)


def harmonic_share(frames, low, high):
    spectrum = np.abs(np.fft.rfft(Vocoder().render(frames)[-SAMPLE_RATE:])) ** 2
    return spectrum[low : high : int(frames.f0[0])].sum() / spectrum[low:high].sum()


def band_levels(power, hertz):
    return np.array(
        [10 * np.log10(power[(hertz >= a) & (hertz < b)].mean()) for a, b in pairwise(range(900, 11000, 2000))]
    )


@pytest.mark.parametrize(
    "frames", [steady(0), steady(200), steady(100, -6), steady(400, -20), excited(steady(150, -9), 1, 1)]
)
def test_any_mix_of_pulses_and_noise_has_the_spectrum_asked_for(frames):
    hertz, density = welch(Vocoder().render(frames), SAMPLE_RATE, nperseg=1024)
    wanted = np.exp(2 * frames.cepstrum[0] @ log_spectrum_basis(CEPSTRUM_SIZE, WARP, 1024)[0])
    np.testing.assert_allclose(band_levels(density * SAMPLE_RATE / 2, hertz), band_levels(wanted, hertz), atol=0.7)


def test_the_excitation_is_periodic_or_noisy_band_by_band():
    frames = steady(200)
    frames.aperiodicity[:, 1:] = 0
    assert harmonic_share(frames, 200, 2800) > 0.99
    assert harmonic_share(frames, 7000, 11000) < 0.02


def test_jitter_leaves_the_share_of_harmonic_power_that_theory_gives():
    frames = excited(steady(200), jitter=np.where(np.array(KNOTS) >= 3000, 1.0, 0))
    assert harmonic_share(frames, 200, 2200) > 0.99
    # A phase of variance v leaves exp(-v) of the power in the harmonics. Between two knots, v averages 2/3.
    assert harmonic_share(frames, 3000, 9000) == pytest.approx(np.exp(-2 / 3), abs=0.05)


def test_a_linear_phase_in_the_excitation_is_a_delay():
    plain = Vocoder().render(excited(steady(200)))
    delayed = Vocoder().render(excited(steady(200), phase=-2 * np.pi * 7 * np.array(KNOTS) / SAMPLE_RATE))
    assert np.corrcoef(plain[:-7], delayed[7:])[0, 1] > 0.99


def test_a_higher_all_pass_constant_lowers_a_formant_by_the_known_ratio():
    frames, hertz = steady(0), np.linspace(0, SAMPLE_RATE / 2, 513)
    basis = log_spectrum_basis(CEPSTRUM_SIZE, WARP, 1024)[0]
    frames.cepstrum[:] = np.linalg.lstsq(basis.T, -5 + 3 * np.exp(-(((hertz - 1500) / 250) ** 2)))[0]

    def formant(warp):
        hertz, density = welch(Vocoder().render(replace(frames, warp=warp)), SAMPLE_RATE, nperseg=1024)
        return np.average(hertz, weights=density**2)

    assert formant(0.52) / formant(WARP) == pytest.approx((1 - 0.52) / 1.52 * (1 + WARP) / (1 - WARP), abs=0.015)


@pytest.mark.parametrize("frames", [steady(173.3), excited(steady(173.3), 0.5, 1)])
def test_block_edges_leave_no_click(frames):
    whole, vocoder = Vocoder().render(frames), Vocoder()
    parts = np.concatenate([vocoder.render(frames[a:b]) for a, b in pairwise([0, 1, 2, 57, 58, 203, 400])])
    np.testing.assert_allclose(parts, whole, atol=1e-4)


def test_the_noise_and_the_jitter_run_on_past_the_ends_of_their_tables():
    frames, vocoder = excited(steady(300, -6, count=2200), jitter=1), Vocoder()
    parts = np.concatenate([vocoder.render(frames[start : start + 100]) for start in range(0, 2200, 100)])
    np.testing.assert_allclose(parts, Vocoder().render(frames), atol=1e-4)


def test_a_low_formant_that_rings_past_a_response_adds_no_clicks():
    frames = steady(200)
    hertz = np.linspace(0, SAMPLE_RATE / 2, 513)
    wanted = -2 + 2.5 * np.exp(-(((hertz - 300) / 120) ** 2)) - 8 * np.minimum(hertz / 3000, 1)
    basis = log_spectrum_basis(CEPSTRUM_SIZE, WARP, 1024)[0]
    frames.cepstrum[:] = np.linalg.lstsq(basis.T, wanted)[0]
    _, density = welch(Vocoder().render(frames), SAMPLE_RATE, nperseg=1024)
    found, asked = (band_levels(each, hertz) for each in (density * SAMPLE_RATE / 2, np.exp(2 * wanted)))
    np.testing.assert_allclose(found[2:], asked[2:], atol=1.5)


@pytest.mark.parametrize("f0", [100, 200])
def test_the_lowest_harmonics_lead_in_phase_as_in_a_glottal_pulse(f0):
    frames = steady(f0)
    frames.cepstrum[:, 1:] = 0
    harmonics = np.fft.rfft(Vocoder().render(frames)[-SAMPLE_RATE:])[f0 : 21 * f0 : f0]
    steps = harmonics[1:] / harmonics[:-1]
    earliness = np.angle(steps / steps[-1])
    assert 0.8 < earliness[0] < 1.7 and 0.3 < earliness[1] < 0.8 and np.abs(earliness[5:]).max() < 0.05


def test_sound_rings_on_into_a_silence_and_then_stops():
    vocoder = Vocoder()
    vocoder.render(steady(200, count=20))
    tail = vocoder.silence(40 * HOP)
    assert len(tail) == 40 * HOP and tail[:100].any() and not tail[2000:].any()


def test_nothing_clips():
    assert 0.9 < np.abs(Vocoder().render(steady(100, level=1.0))).max() < 1


@needs_studio
def test_reanalysis_recovers_the_frames_about_as_well_as_from_worlds_vocoder(synthesizer, voice):
    from tts_app.analysis.world import extract_frames, pysptk, pyworld

    hmms = replace(voice.acoustic, network=None)  # which give bands of aperiodicity, as WORLD takes them
    frames = hmms.frames(synthesizer.plan("我们明年要来云南游览").syllables, np.full(10, 45))
    spectrum = pysptk.mc2sp(frames.cepstrum.astype(float), WARP, 1024)
    knots = np.column_stack([np.full(len(frames), -60), frames.aperiodicity, np.zeros(len(frames))])
    noise = 10 ** (np.array([np.interp(np.linspace(0, 4, 513), range(5), row) for row in knots]) / 20)
    reference = pyworld.synthesize(frames.f0, np.ascontiguousarray(spectrum), noise, SAMPLE_RATE)
    ours, theirs = (extract_frames(samples)[: len(frames)] for samples in (Vocoder().render(frames), reference))

    def distortion(found):
        return np.linalg.norm((found.cepstrum - frames.cepstrum)[:, 1:], axis=1).mean()

    assert distortion(ours) < 1.15 * distortion(theirs)
    voiced = (frames.f0 > 0) & (ours.f0 > 0)
    assert voiced.mean() > 0.85
    assert np.median(np.abs(ours.f0[voiced] / frames.f0[voiced] - 1)) < 0.01
