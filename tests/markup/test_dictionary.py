import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support import SETTINGS_VARIABLES, run
from tts_app import Synthesizer, TTSError
from tts_app.markup.dictionary import Dictionary
from tts_app.text.folding import fold
from tts_app.text.personal_words import lookup_keys
from tts_app.text.traditional import simplify


@pytest.fixture
def tts(tmp_path):
    return Synthesizer(dictionary=tmp_path / "words.txt")


def readings(tts, text):
    return " ".join(s.lexical for s in tts.plan(text).syllables)


def test_the_command_adds_lists_and_removes_a_word(tmp_path):
    def command(*arguments):
        result = run(*arguments, env=os.environ | dict.fromkeys(SETTINGS_VARIABLES, str(tmp_path)))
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


def test_no_pause_falls_inside_an_entry(tts):
    name = "欧阳慢慢然后"
    tts.dictionary.add(name, "ou1 yang2 man4 man4 ran2 hou4")
    assert not any(s.pause for s in tts.plan(f"他们都说{name}是个好人", 2).syllables[4:9])


def test_a_change_keeps_the_other_lines(tts):
    tts.dictionary.path.write_text("# 我的词\r\n银行 yín xíng\r\n\r\n乐乐\tle4 le4", encoding="utf-16", newline="")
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


def test_words_added_by_many_threads_are_all_kept(tmp_path):
    words = [f"word{number}" for number in range(80)]
    with ThreadPoolExecutor(80) as pool:
        list(pool.map(lambda word: Dictionary(tmp_path / "new" / "words.txt").add(word, "ci2"), words))
    assert set(Dictionary(tmp_path / "new" / "words.txt").entries()) == set(words)


def test_words_added_by_several_processes_are_all_kept(tmp_path):
    program = (
        "import sys; from tts_app.markup.dictionary import Dictionary;"
        "[Dictionary(sys.argv[1]).add(sys.argv[2] + digit, 'ci2') for digit in '0123456789']"
    )
    writers = [subprocess.Popen([sys.executable, "-c", program, tmp_path / "words.txt", name]) for name in "abcdef"]
    assert [writer.wait() for writer in writers] == [0] * 6
    assert len(Dictionary(tmp_path / "words.txt").entries()) == 60


def entries_of(folder, text, encoding="utf-8"):
    (folder / "words.txt").write_text(text, encoding=encoding)
    return Dictionary(folder / "words.txt").entries()


@pytest.mark.parametrize(
    "layout",
    [
        *(f"W{separator}P" for separator in ",;=：:，；|、/ \u3000"),
        *(f"W{separator}P" for separator in ["", "    ", ", ", " = ", ": ", " - ", " -> ", "\t\t"]),
        *['"W","P"', '"W"\t"P"', '"W";"P"', 'W,"P"', '"W",P', "W,P,,", "W\tP\t\t", "W（P）", "W [P]", "W{P}"],
        *["W,P,2024", '"W","P","storyteller"', "W\tP\tfrom page 3"],
        *["W,P,评书演员", "W\tP\t# name", "词语,拼音\nW,P\n,\n", '"word"\t"pinyin"\nW\tP', "sep=;\nW;P"],
    ],
)  # fmt: skip
@pytest.mark.parametrize("pinyin", ["shan4 tian2 fang1", "Shàn Tiánfāng"])
def test_a_line_may_be_typed_or_saved_in_any_usual_way(tmp_path, layout, pinyin):
    text = layout.replace("W", "单田芳").replace("P", pinyin)
    assert entries_of(tmp_path, text) == {"单田芳": "shan4 tian2 fang1"}


@pytest.mark.parametrize(
    ("line", "word", "pinyin"),
    [
        ("绿:lu:4", "绿", "lv4"),
        ("女婿 nu:3 xu", "女婿", "nv3 xu5"),
        ("SQL si kou3", "SQL", "si5 kou3"),
        ("SQL,si1,kou3", "SQL", "si1 kou3"),
        ("B,A bi4 ei1", "B,A", "bi4 ei1"),
        ("1:1 yi1 bi3 yi1", "1:1", "yi1 bi3 yi1"),
        ("== deng3 yu2", "==", "deng3 yu2"),
        ("C++=xi1 jia1 jia1", "C++", "xi1 jia1 jia1"),
        ("维生素A wei2 ei1", "维生素A", "wei2 ei1"),
        ("阿a a1 ei1", "阿a", "a1 ei1"),
        ("New York,niu3 yue1", "New York", "niu3 yue1"),
        ("Mi A1\tmi3 yi1", "Mi A1", "mi3 yi1"),
        ("是：\tshi4", "是：", "shi4"),
        ('"好"\thao3', '"好"', "hao3"),
        ('"a, ""an""",ei1', 'a, "an"', "ei1"),
        ("拼音,pin1 yin1", "拼音", "pin1 yin1"),
    ],
)
def test_a_word_may_hold_a_separator(tmp_path, line, word, pinyin):
    assert entries_of(tmp_path, line) == {word: pinyin}
    Dictionary(tmp_path / "other.txt").add(word, pinyin)
    assert Dictionary(tmp_path / "other.txt").entries() == {word: pinyin}


@pytest.mark.parametrize(
    ("word", "pinyin", "encoding"),
    [
        ("单", "shan4", "gb18030"),
        ("学", "ke1", "gb18030"),
        ("小猫", "miao1 miao1", "gb18030"),
        ("模", "mu2", "gb18030"),
        ("樂", "yue4", "big5"),
        ("单", "shan4", "utf-16-le"),
    ],
)
def test_a_short_file_is_decoded_rightly_before_it_is_rewritten(tmp_path, word, pinyin, encoding):
    assert entries_of(tmp_path, f"{word}\t{pinyin}\n", encoding) == {word: pinyin}
    Dictionary(tmp_path / "words.txt").add("行", "hang2")
    assert (tmp_path / "words.txt").read_text(encoding="utf-8") == f"{word}\t{pinyin}\n行\thang2\n"


def test_an_encoding_that_the_pinyin_does_not_confirm_is_refused(tmp_path):
    with pytest.raises(TTSError, match=r"line 1 .*UTF-8"):
        entries_of(tmp_path, "# 我的词\nSQL\tsi1 kou3\n", "gb18030")


def test_lookup_keys_are_the_same_in_bulk_as_one_by_one():
    words = ["乾隆", "乾燥", "看著", "顯著", "妳好", "頭髮", "ＳＱＬ", "銀行", "银行", ""]
    assert lookup_keys(words) == [simplify(fold(word)).lower() for word in words]
