"""One unbroken reading of a Passage: its sound, and which syllable is heard when."""

import time
import unicodedata
from collections import deque
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from tts_app.audio.read_ahead import ReadAhead
from tts_app.core.arrays import Floats
from tts_app.core.errors import NothingToReadError
from tts_app.core.frames import SAMPLE_RATE
from tts_app.core.plan import PlannedSyllable
from tts_app.gui.document_model import recording_of
from tts_app.gui.voice_loader import VoiceLoader
from tts_app.session.events import Place
from tts_app.session.passage import Passage

if TYPE_CHECKING:
    from tts_app.audio.speech import Speech

# A phrase is settled only when so few seconds are left to write, so that it obeys a late change. Once it is, nothing
# is gained by waiting: the rest of it is made at once, and cannot be late.
_PHRASE_AHEAD = 0.15
_RECORDING_AHEAD = 1.0  # a recording's pieces are slower to make, and meet inside phrases, where a gap would be heard
_MOST_AHEAD = 5.0  # seconds
_LONGEST_GIVING_WAY = 0.5  # seconds
_LONGEST_GUESS = 0.04  # seconds that the sound is taken to go on for without news, which comes in bursts
_DOUBT = 0.03  # seconds by which a device may be later than it says


@dataclass(frozen=True)
class _Timed:
    start: float  # seconds into the recital
    syllable: PlannedSyllable
    passage: Passage

    def place_at(self, seconds: float) -> Place | None:
        """In the latest edition."""
        syllable, elapsed = self.syllable, seconds - self.start
        if elapsed <= syllable.duration or not syllable.pause:
            progress = min(elapsed / syllable.duration, 1.0)
        else:
            progress = min(1 + (elapsed - syllable.duration) / syllable.pause, 2.0)
        place = Place(syllable.span, syllable.part, syllable.word, progress)
        return replace(self.passage, place=place).current().place

    def rest_at(self, seconds: float) -> Passage:
        """From the start of this word, or from its end if all of it has been heard."""
        is_over = seconds > self.start + self.syllable.duration and self._is_surely_last()
        return self.passage.rest(self.syllable.word[1 if is_over else 0])

    def _is_surely_last(self) -> bool:
        """Of its word. A number's or an English word's syllables share a span, and more of them may be to come."""
        syllable = self.syllable
        written = self.passage.revision.document.text[slice(*syllable.span)]
        is_own_character = len(written) == len(syllable.text) and unicodedata.category(written[0]) == "Lo"
        return is_own_character and syllable.span[1] == syllable.word[1]


class Recital:
    """One thread runs `make`, the device's reads `ahead` and calls `note_heard`, and the UI's asks for the `rest`."""

    def __init__(self, passage: Passage, voice: VoiceLoader) -> None:
        self.ahead = ReadAhead(SAMPLE_RATE)
        self._heard: tuple[float, float] | None = None  # how many seconds, and when
        self._passage = passage
        self._voice = voice
        self._timeline: deque[_Timed] = deque()
        self._made = 0  # samples
        self._is_between_phrases = False

    def make(self) -> None:
        self.ahead.fill(self._blocks(), _MOST_AHEAD)

    def note_heard(self, seconds: float) -> None:
        self._heard = seconds, time.monotonic()

    def give_way(self) -> None:
        self.ahead.wait_for_more_than(_PHRASE_AHEAD, _LONGEST_GIVING_WAY)

    def rest(self) -> Passage:
        """What has yet to be heard, with the place that is being heard."""
        news, timeline = self._heard, self._timeline
        if news is None or not timeline or news[0] < timeline[0].start:
            return self._passage.current()
        surely, likely = news[0] - _DOUBT, news[0] + min(time.monotonic() - news[1], _LONGEST_GUESS)
        while len(timeline) > 1 and timeline[1].start <= surely:
            timeline.popleft()
        index = 0
        while index + 1 < len(timeline) and timeline[index + 1].start <= likely:
            index += 1
        return replace(timeline[0].rest_at(surely), place=timeline[index].place_at(likely))

    def _blocks(self) -> Iterator[Floats]:
        while self._passage.steps:
            # A step at a time, so that a recital that takes over from this one need not make them all again.
            self._passage = self._stepped(self._passage)
            self.ahead.wait_for_room(_MOST_AHEAD)
        passage: Passage | None = self._passage.current()
        while passage:
            passage = yield from self._until_changed(passage)

    def _stepped(self, passage: Passage) -> Passage:
        """At either end of the text, it stays with the sentence that is there."""
        document, steps = passage.revision.document, passage.steps[1:]
        find = self._voice.speaker(document).sentence_at
        found = find(document, passage.start, passage.steps[0]) or find(document, passage.start)
        if found is None:
            return replace(passage, steps=())
        if passage.is_one_sentence:
            return replace(passage, start=found[0], end=found[1], steps=steps)
        end = passage.end if passage.end is not None and found[0] < passage.end else None
        return replace(passage, start=found[0], end=end, steps=steps, has_begun=True)

    def _until_changed(self, passage: Passage) -> Generator[Floats, None, Passage | None]:
        """Its sound, up to the first phrase after a change to the document. Returns what is then left."""
        reached = passage.start
        for piece in self._pieces(passage):
            if syllables := piece.plan.syllables:
                # Each stream says something, or a slider that kept moving would keep it silent.
                can_part = self._is_between_phrases and passage.start < reached <= syllables[0].span[0]
                if can_part and not passage.is_current:
                    return passage.rest(reached)
                self._is_between_phrases = False
                reached = max(reached, *(syllable.span[1] for syllable in syllables))
            self._timeline.extend([_Timed(self._made / SAMPLE_RATE + each.start, each, passage) for each in syllables])
            self._made += len(piece.samples)
            yield piece.samples
        self.ahead.wait_for_room(_PHRASE_AHEAD)
        return None if passage.is_current else passage.rest(reached)

    def _pieces(self, passage: Passage) -> Iterator["Speech"]:
        def rate_of_next_phrase() -> float | None:
            # The stream asks after it has read the sentence, so that slow work is done before the wait.
            self.ahead.wait_for_room(_RECORDING_AHEAD if recording_of(document) else _PHRASE_AHEAD)
            self._is_between_phrases = True
            return passage.text.rate

        document = passage.revision.document
        try:
            yield from self._voice.speaker(document).stream(document, rate_of_next_phrase, span=passage.span)
        except NothingToReadError:
            if not passage.has_begun:
                raise
