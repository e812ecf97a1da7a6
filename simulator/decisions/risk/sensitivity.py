"""The NPV with one input at a time at a low and a high value, and all else as in the deterministic
run."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import binom

from simulator.decisions.risk.draws import factor_at
from simulator.decisions.risk.estimate import estimated
from simulator.decisions.risk.failures import with_failures
from simulator.decisions.risk.flash_tests import power_factor_at
from simulator.decisions.risk.variants import ENERGY, Solved, Variants
from simulator.defects.damage import Damage
from simulator.defects.faults import Fault
from simulator.defects.loss_ranges import acting_by, at_quantiles, other_mechanisms
from simulator.defects.samples import at_counts
from simulator.economics import terms
from simulator.scenario.catalogue.wording import LOSS_WORDS
from simulator.scenario.schema.finance import Finance
from simulator.scenario.schema.root import HEALTHY
from simulator.vectors import Floats, Ints

_ENDS = (0.1, 0.9)
_COST_STEPS = (0.9, 1.1)
_DISCOUNT_STEPS_PCT = (-1, 1)
_COLUMNS = ("low", "high", "npv_at_low", "npv_at_high", "npv_loss_at_low", "npv_loss_at_high")


class _End(NamedTuple):
    """One end of a bar. What it leaves out is as in the deterministic run."""

    words: str
    damage: Damage | None = None
    ageing_quantile: float | None = None
    energy: float = 1.0
    price: float = 1.0
    finance: Finance | None = None


def sensitivities(case: str, plain: Solved, healthy: Solved, variants: Variants) -> pd.DataFrame:
    """Index `input`, the widest swing first. `plain` and `healthy` are the deterministic run's."""

    known: dict[int, tuple[Damage, Solved]] = {
        id(variants.damages[case]): (variants.damages[case], plain)
    }

    rough_plain = estimated(variants, variants.damages[case])

    def solved(damage: Damage) -> Solved:
        if id(damage) not in known:
            quick = rough_plain and estimated(variants, damage)
            if rough_plain and quick:
                # What the estimate misses of the deterministic run, it misses of a variant too.
                found = quick._replace(sales=quick.sales + plain.sales - rough_plain.sales)
            else:
                found = variants.solve(damage)
            known[id(damage)] = damage, found
        return known[id(damage)][1]

    def npvs(end: _End) -> tuple[float, float]:
        both, plants = [plain, healthy], (variants, variants.reference)
        if (quantile := end.ageing_quantile) is not None:
            both = [
                own.solve(own.damages[name], own.lifetime(own.draws.ageing_at(quantile)))
                for own, name in zip(plants, (case, HEALTHY), strict=True)
            ]
        elif end.damage is not None:
            both[0] = solved(end.damage)
        own, sound = (
            plant.appraise(solved, end.energy, end.price, end.finance).npv
            for plant, solved in zip(plants, both, strict=True)
        )
        return own, sound - own

    rows: dict[str, tuple[str, str, float, float, float, float]] = {}
    for name, (low, high) in (
        *_plant(variants),
        *_defects(variants, case),
        *_counts(variants, case),
        *_events(variants, case),
        *_flash_tests(variants, case),
        *_mechanisms(variants, case, solved),
        *_money(variants),
    ):
        (npv_low, loss_low), (npv_high, loss_high) = npvs(low), npvs(high)
        name = f"{name} ({len(rows) + 1})" if name in rows else name
        rows[name] = low.words, high.words, npv_low, npv_high, loss_low, loss_high
    table = pd.DataFrame.from_dict(rows, "index", columns=list(_COLUMNS)).rename_axis("input")
    swing = (table["npv_at_high"] - table["npv_at_low"]).abs()
    return table.iloc[np.argsort(-swing.to_numpy(), kind="stable")]


def _plant(variants: Variants) -> Iterator[tuple[str, list[_End]]]:
    spreads, scenario = variants.draws.spreads, variants.simulation.scenario
    years = len(scenario.timeline.years_ahead)
    sigmas = {"Yield": spreads.yield_sigma_pct, "Weather": spreads.weather_sigma_pct / years**0.5}
    for name, sigma in sigmas.items():
        if sigma:
            factors = [factor_at(sigma, end) for end in _ENDS]
            yield name, [_End(_change(factor), energy=factor) for factor in factors]
    if spreads.price_sigma_pct:
        factors = [factor_at(spreads.price_sigma_pct, end) for end in _ENDS]
        yield "Price", [_End(_change(factor), price=factor) for factor in factors]
    if spreads.ageing_sigma_pct_per_year:
        rate = variants.draws.ageing_at
        yield "Ageing", [_End(f"{rate(end):.2f} %/year", ageing_quantile=end) for end in _ENDS]


def _defects(variants: Variants, case: str) -> Iterator[tuple[str, list[_End]]]:
    damage = variants.damages[case]
    defects, present = [fault.spec for fault in damage.faults], _present(damage)
    for key, spreads in variants.drawn_losses(case).items():
        if all(fault.type != key[0] for fault in present):
            continue
        name, unit = LOSS_WORDS[key[1]]
        ends = []
        for end in _ENDS:
            values = ", ".join(f"{spread.at(end):.3g}" for spread in spreads)
            ends.append(_End(f"{values} {unit}", at_quantiles(damage, {key: end})))
        yield f"{name} of {key[0]}", ends
    # Whole strings, named positions and what follows another defect have no such choice.
    free = [bool(f.pattern) and f.counted_in == "module" and not f.recurs for f in damage.faults]
    if any(
        movable and fault in present for fault, movable in zip(damage.faults, free, strict=True)
    ):
        ends = []
        for placement in ("clustered", "spread"):
            moved = [
                defect.model_copy(update={"placement": placement}) if movable else defect
                for defect, movable in zip(defects, free, strict=True)
            ]
            if (variant := variants.try_placing(case, moved)) is None:
                return
            ends.append(_End(placement, variant))
        yield "Placement", ends


def _present(damage: Damage) -> list[Fault]:
    """Those that the deterministic run has. It has none of an event without a year."""
    return [damage.faults[index] for index in np.unique(damage.all_hits.fault).tolist()]


def _counts(variants: Variants, case: str) -> Iterator[tuple[str, list[_End]]]:
    simulation, damage = variants.simulation, variants.damages[case]
    if variants.draws_arrivals(case):
        ends = []
        for end in _ENDS:

            def tally(_: int, at_risk: int, shares: Floats, end: float = end) -> Ints:
                return np.asarray(np.nan_to_num(binom.ppf(end, at_risk, shares)), np.int64)

            placed = simulation.place(case, tally=tally)
            ends.append(_End(f"{len(np.unique(placed.hits.module)):,} modules", placed))
        yield "Arrivals", ends
    expected = {r.fault: r.failures for r in damage.recurring if r.failures.any()}
    if expected and variants.draws_failures(case):
        ends = []
        for end in _ENDS:
            failures = {}
            for index, at_risk, yearly, *_ in (r for r in damage.recurring if r.fault in expected):
                chances = at_risk.sum() * np.count_nonzero(yearly)
                total = binom.ppf(end, chances, min(yearly.sum() / chances, 1))
                failures[index] = yearly * total / yearly.sum()
            words = f"{np.sum([*failures.values()]):,.0f} failures"
            ends.append(_End(words, with_failures(damage, failures)))
        yield "Routine upkeep", ends
    for sampled in variants.drawn_samples(case):
        first, ends = sampled.faults[0], []
        for count in map(sampled.at, _ENDS):
            placed = simulation.place(case, at_counts(damage.faults, [(sampled, count)]))
            ends.append(_End(f"{count:,} {first.counted_in}s", placed))
        yield f"Count of {first.type if first.origin.surveyed else first.name}", ends


def _events(variants: Variants, case: str) -> Iterator[tuple[str, list[_End]]]:
    """From never to once: in its own year if that is yet to come, or else halfway."""
    scenario, stated = variants.simulation.scenario, variants.event_years(case)
    now = scenario.timeline.first_year
    for index, event in enumerate(variants.events(case) if variants.draws_events(case) else ()):
        if not event.chance_pct_per_year:
            continue
        past = [year for year in stated[index] if year < now]
        year = event.year if event.year and not past else (now + scenario.years) // 2
        ends = []
        for words, years in (("never", past), (f"once, in year {year}", [*past, year])):
            when = [*stated[:index], years, *stated[index + 1 :]]
            placed = variants.simulation.place(case, event_years=when) if when != stated else None
            ends.append(_End(words, placed))
        yield event.name, ends


def _flash_tests(variants: Variants, case: str) -> Iterator[tuple[str, list[_End]]]:
    damage, simulation = variants.damages[case], variants.simulation
    if (flashed := damage.flashed) is None:
        return
    if "sample" in variants.draws.spreads.vary:
        factors = [power_factor_at(flashed, simulation.hardware.layout, end) for end in _ENDS]
        ends = [_End(_change(f), damage.with_flashed(power_factor=f)) for f in factors]
        yield "Power in the flash tests", ends
    if simulation.model == "circuit":
        words = [reading.replace("_", " ") for reading in flashed.sample.readings]
        ends = [_End(words[0]), _End(words[1], damage.with_flashed(harsh=True))]
        yield "Reading of the flash tests", ends


def _mechanisms(
    variants: Variants, case: str, solved: Callable[[Damage], Solved]
) -> Iterator[tuple[str, list[_End]]]:
    """A module's loss at STC does not say how it is lost, and that decides the mismatch."""
    damage = variants.damages[case]
    present = {fault.type: fault for fault in _present(damage) if other_mechanisms(fault)}
    for name, others in variants.open_mechanisms(case).items():
        if name in present:
            ways = {present[name].mechanism.name: damage}
            ways |= {other: acting_by(damage, {name: other}) for other in others}
            ranked = sorted(ways, key=lambda way: -solved(ways[way]).sales[ENERGY].sum())
            ends = [_End(way.replace("_", " "), ways[way]) for way in (ranked[0], ranked[-1])]
            yield f"Mechanism of {name}", ends


def _money(variants: Variants) -> Iterator[tuple[str, list[_End]]]:
    scenario, nameplate_kw = variants.simulation.scenario, variants.simulation.plant.nameplate_kw
    finance = scenario.finance
    capex, om = terms.total_capex(finance, nameplate_kw), terms.yearly_om(finance, nameplate_kw)

    def costing(words: str, capex: float, om: float) -> _End:
        costs = {"capex": capex, "om_per_year": om, "om_pct_of_capex": 0, "om_per_kwp_year": 0}
        return _End(words, finance=finance.model_copy(update=costs))

    if capex and scenario.timeline.is_new and finance.purchase_price is None:
        yield "Capex", [costing(_change(step), capex * step, om) for step in _COST_STEPS]
    if om:
        yield "O&M", [costing(_change(step), capex, om * step) for step in _COST_STEPS]
    rates = [finance.nominal_discount_rate_pct + step for step in _DISCOUNT_STEPS_PCT]
    changed = [finance.model_copy(update={"nominal_discount_rate_pct": rate}) for rate in rates]
    yield "Discount rate", [_End(f"{f.nominal_discount_rate_pct:g} %", finance=f) for f in changed]


def _change(factor: float) -> str:
    return f"{100 * (factor - 1):+.1f} %"
