"""What the owner does about a case's defects."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from simulator.scenario.base import Block, NonNegative, PositiveCount, SharePct, Text, When
from simulator.scenario.schema.arrays import Array
from simulator.scenario.schema.limits import MAX_ARRAYS


class Measure(Block):
    """Work that takes effect on its day or at the start of its year, and is paid for at that year's
    end."""

    name: Text | None = None
    """Shown in reports."""
    year: When
    """When it is done."""
    cost: NonNegative = 0
    """In real terms. With `replace`, it is added to the prices under `repair`."""
    defect: Text | None = None
    """The name or type of the defect that it acts on. Alone, this halts the defect's growth."""
    recover_pct: SharePct | None = None
    """The share won back of the loss reached by the year before. It then grows no further."""
    replace: bool = False
    """Repairs all that have the defect by then, by the cheapest remedy, as a repair plan would."""
    isolate: Literal["module", "string"] | None = None
    """Makes safe all that have the defect by then, until they are repaired: each `module` is
    bridged out, or each `string` is switched off. Each takes the labour of one fix."""
    arrays: Annotated[list[Array], Field(max_length=MAX_ARRAYS)] | None = None
    """Repowers the plant. Each entry holds what changes in the array of that name or place; `{}`
    leaves one as it is."""
    new_modules_in: list[PositiveCount] | None = None
    """The arrays, by number, whose modules are new, and age from this year. By default those whose
    entry gives `module`."""
    new_inverters_in: list[PositiveCount] | None = None
    """The same for inverters. By default those whose entry gives `inverter`."""

    @model_validator(mode="after")
    def _says_what_it_does(self) -> Self:
        given = {
            "replace": self.replace,
            "recover_pct": self.recover_pct is not None,
            "isolate": self.isolate,
        }
        keys = [key for key, is_given in given.items() if is_given]
        if len(keys) > 1:
            raise ValueError(
                f"`{keys[0]}` and `{keys[1]}` are two measures. Keep one, or list them apart."
            )
        if self.defect is None and keys:
            raise ValueError("This measure does not say what it acts on. Add `defect`.")
        renewed = [*(self.new_modules_in or ()), *(self.new_inverters_in or ())]
        if max(renewed, default=0) > len(self.arrays or ()):
            raise ValueError(
                f"There is no array {max(renewed)} under this measure's `arrays`. List it there, "
                "with `{}` if nothing else changes."
            )
        return self

    @property
    def words(self) -> str:
        if self.name:
            return self.name
        if self.defect is None:
            return "Repower" if self.arrays else "Measure"
        if self.replace or self.isolate:
            return f"{'Repair' if self.replace else 'Isolate'} {self.defect}"
        share = self.recover_pct
        return f"Recover {share:g} % of {self.defect}" if share else f"Halt {self.defect}"
