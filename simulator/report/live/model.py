"""The live financial model, as the rest of a report sees it."""

from collections.abc import Callable
from functools import partial
from typing import Any

from simulator.report.document import CachedValues, Formula
from simulator.report.formatting import plain
from simulator.report.live.bridge import Bridge
from simulator.report.live.case_amounts import AmountSheets
from simulator.report.live.cash_flows import CashFlows
from simulator.report.live.cohorts import Cohorts
from simulator.report.live.indicators import Indicators
from simulator.report.live.inputs import input_groups
from simulator.report.live.inputs_sheet import InputsSheet
from simulator.report.live.irr_search import IrrSearch
from simulator.report.live.schedules import AllSchedules
from simulator.report.workbook.styles import Cells
from simulator.scenario.schema.root import HEALTHY
from simulator.study.result import Study


class LiveModel:
    """A study's money as formulas. References exist before any workbook does:

        model = LiveModel(study)
        Document(..., live=LiveSheets(model.write))
        model.indicator("healthy", "npv")  # Formula("Indicators!$B$4", -7165.0)

    It adds the sheets Inputs, Indicators, Changes from healthy, Cash flows, Schedules,
    CPN by cohort, Work, Warranty claim, Insurance claim, Bridge workings and IRR search.
    Percentages come as 12.5, as everywhere in a Document. Where a figure does not exist its value
    is None and its cell holds text: "never" for a payback that is not reached, otherwise "none".
    Test ISNUMBER before computing with one.
    """

    def __init__(self, study: Study) -> None:
        self._study = study
        self._inputs = InputsSheet(input_groups(study))
        schedules, cohorts = AllSchedules(study), Cohorts(study)
        amounts = AmountSheets(study, schedules)
        self._cash_flows = CashFlows(study, schedules, amounts)
        search = IrrSearch(study, self._cash_flows)
        self._indicators = Indicators(study, self._cash_flows, search, cohorts)
        self._bridge = Bridge(study, schedules, self._cash_flows)
        healthy = self._cash_flows.by_date(HEALTHY)
        self._writers: list[Callable[[Any, Cells], None]] = [
            *(sheet.write for sheet in (self._inputs, self._indicators, self._cash_flows)),
            partial(schedules.write, healthy=healthy),
            cohorts.write,
            amounts.write,
            self._bridge.write,
            *[search.write] * study.healthy.appraisal.has_outlay,
        ]

    def write(self, workbook: Any) -> CachedValues:
        """Add the sheets and names to an openpyxl workbook that has none with their titles."""
        cells = Cells()
        for write in self._writers:
            write(workbook, cells)
        return cells.cached

    def indicator(self, case: str, key: str) -> Formula:
        """`key` is one of INDICATORS, asset_value, npv_loss, npv_loss_before_recoveries,
        npv_of_warranty, npv_of_insurance, warranty_claim (its value), warranty_paid, downtime_cost,
        fix_cost, cpn or cpn_per_kwp.

        equity_irr_pct, min_dscr and llcr are there only where the scenario has debt,
        covenant_breach_year and covenant_headroom_pct where it has a covenant, and npv_gain for a
        case that is like another.
        """
        grid = self._indicators.values
        if key not in grid.letters:
            if key in ("npv_of_warranty", "npv_of_insurance", "warranty_claim", "warranty_paid"):
                return Formula("0", 0.0)
            key = "npv_loss" if key == "npv_loss_before_recoveries" else key
        (value,) = grid.line(key).values(self._study.cases[case])
        return Formula(grid.cell(key, self._indicators.rows[case]), plain(value))

    def bridge(self, case: str) -> list[Formula]:
        """The NPV of each of the case's steps."""
        return [self._bridge.npv(case, step) for step in self._study.cases[case].steps()]

    def cumulative_cash_flow(self, case: str, discounted: bool = False) -> list[Formula]:
        """One for each of `appraisal.project.year`, as a chart's series takes them."""
        key = "discounted_total" if discounted else "net_total"
        values = self._cash_flows.grid.line(key).values(self._study.cases[case])
        return [
            Formula(self._cash_flows.cell(case, key, elapsed), plain(value))
            for elapsed, value in enumerate(values)
        ]

    @property
    def inputs_changed(self) -> Formula:
        """True once an input differs from the run's, when money that is not live is out of date."""
        return Formula(self._inputs.changed, False)
