"""Refuses a rate that cannot be degradation, and warns of one that may be unreliable."""

from collections.abc import Iterator

from simulator.errors import InputError, Problem
from simulator.field.bootstrap import Rate
from simulator.field.course import Ageing
from simulator.field.routes.prepared import SENSOR, Prepared, Route
from simulator.field.steps import Step

PLAUSIBLE_PCT_PER_YEAR = (-2.0, 10.0)
WIDEST_MARGIN_PCT_PER_YEAR = 5.0
USUAL_PCT_PER_YEAR = (-0.2, 3.0)
WIDE_PCT_PER_YEAR = 1.0
NOTABLE_PCT_PER_YEAR = 0.3
NOTABLE_SHARE_REMOVED = 0.25
CHECKS = "Check the sensors' calibration, and for changes of unit, capacity, shade or curtailment."


def refuse_implausible(ageing: Rate, steps: tuple[Step, ...], route: Route) -> None:
    """From totals or with no sensor, a wide interval is the answer, and no sign of bad data."""
    value = ageing.rate_pct_per_year
    low, high = ageing.interval_pct_per_year
    if high < PLAUSIBLE_PCT_PER_YEAR[0] or low > PLAUSIBLE_PCT_PER_YEAR[1]:
        message = f"Performance {_moves(value)}, which is implausible for module degradation."
    elif ageing.margin > WIDEST_MARGIN_PCT_PER_YEAR and route is SENSOR:
        message = f"The data scatters too much for a rate: ±{ageing.margin:.0f} % a year."
    else:
        return
    for step in steps:
        message += f" It {_moves(step.loss_pct, '')} at once by {step.date:%Y-%m-%d}."
    raise InputError(Problem(message, f"{CHECKS} Give two years or more of an unchanged plant."))


def rate_warnings(
    rate: Rate, spread: tuple[float, float] | None, prepared: Prepared
) -> Iterator[Problem]:
    """Reasons not to rely on the rate."""
    value = rate.rate_pct_per_year
    low, high = rate.interval_pct_per_year
    if high < USUAL_PCT_PER_YEAR[0] or (low + value) / 2 > USUAL_PCT_PER_YEAR[1]:
        yield Problem(f"Performance {_moves(value)}; degradation alone rarely does that.", CHECKS)
    if rate.margin > WIDE_PCT_PER_YEAR:
        yield Problem(
            f"The rate is uncertain by ±{rate.margin:.1f} % a year, more than most plants lose.",
            prepared.route.would_say_more,
        )
    if spread and spread[1] - spread[0] > WIDE_PCT_PER_YEAR:
        yield Problem(
            "The rate runs from {:.2f} to {:.2f} % a year with the choice of filter.".format(
                *spread
            ),
            "Check for shade, clipping and a wrong temperature coefficient.",
        )
    if prepared.drift and prepared.drift.is_clear:
        drift = _moves(prepared.drift.rate.rate_pct_per_year)
        done = (
            "corrected for this, trusting the sky" if prepared.drift_corrected else "not corrected"
        )
        yield Problem(
            f"The irradiance sensor's reading under a clear sky {drift}. The rate is {done}.",
            "Have the sensor cleaned and calibrated.",
        )


def disagreements(
    ageing: Ageing, yearly: Rate, line: Rate, by_sensor: Rate | None
) -> Iterator[Problem]:
    """Methods whose intervals do not meet. A difference too small to matter is let pass."""

    def differ(one: Rate, other: Rate) -> bool:
        difference = abs(one.rate_pct_per_year - other.rate_pct_per_year)
        return difference > NOTABLE_PCT_PER_YEAR and not one.overlaps(other)

    value = ageing.rate.rate_pct_per_year
    # A gain may or may not be a cleaning, which can stretch the interval as far as year-on-year.
    if differ(ageing.rate_as_told, yearly):
        counts = [("soiling", ageing.cleanings), ("sudden changes", ageing.steps or ageing.spells)]
        why = " and ".join(name for name, found in counts if found)
        yield Problem(
            f"The methods disagree: year-on-year gives {yearly.rate_pct_per_year:z.2f} % a year, "
            + (f"since it counts {why}, " if why else "")
            + f"and the degradation rate is {value:z.2f}.",
            "Check the dates that were found against the plant's log of washes and repairs."
            if why
            else "Look at the daily values for a loss that is not steady.",
        )
    elif not (ageing.steps or ageing.spells) and differ(line, yearly):
        yield Problem(
            "Year-on-year and least squares disagree by more than their intervals.",
            "Soiling explains that: check the cleanings that were found against the plant's log."
            if ageing.cleanings
            else "Look at the daily values for soiling, snow, or a loss that is not steady.",
        )
    if by_sensor and differ(by_sensor, ageing.rate):
        yield Problem(
            "The methods disagree: the plant's own sensor gives "
            f"{by_sensor.rate_pct_per_year:z.2f} % a year, and the weather file {value:z.2f}.",
            "Check the sensor's calibration record.",
        )


def lesser_warnings(prepared: Prepared) -> Iterator[Problem]:
    """What is worth knowing, but leaves the rate standing."""
    yield from prepared.warnings
    for step in prepared.filtered.removals[1:] if prepared.filtered else ():
        share = step.removed / (step.removed + step.remaining)
        if share > NOTABLE_SHARE_REMOVED:
            yield Problem(
                f"One filter removed {100 * share:.0f} % of the daylight readings: {step.rule}.",
                "The rate describes only the rest; check that this is as you expect.",
            )
    if prepared.drift and prepared.drift.is_suspected and not prepared.drift.is_clear:
        yield Problem(
            "The irradiance sensor's reading under a clear sky "
            f"{_moves(prepared.drift.rate.rate_pct_per_year)}. Haze can do that, "
            "so nothing was corrected; if it is the sensor, the rate is off by as much.",
            "Check the sensor's calibration record.",
        )


def _moves(loss_pct: float, per: str = " a year") -> str:
    return f"{'falls' if loss_pct > 0 else 'rises'} by {abs(loss_pct):.1f} %{per}"
