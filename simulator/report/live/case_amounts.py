"""The sheets from which the live cash flows take each case's own repairs and recoveries."""

from typing import Any

from simulator.economics.case_amounts import CASE_AMOUNTS
from simulator.maintenance.warranty import claims_made
from simulator.report.live.insurance_claim import insurance_sheet
from simulator.report.live.own_work import work_sheet
from simulator.report.live.schedules import AllSchedules
from simulator.report.live.warranty_claim import warranty_sheet
from simulator.report.workbook.styles import Cells
from simulator.study.result import Study

HEADINGS = {key: key.replace("_", " ").capitalize() for key in CASE_AMOUNTS}


class AmountSheets:
    def __init__(self, study: Study, schedules: AllSchedules) -> None:
        scenario, cases = study.inputs.scenario, study.cases.values()
        self.warranty = warranty_sheet(study)
        work = work_sheet(study, self.warranty)
        insurance = insurance_sheet(study, work, schedules)
        self._lines = {
            "repairs": (work, "cost"),
            "warranty_income": (self.warranty, "paid"),
            "insurance_income": (insurance, "paid"),
        }
        is_paid = any(
            claims_made(case.statement.work, scenario)
            or any(line.is_refunded(scenario) for line in case.statement.shortfalls)
            for case in cases
        )
        used = work, is_paid, insurance
        self.keys = [key for key, is_used in zip(CASE_AMOUNTS, used, strict=True) if is_used]
        """The amounts that some case has, or would have with other inputs."""
        self.recoveries = [key for key in self.keys if key != "repairs"]

    def in_year(self, case: str, year: str) -> dict[str, str]:
        return {key: sheet.total(case, line, year) for key, (sheet, line) in self._lines.items()}

    def write(self, workbook: Any, cells: Cells) -> None:
        for sheet, _ in self._lines.values():
            sheet.write(workbook, cells)
