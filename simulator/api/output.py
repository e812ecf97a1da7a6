"""The ways in which every result can be shown and saved."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, Generic, TypeVar

import pandas as pd

from simulator.errors import Problem
from simulator.readers.inputs import Inputs
from simulator.report.csv_tables import csv_files
from simulator.report.document import Document
from simulator.report.files import write_files
from simulator.report.formatting import format_text
from simulator.report.json_text import json_text
from simulator.report.kml import kml_bytes

Findings = TypeVar("Findings")


class Output(ABC, Generic[Findings]):
    """What a study found. Files are replaced whole or not at all."""

    def __init__(self, study: Findings) -> None:
        self._study = study

    @property
    def warnings(self) -> list[str]:
        return sentences(self._problems())

    def _problems(self: "Output[Any]") -> Iterable[Problem]:
        problems: Iterable[Problem] = self._study.warnings
        return problems

    @abstractmethod
    def _tell(self) -> Document:
        """The report."""

    @abstractmethod
    def _data(self) -> dict[str, Any]:
        """What goes into the JSON, after `format`."""

    def to_json(self, path: str | Path | None = None) -> str:
        """The JSON text, which is also written to `path` if one is given."""
        text = json_text({"format": 1} | self._data())
        if path is not None:
            write_files({Path(path): f"{text}\n".encode()})
        return text

    def to_excel(self, path: str | Path) -> None:
        write_files({Path(path): self._workbook()})

    def to_html(self, path: str | Path) -> None:
        write_files({Path(path): self._page()})

    def to_csv(self, folder: str | Path) -> None:
        """Writes a file for each table."""
        write_files(self._tables(Path(folder)))

    def save(self, folder: str | Path, stem: str, *, csv: bool = False) -> list[Path]:
        """Writes the workbook, the page, any map as KML and, with `csv`, the tables: all of them,
        or none."""
        reports = {
            Path(folder, f"{stem}.xlsx"): self._workbook(),
            Path(folder, f"{stem}.html"): self._page(),
        }
        if self._document.pins:
            reports[Path(folder, f"{stem}.kml")] = kml_bytes(self._document)
        tables = Path(folder, f"{stem}_csv")
        write_files(reports | (self._tables(tables) if csv else {}))
        return [*reports, tables] if csv else [*reports]

    def __repr__(self) -> str:
        lead = "".join(f". {format_text(finding)}" for finding in self._document.findings[:1])
        return f"<{type(self).__name__}: {format_text(self._document.title)}{lead}>"

    def _repr_html_(self) -> str:
        from simulator.report.notebook import summary_html

        return summary_html(self._document)

    @cached_property
    def _document(self) -> Document:
        return self._tell()

    def _workbook(self) -> bytes:
        from simulator.report.workbook.render import workbook_bytes

        return workbook_bytes(self._document)

    def _page(self) -> bytes:
        from simulator.report.page.render import page_html

        return page_html(self._document).encode()

    def _tables(self, folder: Path) -> dict[Path, bytes]:
        return {folder / name: content for name, content in csv_files(self._document).items()}


def scenario_data(inputs: Inputs, model: str) -> dict[str, Any]:
    """The keys with which the JSON of one scenario begins."""
    scenario = inputs.scenario
    return {
        "name": scenario.name,
        "model": model,
        "currency": scenario.finance.currency,
        "current_year": scenario.timeline.first_year,
        "commissioned": scenario.commissioned,
        "valuation_date": scenario.timeline.today,
    }


def by_case(cases: Mapping[str, object], table: str) -> pd.DataFrame:
    """The cases' tables of this name, one under another. Empty ones would blur the types."""
    tables = {name: getattr(case, table) for name, case in cases.items()}
    filled = {name: rows for name, rows in tables.items() if len(rows)} or tables
    return pd.concat(filled, names=["case"]) if filled else pd.DataFrame()


def sentences(problems: Iterable[Problem]) -> list[str]:
    """Warnings as they stand in JSON and in results."""
    return [str(problem) for problem in problems]
