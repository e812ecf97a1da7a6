"""What happened to the plant at once: cleanings, lasting steps, and faults that passed."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from simulator.field.ageing.days import weigh_days
from simulator.field.ageing.estimate import Allowance, Separation, separate
from simulator.field.ageing.jumps import Jump
from simulator.field.bootstrap import Bootstrap, Rate
from simulator.field.trend import TooLittleDataError, year_on_year_of_part
from simulator.scenario.schema.field import MonitoringOptions
from simulator.vectors import Floats

SAME_EVENT = pd.Timedelta(days=21)
FEWEST_DAYS = 200
LASTING = pd.Timedelta(days=60)


@dataclass(frozen=True)
class Step:
    """A change between the usable days `last_day_before` and `date`. A gain is a negative loss."""

    date: pd.Timestamp
    last_day_before: pd.Timestamp
    loss_pct: float
    in_voltage: bool | None = None
    likely_cause: str = ""
    is_lasting: bool = True
    """False for a loss that is repaired later, and for its repair."""


@dataclass(frozen=True)
class Spell:
    """A change that is undone: performance is off by `loss_pct` from `start` until `end`."""

    start: pd.Timestamp
    end: pd.Timestamp
    loss_pct: float

    @property
    def likely_cause(self) -> str:
        if self.loss_pct < 0:
            return "A sensor that read too little for a time"
        return "A fault that was repaired, snow, or a sensor that read too much"


def steps_of(separation: Separation) -> tuple[Step, ...]:
    """Those that last, and both ends of a loss that stood for months. A cleaning is no step."""
    steps = [_step(separation, jump) for jump in separation.history.steps]
    for start, end in separation.history.faults:
        ends = _step(separation, start), _step(separation, replace(end, size=-start.size))
        if start.size < 0 and ends[1].date - ends[0].date >= LASTING:
            steps += [replace(step, is_lasting=False) for step in ends]
    return tuple(sorted(steps, key=lambda step: step.date))


def spells_of(separation: Separation) -> tuple[Spell, ...]:
    dates = separation.days.dates
    return tuple(
        Spell(dates[start.at], dates[end.at], _step(separation, start).loss_pct)
        for start, end in separation.history.faults
    )


def cleanings_of(separation: Separation) -> tuple[Step, ...]:
    """Of the modules; one with a loss is of the irradiance sensor."""
    return tuple(_step(separation, jump) for jump in separation.history.recoveries)


def _step(separation: Separation, jump: Jump) -> Step:
    dates = separation.days.dates
    return Step(dates[jump.at], dates[jump.at - 1], -100 * float(np.expm1(jump.size)))


def find_steps(daily: pd.Series) -> tuple[Step, ...]:
    return steps_of(separate(weigh_days(daily), Allowance(), 95))


def diagnose_steps(
    found: tuple[Step, ...], voltage: pd.Series | None, options: MonitoringOptions
) -> tuple[Step, ...]:
    """Steps with their likely cause. Voltage is steadier than power, so it shows smaller ones."""
    steps = list(found)
    if voltage is not None and len(voltage) > FEWEST_DAYS:
        drops = find_steps(voltage)
        alone = [d for d in drops if all(abs(d.date - s.date) > SAME_EVENT for s in steps)]
        steps = [_with_voltage(step, drops) for step in steps]
        steps += [replace(drop, in_voltage=True) for drop in alone]
    steps.sort(key=lambda step: step.date)
    return tuple(replace(step, likely_cause=_cause(step, options)) for step in steps)


def rate_between_steps(
    daily: pd.Series, steps: tuple[Step, ...], bootstrap: Bootstrap
) -> Rate | None:
    """Year-on-year from pairs with no step between them; None without steps or such pairs."""
    if not steps:
        return None
    # After a lost string the same degradation is a smaller share of the first year's output.
    levelled = daily / remaining_share(daily.index, steps)
    try:
        return year_on_year_of_part(levelled, bootstrap, [step.date for step in steps]).rate
    except TooLittleDataError:
        return None


def remaining_share(dates: pd.Series | pd.DatetimeIndex, steps: tuple[Step, ...]) -> Floats:
    """The share of output that the steps leave on each date."""
    share = np.ones(len(dates))
    for step in steps:
        share[np.asarray(dates >= step.date)] *= 1 - step.loss_pct / 100
    return share


def _with_voltage(step: Step, drops: tuple[Step, ...]) -> Step:
    """Where the voltage explains the whole step, its sharper figures are taken."""
    for drop in drops:
        share = drop.loss_pct / step.loss_pct
        if abs(drop.date - step.date) <= SAME_EVENT and share > 0.5:
            sharper = drop if 0.75 < share < 1.5 else step
            return replace(sharper, in_voltage=True, is_lasting=step.is_lasting)
    return replace(step, in_voltage=False)


def _cause(step: Step, options: MonitoringOptions) -> str:
    if step.loss_pct < 0:
        return "A repair, added modules or a changed sensor" if step.is_lasting else "A repair"

    def whole_number(parts: int | None) -> int:
        count = step.loss_pct / 100 * (parts or 0)
        return round(count) if abs(count - round(count)) < 0.25 else 0

    strings = 0 if step.in_voltage else whole_number(options.strings)
    if strings:
        return f"{strings} of {options.strings} strings open"
    if step.in_voltage is False:
        return "Current fell: an open string, new shade or soiling, or a changed sensor"
    if options.strings == 1 and options.modules_per_string:
        substrings = whole_number(3 * options.modules_per_string)
        if substrings:
            return f"{substrings} of {3 * options.modules_per_string} substrings bypassed"
    if step.in_voltage:
        return "Voltage fell: shorted bypass diodes or bypassed modules"
    return "An open string, shorted bypass diodes or a changed sensor"
