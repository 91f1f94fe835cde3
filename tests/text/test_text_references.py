"""We read jieba's and pypinyin's data without importing them, so here they check that we read it as they do."""

import pytest

from tests.support import PARAGRAPH
from tts_app.text.frontend import read
from tts_app.text.lexicon import TOTAL_COUNT

pytestmark = pytest.mark.filterwarnings("ignore")


def test_words_are_jiebas(tmp_path):
    import jieba

    tokenizer = jieba.Tokenizer()
    tokenizer.tmp_dir = tmp_path
    expected = [word for word in tokenizer.cut(PARAGRAPH, HMM=False) if word.isalpha()]
    assert [
        "".join(s.text for s in word.syllables) for sentence in read(PARAGRAPH) for word in sentence.words
    ] == expected
    assert tokenizer.total == TOTAL_COUNT


def test_readings_are_pypinyins():
    from pypinyin import Style, lazy_pinyin

    text = "银行会计在重庆参加音乐会，绿色旅行略有困难"
    assert [s.lexical for s in next(read(text)).syllables][:-1] == lazy_pinyin(text, Style.TONE3, errors="ignore")[:-1]
