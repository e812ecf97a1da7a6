"""Published degradation rates, and the power warranty."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from simulator.scenario.base import Block, LastYear, Percent, SharePct


@dataclass(frozen=True)
class MeasuredRate:
    """A published degradation rate."""

    rate_pct_per_year: float
    range_pct_per_year: tuple[float, float] | None
    source: str
    reference: str
    """A key of REFERENCES."""


TYPICAL_RATE = "jordan_median"
_FLEET = "Jordan et al. 2022, seen at second hand: whole US plants"

MEASURED_RATES = {
    "grimstad": MeasuredRate(
        0.17,
        (0.14, 0.20),
        "Paudyal and Imenes: 4 modules, 2014-2018, Norway; in Isc, none detectable in power",
        "grimstad",
    ),
    "vestby": MeasuredRate(0.32, None, "Libassie 2019: 72 modules, Norway; year-on-year", "vestby"),
    "jordan_fleet_cool": MeasuredRate(0.48, None, f"{_FLEET} in cool climates", "jordan_2022"),
    "jordan_median": MeasuredRate(
        0.5, None, "Jordan and Kurtz 2013: median of nearly 2,000 rates", "jordan_2013"
    ),
    "jordan_fleet": MeasuredRate(0.75, None, f"{_FLEET}, median of 1,700 sites", "jordan_2022"),
    "jordan_mean": MeasuredRate(
        0.8, None, "Jordan and Kurtz 2013: mean of nearly 2,000 rates", "jordan_2013"
    ),
    "jordan_fleet_hot": MeasuredRate(0.88, None, f"{_FLEET} in hot climates", "jordan_2022"),
    "helsinki": MeasuredRate(
        0.91, None, "pv-plr-analysis: Helsinki, 2016-2021; year-on-year", "helsinki"
    ),
    "kumasi": MeasuredRate(1.36, (1.15, 1.82), "Takyi 2017: 14 modules, 20 years, Ghana", "kumasi"),
}


DEFAULT_TEST_UNCERTAINTY_PCT = 3.0
"""The most that IEA-PVPS T13-23:2021, sheet 1-16, allows a laboratory."""


class Warranty(Block):
    """A linear power warranty, in shares of the nameplate. Claims under it enter the cash flows
    only if one of the last three keys is given."""

    first_year_pct: SharePct = 97
    """Power guaranteed in year 1."""
    final_pct: SharePct = 80
    """Power guaranteed in its last year."""
    years: LastYear = 25
    """Its length."""
    test_uncertainty_pct: Annotated[Percent, Field(ge=0, le=20)] | None = None
    """The laboratory's expanded uncertainty (k = 2), which counts for the manufacturer. By default
    3."""
    remedy: Literal["module", "module_and_labour", "refund"] | None = None
    """What the manufacturer gives: a `module` (the default); one with its transport and labour,
    which then holds for the product warranty too; or a `refund` of the watts short, with the module
    left. With any of them, what degradation or flash tests leave short is paid by the watt."""
    recovered_pct: SharePct | None = None
    """The share of each claim, under either warranty, that the manufacturer pays. By default
    100."""

    @property
    def is_claimed(self) -> bool:
        given = self.test_uncertainty_pct, self.remedy, self.recovered_pct
        return any(value is not None for value in given)

    @property
    def uncertainty_pct(self) -> float:
        given = self.test_uncertainty_pct
        return DEFAULT_TEST_UNCERTAINTY_PCT if given is None else given

    @property
    def share_recovered(self) -> float:
        return 1.0 if self.recovered_pct is None else self.recovered_pct / 100

    @property
    def refunds(self) -> bool:
        return self.remedy == "refund"

    @property
    def pays_labour(self) -> bool:
        return self.remedy == "module_and_labour"
