"""Structural maximum a posteriori linear regression: moves many Gaussians towards a little new data."""

import numpy as np

from tts_app.core.arrays import Bools, Floats, Ints

_SPLITTING_ROUNDS = 5


def regress(inputs: Floats, start: Floats, seen: Floats, weights: Floats, prior: float, fewest: float) -> Floats:
    """`start` (gaussians, size), moved towards the means that were `seen` by affine maps of `inputs`.

    `inputs` is (blocks, gaussians, width): each block explains its share of the columns. `weights`
    (gaussians, size) is the evidence for each seen value, in frames. The Gaussians are halved into classes for
    as long as a class has `fewest` frames. Each class's map minimises

        sum of weights * (seen - map(inputs)) ** 2  +  prior * |map - its parent's map| ** 2

    so a class with little evidence stays with its parent, and the root with `start`.
    """
    moved = np.array(start, float)
    classes: list[Ints] = [np.arange(len(start))]
    while classes:
        rows = classes.pop()
        if weights[rows].mean(axis=1).sum() < fewest and len(rows) < len(start):
            continue
        for block, columns in zip(inputs, np.split(np.arange(start.shape[1]), len(inputs)), strict=True):
            cells = np.ix_(rows, columns)
            moved[cells] += _ridge(block[rows], seen[cells] - moved[cells], weights[cells], prior)
        side = _halve(inputs[0, rows])
        if side.any() and not side.all():
            classes += [rows[side], rows[~side]]
    return moved


def _ridge(inputs: Floats, misses: Floats, weights: Floats, prior: float) -> Floats:
    """The fitted `misses`. Each column has its own weights, and so its own normal equations."""
    design = np.column_stack([np.ones(len(inputs)), inputs - inputs.mean(axis=0)])
    used = weights.any(axis=1)
    weighted = weights[used].T[:, None, :] * design[used].T
    gram = weighted @ design[used] + prior * np.eye(design.shape[1])
    return design @ np.linalg.solve(gram, weighted @ misses[used].T[:, :, None])[:, :, 0].T


def _halve(points: Floats) -> Bools:
    """Two-means, from a cut across the principal axis."""
    centred = points - points.mean(axis=0)
    side = centred @ np.linalg.eigh(centred.T @ centred)[1][:, -1] > 0
    for _ in range(_SPLITTING_ROUNDS):
        if side.all() or not side.any():
            break
        one, other = centred[side].mean(axis=0), centred[~side].mean(axis=0)
        side = (centred - (one + other) / 2) @ (one - other) > 0
    return side
