"""One series out of a table that lists several, such as bidding zones, auctions or meters."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from simulator.errors import Choice
from simulator.readers.table.cells.layout import Layout
from simulator.readers.table.cells.numbers import is_number
from simulator.readers.table.cells.wanted_cells import WantedCells, read_wanted_cells
from simulator.readers.table.columns.matching import column_headed
from simulator.readers.table.columns.source import Source
from simulator.readers.table.notes import Notes, in_yaml, quote
from simulator.readers.table.time.stamps import parse_stamps

# Nine times the share of a year that daylight saving repeats.
_FEW_REPEATS = 0.001
_FEWEST_ROWS_A_SERIES = 4
_MOST_LABEL_COLUMNS = 30


def label_columns(layout: Layout, given: dict[str, str], notes: Notes) -> dict[int, str]:
    """The `rows` option, by the position of each column that it names."""
    return {
        column_headed(header, layout, lambda name: _setting({name: "VALUE"}), notes): value
        for header, value in given.items()
    }


def chosen_rows(
    wanted: WantedCells, labels: dict[int, str], layout: Layout, notes: Notes
) -> WantedCells:
    """The rows that have the given label in each of those columns."""
    for index, label in labels.items():
        cells = _labels(wanted, index)
        pattern = ".*".join(map(re.escape, " ".join(label.split()).split("*", maxsplit=2)))
        keep = cells.str.fullmatch(pattern, case=False).to_numpy()
        header = layout.unique_label(index)
        if not keep.any():
            raise notes.refusal(
                f"No row has {quote(label)} under {quote(header)}; there are "
                f"{quote(*cells.unique())}.",
                f"Choose one, as in {_setting({header: cells.iloc[0]})}.",
                choices=_choices(header, cells),
            )
        notes.tell(f"Only the rows with {quote(label)} under {quote(header)} are read.")
        wanted = wanted.select(keep)
    return wanted


def one_series(
    wanted: WantedCells, time: Source, given: dict[str, str], layout: Layout, notes: Notes
) -> WantedCells:
    """Where times recur, the main auction's rows. Any other choice is the user's."""
    if time.parts == ("date",) and not parse_stamps(wanted.cells[time.indexes[0]]).seconds.any():
        return wanted  # Dates alone recur for want of a time of day, which no label fixes.
    keys = pd.DataFrame({index: wanted.cells[index].texts() for index in time.indexes})
    if keys.duplicated().mean() <= _FEW_REPEATS:
        return wanted
    labels = _unread_labels(wanted, time, layout, notes)
    for index in [i for i in labels if re.search(r"(?i)sequence", layout.headers[i])]:
        # ENTSO-E's sequence 1 is the coupled day-ahead market, and 2 a local auction.
        is_later = labels[index].str.contains(r"[2-9]$").to_numpy()
        if is_later.any() and not is_later.all():
            header, other = layout.unique_label(index), labels[index][is_later].iloc[0]
            notes.tell(
                f"The main auction is read, and not {quote(other)}, for which set "
                f"{_setting(given | {header: other})}."
            )
            wanted, keys, labels = wanted.select(~is_later), keys[~is_later], labels[~is_later]
    if telling := dividing(keys, labels):
        example = {layout.unique_label(index): labels[index].iloc[0] for index in telling}
        raise notes.refusal(
            f"The file holds several series, told apart by {quote(*example)}: "
            f"{quote(*labels[telling[0]].unique())}.",
            f"Choose one, as in {_setting(given | example)}. A * stands for any text.",
            layout.header_line,
            _choices(layout.unique_label(telling[0]), labels[telling[0]]),
        )
    return wanted


def _unread_labels(wanted: WantedCells, time: Source, layout: Layout, notes: Notes) -> pd.DataFrame:
    """The columns of names or whole numbers that are not read, for the same rows."""
    indexes = [
        index
        for index in range(len(layout.headers))
        if index not in wanted.cells
        and not any(is_number(cell) and re.search("[.,]", cell) for cell in layout.examples(index))
    ][:_MOST_LABEL_COLUMNS]
    if not indexes:
        return pd.DataFrame(index=range(len(wanted.lines)))
    cells = read_wanted_cells(layout, indexes, time.indexes[0], Notes(notes.file))
    labels = pd.DataFrame({index: _labels(cells, index) for index in indexes})
    return labels.set_axis(cells.lines).reindex(wanted.lines, fill_value="").reset_index(drop=True)


def dividing(keys: pd.DataFrame, labels: pd.DataFrame) -> Sequence[int]:
    """The fewest columns of labels with which no time recurs; none if there are no such."""
    counts = labels.nunique()
    few = counts[(counts > 1) & (counts * _FEWEST_ROWS_A_SERIES <= len(labels))].sort_values()
    chosen: list[int] = []

    def repeats(indexes: list[int]) -> float:
        return float(pd.concat([keys, labels[indexes]], axis=1).duplicated().mean())

    while (left := repeats(chosen)) > _FEW_REPEATS:
        after = [repeats([*chosen, index]) for index in few.index]
        if not after or min(after) > left - _FEW_REPEATS:
            return []
        chosen.append(int(few.index[np.argmin(after)]))
    return chosen


def _labels(wanted: WantedCells, index: int) -> pd.Series:
    return pd.Series([" ".join(cell.split()) for cell in wanted.cells[index].texts()])


def _choices(header: str, labels: pd.Series) -> list[Choice]:
    return [Choice(label, ("rows", header), label) for label in labels.unique()[:25] if label]


def _setting(labels: dict[str, str]) -> str:
    pairs = ", ".join(f"{in_yaml(header)}: {in_yaml(label)}" for header, label in labels.items())
    return f"`rows: {{{pairs}}}`"
