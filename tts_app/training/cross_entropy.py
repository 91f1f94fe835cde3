"""The loss of a network that chooses among classes."""

from collections.abc import Callable

import numpy as np
from scipy.special import softmax

from tts_app.core.arrays import Floats, Ints
from tts_app.training.gradient_descent import LossGradient


def cross_entropy(classes: int, smoothing: float) -> Callable[[Floats, Ints], tuple[Floats, LossGradient]]:
    """For `descent.train`. Some labels are wrong, so the share `smoothing` of each goes to all classes."""

    def posed(given: Floats, labels: Ints) -> tuple[Floats, LossGradient]:
        def slope(found: Floats) -> Floats:
            chances = softmax(found.reshape(-1, classes), axis=1) - smoothing / classes
            chances[np.arange(len(chances)), labels.ravel()] -= 1 - smoothing
            return chances.reshape(found.shape) / len(chances)

        return given, slope

    return posed
