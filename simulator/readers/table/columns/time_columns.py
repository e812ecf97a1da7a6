"""Which of the file's columns make up each row's time."""

import re
from itertools import pairwise, permutations

from simulator.readers.table.cells.layout import Layout
from simulator.readers.table.cells.numbers import is_number
from simulator.readers.table.cells.text_column import Cells, pack
from simulator.readers.table.columns.headers import Match, match
from simulator.readers.table.columns.requests import Column
from simulator.readers.table.columns.source import Source, best_source, mostly
from simulator.readers.table.notes import Notes
from simulator.readers.table.time.daylight_saving import DAY_S
from simulator.readers.table.time.moment import Moment
from simulator.readers.table.time.stamps import is_clock, is_date, is_serial, is_zone, parse_stamps
from simulator.readers.table.time.zones import IN_HEADER

_HOUR_NAMES = (
    "hr hh he hours hourending hourofday deliveryhour oprhr stunde heure hora ora uur timme "
    "tunti godzina hodina time zeit uhrzeit"
)
TIME_PARTS = tuple(
    Column(name, tuple(aliases.split()), kind="time")
    for name, aliases in (
        ("year", "yr yyyy years jahr jahre annee ano anno jaar ar aar rok vuosi"),
        (
            "month",
            "mo mm months monat monate mois mes meses mese maand maned manad miesiac kuukausi",
        ),
        ("day", "dy dd tag jour dia giorno dag dzien"),
        ("day_of_year", "doy yday jday julianday daynumber tagdesjahres"),
        ("hour", _HOUR_NAMES),
        ("minute", "min minutes minuten minuto minuut minutt minut"),
        ("period", "settlementperiod tradingperiod periodo periode"),
        ("quarter", "deliveryinterval interval cuarto"),
        ("zone", "timezone tz utcoffset"),
        ("repeated", "repeatedhour repeatedhourflag dstflag"),
    )
)
_CALENDAR = ("year", "month", "day", "day_of_year", "hour", "minute")


def time_source(
    layout: Layout,
    column: Column,
    claim: dict[int, Match],
    is_chosen: bool,
    taken: set[int],
    notes: Notes,
) -> Source | None:
    """A column of stamps; or of dates, with the clock beside it; or year, month, day and hour."""
    free = [index for index in range(len(layout.headers)) if index in claim or index not in taken]
    named = {
        part.name: index
        for part in TIME_PARTS
        for index in reversed(free)
        if match(layout.headers[index], part) and not mostly(_is_stamp, layout.examples(index))
    }
    dated = {i: m for i, m in claim.items() if is_chosen or mostly(_is_stamp, layout.examples(i))}
    parts = {} if dated else _calendar_parts(layout, named)
    moment: Moment | None = None
    if not parts:
        if not dated and (column.required or column.name == "time"):
            by_content = [i for i in free if _holds_dates(layout.examples(i), column.any_header)]
            dated = dict.fromkeys(by_content, Match(True, 0))
        if not dated:
            return _not_understood(layout, column, claim, named, free)
        date = _start_beside_end(layout, list(dated))
        if date is None:
            zoned = {i: m for i, m in dated.items() if IN_HEADER.search(layout.headers[i])}
            rivals = zoned if zoned and column.any_header else dated
            (date,) = best_source(layout, column, rivals, notes).indexes
        else:
            moment = "start"
        parts = {"date": date} | _clock_parts(layout, date, named, claim, free)
    if "zone" in named and mostly(is_zone, layout.examples(named["zone"])):
        has_own = re.search(r"(?i)\d ?(z|[a-z]{3,4}|[-+]\d\d:?\d\d)\s*$", _first(layout, parts))
        if not has_own and ({"clock", "hour"} & {*parts} or ":" in _first(layout, parts)):
            parts["zone"] = named["zone"]
    if "repeated" in named:
        parts["repeated"] = named["repeated"]
    return Source(tuple(parts.values()), tuple(parts), moment)


def _first(layout: Layout, parts: dict[str, int]) -> str:
    return " ".join(cell for index in parts.values() for cell in layout.examples(index)[:1])


def _is_stamp(cell: str) -> bool:
    return is_date(cell) or is_serial(cell)


def _holds_dates(cells: list[str], or_serials: bool) -> bool:
    if or_serials and len(cells) > 2 and all(map(is_serial, cells)):
        numbers = [float(cell.replace(",", ".")) for cell in cells]
        steps = [after - before for before, after in pairwise(numbers)]
        is_even = min(steps) > 0 and max(steps) < 1.05 * min(steps)
        return mostly(is_date, cells) or (is_even and (numbers[0] > 1e9 or max(steps) < 1))
    return mostly(is_date, cells)


def _calendar_parts(layout: Layout, named: dict[str, int]) -> dict[str, int]:
    parts = {name: index for name, index in named.items() if name in _CALENDAR}
    if {"month", "day"} <= parts.keys():
        parts.pop("day_of_year", None)
        return parts | _time_of_day(layout, named)
    if parts.keys() == {"year", "month"}:
        return parts
    day = parts.pop("day_of_year", parts.pop("day", None))
    if day is None or "month" in parts or "hour" not in parts:
        return {}
    return {"day_of_year": day} | parts if mostly(is_number, layout.examples(day)) else {}


def _start_beside_end(layout: Layout, dated: list[int]) -> int | None:
    """The column of starts, if another holds the ends: each of those is a neighbour's start."""
    for pair in permutations(dated[:4], 2):
        ones, others = ([*dict.fromkeys(layout.examples(index))] for index in pair)
        follows = sum(a == b != c for a, b, c in zip(ones[1:], others, ones, strict=False))
        # An hour's UTC beside its local time can look the same.
        zones = {bool(IN_HEADER.search(layout.headers[index])) for index in pair}
        if 2 * follows > len(ones) > 2 and len(zones) == 1:
            one_s, other_s = parse_stamps(Cells.unpack(pack((ones[0], others[0])))).seconds
            later_s = (other_s - one_s) % DAY_S
            return pair[int(later_s > DAY_S / 2)] if later_s else None
    return None


def _clock_parts(
    layout: Layout, date: int, named: dict[str, int], claim: dict[int, Match], free: list[int]
) -> dict[str, int]:
    """The columns that give the time of day, where the date's own does not."""
    dates = layout.examples(date)
    if any(re.search(r"\d[T ]+(?!0?0:00(:00)?\s*$)\d\d?:\d", cell) for cell in dates):
        return {}
    clocks = [i for i in free if i != date and mostly(is_clock, layout.examples(i))]
    headed = [index for index in clocks if index in claim or index == named.get("hour")]
    if headed or date + 1 in clocks:
        clock = (headed or [date + 1])[0]
        halves = {cell.strip().upper() for cell in layout.examples(clock + 1)}
        return {"clock": clock} | ({"half": clock + 1} if halves and halves <= {"AM", "PM"} else {})
    if parts := _time_of_day(layout, {name: i for name, i in named.items() if i != date}):
        return parts
    counting = [index for index in free if _counts_through_day(dates, layout.examples(index))]
    return {"hour": counting[0]} if counting else {}


def _time_of_day(layout: Layout, named: dict[str, int]) -> dict[str, int]:
    if "hour" in named and layout.examples(named["hour"]):
        return {name: named[name] for name in ("hour", "minute", "quarter") if name in named}
    periods = [named[name] for name in ("period", "quarter") if name in named]
    counted = [i for i in periods if len({*filter(is_number, layout.examples(i))}) > 12]
    return {"hour": counted[0]} if counted else {}


def _counts_through_day(dates: list[str], cells: list[str]) -> bool:
    """Whether a column, whatever its header, numbers the rows of the first day and starts again."""
    rows = dates.count(dates[0]) if dates else 0
    return rows in (24, 48, 96) and any(
        [cell.strip().lstrip("0") for cell in cells[: rows + 1]]
        == [str(start + row % rows).lstrip("0") for row in range(rows + 1)]
        for start in ((0, 1) if rows == 24 else (1,))
    )


def _not_understood(
    layout: Layout, column: Column, claim: dict[int, Match], named: dict[str, int], free: list[int]
) -> Source | None:
    """A column that seems to hold times is read as such, and so earns a message about its cells."""
    seeming = [i for i in claim if column.required or not mostly(is_number, layout.examples(i))]
    if column.any_header:
        headed = {
            *claim,
            *(named[n] for n in ("month", "day", "day_of_year", "hour") if n in named),
        }
        seeming += [index for index in free if _resembles_times(layout.examples(index))]
        # Hours or steps numbered from the start of the year say no more than the rows' order.
        seeming += [i for i in sorted(headed) if not _starts_the_year(layout.examples(i))]
    return Source((seeming[0],), ("date",)) if seeming else None


def _resembles_times(cells: list[str]) -> bool:
    several_numbers = re.compile(r"\d\D+\d").search
    varies = len(set(cells)) > 1
    return varies and mostly(lambda c: bool(several_numbers(c)) and not is_number(c), cells)


def _starts_the_year(cells: list[str]) -> bool:
    return not cells or bool(
        re.fullmatch(r"(?i)\s*(0+([.,]\d*)?|0*1([.,]0*)?|jan\w*)\s*", cells[0])
    )
