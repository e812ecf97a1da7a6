"""The file's columns for one quantity, and the choice among headers that all match it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from simulator.errors import Choice
from simulator.readers.table.cells.layout import Layout
from simulator.readers.table.columns.headers import Match
from simulator.readers.table.columns.like_columns import Likeness
from simulator.readers.table.columns.requests import Column
from simulator.readers.table.notes import Notes, choices_of, option, quote
from simulator.readers.table.time.moment import Moment

_HOURS_A_DAY = 24


@dataclass(frozen=True)
class Source:
    """Several columns to average or to read each, or the parts of a time."""

    indexes: tuple[int, ...]
    parts: tuple[str, ...] = ()
    """What each column of a time holds, such as `date`, `clock`, `half` (PM), `hour` or `zone`."""
    moment: Moment | None = None
    """`start`, where another column holds the ends of the intervals."""
    likes: tuple[Likeness, ...] = ()
    """Whose each column is, where each is read."""


def mostly(test: Callable[[str], bool], cells: list[str]) -> bool:
    return 2 * sum(map(test, cells)) > len(cells)


def column_choices(layout: Layout, column: Column, indexes: Iterable[int]) -> tuple[Choice, ...]:
    """Each of these columns as the one that holds the quantity."""
    names = {layout.unique_label(index): layout.label(index) for index in indexes}
    labels = {name: name if name == own else f"{own} ({name})" for name, own in names.items()}
    return choices_of("columns", labels, column.name)


def best_source(layout: Layout, column: Column, claim: dict[int, Match], notes: Notes) -> Source:
    """The best match. Equal ones are averaged, refused or warned of, as the column asks."""
    rank = min(found.alias for found in claim.values())
    best = [index for index, found in claim.items() if found.alias == rank]
    labels = [layout.label(index) for index in best]
    if column.any_header and _are_hours(labels):
        raise notes.refusal(
            f"Each row holds a day, with its hours in the columns {quote(*labels, shown=3)}.",
            "Give one row for each hour or shorter step, with its time and its value.",
            layout.header_line,
        )
    remedy = f"Choose one, as in {option('columns', layout.unique_label(best[0]), column.name)}."
    if len(best) > 1 and not (column.several == "mean" and column.kind == "number"):
        message = f"{quote(*labels)} could each be {column.name}."
        choices = column_choices(layout, column, best)
        if column.several != "first":
            raise notes.refusal(message, remedy, layout.header_line, choices)
        notes.warn(f"{message} The first is used.", remedy, layout.header_line, choices)
        return Source((best[0],))
    if passed_over := [layout.label(index) for index in claim if index not in best]:
        notes.tell(f"{quote(*labels)} is preferred to {quote(*passed_over)} for {column.name}.")
    return Source(tuple(best))


def _are_hours(labels: list[str]) -> bool:
    is_a_day = any(_HOURS_A_DAY * n <= len(labels) <= (_HOURS_A_DAY + 2) * n for n in (1, 2, 4))
    return is_a_day and mostly(lambda label: any(map(str.isdigit, label)), labels)
