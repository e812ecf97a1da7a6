"""What the topics of a study's report share."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from simulator.conventions import counted
from simulator.report.document import Axis, Cell, Column, Series
from simulator.scenario.schema.measured import Ageing
from simulator.study.result import CaseResult, Study
from simulator.timeline import DatedYear, in_words

MOST_CASES = 12
"""On the summary and in charts. Tables elsewhere have them all."""
NEGLIGIBLE_MONEY = 0.005
CASE = Column("Case")
YEAR = Column("Year", kind="year")
YEAR_AXIS = Axis("Year of operation", kind="year")


def in_order(study: Study) -> list[CaseResult]:
    return [study.healthy, *study.ranked]


def charted(study: Study) -> list[CaseResult]:
    return in_order(study)[: 1 + MOST_CASES]


def chart_note(study: Study, note: str = "") -> str:
    cut = f"Only the {MOST_CASES} costliest cases are drawn." * (len(study.ranked) > MOST_CASES)
    return f"{note} {cut}".strip()


def case_line(case: CaseResult, x: Any, y: Any) -> Series:
    """A case has the same colour in every chart."""
    return Series(case.name, x, y, colour=case.rank or 0)


def yearly_lines(cases: Iterable[CaseResult], key: str) -> list[Series]:
    return [case_line(case, case.years.index, case.years[key]) for case in cases]


def frame_rows(frame: pd.DataFrame, keys: Iterable[str], *leading: Cell) -> list[list[Cell]]:
    """Rows of `leading`, the index and the columns `keys`."""
    vectors = [frame.index.tolist(), *(frame[key].tolist() for key in keys)]
    return [[*leading, *row] for row in zip(*vectors, strict=True)]


def titles(case: CaseResult, names: Iterable[str]) -> list[str]:
    """These defects of the case in words, each once."""
    wanted = set(names)
    return list(dict.fromkeys(fault.title for fault in case.faults if fault.name in wanted))


def period(study: Study) -> str:
    timeline = study.inputs.scenario.timeline
    return (
        counted(timeline.years, "year")
        if timeline.is_new and not timeline.today
        else timeline.in_words
    )


def when(study: Study, year: int) -> str:
    """As in "in year 9 (2026/27)", or "on 1 Jul 2026"."""
    if isinstance(year, DatedYear):
        return f"on {in_words(year)}"
    return f"in {study.inputs.scenario.timeline.year_in_words(year)}"


def idle_keys(study: Study) -> set[str]:
    """Of the top level: defaults that would mean something else if they were written."""
    scenario = study.inputs.scenario
    return ({"current_year"} if scenario.valuation_date else set()) | (
        set() if scenario.has_power_warranty else {"warranty"}
    )


def idle_ageing_keys(ageing: Ageing) -> set[str]:
    """The options for a monitoring file, where there is none."""
    return (
        set() if ageing.file else dict(ageing).keys() - {"rate_pct_per_year", "name", "compounding"}
    )


def idle_finance_keys(study: Study) -> dict[str, set[str]]:
    """By block of `finance`, the defaults that play no part."""
    finance = study.inputs.scenario.finance
    idle = {"debt": set() if finance.replacements else {"save_for_replacements"}, "tax": set()}
    idle["debt"] |= (
        {"reserve_months"} if finance.debt and not finance.debt.reserve_months else set()
    )
    idle["tax"] |= {"step_up"} if finance.purchase_price is None else set()
    if finance.insurance and not finance.insurance.lost_revenue:
        idle["insurance"] = {"waiting_days", "indemnity_days"}
    if (tax := finance.tax) is None:
        return idle
    if tax.depreciation is not None:
        idle["tax"].add("depreciation_years")
    if not tax.has_investment_credit:
        idle["tax"] |= {"credit_pct_of_capex", "basis_reduction_pct"}
    if not tax.credit_years:
        idle["tax"].add("credit_per_kwh")
    return idle


def loss_decimals(study: Study) -> int:
    """Whole units of money would hide the losses of a single module.

    Judged by energy, which stays the same when a workbook's inputs change.
    """
    return 2 if 0 < max(case.lifetime_loss_kwh for case in study.cases.values()) < 3000 else 0


def cost_axis(study: Study, title: str) -> Axis:
    """From zero, unless a case gains: Excel would otherwise cut bars of like length short."""
    gains = any(case.npv_loss < -NEGLIGIBLE_MONEY for case in study.ranked)
    low = None if gains else 0
    return Axis(title, study.currency, "money", decimals=loss_decimals(study), low=low)


def indicator_columns(study: Study) -> dict[str, Column]:
    """By the live model's keys. What stands for a missing figure is the live model's too."""
    currency, decimals = study.currency, loss_decimals(study)
    no_payback = "never" if study.healthy.appraisal.has_outlay else "none"
    columns = {
        "npv": Column("NPV", currency, "money"),
        "asset_value": Column("Asset value", currency, "money"),
        "npv_loss": Column("NPV lost", currency, "money", decimals=decimals),
        "irr_nominal_pct": Column("IRR, nominal", "%", "percent", missing="none"),
        "irr_real_pct": Column("IRR, real", "%", "percent", missing="none"),
        "lcoe_real_per_kwh": Column("LCOE, real", f"{currency}/kWh", "price", missing="none"),
        "lcoe_nominal_per_kwh": Column("LCOE, nominal", f"{currency}/kWh", "price", missing="none"),
        "payback_years": Column("Payback", "years", "number", decimals=1, missing=no_payback),
        "discounted_payback_years": Column(
            "Discounted payback", "years", "number", decimals=1, missing=no_payback
        ),
        "downtime_cost": Column("Downtime cost", currency, "money", decimals=decimals),
        "fix_cost": Column("Fix cost", currency, "money", decimals=decimals),
        "cpn": Column("CPN", currency, "money", decimals=decimals),
        "cpn_per_kwp": Column("CPN per kWp", f"{currency}/kWp", "number"),
    }
    if study.inputs.scenario.finance.debt:
        columns["equity_irr_pct"] = Column("Equity IRR", "%", "percent", missing="none")
        columns["min_dscr"] = Column("Lowest DSCR", "", "number", missing="none")
        columns["llcr"] = Column("LLCR", "", "number", missing="none")
    if study.inputs.scenario.finance.covenant_dscr:
        columns["covenant_breach_year"] = Column("Covenant breach", "year", "year", missing="never")
        columns["covenant_headroom_pct"] = Column(
            "Headroom", "% of revenue", "percent", decimals=1, missing="none"
        )
    return columns


def short_paths(study: Study) -> Mapping[str, str]:
    """Input files as seen from the scenario: a report should not show its author's folders."""
    folder = study.inputs.path.absolute().parent
    paths = [file.path for file in study.inputs.files]
    return {str(p): _relative(path, folder) for path in paths for p in (path, path.absolute())}


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # On another Windows drive.
        return str(path)


def last_year(study: Study) -> str:
    lives = {len(case.years) for case in study.cases.values()}
    return f"year {lives.pop()}" if len(lives) == 1 else "its last year"
