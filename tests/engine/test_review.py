"""`review` lists a text's doubtful names whole and once, and its close calls."""

import pickle
from pathlib import Path

import opencc
import pytest

from tts_app import Document, review
from tts_app.core.script import Script
from tts_app.core.utterance import Punctuation, Syllable, Utterance, Word
from tts_app.engine.review import doubtful_words
from tts_app.markup.dictionary import Dictionary
from tts_app.text.lexicon import reading_table
from tts_app.text.personal_words import PersonalWords
from tts_app.text.pinyin import character_readings

STORY = (Path(__file__).parents[1] / "cases/story.txt").read_text("utf-8")
NAMES = """单小燕 解雨臣 曾阿牛 查文乐 仇万山 朴正洙 区海棠 盖云飞 缪青青 尉迟长风 王重明 李朝歌 任天行 乐无涯
    覃思远 沈翀 长孙明月 翟小乐 华千寻 长乐镇 落雁峰 重光寺""".split()  # noqa: SIM905


def names_in(text, **options):
    return {word.text: word for word in review(text, **options) if word.reason.code == "review-name"}


def utterance(text, start, *words):
    """A word is its pinyin, in which hai2/huan2 is a close call."""
    built = []
    for count, word in enumerate(words, 1):
        syllables = []
        for each in word.split():
            lexical, _, other = each.partition("/")
            end = start + 1 + (lexical[-2] == "r" and lexical[:-1] != "er")
            syllables.append(Syllable(text[start:end], (start, end), lexical, lexical, other))
            start = end
        built.append(Word(tuple(syllables), "v", Punctuation.FULL_STOP if count == len(words) else Punctuation.NONE))
    return Utterance(tuple(built))


def test_a_storys_names_come_whole_and_once_with_their_full_counts():
    found = names_in(STORY)
    assert {name: found[name].count for name in NAMES} == {name: STORY.count(name) for name in NAMES}
    assert all(STORY[start:end] == name for name, word in found.items() for start, end in word.spans)
    assert found.keys() - set(NAMES) <= {"单掌柜", "文乐"}  # not 北京, 张伟, 陈静, 曾经 or 银行


def test_the_commonest_come_first_and_ties_in_order_of_appearance(synthesizer):
    words = review(STORY)
    order = [(-word.count, word.spans[0]) for word in words]
    assert order == sorted(order) and len({word.text for word in words}) == len(words)
    assert [(word.text, word.why) for word in synthesizer.review(STORY)] == [(word.text, word.why) for word in words]


def test_the_pinyin_is_what_will_be_said_and_a_second_reading_is_shown(synthesizer):
    said = {each.span[0]: each.lexical for each in synthesizer.phrasing(STORY).syllables}
    for word in names_in(STORY).values():
        readings = [" ".join(said[at] for at in range(*span)) for span in word.spans]
        assert readings.count(word.pinyin) == max(map(readings.count, readings))
        assert all(f"also read as {other}" in word.why for other in set(readings) - {word.pinyin})


def test_a_name_that_is_read_in_two_ways_says_so():
    text = "曾阿牛来。" * 3
    read = [utterance(text, 5 * at, each, "a1", "niu2", "lai2") for at, each in enumerate(["ceng2", "zeng1", "zeng1"])]
    (word,) = doubtful_words(Script(text), read, PersonalWords({}))
    assert (word.text, word.pinyin, word.count) == ("曾阿牛", "zeng1 a1 niu2", 3)
    assert word.why == "name: also read as ceng2 a1 niu2 (1×), 曾 may be ceng2"
    assert pickle.loads(pickle.dumps(word)).reason.text("zh_CN").startswith("名字：另有 1 处读作 ceng2 a1 niu2")


def test_a_given_name_that_also_stands_alone_is_listed_by_itself():
    found = names_in("查文乐来了。大家都喜欢查文乐。母亲只叫他文乐。")
    assert {name: word.count for name, word in found.items()} == {"查文乐": 2, "文乐": 1}


def test_names_with_one_beginning_stay_apart():
    text = "".join(f"{name}走了。我看见{name}在写信。谁是{name}？" for name in ("单小燕", "单小雨", "单四嫂子"))
    assert {name: word.count for name, word in names_in(text).items()} == {"单小燕": 3, "单小雨": 3, "单四嫂子": 3}


@pytest.mark.parametrize(
    "text",
    ["", "……", "hello, 123", "他从北京到重庆市，又去了长沙和成都。", "我曾经查过，还是没有解开。大家都很快乐。" * 30],
)
def test_everyday_words_and_famous_places_are_no_names(text):
    assert names_in(text) == {}


def test_traditional_wrapped_and_marked_up_names_are_given_as_they_are_written():
    traditional = opencc.OpenCC("s2t").convert(STORY)
    assert names_in(traditional)["單小燕"].count == STORY.count("单小燕")
    for text in ("单小\u200b燕来了。**单小燕**走了。", "<speak>单<mark name='a'/>小燕来了。单小燕走了。</speak>"):
        assert {name: word.count for name, word in names_in(text).items()} == {"单小燕": 2}


@pytest.mark.parametrize("text", [STORY, opencc.OpenCC("s2t").convert(STORY)])
def test_every_word_works_as_an_entry_and_is_then_not_listed(text, tmp_path):
    entries = {word.text: word.pinyin for word in review(text)}
    Dictionary(tmp_path / "words.txt").update(entries)
    assert not entries.keys() & names_in(text, dictionary=tmp_path / "words.txt").keys()
    assert not entries.keys() & names_in(Document(text).with_word_readings(entries)).keys()


@pytest.mark.parametrize(
    "text",
    [
        "解雨臣{xie4 yu3 chen2}来了。",
        "解{xie4}雨臣来了。",
        "解(xiè)雨臣来了。",
        '<speak><phoneme ph="xie4 yu3 chen2">解雨臣</phoneme>来了。</speak>',
        '<speak><sub alias="解雨臣">他</sub>来了。</speak>',
        Document("解雨臣来了。").with_reading((0, 1), "jie3"),
    ],
)
def test_a_reading_that_is_set_in_the_text_is_not_listed(text):
    assert "解雨臣" in names_in("解雨臣来了。") and not names_in(text)


def test_only_the_places_that_are_not_set_are_counted():
    assert names_in("解{xie4}雨臣来了。解雨臣走了。解雨臣笑了。")["解雨臣"].count == 2


def test_close_calls_are_listed_by_word_with_the_other_reading_and_a_place():
    text = "大意了。钱还没还。他还书。空儿大。"
    read = [
        utterance(text, 0, "da4 yi4/yi5", "le5"),
        utterance(text, 4, "qian2", "hai2", "mei2", "hai2/huan2"),
        utterance(text, 9, "ta1", "huan2/hai2", "shu1"),
        utterance(text, 13, "kongr4/kong1", "da4"),
    ]
    assert [(w.text, w.pinyin, w.count, w.why) for w in doubtful_words(Script(text), read, PersonalWords({}))] == [
        ("还", "hai2", 2, "close call in “钱还没还”: 还 may be huan2, also read as huan2 (1×)"),
        ("大意", "da4 yi4", 1, "close call in “大意了”: 意 may be yi5"),
        ("空儿", "kongr4", 1, "close call in “空儿大”: 空 may be kong1"),
    ]
    settled = PersonalWords({"大意": ("da4", "yi5"), "空儿": ("kongr4",)})
    assert [word.text for word in doubtful_words(Script(text), read, settled)] == ["还"]


def test_an_optional_neutral_tone_is_no_close_call():
    read = [utterance("屋里。", 0, "wu1", "li5/li3")]
    assert doubtful_words(Script("屋里。"), read, PersonalWords({})) == []


def test_a_close_call_in_a_name_belongs_to_the_name():
    text = "王建中来。王建中走。王建中看。"
    read = [utterance(text, start, "wang2", "jian4", "zhong1/zhong4", "a1") for start in (0, 5, 10)]
    (word,) = doubtful_words(Script(text), read, PersonalWords({}))
    assert (word.text, word.count, word.why) == ("王建中", 3, "name: 中 may be zhong4")


def test_progress_rises_and_may_stop_the_review():
    shares = []
    review(STORY, progress=shares.append)
    assert shares == sorted(shares) and 0.99 < shares[-1] <= 1
    with pytest.raises(ZeroDivisionError):
        review(STORY, progress=lambda share: 1 / 0)


def test_the_polyphones_of_names_have_readings_that_pypinyin_knows():
    table = reading_table("name-polyphones.txt")
    assert [each for each in table if not set(table[each]) <= set(character_readings(each[-1]))] == []
