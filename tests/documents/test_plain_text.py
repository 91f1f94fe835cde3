import codecs

import pytest

from tts_app import TTSError
from tts_app.documents.plain_text import decode_text

TEXT = "第一行。\n第二行𠮷。\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
    ],
)
def test_every_way_of_saving_unicode_reads_alike(mark, encoding, line_end):
    assert decode_text(mark + TEXT.replace("\n", line_end).encode(encoding), "it") == TEXT


@pytest.mark.parametrize("data", [b"RIFF\0\0WAVE", b"\x89PNG\r\n", TEXT.encode("gb18030"), TEXT.encode("utf-16-le")])
def test_anything_else_is_refused_rather_than_garbled(data):
    with pytest.raises(TTSError, match="UTF-8"):
        decode_text(data, "it")
