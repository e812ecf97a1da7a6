"""What can be claimed from the manufacturer for the modules that stay in place, and the whole
claim."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

import numpy as np

from simulator.defects.damage import Damage, join_hits
from simulator.defects.within_year import as_it_stands
from simulator.maintenance.bill import Work
from simulator.maintenance.laboratory import Laboratory, Tests
from simulator.maintenance.prices import is_under_product_warranty, supplied_under_warranty
from simulator.scenario.schema.root import Scenario
from simulator.timeline import start_of
from simulator.vectors import Floats, Ints

Basis = Literal["power", "product", "ageing"]


@dataclass(frozen=True)
class Shortfall:
    """Modules of one rating that are in place in one year, with what is new to claim for them."""

    year: int
    basis: Basis
    """`power` where faults take them below the power warranty; `product` where they are faulty
    but never fail it; `ageing` where ordinary degradation does, from the power of any flash
    tests."""
    modules: int
    """Those that are claimed for the first time."""
    short_w: float
    """The watts short that no earlier year has claimed."""
    rated_w: float

    def claim(self, scenario: Scenario) -> float:
        repair, warranty = scenario.repair, scenario.warranty
        if warranty.refunds and self.basis != "product":
            return self.short_w / self.rated_w * repair.module_cost
        cover = repair.warranty_cover_pct / 100 if self.basis == "product" else 1
        return self.modules * supplied_under_warranty(repair, warranty) * cover

    def is_refunded(self, scenario: Scenario) -> bool:
        if self.basis == "ageing":
            return scenario.warranty.remedy is not None
        return scenario.warranty.refunds and self.basis == "power"

    def warranty_paid(self, scenario: Scenario) -> float:
        """By the watt. Modules that stay in place are not paid for whole, whatever the remedy."""
        worth = self.short_w / self.rated_w * scenario.repair.module_cost
        return worth * scenario.warranty.share_recovered * self.is_refunded(scenario)


@dataclass(frozen=True)
class WarrantyClaim:
    """Under both warranties, from the current year on. Money is in real terms, not discounted."""

    modules: int
    short_w: float
    """Each module's, when it is replaced or else at its worst."""
    first_year: int | None
    value: float
    """If the manufacturer paid for all of them in full."""
    paid: float
    """The part in the cash flows: the share recovered of the claims that the case makes."""


@dataclass(frozen=True)
class ClaimToday:
    """What can be claimed under one warranty on the valuation date, in that day's money."""

    modules: int
    short_w: float
    value: float
    last_year: int
    last_day: date | None


def whole_claim(
    work: Sequence[Work], shortfalls: Sequence[Shortfall], scenario: Scenario
) -> WarrantyClaim:
    made = claims_made(work, scenario)
    lines: list[Work | Shortfall] = [*made, *shortfalls]
    replaced = sum(item.parts for item in made if not item.basis.refunded_w)
    short_w = sum(item.parts * (item.basis.short_w - item.basis.refunded_w) for item in made)
    return WarrantyClaim(
        modules=round(replaced) + sum(line.modules for line in shortfalls),
        short_w=float(short_w + sum(line.short_w for line in shortfalls)),
        first_year=min((line.year for line in lines), default=None),
        value=float(sum(line.claim(scenario) for line in lines)),
        paid=float(sum(line.warranty_paid(scenario) for line in lines)),
    )


def claims_made(work: Sequence[Work], scenario: Scenario) -> list[Work]:
    """From the current year on."""
    ahead = (item for item in work if not scenario.timeline.is_past(item.year))
    return [item for item in ahead if _is_claim(item, scenario)]


def _is_claim(work: Work, scenario: Scenario) -> bool:
    """Whether either warranty applies, whatever the prices."""
    in_time = is_under_product_warranty(scenario.repair, work.year)
    return work.basis.short_w > work.basis.refunded_w or (work.basis.is_covered and in_time)


def refunds_of(damage: Damage, laboratory: Laboratory) -> list[Shortfall]:
    """All that a case is paid for modules that stay in place."""
    scenario, found = laboratory.scenario, []
    for rows, key, own in damage.stages() if scenario.warranty.remedy else ():
        tester = laboratory.in_era(key)
        tests = list(tester.tests(own))
        lines = [line for own in tests * scenario.warranty.refunds for line in _below_power(own)]
        lines += _degraded(own, tests, tester)
        found += [line for line in lines if line.year in laboratory.life.years[rows]]
    return found


def shortfalls_of(damage: Damage, work: Sequence[Work], laboratory: Laboratory) -> list[Shortfall]:
    """Paid or not. A module that the manufacturer pays to replace is claimed for by that work."""
    scenario, found = laboratory.scenario, []
    claimed, repair = claims_made(work, scenario), scenario.repair
    until = (repair.warranty_until_year or 0) * is_under_product_warranty(
        repair, laboratory.timeline.now
    )
    for rows, key, own in damage.stages():
        tester, is_open = laboratory.in_era(key), np.ones(len(own.hits.module), bool)
        for item in claimed:
            is_open &= (own.hits.end != item.year) | ~np.isin(own.hits.module, item.modules)
        lines: list[Shortfall] = []
        for tests in tester.tests(own.select(is_open)):
            lines += [] if scenario.warranty.refunds else _below_power(tests)
            lines += _faulty(tests, until)
        if not scenario.warranty.remedy:
            lines += _degraded(own, tester.tests(own), tester)
        found += [line for line in lines if line.year in laboratory.life.years[rows]]
    return sorted([*refunds_of(damage, laboratory), *found], key=lambda line: line.year)


def claims_today(damage: Damage, laboratory: Laboratory) -> dict[str, ClaimToday]:
    """Under the `product` and the `power` warranty, each only if it is given. A module may be
    under both, and is paid for once."""
    scenario, timeline = laboratory.scenario, laboratory.timeline
    repair, year, found = scenario.repair, timeline.first_year, {}
    if not (repair.warranty_until_year or scenario.has_power_warranty):
        return {}
    key, own = as_it_stands(damage, start_of(timeline.now))
    # What a job of the first period will replace is still there.
    to_come = [job.hits for job in own.jobs if job.year == year and not timeline.is_past(job.year)]
    is_there = (own.hits.end == year) & np.isin(own.hits.keys, join_hits(to_come).keys)
    own = replace(own, hits=own.hits._replace(end=own.hits.end + is_there))
    tester = laboratory.in_era(key)
    tests = list(tester.tests(own))

    def claim(lines: list[Shortfall], last_year: int) -> ClaimToday:
        lines = [line for line in lines if line.year == year]
        return ClaimToday(
            sum(line.modules for line in lines),
            float(sum(line.short_w for line in lines)),
            float(sum(line.claim(scenario) for line in lines)),
            int(last_year),
            timeline.last_day(last_year),
        )

    if until := repair.warranty_until_year:
        faulty = [
            Shortfall(
                year, "product", int(own.is_faulty[year - 1] @ own.modules.sizes), 0, own.rated_w
            )
            for own in tests * is_under_product_warranty(repair, timeline.now)
        ]
        found["product"] = claim(faulty, until)
    if scenario.has_power_warranty:
        short = [
            *(line for own in tests for line in _below_power(own)),
            *_degraded(own, tests, tester),
        ]
        found["power"] = claim(
            short, min(tester.life.hardware.first_years) - 1 + scenario.warranty.years
        )
    return found


def _degraded(damage: Damage, tests: Iterable[Tests], tester: Laboratory) -> Iterator[Shortfall]:
    failing = {own.array: int(own.short_w.any(axis=0) @ own.modules.sizes) for own in tests}
    for index, array in enumerate(tester.life.layout.arrays):
        short_w, sound = (
            tester.short_by_ageing_w(index, damage.flashed),
            array.modules - failing.get(index, 0),
        )
        yield from _by_ageing(short_w, sound, array.modules, tester.rated_w(index))


def _below_power(tests: Tests) -> Iterator[Shortfall]:
    sizes = tests.modules.sizes
    modules, short_w = _rises(tests.short_w > 0) @ sizes, _rises(tests.short_w) @ sizes
    return _lines("power", modules, short_w, tests.rated_w)


def _faulty(tests: Tests, until_year: int) -> Iterator[Shortfall]:
    never_fail = tests.modules.sizes * ~tests.short_w.any(axis=0)
    modules = (_rises(tests.is_faulty) @ never_fail)[:until_year]
    return _lines("product", modules, np.zeros(len(modules)), tests.rated_w)


def _by_ageing(short_w: Floats, sound: int, every: int, rated_w: float) -> Iterator[Shortfall]:
    failed = np.round(_rises(short_w > 0).mean(axis=1).cumsum() * sound)
    return _lines("ageing", _rises(failed), _rises(short_w).mean(axis=1) * every, rated_w)


def _rises(yearly: Floats | np.typing.NDArray[np.bool_]) -> Floats:
    """By how much each year passes all the earlier ones."""
    return np.diff(np.maximum.accumulate(yearly.astype(float)), axis=0, prepend=0)


def _lines(
    basis: Basis, modules: Floats | Ints, short_w: Floats, rated_w: float
) -> Iterator[Shortfall]:
    for row in np.flatnonzero((modules > 0) | (short_w > 1e-6)).tolist():
        yield Shortfall(row + 1, basis, round(modules[row]), float(short_w[row]), rated_w)
