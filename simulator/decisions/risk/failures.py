"""Parts that fail and are repaired as routine. Their outages are brief and seldom meet, so the
energy that they cost is in proportion to the time out, and need not be solved in each run."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from simulator.defects.arrival import years_out
from simulator.defects.damage import Damage
from simulator.production.outages import parts_out
from simulator.vectors import Floats


def with_failures(damage: Damage, failures: Mapping[int, Floats]) -> Damage:
    """With these failures in each year, by fault. A recurring fault that has none is left out."""
    return replace(
        damage,
        recurring=tuple(
            r._replace(failures=failures[r.fault]) for r in damage.recurring if r.fault in failures
        ),
        eras=tuple(era._replace(damage=with_failures(era.damage, failures)) for era in damage.eras),
    )


def time_out(damage: Damage) -> list[Floats]:
    """For each recurring fault, the parts that are out in each year, times any stated loss."""
    found = []
    for recurring in damage.recurring:
        fault = damage.faults[recurring.fault]
        loss = fault.loss_pct_in(np.arange(1, years_out(fault) + 1), 1).mean()
        found.append(parts_out(damage, recurring) * (loss if fault.has_stated_loss else 1))
    return found


def cost_of_time_out(damage: Damage, sales: Callable[[Damage], Floats]) -> Floats:
    """[recurring fault, row, year]: the sales that one unit of `time_out` takes, for each kWh that
    the plant gives without such outages. The first row of a sales table is its energy."""
    without = sales(with_failures(damage, {}))
    costs = []
    for recurring, out in zip(damage.recurring, time_out(damage), strict=True):
        lost = without - sales(with_failures(damage, {recurring.fault: recurring.failures}))
        per = out * without[0]
        costs.append(np.divide(lost, per, out=np.zeros_like(lost), where=per > 0))
    return np.array(costs)


def less_outages(table: Floats, costs: Floats, out: list[Floats]) -> Floats:
    lost = table[0] * np.einsum("fry,fy->ry", costs, np.array(out))
    return np.asarray((table - lost) * (lost[0] < table[0]))
