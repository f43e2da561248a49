"""A program written against any release keeps working: its names may only grow."""

import json
from pathlib import Path

import pytest

from .surface import surface

RELEASES = sorted((Path(__file__).parent / "stored").glob("surface_*.json"))


@pytest.fixture(scope="module")
def today():
    return json.loads(json.dumps(surface()))


@pytest.fixture(params=RELEASES, ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text())


def positional(arguments):
    return [argument for argument in arguments if "POSITIONAL" in argument[1]]


def assert_same_calls_work(name, old, new):
    if old is None:
        return
    assert positional(new)[: len(positional(old))] == positional(old), name
    assert [argument for argument in old if argument not in new] == [], name
    added = [argument for argument in new if argument not in old]
    assert all(default is not None or "VAR" in kind for _, kind, default in added), name


def test_names_and_arguments(released, today):
    for name, arguments in released["names"].items():
        assert_same_calls_work(name, arguments, today["names"][name])


def test_attributes_and_methods(released, today):
    for kind, members in released["members"].items():
        for name, arguments in members.items():
            assert_same_calls_work(f"{kind}.{name}", arguments, today["members"][kind][name])


@pytest.mark.parametrize("part", ["fields", "keys", "columns", "command keys"])
def test_fields_json_keys_and_csv_columns_grow_at_the_end(released, today, part):
    for name, old in released.get(part, {}).items():
        assert today[part][name][: len(old)] == old, name


def test_the_keywords_that_functions_share(released, today):
    for kind, keywords in released.get("keywords", {}).items():
        assert set(keywords) <= set(today["keywords"][kind]), kind


def test_commands_and_flags(released, today):
    for command, flags in released["flags"].items():
        assert set(flags) <= set(today["flags"][command]), command
