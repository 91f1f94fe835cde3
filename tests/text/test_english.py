"""Words in Latin letters: which are said, which are spelled, and with what sounds."""

import random
import subprocess
import sys
from itertools import pairwise, product
from string import ascii_letters

import pytest

from tts_app.core.inventory import BASE_SYLLABLES, sound_of
from tts_app.text.english.g2p import CONSONANTS, VOWELS, guess, look_up, shipped_model
from tts_app.text.english.to_mandarin import to_mandarin
from tts_app.text.english.words import LATIN, own_words, read_latin, readings_of
from tts_app.text.frontend import read
from tts_app.text.lexicon import rows
from tts_app.text.pinyin import character_table
from tts_app.text.prosodic_boundaries import LONGEST_CHUNK


def syllables(text):
    return [syllable for utterance in read(text) for syllable in utterance.syllables]


def said(text):
    return " ".join(syllable.lexical for syllable in syllables(text))


def spelled(letters):
    names = {letter: readings for letter, _, *readings in rows("letters.txt")}
    return " ".join(reading for letter in letters.upper() for reading in names[letter])


@pytest.mark.parametrize(
    ("word", "expected"),
    [
        ("Google", "gu1 gou5"),
        ("meeting", "mi1 ting5"),
        ("Facebook", "fei1 si5 bu4 ke5"),
        ("school", "si5 gu4"),
        ("right", "lai4 te5"),
        ("order", "ao1 de5"),
        ("view", "wei5 you4"),
        ("don’t", "dong4 te5"),
        ("WiFi", "wai1 fa4 yi5"),
        ("iPhone", "ai4 feng4"),
    ],
)
def test_words_are_pronounced(word, expected):
    assert said(word) == expected


INITIALISMS = "PDF USB CEO WHO IT AI HTML UCLA OECD pdf ceo www Tv iOS PhD qwrtzpsdfga"


@pytest.mark.parametrize("letters", INITIALISMS.split())
def test_initialisms_are_spelled(letters):
    assert said(f"这是{letters}") == f"zhe4 shi4 {spelled(letters)}"


@pytest.mark.parametrize(
    "word", ["NASA", "NATO", "UNESCO", "FIFA", "SARS", "MOOC", "RAM", "STOP", "CAT", "HELLO", "Apple", "Love"]
)
def test_acronyms_and_words_in_capitals_are_said(word):
    assert said(word) == said(word.lower()) != spelled(word)


def test_neighbours_tell_a_shouted_word_from_an_initialism():
    assert said("JOIN US") == said("join us")
    assert said("US GDP") == spelled("USGDP")


@pytest.mark.parametrize(
    ("written", "plain"),
    [
        ("Wi-Fi", "wifi"),
        ("e-mail", "email"),
        ("YouTube", "youtube"),
        ("café", "cafe"),
        ("cafe\u0301", "cafe"),
        ("naïve", "naive"),
        ("Ｇｏｏｇｌｅ", "Google"),
        ("ChatGPT", "chat GPT"),
        ("getElementById", "get element by ID"),
        ("HTTPServer", "HTTP server"),
        ("T-shirt", "T shirt"),
        ("state-of-the-art", "state of the art"),
        ("USB-C", "USB C"),
    ],
)
def test_hyphens_capitals_and_accents_do_not_change_how_a_word_is_said(written, plain):
    assert said(written) == said(plain)


@pytest.mark.parametrize("written", ["Google's", "iPhone’s", "CEO's", "CPUs", "IDs"])
def test_a_plural_or_possessive_s_is_pronounced_and_not_spelled(written):
    assert said(written) == said(written.rstrip("s").rstrip("'’")) + " si5"


@pytest.mark.parametrize(
    ("written", "expected"),
    [("Beijing", "bei3 jing1"), ("XIAOMI", "xiao3 mi3"), ("Zhang", "zhang1"), ("ni hao", "ni3 hao3")],
)
def test_pinyin_without_tones_is_chinese(written, expected):
    assert said(written) == expected


@pytest.mark.parametrize("word", ["Taxi", "Boxing", "China", "Change", "Women", "Like"])
def test_english_that_looks_like_pinyin_is_english(word):
    assert said(word).split() == readings_of(word.lower())


def test_an_unknown_word_is_guessed():
    assert look_up("blorp") is None
    assert shipped_model().predict("blorp") == ("B", "L", "AO1", "R", "P")
    assert said("blorp") == "bu5 luo4 pu5"


def test_an_unknown_word_may_be_made_of_known_ones():
    known = {"moon": ("M", "UW1", "N"), "boat": ("B", "OW1", "T")}.get
    assert guess("boats", known, shipped_model()) == ("B", "OW1", "T", "S")
    assert guess("moonboat", known, shipped_model()) == ("M", "UW1", "N", "B", "OW2", "T")


def test_every_run_of_phones_becomes_syllables_of_the_inventory():
    for onset, glide, vowel, coda in product(("", *CONSONANTS), ("", "W", "Y"), VOWELS, ("", "N", "NG", "L", "R")):
        readings = to_mandarin(tuple(filter(None, (onset, glide, vowel + "1", coda, onset))))
        assert readings
        assert all(reading[:-1] in BASE_SYLLABLES for reading in readings)


def test_the_tables_hold_only_what_can_be_said_and_shown():
    shown = {entry[:-1]: entry[-1] for row in rows("english/characters.txt") for entry in row}
    assert set(shown) == set(BASE_SYLLABLES)
    assert set(shown.values()) <= set(character_table())
    assert all(reading[:-1] in shown and sound_of(reading) for word in own_words().values() for reading in word)


def test_every_letter_is_covered_in_order():
    generator = random.Random(0)
    pieces = [*ascii_letters, *"aeiou'’-s" * 3, "'s", "Phone", "wifi", "zhang", "USB", "ing", " "]
    for _ in range(600):
        text = "".join(generator.choices(pieces, k=generator.randint(1, generator.choice((4, 12, 50)))))
        for match in LATIN.finditer(text):
            tokens = list(read_latin(match))
            spans = [span for token in tokens for span in token.spans]
            assert [token.joined for token in tokens] == [True] * (len(tokens) - 1) + [False]
            assert all(len(token.text) == len(token.spans) == len(token.readings) > 0 for token in tokens)
            assert all(sound_of(reading) for token in tokens for reading in token.readings)
            assert all(a == b or a[1] <= b[0] for a, b in pairwise(spans))
            covered = {position for span in spans for position in range(*span)}
            assert {i for i in range(*match.span()) if text[i].isalpha()} <= covered <= set(range(*match.span()))


@pytest.mark.parametrize("unit", ["a", "X", "banana", "aB", "ab-"])
def test_a_long_run_of_letters_is_read_in_chunks(unit):
    text = (unit * 600).rstrip("-")
    utterances = list(read(text))
    assert max(len(utterance.syllables) for utterance in utterances) <= LONGEST_CHUNK
    assert utterances[-1].syllables[-1].span[1] == len(text)


def test_latin_words_are_audible_among_chinese(synthesizer):
    text = "请打开WiFi，再把PDF发给我。"
    sources = [text[slice(*syllable.span)] for syllable in synthesizer.plan(text).syllables]
    assert list(dict.fromkeys(sources)) == ["请", "打", "开", "WiFi", "再", "把", "P", "D", "F", "发", "给", "我"]


@pytest.mark.parametrize("rate", [2.0, 4.5])
@pytest.mark.parametrize("word", ["internationalization", "XMLHttpRequest", "state-of-the-art", "McDonald's"])
def test_no_pause_falls_inside_a_word(synthesizer, word, rate):
    inside = synthesizer.plan(f"我们说{word}很难", rate=rate).syllables[3:-3]
    assert {syllable.break_type for syllable in inside} <= {"B0", "B1", "B2-1", "B2-3"}


@pytest.mark.parametrize(
    ("text", "sentences"),
    [
        ("Mr. Smith和Dr. Wang来了", 1),
        ("U.S.A.的总统 vs. 我们", 1),
        ("J. K. Rowling和约翰·F.肯尼迪", 1),
        ("Apple Inc.发布了手机, e.g. 这个", 1),
        ("It is Apple Inc. They sell phones.", 2),
        ("答案是A. 下一题", 2),
        ("I like it. 我也是", 2),
    ],
)
def test_the_dot_of_an_abbreviation_ends_no_sentence(text, sentences):
    assert len(list(read(text))) == sentences


def test_ligatures_are_their_letters(synthesizer):
    plain, joined = (synthesizer.plan(text).syllables for text in ("打开office file", "打开oﬃce ﬁle"))
    assert [each.pinyin for each in joined] == [each.pinyin for each in plain]


def test_chinese_alone_opens_no_english_data():
    program = """
import sys
from tts_app.text.frontend import read
opened = []
sys.addaudithook(lambda event, values: event == "open" and opened.append(str(values[0])))
for text in ("你好，3个人。", "你好，meeting。"):
    list(read(text))
    print(any("lexicon" in path and "english" in path for path in opened))
"""
    result = subprocess.run(
        [sys.executable, "-X", "utf8", "-"], input=program.encode(), capture_output=True, check=True
    )
    assert result.stdout.split() == [b"False", b"True"]
