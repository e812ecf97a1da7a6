"""Every input that was used, with its unit and where it came from."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from pydantic import BaseModel

from simulator.economics import terms
from simulator.errors import Key
from simulator.plant.healthy import HealthyArray
from simulator.report.document import Cell, Column, Part, Section, Show, Table
from simulator.report.formatting import format_number
from simulator.report.sections.study.common import (
    idle_ageing_keys,
    idle_finance_keys,
    idle_keys,
    short_paths,
)
from simulator.report.sections.study.labels import label_and_unit
from simulator.report.sections.study.money import Money
from simulator.scenario.catalogue.types import CatalogueName
from simulator.scenario.modules import breakdown_voltage_v
from simulator.scenario.schema.ageing import MEASURED_RATES
from simulator.scenario.schema.arrays import (
    DEFAULT_BIFACIALITY_PCT,
    DEFAULT_IAM_B0,
    DEFAULT_MISMATCH_PCT,
    Array,
)
from simulator.scenario.schema.finance import PLACEHOLDER_PRICE_PER_KWH
from simulator.study.result import Study
from simulator.timeline import DatedYear, as_given

_DEFAULT = "Default"
_COLUMNS = (
    Column("Input"),
    Column("Value", kind="exact"),
    Column("Unit"),
    Column("Source"),
    Column("Key in the scenario", show=Show.WORKBOOK | Show.CSV),
)
_GENERAL = {
    "commissioned",
    "valuation_date",
    "grid_limit_kw",
    "years",
    "current_year",
    "model",
    "weather",
    "site",
    "yield_study",
    "ageing",
    "measured",
    "warranty",
    "catalogue",
}
_IN_CPN = {
    "detection_cost", "module_cost", "transport_cost", "labour_cost_per_hour",
    "hours_to_detect", "hours_to_respond", "hours_to_fix",
}  # fmt: skip
_CIRCUIT_ONLY = {"string_fuse_a", "breakdown_voltage_v", "bypass_drop_v"}
_NOTE = "The source is the scenario's file and line. Default marks a value that it does not give."

Filled = Mapping[Key, tuple[Cell, str]]
"""The value that was used for a key left empty, and its source."""


@dataclass(frozen=True)
class _Input:
    key: Key
    value: Cell
    is_given: bool


def assumptions_section(study: Study, money: Money) -> Section:
    scenario = study.inputs.scenario
    general = [i for i in _inputs(scenario, ()) if i.key[0] in _GENERAL - idle_keys(study)]
    idle = {("ageing", key) for key in idle_ageing_keys(scenario.ageing)}
    general = [i for i in general if i.key[:2] not in idle]
    unused = {
        ("finance", block, k) for block, keys in idle_finance_keys(study).items() for k in keys
    }
    used = [i for i in _inputs(scenario.finance, ("finance",)) if i.key not in unused]
    finance = _rows(study, used, _finance(study), 1)
    in_cpn = [i for i in _inputs(scenario.repair, ("repair",)) if i.key[1] in _IN_CPN or i.is_given]
    repair = _rows(study, in_cpn, {}, 1)
    if study.model != scenario.model:
        general = [_Input(i.key, None, False) if i.key == ("model",) else i for i in general]
    per_module = money.as_run("Costs are for one module or other part.")
    parts: list[Part] = [
        Table("Study", _COLUMNS, _rows(study, general, _general(study), 0), note=_NOTE),
        Table("Finance", _COLUMNS, finance, note=money.as_run("Rates are nominal.")),
        Table("Finding and fixing", _COLUMNS, repair, note=per_module),
    ]
    return Section("Assumptions", parts, is_background=True)


def arrays_section(study: Study) -> Section:
    rows: list[list[Cell]] = []
    first: list[list[Cell]] = []
    catalogue = study.inputs.scenario.catalogue
    for index, array in enumerate(study.plant.arrays):
        key = ("arrays", index)
        unused = _unused(array.spec, study)
        inputs = [i for i in _inputs(array.spec, key) if i.key[2] not in unused]
        filled = {(*key, *rest): used for rest, used in _array(array, catalogue).items()}
        own = _rows(study, inputs, filled, 2)
        name = array.spec.name or str(index + 1)
        rows += [[name, *row] for row in own if row[:2] not in first]
        first = first or [row[:2] for row in own]
    note = f"Later arrays show only the values that the first does not have. {_NOTE}"
    table = Table("Arrays", [Column("Array"), *_COLUMNS], rows, note=note)
    if len(study.plant.arrays) == 1:
        table = Table("Arrays", _COLUMNS, [row[1:] for row in rows], note=_NOTE)
    return Section("Arrays", [table], is_background=True)


def _inputs(value: object, key: Key, is_given: bool = True) -> Iterator[_Input]:
    if isinstance(value, BaseModel):
        for name, item in value:
            if name != "cases":
                yield from _inputs(item, (*key, name), is_given and name in value.model_fields_set)
    elif isinstance(value, dict):
        for name, item in value.items():
            yield from _inputs(item, (*key, as_given(name)), is_given)
    elif isinstance(value, list) and all(isinstance(item, BaseModel) for item in value):
        for index, item in enumerate(value):
            yield from _inputs(item, (*key, index), is_given)
    elif isinstance(value, list):
        yield _Input(key, "; ".join(format_number(item, "exact") for item in value), is_given)
    else:
        value = value.day if isinstance(value, DatedYear) else value
        shown = value if isinstance(value, int | float | None) else str(value)
        yield _Input(key, shown, is_given)


def _rows(study: Study, inputs: list[_Input], filled: Filled, depth: int) -> list[list[Cell]]:
    """`depth` parts of each key are the table's own, and are left out of the label."""
    paths = short_paths(study)
    rows: list[list[Cell]] = []
    for item in inputs:
        value, source = item.value, _DEFAULT
        if value is None:
            value, source = filled.get(item.key, (None, ""))
        elif item.is_given and _is_written(study, item.key):
            node = study.inputs.written.tree.nearest(item.key)
            source = f"{Path(node.file).name}:{node.line}"
        if value is None:
            continue
        label, unit = label_and_unit(item.key[depth:], study.currency)
        if isinstance(value, str):
            value = paths.get(value, value)
        key = "".join(f"[{p}]" if isinstance(p, int) else f".{p}" for p in item.key)[1:]
        rows.append([label, value, unit, source, key])
    return rows


def _is_written(study: Study, key: Key) -> bool:
    """The loader sets some keys itself. A bare value may stand for a whole block."""
    tree = study.inputs.written.tree
    node = tree.nearest(key)
    is_from_table = str(key[-1])[:1].isdigit() and str(key[-2]).endswith("price_per_kwh")
    return bool(node.text) or is_from_table or node is not tree.nearest(key[:-1])


def _general(study: Study) -> Filled:
    ageing, warranty = study.inputs.scenario.ageing, study.inputs.scenario.warranty
    source = _DEFAULT
    if ageing.name:
        source = MEASURED_RATES[ageing.name].source
    elif ageing.file:
        source = "Measured, from the file"
    return {
        ("warranty", "test_uncertainty_pct"): (warranty.uncertainty_pct, _DEFAULT),
        ("warranty", "remedy"): ("module", _DEFAULT),
        ("warranty", "recovered_pct"): (100 * warranty.share_recovered, _DEFAULT),
        ("model",): (study.model, "Chosen for this run"),
        ("ageing", "rate_pct_per_year"): (study.ageing_pct_per_year, source),
    }


def _finance(study: Study) -> Filled:
    finance = study.inputs.scenario.finance
    rises, placeholder = terms.escalations(finance), "Default: a placeholder"
    filled: dict[str, tuple[Cell, str]] = {
        "capex": (terms.total_capex(finance, study.plant.nameplate_kw), placeholder),
        "price_per_kwh": (PLACEHOLDER_PRICE_PER_KWH, placeholder),
        "om_pct_of_capex": (terms.om_pct_of_capex(finance) or None, _DEFAULT),
        "om_escalation_pct": (rises.om_pct, "Default: inflation"),
        "price_escalation_pct": (rises.price_pct, "Default: inflation"),
    }
    if finance.is_all_contracted(study.inputs.scenario.timeline):
        del filled["price_per_kwh"], filled["price_escalation_pct"]
    if finance.has_exports:
        filled["export_price_per_kwh"] = ("as the price", _DEFAULT)
        filled["export_price_escalation_pct"] = (rises.export_price_pct, "Default: as the price")
    found: dict[Key, tuple[Cell, str]] = {("finance", key): used for key, used in filled.items()}
    if finance.tax and finance.tax.credit_years:
        found["finance", "tax", "credit_escalation_pct"] = (rises.credit_pct, "Default: inflation")
    return found


def _array(array: HealthyArray, catalogue: CatalogueName) -> Filled:
    spec, module = array.spec, array.module
    from_data = "Default, or the module's data"
    mismatch_pct = DEFAULT_MISMATCH_PCT if spec.module_electronics == "none" else 0
    return {
        ("half_cut",): (module.half_cut, from_data),
        ("bypass_diodes",): (module.bypass_diodes, from_data),
        ("cell_type",): (module.cell_type, "The module's data"),
        ("breakdown_voltage_v",): (
            breakdown_voltage_v(spec, module.name, module.cell_type, catalogue),
            from_data,
        ),
        ("azimuth_deg",): ("towards the equator", _DEFAULT),
        ("inverter",): (array.inverter.name, _DEFAULT),
        ("bifacial", "bifaciality_pct"): (
            f"the PAN file's, or {DEFAULT_BIFACIALITY_PCT}",
            from_data,
        ),
        ("losses", "iam_b0"): (f"the PAN file's, or {DEFAULT_IAM_B0}", from_data),
        ("losses", "mismatch_pct"): (mismatch_pct, _DEFAULT),
    }


def _unused(array: Array, study: Study) -> set[str]:
    """Keys whose values play no part, and would only mislead."""
    unused = {"name"} | (_CIRCUIT_ONLY if study.model != "circuit" else set())
    if array.tracker:
        unused |= {"tilt_deg", "azimuth_deg"}
    else:
        unused.add("strings_per_tracker")
    if not array.stands_in_rows:
        unused.add("ground_coverage_ratio")
    if array.module_electronics != "optimisers":
        unused.add("optimiser_efficiency_pct")
    return unused
