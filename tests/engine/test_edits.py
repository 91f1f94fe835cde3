"""Speaking a Document: its edits, parts of it, and the quick answers that an editor asks for."""

import math
from dataclasses import replace

import numpy as np
import pytest
import soundfile

from tests.support import PARAGRAPH, PROSE, run_here
from tts_app import Document, TTSError

pytestmark = pytest.mark.filterwarnings("ignore::tts_app.core.errors.UnreadableTextWarning")

TEXT = "他在银行工作了38年，下个月就要退休了。"
EDITED = Document(TEXT).edited((0, 1), pitch=3, length=2).edited((7, 9), 1, pitch=-2).edited((5, 6), pause=2)
MIXED = "  😀第一句{1s}。“第二句，单{shan4}老师！”\n\n——\n第三句有3.5元\n𠮷最后。 "


@pytest.mark.parametrize("rate", [2, 5, 20])
def test_pitch_and_length_are_relative_at_every_rate(synthesizer, rate):
    edited = synthesizer.plan(EDITED.edited((5, 6)), rate).syllables
    plain = synthesizer.plan(TEXT, rate).syllables
    semitones = [12 * (a.pitch[0] - b.pitch[0]) / math.log(2) for a, b in zip(edited, plain, strict=True)]
    assert semitones == pytest.approx([{"他": 3, "十": -2}.get(s.text, 0) for s in plain], abs=1e-9)
    assert [s.duration for s in edited] == pytest.approx([s.duration * (1 + (s.text == "他")) for s in plain])


@pytest.mark.parametrize("rate", [2, 5, 20])
def test_a_pause_is_added_in_syllable_lengths_and_removed(synthesizer, rate):
    plan = synthesizer.plan(EDITED.edited((9, 10), pause=0), rate)
    pauses = {s.text: s.pause for s in plan.syllables}
    assert (pauses["作"], pauses["年"]) == (pytest.approx(2 / rate), 0)


def test_edits_sound_the_same_after_typing_elsewhere(synthesizer):
    moved = synthesizer.plan(EDITED.replaced((0, 0), "😀你好。")).syllables[2:]
    expected = synthesizer.plan(EDITED).syllables
    assert [(s.pitch, s.duration, s.pause) for s in moved] == [(s.pitch, s.duration, s.pause) for s in expected]


def test_a_chosen_reading_beats_the_typed_one(synthesizer):
    document = Document("银行{hang2}").with_reading((1, 2), "xing2")
    assert [s.lexical for s in synthesizer.plan(document).syllables] == ["yin2", "xing2"]


def test_a_documents_rate_and_pitch_hold_unless_others_are_given(synthesizer):
    document = Document(TEXT, rate=3, pitch=2)
    assert synthesizer.plan(document) == synthesizer.plan(TEXT, 3, pitch=2)
    assert synthesizer.plan(document, "1x", pitch=0) == synthesizer.plan(TEXT)


def test_an_edited_document_is_fitted_exactly(synthesizer):
    assert synthesizer.plan(replace(EDITED, rate=3), fit=4.5).duration == pytest.approx(4.5)


def test_say_renders_a_saved_document_to_the_same_samples(synthesizer, tmp_path):
    document = replace(EDITED.with_reading((3, 4), "xing2"), rate=3.5, pitch=-2)
    document.save(tmp_path / "a.tts")
    synthesizer.say(document).save(tmp_path / "expected.wav")
    assert run_here("say", "-f", tmp_path / "a.tts", "-o", tmp_path / "said.wav").returncode == 0
    np.testing.assert_array_equal(*(soundfile.read(tmp_path / name)[0] for name in ("said.wav", "expected.wav")))


def test_any_span_is_spoken_as_it_is_in_its_place(synthesizer):
    whole = synthesizer.plan(MIXED).syllables
    for start in range(len(MIXED)):
        expected = [s for s in whole if s.span[1] > start and s.span[0] < start + 7]
        span = start, min(start + 7, len(MIXED))
        if not expected:
            with pytest.raises(TTSError, match="nothing to read"):
                synthesizer.plan(MIXED, span=span)
            continue
        part = synthesizer.plan(MIXED, span=span)
        assert [replace(s, pause=0) for s in part.syllables] == [replace(s, pause=0) for s in expected]
        assert ([s.pause for s in part.syllables[:-1]], part.lead) == ([s.pause for s in expected[:-1]], 0)


@pytest.mark.parametrize("options", [{"span": (3, 99)}, {"span": 3}, {"span": (0, 3), "fit": 1}])
def test_a_bad_span_is_refused(synthesizer, options):
    with pytest.raises(TTSError, match="span"):
        synthesizer.plan(TEXT, **options)


def test_sentences_are_found_forward_and_back(synthesizer):
    def found(position, step):
        span = synthesizer.sentence_at(MIXED, position, step)
        return span and MIXED[slice(*span)]

    expected = ["😀第一句{1s}。", "“第二句，单{shan4}老师！”", "第三句有3.5元", "𠮷最后。", None]
    assert [found(0, step) for step in range(5)] == expected
    assert [found(len(MIXED), -step) for step in range(5)] == [*expected[3::-1], None]
    assert [found(MIXED.index(each), 0) for each in "。“h—元"] == [expected[i] for i in (0, 1, 1, 2, 2)]
    assert synthesizer.sentence_at("……", 1) is None


def test_each_syllable_knows_its_word_and_its_part(synthesizer):
    syllables = synthesizer.plan("😀银行38").syllables
    assert [(s.word, s.part) for s in syllables] == [((1, 3), 0), ((1, 3), 0), ((3, 5), 0), ((3, 5), 1), ((3, 5), 2)]


@pytest.mark.parametrize("rate", [2, None, "2x"])
def test_phrasing_and_length_agree_with_the_plan(synthesizer, rate):
    document = EDITED.replaced((0, 0), PARAGRAPH + "{300ms}")
    plan, phrasing = synthesizer.plan(document, rate), synthesizer.phrasing(document)
    assert [(s.span, s.lexical) for s in phrasing.syllables] == [(s.span, s.lexical) for s in plan.syllables]
    assert [s.pinyin for s in phrasing.syllables] == [s.pinyin for s in synthesizer.plan(document).syllables]
    assert phrasing.pauses(rate) == pytest.approx([s.pause for s in plan.syllables])
    assert synthesizer.length_by_rate(document)(rate) == pytest.approx(plan.duration)


def test_phrasing_has_the_tones_of_the_documents_own_rate(synthesizer):
    text = "好。那家茶馆已经关门了，我们想买五把雨伞。"
    for rate in (2, 3, 8):
        phrasing = synthesizer.phrasing(Document(text, rate))
        changed = np.array([each.pinyin != each.lexical for each in phrasing.syllables])
        assert changed.any() and not np.array(phrasing.pauses())[changed].any()
    assert synthesizer.phrasing(Document(text, 8)).syllables[4].pinyin == "guan2"


def test_the_length_of_a_long_text_is_estimated_closely(synthesizer):
    text = f"{PROSE}\n{PARAGRAPH}\n"
    assert synthesizer.length_by_rate(text * 40)(4) == pytest.approx(40 * synthesizer.plan(text, 4).duration, rel=0.03)


def test_a_text_with_nothing_to_read_has_no_phrasing_or_length(synthesizer):
    assert (synthesizer.phrasing("……").pauses(), synthesizer.length_by_rate("")(5)) == ([], 0)


def test_a_fitted_export_reports_progress_while_it_measures(synthesizer, tmp_path):
    shares = []
    synthesizer.export(PROSE, tmp_path / "a.wav", fit=50, progress=shares.append)
    assert shares == sorted(shares) and 0 < shares[2] < 0.3 and shares[-1] > 0.99
