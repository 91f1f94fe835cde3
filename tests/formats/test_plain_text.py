import pytest

from tests.support import PARAGRAPH
from tts_app.core.errors import TTSError, TTSWarning
from tts_app.core.input_files import decode_text

pytestmark = pytest.mark.filterwarnings("error::tts_app.core.errors.TTSWarning")

TEXT = "第一行。\n第二行𠮷。\n"
LETTER = "親愛的媽媽：\n我在臺北一切都好，請不要擔心。\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "gb18030"])
def test_every_way_of_saving_reads_alike(mark, encoding, line_end):
    assert decode_text((mark + TEXT.replace("\n", line_end)).encode(encoding), "it") == TEXT


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (PARAGRAPH, "gbk"),
        (LETTER, "big5"),
        (LETTER, "gbk"),
        ("你好", "gbk"),
        ("你好", "big5"),
        ("联通", "gbk"),
        ("Hello", "utf-16-le"),
        ("WiFi", "utf-8"),
        ("{1s}", "utf-8"),
        ("38.6°C", "utf-8"),
        ("魑魅魍魉，饕餮耄耋", "utf-8"),
        ("¥100", "utf-8"),
        ("A long English preface. " * 500 + LETTER, "big5"),
        (TEXT, "utf-32"),
    ],
    ids=lambda value: ascii(value[:8]),
)
def test_the_encoding_is_recognised_in_short_files_too(text, encoding):
    assert decode_text(text.encode(encoding), "it") == text


@pytest.mark.parametrize(
    ("text", "saved", "named"),
    [
        ("魑魅魍魉", "gbk", "GB2312"),
        (LETTER, "big5", "Big5"),
        (TEXT, "utf-16-be", "UTF-16BE"),
        ("東京です", "sjis", "sjis"),
    ],
)
def test_an_encoding_can_be_named(text, saved, named):
    assert decode_text(text.encode(saved), "it", named) == text


@pytest.mark.parametrize(("saved", "named"), [("gb18030", "utf-8"), ("utf-8", "big5"), ("big5", "ascii")])
def test_bytes_that_do_not_decode_are_refused_with_the_remedy(saved, named):
    with pytest.raises(TTSError, match=f"not valid text in {named}: .*--encoding"):
        decode_text(LETTER.encode(saved), "it", named)


@pytest.mark.parametrize(("text", "encoding"), [("謝謝", "big5"), ("nǐ hǎo", "gbk")])
def test_a_doubtful_guess_gets_a_warning(text, encoding):
    with pytest.warns(TTSWarning, match="doubtful"):
        decode_text(text.encode(encoding), "it")


def test_a_little_damage_is_reported_and_the_rest_is_read():
    with pytest.warns(TTSWarning, match="damaged .*1, from line 2"):
        assert decode_text(f"{PARAGRAPH}\n".encode() + b"\xff" + "完".encode(), "it") == f"{PARAGRAPH}\n完"
    with pytest.warns(TTSWarning, match="damaged .*1, from line 1"):
        assert decode_text("银行\b行长".encode(), "it") == "银行行长"
    with pytest.warns(TTSWarning, match="damaged .*1, from line 1"):
        assert decode_text(PARAGRAPH.encode()[:-1], "it") == PARAGRAPH[:-1]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"\x89PNG\r\n", "a picture"),
        (b"%PDF-1.7\n", "a PDF"),
        (b"{\\rtf1\\ansi", "an RTF"),
        (b"\xd0\xcf\x11\xe0" + bytes(20), "old Office"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
        (bytes(range(256)) * 4, "binary data"),
        ("Привет, как дела у тебя".encode("cp1251"), "--encoding"),
    ],
    ids=range(7),
)
def test_what_is_not_text_is_named(data, message):
    with pytest.raises(TTSError, match=message):
        decode_text(data, "it")


@pytest.mark.parametrize("name", ["klingon", "", "base64", "rot13", "idna", "a\0"])
def test_an_unknown_encoding_is_refused(name):
    with pytest.raises(TTSError, match="unknown encoding"):
        decode_text(b"text", "it", name)
