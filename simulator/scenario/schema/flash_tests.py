"""A sample of measured modules that stands for the plant's."""

from typing import Annotated, Literal

from pydantic import Field

from simulator.scenario.base import Number, Percent, PositiveCount, Text, When
from simulator.scenario.schema.files import TableFile, TableOptions


class SweepOptions(TableOptions):
    """What an I-V tracer's file may leave out."""

    irradiance_w_m2: Annotated[Number, Field(ge=700, le=1300)] | None = None
    """The irradiance during the sweeps, from which they are translated to STC."""
    temp_module_c: Annotated[Number, Field(ge=-20, le=80)] | None = None
    """The temperature of the modules' backs during the sweeps."""
    modules_per_string: PositiveCount | None = None
    """The modules in series in each sweep. By default what the file says, or else one."""
    strings: PositiveCount | None = None
    """The strings in parallel in each sweep. By default what the file says, or else one."""


class FlashTests(SweepOptions, TableFile):
    """Each module's power and, if measured, its Isc, Voc, Imp and Vmp; or raw I-V curves."""

    year: When | None = None
    """The year of the tests. By default that of the valuation, or the `age_years` of
    `ageing` if that reads the same file."""
    arrays: Annotated[list[PositiveCount | Text], Field(min_length=1)] | None = None
    """The arrays that the sample came from, by number or name. By default all, if they have the
    same module."""
    conditions: Literal["stc", "field"] | None = None
    """Whether the values are at STC or as measured. Needed if the file leaves it open."""
    uncertainty_pct: Annotated[Percent, Field(ge=0, le=20)] = 3
    """The laboratory's, in power, at k = 2 (two standard deviations). `risk` draws one error for
    all modules. The default is the most that IEA-PVPS T13-23 allows a laboratory."""
