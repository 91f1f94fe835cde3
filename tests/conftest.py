import pytest

from tts_app import Synthesizer
from tts_app.voice.catalogue import find_voice
from tts_app.voice.voice import Voice


@pytest.fixture(scope="session", autouse=True)
def own_settings(tmp_path_factory):
    """Keeps the tests, and the programs that they start, away from the user's dictionary."""
    with pytest.MonkeyPatch.context() as patch:
        for name in ("XDG_CONFIG_HOME", "WIN_PD_OVERRIDE_LOCAL_APPDATA"):
            patch.setenv(name, str(tmp_path_factory.mktemp("settings")))
        yield


@pytest.fixture(scope="session")
def synthesizer():
    return Synthesizer()


@pytest.fixture(scope="session")
def voice():
    return Voice.load(find_voice(None))
