"""Finds where a spreadsheet's IRR must start, so that it ends at the economic root.

IRR gives whichever root its guess leads to, or an error. The sign of the NPV at a ladder of rates
brackets the highest root whatever is typed into the inputs, and halving narrows that bracket.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from simulator.economics.returns import npv_at
from simulator.economics.terms import discount_years
from simulator.report.document import Cell, Column
from simulator.report.live.cash_flows import CashFlows
from simulator.report.live.equity import equity_of
from simulator.report.live.grid import FIRST_ROW, Grid, Line
from simulator.report.workbook.styles import Cells
from simulator.study.result import Study
from simulator.vectors import Floats

NO_IRR = "none"
_TRIAL_PCT = (
    *(-99, -95, -90, -80, -70, -60, -50, -45, -40, -35, -30, -27, -24),
    *range(-22, -10, 2),
    *range(-10, 6),
    *(6, 8, 10, 15, 20, 30, 50, 100, 200, 500, 1000, 9999),
)
_TRIAL_RATES = np.array(_TRIAL_PCT) / 100
_ZERO = _TRIAL_PCT.index(0)
_TOP = len(_TRIAL_PCT) - 1
_HALVINGS = 5
_REFINEMENTS = 4
"""Steps of Newton's method, where IRR will not do because the flows are not whole years apart."""
_NOTE = (
    "A late cost can make the NPV zero at several rates, and IRR then gives whichever its guess "
    "leads to. The columns on the right hold the NPV's sign at each trial rate (%). The highest "
    "fall from + to − is narrowed by halving, and IRR starts from there. There is no IRR if the "
    "NPV never falls through zero, or is zero at more than one rate above 0 %."
)


@dataclass(frozen=True)
class _Search:
    """What one row's cells come to. Rates are in percent."""

    case: str
    key: str
    flows: Floats
    years: Floats

    @cached_property
    def signs(self) -> Floats:
        return np.sign(npv_at(self.flows, self.years, _TRIAL_RATES))

    @cached_property
    def roots_above_zero(self) -> int:
        return int(np.count_nonzero(np.diff(self.signs[_ZERO:] > 0)))

    @cached_property
    def steps(self) -> list[float | None]:
        """The bracket's width, then its low end before and after each halving and refinement."""
        gaining = np.flatnonzero(self.signs > 0)
        if gaining.size == 0 or gaining[-1] == _TOP or self.roots_above_zero > 1:
            return [None] * (_HALVINGS + 2 + _REFINEMENTS)
        low: float = _TRIAL_PCT[gaining[-1]]
        width = _TRIAL_PCT[gaining[-1] + 1] - low
        steps: list[float | None] = [width, low]
        for halving in range(1, _HALVINGS + 1):
            middle = low + width / 2**halving
            low = middle if npv_at(self.flows, self.years, np.array([middle / 100]))[0] > 0 else low
            steps.append(low)
        for _ in range(_REFINEMENTS):
            present = self.flows / (1 + low / 100) ** self.years
            low += (100 + low) * present.sum() / (present @ self.years)
            steps.append(low)
        return steps


class IrrSearch:
    """A row for each case's project flows, and one for its equity flows where there is debt."""

    def __init__(self, study: Study, cash_flows: CashFlows) -> None:
        self._cash_flows = cash_flows
        self._searches = []
        for case in study.cases.values():
            years = discount_years(case.appraisal.finance, case.appraisal.timeline)
            self._searches.append(_Search(case.name, "net", case.appraisal.project.net, years))
            if case.appraisal.finance.debt:
                self._searches.append(_Search(case.name, "equity", equity_of(case).net, years))
        self._rows = {(s.case, s.key): index for index, s in enumerate(self._searches)}
        self._is_regular = cash_flows.schedules[study.healthy.name].is_regular
        note = (
            _NOTE
            if self._is_regular
            else _NOTE.replace("IRR starts from there", "refined by Newton's method, as XIRR would")
        )
        self.grid = Grid("IRR search", note, _lines(self._is_regular))

    def irr_pct(self, case: str, key: str) -> str:
        """The formula of the IRR of the cash flow line `key`."""
        if not self._is_regular:
            return self.grid.cell(f"low{_HALVINGS + _REFINEMENTS}", self._rows[case, key])
        guess = self.grid.cell(f"low{_HALVINGS}", self._rows[case, key])
        flows = getattr(self._cash_flows.places(case)["all"], key)
        return f'IF(ISNUMBER({guess}),IFERROR(100*IRR({flows},{guess}/100),"{NO_IRR}"),"{NO_IRR}")'

    def write(self, workbook: Any, cells: Cells) -> None:
        letters = [self.grid.letters[f"sign{place}"] for place in range(_TOP + 1)]
        headings = [f"{letter}${FIRST_ROW - 1}" for letter in letters]
        rows: list[list[Cell]] = []
        for search in self._searches:
            places = self._cash_flows.places(search.case)
            fields = {name: getattr(places[name], search.key) for name in ("first", "later")}
            fields["years"] = self._cash_flows.schedules[search.case].discount_years
            rows += self.grid.block(search, len(rows), [{"rates": headings, **fields}])
        sheet = self.grid.write(workbook, cells, rows)
        first = len(self.grid.lines) - _TOP
        for column, (letter, pct) in enumerate(zip(letters, _TRIAL_PCT, strict=True), first):
            cells.put(sheet, FIRST_ROW - 1, column, pct, "header", "0", "right")
            sheet.column_dimensions[letter].width = 6.5 if pct >= 1000 else 4.7
            for row in range(FIRST_ROW, FIRST_ROW + len(rows)):
                sheet.cell(row, column).number_format = '"+";"−";0'
        sheet.page_setup.fitToWidth = 2
        sheet.print_title_cols = "A:B"


def _lines(is_regular: bool) -> list[Line[_Search]]:
    def npv(pct: str) -> str:
        if is_regular:
            return f"{{first}}+NPV({pct}/100,{{later}})"
        return f"{{first}}+SUMPRODUCT({{later}}/(1+{pct}/100)^{{years}})"

    def refinement(number: int) -> Line[_Search]:
        low = f"{{row.low{number - 1}}}"
        slope = f"SUMPRODUCT({{years}}*{{later}}/(1+{low}/100)^{{years}})"
        formula = if_found(f"{low}+(100+{low})*({npv(low)})/{slope}")
        return step(f"low{number}", f"Refined {number - _HALVINGS}", number + 1, formula)

    def signs(first: int, last: int) -> str:
        return f"{{row.sign{first}}}:{{row.sign{last}}}"

    def step(key: str, heading: str, place: int, formula: str) -> Line[_Search]:
        column = Column(heading, "%", "percent", missing=NO_IRR)
        return Line(key, column, lambda search: [search.steps[place]], formula)

    def if_found(formula: str) -> str:
        return f'IF(ISNUMBER({{row.low0}}),{formula},"{NO_IRR}")'

    def halving(number: int) -> Line[_Search]:
        low = f"{{row.low{number - 1}}}"
        middle = f"{low}+{{row.width}}/{2**number}"
        formula = f"IF({npv(f'({middle})')}>0,{middle},{low})"
        return step(f"low{number}", f"After halving {number}", number + 1, if_found(formula))

    def sign(place: int) -> Line[_Search]:
        formula = f"SIGN({npv(f'{{rates[{place}]}}')})"
        return Line(f"sign{place}", Column("", kind="count"), lambda s: [s.signs[place]], formula)

    rates, every_sign = f"{{rates[0]}}:{{rates[{_TOP}]}}", signs(0, _TOP)
    changes = f"SUMPRODUCT(--(({signs(_ZERO, _TOP - 1)}>0)<>({signs(_ZERO + 1, _TOP)}>0)))"
    is_bracketed = f"AND(MAX({every_sign})>0,{{row.sign{_TOP}}}<=0,{{row.roots}}<=1)"
    # Adding 100 lifts every rate above the 0 that stands for those left out.
    highest = f"SUMPRODUCT(MAX(({every_sign}>0)*({rates}+100)))-100"
    width = f"INDEX({rates},1,MATCH({{row.low0}},{rates},0)+1)-{{row.low0}}"
    low = f'IF({is_bracketed},{highest},"{NO_IRR}")'
    return [
        Line("case", Column("Case"), lambda search: [search.case]),
        Line("flows", Column("Flows"), lambda s: ["Project" if s.key == "net" else "Equity"]),
        Line(
            "roots",
            Column("Roots above 0 %", kind="count"),
            lambda s: [s.roots_above_zero],
            changes,
        ),
        step("low0", "Highest rate with +", 1, low),
        step("width", "Step to the next rate", 0, if_found(width)),
        *map(halving, range(1, _HALVINGS + 1)),
        *map(refinement, range(_HALVINGS + 1, _HALVINGS + 1 + _REFINEMENTS * (not is_regular))),
        *map(sign, range(_TOP + 1)),
    ]
