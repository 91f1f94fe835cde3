"""Seconds as whole frames."""

from tts_app.core.frames import HOP, SAMPLE_RATE, FrameClock


def test_the_clock_never_drifts():
    clock = FrameClock()
    samples = sum(HOP * clock.frames(0.0123) + clock.samples(0.00771) for _ in range(10_000))
    assert samples == round(200.1 * SAMPLE_RATE)


def test_a_clock_rounds_to_the_nearest_frame_or_down():
    nearest, down = FrameClock(), FrameClock(round_down=True)
    assert [nearest.frames(0.009) for _ in range(5)] == [2, 2, 1, 2, 2]
    assert [down.frames(0.009) for _ in range(5)] == [1, 2, 2, 2, 2]


def test_a_frame_that_is_given_early_is_taken_from_the_next():
    clock = FrameClock()
    assert [clock.frames(0.001, at_least=1), clock.frames(0.009)] == [1, 1]
