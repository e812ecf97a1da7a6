"""The catalogues and a scenario's check, for the terminal."""

from collections.abc import Mapping, Sequence
from typing import Any

from simulator.errors import Problem
from simulator.report.document import Cell, Column, Document, Paragraph, Show, Table
from simulator.report.sections.sources import published_rates, sources_table
from simulator.scenario.catalogue.types import CAVEATS, CatalogueName, built_in_types
from simulator.scenario.catalogue.wording import default_loss, default_range
from simulator.scenario.schema.ageing import MEASURED_RATES

_LISTED = 40
_EQUIPMENT = {
    "power_w": Column("Power", "W", "number", decimals=0),
    "vmp_v": Column("Vmp", "V", "number", decimals=1),
    "imp_a": Column("Imp", "A", "number"),
    "cells": Column("Cells", kind="count"),
    "ac_kw": Column("AC", "kW", "number", decimals=1),
    "mppt_min_v": Column("MPPT from", "V", "count"),
    "mppt_max_v": Column("to", "V", "count"),
}


def defects_document(catalogue: CatalogueName) -> Document:
    types = built_in_types(catalogue)
    losses = [[name, default_loss(k), default_range(k), k.mechanism] for name, k in types.items()]
    notes = [[name, f"{k.description}. {k.source}."] for name, k in types.items()]
    works = [(work, k.title) for k in types.values() for work in k.references]
    rates: list[list[Cell]] = [
        [name, m.rate_pct_per_year, m.source] for name, m in MEASURED_RATES.items()
    ]
    headings = "Loss of a module", "Range", "Mechanism"
    cited = sources_table(*works, *published_rates())
    name, shown = Column("Type"), Show.TERMINAL
    return Document(
        f"Defect types, with the losses of `catalogue: {catalogue}`",
        findings=[CAVEATS[catalogue]],
        summary=[
            Table("", [name, *map(Column, headings)], losses, show=shown),
            Table("What they are", [name, Column("Description and source")], notes, show=shown),
            Table(
                "Measured rates that `ageing:` accepts",
                [Column("Name"), Column("Rate", "%/year", "percent"), Column("Source")],
                rates,
                show=shown,
            ),
            Table("Sources", cited.columns[:1], [row[:1] for row in cited.rows], show=shown),
        ],
    )


def equipment_document(query: str, found: Sequence[Mapping[str, Any]], inverters: bool) -> Document:
    if not found:
        advice = "Try fewer words" + ("." if inverters else ", or --inverters for an inverter.")
        advice += " The library dates from 2019: give newer equipment by its "
        advice += "datasheet values, or as a .PAN or .OND file."
        return Document(f"Nothing in the CEC library matches {query!r}", findings=[advice])
    keys = [key for key in _EQUIPMENT if key in found[0]]
    rows = [[row["name"], *(row[key] for key in keys)] for row in found[:_LISTED]]
    more = f"These are the first {_LISTED}. Add a word to narrow them." if found[_LISTED:] else ""
    table = Table(
        "",
        [Column("Name"), *map(_EQUIPMENT.__getitem__, keys)],
        rows,
        note=more,
        show=Show.TERMINAL,
    )
    return Document(f"{len(found):,} in the CEC library match {query!r}", summary=[table])


def check_document(checked: Mapping[str, Any]) -> Document:
    cases = ", ".join(checked["cases"]) or "none but healthy"
    size = f"{checked['modules']:,} modules, {checked['nameplate_kw']:,.1f} kWp. Cases: {cases}."
    return Document(
        f"{checked['name']}: no errors",
        findings=[size],
        summary=[Paragraph(line, show=Show.TERMINAL) for line in checked["understood"]],
        warnings=[Problem(text) for text in checked["warnings"]],
    )
