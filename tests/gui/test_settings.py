import json
from pathlib import Path

import pytest

from tests.gui.driving import wait_until
from tts_app.gui.files.recent import MAX_KEPT, RecentFiles, SourceFile
from tts_app.gui.settings.settings import Settings
from tts_app.gui.settings.storage import user_folder

CHOSEN = {
    "rate": 6.5,
    "pitch": -2.0,
    "voice": "/voices/老师",
    "volume": 0.0,
    "device": "耳机",
    "text_size": 24,
    "pinyin_shown": True,
    "pauses_shown": False,
    "plan_shown": True,
    "chapters_shown": False,
    "theme": "dark",
    "language": "zh_CN",
    "geometry": b"\x00\xff",
    "splitter": b"\x01",
    "export_folder": "/caf\udce9",
    "export_format": ".mp3",
}


@pytest.fixture
def launch(qapp):
    made = []

    def launched():
        settings = Settings()
        settings.messages = []
        settings.failed.connect(settings.messages.append)
        made.append(settings)
        return settings

    yield launched
    for settings in made:
        settings.close()


@pytest.fixture
def path():
    user_folder().mkdir(parents=True)
    return user_folder() / "settings.json"


def values(settings):
    return {name: getattr(settings, name) for name in CHOSEN}


def test_every_setting_is_announced_once_and_is_there_at_the_next_launch(launch):
    settings, changed = launch(), []
    settings.changed.connect(changed.append)
    for name, value in [*CHOSEN.items()] * 2:
        setattr(settings, name, value)
    wait_until(settings.path.exists)
    assert changed == list(CHOSEN)
    assert values(launch()) == CHOSEN


def test_a_file_of_the_first_format_opens(launch, path):
    recent = {str(Path("/a.txt")): {"opened": 1.5, "position": 7}}
    path.write_text(json.dumps({"format": 1, "rate": 5, "geometry": "00ff", "recent": recent}))
    settings = launch()
    assert (settings.rate, settings.geometry) == (5.0, b"\x00\xff")
    assert RecentFiles(settings).paths() == [Path("/a.txt")]
    assert RecentFiles(settings).position(Path("/a.txt")) == 7


@pytest.mark.parametrize("wrong", [None, [], {"a": 1}, "", "\0", 1e99, -100, float("nan"), -(10**30)])
def test_a_value_that_cannot_be_used_reads_as_the_default(launch, path, wrong):
    defaults = values(launch())
    recent = {"/a": wrong, "/b": {"opened": wrong, "position": str(wrong), "encoding": wrong}}
    path.write_text(json.dumps({"format": 1, **dict.fromkeys(CHOSEN, wrong), "recent": recent}))
    settings = launch()
    assert values(settings) == defaults
    assert (RecentFiles(settings).paths(), RecentFiles(settings).position(Path("/b"))) == ([], 0)
    RecentFiles(settings).add(SourceFile(Path("/a")))
    assert RecentFiles(settings).paths() == [Path("/a")]


def test_unknown_keys_are_kept(launch, path):
    path.write_text('{"format": 1, "later": [1], "theme": "sepia", "recent": {"/a": {"bookmarks": [2]}}}')
    settings = launch()
    settings.rate = 5
    RecentFiles(settings).add(SourceFile(Path("/a")))
    settings.flush()
    whole = json.loads(path.read_bytes())
    assert (whole["later"], whole["theme"], whole["recent"]["/a"]["bookmarks"]) == ([1], "sepia", [2])


def test_a_rate_past_the_sliders_end_is_kept(launch):
    settings = launch()
    settings.rate = 32
    settings.flush()
    assert launch().rate == 32


def test_two_windows_keep_each_others_changes(launch):
    one, other = launch(), launch()
    one.rate, other.theme = 7, "dark"
    for settings, name in ((one, "/a"), (other, "/b")):
        RecentFiles(settings).add(SourceFile(Path(name)))
        settings.flush()
    one.volume = 0.5
    one.flush()
    later = launch()
    assert (later.rate, later.theme, later.volume) == (7, "dark", 0.5)
    assert set(RecentFiles(later).paths()) == {Path("/a"), Path("/b")}


@pytest.mark.parametrize(
    "damaged", [b'{"format": 1, "rate', b"[]", b"\xff\xfe\xfd", b'{"rate": 5}', b"[" * 10**5], ids=len
)
def test_a_damaged_file_is_set_aside(launch, path, damaged):
    for number in (1, 2):
        path.write_bytes(damaged)
        settings = launch()
        settings.flush()
        aside = path.with_name(f"settings.json.damaged-{number}")
        assert aside.read_bytes() == damaged
        assert len(settings.messages) == 1 and str(aside) in settings.messages[0]


def test_a_newer_file_is_left_alone(launch, path):
    path.write_text(newer := '{"format": 2, "rate": 9}')
    settings = launch()
    wait_until(lambda: settings.messages)
    assert settings.rate is None
    settings.rate = 5
    settings.flush()
    assert path.read_text() == newer
    assert len(settings.messages) == 1 and "newer" in settings.messages[0]


def test_a_folder_that_cannot_be_written_is_one_message_and_the_changes_wait(launch):
    user_folder().write_text("in the way")
    settings = launch()
    for rate in (4, 5):
        settings.rate = rate
        settings.flush()
    assert settings.rate == 5 and len(settings.messages) == 1
    user_folder().unlink()
    settings.flush()
    assert launch().rate == 5


def test_only_the_latest_files_are_kept(launch):
    recent = RecentFiles(launch())
    paths = [Path(f"/{number}") for number in range(MAX_KEPT + 2)]
    for path in paths:
        recent.add(SourceFile(path))
    assert recent.paths() == paths[:1:-1]
