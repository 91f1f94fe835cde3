"""Every error and warning in the source has a code, and every code has its wording in both languages."""

import ast
import pickle
import re
import threading
import tomllib
from collections import Counter
from pathlib import Path
from string import Formatter

import pytest

import tts_app
from tts_app.core.errors import Message, NotReplacedError, TTSError, TTSWarning, catalogue, warn, warnings_to
from tts_app.core.resources import resource

SOURCES = {path: ast.parse(path.read_text("utf-8")) for path in Path(tts_app.__file__).parent.rglob("*.py")}


def message_classes():
    classes = [node for tree in SOURCES.values() for node in ast.walk(tree) if isinstance(node, ast.ClassDef)]
    names = {"Message"}
    while more := {node.name for node in classes if names & set(map(ast.unparse, node.bases))} - names:
        names |= more
    return names


def literals(node):
    if isinstance(node, ast.IfExp):
        return literals(node.body) + literals(node.orelse)
    return [node.value if isinstance(node, ast.Constant) else None]


def uses():
    """Each place that makes a message, with its code (None if that is not a literal) and its parameters' names."""
    names = message_classes()
    for path, tree in SOURCES.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Call) and ast.unparse(node.func) in names:
                for code in literals(node.args[0] if node.args else None):
                    yield f"{path.parent.name}/{path.name}:{node.lineno}", code, {each.arg for each in node.keywords}


def placeholders(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name is not None}


def test_every_message_has_a_known_code_and_the_parameters_that_its_wordings_name():
    faults = [
        place
        for place, code, params in uses()
        if code not in catalogue() or any(placeholders(template) - params for template in catalogue()[code].values())
    ]
    assert faults == []


def test_every_code_is_used_defined_once_and_translated():
    files = resource("assets", "messages").glob("*.toml")
    counts = Counter(code for file in files for code in tomllib.loads(file.read_text("utf-8")))
    assert [code for code, count in counts.items() if count > 1] == []
    assert catalogue().keys() - {code for _, code, _ in uses()} == set()
    for code, templates in catalogue().items():
        assert re.fullmatch("[a-z0-9]+(-[a-z0-9]+)*", code)
        assert {"en", "zh_CN"} <= templates.keys() <= {"en", "zh_CN", "window"}, code


def test_an_error_keeps_its_code_and_parameters_through_a_pickle():
    error = NotReplacedError("not-replaced", path=Path("a"), reason=OSError(13, "Denied"), kept=Path("b"))
    copy = pickle.loads(pickle.dumps(error))
    assert (type(copy), copy.code, copy.kept) == (NotReplacedError, "not-replaced", Path("b"))
    assert str(copy).startswith("cannot replace 'a' (Denied), so the new one is kept as 'b'")


def test_nested_messages_and_lists_are_translated_and_users_text_stays_text():
    inner = Message("extra-missing", feature="train", extra="studio", reason="{0}\x1b")
    error = TTSError("not-replaced", path=[Path("a"), Path("b")], reason=inner, kept="c")
    assert "'a', 'b' (train needs the studio extra ({0}\\u001b)" in str(error)
    assert "'a'、'b'（此功能需要 studio" in error.text("zh_CN")


def test_a_nested_cause_loses_its_remedy_in_each_language_and_keeps_the_colons_in_its_parameters():
    inner = TTSError("cannot-write", path="a: b：c", cause="full")
    error = pickle.loads(pickle.dumps(TTSError("dictionary-line", number=1, cause=inner.without_remedy())))
    assert str(error) == "line 1 (cannot write a: b：c (full))"
    assert error.text("zh_CN") == "第 1 行（无法写入 a: b：c（full））"
    assert str(inner).endswith("choose another place")


def test_a_callers_own_error_says_what_it_was_given():
    assert str(TTSError("stop {now}")) == "stop {now}"


def test_a_listener_hears_only_its_own_threads_warnings():
    heard = []
    with pytest.warns(TTSWarning, match="other"), warnings_to(heard.append):
        warn(TTSWarning("own"))
        thread = threading.Thread(target=warn, args=[TTSWarning("other")])
        thread.start()
        thread.join()
    assert [warning.code for warning in heard] == ["own"]


def test_an_error_keeps_its_remedy_in_a_program_that_has_imported_dask():
    pickling_support = pytest.importorskip("tblib.pickling_support")  # Dask installs it for every exception

    class OwnError(TTSError):
        pass

    pickling_support.install(OwnError)
    error = OwnError("cannot-write", path="a", cause="full")
    assert str(error.without_remedy()) == "cannot write a (full)"
    assert str(error).endswith("choose another place")
