"""The strict block and the value types that every part of the schema is made of."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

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
