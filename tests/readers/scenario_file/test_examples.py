"""The shipped examples, the JSON Schema and the reference page."""

import hashlib
import json
import pickle
import re

import pytest
from ruamel.yaml import YAML

from simulator.errors import InputError
from simulator.readers.examples import DEFAULT_EXAMPLE, example_paths, example_tables, example_text
from simulator.readers.inputs import load_inputs
from simulator.readers.scenario_file.load import read_scenario
from simulator.scenario.base import MAX_YEARS
from simulator.scenario.notation.json_schema import json_schema
from simulator.scenario.notation.reference import COMMAND, reference_page
from simulator.scenario.notation.shorthand import ALTERNATIVES, FILE_KEYS, bare_keys
from simulator.scenario.notation.value_forms import blocks_under, meaning_of
from simulator.scenario.schema import limits
from simulator.scenario.schema.root import Scenario
from tests.readers.scenario_file.files import PLANT, ROOT, case_of, write

EXAMPLES = example_paths()


# Those with a table beside them are run from a copy in other tests.
@pytest.mark.parametrize("name", [name for name in EXAMPLES if not example_tables(name)])
def test_an_example_loads_without_a_warning_and_stands_alone_as_text(tmp_path, name):
    inputs = load_inputs(EXAMPLES[name])
    assert inputs.warnings == ()
    alone = read_scenario(write(tmp_path, example_text(name)))
    assert (alone.problems, len(alone.files)) == ((), 1)
    assert alone.draft.scenario == inputs.scenario


def test_an_example_keeps_the_credit_for_its_weather():
    assert "Climate.OneBuilding" in example_text("thesis_3_one_diode")


def test_examples_by_name():
    assert "name: Vanhälls" in example_text("Vanhälls")
    assert example_text() == example_text(f"{DEFAULT_EXAMPLE.title()}.yaml")
    with pytest.raises(InputError, match="Did you mean `rooftop`"):
        example_text("roftop")


def test_inputs_can_be_sent_to_another_process_and_name_their_files():
    inputs = pickle.loads(pickle.dumps(load_inputs(EXAMPLES["thesis_3_two_diodes"])))
    assert (inputs.energy_kwh, inputs.irradiation_kwh_m2) == (25382, 1206)
    assert inputs.equipment[0].bypass_diodes == 2
    assert [file.path.stem for file in inputs.files] == [
        "thesis_3_two_diodes",
        "thesis_3",
        "thesis_plant",
    ]
    assert inputs.files[0].sha256 == hashlib.sha256(inputs.path.read_bytes()).hexdigest()


@pytest.fixture(scope="module")
def schema_accepts():
    jsonschema = pytest.importorskip("jsonschema", reason="jsonschema checks the editors' schema")
    jsonschema.Draft7Validator.check_schema(json_schema())
    validator = jsonschema.Draft7Validator(json.loads(json.dumps(json_schema())))

    def accepts(text):
        # Editors see dates, and keys that are numbers, as text.
        return validator.is_valid(json.loads(json.dumps(YAML(typ="safe").load(text), default=str)))

    return accepts


@pytest.mark.parametrize("path", sorted((ROOT / "scenarios").rglob("*.yaml")), ids=lambda p: p.stem)
def test_the_json_schema_accepts_the_examples(schema_accepts, path):
    assert schema_accepts(path.read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("text", "valid"),
    [
        (PLANT + "    tracker: true\nageing: kumasi\nyield_study: year.csv", True),
        (PLANT + "ageing: 0.5\nfinance: {inflation_pct: 2 %}", True),
        (PLANT + case_of("type: hot_spot, modules: {5: 2}"), True),
        ("extends: a.yaml\narrays: [{tilt_deg: 5}]\ncases: {a: null}", True),
        ("arrays: [{tilt_deg: 5}]", False),
        (PLANT + "    tilt: 5", False),
        (PLANT + "    tilt_deg: 95", False),
        (PLANT + "years: true", False),
        (PLANT + case_of("modules: 2"), False),
    ],
)
def test_the_json_schema_knows_short_forms_and_mistakes(schema_accepts, text, valid):
    assert schema_accepts(text) == valid


def test_the_reference_page_is_current():
    page = (ROOT / "docs" / "scenario-reference.md").read_text(encoding="utf-8")
    assert page == reference_page(), f"Run: {COMMAND}"


def test_every_key_has_a_meaning_and_the_shorthand_tables_name_real_keys():
    for block in blocks_under(Scenario):
        assert all(meaning_of(block, name) for name in block.model_fields)
        named = [
            *bare_keys(block),
            *(key for group in ALTERNATIVES.get(block, ()) for key in group),
        ]
        named += [name for owner, name in FILE_KEYS if owner is block]
        assert set(named) <= set(block.model_fields)


def test_the_manual_states_the_limits_in_force():
    table = (ROOT / "docs" / "scenarios.md").read_text(encoding="utf-8").split("## Limits")[1]
    stated = {int(n.replace(",", "")) for n in re.findall(r"\| ([\d,]+) \|", table)}
    assert stated == {MAX_YEARS, *(v for k, v in vars(limits).items() if k.startswith("MAX_"))}
