"""Files that other programs write are spoken as their source is."""

import shutil
import subprocess

import pytest

from tests.formats.samples import no_warnings
from tts_app import read_document

pytestmark = no_warnings

MARKDOWN = """# 第一章 风起

河边那家**开了三十多年**的茶馆[^1]，原价~~199~~99元，见[这里](https://example.com)。

1. 洗菜
2. 切菜
   1. 先切葱
3. 下锅

| 科目 | 得分 | 满分 |
|---|---|---|
| 语文 | 85 | 100 |

# 第二章 雨落

> 人口约为30[^2]万。

[^1]: 第一条注释。
[^2]: 第二条注释。
"""
FORMULA = r"浓度是10^-3^，水是H~2~O，而$x^2+\sqrt{y+1}=\frac{a+b}{2}$。"
SUBTITLES = "1\n00:00:01,000 --> 00:00:03,500\n<i>他考了98</i>\n100人里排第一\n\n2\n00:00:03,500 --> 00:01:00,000\n好\n"


def converted(source, name, program, *options):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    target = source.with_name(name)
    files = ["-i", source, target] if program == "ffmpeg" else [source, "-o", target]
    subprocess.run([program, *options, *files], check=True, capture_output=True)
    return read_document(target)


@pytest.mark.parametrize("name", ["a.docx", "a.epub", "a.html"])
def test_pandoc(tmp_path, name):
    (source := tmp_path / "in.md").write_text(MARKDOWN, encoding="utf-8")
    options = ("--standalone", "--toc", "--mathml", "--metadata=pagetitle:题")
    document, expected = converted(source, name, "pandoc", *options), read_document(source)
    assert document.text == expected.text and document.chapters == expected.chapters
    source.write_text(FORMULA, encoding="utf-8")
    assert converted(source, name, "pandoc", *options).text.endswith("浓度是10⁻³，水是H₂O，而x²+根号(y+1)=2分之(a+b)。")


@pytest.mark.parametrize("name", ["a.srt", "a.vtt", "a.ass"])
def test_ffmpeg(tmp_path, name):
    (source := tmp_path / "in.srt").write_text(SUBTITLES, encoding="utf-8")
    assert converted(source, name, "ffmpeg") == read_document(source)
