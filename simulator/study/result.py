"""What a run gives: one immutable result for the plant and all its cases."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from simulator.defects.faults import Fault
from simulator.economics.appraisal import Appraisal
from simulator.economics.cpn import Cpn
from simulator.economics.sales import Sales
from simulator.errors import Problem
from simulator.maintenance.bill import Work
from simulator.maintenance.entries import Entry, job_table
from simulator.maintenance.statement import Statement
from simulator.maintenance.warranty import ClaimToday, WarrantyClaim
from simulator.plant.healthy import HealthyPlant
from simulator.readers.inputs import Inputs
from simulator.readers.repeat_surveys.records import SurveyChanges
from simulator.scenario.schema.root import HEALTHY, Model
from simulator.study.bridge import Step
from simulator.study.flash_result import FlashResult
from simulator.study.measured_ageing import MeasuredAgeing
from simulator.study.measurement import AgeingRate, Measurement
from simulator.study.metering import MeteredLevel
from simulator.study.options import Gain
from simulator.study.sample_range import SampleRange
from simulator.vectors import Floats

INDICATORS = (
    "npv",
    "irr_real_pct",
    "irr_nominal_pct",
    "lcoe_real_per_kwh",
    "lcoe_nominal_per_kwh",
    "payback_years",
    "discounted_payback_years",
    "equity_irr_pct",
    "min_dscr",
)
LENDERS_FIGURES = ("llcr", "covenant_headroom_pct", "negative_equity_cash_year")


@dataclass(frozen=True)
class SafetyFlag:
    """A hazard, whatever it costs in energy."""

    kind: str
    """`hot_cell`, `unprotected_cell`, `blown_fuse`, `unsafe_defect` or `inspection`."""
    first_year: int
    message: str


@dataclass(frozen=True)
class IvCurve:
    """One MPPT input (one module, with module electronics), before degradation and the loss
    chain."""

    place: str
    year: int
    voltage_v: Floats
    current_a: Floats
    power_w: Floats
    fill_factor: float | None
    tracked_voltage_v: float
    """Where the inverter holds it."""
    tracked_power_w: float


@dataclass(frozen=True)
class Recommendation:
    """What to do about a case, beyond its own measures and routine repairs."""

    action: Literal["mend_now", "mend_later", "leave"]
    """`mend_now` is as soon as the fault is there. Either may be an isolation."""
    npv_gain: float = 0.0
    work: tuple[Work, ...] = ()
    entries: tuple[Entry, ...] = ()
    """The same as a user reads it, with the call-outs."""
    faults: tuple[Fault, ...] = ()
    """Those that it acts on; or, where nothing is worth repairing, those that it leaves."""
    safety_cost: float = 0.0
    """Of its safety work, in real terms, after the warranty."""
    isolated_revenue: float = 0.0
    """What the parts that it isolates would have earned, in real terms."""
    covenant_breach_year: int | None = None
    is_rough: bool = False
    """It comes from the quick search, so that `repair` may find a better plan."""
    gain_if_exported: float | None = None
    """With `self_consumption_pct`: its gain if every kWh that it wins back is exported."""
    at_once: tuple[float, float] | None = None
    """The NPV that repairing all that it leaves as soon as it is there would take, and win back."""

    @property
    def year(self) -> int | None:
        return self.work[0].year if self.work else None

    @property
    def for_safety(self) -> bool:
        return any(item.origin == "safety" for item in self.work)


@dataclass(frozen=True)
class CaseResult:
    """One case. Every loss is against the healthy plant of the same year."""

    name: str
    description: str
    faults: tuple[Fault, ...]
    years: pd.DataFrame
    """Index `year`. NaN where a figure does not exist. Columns:

    energy_kwh, loss_kwh, loss_pct, irradiation_kwh_m2, specific_yield_kwh_kwp, stc_power_kw,
    performance_ratio_pct, temperature_corrected_pr_pct, capacity_factor_pct,
    array_efficiency_pct, system_efficiency_pct, poison_factor, mismatch_factor,
    defective_modules, availability_pct, power_pct_of_nameplate, warranty_pct_of_nameplate,
    additive_energy_kwh, additive_loss_kwh (what the additive model gives),
    own_loss_kwh + mismatch_loss_kwh + window_loss_kwh - hidden_by_clipping_kwh
    + unexplained_loss_kwh (= loss_kwh), start, end,
    peak_cell_heat_w, blown_fuses (these two in the circuit model only).
    """
    sales: Sales
    appraisal: Appraisal
    npv_loss: float
    """The healthy NPV less this case's: the cost of leaving the defects unfixed."""
    additive_npv_loss: float
    change: dict[str, float | None]
    """This case less healthy, for each of INDICATORS."""
    rank: int | None
    """1 for the largest NPV loss; None for healthy."""
    lifetime_energy_kwh: float
    lifetime_loss_kwh: float
    lifetime_loss_pct: float
    lifetime_losses: dict[str, float]
    """The totals of the loss columns of `years`, over the years that are valued."""
    cpn: Cpn
    cpn_per_kwp: float
    cpn_per_kwp_year: float
    """Over the years that are valued."""
    upkeep: pd.DataFrame
    """A row for each defect that is repaired as routine: defect, part, mended_after_days,
    failures_per_year, availability_pct (of all parts of that kind)."""
    statement: Statement
    """What the case's own cash flows pay for and are paid, line by line."""
    warranty_claim: WarrantyClaim
    """All that could be claimed from the manufacturer, whether or not the case claims it."""
    claims_today: dict[str, ClaimToday]
    """On the valuation date, under each of the `product` and `power` warranties that is given."""
    sound: Appraisal
    """With its own life, degradation and level, but no defects."""
    ageing: AgeingRate
    metered: MeteredLevel | None
    by_month: Callable[[], pd.DataFrame]
    steps: Callable[[], list[Step]]
    """The bridge from the healthy plant. Both are worked out when they are first called."""
    npv_loss_before_recoveries: float
    """`npv_loss` if neither manufacturer nor insurer paid: it and the next two added up."""
    npv_of_warranty: float
    npv_of_insurance: float
    """What each one's payments add to the NPV, and so after any tax."""
    recommend: Callable[[], Recommendation | None]
    """Searches when it is first called. None if the case leaves nothing to repair."""
    npv_loss_range: tuple[float, float] | None
    """With its defects' losses at the P10 and the P90 of their ranges; None if they have none."""
    sample: SampleRange | None
    gain: Gain | None
    """For a case that is like another, or has measures."""
    cohorts: pd.DataFrame
    """A row for each defect and onset year: fault (its index), defect,
    onset_year, modules, own_loss_pct, multiplier,
    healthy_energy_kwh, price_per_kwh, remedy, parts (to repair), units (substrings in each),
    mended_after_days, downtime_hours, energy_lost_kwh, downtime_cost, fix_cost."""
    equivalent_rate_pct_per_year: float | None
    warranty_breach_year: int | None
    safety: tuple[SafetyFlag, ...]
    strings: pd.DataFrame
    """A row for each string that is damaged in the last year: array, inverter, mppt, string (each
    from 1, within the one before), plant_string (from 1, over the plant), first_year,
    defective_modules, own_loss_pct (the mean of its modules')."""
    anomalies: pd.DataFrame
    """A row for each finding of its inspections, as in a repair plan."""
    survey_changes: SurveyChanges | None
    curve: IvCurve | None
    """The worst-hit input at STC in the last year; None in the additive model."""
    healthy_curve: IvCurve | None
    """The same input without defects."""
    flash: FlashResult | None = None
    """For a case whose modules are drawn from flash tests."""

    def mean(self, column: str) -> float:
        """Of a column of `years`, over those that are valued."""
        return float(self.years[column].loc[self.appraisal.first_year :].mean())

    @property
    def recommendation(self) -> Recommendation | None:
        return self.recommend()

    @property
    def months(self) -> pd.DataFrame:
        return self.by_month().copy()

    @property
    def jobs(self) -> pd.DataFrame:
        return job_table(self.statement.entries, self.appraisal)

    @property
    def cash_flows(self) -> pd.DataFrame:
        return self.appraisal.cash_flow_table()


@dataclass(frozen=True)
class FittedDefect:
    """The smallest value of one defect at which its case meets the measurement."""

    case: str
    defect: str
    key: str
    """What was varied: rate_pct_per_year, loss_pct, modules, strings or cells."""
    value: float | None
    """None if no value does."""
    low: float | None
    high: float | None
    """The values that the measurement's range allows; `high` is None if it sets no bound, and
    both are if it allows no value."""
    npv_loss: float | None


@dataclass(frozen=True)
class AgainstMeasured:
    """The cases, each passed through the estimator that the plant's own data went through."""

    measurement: Measurement
    cases: pd.DataFrame
    """Index `case`: rate_pct_per_year, total_loss_pct (monitoring only), ruled_out."""
    expected: pd.DataFrame
    """A column for each case on the measurement's days, scaled to it; empty for an I-V table."""
    fit: FittedDefect | None


@dataclass(frozen=True)
class Study:
    """A scenario's cases, `healthy` first and the rest in the scenario's order."""

    inputs: Inputs
    model: Model
    plant: HealthyPlant
    ageing_pct_per_year: float
    cases: dict[str, CaseResult]
    measured_rates: pd.DataFrame
    """The healthy plant if it aged at each published rate. Index `name`: rate_pct_per_year,
    low_pct_per_year, high_pct_per_year, npv, irr_real_pct, irr_nominal_pct, lcoe_real_per_kwh,
    lcoe_nominal_per_kwh, source."""
    warnings: tuple[Problem, ...]
    """From the files, the plant and the cases, each with its place."""
    versions: dict[str, str]
    measured: AgainstMeasured | None
    measured_ageing: MeasuredAgeing | None

    @property
    def name(self) -> str:
        return self.inputs.scenario.name

    @property
    def currency(self) -> str:
        return self.inputs.scenario.finance.currency

    @property
    def healthy(self) -> CaseResult:
        return self.cases[HEALTHY]

    @property
    def ranked(self) -> list[CaseResult]:
        """The defect cases, costliest first."""
        return sorted((c for c in self.cases.values() if c.rank), key=lambda c: c.rank or 0)
