"""The library's way in: text to a Plan, and a Plan to Speech."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Unpack

import numpy as np

from tts_app.audio.speech import Speech
from tts_app.core.errors import TTSError
from tts_app.core.files import PathLike
from tts_app.core.frames import SAMPLE_RATE
from tts_app.core.plan import Plan, join_plans
from tts_app.core.rate import Rate, parse_rate
from tts_app.core.script import Script
from tts_app.core.version import __version__
from tts_app.documents.dictionary import Dictionary, personal_words
from tts_app.documents.scripts import script_of
from tts_app.engine.delivery import Delivery, Options
from tts_app.engine.export import Export, Progress
from tts_app.engine.phrases import phrases
from tts_app.engine.plan_check import check_plan
from tts_app.engine.planner import Planner
from tts_app.engine.renderer import Renderer
from tts_app.engine.skipped import warning_of_skipped
from tts_app.voice.catalogue import find_voice
from tts_app.voice.voice import Voice


class Synthesizer:
    """Speaks Mandarin in one voice. It keeps nothing between calls, so threads may share it.

    A text is a string, which may be SSML, or the result of `read_document`. A rate is syllables a second with
    pauses excluded, from 2 to 20; or a multiple of the voice's own, such as "1.5x"; or None for the voice's own.
    Characters with no reading are left out, with a warning, and listed in the Plan's `skipped`. Every error that
    a caller can cause is a TTSError.
    """

    def __init__(self, voice: PathLike | None = None, *, dictionary: PathLike | None = None) -> None:
        """`voice` is the name of one that ships, or the folder of a trained one. `dictionary` is a file to use
        instead of the user's own."""
        self._folder = find_voice(voice)
        self._voice = Voice.load(self._folder)
        self.dictionary = Dictionary(dictionary)

    @property
    def rate(self) -> float:
        """The voice's own rate."""
        return self._voice.info.rate

    @property
    def sample_rate(self) -> int:
        return SAMPLE_RATE

    def plan(self, text: str | Script, rate: Rate = None, **options: Unpack[Options]) -> Plan:
        """How every syllable would be spoken. Edit it, and give it to `render`."""
        return join_plans(warning_of_skipped(self._phrases(text, rate, options), at_end=True))

    def render(self, plan: Plan) -> Speech:
        check_plan(plan)
        return Speech(np.concatenate([block.samples for block in self._speak([plan])]), SAMPLE_RATE, join_plans([plan]))

    def say(self, text: str | Script, rate: Rate = None, **options: Unpack[Options]) -> Speech:
        return self.render(self.plan(text, rate, **options))

    def stream(
        self, text: str | Script, rate: Rate | Callable[[], Rate] = None, **options: Unpack[Options]
    ) -> Iterator[Speech]:
        """Pieces of about a second, made as they are asked for. Joined, they equal `say`.

        A function for `rate` is asked again at each phrase. With `fit`, the whole text is read first.
        """
        yield from self._speak(warning_of_skipped(self._phrases(text, rate, options)))

    def export(
        self,
        text: str | Script,
        path: PathLike,
        rate: Rate = None,
        *,
        subtitles: PathLike | None = None,
        split: bool = False,
        progress: Progress | None = None,
        **options: Unpack[Options],
    ) -> list[Path]:
        """Stream to a sound file, or with `split` to one for each chapter, and return their paths.

        `progress` is told the share that is done. If it raises, the export stops, and the file is as it was.
        """
        if split and options.get("fit") is not None:
            raise TTSError("a length to fit is for one file: leave it out, or do not split")

        def speak(script: Script) -> Iterator[Speech]:
            return self._speak(warning_of_skipped(self._phrases(script, rate, options), at_end=True))

        export = Export(speak, self._settings(rate, options) if split else "", path, subtitles, progress or _ignore)
        return export.by_chapter(script_of(text)) if split else export.whole(script_of(text))

    def _phrases(self, text: str | Script, rate: Rate | Callable[[], Rate], options: Options) -> Iterator[Plan]:
        def wanted() -> float:
            return parse_rate(rate() if callable(rate) else rate, self.rate)

        planner = Planner(self._voice.prosody, Delivery.of(self.rate, rate is not None, **options))
        return phrases(planner, script_of(text), personal_words(self.dictionary), wanted)

    def _speak(self, plans: Iterable[Plan]) -> Iterator[Speech]:
        renderer = Renderer(self._voice.acoustic)
        return (piece for plan in plans for piece in renderer.speak(plan))

    def _settings(self, rate: Rate, options: Options) -> str:
        voice = sorted((file.name, file.stat().st_size, file.stat().st_mtime) for file in self._folder.iterdir())
        delivery = Delivery.of(self.rate, rate is not None, **options)
        return repr(
            (__version__, voice, personal_words(self.dictionary).entries, parse_rate(rate, self.rate), delivery)
        )


def _ignore(done: float) -> None:
    pass
