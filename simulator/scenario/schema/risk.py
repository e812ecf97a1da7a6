"""What is uncertain, and by how much; faults that arrive by chance; and samples."""

from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from simulator.scenario.base import Block, Count, Number, Percent, PositiveCount, SharePct

Source = Literal[
    "arrival",
    "losses",
    "placement",
    "ageing",
    "yield",
    "weather",
    "price",
    "events",
    "sample",
    "mechanism",
]
SigmaPct = Annotated[Percent, Field(ge=0, le=40)]

DEFAULT_PRICE_SIGMA_PCT = 10.0
DEFAULT_AGEING_SIGMA_SHARE = 0.5


class Arrival(Block):
    """Each module at risk gets the defect at most once. Give the rate, or the two Weibull keys."""

    modules_pct_per_year: SharePct | None = None
    """The chance in each year that a module (or string) which is still healthy gets it."""
    weibull_scale_years: Annotated[Number, Field(ge=0.1)] | None = None
    """The age by which 63.2 % have it."""
    weibull_shape: Annotated[Number, Field(ge=0.1, le=50)] | None = None
    """Below 1 for early failures, 1 for a steady rate, above 1 for wear-out."""

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        weibull = [key is not None for key in (self.weibull_scale_years, self.weibull_shape)]
        if weibull != [self.modules_pct_per_year is None] * 2:
            raise ValueError(
                "An arrival is a yearly rate or a Weibull law. Give `modules_pct_per_year` alone, "
                "or both `weibull_scale_years` and `weibull_shape`."
            )
        return self


class Sample(Block):
    """Parts picked at random: modules, or the strings or equipment that the type lies in."""

    found: Count
    """How many of them have the defect."""
    of: PositiveCount
    """How many were looked at."""

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.found > self.of:
            raise ValueError(
                f"{self.found:,} cannot be found in a sample of {self.of:,}. Give the number with "
                "the defect as `found`, and the number looked at as `of`."
            )
        return self


class Risk(Block):
    """For `pvdefect risk`. A sigma is one standard deviation of a normal distribution."""

    vary: list[Source] = Field(default=list(get_args(Source)))
    """What is drawn. By default all of these; `[]` switches all uncertainty off."""
    yield_sigma_pct: SigmaPct = 7.8
    """Of the long-term yield, drawn once for each run. The default is Thevenard and Pelland's
    8.7 % for a first year, less their weather."""
    weather_sigma_pct: SigmaPct = 3.9
    """Of one year's yield, drawn for each year. The default is Thevenard and Pelland's."""
    ageing_sigma_pct_per_year: Annotated[Percent, Field(ge=0, le=10)] | None = None
    """Of the degradation rate. By default a measurement's own, a quarter of a published range, or
    else half the rate."""
    price_sigma_pct: SigmaPct | None = None
    """Of all prices but the contracts', drawn once for each run. By default 10, or 0 for a single
    price with an escalation of 0 and no `contracts`."""
