"""Updates the Chinese translation from the source, compiles it, and lists the strings that are still to translate."""

import subprocess
import sys
import sysconfig
from collections import defaultdict
from pathlib import Path

from defusedxml import ElementTree

ROOT = Path(__file__).resolve().parents[1]
TRANSLATION = ROOT / "assets" / "translations" / "tts-app_zh_CN.ts"
SOURCES = ROOT / "tts_app" / "gui"

_TOOLS = Path(sysconfig.get_path("scripts"))


def update(translation: Path, sources: Path = SOURCES) -> list[str]:
    """Write the .ts file and the .qm beside it, and return the strings that have no translation.

    Qt files each string under its class. When a string moves to another class, its translation follows it, unless
    it had been translated in more than one way.
    """
    known = defaultdict(set)
    for message in ElementTree.parse(translation).iter("message"):
        if message.find("translation[@type]") is None:
            known[message.findtext("source")].add(message.findtext("translation"))
    _lupdate(translation, sources)
    tree, missing = ElementTree.parse(translation), []
    for message in tree.iter("message"):
        if (unfinished := message.find("translation[@type]")) is not None:
            source = message.findtext("source", "")
            if len(known[source]) == 1:
                (unfinished.text,) = known[source]
                del unfinished.attrib["type"]
            else:
                missing.append(source)
    tree.write(translation, encoding="utf-8")
    _lupdate(translation, sources)  # restores Qt's own layout of the file
    subprocess.run([_TOOLS / "pyside6-lrelease", "-silent", translation], check=True)
    return missing


def _lupdate(translation: Path, sources: Path) -> None:
    options = ["-locations", "none", "-no-obsolete", "-target-language", "zh_CN", "-silent"]
    files = sorted(sources.rglob("*.py"))
    subprocess.run([_TOOLS / "pyside6-lupdate", *options, *files, "-ts", translation], check=True)


if __name__ == "__main__":
    sys.exit("\n".join(update(TRANSLATION)) or None)
