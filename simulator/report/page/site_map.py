"""The geometry and the colour classes of a site's map, which needs no tiles and no network."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from simulator.report.document import SiteMap
from simulator.report.formatting import format_number
from simulator.report.palette import HEAT, RULE
from simulator.vectors import Floats, Ints

_METRES_PER_DEGREE = 111_195
_LEAST_SHOWN = 0.5
"""What rounds to nothing is drawn as no loss."""


class Shade(NamedTuple):
    name: str
    colour: str
    size: int
    points: Ints


def metres_from_corner(chart: SiteMap) -> tuple[Floats, Floats]:
    """East and north of the south-west corner. Over one site the Earth is flat enough."""
    north, east = np.array(chart.latitudes_deg), np.array(chart.longitudes_deg)
    east = ((east - east[0] + 180) % 360 - 180) * np.cos(np.radians(np.median(north)))
    return (east - east.min()) * _METRES_PER_DEGREE, (north - north.min()) * _METRES_PER_DEGREE


def shades(chart: SiteMap) -> Iterator[Shade]:
    """The least first, so that the costliest are drawn on top."""
    values, unit = np.array(chart.values), chart.measure.unit
    limits = _limits(values[values >= _LEAST_SHOWN].tolist())
    shade = np.searchsorted([_LEAST_SHOWN, *limits], values, side="right")
    words = [format_number(limit, chart.measure.kind) for limit in limits]
    names = [f"{low} to {high} {unit}" for low, high in zip(["0", *words], words, strict=False)]
    names = [
        "None counted",
        *names,
        f"{words[-1]} {unit} or more" if words else chart.measure.heading,
    ]
    colours = [RULE, *HEAT[len(HEAT) - len(limits) - 1 :]]
    for number in np.unique(shade).tolist():
        yield Shade(names[number], colours[number], 5 + 2 * number, np.flatnonzero(shade == number))


def _limits(values: Sequence[float]) -> list[float]:
    """Even in ratio, since a dead inverter costs thousands of times what a hot cell does."""
    if not values:
        return []
    steps = np.geomspace(max(np.quantile(values, 0.1), 1), max(*values, 1), len(HEAT) + 1)[1:-1]
    return sorted({limit for step in steps if min(values) < (limit := float(f"{step:.0e}"))})
