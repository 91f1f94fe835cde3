"""Imports WORLD and SPTK, which are installed only with the `studio` extra."""

import importlib
import importlib.metadata
import sys
from types import ModuleType, SimpleNamespace


def _import(name: str) -> ModuleType:
    """Both packages import pkg_resources, which setuptools has dropped, only to look up their version."""
    if "pkg_resources" in sys.modules:
        return importlib.import_module(name)
    sys.modules["pkg_resources"] = SimpleNamespace(get_distribution=importlib.metadata.distribution)  # type: ignore[assignment]
    try:
        return importlib.import_module(name)
    finally:
        del sys.modules["pkg_resources"]


pyworld = _import("pyworld")
pysptk = _import("pysptk")
