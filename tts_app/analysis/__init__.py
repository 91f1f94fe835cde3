"""Speech analysis: screening, F0 tracking, forced alignment and phone recognition, from a recording to a Plan."""

import importlib
import importlib.metadata
import sys
from types import ModuleType, SimpleNamespace


def import_studio(name: str) -> ModuleType:
    """Import pyworld or pysptk, which need a compiler and come only with the `recordings` extra.

    Both import pkg_resources, which setuptools has dropped, only to look up their own version.
    """
    if name in sys.modules or "pkg_resources" in sys.modules:
        return importlib.import_module(name)
    sys.modules["pkg_resources"] = SimpleNamespace(get_distribution=importlib.metadata.distribution)  # type: ignore[assignment]
    try:
        return importlib.import_module(name)
    finally:
        del sys.modules["pkg_resources"]
