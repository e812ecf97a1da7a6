"""The tables and charts of a Monte Carlo study."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from simulator.conventions import counted
from simulator.decisions.risk.quantiles import LEVELS, Quantiles
from simulator.decisions.risk.study import CaseRisk, RiskStudy
from simulator.report.document import (
    Axis,
    Bars,
    Cell,
    Column,
    ReferenceLine,
    Series,
    Show,
    Table,
    Tornado,
    XYChart,
)
from simulator.report.formatting import format_number, with_unit
from simulator.report.sections.study.common import CASE, YEAR, YEAR_AXIS, frame_rows

_CURVE_POINTS = 101
_INPUTS = {
    "price_pct": ("the price", "% of today's"),
    "ageing_pct_per_year": ("degradation", "%/year"),
    "rate_pct_per_year": ("the rate of {}", "%/year"),
    "loss_pct": ("the loss of {}", "%"),
    "max_loss_pct": ("the greatest loss of {}", "%"),
}
_RELEASED_INPUTS = {"Ageing": "Degradation", "Routine upkeep": "Routine repairs"}
_OUTCOMES = {
    "found": "NPV is zero here",
    "healthy_negative": "None: the healthy NPV is already negative",
    "negative_without": "None: the NPV is negative even without this",
    "never": "None up to {}",
}


def figure_columns(currency: str) -> dict[str, Column]:
    def money(heading: str) -> Column:
        return Column(heading, currency, "money")

    return {
        "first_year_energy_kwh": Column("Energy in the first year", "kWh", "energy"),
        "lifetime_energy_kwh": Column("Energy in all years", "kWh", "energy"),
        "npv": money("NPV"),
        "asset_value": money("Asset value"),
        "npv_loss": money("NPV lost to the defects"),
        "irr_nominal_pct": Column("IRR, nominal", "%", "percent", missing="none"),
        "irr_real_pct": Column("IRR, real", "%", "percent", missing="none"),
        "lcoe_real_per_kwh": Column("LCOE, real", f"{currency}/kWh", "price", missing="none"),
        "lcoe_nominal_per_kwh": Column("LCOE, nominal", f"{currency}/kWh", "price", missing="none"),
        "min_dscr": Column("Lowest DSCR", "", "number", missing="none"),
        "llcr": Column("LLCR", "", "number", missing="none"),
        "covenant_headroom_pct": Column(
            "Covenant headroom", "% of revenue", "percent", missing="none"
        ),
        "defective_modules": Column("Defective modules in the end", "", "count"),
        "availability_pct": Column("Availability", "%", "percent"),
        "npv_gain": money("NPV gained"),
        "repairs_in_npv": replace(
            money("Routine repairs and measures"), released_as="Upkeep and measures in the NPV"
        ),
        "maintenance_reserve": money("Maintenance reserve"),
        "repairs_due_now": money("Repairs due now"),
        "repairs_to_come": money("Repairs to come"),
        "reserve_per_year": Column(
            "Reserve for repairs to come", f"{currency}/year", "money", show=Show.CSV
        ),
    }


def quantile_table(
    figure: Column, first: Column, figures: Mapping[str, Quantiles], note: str = ""
) -> Table:
    value = replace(figure, unit="", released_as="")
    error = replace(value, missing="–")
    columns = [
        first,
        replace(value, heading="Deterministic", released_as="Plain run"),
        replace(error, heading="Mean"),
    ]
    columns += [replace(value, heading=level.upper()) for level in LEVELS]
    columns += [replace(error, heading=f"± {level.upper()}") for level in LEVELS]
    rows: list[list[Cell]] = [
        [name, q.plain, q.mean, *(getattr(q, p) for p in LEVELS), *q.sampling_error.values()]
        for name, q in figures.items()
    ]
    if lacking := [f"{q.runs_without:,} of {n}" for n, q in figures.items() if q.runs_without]:
        note += f" Runs that have none count as the worst: {', '.join(lacking)}."
    title, released = (
        with_unit(name or figure.heading, figure.unit) for name in ("", figure.released_as)
    )
    show = figure.show & Show.FILES
    return Table(title, columns, rows, note=note.strip(), show=show, released_as=released)


def span(bar: Mapping[str, str]) -> str:
    """`0.2 to 0.8 %/year`."""
    return f"{bar['low'].removesuffix(' ' + bar['high'].split()[-1])} to {bar['high']}"


def titled(words: str, case: CaseRisk) -> str:
    """`Rate of glass_breakage` as `Rate of broken glass`."""
    titles = {fault.type: fault.kind.title or fault.type for fault in case.faults}
    words = _RELEASED_INPUTS.get(words, words)
    return re.sub(r"(?:^|(?<= of ))\w+(?=$|, )", lambda word: titles.get(word[0], word[0]), words)


def break_even_input(row: Mapping[str, Any], case: CaseRisk) -> str:
    return titled(_INPUTS.get(row["input"], ("{}",))[0].format(row["defect"]), case)


def _exceedance(case: CaseRisk, key: str, colour: int) -> Series:
    values = np.sort(case.samples[key].to_numpy())
    ranks = np.unique(np.linspace(0, len(values) - 1, _CURVE_POINTS).round().astype(int))
    return Series(case.name, values[ranks], 100 - 100 * ranks / len(values), colour=colour)


def _known(value: float | None, column: Column) -> float | None:
    """A thousand runs settle no more than three digits."""
    return float(f"{value:.3g}") if value and column.kind in ("money", "energy") else value


def break_even_value(row: Mapping[str, Any], key: str = "value") -> str:
    if row["input"] not in _INPUTS:
        return counted(round(row[key]), row["input"].removesuffix("s"))
    return f"{format_number(float(f'{row[key]:.3g}'), 'exact')} {_INPUTS[row['input']][1]}"


class RiskTables:
    def __init__(self, study: RiskStudy) -> None:
        self._is_bought = study.inputs.scenario.finance.purchase_price is not None
        healthy, *others = study.cases.values()
        self.cases = [healthy, *sorted(others, key=lambda c: -(c.figures["npv_loss"].mean or 0))]
        self.currency = study.inputs.scenario.finance.currency
        self.columns = figure_columns(self.currency)
        self._npv_axis = Axis("NPV", self.currency, "money")

    def overview(self) -> Iterator[Table]:
        lost = {f"NPV lost {level.upper()}": ("npv_loss", level) for level in ("p50", "p90", "p99")}
        if any(event.chance_pct_per_year for case in self.cases for event, _ in case.events):
            lost |= {"Expected loss": ("npv_loss", "mean")}
        table = self._picked("Money", lost | {"NPV P50": ("npv", "p50"), "NPV P90": ("npv", "p90")})
        chance = Column("Chance of a loss", "%", "percent", decimals=0)
        rows = [[*row, c.chance_of_loss_pct] for row, c in zip(table.rows, self.cases, strict=True)]
        note = "A loss is an NPV below zero. Amounts here are rounded to three digits."
        yield replace(table, columns=[*table.columns, chance], rows=rows, note=note)
        yield self._options(chance)
        repairs = {
            "In the NPV P90": ("repairs_in_npv", "p90"),
            "Maintenance reserve P90": ("maintenance_reserve", "p90"),
            "Due now P90": ("repairs_due_now", "p90"),
            "To come P90": ("repairs_to_come", "p90"),
            "Reserve P90": ("reserve_per_year", "p90"),
        }
        table = self._picked("Repairs", repairs)
        note = (
            "Totals in real terms, before insurance. The NPV pays for routine repairs and "
            "measures. The reserve is for the recommended work. The rest would repair every fault."
        )
        yield replace(table, rows=[row for row in table.rows if any(row[1:])], note=note)
        others = {
            "First year P90": ("first_year_energy_kwh", "p90"),
            "All years P90": ("lifetime_energy_kwh", "p90"),
            "Nominal IRR P90": ("irr_nominal_pct", "p90"),
            "Real LCOE P90": ("lcoe_real_per_kwh", "p90"),
            "DSCR P90": ("min_dscr", "p90"),
            "Availability P90": ("availability_pct", "p90"),
        }
        table = self._picked("Energy and returns", others)
        if self.cases[0].chance_of_breach_pct is not None:
            chance = replace(chance, heading="Chance of a breach")
            pairs = zip(table.rows, self.cases, strict=True)
            rows = [[*row, case.chance_of_breach_pct] for row, case in pairs]
            table = replace(table, columns=[*table.columns, chance], rows=rows)
        yield table

    def quantiles(self) -> Iterator[Table]:
        note = "± is one standard error from sampling. Four times the runs halve it."
        for key, column in self.columns.items():
            if not self._is_told(key):
                if not key.startswith("lcoe"):
                    continue
                column = replace(column, show=Show.CSV)  # Programs read its file.
            figures = {case.name: case.figures[key] for case in self.cases}
            if key == "npv_gain":
                figures = {name: gain for name, gain in figures.items() if not gain.runs_without}
            yield quantile_table(column, CASE, figures, note)
            note = ""

    def chances(self) -> Table:
        columns = [Column(heading, "%", "percent", decimals=1) for heading in ("Chance", "±")]
        rows: list[list[Cell]] = [
            [case.name, case.chance_of_loss_pct, case.chance_of_loss_error_pct]
            for case in self.cases
        ]
        return Table("Chance of an NPV below zero", [CASE, *columns], rows)

    def npv_curves(self, cases: list[CaseRisk]) -> XYChart:
        chance = Axis("Runs with at least this NPV", "%", "percent", decimals=0, low=0, high=100)
        marks = [ReferenceLine("P90", 90), ReferenceLine("P50", 50)]
        series = [_exceedance(case, "npv", colour) for colour, case in enumerate(cases)]
        return XYChart("How likely each NPV is", self._npv_axis, chance, series, marks)

    def loss_curves(self, cases: list[CaseRisk]) -> XYChart:
        chance = Axis("Runs that lose this or more", "%", "percent", decimals=0, low=0, high=100)
        marks = [ReferenceLine("P90", 10), ReferenceLine("P50", 50)]
        series = [_exceedance(case, "npv_loss", colour) for colour, case in enumerate(cases, 1)]
        lost = replace(self._npv_axis, title="NPV lost")
        return XYChart("How likely each loss is", lost, chance, series, marks)

    def tornado(self, case: CaseRisk) -> Tornado:
        table = case.sensitivities
        assert table is not None
        labels = [f"{titled(str(name), case)}: {span(row)}" for name, row in table.iterrows()]
        return Tornado(
            f"What moves the NPV: {case.name}",
            labels,
            self._npv_axis,
            case.figures["npv"].plain or 0.0,
            Bars("At the first value", table["npv_at_low"]),
            Bars("At the second", table["npv_at_high"]),
            note="One input at a time, from the deterministic run.",
        )

    def sensitivities(self) -> Table:
        columns = {"low": Column("First value"), "high": Column("Second value")}
        for key, heading in (("npv", "NPV"), ("npv_loss", "NPV lost")):
            for end, value in (("low", "first"), ("high", "second")):
                columns[f"{key}_at_{end}"] = Column(f"{heading}, {value}", self.currency, "money")
        rows = [
            [name, titled(str(words), case), *rest]
            for case in self.cases
            for name, words, *rest in frame_rows(case.sensitivities, columns, case.name)
        ]
        note = "What is drawn goes from its 10th to its 90th percentile; the rest by stated steps."
        return Table("Sensitivities", [CASE, Column("Input"), *columns.values()], rows, note=note)

    def break_evens(self) -> Table:
        rows: list[list[Cell]] = [
            [
                case.name,
                break_even_input(row, case),
                break_even_value(row, "plain"),
                break_even_value(row) if row["outcome"] == "found" else None,
                _OUTCOMES[row["outcome"]].format(break_even_value(row, "searched_up_to")),
            ]
            for case in self.cases
            if case.break_evens is not None
            for row in case.break_evens.to_dict("records")
        ]
        columns = [CASE, *map(Column, ("Input", "In the scenario", "Break-even", "Meaning"))]
        note = "One input changes at a time. A count keeps its timing and placement."
        return Table("What brings the NPV to zero", columns, rows, note=note)

    def year_charts(self, case: CaseRisk) -> Iterator[XYChart]:
        years = case.years
        for key, title, axis in (
            ("energy_kwh", "Energy in each year", Axis("Energy", "kWh", "energy")),
            ("cumulative_repair_cost", "Repairs so far", Axis("Cost", self.currency, "money")),
        ):
            if years[f"p90_{key}"].any():
                lines = [
                    Series(p.upper(), years.index, years[f"{p}_{key}"]) for p in ("p50", "p90")
                ]
                yield XYChart(f"{title}: {case.name}", YEAR_AXIS, axis, lines)

    def years(self) -> Table:
        figures = {
            "energy_kwh": Column("Energy", "kWh", "energy"),
            "repair_cost": Column("Repairs", self.currency, "money"),
            "cumulative_repair_cost": Column("Repairs so far", self.currency, "money"),
        }
        columns = {
            f"{level}_{key}": replace(column, heading=f"{column.heading} {level.upper()}")
            for key, column in figures.items()
            for level in ("p50", "p90")
        }
        rows = [row for case in self.cases for row in frame_rows(case.years, columns, case.name)]
        note = (
            "Each year by itself: its P90s do not add up to a lifetime's. Costs are not inflated."
        )
        return Table("Year by year", [CASE, YEAR, *columns.values()], rows, note=note)

    def _is_told(self, key: str) -> bool:
        """A figure that no run of any case has, such as a DSCR without a loan, is left out."""
        if key == "asset_value":  # Otherwise it says no more than the NPV.
            return self._is_bought
        if key == "npv_gain":
            return any(case.samples[key].notna().any() for case in self.cases)
        usual = 100 if key == "availability_pct" else 0
        return any((case.samples[key].dropna() != usual).any() for case in self.cases)

    def _options(self, chance: Column) -> Table:
        gains = {f"NPV gained {p.upper()}": ("npv_gain", p) for p in ("p50", "p90", "p99")}
        table = self._picked("Options", gains)
        rows = [
            [*row, case.chance_measures_pay_pct]
            for row, case in zip(table.rows, self.cases, strict=True)
            if case.figures["npv_gain"].plain is not None
        ]
        columns = [*table.columns, replace(chance, heading="Chance that its measures pay")]
        note = "Against the case that it is like, or else against itself without its measures."
        return replace(table, columns=columns, rows=rows, note=note)

    def _picked(self, title: str, wanted: dict[str, tuple[str, str]]) -> Table:
        columns, wanted = [], dict(wanted)
        for heading, (key, _) in list(wanted.items()):
            column = replace(self.columns[key], heading=heading, released_as="")
            if self._is_told(key):
                columns.append(column)
            elif key.startswith("lcoe"):
                columns.append(replace(column, show=Show.CSV))  # Programs read its column.
            else:
                del wanted[heading]
        rows = [
            [
                case.name,
                *(_known(getattr(case.figures[k], p), self.columns[k]) for k, p in wanted.values()),
            ]
            for case in self.cases
        ]
        return Table(title, [CASE, *columns], rows, show=Show.EVERYWHERE)
