"""A portal's JSON as a table of its longest series of records."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Any

from simulator.readers.monitoring.columns import PART
from simulator.readers.table.cells.layout import MAX_COLUMNS, Layout
from simulator.readers.table.cells.sheets import Sheet
from simulator.readers.table.columns.headers import match
from simulator.readers.table.notes import Notes, quote
from simulator.readers.table.time.stamps import is_date

Record = dict[str, Any]
Place = tuple[str, ...]


def is_json(data: bytes) -> bool:
    return bool(re.match(rb'(\xef\xbb\xbf)?\s*(\{\s*"|\[\s*[\[{])', data[:200]))


def json_layout(text: str, notes: Notes) -> Layout:
    """A record's number stands for its line."""
    series: dict[Place, list[Record]] = defaultdict(list)
    try:
        for place, record in _records(json.loads(text), (), {}):
            series[place].append(record)
    except (ValueError, RecursionError) as error:
        raise notes.refusal(
            "The JSON is damaged or incomplete.", "Download it again.", getattr(error, "lineno", 0)
        ) from None
    for own in series.values():
        if "id" in own[0]:
            _drop_needless_ids(own)
    longest = max(map(len, series.values()), default=0)
    places = [place for place, records in series.items() if 2 * len(records) > longest]
    # Series side by side, as under `production` and `consumption`, are told apart by their keys.
    records = [
        record | ({"series": " ".join(place)} if places[1:] else {})
        for place in places
        for record in series[place]
    ]
    like = [
        p for p in series if p not in places and series[p][0].keys() == series[places[0]][0].keys()
    ]
    if like:
        notes.warn(
            f"The shorter lists {quote(*map(' '.join, like))} are not read.",
            "If they are of the plant's parts, give a file for each.",
        )
    headers = list(dict.fromkeys(key for record in records for key in record))
    if longest < 2 or len(headers) > MAX_COLUMNS:
        raise notes.refusal(
            "The JSON holds no list of times and values.", "Export the data as CSV or .xlsx."
        )
    rows = [
        (number, ["" if record.get(key) is None else str(record[key]) for key in headers])
        for number, record in enumerate(records, start=1)
    ]
    notes.tell(f"JSON: {len(rows):,} records of {quote(*headers)}, each counted as a line.")
    sheet = Sheet(partial(iter, rows), separator=",")
    return Layout(sheet, [], 0, headers, [], [""] * len(headers), rows[:100], len(headers))


def _records(node: Any, place: Place, around: Record) -> Iterator[tuple[Place, Record]]:
    """The innermost records, each with the words around it, such as its unit or its meter."""
    if isinstance(node, list):
        for item in node:
            if isinstance(item, list) and len(item) == 2 and _are_plain(item):
                yield place, around | {"time": item[0], "value": item[1]}
            elif isinstance(item, dict) and _are_plain((own := _flat(item)).values()):
                yield place, around | own
            else:
                yield from _records(item, place, around)
    elif isinstance(node, dict) and node and all(map(is_date, node)):
        for time, value in node.items():
            own = _flat(value) if isinstance(value, dict) else {"value": value}
            yield place, around | {"time": time} | own
    elif isinstance(node, dict):
        around = around | {k: v for k, v in node.items() if _is_label(k, v)}
        columns = {k: v for k, v in node.items() if isinstance(v, list) and v and _are_plain(v)}
        if len(columns) > 1 and len(set(map(len, columns.values()))) == 1:
            for values in zip(*columns.values(), strict=True):
                yield place, around | dict(zip(columns, values, strict=True))
        for key, value in node.items():
            is_year = re.fullmatch(r"(19|20)\d\d", key)
            yield from _records(value, place if is_year else (*place, key), around)


def _drop_needless_ids(records: list[Record]) -> None:
    """Where no time comes twice, an id is that of a day or a page and not of a part."""
    times = [tuple(v for v in r.values() if isinstance(v, str) and is_date(v)) for r in records]
    if len(set(times)) == len(times):
        for record in records:
            record.pop("id", None)


def _is_label(key: str, value: Any) -> bool:
    if isinstance(value, str):
        return not is_date(value)
    return isinstance(value, int) and bool(match(key, PART))


def _flat(record: Record) -> Record:
    """`{"L1": {"power": 5}}` is `{"L1 power": 5}`."""
    flat: Record = {}
    for key, value in record.items():
        if isinstance(value, dict) and not any(map(is_date, value)):
            flat |= {f"{key} {inner}": cell for inner, cell in _flat(value).items()}
        else:
            flat[key] = value
    return flat


def _are_plain(values: Any) -> bool:
    return not any(isinstance(value, list | dict) for value in values)
