"""Each mistake is reported once, at its line, with a remedy, and none hides another."""

import re

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from simulator.errors import InputError
from simulator.readers.inputs import load_inputs
from tests.readers.scenario_file.files import PLANT, ROOT, case_of, errors, errors_of, write

SPOT = "type: hot_spot, "

MISTAKES = [
    ("yeras: 20", 6, "Did you mean `years`?"),
    ("    tilt: 20", 6, "Did you mean `tilt_deg`?"),
    ("finance:\n  discount_rate: 8", 7, "`nominal_discount_rate_pct`"),
    ("capex: 1000", 6, "belongs under `finance`"),
    ("years: 20\nyears: 25", 7, "twice, first on line 6"),
    ("years: twenty", 6, "not a number"),
    ("years: true", 6, "not a number"),
    ("years: 2.5", 6, "not a whole number"),
    ("years: [20]", 6, "A list does not fit"),
    ("years:", 6, "no value"),
    ("years: 101", 6, "from 1 to 100"),
    ("years: 20\ncurrent_year: 21", 7, "after the plant's last year"),
    ("model: curcuit", 6, "Did you mean `circuit`?"),
    ("    half_cut: 1", 6, "neither true nor false"),
    ("    tilt_deg: 30 %", 6, "not a plain number"),
    ("    inverters: 1.000", 6, "ambiguous"),
    ("    inverter: {ac_kw: 25 MWh}", 6, "not a plain number"),
    ("    inverter: {ac_kv: 25}", 6, "Did you mean `ac_kw`?"),
    ("    inverter:\n      ac_kw: 25\n      mppt_min_v: 900\n      mppt_max_v: 450", 8, "below"),
    ("    inverter: missing.OND", 6, "no file `missing.OND`"),
    ("finance: {capex: 39,352}", 6, "Write 39352 or 39.352"),
    ("finance: {capex: .nan}", 6, "not a number"),
    ("finance: {capex: 1e999}", 6, "too large"),
    ("finance: {capex: 12 34}", 6, "not a number"),
    ("finance: {price_per_kwh: yes}", 6, "not a number"),
    ("finance: {price_per_kwh: 'C:\\data\\prices.csv'}", 6, "no file"),
    ("finance: {price_per_kwh: plant.yml}", 6, "Did you mean `plant.yaml`?"),
    ("finance: {replacements: [{year: 31, cost: 1}]}", 6, "after the plant's last year, 30"),
    ("finance: {replacements: [{year: 2035, cost: 1}]}", 6, "Add `commissioned`"),
    ("finance: {debt: {share_pct: 50, rate_pct: 5}}", 6, "`term_years` is missing"),
    ("ageing: kumasy", 6, "Did you mean `kumasi`?"),
    ("ageing: -0.5", 6, "positive"),
    ("ageing: {name: vestby, rate_pct_per_year: 1}", 6, "both give the rate"),
    ("warranty: {first_year_pct: 2}", 6, "rises"),
    ("defect_types: {x: {mechanism: open_cell, loss_pct: 3}}", 6, "follows from the wiring"),
    ("defect_types: {x: {loss_pct: 3, loss_range_pct: [5, 1]}}", 6, "does not hold"),
    ("cases:\n  Healthy: [{type: hot_spot, modules: 1}]", 7, "another name"),
    ("cases:\n  a:\n    defects:\n      type: hot_spot", 8, "dash"),
    (case_of("modules: 1"), 8, "`type` is missing"),
    (case_of("type: delaminaton, modules: 1"), 8, "Did you mean `delamination`?"),
    (case_of("type: hot_spot"), 8, "how many"),
    (case_of(SPOT + "moduls: 3"), 8, "Did you mean `modules`?"),
    (case_of(SPOT + "modules: 101"), 8, "the plant has 100"),
    (case_of(SPOT + "strings: 6"), 8, "the plant has 5"),
    (case_of(SPOT + "modules: {}"), 8, "no count"),
    (case_of(SPOT + "modules: {5: 1, 05: 2}"), 8, "Year 5 is given twice"),
    (case_of(SPOT + "modules: {5: 10, 9: 4}"), 8, "write 14"),
    (case_of(SPOT + "modules: {31: 1}"), 8, "after the plant's last year"),
    (case_of(SPOT + "modules: 1, onset_year: 31"), 8, "after the plant's last year"),
    (case_of(SPOT + "modules: {5: 1}, onset_year: 3"), 8, "its own years"),
    (case_of(SPOT + "modules: 1, strings: 1"), 8, "each say how many"),
    (case_of(SPOT + "modules: 1, cells_per_module: 61"), 8, "a module has 60"),
    (case_of(SPOT + "modules: 1, array: 2"), 8, "no array `2`"),
    (case_of(SPOT + "modules: 1, array: west"), 8, "no array `west`"),
    (case_of(SPOT + "modules: 1, substrings: 2"), 8, "for failed cells and diodes"),
    (case_of(SPOT + "modules: 1, severity: {}"), 8, "one value"),
    (case_of(SPOT + "modules: 1, loss_pct: 2, severity: {current_loss_pct: 9}"), 8, "both"),
    (case_of(SPOT + "modules: 2, placement: [{module: 1}]"), 8, "lists only 1"),
    (case_of(SPOT + "placement: [{string: 6}]"), 8, "no string 6"),
    (case_of(SPOT + "placement: [{module: 21}]"), 8, "no module 21"),
    (case_of(SPOT + "placement: [{string: 2}, {inverter: 1, string: 2}]"), 8, "twice"),
    (case_of(*[SPOT + "placement: [{module: 3}]"] * 2), 9, "earlier defect"),
    (case_of(SPOT + "modules: 60", "type: glass_breakage, modules_pct: 41"), 9, "60 + 41"),
    (case_of(SPOT + "modules: {2: 1, 9: 41}", "type: string_offline, strings: 3"), 9, "41 + 60"),
    (case_of(SPOT + "modules: 1", "type: diode_open, same_modules_as: hot"), 9, "`hot_spot`?"),
    (
        case_of(SPOT + "modules: 1", "type: diode_open, modules: 2, same_modules_as: hot_spot"),
        9,
        "has 1",
    ),
    (case_of(SPOT + "same_modules_as: hot_spot"), 8, "No other defect"),
    (
        case_of(SPOT + "name: a, same_modules_as: b", SPOT + "name: b, same_modules_as: a"),
        8,
        "a → b → a",
    ),
    (case_of(*[SPOT + "name: a, modules: 1"] * 2), 9, "called `a`"),
    (
        case_of(*[SPOT + "modules: 1"] * 2, "type: diode_open, same_modules_as: hot_spot"),
        10,
        "Several",
    ),
    (case_of("type: pid, modules: 1"), 8, "no default loss"),
    (case_of("type: solder_bond, modules: 1"), 8, "no default loss"),
    (case_of("type: pid, modules: 1, loss_pct: much"), 8, "not a number"),
    (case_of("type: diode_short, modules: 1, loss_pct: 33"), 8, "wiring fault"),
    (case_of("type: diode_short, modules: 1, substrings: 4"), 8, "a module has 3"),
    (case_of("type: cell_failure, cells: 7"), 8, "for cracks and hot spots"),
    (case_of("type: crack_mixed, cells: 121, modules: 2"), 8, "have 120"),
    (case_of("type: crack_mixed, cells: 9, modules: {3: 2}"), 8, "under `cells` alone"),
    ("finance:\n\tcapex: 1", 7, "tab"),
    ("name: Roof: north", 6, "colon"),
    ("name: 'Roof\nyears: 20\n", 6, "never closed"),
    ("finance: {capex: 1\nyears: 20\n", 6, "not closed"),
    ("years 20\nname: a", 6, "`key: value`"),
    ("   tilt_deg: 20", 6, "line up"),
    ("name: *star", 6, "quotes"),
    ("name: !include other.yaml", 6, "tag"),
    ("name: a\x07", 6, "control character"),
    ("---\nyears: 20", 7, "second YAML document"),
]


@pytest.mark.parametrize(("text", "line", "words"), MISTAKES)
def test_one_mistake_gives_one_error(tmp_path, text, line, words):
    (problem,) = errors(tmp_path, base=PLANT + text)
    assert (problem.file, problem.line) == (str(tmp_path / "plant.yaml"), line)
    assert words in str(problem)
    assert problem.remedy


def test_errors_of_every_kind_come_at_once_in_line_order(tmp_path):
    text = """\
        weather: nowhere.epw
        years: 20
        arrays:
          - module: No_Such_Module
            tilt_deg: 100
            modules_per_string: 20
            inverter:
              ac_kw: lots
              mppt_min_v: 900
              mppt_max_v: 450
        finance:
          inflation: 2
          capex: 1
          capex: 2
        cases:
          a:
            - type: hot_spot
              modules: 21
              onset_year: 25
              loss_pct: 200
        """
    assert [p.line for p in errors(tmp_path, text, base="")] == [1, 4, 5, 8, 9, 12, 14, 18, 19, 20]


@pytest.mark.parametrize(
    "text",
    [
        "years: many\n" + case_of(SPOT + "modules: 1, onset_year: 40"),
        "    inverters: two\n" + case_of(SPOT + "modules: 150"),
        "    inverterz: 2\n" + case_of(SPOT + "modules: 150"),
        "defect_types: {mine: {loss_pct: x}}\n" + case_of("type: mine, modules: 1"),
        "defect_type: {mine: {loss_pct: 1}}\n" + case_of("type: mine, modules: 1"),
        "finance: {export_price_per_kwh: 0.05, self_consumption_pct: most}",
    ],
)
def test_an_error_has_no_echo(tmp_path, text):
    assert len(errors(tmp_path, text)) == 1


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("# nothing\n", "empty"),
        ("time,power\n1,2\n", "not a scenario"),
        ("- a\n- b\n", "not a scenario"),
        ("%YAML 1.9\n---\nyears: 3\n", "not valid YAML"),
        ("weather: sample:greensboro\n", "`arrays` is missing"),
        (PLANT.replace("weather: sample:greensboro", ""), "`weather` is missing"),
        (PLANT.replace("sample:", ""), "sample:greensboro"),
    ],
)
def test_faults_of_the_whole_file(tmp_path, text, words):
    (problem,) = errors(tmp_path, base=text)
    assert words in str(problem)
    assert problem.file == str(tmp_path / "plant.yaml")


def test_a_missing_scenario(tmp_path):
    (problem,) = errors_of(tmp_path / "absent.yaml")
    assert "no such file" in problem.message


EXAMPLE = (ROOT / "scenarios" / "rooftop.yaml").read_text(encoding="utf-8")
TOKENS = list(re.finditer(r"[\w.]+|[{}\[\],:-]", re.sub("#.*", lambda m: " " * len(m[0]), EXAMPLE)))
SLIPS = [
    "",
    "null",
    "[]",
    "{}",
    "[1]",
    "[{}]",
    "{a: 1}",
    "-1",
    "0",
    "1e9",
    "true",
    "x",
    "5 %",
    "''",
]


@settings(max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.sampled_from(TOKENS), st.sampled_from(SLIPS))
def test_no_slip_of_the_keyboard_escapes_as_another_exception(tmp_path, token, slip):
    path = write(tmp_path, EXAMPLE[: token.start()] + slip + EXAMPLE[token.end() :])
    try:
        problems = load_inputs(path).warnings
    except InputError as error:
        problems = error.problems
        assert problems
    assert all(problem.file and problem.remedy for problem in problems)
