import os

import pytest
from platformdirs import user_config_path

from tests.support import PARAGRAPH, SETTINGS_VARIABLES
from tts_app import Synthesizer
from tts_app.voice.catalogue import find_voice
from tts_app.voice.voice import Voice

_SLOW_FOLDERS = ("training",)
_LONGEST_ID = 200  # characters of one parameter


def pytest_xdist_setupnodes():
    """The workers fill every core already, so more BLAS threads would only wait for each other."""
    os.environ.setdefault("OMP_NUM_THREADS", "1")


def pytest_collection_modifyitems(items):
    """The longest files go first, so that no worker is left with one at the end."""
    items.sort(key=lambda item: item.path.parent.name not in _SLOW_FOLDERS)


def pytest_make_parametrize_id(val):
    """pytest puts each test's id in an environment variable, and Windows allows one 32,767 characters."""
    if isinstance(val, str | bytes) and len(val) > _LONGEST_ID:
        return f"{val[:20]!a}...{len(val)}"
    return None


@pytest.fixture(scope="session", autouse=True)
def own_settings(tmp_path_factory):
    """Keeps the tests, and the programs that they start, away from the user's dictionary."""
    folder = tmp_path_factory.mktemp("settings")
    with pytest.MonkeyPatch.context() as patch:
        for name in SETTINGS_VARIABLES:
            patch.setenv(name, str(folder))
        if folder not in user_config_path("tts-app").parents:
            pytest.exit("this platformdirs would let the tests change your own settings: upgrade it")
        yield


@pytest.fixture(scope="session")
def synthesizer():
    return Synthesizer()


@pytest.fixture(scope="session")
def voice():
    return Voice.load(find_voice(None))


@pytest.fixture(scope="session")
def recording(synthesizer, tmp_path_factory):
    """A sound file of PARAGRAPH, and the Plan that was spoken into it."""
    plan, path = synthesizer.plan(PARAGRAPH, 5.0), tmp_path_factory.mktemp("recording") / "paragraph.wav"
    plan.lead = 0.4
    synthesizer.render(plan).save(path)
    return path, plan
