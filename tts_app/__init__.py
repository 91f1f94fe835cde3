"""Offline Mandarin text-to-speech that re-phrases as the speaking rate changes.

What is named here is the whole public library. Everything in the subpackages may change.
"""

from typing import TYPE_CHECKING

from tts_app.core.errors import TTSError
from tts_app.core.version import __version__

if TYPE_CHECKING:
    from tts_app.engine.synthesizer import Synthesizer

__all__ = ["Synthesizer", "TTSError", "__version__"]


def __getattr__(name: str) -> object:
    """Import the engine on first use, so that `--version` and the window do not wait for it."""
    if name == "Synthesizer":
        from tts_app.engine.synthesizer import Synthesizer

        return Synthesizer
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
