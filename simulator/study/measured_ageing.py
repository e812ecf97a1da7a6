"""What a measured rate of degradation costs, against the rate that the warranty allows."""

from dataclasses import dataclass

from simulator.defects.ageing import rate_reaching
from simulator.study.measurement import Measurement
from simulator.study.simulation import Simulation


@dataclass(frozen=True)
class MeasuredAgeing:
    """Each NPV is that of the plant with no defects."""

    measurement: Measurement
    npv_range: tuple[float, float]
    """At the fastest and the slowest degradation that the measurement allows."""
    warranty_pct_per_year: float
    """The slope of the warranty's line, as a share of its first year."""
    warranty_npv: float


def measured_ageing(simulation: Simulation) -> MeasuredAgeing | None:
    """None unless a file gave the scenario its degradation."""
    measurement, scenario = simulation.ageing.measurement, simulation.scenario
    if measurement is None:
        return None

    def npv(rate_pct_per_year: float) -> float:
        return simulation.appraise(simulation.aged_at(max(rate_pct_per_year, 0)).healthy_kw).npv

    warranty = scenario.warranty
    left = warranty.final_pct / warranty.first_year_pct if warranty.first_year_pct else 1
    rate = rate_reaching(left, max(warranty.years, 2), scenario.ageing.compounding)
    ends = npv(measurement.ageing.high), npv(measurement.ageing.low)
    return MeasuredAgeing(measurement, ends, rate, npv(rate))
