"""What a release offered is still offered. `support/surface.py` recorded it."""

import json

import pytest
import surface
from helpers import ROOT


@pytest.fixture(params=["surface1.json", "surface2.json"])
def released(request):
    return json.loads((ROOT / "tests" / "fixtures" / request.param).read_text())


def test_the_public_names_keep_their_parameters(released):
    now = surface.library()
    assert released["library"].keys() <= now.keys()
    for name, parameters in released["library"].items():
        if parameters is None:
            assert now[name] is None, name
            continue
        assert [p for p in now[name] if p in parameters] == parameters, name
        added = [p for p in now[name] if p not in parameters]
        assert all(kind == "KEYWORD_ONLY" and default for _, kind, default in added), name


@pytest.mark.parametrize("command", surface.COMMANDS)
def test_the_commands_keep_their_options(command, released):
    now = surface.options(command)
    for flag, choices in released["options"][command].items():
        assert set(choices) <= set(now[flag]), flag


def test_the_codes_keep_their_severities(released):
    assert released["codes"].items() <= surface.codes().items()
