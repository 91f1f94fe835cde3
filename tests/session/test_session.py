"""The Session with no window and no device: its sink is a list, and time moves only as a test allows."""

import math
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest

from tests.gui.driving import PATIENCE, wait_until
from tests.support import PARAGRAPH, needs_studio
from tts_app import Document, TTSError
from tts_app.audio.speech import Speech
from tts_app.core.errors import TTSWarning, warn
from tts_app.core.plan import Plan
from tts_app.retiming.recording import Recording
from tts_app.retiming.retimer import Retimer
from tts_app.session.events import Ended, MarkReached, Started, State, Warned, WordStarted
from tts_app.session.passage import LiveText
from tts_app.session.session import Session

RATE = 24000
TEXT = "今天天气很好，我们去公园散步。"
PARK = TEXT.index("公园")


class FakeSink:
    """A sink and a listener. The sink stands still at `hold_at` seconds, and raises at `fail_at`."""

    def __init__(self):
        self.thread = ThreadPoolExecutor(1)
        self.hold_at, self.fail_at, self.is_held = math.inf, math.inf, False
        self.sounds, self.events, self.seconds = [], [], 0.0
        self.react = lambda event: None
        self.session = Session(self, self.listen)

    def listen(self, event):
        self.events.append((self.seconds, event))
        self.react(event)

    def play(self, slices, stopped):
        self.sounds.append(sound := [])
        self.seconds = 0.0
        for samples in slices:
            sound.append(samples)
            self.seconds += len(samples) / RATE
            yield self.seconds
            if self.seconds >= self.fail_at:
                raise OSError
            while self.seconds >= self.hold_at and not stopped.wait(0.002):
                self.is_held = True

    def play_until(self, seconds, item):
        self.hold_at = seconds
        self.session.enqueue(item)
        wait_until(lambda: self.is_held)

    def heard(self):
        """Each unbroken sound, once the Session has nothing more to play."""
        self.hold_at = math.inf
        wait_until(lambda: self.session.state != State.PLAYING and len(self.of(Started)) == len(self.of(Ended)))
        return [np.concatenate(sound) for sound in self.sounds if sound]

    def of(self, kind):
        return [event for _, event in self.events if isinstance(event, kind)]


@pytest.fixture
def sink():
    sink = FakeSink()
    with sink.thread, closing(sink.session):
        yield sink


@pytest.fixture
def passage(synthesizer):
    return lambda text: LiveText(Document(text), lambda document: synthesizer).passage()


def start_of(plan, position):
    return next(syllable.start for syllable in plan.syllables if syllable.span[0] == position)


def test_a_queue_is_spoken_in_order_exactly_as_say_gives_it(sink, passage, synthesizer):
    texts = ["你好。", TEXT, "再见！"]
    sink.session.rate = 7
    for text in texts:
        sink.session.enqueue(passage(text))
    for sound, text in zip(sink.heard(), texts, strict=True):
        np.testing.assert_array_equal(sound, synthesizer.say(text, 7).samples)
    assert (sink.of(Ended), sink.session.state) == ([Ended(True)] * 3, State.STOPPED)


def test_each_word_is_reported_once_as_it_is_heard(sink, passage, synthesizer):
    text = "我有12345本书，在银行。"
    sink.session.enqueue(passage(text))
    sink.heard()
    starts = {syllable.word: syllable.start for syllable in reversed(synthesizer.plan(text).syllables)}
    words = [(event.span, seconds) for seconds, event in sink.events if isinstance(event, WordStarted)]
    assert [span for span, _ in words] == sorted(starts)
    assert all(-0.003 <= seconds - starts[span] <= 0.025 for span, seconds in words)


def test_index_marks_come_between_their_words(sink, passage):
    text = '<speak><mark name="a"/>你好。<mark name="b"/>再见<mark name="c"/></speak>'
    sink.session.enqueue(passage(text))
    sink.heard()
    told = [e.name if isinstance(e, MarkReached) else text[slice(*e.span)] for e in sink.of(MarkReached | WordStarted)]
    assert told == ["a", "你好", "b", "再见", "c"]


def test_a_warning_is_an_event_with_a_code(sink, passage, recwarn):
    sink.session.enqueue(passage("你好한。"))
    sink.heard()
    (event,) = sink.of(Warned)
    assert (event.warning.characters, " " in event.warning.code, len(recwarn)) == ("한", False, 0)


def test_a_new_rate_applies_from_the_next_phrase(sink, passage, synthesizer):
    sink.play_until(0.2, passage(TEXT))
    sink.session.rate = 10
    (sound,) = sink.heard()
    own, fast = synthesizer.say(TEXT), synthesizer.plan(TEXT, 10)
    comma = start_of(own.plan, TEXT.index("我"))
    np.testing.assert_array_equal(sound[: int(comma * RATE)], own.samples[: int(comma * RATE)])
    assert len(sound) / RATE == pytest.approx(comma + fast.duration - start_of(fast, TEXT.index("我")), abs=0.01)


def test_a_pause_holds_the_queue_and_resumes_from_the_word(sink, passage, synthesizer):
    sink.play_until(start_of(synthesizer.plan(TEXT), PARK + 1) + 0.05, passage(TEXT))
    sink.session.pause()
    sink.session.enqueue(passage("再见。"))
    assert (len(sink.heard()), sink.session.state, sink.session.place.word) == (1, State.PAUSED, (PARK, PARK + 2))
    sink.session.resume()
    _, rest, last = sink.heard()
    np.testing.assert_array_equal(rest, synthesizer.say(TEXT, span=(PARK, len(TEXT))).samples)
    np.testing.assert_array_equal(last, synthesizer.say("再见。").samples)


def test_cancel_drops_the_queue_and_reports_no_later_word(sink, passage):
    sink.play_until(0.2, passage(TEXT))
    sink.session.enqueue(passage("再见。"))
    sink.session.cancel()
    assert (len(sink.heard()), sink.session.state, sink.session.place) == (1, State.STOPPED, None)
    assert (sink.of(Ended), len(sink.of(WordStarted))) == ([Ended(False)], 1)


def test_of_many_items_that_replace_each_other_the_last_is_spoken(sink, passage, synthesizer):
    sink.hold_at = 0
    for number in range(300):
        sink.session.play(passage(f"第{number}条。"))
    np.testing.assert_array_equal(sink.heard()[-1], synthesizer.say("第299条。").samples)
    assert [event.is_finished for event in sink.of(Ended)] == [False] * 299 + [True]


def test_an_item_that_fails_is_reported_and_the_queue_goes_on(sink, passage):
    sink.session.enqueue(passage("。"))
    sink.session.enqueue(passage("你好。"))
    assert len(sink.heard()) == 1
    failed, finished = sink.of(Ended)
    assert isinstance(failed.error, TTSError) and finished == Ended(True)


def test_ready_made_speech_has_places_and_ends_at_a_pause(sink, synthesizer):
    speech = synthesizer.say(TEXT)
    sink.play_until(start_of(speech.plan, 3) + 0.02, [speech])
    assert (sink.session.place.span, sink.session.place.index) == ((3, 4), 3)
    sink.session.pause()
    assert sink.session.state == State.STOPPED


@needs_studio
def test_a_recording_is_spoken_as_a_text_is(sink, recording):
    document, retimer = Document(PARAGRAPH), Retimer.of(recording[0], PARAGRAPH)
    sink.session.rate = 8
    sink.session.enqueue(LiveText(document, lambda _: Recording(recording[0], document, retimer)).passage())
    (sound,) = sink.heard()
    plan = retimer.plan(8)
    assert len(sound) / RATE == pytest.approx(plan.duration, abs=0.01)
    assert [event.span for event in sink.of(WordStarted)] == sorted({syllable.word for syllable in plan.syllables})


def test_it_needs_neither_qt_nor_a_device():
    script = "import sys, tts_app.session.session, tts_app.session.stream; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"PySide6", "sounddevice"} & set(loaded)


@pytest.mark.parametrize("step", ["restart", "pause"])
def test_a_listener_that_stops_at_each_mark_hears_each_once_and_every_word(sink, passage, step):
    text = '<speak><mark name="a"/>你好<mark name="b"/><mark name="c"/>世界。<mark name="d"/><mark name="e"/></speak>'

    def stop_at_mark(event):
        if isinstance(event, MarkReached) and len(sink.events) < 100:
            getattr(sink.session, step)()
            sink.session.resume()

    sink.react = stop_at_mark
    sink.session.enqueue(passage(text))
    sink.heard()
    told = [e.name if isinstance(e, MarkReached) else text[slice(*e.span)] for e in sink.of(MarkReached | WordStarted)]
    assert told == ["a", "你好", "b", "c", "世界", "d", "e"]


def test_a_listener_can_hold_the_queue_as_an_item_ends(sink, passage):
    sink.play_until(0.1, passage("你好。"))
    sink.session.enqueue(passage("再见。"))
    sink.react = lambda event: isinstance(event, Ended) and sink.session.pause()
    assert (len(sink.heard()), sink.session.state) == (1, State.PAUSED)


def test_a_listener_that_raises_is_logged_and_does_not_stop_the_queue(sink, passage, caplog):
    sink.react = lambda event: 1 / 0
    sink.session.enqueue(passage('<speak>你好。<mark name="a"/></speak>'))
    sink.session.enqueue(passage("再见。"))
    assert (len(sink.heard()), sink.of(Ended)) == (2, [Ended(True)] * 2)
    assert len(caplog.records) == len(sink.events)


def test_a_listener_can_close_the_session_and_hears_no_later_warning(sink, synthesizer):
    speech, is_waiting, is_closing = synthesizer.say("你好。"), threading.Event(), threading.Event()

    def pieces():
        yield Speech(np.zeros(RATE // 50), RATE, Plan())
        yield speech
        is_waiting.set()
        is_closing.wait(PATIENCE)
        warn(TTSWarning("late"))

    def close(event):
        if isinstance(event, WordStarted):
            is_waiting.wait(PATIENCE)
            is_closing.set()
            sink.session.close()

    sink.react = close
    sink.session.enqueue(pieces())
    sink.heard()
    assert (sink.of(Warned), sink.of(Ended)) == ([], [Ended(False)])


@pytest.mark.parametrize("error", [TTSError("stop"), SystemExit()])
def test_synthesis_that_fails_gives_its_warnings_and_then_its_error(sink, error):
    def pieces():
        warn(TTSWarning("early"))
        raise error
        yield

    sink.session.enqueue(pieces())
    sink.heard()
    _, warned, ended = sink.of(object)
    assert (warned.warning.code, ended) == ("early", Ended(False, error=error))


def test_a_sink_that_fails_part_way_leaves_the_item_paused_at_its_word(sink, passage, synthesizer):
    sink.fail_at = start_of(synthesizer.plan(TEXT), PARK) + 0.1
    sink.session.enqueue(passage(TEXT))
    sink.heard()
    assert (type(sink.of(Ended)[0].error), sink.session.state) == (OSError, State.PAUSED)
    sink.fail_at = math.inf
    sink.session.resume()
    np.testing.assert_array_equal(sink.heard()[1], synthesizer.say(TEXT, span=(PARK, len(TEXT))).samples)


def test_a_sink_that_has_been_closed_refuses_an_item_and_nothing_is_left_waiting(sink, passage):
    sink.thread.shutdown()
    with pytest.raises(RuntimeError):
        sink.session.enqueue(passage(TEXT))
    assert (sink.session.state, sink.events) == (State.STOPPED, [])
