"""Mel-cepstra: conversion to spectra, power, and the formant postfilter.

A mel-cepstrum c gives the minimum-phase filter  log H(w) = sum_m c[m] exp(-j m warp(w)).
Its real part is the log amplitude and its imaginary part the phase, so each is one matrix product.
"""

from functools import cache

import numpy as np

from tts_app.core.arrays import Floats
from tts_app.numerics.network import exp_matmul

_POWER_BINS = 128


def warped(frequency: Floats, warp: float) -> Floats:
    """The all-pass frequency warping, in radians. The opposite `warp` undoes it."""
    return frequency + 2 * np.arctan2(warp * np.sin(frequency), 1 - warp * np.cos(frequency))


@cache
def log_spectrum_basis(size: int, warp: float, fft_size: int) -> tuple[Floats, Floats]:
    """Matrices (size, fft_size // 2 + 1) that take mel-cepstra to log amplitude and to minimum phase."""
    angle = np.outer(np.arange(size), warped(np.linspace(0, np.pi, fft_size // 2 + 1), warp))
    return np.cos(angle).astype(np.float32), -np.sin(angle).astype(np.float32)


def mean_power(cepstrum: Floats, warp: float) -> Floats:
    """The power that each filter (frames, size) gives to white noise of unit power."""
    to_log_power, weights = _power_basis(cepstrum.shape[1], warp)
    return np.einsum("fb,b->f", exp_matmul(cepstrum, to_log_power), weights)


@cache
def _power_basis(size: int, warp: float) -> tuple[Floats, Floats]:
    """The matrix to each bin's log power, and the weights of the trapezoidal rule over the bins."""
    weights = np.full(_POWER_BINS + 1, 1 / _POWER_BINS, np.float32)
    weights[[0, -1]] /= 2
    return 2 * log_spectrum_basis(size, warp, 2 * _POWER_BINS)[0], weights


def postfiltered(cepstrum: Floats, warp: float, strength: float) -> Floats:
    """Sharpens the formants, and keeps the tilt and the power (Eq 8 of the paper in codec/phonetic_codec.py)."""
    sharper = cepstrum.copy()
    sharper[:, 2:] *= 1 + strength
    sharper[:, 0] += np.log(mean_power(cepstrum, warp) / mean_power(sharper, warp)) / 2
    return sharper
