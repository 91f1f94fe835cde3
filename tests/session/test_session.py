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


class Ear:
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

    def hear_to(self, seconds, item):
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
def ear():
    ear = Ear()
    with ear.thread, closing(ear.session):
        yield ear


@pytest.fixture
def passage(synthesizer):
    return lambda text: LiveText(Document(text), lambda document: synthesizer).passage()


def start_of(plan, position):
    return next(syllable.start for syllable in plan.syllables if syllable.span[0] == position)


def test_a_queue_is_spoken_in_order_exactly_as_say_gives_it(ear, passage, synthesizer):
    texts = ["你好。", TEXT, "再见！"]
    ear.session.rate = 7
    for text in texts:
        ear.session.enqueue(passage(text))
    for sound, text in zip(ear.heard(), texts, strict=True):
        np.testing.assert_array_equal(sound, synthesizer.say(text, 7).samples)
    assert (ear.of(Ended), ear.session.state) == ([Ended(True)] * 3, State.STOPPED)


def test_each_word_is_reported_once_as_it_is_heard(ear, passage, synthesizer):
    text = "我有12345本书，在银行。"
    ear.session.enqueue(passage(text))
    ear.heard()
    starts = {syllable.word: syllable.start for syllable in reversed(synthesizer.plan(text).syllables)}
    words = [(event.span, seconds) for seconds, event in ear.events if isinstance(event, WordStarted)]
    assert [span for span, _ in words] == sorted(starts)
    assert all(-0.003 <= seconds - starts[span] <= 0.025 for span, seconds in words)


def test_index_marks_come_between_their_words(ear, passage):
    text = '<speak><mark name="a"/>你好。<mark name="b"/>再见<mark name="c"/></speak>'
    ear.session.enqueue(passage(text))
    ear.heard()
    told = [e.name if isinstance(e, MarkReached) else text[slice(*e.span)] for e in ear.of(MarkReached | WordStarted)]
    assert told == ["a", "你好", "b", "再见", "c"]


def test_a_warning_is_an_event_with_a_code(ear, passage, recwarn):
    ear.session.enqueue(passage("你好한。"))
    ear.heard()
    (event,) = ear.of(Warned)
    assert (event.warning.characters, " " in event.warning.code, len(recwarn)) == ("한", False, 0)


def test_a_new_rate_applies_from_the_next_phrase(ear, passage, synthesizer):
    ear.hear_to(0.2, passage(TEXT))
    ear.session.rate = 10
    (sound,) = ear.heard()
    own, fast = synthesizer.say(TEXT), synthesizer.plan(TEXT, 10)
    comma = start_of(own.plan, TEXT.index("我"))
    np.testing.assert_array_equal(sound[: int(comma * RATE)], own.samples[: int(comma * RATE)])
    assert len(sound) / RATE == pytest.approx(comma + fast.duration - start_of(fast, TEXT.index("我")), abs=0.01)


def test_a_pause_holds_the_queue_and_resumes_from_the_word(ear, passage, synthesizer):
    ear.hear_to(start_of(synthesizer.plan(TEXT), PARK + 1) + 0.05, passage(TEXT))
    ear.session.pause()
    ear.session.enqueue(passage("再见。"))
    assert (len(ear.heard()), ear.session.state, ear.session.place.word) == (1, State.PAUSED, (PARK, PARK + 2))
    ear.session.resume()
    _, rest, last = ear.heard()
    np.testing.assert_array_equal(rest, synthesizer.say(TEXT, span=(PARK, len(TEXT))).samples)
    np.testing.assert_array_equal(last, synthesizer.say("再见。").samples)


def test_cancel_drops_the_queue_and_reports_no_later_word(ear, passage):
    ear.hear_to(0.2, passage(TEXT))
    ear.session.enqueue(passage("再见。"))
    ear.session.cancel()
    assert (len(ear.heard()), ear.session.state, ear.session.place) == (1, State.STOPPED, None)
    assert (ear.of(Ended), len(ear.of(WordStarted))) == ([Ended(False)], 1)


def test_of_many_items_that_replace_each_other_the_last_is_spoken(ear, passage, synthesizer):
    ear.hold_at = 0
    for number in range(300):
        ear.session.play(passage(f"第{number}条。"))
    np.testing.assert_array_equal(ear.heard()[-1], synthesizer.say("第299条。").samples)
    assert [event.is_finished for event in ear.of(Ended)] == [False] * 299 + [True]


def test_an_item_that_fails_is_reported_and_the_queue_goes_on(ear, passage):
    ear.session.enqueue(passage("。"))
    ear.session.enqueue(passage("你好。"))
    assert len(ear.heard()) == 1
    failed, finished = ear.of(Ended)
    assert isinstance(failed.error, TTSError) and finished == Ended(True)


def test_ready_made_speech_has_places_and_ends_at_a_pause(ear, synthesizer):
    speech = synthesizer.say(TEXT)
    ear.hear_to(start_of(speech.plan, 3) + 0.02, [speech])
    assert (ear.session.place.span, ear.session.place.index) == ((3, 4), 3)
    ear.session.pause()
    assert ear.session.state == State.STOPPED


@needs_studio
def test_a_recording_is_spoken_as_a_text_is(ear, recording):
    document, retimer = Document(PARAGRAPH), Retimer.of(recording[0], PARAGRAPH)
    ear.session.rate = 8
    ear.session.enqueue(LiveText(document, lambda _: Recording(recording[0], document, retimer)).passage())
    (sound,) = ear.heard()
    plan = retimer.plan(8)
    assert len(sound) / RATE == pytest.approx(plan.duration, abs=0.01)
    assert [event.span for event in ear.of(WordStarted)] == sorted({syllable.word for syllable in plan.syllables})


def test_it_needs_neither_qt_nor_a_device():
    script = "import sys, tts_app.session.session, tts_app.session.stream; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"PySide6", "sounddevice"} & set(loaded)


@pytest.mark.parametrize("step", ["restart", "pause"])
def test_a_listener_that_stops_at_each_mark_hears_each_once_and_every_word(ear, passage, step):
    text = '<speak><mark name="a"/>你好<mark name="b"/><mark name="c"/>世界。<mark name="d"/><mark name="e"/></speak>'

    def stop_at_mark(event):
        if isinstance(event, MarkReached) and len(ear.events) < 100:
            getattr(ear.session, step)()
            ear.session.resume()

    ear.react = stop_at_mark
    ear.session.enqueue(passage(text))
    ear.heard()
    told = [e.name if isinstance(e, MarkReached) else text[slice(*e.span)] for e in ear.of(MarkReached | WordStarted)]
    assert told == ["a", "你好", "b", "c", "世界", "d", "e"]


def test_a_listener_can_hold_the_queue_as_an_item_ends(ear, passage):
    ear.hear_to(0.1, passage("你好。"))
    ear.session.enqueue(passage("再见。"))
    ear.react = lambda event: isinstance(event, Ended) and ear.session.pause()
    assert (len(ear.heard()), ear.session.state) == (1, State.PAUSED)


def test_a_listener_that_raises_is_logged_and_does_not_stop_the_queue(ear, passage, caplog):
    ear.react = lambda event: 1 / 0
    ear.session.enqueue(passage('<speak>你好。<mark name="a"/></speak>'))
    ear.session.enqueue(passage("再见。"))
    assert (len(ear.heard()), ear.of(Ended)) == (2, [Ended(True)] * 2)
    assert len(caplog.records) == len(ear.events)


def test_a_listener_can_close_the_session_and_hears_no_later_warning(ear, synthesizer):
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
            ear.session.close()

    ear.react = close
    ear.session.enqueue(pieces())
    ear.heard()
    assert (ear.of(Warned), ear.of(Ended)) == ([], [Ended(False)])


@pytest.mark.parametrize("error", [TTSError("stop"), SystemExit()])
def test_synthesis_that_fails_gives_its_warnings_and_then_its_error(ear, error):
    def pieces():
        warn(TTSWarning("early"))
        raise error
        yield

    ear.session.enqueue(pieces())
    ear.heard()
    _, warned, ended = ear.of(object)
    assert (warned.warning.code, ended) == ("early", Ended(False, error=error))


def test_a_sink_that_fails_part_way_leaves_the_item_paused_at_its_word(ear, passage, synthesizer):
    ear.fail_at = start_of(synthesizer.plan(TEXT), PARK) + 0.1
    ear.session.enqueue(passage(TEXT))
    ear.heard()
    assert (type(ear.of(Ended)[0].error), ear.session.state) == (OSError, State.PAUSED)
    ear.fail_at = math.inf
    ear.session.resume()
    np.testing.assert_array_equal(ear.heard()[1], synthesizer.say(TEXT, span=(PARK, len(TEXT))).samples)


def test_a_sink_that_has_been_closed_refuses_an_item_and_nothing_is_left_waiting(ear, passage):
    ear.thread.shutdown()
    with pytest.raises(RuntimeError):
        ear.session.enqueue(passage(TEXT))
    assert (ear.session.state, ear.events) == (State.STOPPED, [])
