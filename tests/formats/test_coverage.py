"""Every Chinese character of a generated file is spoken, or is in a class that the manual states, or is reported."""

import random
import re
import warnings

import pytest

from tests.formats.samples import docx, epub, opened, page
from tts_app.core.errors import TTSWarning
from tts_app.formats.read import html

# In a template, S is text that is seen, O text in a stated class, and U text that may be either or reported.
# N is a nested template.
HTML = [
    "S", "<p>SN", "<div>N</div>", "<b>N</b>", "<span>N", "<x-card>N</x-card>", "</div>S", "<h2>S</h2>", "S<br>S",
    "<ol><li>N<li>S</ol>", "<table>S<tr><td>N<td>S</td>S</table>", "<pre>S\nS</pre>", "<del>N</del>", "<sup>S</sup>",
    "<a href='O' title=O>N</a>", "<!--O-->", "<script>O</script>", "<span hidden>O</span>", "<span class=x>O</span>",
    "<ruby>S<rt>U</rt></ruby>", "<img alt=U>", "<video>O</video>", "<details><summary>S</summary>N</details>",
    "<math><mfrac><mi>S</mi><mi>S</mi></mfrac><mphantom><mi>U</mi></mphantom></math>", "<svg><text>S</text></svg>",
    "<div style='visibility:hidden'><p>S</p></div>", "a<bS</p>", "<![CDATA[S]]>", "<?U>", "</O>",
]  # fmt: skip
MARKDOWN = [
    "S", "**N**", "~~S~~", "`S`", "[S](O)", "![U](O)", "\n\n# S\n\n", "\n\n1. S\n2. S\n\n", "\n\n> N\n\n", "S\nS",
    "\n\n|S|S|\n|-|-|\n|S|S|U|\n\n", "\n\n```a U\nS\n```\n\n", "\n\n<title>S\n\n", "\n\n<script>S\n\n",
    "\n\n[S]: S\n\n", "S[^1]", "\n\n[^1]: S\n\n", "\n\n<div>S</div>\n\n", "<S>", "\n\n---\n\n",
]  # fmt: skip
RUNS = [
    "<r><t>S</t></r>", "<ins>N</ins>", "<hyperlink>N</hyperlink>", "<sdt><sdtContent>N</sdtContent></sdt>",
    "<new>N</new>", "<del><r><delText>O</delText></r></del>", "<r><rPr><vanish/></rPr><t>O</t></r>",
    "<r><rPr><strike/></rPr><t>S</t></r>", "<r><pict><txbxContent><p>N</p></txbxContent></pict></r>",
    "<oMath><f><num><r><t>S</t></r></num><den><r><t>S</t></r></den></f></oMath>",
    "<r><drawing><t>U</t></drawing></r>", "<r><new>U</new></r>",
    "<r><fldChar fldCharType='begin'/><instrText>O</instrText><fldChar fldCharType='separate'/></r><r><t>S</t></r>"
    "<r><fldChar fldCharType='end'/></r>",
]  # fmt: skip
TIMES = "00:00:01,000 --> 00:00:02,000"
CUES = [
    "S",
    "<i>N</i>",
    "S\nS",
    "\n- S",
    "{\\fnO}",
    f"\n\n2\n{TIMES}\nS",
    "\n\n00:00:0x,000 --> 00:00:00,000\nS",
    "<S>",
]
FORMATS = {
    ".html": (HTML, lambda body: f"<style>.x{{display:none}}</style>{body}"),
    ".epub": (HTML, lambda body: epub({"a.xhtml": page(f"文{body}", "<style>.x{display:none}</style>")})),
    ".md": (MARKDOWN, str),
    ".docx": (RUNS, lambda body: docx(f"<p>{body}</p>")),
    ".srt": (CUES, lambda body: f"1\n{TIMES}\n{body}"),
    ".lrc": (["S", "\n[00:02.00]N", "\n[ar:O]\n", "\nS", "<00:03.00>S"], lambda body: f"[00:01.00]{body}"),
    ".csv": (["S", ",N", "\nN", ',"S,\nS"', '"S', ";S"], str),
}


def generated(templates, chance):
    """Each character is used once, so that it can be traced."""
    characters, kinds = map(chr, range(0x3400, 0x4DB0)), {"S": set(), "O": set(), "U": set()}

    def filled(slot, depth):
        if slot == "N":
            choices = [each for each in templates if depth < 3 or "N" not in each]
            parts = "".join(chance.choices(choices, k=chance.randint(1, 2) if depth else 12))
            return re.sub(r"(?<!\[CDATA)[SOUN]", lambda match: filled(match[0], depth + 1), parts)
        kinds[slot].add(character := next(characters))
        return character

    return filled("N", 0), kinds


@pytest.mark.parametrize("suffix", FORMATS)
def test_no_chinese_character_is_lost_without_a_warning(suffix):
    templates, whole = FORMATS[suffix]
    for seed in range(150):
        body, kinds = generated(templates, random.Random(seed))
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            text = opened(suffix, whole(body)).text
        reports = [str(each.message) for each in caught if "were not read" in str(each.message)]
        assert all(text.count(character) == 1 for character in kinds["S"]), body
        assert kinds["O"].isdisjoint(text), body
        assert bool(reports) >= bool(kinds["U"] - set(text)), body
        assert kinds["U"] or "Chinese character" not in str(reports), body
        assert not re.search("[\ufdd0-\ufdef]", text), body


def test_a_fault_in_a_reader_is_reported(monkeypatch):
    monkeypatch.setattr(html, "table_row", lambda cells: cells[0])
    with pytest.warns(TTSWarning, match=r"4 Chinese characters \(丢了一格\)"):
        opened(".html", "<table><tr><td>一格<td>丢了一格</table>")


def test_the_kinds_of_unread_part_are_translated():
    with pytest.warns(TTSWarning) as caught:
        opened(".html", "看<img src=a.png><img src=b.png><video></video>")
    assert caught[0].message.text("zh_CN").endswith("：2 张图片（a.png、b.png）；1 段视频")
