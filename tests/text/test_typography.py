"""Emoticons, dividers, arrows, readings in brackets and variant characters. The cases are model-labelled."""

import pytest

from tts_app.core.script import Reading, Script
from tts_app.core.utterance import Punctuation
from tts_app.formats.write.subtitles import subtitle_file
from tts_app.markup.scripts import build_script
from tts_app.text.frontend import read
from tts_app.text.lexicon import name_table
from tts_app.text.personal_words import PersonalWords
from tts_app.text.pinyin import character_table

EMOTICONS = r"""
    O(∩_∩)O ^_^ ^^ T_T T^T (╯▽╰) :-) ;-) :-D >_< >.< =_= =。= -_-||| @_@ →_→ 0_0 o_O *^_^* \(^o^)/~ (*^▽^*) (⊙o⊙)
    (￣▽￣) o(╥﹏╥)o /(ㄒoㄒ)/~~ ヾ(≧▽≦*)o ¯\_(ツ)_/¯ _(:з」∠)_ (=^･ω･^=) ╮(╯_╰)╭ (*/ω＼*) (>﹏<) o(*￣︶￣*)o
    (｡･∀･)ﾉﾞ (+_+) ~\(≧▽≦)/~ (＾－＾)V (^0^) (x_x) Y(^_^)Y (^人^) (¬‿¬) (✪ω✪) ╰(*°▽°*)╯ ٩(๑•̀ω•́๑)۶ (ಥ_ಥ)
"""
DIVIDERS = """
    ====== ＝＝＝＝ ------ ****** ~~~~~~ ###### ++++++ ······ ☆☆☆☆☆☆ ────── ━━━ ※※※ -=-=-=-= *~*~*~ +-+-+-+ ★☆★☆★☆
    -_-_-_-_ <<<<<< ^^^^^^ //////
"""
GLOSSES = [
    ("湍(tuān)急", "湍急", "tuan1 ji2"),
    ("很腼腆（miǎn tiǎn）。", "很腼腆", "hen3 mian3 tian3"),
    ("银行（yínxíng）", "银行", "yin2 xing2"),
    ("龜(qiū)茲(cí)", "龜茲", "qiu1 ci2"),
    ("长(zhang3)江", "长江", "zhang3 jiang1"),
    ("长(ZHǍNG)江", "长江", "zhang3 jiang1"),
    ("长(ZHANG3)江", "长江", "zhang3 jiang1"),
    ("长 (zhǎnɡ)江", "长江", "zhang3 jiang1"),
    ("长[zhǎng]江", "长江", "zhang3 jiang1"),
    ("长(ㄓㄤˇ)江", "长江", "zhang3 jiang1"),
    ("长江(zhǎng)水", "长江水", "zhang3 jiang1 shui3"),
    ("“长”（zhǎng）江", "长江", "zhang3 jiang1"),
    ("长（读作zhǎng）江", "长江", "zhang3 jiang1"),
    ("长（音：zhǎng）江", "长江", "zhang3 jiang1"),
    ("长(音掌)江", "长江", "zhang3 jiang1"),
    ("西安(Xī'ān)", "西安", "xi1 an1"),
    ("东西(dōng xi)", "东西", "dong1 xi5"),
    ("土地(de)", "土地", "tu3 de5"),
    ("花儿(huār)", "花儿", "huar1"),
    ("女儿(nǚ ér)", "女儿", "nv3 er2"),
]
VARIANTS = """
    聲音很低沈 声音很低沉, 她陷入沈思 她陷入沉思, 石沈大海 石沉大海, 箱子很沈 箱子很沉, 沈著應戰 沉着应战,
    問一下沈先生 问一下沈先生, 他去瀋陽 他去沈阳, 沈從文的書 沈从文的书, 小沈了解 小沈了解,
    沈默对她说 沈默对她说, 衣服乾了 衣服干了, 口很乾 口很干, 扭转乾坤 扭转乾坤, 藉著月光 借着月光, 一片狼藉 一片狼藉,
    祇有他 只有他, 神祇 神祇, 為甚麼 为什么, 明瞭 明了, 他拉著我 他拉着我, 配合著音樂 配合着音乐,
    魯迅著 鲁迅著, 見微知著 见微知著, 揹著包 背着包, 姊姊 姐姐, 姊妹 姊妹, 砲彈 炮弹,
    昏昏沈沈 昏昏沉沉, 蕃茄 番茄, 船沈了 船沉了, 萧乾的书 萧乾的书, 衞生 卫生, 瞭望 瞭望
"""


def words(text):
    return [word for utterance in read(text) for word in utterance.words]


def phrased(text):
    """The spoken characters, with a slash at each pause, and what is reported as unread."""
    said = "".join(word.text + "/" * (word.punctuation >= Punctuation.ENUMERATION) for word in words(text))
    return said.removesuffix("/"), "".join(each.text for utterance in read(text) for each in utterance.skipped)


@pytest.mark.parametrize("signs", [*EMOTICONS.split(), *DIVIDERS.split(), "(づ￣ 3￣)づ", " * * * ", "= = = ="])
def test_an_emoticon_or_a_divider_is_only_a_pause(signs):
    assert phrased(f"今天真开心{signs}明天见") == ("今天真开心/明天见", "")
    assert phrased(f"今天真开心！{signs}") == ("今天真开心", "")
    assert words(f"开心{signs}见")[-1].syllables[0].span == (len(signs) + 2, len(signs) + 3)


@pytest.mark.parametrize("face", ["orz", "Orz", "OTZ", "QAQ", "TAT", "QwQ", "XD", ":D", ":P", "= ="])
def test_a_face_in_letters_is_silent_at_the_end_of_a_clause(face):
    assert phrased(f"我服了{face}，再见") == ("我服了/再见", "")


@pytest.mark.parametrize("text", ["注射TAT后", "Adobe XD", "x^x", "(a_b)", "(v_0)", "(w·v)", "(ε>0)", "(ω^2)"])
def test_abbreviations_and_formulas_are_no_faces(text):
    covered = {at for word in words(text) for each in word.syllables for at in range(*each.span)}
    assert covered >= {at for at, character in enumerate(text) if character.isalnum()}


def test_a_line_of_underscores_is_a_blank_only_inside_a_sentence():
    assert phrased("上卷完。__________下卷") == ("上卷完/下卷", "")
    assert phrased("他是__________。") == ("他是空格", "")


@pytest.mark.parametrize(
    ("text", "signs"),
    [("评分★★★★☆", "★★★★☆"), ("○一年级", "○"), ("x→0", "→"), ("2H₂+O₂→2H₂O", "→"), ("x=1⇒y=2", "⇒"), ("p->next", ">")],
)
def test_ratings_bullets_and_the_arrows_of_formulas_are_reported(text, signs):
    assert phrased(text)[1] == signs


@pytest.mark.parametrize("arrow", ["→", " → ", "->", " -> ", "-->", "=>", "==>", "⇒", "➡️", "—>"])
def test_an_arrow_between_steps_is_a_pause(arrow):
    assert phrased(f"打开设置{arrow}“通用”{arrow}关于") == ("打开设置/通用/关于", "")
    assert phrased(f"第1步{arrow}第2步") == ("第一步/第二步", "")


@pytest.mark.parametrize("typed", [False, True])
@pytest.mark.parametrize(("text", "characters", "lexical"), GLOSSES)
def test_a_reading_in_brackets_is_obeyed_and_not_spoken(text, characters, lexical, typed):
    syllables = [each for word in words(build_script(text, ()) if typed else text) for each in word.syllables]
    assert " ".join(each.lexical for each in syllables) == lexical
    assert "".join(text[slice(*each.span)] for each in syllables) == characters


@pytest.mark.parametrize("text", ["银行(bank)", "北京(Beijing)", "世贸(WTO)", "小米(Mi5)", "第一声(mā)", "艺术(音乐)"])
def test_other_brackets_are_spoken(text):
    assert words(build_script(text, ()))[-1].syllables[-1].span[1] == len(text) - 1


def test_the_users_reading_wins_over_one_in_brackets():
    (word,) = words(Script("长(zhǎng)江", (Reading((0, 1), ("chang2",)),)))
    assert [each.lexical for each in word.syllables] == ["chang2", "jiang1"]


def test_subtitles_show_the_text_as_it_is_written(synthesizer, tmp_path):
    sentences = ["河水十分湍(tuān)急[12]。", "她很腼腆（miǎn tiǎn）。", "价格从100→80元。"]
    text = "".join(sentences)
    with subtitle_file(tmp_path / "a.srt", build_script(text, ())) as subtitles:
        subtitles.add(synthesizer.plan(text))
    assert (tmp_path / "a.srt").read_text(encoding="utf-8").splitlines()[2::4] == sentences


@pytest.mark.parametrize(("text", "expected"), [case.split() for case in VARIANTS.split(",")])
def test_variant_characters_are_read_as_their_usual_forms(text, expected):
    assert "".join(word.text for word in words(text)) == expected


def test_a_name_in_the_dictionary_is_not_taken_for_a_variant():
    (utterance,) = read("沈默对她说别沉默", PersonalWords({"沈默": ("shen1", "mo4")}))
    assert [utterance.syllables[at].lexical for at in (0, -2)] == ["shen1", "chen2"]


def test_every_variant_is_as_long_as_its_usual_form():
    assert all(len(variant) == len(usual) for variant, usual in name_table("variants.txt").items())


def test_every_radical_is_read_as_a_character():
    radicals = [chr(code) for code in (*range(0x2E81, 0x2EF4), *range(0x2F00, 0x2FD6)) if code != 0x2E9A]
    assert [each for each in radicals if phrased(each)[0] not in character_table()] == []
