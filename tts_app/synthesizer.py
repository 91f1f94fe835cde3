"""The Synthesizer, the library's main class: text to a Plan, and a Plan to Speech."""

from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

import numpy as np

from tts_app.audio.speech import Speech
from tts_app.core.errors import TTSError
from tts_app.core.files import PathLike, protecting
from tts_app.core.frames import SAMPLE_RATE
from tts_app.core.plan import Plan, join_plans
from tts_app.core.ranges import check_span
from tts_app.core.rate import Rate
from tts_app.core.script import Script, Span
from tts_app.core.version import __version__
from tts_app.engine.chapters import warn_of_lost_chapters
from tts_app.engine.options import CheckedOptions, Options, apply_options
from tts_app.engine.pitch_range import RANGE_TEXT, measure_pitch_range, to_pitch_range
from tts_app.engine.plan_check import check_plan
from tts_app.engine.readings import Phrasing
from tts_app.engine.renderer import ParallelRenderer, render_plans, workers_for
from tts_app.engine.script_planner import check_requested_silence, estimated_length, plan_script, sentences_in
from tts_app.engine.sentence_planner import SentencePlanner
from tts_app.engine.sentences import sentence_at, warn_of_skipped
from tts_app.formats.write.export import Export, Progress
from tts_app.formats.write.subtitles import transcribed
from tts_app.markup.dictionary import Dictionary, personal_words
from tts_app.markup.document import Document, document_of, script_of
from tts_app.text.personal_words import PersonalWords
from tts_app.text.phrase_sandhi import sandhi_within_phrases
from tts_app.voice.catalogue import find_voice
from tts_app.voice.manifest import read_manifest
from tts_app.voice.voice import Voice

if TYPE_CHECKING:
    from tts_app.engine.review import DoubtfulWord

Text = str | Document

_FIT_SHARE = 0.3  # of a fitted export's time, spent finding the rate


class Synthesizer:
    """Speaks Mandarin in one voice. It keeps nothing between calls, so threads may share it.

    A text is a string, which may be SSML, or a Document. A rate is syllables a second with pauses excluded, from
    2 to 32 (from 1 with `words`); or a multiple of the voice's own, such as "1.5x"; or None for the Document's, or
    else the voice's own. Characters with no reading are left out, with a warning, and listed in the Plan's `skipped`.
    Every error that a caller can cause is a TTSError.
    """

    lookahead = 0.15  # seconds before a phrase is due at which a Session asks for it

    def __init__(self, voice: PathLike | None = None, *, dictionary: PathLike | None = None) -> None:
        """`voice` is the name of one that ships, or the folder of another. `dictionary` is a file to use instead
        of the user's own."""
        folder = find_voice(voice)
        manifest = read_manifest(folder)
        self._voice_files, self._voice_stamp = manifest.files(), manifest.stamp()
        self._voice = Voice.load(folder)
        self.dictionary = Dictionary(dictionary)
        planner = self._planner(Document(RANGE_TEXT), False, {})
        sample = join_plans(plan_script(planner, Script(RANGE_TEXT), PersonalWords({}), self.rate))
        self._pitch_range = measure_pitch_range(sample)
        next(render_plans(self._voice.source, [sample]))  # so that a caller's first sound waits for no table to load

    @property
    def rate(self) -> float:
        """The voice's own rate."""
        return self._voice.info.rate

    @property
    def sample_rate(self) -> int:
        return SAMPLE_RATE

    def plan(self, text: Text, rate: Rate = None, **options: Unpack[Options]) -> Plan:
        """How every syllable would be spoken. Edit it, and give it to `render`."""
        return join_plans(warn_of_skipped(self._plans(text, rate, options), at_end=True))

    def render(self, plan: Plan) -> Speech:
        """A Plan that another voice made is moved into this one's pitch range. The Speech has the Plan as spoken."""
        return self._speech(self._in_own_range(plan))

    def say(self, text: Text | Plan, rate: Rate = None, **options: Unpack[Options]) -> Speech:
        """A Plan takes only `pitch` and `pauses`."""
        if isinstance(text, Plan):
            return self.render(apply_options(self._in_own_range(text), self.rate, options, rate=rate))
        return self._speech(self.plan(text, rate, **options))

    def stream(
        self, text: Text | Plan, rate: Rate | Callable[[], Rate] = None, **options: Unpack[Options]
    ) -> Iterator[Speech]:
        """Pieces of about a second, made as they are asked for. Joined, they equal `say`.

        A function for `rate` is called before each phrase; if it returns None, the voice's own rate is used.
        With `fit`, the whole text is read first. A Plan takes only `pitch` and `pauses`.
        """
        if isinstance(text, Plan):
            plan = apply_options(self._in_own_range(text), self.rate, options, rate=rate)
            yield from render_plans(self._voice.source, [plan])
        else:
            yield from render_plans(self._voice.source, warn_of_skipped(self._plans(text, rate, options)))

    def export(
        self,
        text: Text | Plan,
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
        A long text is spoken on every core, with the same samples. A Plan takes only `pitch` and `pauses`.
        The file that the text or the Plan was read from is never replaced.
        """
        report = progress or (lambda done: None)
        protected = protecting(getattr(text, "file", None), self.dictionary.path, *self._voice_files)
        if isinstance(text, Plan):
            plan = apply_options(self._in_own_range(text), self.rate, options, rate=rate, split=split)
            with protected:
                return self._export_plan(plan, path, subtitles, report)
        if split and (options.get("fit"), options.get("span")) != (None, None):
            raise TTSError("split-with-fit-or-span")
        document = document_of(text)
        planner = self._planner(document, rate is not None, options)
        wanted = _rate(planner, document, rate)
        fit_share = 0.0 if options.get("fit") is None else _FIT_SHARE
        whole, words = script_of(document), self._words(document)
        if split:  # each chapter alone may be within the limit
            check_requested_silence(planner, whole, words, wanted)
        renderer = ParallelRenderer(self._voice.source, workers_for(planner.options.characters_of(whole.text)))

        def speak(script: Script) -> Iterator[Speech]:
            plans = plan_script(planner, script, words, wanted, lambda at: report(fit_share * at / len(script.text)))
            return renderer.render_plans(warn_of_skipped(plans, at_end=True))

        settings = self._export_settings(words, wanted, planner.options) if split else ""
        export = Export(speak, settings, path, subtitles, lambda done: report(fit_share + (1 - fit_share) * done))
        with protected, closing(renderer):
            files = export.by_chapter(whole, document) if split else export.whole(whole)
        if planner.options.span is None:
            warn_of_lost_chapters(whole, words)
        return files

    def sentence_at(self, text: Text, position: int, step: int = 0) -> Span | None:
        """The span of the sentence at `position`, or of the one `step` sentences on or back from it.

        A position between sentences belongs to the next, and one after them all to the last. None if there is no
        such sentence.
        """
        script = script_of(text)
        check_span((position, position), script.text)
        return sentence_at(script, position, step)

    def phrasing(self, text: Text, span: Span | None = None) -> Phrasing:
        """The readings of the sentences that reach into the span, and their pauses at any rate.

        Tone sandhi stops at a pause, so the spoken readings are those at the text's own rate.
        """
        document, script = document_of(text), script_of(text)
        span = (0, len(script.text)) if span is None else check_span(span, script.text)
        read = list(sentences_in(script, self._words(document), span))
        planner = self._planner(document, False, {})
        pauses = planner.pauses_by_rate(read) if read else lambda rate: np.zeros(0)
        is_paused = iter((pauses(_rate(planner, document, None)) > 0).tolist())
        spoken = (sandhi_within_phrases(each.utterance, list(islice(is_paused, len(each.pauses)))) for each in read)
        return Phrasing(spoken, lambda rate: pauses(_rate(planner, document, rate)).tolist())

    def review(self, text: Text, *, progress: Progress | None = None) -> "list[DoubtfulWord]":
        """The words that are most likely misread, commonest first."""
        from tts_app.engine.review import review  # speaking does not need it

        return review(text, dictionary=self.dictionary.path, progress=progress)

    def length_by_rate(self, text: Text) -> Callable[[Rate], float]:
        """A quick function for the seconds that the text takes, read straight through. A long text is sampled."""
        document = document_of(text)
        planner = self._planner(document, False, {})
        length = estimated_length(planner, script_of(text), self._words(document))
        return lambda rate: length(_rate(planner, document, rate))

    def _words(self, document: Document) -> PersonalWords:
        return personal_words(self.dictionary, document.word_readings)

    def _in_own_range(self, plan: Plan) -> Plan:
        check_plan(plan)
        return to_pitch_range(plan, self._pitch_range)

    def _speech(self, plan: Plan) -> Speech:
        samples = bytearray()  # it grows in place, where joining the pieces would need twice the memory
        for piece in render_plans(self._voice.source, [plan]):
            samples += piece.samples.tobytes()
        return Speech(np.frombuffer(samples, np.float32), SAMPLE_RATE, plan)

    def _export_plan(self, plan: Plan, path: PathLike, subtitles: PathLike | None, progress: Progress) -> list[Path]:
        plan, script = transcribed(plan)
        with closing(ParallelRenderer(self._voice.source, workers_for(len(plan.syllables)))) as renderer:
            return Export(lambda _: renderer.render_plans([plan]), "", path, subtitles, progress).whole(script)

    def _plans(self, text: Text, rate: Rate | Callable[[], Rate], options: Options) -> Iterator[Plan]:
        document = document_of(text)
        planner = self._planner(document, rate is not None, options)
        script, words = script_of(document), self._words(document)
        wanted = (lambda: planner.options.rate(rate())) if callable(rate) else _rate(planner, document, rate)
        for plan in plan_script(planner, script, words, wanted):
            plan.pitch_range = self._pitch_range
            yield plan
        if planner.options.span is None:
            warn_of_lost_chapters(script, words)

    def _planner(self, document: Document, has_rate: bool, options: Options) -> SentencePlanner:
        chosen: Options = {"pitch": document.pitch, **options}
        checked = CheckedOptions.of(self.rate, has_rate, **chosen)
        return SentencePlanner(self._voice.prosody, checked, self._voice.move_pitch)

    def _export_settings(self, words: PersonalWords, rate: float, options: CheckedOptions) -> str:
        """Everything but the text that decides a chapter's sound. Users' chapter records hold a digest of it, so any
        change to this string, even of a name in it, has their finished chapters synthesised again."""
        return (
            f"({__version__!r}, {self._voice_stamp!r}, {words.entries!r}, {rate!r}, "
            f"Delivery(own_rate={options.own_rate!r}, fit={options.fit!r}, pitch={options.pitch!r}, "
            f"pauses={options.pauses!r}, max_rate={options.max_rate!r}, repeat={options.repeat!r}, "
            f"gap={options.gap!r}, span={options.span!r}, words={options.words!r}, variety={options.variety!r}))"
        )


def _rate(planner: SentencePlanner, document: Document, rate: Rate) -> float:
    return planner.options.rate(document.rate if rate is None else rate)
