"""The strict block and the value types that every part of the schema is made of."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, WrapSerializer, WrapValidator

from simulator.timeline import DatedYear

MAX_YEARS = 100


class Block(BaseModel):
    """A mapping in a scenario file. Unknown keys are errors; docstrings feed the reference."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True
    )


Text = Annotated[str, Field()]
Number = Annotated[float, Field()]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Percent = Annotated[float, Field()]
SharePct = Annotated[Percent, Field(ge=0, le=100)]
Whole = Annotated[int, Field()]
Count = Annotated[Whole, Field(ge=0)]
PositiveCount = Annotated[Whole, Field(ge=1)]
Year = Annotated[Whole, Field(ge=1, le=MAX_YEARS)]


@dataclass(frozen=True)
class OnCalendar:
    """Marks a year that may also be written as a calendar year or a day."""

    timing: Literal["first_day", "last_day", "first_year", "last_year"]
    """What a day stands for. The last two count whole years only."""


def _keeping_its_day(year: int, check: Callable[[int], int]) -> int:
    checked = check(year)
    return year if isinstance(year, DatedYear) else checked


def _as_written(year: int, _: object) -> object:
    return year.day if isinstance(year, DatedYear) else year


_Dated = Annotated[Year, WrapValidator(_keeping_its_day), WrapSerializer(_as_written)]
When = Annotated[_Dated, OnCalendar("first_day")]
Until = Annotated[_Dated, OnCalendar("last_day")]
FirstYear = Annotated[Year, OnCalendar("first_year")]
LastYear = Annotated[Year, OnCalendar("last_year")]
