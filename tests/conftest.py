import pytest

from tts_app import Synthesizer
from tts_app.voice.catalogue import find_voice
from tts_app.voice.voice import Voice


@pytest.fixture(scope="session")
def synthesizer():
    return Synthesizer()


@pytest.fixture(scope="session")
def voice():
    return Voice.load(find_voice(None))
