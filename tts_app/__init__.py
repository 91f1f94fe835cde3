"""Offline Mandarin text-to-speech that re-phrases as the speaking rate changes.

The names here are the whole public library. Everything in the subpackages may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from tts_app.core.errors import TTSError
from tts_app.core.version import __version__

if TYPE_CHECKING:
    from tts_app.analysis.recording import analyze
    from tts_app.codec.coding import decode, encode
    from tts_app.engine.review import review
    from tts_app.formats.plan_json import read_plan
    from tts_app.formats.read.opening import read_document
    from tts_app.markup.document import Document
    from tts_app.retiming.retimer import retime
    from tts_app.synthesizer import Synthesizer
    from tts_app.voice.deriving import derive

__all__ = [
    "Document",
    "Synthesizer",
    "TTSError",
    "__version__",
    "analyze",
    "decode",
    "derive",
    "encode",
    "read_document",
    "read_plan",
    "retime",
    "review",
]

_MODULES = {
    "Document": "tts_app.markup.document",
    "Synthesizer": "tts_app.synthesizer",
    "analyze": "tts_app.analysis.recording",
    "decode": "tts_app.codec.coding",
    "derive": "tts_app.voice.deriving",
    "encode": "tts_app.codec.coding",
    "read_document": "tts_app.formats.read.opening",
    "read_plan": "tts_app.formats.plan_json",
    "retime": "tts_app.retiming.retimer",
    "review": "tts_app.engine.review",
}


def __getattr__(name: str) -> object:
    """Import the engine on first use, so that `--version` and the window do not wait for it."""
    if name in _MODULES:
        return getattr(import_module(_MODULES[name]), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
