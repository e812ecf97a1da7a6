"""The works that a run's defaults came from."""

from collections.abc import Iterable

from simulator.report.document import Column, Table
from simulator.scenario.catalogue.references import REFERENCES
from simulator.scenario.schema.ageing import MEASURED_RATES, TYPICAL_RATE
from simulator.scenario.schema.repair import MODULE_PRICES
from simulator.scenario.schema.root import Scenario

Use = tuple[str, str]
"""A key of REFERENCES, and what it was used for."""


def sources_table(*uses: Use, scenarios: Iterable[Scenario] = ()) -> Table:
    """Each scenario adds the sources of its plant, its degradation and its defects."""
    cited: dict[str, dict[str, None]] = {}
    found = [*(use for scenario in scenarios for use in _uses(scenario)), *uses]
    for work, purpose in found:
        cited.setdefault(REFERENCES.get(work, work), {})[purpose] = None
    rows = [[work, "; ".join(purposes)] for work, purposes in cited.items()]
    return Table("Sources", [Column("Work"), Column("Used for")], rows)


def published_rates() -> list[Use]:
    return [(rate.reference, f"the rate {name}") for name, rate in MEASURED_RATES.items()]


def _uses(scenario: Scenario) -> Iterable[Use]:
    yield "pvlib", "sun, sky, temperature, module and inverter"
    ageing, types = scenario.ageing, scenario.types
    if ageing.rate_pct_per_year is None and ageing.file is None:
        yield MEASURED_RATES[ageing.name or TYPICAL_RATE].reference, "the plant's degradation"
    for name in dict.fromkeys(d.type for case in scenario.cases.values() for d in case.all_defects):
        for work in types[name].references:
            yield work, types[name].title or name
    if scenario.cases:
        yield "t13_23", "the cost priority number"
        if not scenario.repair.model_fields_set >= set(MODULE_PRICES):
            yield "malardalen", "default repair prices"
