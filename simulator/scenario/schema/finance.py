"""What the plant costs and earns. Amounts are in real terms."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from simulator.scenario.base import (
    MAX_YEARS,
    Block,
    NonNegative,
    Number,
    Percent,
    Positive,
    SharePct,
    Text,
    Until,
    When,
    Year,
)
from simulator.scenario.schema.files import TableFile
from simulator.timeline import DatedYear, Timeline, as_given, end_of, start_of

RatePct = Annotated[Percent, Field(ge=-50, le=100)]
Dscr = Annotated[Number, Field(ge=1, le=10)]
Days = Annotated[NonNegative, Field(le=3650)]
ByYear = dict[When, Number]
Macrs = Literal["macrs_3", "macrs_5", "macrs_7", "macrs_10", "macrs_15", "macrs_20"]

PLACEHOLDER_CAPEX_PER_WP = 1.0
PLACEHOLDER_PRICE_PER_KWH = 0.10
DEFAULT_OM_PCT_OF_CAPEX = 1.5
MACRS_BASIS_REDUCTION_PCT = 50.0
_ROUNDING_PCT = 0.101
"""Lets three thirds be written as 33.3, or 33.34."""


class CapexItem(Block):
    """One line of an itemised capex. Give one of the two."""

    per_wp: NonNegative | None = None
    """Cost per watt of nameplate power."""
    pct_of_above: SharePct | None = None
    """A share of all the lines above it, such as installation or VAT."""

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if (self.per_wp is None) == (self.pct_of_above is None):
            raise ValueError(
                "A capex line needs exactly one of `per_wp` and `pct_of_above`. "
                "Give one of them, or write the amount as a plain number."
            )
        return self


class Replacement(Block):
    """A scheduled cost, such as a new inverter."""

    name: Text = "Replacement"
    """Shown in reports."""
    year: When
    """Paid at the end of this year."""
    cost: NonNegative
    """In real terms."""


class Contract(Block):
    """A feed-in tariff or power purchase agreement. It pays its price in every hour."""

    price_per_kwh: NonNegative
    """What it pays in `from_year`, in the money of that year."""
    from_year: When = 1
    """Its first year or day."""
    until_year: Until | None = None
    """Its last year or day. By default the plant's."""
    share_pct: SharePct = 100
    """Its share of the output; of the exports, where some energy is used on site."""
    escalation_pct: RatePct = 0
    """Yearly nominal rise of its price, after `from_year`."""
    max_kw: Positive | None = None
    """The most nameplate power that it pays for. Of a larger plant it takes no more than that
    share, so that repowering does not earn its price on new power."""

    @property
    def last_year(self) -> int:
        return self.until_year or MAX_YEARS

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        if end_of(self.last_year) <= start_of(self.from_year):
            raise ValueError(
                f"`until_year` is {as_given(self.last_year)}, before `from_year`, "
                f"{as_given(self.from_year)}. Give the contract's last year of operation, not its "
                "length."
            )
        return self


class Debt(Block):
    """A loan. Size it by `share_pct`, `sculpted_dscr` or `balance`."""

    share_pct: SharePct | None = None
    """Share of the capex that is borrowed, and repaid in level yearly payments."""
    balance: NonNegative | None = None
    """What is owed on the valuation date, and repaid in level yearly payments."""
    rate_pct: Annotated[Percent, Field(ge=0, le=100)]
    """Nominal interest rate."""
    term_years: Until
    """Years to repay: from year 1 or, with `balance`, those that are left. Or its last day."""
    sculpted_dscr: Dscr | None = None
    """Each payment is the healthy plant's CFADS before tax over this. All cases have that loan."""
    covenant_dscr: Dscr | None = None
    """A year with a DSCR below this is a breach."""
    lockup_dscr: Dscr | None = None
    """In a year with a DSCR below this, the owner's cash is held back until a year passes."""
    reserve_months: Annotated[NonNegative, Field(le=36)] = 0
    """A debt service reserve of so many months of the next payment. The owner funds it on the
    valuation date. It is drawn when cash falls short, and refilled before anything is paid out."""
    save_for_replacements: bool = False
    """Pay into a maintenance reserve each year for the replacements within the term, which evens
    out the DSCR."""

    def years_left(self, timeline: Timeline) -> float:
        """From the valuation; not above 0 if it is repaid."""
        if self.balance is None or isinstance(self.term_years, DatedYear):
            return timeline.years_until_end_of(self.term_years)
        return self.term_years

    @model_validator(mode="after")
    def _is_sized_one_way(self) -> Self:
        keys = ("share_pct", "sculpted_dscr", "balance")
        given = [key for key in keys if getattr(self, key) is not None]
        if len(given) > 1:
            raise ValueError(f"`{given[0]}` and `{given[1]}` both size the loan. Keep one of them.")
        if not given:
            raise ValueError(
                "The loan has no size. Add `share_pct`, the share of the capex that is borrowed, "
                "or `sculpted_dscr`, or the `balance` that is still owed."
            )
        return self


class Tax(Block):
    """Income tax. Credits are received in full in the year that earns them."""

    rate_pct: SharePct
    """Tax on each year's profit."""
    depreciation_years: Year = 20
    """The capex is depreciated in equal parts over these years, unless `depreciation` is given."""
    depreciation: Macrs | Annotated[list[SharePct], Field(max_length=MAX_YEARS)] | None = None
    """A MACRS class, or the percentage depreciated in each year from 1."""
    step_up: bool = False
    """Depreciate the `purchase_price` from the valuation date, in place of what is left of the
    capex."""
    losses: Literal["carried_forward", "refunded"] = "carried_forward"
    """`refunded` sets a loss against the owner's other income at once, as SAM does."""
    credit_pct_of_capex: SharePct = 0
    """An investment tax credit, received at the end of year 1."""
    basis_reduction_pct: SharePct | None = None
    """The share of that credit by which the capex to be depreciated is reduced. By default 0, or
    50 with a MACRS class, as in SAM."""
    credit_per_kwh: NonNegative = 0
    """A production tax credit, on each kWh that is used or sold."""
    credit_years: Until | None = None
    """The last year of the production credit."""
    credit_escalation_pct: RatePct | None = None
    """Yearly nominal rise of the production credit. By default inflation."""

    @property
    def credit_off_basis_pct(self) -> float:
        if self.basis_reduction_pct is not None:
            return self.basis_reduction_pct
        return MACRS_BASIS_REDUCTION_PCT if isinstance(self.depreciation, str) else 0.0

    @property
    def has_investment_credit(self) -> bool:
        """Also if it is given as 0, so that the workbook has a cell for it."""
        return "credit_pct_of_capex" in self.model_fields_set

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        faults = [fault for fault in (self._depreciation_fault(), self._credit_fault()) if fault]
        if faults:
            raise ValueError(" ".join(faults))
        return self

    def _depreciation_fault(self) -> str | None:
        if self.depreciation is not None and "depreciation_years" in self.model_fields_set:
            return (
                "`depreciation` and `depreciation_years` both give the schedule. Keep one of them."
            )
        if not isinstance(self.depreciation, list):
            return None
        if abs((total := sum(self.depreciation)) - 100) <= _ROUNDING_PCT:
            return None
        return (
            f"`depreciation` adds up to {total:g} %, not 100 %. "
            "Give the percentage depreciated in each year, as in [40, 30, 30]."
        )

    def _credit_fault(self) -> str | None:
        if self.credit_per_kwh and self.credit_years is None:
            return "`credit_per_kwh` is given, but not for how long. Add `credit_years`."
        if self.credit_years and "credit_per_kwh" not in self.model_fields_set:
            return (
                "`credit_years` is for a production credit, and there is none. "
                "Add `credit_per_kwh`, or remove it."
            )
        return None


class Insurance(Block):
    """A policy that pays for repairing what an event breaks. Amounts are in real terms."""

    deductible: NonNegative = 0
    """The owner's part of the repairs, each time that an event comes."""
    deductible_pct: SharePct | None = None
    """The same as a share of `insured_value`. The greater of the two holds."""
    insured_value: NonNegative | None = None
    """What `deductible_pct` is a share of."""
    limit: NonNegative | None = None
    """The most that is paid each time, for repairs and lost revenue together."""
    lost_revenue: bool = False
    """It also pays the revenue lost until the damage is repaired."""
    waiting_days: Days = 30
    """The first days after an event, whose lost revenue is not paid."""
    indemnity_days: Days = 365
    """The most days after those for which it is paid."""

    @property
    def owners_part(self) -> float:
        return max(self.deductible, (self.insured_value or 0) * (self.deductible_pct or 0) / 100)

    @model_validator(mode="after")
    def _has_no_idle_keys(self) -> Self:
        if self.deductible_pct is not None and self.insured_value is None:
            raise ValueError("`deductible_pct` is given, but not of what. Add `insured_value`.")
        given = self.model_fields_set & {"waiting_days", "indemnity_days"}
        if given and "lost_revenue" not in self.model_fields_set:
            raise ValueError(
                f"`{max(given)}` is for lost revenue, which this policy does not cover. "
                "Add `lost_revenue: true`, or remove it."
            )
        return self


class Finance(Block):
    """Amounts rise with inflation unless they have an escalation of their own."""

    currency: Text = "USD"
    """A label; nothing is converted."""
    capex: NonNegative | dict[Text, NonNegative | CapexItem] | None = None
    """A total, or named lines. If left out, 1 per Wp is a placeholder, with a warning."""
    purchase_price: NonNegative | None = None
    """Paid on the valuation date for the plant before its debt. It takes the place of the capex in
    NPV, IRR, payback and LCOE."""
    om_pct_of_capex: SharePct | None = None
    """Yearly O&M as a share of capex. 1.5 if no O&M is given in any form."""
    om_per_kwp_year: NonNegative | None = None
    """Yearly O&M per kWp, added to the other forms."""
    om_per_year: NonNegative | None = None
    """Yearly O&M as an amount, added to the other forms."""
    om_escalation_pct: RatePct | None = None
    """Yearly nominal rise of O&M. By default inflation."""
    insurance_pct_of_capex: SharePct = 0
    """The yearly premium."""
    insurance: Insurance | None = None
    """What the insurer pays after an event."""
    price_per_kwh: Number | Text | TableFile | ByYear | None = None
    """What a kWh that no contract takes earns or, if used on site, saves: a price, the price from
    each year on, or a file of hourly or yearly prices. If left out, 0.10 is a placeholder, with a
    warning."""
    export_price_per_kwh: Number | Text | TableFile | ByYear | None = None
    """The same for a kWh not used on site. By default `price_per_kwh`."""
    contracts: list[Contract] = Field(default_factory=list)
    """Fixed prices for all or a share of what is sold. They have no price risk."""
    curtail_at_negative_prices: bool = False
    """Sell nothing outside the contracts in hours when that would lose money."""
    self_consumption_pct: SharePct | None = None
    """Share of the energy used on site. Give this or `load` with an export price."""
    load: Text | TableFile | None = None
    """A file of the site's hourly or 15-minute demand."""
    price_escalation_pct: RatePct | None = None
    """Yearly nominal rise of the price; 0 if it is in nominal terms. By default inflation."""
    export_price_escalation_pct: RatePct | None = None
    """The same for the export price. By default as the price."""
    nominal_discount_rate_pct: RatePct = 8
    """The owner's cost of capital, inflation included."""
    timing: Literal["end_of_period", "mid_period"] = "end_of_period"
    """From when in each period its cash flow is discounted."""
    inflation_pct: RatePct = 2
    """General inflation."""
    replacements: list[Replacement] = Field(default_factory=list)
    """Scheduled costs."""
    decommissioning_cost: Number = 0
    """Paid at the end of the last year. Negative for a salvage value."""
    debt: Debt | None = None
    """Adds DSCR and the equity IRR."""
    tax: Tax | None = None
    """Makes NPV, IRR and paybacks after-tax."""

    @property
    def has_exports(self) -> bool:
        """Whether some energy is used on site, so that only the rest is sold."""
        return self.self_consumption_pct is not None or self.load is not None

    @property
    def covenant_dscr(self) -> float | None:
        return self.debt.covenant_dscr if self.debt else None

    def contracted_pct(self, hour: int) -> float:
        """In this hour of operation, whatever the plant's size."""
        running = (c for c in self.contracts if start_of(c.from_year) <= hour < end_of(c.last_year))
        return sum(contract.share_pct for contract in running)

    def first_on_market(self, timeline: Timeline) -> int | None:
        """The first hour of operation, from the valuation on, in which the contracts leave any."""
        now = start_of(timeline.now)
        hours = sorted({now, *(max(end_of(c.last_year), now) for c in self.contracts)})
        short = (hour for hour in hours if self.contracted_pct(hour) < 100 - 1e-9)
        return next((hour for hour in short if hour < end_of(timeline.years)), None)

    def is_all_contracted(self, timeline: Timeline) -> bool:
        """Whether the price plays no part, whatever the plant's size."""
        is_capped = any(contract.max_kw for contract in self.contracts)
        return not (self.has_exports or is_capped) and self.first_on_market(timeline) is None

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        # One error for all of them, because pydantic stops at the first validator that fails.
        faults = [
            fault
            for fault in (self._capex_fault(), self._export_fault(), self._step_up_fault())
            if fault
        ]
        if faults:
            raise ValueError(" ".join(faults))
        return self

    def _capex_fault(self) -> str | None:
        if not isinstance(self.capex, dict):
            return None
        if not self.capex:
            return "`capex` has no lines. Give a total, or at least one named line."
        name, first = next(iter(self.capex.items()))
        if isinstance(first, CapexItem) and first.pct_of_above is not None:
            return (
                f"The capex line `{name}` is a share of the lines above it, but it is the first. "
                "Move it below the lines that it applies to."
            )
        return None

    def _step_up_fault(self) -> str | None:
        if self.tax and self.tax.step_up and self.purchase_price is None:
            return "`step_up` depreciates a price, and there is none. Add `purchase_price`."
        return None

    def _export_fault(self) -> str | None:
        if self.self_consumption_pct is not None and self.load is not None:
            return (
                "`self_consumption_pct` and `load` both say how much is used on site. "
                "Keep one of them."
            )
        if self.has_exports:
            return None
        for key in ("export_price_per_kwh", "export_price_escalation_pct"):
            if getattr(self, key) is not None:
                return (
                    f"`{key}` is given, but not how much energy is exported. Add "
                    "`self_consumption_pct` or `load`; if all of it is sold, use "
                    f"`{key.removeprefix('export_')}` instead."
                )
        return None
