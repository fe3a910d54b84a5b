"""What was written against a release keeps working. The data were recorded by running the release itself."""

import base64
import json
import pickle

import pytest

from tests.release import samples
from tests.release.interface import interface
from tests.support import ROOT


def recorded(name):
    return json.loads((ROOT / "tests" / "data" / "version1" / f"{name}.json").read_text())


# The default fill rule is now the path's own, which is "nonzero" for every path that a release could make.
SAME = {"None": "'nonzero'"}
INTERFACE, PICKLES, ANSWERS = map(recorded, ("interface", "pickles", "queries"))


@pytest.fixture(scope="module")
def today():
    return {f"{part}/{name}": value for part, named in interface().items() for name, value in named.items()}


def accepts(new, old):
    """Whether every call that bound to the old parameters binds to the new ones, with the same meaning."""
    positional = [p for p in old if p[1] not in ("KEYWORD_ONLY", "VAR_KEYWORD")]
    by_name = {name: default for name, _, default in new}
    return (
        [p[:2] for p in new[: len(positional)]] == [p[:2] for p in positional]
        and all(
            name in by_name and default in (None, by_name[name], SAME.get(by_name[name])) for name, _, default in old
        )
        and all(p in new for p in old if p[1] == "VAR_KEYWORD")
        and all(p[2] is not None or p[1].startswith("VAR") for p in new if p[0] not in {name for name, *_ in old})
    )


def test_a_changed_signature_is_seen():
    old = [["a", "POSITIONAL_OR_KEYWORD", None], ["tol", "KEYWORD_ONLY", "1"]]
    assert accepts([*old, ["more", "KEYWORD_ONLY", "0"]], old)
    assert not accepts([*old, ["more", "KEYWORD_ONLY", None]], old)
    assert not accepts([["b", *old[0][1:]], old[1]], old)
    assert not accepts([old[0], ["tol", "KEYWORD_ONLY", "2"]], old)
    keywords = [["values", "VAR_KEYWORD", None]]
    assert accepts([["pairs", "VAR_POSITIONAL", None], *keywords], keywords)
    assert not accepts([["values", "KEYWORD_ONLY", None]], keywords)


@pytest.mark.parametrize("name", [name for name in INTERFACE if not name.startswith("commands/")])
def test_names_keep_their_signatures_and_members(today, name):
    old, new = INTERFACE[name], today[name]
    assert accepts(new.get("parameters", []), old.get("parameters", []))
    for member, parameters in old.get("members", {}).items():
        now = new["members"][member]
        assert now is None if parameters is None else accepts(now, parameters), member


@pytest.mark.parametrize("name", [name for name in INTERFACE if name.startswith("commands/")])
def test_commands_keep_their_flags(today, name):
    for flag, old in INTERFACE[name].items():
        new = today[name][flag]
        assert old["default"] in (new["default"], SAME.get(new["default"])), flag
        assert new["words"] == old["words"], flag
        assert set(old["choices"] or ()) <= set(new["choices"] or old["choices"] or ()), flag


def test_pickles_open():
    values = samples.values()
    for name, text in PICKLES.items():
        opened = pickle.loads(base64.b64decode(text))
        assert type(opened) is type(values[name]), name
        assert repr(opened) == repr(values[name]), name


@pytest.mark.parametrize("shape", ANSWERS)
def test_queries_keep_their_answers(shape):
    answered = {query: text for query, text in ANSWERS[shape].items() if text is not None}
    assert {query: samples.answer(query, shape) for query in answered} == answered
