"""The READMEs' command lines, and the manual's links."""

import re
import shlex
from pathlib import Path

import pytest

from tts_app.cli.arguments import parse
from tts_app.formats.read.opening import SUFFIXES

ROOT = Path(__file__).parents[1]
README, CHINESE = ((ROOT / name).read_text(encoding="utf-8") for name in ("README.md", "README.zh-CN.md"))
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]


def lines(text, shell):
    return [line for block in re.findall(f"```{shell}\n(.*?)```", text, re.DOTALL) for line in block.splitlines()]


def test_each_shell_has_one_line_to_run_and_one_to_test():
    for posix, windows in zip(lines(README.partition("## Use")[0], "sh"), lines(README, "powershell"), strict=True):
        assert windows == posix.replace("python3", "python").replace(" &&", ";").replace("/bin/", "\\Scripts\\")


def test_the_examples_work_in_powershell_5():
    """It has no && and no <, its pipes turn Chinese into question marks, and its > writes UTF-16."""
    examples = lines(README.partition("## Use")[2], "sh")
    assert not [line for line in examples if re.search(r"[&|<>$`“”‘’]|python3", line)]
    commands = [words[1:] for line in examples if (words := shlex.split(line, comments=True))[0] == "tts-app"]
    assert len(commands) > 10 and all(parse(words).run for words in commands)


@pytest.mark.parametrize("language", ["sh", "powershell", "python"])
def test_the_chinese_readme_has_the_same_commands(language):
    english, chinese = ([line.partition("#")[0] for line in lines(text, language)] for text in (README, CHINESE))
    assert chinese == english


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_has_its_file_and_heading(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall("(?m)^#+ (.*)", target.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings], name


@pytest.mark.parametrize("name", ["CONTRIBUTING.md", "docs/architecture.md"])
def test_every_source_file_that_is_named_exists(name):
    folders = ("tts_app", "lexicon", "scripts", "tests")
    files = [path.as_posix() for folder in folders for path in (ROOT / folder).rglob("*.*")]
    named = re.findall(r"`(?!DATA/)([\w/]+\.(?:py|txt|tsv))`", (ROOT / name).read_text("utf-8"))
    assert [each for each in named if not any(file.endswith(f"/{each}") for file in files)] == []


def test_every_format_that_opens_is_in_the_manual():
    manual = (ROOT / "docs" / "documents.md").read_text("utf-8")
    assert [suffix for suffix in SUFFIXES if f"`{suffix}`" not in manual] == []
