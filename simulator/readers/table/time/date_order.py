"""Which of a date's numbers is the day, the month and the year."""

import numpy as np

from simulator.readers.table.cells.text_column import Cells
from simulator.readers.table.notes import MAX_BAD_SHARE, Notes, choices_of, option, quote
from simulator.readers.table.time.stamps import Stamps
from simulator.vectors import Ints

NO_DATE = np.iinfo(np.int64).min
_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


def days_since_1970(
    stamps: Stamps, order: str | None, cells: Cells, lines: Ints, notes: Notes
) -> Ints:
    """Each stamp's date, or `NO_DATE`. The order is worked out unless it is given."""
    if (stamps.year[stamps.readable] == -1).any():
        notes.tell("The dates have no year.")
    if not (stamps.unordered & stamps.readable).any():
        return _days(stamps, "dmy")
    order = order or _find_order(stamps, cells, lines, notes)
    notes.tell(f"Dates have the {_WORDS[order]}.")
    days = _days(stamps, order)
    _refuse_half_converted(stamps, days, cells, lines, notes)
    return days


def _days(stamps: Stamps, order: str) -> Ints:
    written = (stamps.day, stamps.month, stamps.year)
    day, month, year = (
        np.where(stamps.unordered, written[order.index(letter)], ordered)
        for letter, ordered in zip("dmy", written, strict=True)
    )
    placeholder = 2000 if ((month == 2) & (day == 29)).any() else 2001
    year = np.select(
        [year < 0, year < 70, year < 100], [placeholder, year + 2000, year + 1900], year
    )
    valid = stamps.readable & (month >= 1) & (month <= 12) & (year >= 1900) & (year < 2200)
    month_starts = np.arange("1900-01", "2200-02", dtype="datetime64[M]").astype("datetime64[D]")
    starts = month_starts.astype(np.int64)
    index = np.where(valid, (year - 1900) * 12 + month - 1, 0)
    days = starts[index] + day - 1
    return np.where(valid & (day >= 1) & (days < starts[index + 1]), days, NO_DATE)


def _find_order(stamps: Stamps, cells: Cells, lines: Ints, notes: Notes) -> str:
    rows = np.flatnonzero(stamps.unordered & stamps.readable)
    readings = {order: _days(stamps, order)[rows] for order in _WORDS}
    failures = {order: int((days == NO_DATE).sum()) for order, days in readings.items()}
    # One mistyped date must not decide for a long file, so near misses stay in the running.
    allowed = min(failures.values()) + int(MAX_BAD_SHARE * len(rows) / 10)
    dates = {
        order: np.unique(days[days != NO_DATE])
        for order, days in readings.items()
        if failures[order] <= allowed and failures[order] < len(rows)
    }
    if stamps.mark == "." and "dmy" in dates:
        dates.pop("mdy", None)
    # `15/11/24` is rarely year first: only if that draws the dates together. `24-11-15` often is.
    spans = {order: int(np.ptp(days)) for order, days in dates.items()}
    if spans.pop("ymd", -1) >= min(spans.values(), default=np.inf) + (stamps.mark == "-"):
        del dates["ymd"]
    orders = list(dates) or ["dmy"]
    if all(np.array_equal(readings[orders[0]], readings[order]) for order in orders):
        return orders[0]

    first = rows[np.argmax(readings[orders[0]] != readings[orders[1]])]
    message = f"{quote(cells[first])} may have the {' or the '.join(_WORDS[o] for o in orders)}."
    remedy = f"Set {' or '.join(option('date_order', order) for order in orders)}."
    choices = choices_of("date_order", {order: _WORDS[order].capitalize() for order in orders})
    order = _only_unbroken(dates, several_a_day=len(np.unique(stamps.seconds[rows])) > 2)
    if order is None:
        raise notes.refusal(message, remedy, int(lines[first]), choices)
    notes.warn(
        f"{message} It is read {_WORDS[order]}, since only then do the dates run without a break.",
        remedy,
        int(lines[first]),
        choices,
    )
    return order


def _only_unbroken(dates: dict[str, Ints], several_a_day: bool) -> str | None:
    """The one order in which the dates step evenly, by days or by months."""
    steps = {order: np.diff(days) for order, days in dates.items() if len(days) > 2}
    daily = [order for order, step in steps.items() if step.max() == 1]
    monthly = [order for order, step in steps.items() if step.min() >= 28 and step.max() <= 31]
    if len(daily + monthly) == 1:
        return (daily + monthly)[0]
    # A logger's few days are consecutive, but twelve may be a typical day of each month.
    if len(daily) == 1 and several_a_day and len(dates[daily[0]]) != 12:
        return daily[0]
    return None


def _refuse_half_converted(
    stamps: Stamps, days: Ints, cells: Cells, lines: Ints, notes: Notes
) -> None:
    """A spreadsheet set to the other order swaps the dates it can, and leaves the rest as text."""
    text = stamps.unordered & (days != NO_DATE)
    converted = ~stamps.unordered & (days != NO_DATE)
    if not (converted.any() and text.any()):
        return
    left_as_text = (np.maximum(stamps.day, stamps.month)[text] > 12).all()
    steps = np.diff(days[text | converted])
    in_order = (steps >= 0).all() or (steps <= 0).all()
    if left_as_text and (stamps.day[converted] <= 12).all() and not in_order:
        raise notes.refusal(
            f"Dates such as {quote(cells[converted.argmax()])} are mixed with text like "
            f"{quote(cells[text.argmax()])}: a spreadsheet seems to have swapped day and month "
            "wherever it could.",
            "Use the original file, or import it again with the right date order.",
            int(lines[text][0]),
        )
