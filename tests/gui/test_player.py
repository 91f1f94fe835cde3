import threading
from dataclasses import replace

import numpy as np
import pytest

from tests.gui.driving import wait_until
from tests.sound_capture import assert_heard
from tts_app.audio import devices
from tts_app.core.script import Cue
from tts_app.gui.player import Player
from tts_app.gui.voice_loader import load_synthesizer
from tts_app.markup.document import Document
from tts_app.session.events import State

RATE = 24000
SLICE = RATE // 50
TEXT = "今天天气很好，我们去公园散步。他来了。大家都不说话。再见。"
SECOND, THIRD, LAST = (TEXT.index(word) for word in ("他", "大家", "再见"))
COMMA = TEXT.index("，")
PARK = TEXT.index("公园")


class Listener:
    """Sits in front of a Player, and can stop time at any syllable."""

    def __init__(self, player, model, device, synthesizer):
        self.player, self.model, self.device, self.synthesizer = player, model, device, synthesizer
        self.news = {name: [] for name in ("failed", "warned", "skipped", "no_sound", "devices_found", "state_changed")}
        for name, values in self.news.items():
            getattr(player, name).connect(values.append)
        self.finishes = []
        player.finished.connect(lambda: self.finishes.append(player.state))

    def said(self, start=0, end=None):
        document = self.model.document
        return self.synthesizer.say(document, span=(start, len(document.text) if end is None else end))

    def play_to(self, position, *, in_pause=False, start=0):
        """Hold the device in the middle of that syllable, or of the pause after it."""
        syllable = next(each for each in self.said(start).plan.syllables if each.span[0] == position)
        seconds = syllable.start + (syllable.duration + syllable.pause / 2 if in_pause else syllable.duration / 2)
        self.device.hold_at = round(seconds * RATE)
        self.player.play((start, None))
        wait_until(self.device.is_held)
        wait_until(lambda: (place := self.player.place) and place.span[0] == position and place.progress > in_pause)

    def to_the_end(self):
        """What the last stream played."""
        self.device.hold_at = None
        wait_until(lambda: not self.player.busy)
        assert self.device.most_open_at_once <= 1
        return self.device.used_streams()[-1].heard()

    def assert_goes_on_from(self, start, end=None):
        assert_heard(self.to_the_end(), self.said(start, end).samples)


@pytest.fixture
def player(model):
    model.load(Document(TEXT))
    player = Player(model)
    yield player
    player.close()


@pytest.fixture
def listener(player, model, device, synthesizer):
    return Listener(player, model, device, synthesizer)


def test_the_device_gets_exactly_what_say_gives(player, listener, model, synthesizer):
    model.load(Document(TEXT, rate=6.0, pitch=2.0).edited((2, 3), length=1.5))
    player.play((0, None))
    assert_heard(listener.to_the_end(), synthesizer.say(model.document).samples)
    assert listener.news["state_changed"] == [State.PLAYING, State.STOPPED]
    assert (listener.finishes, player.place) == ([State.STOPPED], None)


def test_subtitles_keep_their_times_from_the_top(player, listener, model, synthesizer):
    model.load(Document("你好。\n再见。", marks=(Cue((0, 3), 1, 2), Cue((4, 7), 9, 10))))
    player.play((0, None))
    assert_heard(listener.to_the_end(), synthesizer.say(model.document).samples)


def test_a_span_is_read_alone(player, listener):
    player.play((SECOND, THIRD))
    listener.assert_goes_on_from(SECOND, THIRD)


def test_the_place_is_what_is_heard_and_not_what_is_written(player, listener):
    listener.play_to(PARK + 1)
    assert (player.place.span, player.place.word) == ((PARK + 1, PARK + 2), (PARK, PARK + 2))
    wait_until(lambda: player.place.progress > 0.35)
    assert player.place.progress < 0.7


@pytest.mark.filterwarnings("ignore:skipped")
def test_places_count_characters_and_what_has_no_reading_is_told(player, listener, model):
    model.load(Document("😀𠮷你好，한再见。"))
    listener.play_to(6)
    assert player.place.word == (6, 8)
    listener.to_the_end()
    assert "한" in listener.news["skipped"][-1]


def test_resume_goes_on_from_the_start_of_the_word(player, listener, device):
    listener.play_to(PARK + 1)
    player.pause()
    wait_until(lambda: device.streams[0].closed)
    assert (player.state, player.place.span[0]) == (State.PAUSED, PARK + 1)
    player.resume()
    listener.assert_goes_on_from(PARK)
    assert len(listener.finishes) == 1


@pytest.mark.parametrize(("text", "span", "start"), [("這本書。他来了。", (2, 3), 3), ("有12345个。", (1, 6), 1)])
def test_resume_in_a_pause_passes_only_a_word_that_is_over(player, listener, model, device, text, span, start):
    model.load(Document(text).edited(span, pause=2))
    paused = next(each for each in listener.said().plan.syllables if each.span == span and each.pause > 0.2)
    device.hold_at = round((paused.start + paused.duration + 0.1) * RATE)
    player.play((0, None))
    wait_until(device.is_held)
    player.pause()
    assert player.place.progress > 1
    player.resume()
    listener.assert_goes_on_from(start)


def test_stop_forgets_the_place(player, listener):
    listener.play_to(PARK)
    player.stop()
    player.resume()
    listener.to_the_end()
    assert (player.state, player.place, listener.finishes) == (State.STOPPED, None, [])


def test_another_document_stops_it(player, listener, model, device):
    listener.play_to(PARK)
    model.load(Document("好。"))
    assert (player.state, player.place) == (State.STOPPED, None)
    wait_until(lambda: device.streams[0].closed)


@pytest.mark.parametrize(
    ("steps", "start"),
    [([0], SECOND), ([1], THIRD), ([-1], 0), ([1, 1], LAST), ([2, -1], THIRD), ([9], LAST), ([-1, -1, -1, 1], SECOND)],
)
def test_steps_add_up_and_stay_in_the_text(player, listener, device, steps, start):
    listener.play_to(SECOND + 1, start=SECOND)
    device.hold_at = 0
    for count in steps:
        player.step(count, 0)
    listener.assert_goes_on_from(start)


def test_a_step_when_stopped_counts_from_the_position(player, listener):
    player.step(1, THIRD + 2)
    listener.assert_goes_on_from(LAST)


def test_repeat_while_reading_goes_on_afterwards(player, listener):
    listener.play_to(THIRD + 3, start=THIRD)
    player.repeat(0)
    listener.assert_goes_on_from(THIRD)
    assert listener.finishes


def test_repeat_when_stopped_or_paused_says_one_sentence(player, listener):
    player.repeat(SECOND + 1)
    listener.assert_goes_on_from(SECOND, THIRD)
    assert player.state == State.STOPPED
    listener.play_to(LAST - 2, in_pause=True, start=THIRD)
    player.pause()
    player.repeat(0)
    listener.assert_goes_on_from(THIRD, LAST)
    assert (player.state, listener.finishes) == (State.PAUSED, [])


def test_an_audition_is_highlighted_and_leaves_the_reading_at_its_place(player, listener, device):
    listener.play_to(PARK)
    device.hold_at = 2 * SLICE
    player.audition((SECOND, THIRD))
    wait_until(lambda: player.place and player.place.span[0] == SECOND)
    listener.assert_goes_on_from(SECOND, THIRD)
    assert (player.state, player.place.span[0], listener.finishes) == (State.PAUSED, PARK, [])
    player.resume()
    listener.assert_goes_on_from(PARK)


def test_another_text_has_the_delivery_but_no_places_and_can_be_paused(player, listener, model, device, synthesizer):
    model.set_delivery(rate=6.0, pitch=-3.0)
    places = []
    player.place_changed.connect(places.append)
    device.hold_at = 2 * SLICE
    player.speak("银行")
    wait_until(device.is_held)
    player.pause()
    assert player.state == State.PAUSED
    player.resume()
    assert_heard(listener.to_the_end(), synthesizer.say("银行", 6.0, pitch=-3.0).samples)
    assert (player.state, places, listener.finishes) == (State.STOPPED, [], [])


def test_a_new_rate_applies_from_the_next_phrase_without_a_break(player, listener, model, device, synthesizer):
    listener.play_to(COMMA - 2)
    model.set_delivery(rate=8.0)
    pieces = []

    def rate():
        return 8.0 if any(each.span[1] == COMMA for piece in pieces for each in piece.plan.syllables) else None

    pieces.extend(synthesizer.stream(TEXT, rate))
    assert_heard(listener.to_the_end(), np.concatenate([piece.samples for piece in pieces]))
    assert len(device.streams) == 1


@pytest.mark.parametrize(
    "change",
    [
        lambda model: model.set_delivery(pitch=4.0),
        lambda model: model.apply(model.document.edited((PARK, PARK + 1), length=2.0), PARK),
        lambda model: model.replace((PARK, PARK + 2), "学校"),
        lambda model: model.replace((len(TEXT), len(TEXT)), "明天见。"),
    ],
)
def test_other_changes_apply_from_the_next_phrase_too(listener, model, device, change):
    before = listener.said()
    cut = round(next(each.start for each in before.plan.syllables if each.span[0] > COMMA) * RATE)
    listener.play_to(COMMA - 2)
    change(model)
    assert_heard(listener.to_the_end(), np.concatenate([before.samples[:cut], listener.said(COMMA).samples]))
    assert len(device.streams) == 1


def test_a_change_never_parts_a_number(listener, model):
    model.load(Document("12345，好。").edited((0, 5), 1, pause=2))
    before = listener.said()
    cut = round(before.plan.syllables[-1].start * RATE)
    listener.play_to(0)
    model.set_delivery(pitch=4.0)
    assert_heard(listener.to_the_end(), np.concatenate([before.samples[:cut], listener.said(5).samples]))


def test_text_added_during_the_last_phrase_is_read(listener, model):
    before = listener.said(LAST).samples
    listener.play_to(LAST, start=LAST)
    model.replace((len(TEXT), len(TEXT)), "明天见。")
    assert_heard(listener.to_the_end(), np.concatenate([before, listener.said(len(TEXT)).samples]))


def test_the_place_follows_typing_earlier_in_the_text(player, listener, model):
    listener.play_to(PARK)
    model.replace((0, 0), "😀你好。")
    assert player.place.word == (PARK + 4, PARK + 6)
    player.pause()
    model.replace((0, 1), "")
    assert player.place.word == (PARK + 3, PARK + 5)
    player.resume()
    listener.assert_goes_on_from(PARK + 3)


def test_deleting_the_text_ends_the_reading_quietly(player, listener, model):
    listener.play_to(2)
    model.replace((0, len(TEXT)), "")
    assert player.place is None
    listener.to_the_end()
    assert (listener.finishes, listener.news["failed"]) == ([State.STOPPED], [])


def test_nothing_to_read_is_explained(player, listener, model):
    model.load(replace(model.document, text="。"))
    for count, ask in enumerate([lambda: player.play((0, None)), lambda: player.step(1, 0), lambda: player.repeat(0)]):
        ask()
        wait_until(lambda: not player.busy)
        assert listener.news["failed"][count].lower().count("nothing to read") == 1
        assert (player.state, listener.finishes) == (State.STOPPED, [])


def test_volume_glides_at_once_to_its_level(player, listener, device):
    whole = listener.said(THIRD).samples
    listener.play_to(THIRD + 1, start=THIRD)
    written = sum(map(len, device.streams[0].written))
    player.set_volume(0.5)
    loud = np.flatnonzero(np.abs(whole) > 1e-4)
    gains = listener.to_the_end()[loud] / whole[loud]
    assert (gains[loud < written] == 1).all()
    np.testing.assert_allclose(gains[loud > written + 2 * SLICE], 0.25, atol=1e-6)
    assert (np.abs(np.diff(gains)) / np.diff(loud)).max() < 0.01


def test_with_no_device_it_says_so_and_a_later_play_finds_one(player, listener, device):
    device.plugged_in = False
    player.check_device()
    player.play((LAST, None))
    wait_until(lambda: not player.busy)
    assert "No sound device" in listener.news["no_sound"][0] and listener.news["failed"] == listener.news["no_sound"]
    assert (player.state, listener.news["devices_found"]) == (State.STOPPED, [[]])
    device.plugged_in = True
    player.play((LAST, None))
    listener.assert_goes_on_from(LAST)


def test_a_device_pulled_out_leaves_the_reading_paused(player, listener, device):
    listener.play_to(PARK + 1)
    device.plugged_in = False
    wait_until(lambda: not player.busy)
    assert "stopped working" in listener.news["failed"][0]
    player.resume()
    wait_until(lambda: not player.busy)
    assert (player.state, player.place.span[0], listener.finishes) == (State.PAUSED, PARK + 1, [])
    device.plugged_in = True
    player.resume()
    listener.assert_goes_on_from(PARK)


def test_a_stalled_device_is_named_and_the_next_play_uses_the_new_default(player, listener, device, monkeypatch):
    monkeypatch.setattr(devices, "STALL_TIMEOUT", 0.05)
    device.hold_at = RATE // 10
    player.play((LAST, None))
    wait_until(lambda: not player.busy)
    assert "stopped working" in listener.news["failed"][0] and player.state == State.PAUSED
    device.hold_at = None
    device.names.reverse()
    player.resume()
    listener.assert_goes_on_from(LAST)
    assert [stream.name for stream in device.streams] == ["Speakers", "Headphones"]


def test_a_device_that_takes_only_48_khz_stereo_keeps_the_pitch_and_the_place(player, listener, device):
    device.rates, device.channels = (48000,), (2,)
    speech = listener.said(THIRD)
    syllable = speech.plan.syllables[3]
    device.hold_at = round((syllable.start + syllable.duration / 2) * 48000)
    player.play((THIRD, None))
    wait_until(device.is_held)
    wait_until(lambda: player.place and player.place.span == syllable.span)
    np.testing.assert_allclose(listener.to_the_end()[::2, 1][: len(speech.samples)], speech.samples, atol=1e-4)


def test_the_device_can_be_changed_while_it_plays(player, listener, device):
    listener.play_to(PARK)
    device.names.append("USB")
    player.set_device("USB")
    listener.assert_goes_on_from(PARK)
    assert [stream.name for stream in device.streams] == ["Speakers", "USB"]


def test_a_missing_device_gives_way_to_the_default_with_one_warning(player, listener, device):
    player.set_device("USB")
    for _ in range(2):
        player.play((LAST, None))
        listener.assert_goes_on_from(LAST)
    (warning,) = listener.news["warned"]
    assert "USB" in warning and device.streams[-1].name == "Speakers"


def test_checking_devices_does_not_interrupt(player, listener, device):
    listener.play_to(2)
    player.check_device()
    device.hold_at += 2 * SLICE
    wait_until(lambda: listener.news["devices_found"])
    listener.assert_goes_on_from(0)
    device.names.append("USB")
    player.check_device()
    wait_until(lambda: len(listener.news["devices_found"]) == 2)
    assert listener.news["devices_found"] == [["Speakers", "Headphones"], ["Speakers", "Headphones", "USB"]]


def test_a_new_dictionary_entry_applies_from_the_next_phrase(player, listener, model, monkeypatch):
    dictionary = load_synthesizer(model.document.voice).dictionary
    monkeypatch.setattr(listener.synthesizer, "dictionary", dictionary)
    listener.play_to(COMMA - 2)
    dictionary.add("公园", "hua1 yuan2")
    player.refresh()
    rest = np.trim_zeros(listener.said(COMMA).samples)
    assert_heard(np.trim_zeros(listener.to_the_end())[-len(rest) :], rest)


def test_play_twice_gives_one_voice(player, listener):
    listener.play_to(2)
    player.play((THIRD, None))
    player.play((LAST, None))
    listener.assert_goes_on_from(LAST)
    assert len(listener.finishes) == 1


def test_close_ends_the_sound_and_its_threads(player, listener, device):
    threads = set(threading.enumerate())
    listener.play_to(2)
    player.close()
    player.play((0, None))
    assert all(stream.closed for stream in device.streams) and player.state == State.STOPPED
    assert set(threading.enumerate()) <= threads
