"""What a release offered is still offered. `support/surface.py` recorded it."""

import json

import pytest
import surface
from helpers import ROOT

RELEASED = json.loads((ROOT / "tests" / "fixtures" / "surface1.json").read_text())


def test_the_public_names_keep_their_parameters():
    now = surface.library()
    assert RELEASED["library"].keys() <= now.keys()
    for name, parameters in RELEASED["library"].items():
        if parameters is None:
            assert now[name] is None, name
            continue
        assert [p for p in now[name] if p in parameters] == parameters, name
        added = [p for p in now[name] if p not in parameters]
        assert all(kind == "KEYWORD_ONLY" and default for _, kind, default in added), name


@pytest.mark.parametrize("command", RELEASED["options"])
def test_the_commands_keep_their_options(command):
    now = surface.options(command)
    for flag, choices in RELEASED["options"][command].items():
        assert set(choices) <= set(now[flag]), flag


def test_the_codes_keep_their_severities():
    assert RELEASED["codes"].items() <= surface.codes().items()
