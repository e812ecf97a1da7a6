"""The step of a table's rows: its name, and what it must be if they have no times."""

import numpy as np
import pandas as pd

from simulator.errors import InputError
from simulator.readers.table.notes import Notes
from simulator.vectors import Ints

ROWS_OF_ANOTHER_STEP = 24
_HOURS_IN_YEARS = (8760, 8784)
_STEPS_AN_HOUR = (1, 2, 4, 6, 12, 60)
_DAYS = {"daily": (1, 1), "weekly": (7, 7), "monthly": (28, 31), "yearly": (365, 366)}
_ROWS_A_YEAR = {12: "monthly", 52: "weekly", 53: "weekly", 365: "daily", 366: "daily"}


def steps_an_hour(rows: int) -> int | None:
    """How many rows an hour there are, if this many rows make a year."""
    return next((n for n in _STEPS_AN_HOUR for hours in _HOURS_IN_YEARS if rows == n * hours), None)


def steady_steps_min(distinct_ns: Ints) -> pd.Series:
    """The steps between rising times; NaN for those that do not last, as gaps do not."""
    minutes = pd.Series(np.rint(np.diff(distinct_ns) / 60e9))
    stretch = minutes.groupby((minutes != minutes.shift()).cumsum()).transform("size")
    return minutes.where(stretch >= ROWS_OF_ANOTHER_STEP)


def name_of_step(step: pd.Timedelta) -> str:
    """`monthly values`, or `values 3 hours apart`."""
    days = round(step / pd.Timedelta(days=1), 1)
    name = next((name for name, (low, high) in _DAYS.items() if low <= days <= high), None)
    return f"{name} values" if name else f"values {step / pd.Timedelta(hours=1):g} hours apart"


def refuse_uncounted(rows: int, notes: Notes) -> InputError:
    """The error for rows without times that do not make a year of hours or shorter steps."""
    seems = f", which seem to be {_ROWS_A_YEAR[rows]}" if rows in _ROWS_A_YEAR else ""
    return notes.refusal(
        f"There are {rows:,} values and no times{seems}. A year has 8,760 hours or 35,040 quarter "
        "hours (8,784 or 35,136 in a leap year).",
        "Give a whole year of hourly or shorter steps: from 1 January, or with dates and times.",
    )
