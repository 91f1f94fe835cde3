import numpy as np
import pytest

from tests.support import needs_studio
from tts_app.codec.entropy_coding import RangeDecoder, RangeEncoder


@pytest.mark.parametrize("seed", range(20))
def test_symbols_come_back_in_the_bits_that_their_probabilities_allow(seed):
    random = np.random.default_rng(seed)
    tables = [random.integers(1, 4, random.integers(1, 40)) ** random.integers(1, 20) for _ in range(10 * seed)]
    symbols = [random.choice(len(counts), p=counts / counts.sum()) for counts in tables]
    encoder = RangeEncoder()
    for each in zip(tables, symbols, strict=True):
        encoder.symbol(*each)
    decoder = RangeDecoder(data := encoder.finish())
    assert [decoder.symbol(counts, 0) for counts in tables] == symbols
    ideal = sum(np.log2(counts.sum() / counts[symbol]) for counts, symbol in zip(tables, symbols, strict=True))
    assert ideal - 0.01 <= 8 * len(data) <= ideal + 8.01


def test_numbers_of_any_size_come_back():
    numbers, counts, encoder = [0, 1, 2, 3, 4, 255, 256, 2**23], np.array([5, 1, 1, 1]), RangeEncoder()
    for number in numbers:
        encoder.number(number), encoder.open_ended(counts, number)
    decoder = RangeDecoder(encoder.finish())
    assert [(decoder.number(0), decoder.open_ended(counts, 0)) for _ in numbers] == [(n, n) for n in numbers]


def test_reading_past_the_end_is_an_error():
    decoder = RangeDecoder(b"abc")
    with pytest.raises(ValueError, match="past its end"):
        for _ in range(5):
            decoder.uniform(256, 0)


@needs_studio
def test_a_predictive_model_learns_a_known_process_and_codes_any_level():
    from tts_app.training.recipes.codecs import SymbolCounter, fit_predictor

    noise = np.random.default_rng(0).normal(0, 2, 3000)
    track = np.zeros(len(noise))
    for i in range(1, len(track)):
        track[i] = 0.9 * track[i - 1] + noise[i]
    levels, kinds = np.rint(track).astype(int), np.zeros(len(track), int)
    model, encoder = fit_predictor(levels, kinds, 1), RangeEncoder()
    model.code(SymbolCounter(), levels, kinds)
    levels[[10, 20]] = 900, -900
    model.code(encoder, levels, kinds)
    assert 8 * len(data := encoder.finish()) / len(levels) == pytest.approx(
        np.log2(2 * np.sqrt(2 * np.pi * np.e)), abs=0.2
    )
    assert model.code(RangeDecoder(data), 0 * levels, kinds).tolist() == levels.tolist()
