"""What has been released keeps working."""

import json
from pathlib import Path

import jsonschema
import pytest

import simulator
from tests.released.surface import ALLOWS, SCENARIO, scenario_keys, surface

RELEASED = Path(__file__).with_name("surface.txt").read_text(encoding="utf-8").splitlines()


def test_no_released_name_or_default_is_gone():
    names = {line for line in RELEASED if ALLOWS not in line}
    assert len(names) > 3000
    assert names - set(surface()) == set()


def test_every_released_value_is_still_allowed():
    keys, values = scenario_keys(), [line.split(ALLOWS) for line in RELEASED if ALLOWS in line]
    shared = {"definitions": simulator.schema()["definitions"]}
    refused = [
        (key, value)
        for key, value in values
        if not jsonschema.Draft7Validator(keys[key] | shared).is_valid(json.loads(value))
    ]
    assert len(values) > 300
    assert refused == []


def test_a_scenario_of_format_1_means_what_it_did():
    result = simulator.run(SCENARIO, model="additive")
    delaminated = (15 * 16 + 5 * 10 + 5 * 5) * 0.0363
    expected = 36000 * (0.855 - (delaminated + 12 * 0.855 / 3) / 100)
    assert result.years.energy_kwh["both", 30] == pytest.approx(expected)
    assert result.warnings == []
