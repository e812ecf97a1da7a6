"""A plan as tables: a line for each job, and the same work added up by kind and year."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from simulator.decisions.repair.gains import exact_gains, gains
from simulator.decisions.repair.groups import members_of
from simulator.decisions.repair.ledger import Ledger
from simulator.decisions.repair.plan import Plan, Planner
from simulator.decisions.repair.planner import SMALL_PLANT_HITS, Draft
from simulator.decisions.repair.renewal import comes_again
from simulator.decisions.repair.work import Proposal
from simulator.defects.damage import NEVER, Damage
from simulator.maintenance.schedule import Orders
from simulator.readers.inspection.records import Anomaly
from simulator.study.cohorts import cohort_table
from simulator.vectors import Floats

LEAVE = "leave"
_SHARED = ("defect", "action", "modules", "fix_year", "npv_gain", "cost", "cpn", "safety")
_PLACE = ("array", "inverter", "mppt", "string")
_DETAILS = ("positions", "move_to", "position_assumed", "anomaly_ids", "locations", "delta_t_k")
_POINT = ("id", "location", "latitude_deg", "longitude_deg")
_PARTS = ("title", "part", "parts")


def plan_tables(planner: Planner, plan: Plan) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The actions, and the work order. Both rank safety work first, then by year and NPV gained,
    and what is left last."""
    findings = planner.simulation.inputs.findings(planner.case)
    anomalies = [row for found in findings for row in found.anomalies]
    orders = [_WorkOrder(draft, anomalies) for draft in plan.drafts]
    actions = [*_waiting(planner, plan), *(row for order in orders for row in order.actions())]
    columns = (*_SHARED, *_PLACE, *_DETAILS, *_PARTS, "part_number", "points")
    lines = _ranked([row for order in orders for row in order.lines()], columns)
    whole = dict.fromkeys(("mppt", "string", "part_number"), "Int64")
    return _ranked(actions, (*_SHARED, *_PARTS)), lines.astype(whole)


def _waiting(planner: Planner, plan: Plan) -> Iterator[dict[str, Any]]:
    """A row for each defect that is isolated until its routine repair. It has no place yet."""
    simulation, orders = planner.simulation, plan.drafts[0].ledger.brief.orders
    for index, remedy in orders.waiting:
        fault = plan.outcome.damage.faults[index]
        work = [
            item
            for item in plan.work
            if item.fault.origin == fault.origin and item.fault.name == fault.name
        ]
        if not work:
            continue
        alone = simulation.place(planner.case, orders=Orders(waiting=((index, remedy),)))
        parts = math.ceil(sum(item.parts for item in work) - 1e-9)
        yield {
            "defect": fault.name,
            "action": remedy.name,
            "modules": sum(len(item.modules) for item in work) or parts,
            "fix_year": work[0].year,
            "npv_gain": simulation.value(alone).appraisal.npv - planner.written.appraisal.npv,
            "cost": sum(item.cost(simulation.scenario.repair) for item in work),
            "cpn": 0.0,
            "safety": planner.waiting[index],
            "title": fault.title,
            "part": work[0].part,
            "parts": parts,
        }


class _WorkOrder:
    def __init__(self, draft: Draft, anomalies: Sequence[Anomaly]) -> None:
        self.ledger, self.jobs, parts = draft.ledger, draft.jobs, draft.actions
        self._actions = list(
            zip(parts, exact_gains(self.ledger, self.jobs, parts).tolist(), strict=True)
        )
        damage, layout = self.ledger.workshop.damage, self.ledger.layout
        self._indices: list[int] = damage.hits.fault.tolist()
        self._faults = [damage.faults[index] for index in self._indices]
        self._modules: list[int] = damage.hits.module.tolist()
        self._members: list[int] = members_of(damage, layout).tolist()
        self._cpn: list[float] = _cpn_of_hits(self.ledger).tolist()
        self._first_modules: list[int] = layout.first_module.tolist()
        self._anomalies = defaultdict(list)
        for anomaly in anomalies:
            if anomaly.defect is not None:
                self._anomalies[anomaly.defect, anomaly.module].append(anomaly)
        self._moved = {
            module: (job.year, target)
            for job in self.jobs
            for module, target in zip(job.modules, job.targets, strict=False)
        }
        self._left = self._untouched() if self.ledger.brief.is_last else {}

    def lines(self) -> list[dict[str, Any]]:
        """A row for the like modules of one string, or for one larger part. A regrouping has a row
        for each swap, and shares its gain equally among them."""
        lines, gained = [], dict.fromkeys(self.jobs, 0.0)
        own = [job for job in self.jobs if not any(comes_again(self._faults[r]) for r in job.rows)]
        if len(own) > SMALL_PLANT_HITS:  # Later safety work is done whatever it gains.
            now = self.ledger.years[0]
            own = [job for job in own if job.year == now or not self.ledger.reasons_for(job)]
        apart = dict(zip(own, gains(self.ledger, self.jobs, [[job] for job in own]), strict=True))
        gained |= apart
        for part, gain in self._actions:
            # Nobody knows which parts will fail again, nor which job a claim or a tax falls on.
            is_shared = part[0] not in apart
            if is_shared or (not self.ledger.is_linear and min(map(gained.__getitem__, part)) < 0):
                modules = sum(len(job.modules) for job in part)
                gained |= {job: gain * len(job.modules) / modules for job in part}
        for job, gain in gained.items():
            if not job.targets:
                facts = self._facts(job.rows, [job], gain)
                lines.append(facts | self._where(job.rows, job.year))
                continue
            for module, target in zip(job.modules, job.targets, strict=True):
                rows, swaps = self.ledger.workshop.rows_of[module], len(job.modules)
                share = {"cost": job.cost / swaps, "move_to": self._address(target)}
                facts = self._facts(rows, [job], gain / swaps)
                lines.append(facts | self._where(rows, job.year) | share)
        strings = self.ledger.layout.string_of(np.array(self._modules, np.int64)).tolist()
        for rows in self._left.values():
            together = defaultdict(list)
            for row in rows:
                member = self._members[row]
                together[member if member < 0 else strings[row]].append(row)
            lines += [self._facts(r, [], 0.0) | self._where(r, 0) for r in together.values()]
        return lines

    def actions(self) -> list[dict[str, Any]]:
        done = [
            self._facts([r for job in part for r in job.rows], part, gain)
            for part, gain in self._actions
        ]
        return done + [self._facts(rows, [], 0.0) for rows in self._left.values()]

    def _untouched(self) -> dict[tuple[str, str], list[int]]:
        """The hits that no job or measure touches, by the names of all such on their part."""
        workshop = self.ledger.workshop
        changes = (
            workshop.ends(self.jobs),
            workshop.moves(self.jobs)[0],
            workshop.isolated(self.jobs).isolated,
        )
        untouched = np.min(changes, axis=0) == NEVER
        on_member = defaultdict(list)
        left: dict[tuple[str, str], list[int]] = defaultdict(list)
        for row in np.flatnonzero(untouched).tolist():
            on_member[self._members[row]].append(row)
        for rows in on_member.values():
            left[self._names(rows)] += rows
        return left

    def _names(self, rows: Sequence[int]) -> tuple[str, str]:
        """As the scenario has them, and in words."""
        faults = self.ledger.workshop.damage.faults
        held = [faults[index] for index in sorted({self._indices[row] for row in rows})]
        names, titles = dict.fromkeys(f.name for f in held), dict.fromkeys(f.title for f in held)
        return " + ".join(names), " + ".join(titles)

    def _facts(self, rows: Sequence[int], jobs: Sequence[Proposal], gain: float) -> dict[str, Any]:
        (defect, title), mechanism = self._names(rows), self._faults[rows[0]].mechanism
        return {
            "defect": defect,
            "action": jobs[0].remedy.name if jobs else LEAVE,
            "modules": len({self._modules[row] for row in rows}),
            "fix_year": jobs[0].year if jobs else None,
            "npv_gain": gain,
            "cost": float(sum(job.cost for job in jobs)),
            "cpn": sum(self._cpn[row] for row in rows),
            "safety": ("; ".join(self.ledger.reasons_for(jobs[0])) if jobs else "") or None,
            "title": title,
            "part": mechanism.worked_on,
            "parts": len({self._members[row] for row in rows}),
        }

    def _where(self, rows: Sequence[int], year: int) -> dict[str, Any]:
        """Where the crew finds these modules in that year, and what the survey said of them."""
        modules = sorted({self._modules[row] for row in rows})
        if self._faults[rows[0]].mechanism.in_equipment:
            place = self._equipment(rows[0], modules)
        else:
            moves = ((m, *self._moved.get(m, (NEVER, m))) for m in modules)
            places = [self._place(there if when < year else here) for here, when, there in moves]
            positions = sorted(place[-1] for place in places)
            place = dict(zip(_PLACE, places[0], strict=False)) | {"positions": positions}
        keys = ((self._faults[row].name, self._modules[row]) for row in rows)
        found = [anomaly for key in keys for anomaly in self._anomalies.get(key, ())]
        heats = [anomaly.delta_t_k for anomaly in found if anomaly.delta_t_k is not None]
        return place | {
            "move_to": None,
            "position_assumed": any(anomaly.place_assumed for anomaly in found),
            "anomaly_ids": list(dict.fromkeys(anomaly.id for anomaly in found if anomaly.id)),
            "locations": list(dict.fromkeys(a.location for a in found if a.location)),
            "delta_t_k": max(heats, default=None),
            "points": [
                {key: getattr(anomaly, key) for key in _POINT}
                for anomaly in found
                if anomaly.latitude_deg is not None
            ],
        }

    def _equipment(self, row: int, modules: list[int]) -> dict[str, Any]:
        """Its number within its array, and where its first string is, unless it takes them all."""
        layout, part = self.ledger.layout, self._faults[row].mechanism.acts_on
        *place, position = self._place(modules[0])
        array = layout.arrays[place[0] - 1]
        own, first = layout.part_of(part, np.array([modules[0], layout.first_module[place[0] - 1]]))
        is_whole = part == "inverter" and len(modules) == array.modules // array.inverters
        return dict(zip(_PLACE, place[:2] if is_whole else place, strict=False)) | {
            "positions": [position] * (len(modules) == 1),
            "part_number": int(own - first) + 1,
        }

    def _address(self, module: int) -> dict[str, int]:
        return dict(zip((*_PLACE, "module"), self._place(module), strict=True))

    def _place(self, module: int) -> tuple[int, ...]:
        number = bisect_right(self._first_modules, module)
        array = self.ledger.layout.arrays[number - 1]
        within, place = module - self._first_modules[number - 1], []
        for size in (array.modules_per_string, array.strings_per_mppt, array.mppts_per_inverter):
            within, own = divmod(within, size)
            place.append(own + 1)
        return number, within + 1, *reversed(place)


def _cpn_of_hits(ledger: Ledger) -> Floats:
    """Each hit's equal share of its cohort's cost priority number."""
    damage = ledger.workshop.damage
    cohorts, _ = cohort_table(ledger.simulation, Damage(damage.faults, damage.hits), ledger.era)
    keys = damage.hits.fault * NEVER + damage.hits.onset
    _, cohort, sizes = np.unique(keys, return_inverse=True, return_counts=True)
    totals = (cohorts["downtime_cost"] + cohorts["fix_cost"]).to_numpy(float)
    return np.asarray((totals / sizes)[cohort])


def _ranked(rows: list[dict[str, Any]], columns: Sequence[str]) -> pd.DataFrame:
    rows.sort(key=lambda r: (not r["safety"], r["fix_year"] or NEVER, -r["npv_gain"], -r["cpn"]))
    table = pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="rank"), list(columns))
    return table.astype({"fix_year": "Int64", "npv_gain": float, "cost": float, "cpn": float})
