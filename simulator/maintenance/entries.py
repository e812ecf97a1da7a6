"""The work log as a user reads it. A year's entries add up to its repairs and recoveries."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from simulator.defects.damage import JobOrigin
from simulator.economics.appraisal import Appraisal
from simulator.maintenance.bill import ORIGINS, Work, visits
from simulator.maintenance.insured import InsuredLoss
from simulator.maintenance.warranty import Shortfall
from simulator.scenario.schema.measures import Measure
from simulator.scenario.schema.root import Scenario

CALL_OUT = "call_out"


class Entry(NamedTuple):
    """Its fields are keys of the JSON. Money is in real terms, and `cost` before recoveries."""

    year: int
    defect: str | None
    action: str
    origin: JobOrigin
    parts: float = 0
    cost: float = 0.0
    warranty_paid: float = 0.0
    insurance_paid: float = 0.0


def entries_of(
    scenario: Scenario,
    work: Sequence[Work],
    measures: Sequence[Measure],
    refunds: Sequence[Shortfall],
    insured: Sequence[InsuredLoss],
) -> list[Entry]:
    found = [
        *_jobs(scenario, work, insured),
        *(
            Entry(m.year, m.defect, _action(m), "measure", cost=m.cost)
            for m in measures
            if m.cost or m.arrays or not (m.replace or m.isolate)
        ),
        *_call_outs(scenario, work),
        *(
            Entry(
                r.year, None, "warranty_refund", "routine", warranty_paid=r.warranty_paid(scenario)
            )
            for r in refunds
        ),
    ]
    alike = defaultdict(list)
    for entry in (entry for entry in found if not scenario.timeline.is_past(entry.year)):
        alike[int(entry.year), *entry[1:4]].append(entry[4:])
    merged = (
        Entry._make((*key, *map(sum, zip(*rows, strict=True)))) for key, rows in alike.items()
    )
    return sorted(merged, key=lambda entry: entry.year)


def left_to_pay(entries: Iterable[Entry]) -> float:
    """After the warranty, and before insurance."""
    return float(sum(entry.cost - entry.warranty_paid for entry in entries))


def job_table(entries: Sequence[Entry], appraisal: Appraisal) -> pd.DataFrame:
    """In nominal terms, as the cash flows are."""
    index, before = appraisal.project.indices.inflation, appraisal.first_year - 1
    rows = [
        (*e[:3], e.parts, *(index[e.year - before] * v for v in e[5:]), e.origin) for e in entries
    ]
    return pd.DataFrame(rows, columns=[*Entry._fields[:3], *Entry._fields[4:], "origin"])


def _action(measure: Measure) -> str:
    if measure.arrays:
        return "repower"
    if measure.defect is None or measure.replace or measure.isolate:
        return "other"
    return "recover" if measure.recover_pct else "halt"


def _jobs(
    scenario: Scenario, work: Sequence[Work], insured: Sequence[InsuredLoss]
) -> Iterator[Entry]:
    """A year's payment for an event is shared among its jobs by what they leave to pay. Any more
    is for lost revenue."""
    shares = {}
    for loss in insured:
        for_work = np.minimum(loss.paid, np.maximum(loss.repairs, 0))
        shares[loss.storm] = for_work / np.maximum(loss.repairs, 1e-30)
        origin = min((item.origin for item in work if item.storm == loss.storm), key=ORIGINS.index)
        for row in np.flatnonzero(np.abs(rest := loss.paid - for_work) > 1e-9).tolist():
            yield Entry(row + 1, None, "business_interruption", origin, insurance_paid=rest[row])
    for item in work:
        share = shares[item.storm][item.year - 1] if item.storm in shares else 0.0
        cost, paid = item.cost(scenario.repair), item.warranty_paid(scenario)
        facts = item.year, item.fault.name, item.remedy.name, item.origin, item.parts
        yield Entry(*facts, cost, paid, float(share * (cost - paid)))


def _call_outs(scenario: Scenario, work: Sequence[Work]) -> Iterator[Entry]:
    before, price = np.zeros(scenario.years), scenario.repair.call_out_cost
    for number, origin in enumerate(ORIGINS if price else (), 1):
        so_far = visits([item for item in work if item.origin in ORIGINS[:number]], scenario.years)
        for row in np.flatnonzero(so_far > before).tolist():
            yield Entry(row + 1, None, CALL_OUT, origin, cost=price * (so_far - before)[row])
        before = so_far
