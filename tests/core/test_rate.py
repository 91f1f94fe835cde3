"""Rates, as numbers and as multiples."""

import math

import pytest

from tts_app import TTSError
from tts_app.core.rate import parse_rate


@pytest.mark.parametrize(("given", "rate"), [(None, 5), (2, 2), ("32", 32), ("6x", 30), (" 1.5X", 7.5), ("0.5×", 2.5)])
def test_rates(given, rate):
    assert parse_rate(given, own=5.0) == rate


@pytest.mark.parametrize("given", [1.99, 32.01, -5, math.nan, "inf", "fast", "", "x", "9x", True, [5], 10**400])
def test_bad_rates_name_the_range(given):
    with pytest.raises(TTSError, match="give 2 to 32"):
        parse_rate(given, own=5.0)


def test_a_rate_out_of_range_has_its_code():
    with pytest.raises(TTSError) as caught:
        parse_rate(40, own=5.0)
    assert caught.value.code == "rate-out-of-range"
