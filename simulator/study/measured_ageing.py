"""What a measured rate of degradation costs, against the rate that was to be expected."""

from collections.abc import Iterator
from dataclasses import dataclass

from simulator.defects.ageing import rate_reaching
from simulator.errors import Problem
from simulator.scenario.schema.ageing import MEASURED_RATES, TYPICAL_RATE
from simulator.study.measurement import Measurement
from simulator.study.simulation import Simulation


@dataclass(frozen=True)
class MeasuredAgeing:
    """Each NPV is that of the plant with no defects."""

    measurement: Measurement
    npv_range: tuple[float, float]
    """At the fastest and the slowest degradation that the measurement allows."""
    warranty: tuple[float, float] | None
    """If one is given: the slope of its line as a share of its first year, and the NPV at that."""


def measured_ageing(simulation: Simulation) -> MeasuredAgeing | None:
    """None unless a file gave the scenario its degradation."""
    measurement, scenario = simulation.ageing.measurement, simulation.scenario
    if measurement is None:
        return None

    def npv(rate_pct_per_year: float) -> float:
        return simulation.sound_at(max(rate_pct_per_year, 0)).npv

    warranty = scenario.warranty
    left = warranty.final_pct / warranty.first_year_pct if warranty.first_year_pct else 1
    rate = rate_reaching(left, max(warranty.years, 2), scenario.ageing.compounding)
    ends = npv(measurement.ageing.high), npv(measurement.ageing.low)
    return MeasuredAgeing(
        measurement, ends, (rate, npv(rate)) if scenario.has_power_warranty else None
    )


def ageing_in_no_case(simulation: Simulation, found: MeasuredAgeing | None) -> Iterator[Problem]:
    """A buyer who looks only at the cases would miss what the measured rate costs."""
    typical, rate = MEASURED_RATES[TYPICAL_RATE].rate_pct_per_year, simulation.ageing_pct_per_year
    if found and rate > typical and simulation.scenario.cases:
        cost = simulation.sound_at(typical).npv - simulation.healthy.npv
        yield Problem(
            f"The healthy plant itself has the measured {rate:.2f} %/year, so no case's loss "
            f"holds what that costs: {cost:,.0f} of NPV against a typical {typical:g} %/year.",
            "For a price cut, give the seller's rate here, and move this `ageing` under a case.",
            key=("ageing",),
        )
