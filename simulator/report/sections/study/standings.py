"""Scenarios that share a currency, ranked. Different currencies never meet here."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import pandas as pd

from simulator.report.document import Axis, BarChart, Bars, Cell, Column, Formula, Show, Table
from simulator.report.formatting import numbers, plain
from simulator.report.sections.study.common import (
    CASE,
    NEGLIGIBLE_MONEY,
    indicator_columns,
    loss_decimals,
)
from simulator.report.sections.study.money import Money
from simulator.report.sections.study.ranking import Ranking
from simulator.report.sections.study.summary import Summary
from simulator.report.sentences import difference, either, exceeds, joined, quoted, spelled
from simulator.scenario.schema.root import HEALTHY
from simulator.study.result import Study

_RETURNS = ("npv", "irr_nominal_pct", "lcoe_real_per_kwh", "payback_years")
_BEFORE = "npv_loss_before_recoveries"
_SCENARIO = Column("Scenario")


@dataclass(frozen=True)
class Entrant:
    """A scenario in a comparison. Its `name` starts with the letter of its sheets."""

    name: str
    study: Study
    money: Money
    summary: Summary


class Standings:
    """`ranking` is the comparison's for `currency`; `number` tells currencies' names apart."""

    def __init__(
        self, currency: str, ranking: pd.DataFrame, entrants: Mapping[str, Entrant], number: int
    ) -> None:
        self._currency = currency
        order = [
            (entrants[s], c) for s, c in zip(ranking["scenario"], ranking["case"], strict=True)
        ]
        plants = [entrant for entrant, case in order if case == HEALTHY]
        self._decimals = max(loss_decimals(entrant.study) for entrant in plants)
        known = indicator_columns(
            max(plants, key=lambda e: e.study.healthy.appraisal.has_outlay).study
        )
        returns = {key: known[key] for key in _RETURNS}
        if any(e.study.inputs.scenario.finance.purchase_price is not None for e in plants):
            returns["asset_value"] = known["asset_value"]
        loss = replace(known["npv_loss"], decimals=self._decimals)
        self._has_cases = any(entrant.study.ranked for entrant in plants)
        self._scenarios = Ranking(
            f"scenarios_{number}",
            {
                "scenario": _SCENARIO,
                "power": Column("Size", "kWp", "number", decimals=1, show=Show.FILES),
                **returns,
                "case": Column("Costliest case"),
                "npv_loss": loss,
                "worst_npv": replace(known["npv"], heading="NPV with it", show=Show.FILES),
            },
            [_scenario_row(entrant) for entrant in plants],
            "npv",
        )
        energy = Column("Energy lost", "%", "percent")
        losses = {"loss_pct": energy, "npv_loss": loss}
        cases = [entrant.study.cases[case] for entrant, case in order]
        if any(case.appraisal.has_recoveries for case in cases):
            losses[_BEFORE] = replace(loss, heading="NPV lost before recoveries")
        self._cases = Ranking(
            f"cases_{number}",
            {"scenario": _SCENARIO, "case": CASE, **losses, **returns},
            [_case_row(entrant, case) for entrant, case in order],
            "npv",
        )

    @property
    def finding(self) -> Formula:
        cell, last = self._scenarios.cell, len(self._scenarios.rows)

        def worth(key: str, rank: int, decimals: int = 0) -> Formula:
            return joined(spelled(cell(key, rank), decimals), f" {self._currency}")

        best = joined("Without defects, ", cell("scenario", 1))
        healthy = joined(best, " has a net present value (NPV) of ", worth("npv", 1), ".")
        if last > 1:
            spread = difference(cell("npv", 1), cell("npv", last))
            ranked = joined(
                *(best, " has the highest net present value (NPV), ", worth("npv", 1)),
                *(", and ", cell("scenario", last), " the lowest, ", worth("npv", last), "."),
            )
            same = joined(
                f"Without defects, the scenarios in {self._currency} have the same net present ",
                *("value (NPV), ", worth("npv", 1), "."),
            )
            healthy = either(exceeds(spread, 0.5), ranked, same)
        dearest = joined(
            *(
                " The costliest case is ",
                quoted(self._dearest("case")),
                " in ",
                self._dearest("scenario"),
            ),
            *(", which loses ", spelled(self._dearest("npv_loss"), self._decimals)),
            f" {self._currency} of NPV.",
        )
        return joined(
            healthy, either(exceeds(self._dearest("npv_loss"), NEGLIGIBLE_MONEY), dearest, "")
        )

    @property
    def scenario_table(self) -> Table:
        note = (
            "Returns are without defects. NPV grows with a plant's size; IRR and LCOE do not. "
            "A plant that is already running has sunk its capex, and so has no IRR or payback."
        )
        title = f"Scenarios in {self._currency}, best NPV first"
        return replace(_sorted(self._scenarios, title), note=note, show=Show.EVERYWHERE)

    @property
    def case_table(self) -> Table:
        note = "Best NPV first. Losses are against the same scenario's healthy plant."
        return replace(_sorted(self._cases, f"All cases in {self._currency}"), note=note)

    @property
    def chart(self) -> BarChart:
        bars = [Bars("Without defects", self._scenarios.cells("npv"), colour=1)]
        if self._has_cases:
            bars.append(Bars("With its costliest case", self._scenarios.cells("worst_npv"), 5))
        names, axis = self._scenarios.cells("scenario"), Axis("NPV", self._currency, "money")
        return BarChart(f"NPV in {self._currency}", names, axis, bars)

    @property
    def workings(self) -> list[Table]:
        return [
            self._scenarios.workings(f"Ranking of scenarios, {self._currency}"),
            self._cases.workings(f"Ranking of cases, {self._currency}"),
        ]

    def _dearest(self, key: str) -> Formula:
        """A cell of the scenario whose costliest case loses most."""
        name, rows = self._scenarios.name, self._scenarios.rows
        losses = [loss or 0 for loss in numbers(row["npv_loss"] for row in rows)]
        expression = f"INDEX({name}_{key},MATCH(MAX({name}_npv_loss),{name}_npv_loss,0))"
        return Formula(expression, plain(rows[losses.index(max(losses))][key]))


def _sorted(ranking: Ranking, title: str) -> Table:
    return Table(title, list(ranking.columns.values()), ranking.sorted_rows(list(ranking.columns)))


def _scenario_row(entrant: Entrant) -> dict[str, Cell]:
    row = _case_row(entrant, HEALTHY) | {"power": entrant.study.plant.nameplate_kw}
    if not entrant.study.ranked:
        return row | {"case": "no cases", "worst_npv": row["npv"]}
    top = entrant.summary.ranking.cell
    return row | {
        "case": top("case", 1),
        "npv_loss": top("npv_loss", 1),
        "worst_npv": top("npv", 1),
    }


def _case_row(entrant: Entrant, case: str) -> dict[str, Cell]:
    return {
        "scenario": entrant.name,
        "case": case,
        "loss_pct": entrant.study.cases[case].lifetime_loss_pct,
        **{
            key: entrant.money.indicator(case, key)
            for key in ("npv_loss", _BEFORE, *_RETURNS, "asset_value")
        },
    }
