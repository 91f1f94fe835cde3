"""Sentences, words, spans and skipped characters, on ordinary and on odd input."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tts_app.core.inventory import sound_of
from tts_app.core.utterance import Punctuation, Skipped, Word
from tts_app.text import frontend
from tts_app.text.frontend import read
from tts_app.text.prosodic_boundaries import LONGEST_CHUNK
from tts_app.text.tokeniser import tokenise


def words(text: str) -> list[Word]:
    return [word for utterance in read(text) for word in utterance.words]


def skipped(text: str) -> list[Skipped]:
    return [stretch for utterance in read(text) for stretch in utterance.skipped]


def test_sentences_end_with_their_marks():
    utterances = list(read("门开了！“谁在外面？”没有人；只有3.5级风\r\n\r\n完"))
    assert [(utterance.words[-1].punctuation, utterance.ends_paragraph) for utterance in utterances] == [
        (Punctuation.EXCLAMATION, False),
        (Punctuation.QUESTION, False),
        (Punctuation.FULL_STOP, True),
        (Punctuation.FULL_STOP, False),
    ]


def test_an_emoji_after_the_last_mark_leaves_the_paragraph_end_with_the_words():
    (utterance,) = read("你好！😀\n")
    assert utterance.words and utterance.ends_paragraph


def test_punctuation_inside_a_sentence():
    marks = [word.punctuation.name for word in words("苹果、香蕉，《西瓜》好吃：今天 明天")]
    assert marks == ["ENUMERATION", "COMMA", "QUOTE", "COLON", "COMMA", "FULL_STOP"]


def test_numbers_do_not_run_together():
    assert words("6§12岁")[0].punctuation == Punctuation.ENUMERATION


def test_names_numbers_and_letters_get_their_part_of_speech_tags():
    tagged = [(word.text, word.tag) for word in words("王梓涵和克里斯托弗洛夫娜买了3本B")]
    assert tagged[:3] == [("王梓涵", "nr"), ("和", "c"), ("克里斯托弗洛夫娜", "nr")]
    assert {("三", "m"), ("必", "eng")} <= set(tagged)


@pytest.mark.parametrize("text", ["", " \n\t", "……！？——", "\0\ufeff", "> ## **", "---\n==="])
def test_nothing_to_read(text):
    assert list(read(text)) == []


@pytest.mark.parametrize("invisible", "\u200b\ufeff\xad\xa0\0")
def test_invisible_characters_do_not_split_a_word(invisible):
    (word,) = words(f"{invisible}银{invisible}行")
    assert [(syllable.pinyin, syllable.span) for syllable in word.syllables] == [
        ("yin2", (1, 2)),
        ("hang2", (3, 4)),
    ]


def test_unreadable_characters_are_reported():
    assert skipped("你の한好👋🏽，\ud800") == [
        Skipped("の한", (1, 3)),
        Skipped("👋🏽", (4, 6)),
        Skipped("\ud800", (7, 8)),
    ]


def test_symbols_are_reported_but_markdown_is_not():
    assert [stretch.text for stretch in skipped("> **注意**：3*4>5，`A`§B，$，→")] == ["§", "$", "→"]


def test_a_long_sentence_is_cut_at_its_strongest_mark():
    clause = "今天我们一起去公园散步，"
    first, second = read(clause * 2 + "然后回家；" + clause * 4)
    assert (first.words[-1].text, first.words[-1].punctuation) == ("回家", Punctuation.COLON)
    assert second.words[-1].punctuation == Punctuation.FULL_STOP


def test_a_sentence_without_marks_is_cut_between_phrases():
    text = "我们学校的老师买了12345本很有意思的书" * 60
    utterances = list(read(text))
    assert "".join(word.text for word in words(text)) == text.replace("12345", "一万两千三百四十五")
    for utterance in utterances[:-1]:
        assert len(utterance.syllables) <= LONGEST_CHUNK
        assert utterance.words[-1].punctuation == Punctuation.NONE
        assert utterance.words[-1].tag != "m"
        assert utterance.syllables[0].text not in "的了"


@pytest.mark.parametrize("unit", ["你好。", "春天来了", "7", "a"])
def test_the_first_utterance_does_not_wait_for_the_rest(unit, monkeypatch):
    tokens = []
    monkeypatch.setattr(frontend, "tokenise", lambda text, **_: (tokens.append(t) or t for t in tokenise(text)))
    assert next(read(unit * 50_000)).words
    assert len(tokens) < 200


def test_reading_in_several_threads_gives_the_same_words():
    text = "他說：“這兒有2個很好的展覽館。”" * 5
    with ThreadPoolExecutor(4) as pool:
        assert all(result == words(text) for result in pool.map(words, [text] * 8))


def test_reading_prints_nothing_and_imports_neither_jieba_nor_pypinyin():
    program = (
        "import sys; from tts_app.text.frontend import read; list(read('銀行有2个A'));"
        "assert not {'jieba', 'pypinyin', 'pkg_resources'} & set(sys.modules)"
    )
    result = subprocess.run([sys.executable, "-W", "error", "-c", program], capture_output=True, check=False)
    assert (result.returncode, result.stdout, result.stderr) == (0, b"", b"")


TRICKY = st.sampled_from("一不儿好哪子了得地著乾後々〇嗯看第年个012.,-%Ａé \n。？“\u200b\0\udc00")
ANY_HANZI = st.characters(min_codepoint=0x3400, max_codepoint=0x9FFF)


@settings(derandomize=True, database=None, max_examples=300, deadline=None)
@given(st.lists(TRICKY | ANY_HANZI | st.characters(), max_size=40).map("".join), st.sampled_from([1, 1, 9]))
def test_any_string_is_read(text, repeats):
    text *= repeats
    previous = (0, 0)
    for utterance in read(text):
        assert utterance.words or utterance.skipped
        assert len(utterance.syllables) <= LONGEST_CHUNK
        assert all(text[slice(*stretch.span)] == stretch.text for stretch in utterance.skipped)
        for syllable in utterance.syllables:
            sound_of(syllable.lexical)
            sound_of(syllable.pinyin)
            assert 0 <= syllable.span[0] < syllable.span[1] <= len(text)
            assert syllable.span == previous or syllable.span[0] >= previous[1]
            previous = syllable.span
