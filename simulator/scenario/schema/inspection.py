"""How a case names a list of anomalies from an inspection."""

from typing import Annotated, Literal

from pydantic import Field

from simulator.scenario.base import Number, Percent, Positive, PositiveCount, Text, When
from simulator.scenario.schema.files import TableFile
from simulator.scenario.schema.repair import UNSAFE_DELTA_T_K

IRRADIANCE_W_M2 = (100, 1500)
"""The least and the most at which a survey can have been made."""


class Inspection(TableFile):
    """A survey's table or map of anomalies, which become defects of the case."""

    year: When | None = None
    """The year of the survey, or of its latest date. By default that of the valuation."""
    commissioned: Text | None = None
    """The day on which year 1 began, as `2018-04-01`. Each row's date then gives its year. By
    default the scenario's."""
    labels: dict[Text, Text] = Field(default_factory=dict)
    """Your own labels, each with a defect type, a built-in label or `ignore`."""
    codes: Literal["pv_hawk"] | None = None
    """Whose short codes the labels are, where the file does not show it."""
    location: Text | None = None
    """How the location column is written, as `"{inverter}.{string}.{module}"`; `*` skips text."""
    array: PositiveCount | Text | None = None
    """The array of the rows that name none. By default numbers run on from array to array."""
    coverage_pct: Annotated[Percent, Field(gt=0, le=100)] = 100
    """The share of the plant that was surveyed. Below 100 the findings are a sample, and the rest
    of the plant gets faults like them, at random."""
    irradiance_w_m2: (
        Annotated[Number, Field(ge=IRRADIANCE_W_M2[0], le=IRRADIANCE_W_M2[1])] | None
    ) = None
    """On the modules during the survey, for rows that give none. By default 1000."""
    temp_cell_c: Annotated[Number, Field(ge=-40, le=100)] = 25
    """Of the healthy modules during the survey."""
    unsafe_delta_t_k: Positive = UNSAFE_DELTA_T_K
    """A module with a part that is more than this much hotter, at 1000 W/m², is a safety fault.
    Unless it is given here, the limit under `repair` holds."""
