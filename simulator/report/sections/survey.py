"""What became of each row of a case's inspection, and where on the site the money is lost."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from simulator.conventions import counted
from simulator.readers.table.notes import list_lines
from simulator.report.document import Column, Paragraph, Part, Section, Show, SiteMap, Table
from simulator.report.formatting import format_number
from simulator.report.sections.repair_tables import frame_table
from simulator.study.survey.stage import HEAT_RANGE

_METHOD = (
    "A hot cell is given the loss at which it is as hot, in its place in the string, as the "
    "camera saw it. Its heat is the temperature difference times its area and the array's heat "
    f"loss. That heat may be {HEAT_RANGE[0]:g} to {HEAT_RANGE[1]:g} times as much, which `risk` "
    "draws. Other findings lose what their type or the wiring says. The survey's year holds what "
    "was seen, and later years grow as the catalogue says. The range, the cells' leak and the "
    "meaning of each label are model-labelled judgement."
)
_CLASSES = (
    "IEC TS 62446-3 class 1 is no abnormality, 2 a thermal abnormality, and 3 one that bears on "
    "safety. The standard's limits are known here only at second hand."
)
_SHARES = (
    "NPV lost is a finding's share of what all of them lose if nothing is repaired. Faults in one "
    "string affect each other, so repairing one alone may gain more or less."
)


def survey_section(cases: Sequence[tuple[str, pd.DataFrame]], currency: str) -> Section:
    """Each case comes with its table of anomalies, which is empty without an inspection."""
    parts = [part for name, rows in cases if len(rows) for part in _parts(name, rows, currency)]
    return Section("Survey", parts and [*parts, Paragraph(_METHOD, title="From heat to loss")])


def _parts(case: str, rows: pd.DataFrame, currency: str) -> Iterator[Part]:
    money = Column("NPV lost", currency, "money")
    if rows["latitude_deg"].notna().any():
        yield _site_map(case, rows, money)
    yield _labels(case, rows, money)
    columns = {
        "line": Column("Line", kind="year"),
        "id": Column("Anomaly ID"),
        "label": Column("Label"),
        "location": Column("Location"),
        "year": Column("Year", kind="year"),
        "delta_t_k": _kelvin("Hotter by"),
        "simulated_delta_t_k": _kelvin("Simulated"),
        "delta_t_at_1000_k": _kelvin("At 1000 W/m²"),
        "iec_class": Column("IEC class", kind="count"),
        "treatment": Column("Taken as"),
        "defect": Column("Defect"),
        "loss_from": Column("Loss from"),
        "npv_loss": money,
        "latitude_deg": Column("Latitude", "°", "number", decimals=6, show=Show.SHEETS),
        "longitude_deg": Column("Longitude", "°", "number", decimals=6, show=Show.SHEETS),
    }
    filled = {key: c for key, c in columns.items() if (rows[key].dropna() != "").any()}
    note = "A simulated difference is the hottest cell's, or else the mean of the damaged part."
    yield frame_table(f"Anomalies: {case}", rows, filled, note=f"{note} {_CLASSES}")


def _kelvin(heading: str) -> Column:
    return Column(heading, "K", "number", decimals=1)


def _labels(case: str, rows: pd.DataFrame, money: Column) -> Table:
    kinds = rows["defect"].fillna(rows["treatment"])
    table: list[list[Any]] = [
        [
            *(label, taken_as, len(own), own["delta_t_at_1000_k"].max(), own["iec_class"].max()),
            *(own["npv_loss"].sum(), list_lines(own["line"].unique().tolist(), shown=3)),
        ]
        for (label, taken_as), own in rows.groupby([rows["label"], kinds])
    ]
    columns = [
        *(Column("Label"), Column("Taken as"), Column("Findings", kind="count")),
        *(_kelvin("Hottest, at 1000 W/m²"), Column("Worst IEC class", kind="count")),
        *(money, Column("Where")),
    ]
    table.sort(key=lambda row: -row[-2])
    return Table(f"Findings: {case}", columns, table, note=f"{_SHARES} {_CLASSES}")


def _site_map(case: str, rows: pd.DataFrame, money: Column) -> SiteMap:
    placed = rows[rows["latitude_deg"].notna()]
    heat = [f"{k:.1f} K" if np.isfinite(k) else "" for k in placed["delta_t_k"]]
    names = zip(placed["id"], placed["label"], placed["location"], heat, strict=True)
    note = "North is up. Point at a finding for its ID and its loss, and drag to zoom in."
    if len(placed) < len(rows):
        rest = format_number(rows["npv_loss"].sum() - placed["npv_loss"].sum(), "money")
        note += (
            f" Not shown, for want of coordinates: {counted(len(rows) - len(placed), 'finding')}, "
            f"with {rest} {money.unit} lost."
        )
    return SiteMap(
        f"Where the money is lost: {case}",
        placed["latitude_deg"].tolist(),
        placed["longitude_deg"].tolist(),
        placed["npv_loss"].tolist(),
        money,
        [", ".join(filter(None, name)) for name in names],
        note=note,
        show=Show.PAGE,
    )
