"""A study's live money, under names of its own where a workbook holds several studies."""

import re
from collections.abc import Collection
from typing import Any

from openpyxl.workbook.defined_name import DefinedName

from simulator.report.document import CachedValues, Formula
from simulator.report.live.model import LiveModel
from simulator.report.sentences import Words, either
from simulator.study.result import Study

_TOKEN = re.compile(r"\"[^\"]*\"|'(?P<quoted>[^']+)'!|(?P<sheet>\w+)!|(?P<name>[A-Za-z_]\w*)")


class Money:
    """With a `letter` such as B, the sheet Inputs becomes "B. Inputs" and `capex` `b_capex`."""

    def __init__(self, study: Study, letter: str = "") -> None:
        self._model, self.letter = LiveModel(study), letter
        self._study = study

    def title(self, title: str) -> str:
        return f"{self.letter}. {title}" if self.letter else title

    def name(self, name: str) -> str:
        return f"{self.letter.lower()}_{name}" if self.letter else name

    def indicator(self, case: str, key: str) -> Formula:
        return self._own(self._model.indicator(case, key))

    def bridge(self, case: str) -> list[Formula]:
        return [self._own(step) for step in self._model.bridge(case)]

    def cumulative_cash_flow(self, case: str, discounted: bool = False) -> list[Formula]:
        return [self._own(cell) for cell in self._model.cumulative_cash_flow(case, discounted)]

    @property
    def discount_rate_pct(self) -> Formula:
        rate_pct = self._study.inputs.scenario.finance.nominal_discount_rate_pct
        return Formula(f"100*{self.name('nominal_discount_rate')}", rate_pct)

    def if_changed(self, then: Words, otherwise: Words) -> Formula:
        """Text that depends on whether an input has been changed in the workbook."""
        return either(self._own(self._model.inputs_changed), then, otherwise)

    def as_run(self, note: str) -> Formula:
        """The note of a table whose money does not follow the inputs."""
        stale = "OUT OF DATE: inputs have changed, and the money here is still the run's."
        return self.if_changed(f"{stale} {note}", note)

    def write(self, workbook: Any) -> CachedValues:
        earlier_sheets, earlier_names = len(workbook.worksheets), set(workbook.defined_names)
        cached = self._model.write(workbook)
        if not self.letter:
            return cached
        names = set(workbook.defined_names) - earlier_names
        for name in sorted(names):
            target = self._renamed(workbook.defined_names.pop(name).attr_text)
            workbook.defined_names.add(DefinedName(self.name(name), attr_text=target))
        for sheet in workbook.worksheets[earlier_sheets:]:
            sheet.title = sheet["A1"].value = self.title(sheet.title)
            for cell in (cell for row in sheet.iter_rows() for cell in row):
                if cell.data_type == "f":
                    cell.value = self._renamed(cell.value, names)
                elif cell.value in names and sheet.title == self.title("Inputs"):
                    cell.value = self.name(cell.value)
        return {self.title(title): values for title, values in cached.items()}

    def _own(self, formula: Formula) -> Formula:
        return Formula(self._renamed(formula.expression), formula.value) if self.letter else formula

    def _renamed(self, expression: str, names: Collection[str] = ()) -> str:
        def rename(token: re.Match[str]) -> str:
            if sheet := token["quoted"] or token["sheet"]:
                return f"'{self.title(sheet)}'!"
            return self.name(token[0]) if token["name"] in names else token[0]

        return _TOKEN.sub(rename, expression)
