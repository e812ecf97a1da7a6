"""Every plan for a small plant, valued by a run of the whole plant. Shares no planning code."""

from functools import cache
from itertools import product

import numpy as np

from simulator.defects.damage import NEVER, Damage
from simulator.economics.case_amounts import CaseAmounts

PRICES = {
    "inverter_offline": "inverter_cost",
    "combiner_offline": "combiner_cost",
    "tracker_stuck": "tracker_cost",
    "poor_insulation": "insulation_cost",
}


def paying(costs):
    return CaseAmounts(costs, 0 * costs, 0 * costs)


def valuer(simulation):
    """Gives the NPV and the cost of work, listed as (year, rows that end, cost, strings off)."""
    damage, repair = simulation.damages["case"], simulation.scenario.repair
    strings = simulation.scenario.arrays[0].strings
    one_stop = repair.shutdown_hours / simulation.plant.weight_h.sum() / strings

    @cache
    def output_kw(ends):
        hits = damage.hits._replace(end=np.array(ends))
        return simulation.lifetime.output_kw(Damage(damage.faults, hits))

    def value(work):
        ends = [NEVER] * len(damage.hits.end)
        costs, stopped = np.zeros((2, simulation.scenario.years))
        for year, rows, cost, stops in work:
            costs[year - 1] += cost
            stopped[year - 1] += stops * one_stop
            for row in rows:
                ends[row] = min(ends[row], year)
        for year in {year for year, *_ in work}:
            costs[year - 1] += repair.call_out_cost
        output = output_kw(tuple(ends)) - stopped[:, None] * simulation.lifetime.healthy_kw
        return simulation.appraise(np.maximum(output, 0), paying(costs)).npv, costs.sum()

    return value


def best_npv(simulation):
    value, budget = valuer(simulation), simulation.scenario.repair.budget
    plans = product(*(list(_careers(simulation, rows)) for rows in _things(simulation)))
    outcomes = [value([job for career in plan for job in career]) for plan in plans]
    return max(npv for npv, cost in outcomes if budget is None or cost <= budget + 1e-9)


def _things(simulation):
    """The hits of each faulty module, each open string, and each defect of one larger part."""
    damage, length = simulation.damages["case"], simulation.scenario.arrays[0].modules_per_string
    things = {}
    for row, (module, fault) in enumerate(zip(damage.hits.module, damage.hits.fault, strict=True)):
        kind = damage.faults[fault].type
        thing = ("string", module // length) if kind == "string_offline" else ("module", module)
        things.setdefault(("part", fault) if kind in PRICES else thing, []).append(row)
    return things.values()


def _careers(simulation, rows, year=None):
    """All that can be done to one thing from this year on."""
    scenario, damage = simulation.scenario, simulation.damages["case"]
    year, repair = year or scenario.current_year, scenario.repair
    if year > scenario.years or not rows:
        yield []
        return
    yield from _careers(simulation, rows, year + 1)
    types = {r: damage.faults[damage.hits.fault[r]].type for r in rows}
    present = [r for r in rows if damage.hits.onset[r] <= year]
    labour = repair.labour_cost_per_hour * repair.hours_to_fix
    under_warranty = year <= (repair.warranty_until_year or 0)
    module = repair.module_cost * (1 - under_warranty * repair.warranty_cover_pct / 100)
    jobs = [(year, present, labour + repair.transport_cost + module, 1)]
    if "string_offline" in types.values():
        jobs = [(year, present, labour, 0)]
    if key := PRICES.get(types[rows[0]]):
        jobs = [(year, present, labour + getattr(repair, key), 0)]
    if repair.diode_cost is not None:
        diodes = [r for r in present if types[r] == "diode_short"]
        jobs.append((year, diodes, labour + repair.diode_cost * len(diodes), 1))
    for job in (job for job in jobs if job[1]):
        for rest in _careers(simulation, [r for r in rows if r not in job[1]], year + 1):
            yield [job, *rest]
