"""From the plant's simulated output to what its meter counts."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from simulator.vectors import Bools, Floats, Ints

_HIGHEST_LEVEL = 2.5


@dataclass(frozen=True, eq=False)
class Meter:
    level: float = 1.0
    """What the output is multiplied by, to meet the owner's readings or a yield study."""
    limit_kw: Floats | float | None = None
    """In each hour: the grid's limit, and what is used on site."""

    def delivered_kw(self, output_kw: Floats) -> Floats:
        scaled = output_kw if self.level == 1 else output_kw * self.level
        return scaled if self.limit_kw is None else np.minimum(scaled, self.limit_kw)

    def level_giving(self, energy_kwh: float, at_level: Callable[[float], float]) -> float | None:
        """None if the limit lets so much through at no likely level."""
        if self.limit_kw is None:
            return energy_kwh / at_level(1.0)
        if at_level(_HIGHEST_LEVEL) < energy_kwh:
            return None
        return float(
            brentq(lambda level: at_level(level) - energy_kwh, 0, _HIGHEST_LEVEL, xtol=1e-13)
        )

    def in_hours(self, hours: Bools) -> "Meter":
        limit_kw = self.limit_kw
        return replace(self, limit_kw=limit_kw[hours]) if isinstance(limit_kw, np.ndarray) else self

    def at_margin_kw(self, output_kw: Floats) -> Floats:
        """The hours in which a little less output is a little less at the meter."""
        scaled = output_kw * self.level
        return scaled if self.limit_kw is None else np.where(scaled < self.limit_kw, scaled, 0.0)


def demand_kw(load: Floats, hour_of_year: Ints) -> Floats:
    """A meter that runs backwards is no demand."""
    return np.maximum(load[hour_of_year], 0.0)
