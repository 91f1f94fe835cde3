import os

import pytest

from tests.support import run
from tts_app import Synthesizer, TTSError


@pytest.fixture
def tts(tmp_path):
    return Synthesizer(dictionary=tmp_path / "words.txt")


def readings(tts, text):
    return " ".join(s.lexical for s in tts.plan(text).syllables)


def test_b23_a_correction_is_seen_obeyed_and_kept(tmp_path):
    def command(*arguments):
        result = run(*arguments, env=os.environ | {"XDG_CONFIG_HOME": str(tmp_path)})
        assert result.returncode == 0, result.stderr
        return result.stdout

    assert "yue4" not in command("plan", "王乐乐来了")
    command("dictionary", "add", "王乐乐", "wáng", "yuè yuè")
    assert command("plan", "王乐乐来了").count("yue4") == 2
    assert command("dictionary", "list") == "王乐乐\twang2 yue4 yue4\n"
    command("dictionary", "remove", "王乐乐")
    assert command("dictionary", "list") == ""


@pytest.mark.parametrize(
    ("word", "pinyin", "text", "lexical"),
    [
        ("乐乐", "yue4yue4", "叫樂\u200b樂", "jiao4 yue4 yue4"),
        ("樂樂", "yue4 yue4", "叫乐乐{le4}", "jiao4 yue4 le4"),
        ("单", "shan4", "单，简单", "shan4 jian3 dan1"),
        ("行长", "hang2 chang2", "自行长大", "zi4 xing2 zhang3 da4"),
        ("SQL", "si1 kou3", "学sql", "xue2 si1 kou3"),
        ("C++", "xi1 jia1 jia1", "学C++", "xue2 xi1 jia1 jia1"),
        ("𠮷", "ji2", "𠮷田", "ji2 tian2"),
    ],
)
def test_where_an_entry_applies(tts, word, pinyin, text, lexical):
    tts.dictionary.add(word, pinyin)
    assert readings(tts, text) == lexical


def test_no_pause_parts_an_entry(tts):
    name = "欧阳慢慢然后"
    tts.dictionary.add(name, "ou1 yang2 man4 man4 ran2 hou4")
    assert not any(s.pause for s in tts.plan(f"他们都说{name}是个好人", 2).syllables[4:9])


def test_a_change_keeps_the_other_lines(tts):
    tts.dictionary.path.write_text("# 我的词\r\n银行 yín xíng\r\n\r\n乐乐\tle4 le4", encoding="utf-16")
    tts.dictionary.add("乐乐", "yue4 yue4")
    assert tts.dictionary.path.read_text(encoding="utf-8") == "# 我的词\n银行 yín xíng\n\n乐乐\tyue4 yue4\n"


@pytest.mark.parametrize(
    ("word", "pinyin"),
    [("银行", "yin2"), ("银行", "yin hang"), ("行", "hang9"), ("", "a1"), ("#", "jing3"), ("你\n好", "ni3 hao3")],
)
def test_a_bad_entry_is_refused(tts, word, pinyin):
    with pytest.raises(TTSError):
        tts.dictionary.add(word, pinyin)
    assert not tts.dictionary.path.exists()


def test_damage_is_reported_by_line_and_never_overwritten(tts):
    damaged = "银行\tyin2 xing2\n乐乐\n行\tqqq\n"
    tts.dictionary.path.write_text(damaged, encoding="utf-8")
    words = tts.dictionary
    for action in (words.entries, lambda: words.add("单", "shan4"), lambda: words.remove("银行")):
        with pytest.raises(TTSError, match=r"line 2 .*line 3 "):
            action()
    with pytest.warns(UserWarning, match="line 2"):
        assert readings(tts, "银行") == "yin2 xing2"
    assert words.path.read_text(encoding="utf-8") == damaged


def test_a_damaged_byte_is_not_dropped_by_a_change(tts):
    damaged = "银行\tyin2 xing2\n# 我自己的词语和它们的读音".encode() + b"\xff\n"
    tts.dictionary.path.write_bytes(damaged)
    with pytest.raises(TTSError, match="line 2"):
        tts.dictionary.add("单", "shan4")
    assert tts.dictionary.path.read_bytes() == damaged
