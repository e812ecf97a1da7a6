"""Scenario files for tests, so that every figure goes the way that a user's does."""

import json
import tempfile
from pathlib import Path

import pytest

import simulator

SCENARIOS = Path(__file__).parents[1] / "scenarios"
CS6P = "Canadian_Solar_Inc__CS6P_250P"
CS3U = "Canadian_Solar_Inc__CS3U_350P"
INVERTER = {"ac_kw": 25, "mppt_min_v": 450, "mppt_max_v": 900}


def array(**changes):
    """The reference plant: 5 strings of 20 modules on one input."""
    return {"module": CS6P, "modules_per_string": 20, "strings_per_mppt": 5} | changes


def write(folder, cases=None, name="plant.yaml", **keys):
    """`cases` maps a name to its list of defects. JSON is YAML, so it serves as the file."""
    scenario = {
        "years": 1,
        "weather": "sample:greensboro",
        "arrays": [array()],
        "finance": {"capex": 39352, "price_per_kwh": 0.1205},
        "cases": {case: {"defects": defects} for case, defects in (cases or {}).items()},
    } | keys
    path = Path(folder, name)
    path.write_text(json.dumps(scenario, indent=1))
    return path


def load(cases=None, **keys):
    with tempfile.TemporaryDirectory() as folder:
        return simulator.load(write(folder, cases, **keys))


def run(cases=None, **keys):
    return simulator.run(load(cases, **keys))


def data(result):
    return json.loads(result.to_json())


def assert_same(found, expected, place="", rel=1e-9):
    """Two results' JSON, whose numbers may differ by rounding."""
    if isinstance(expected, dict):
        assert found.keys() == expected.keys(), place
        for key, value in expected.items():
            assert_same(found[key], value, f"{place}.{key}", rel)
    elif isinstance(expected, list):
        assert len(found) == len(expected), place
        for index, value in enumerate(expected):
            assert_same(found[index], value, f"{place}[{index}]", rel)
    elif isinstance(expected, float):
        assert found == pytest.approx(expected, rel=rel, abs=1e-7), place
    else:
        assert found == expected, place
