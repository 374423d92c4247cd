"""Files of every released format must open whole. Never regenerate those in format_1."""

import json
import tomllib

import pytest
from helpers import ROOT

import limitkit as lk

FOLDER = ROOT / "tests/format_1"


def assert_holds(found, written):
    """Later releases may add keys, but must keep every one that was written."""
    if isinstance(written, dict):
        for key, value in written.items():
            assert_holds(found[key], value)
    elif isinstance(written, list):
        for one, other in zip(found, written, strict=True):
            assert_holds(one, other)
    else:
        assert found == written


def test_a_problem_with_every_key():
    path = FOLDER / "problem.toml"
    assert_holds(lk.load_problem(path).to_dict(), tomllib.loads(path.read_text()))


@pytest.mark.parametrize(
    ("name", "sort"),
    [
        ("blocks", lk.Result),
        ("slices", lk.Result),
        ("check", lk.Stability),
        ("bracket", lk.Bracket),
    ],
)
def test_saved_answers(name, sort):
    path = FOLDER / f"{name}.json"
    assert_holds(sort.load(path).to_dict(), json.loads(path.read_text()))


def test_a_saved_bracket_still_verifies():
    assert lk.verify(FOLDER / "bracket.json").passed
