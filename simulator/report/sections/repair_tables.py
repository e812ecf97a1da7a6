"""The tables and charts of a repair plan."""

from typing import Any

import pandas as pd

from simulator.decisions.repair.policies import METHODS
from simulator.decisions.repair.study import CasePlan, RepairStudy
from simulator.report.document import Axis, Column, Paragraph, Part, Series, Show, Table, XYChart
from simulator.report.sections.study.common import YEAR_AXIS

_ACTIONS = {"leave": "leave it", "regroup": "swap with a healthy module"}
_OPTIONAL = {
    "diode_cost": "changing a diode",
    "connector_cost": "reconnecting a module",
    "hours_to_move": "regrouping",
}
_GAINS_OVERLAP = (
    "These gains do not sum to the plan's. Each is what the plan would lose without that one "
    "action, and actions share call-outs and depend on each other: a module gains little while its "
    "string or inverter has other faults."
)
_UNSAFE = (
    "A module-year is one module left unsafe for one year. The NPV puts no price on that danger."
)
_LINES_IN_TERMINAL = 5


def method_name(method: str) -> str:
    return method.replace("uv_", "UV ").replace("_", " ")


class RepairTables:
    def __init__(self, study: RepairStudy) -> None:
        self.study, self.scenario = study, study.inputs.scenario
        self.currency = self.scenario.finance.currency

    def plans(self) -> Table:
        columns = {
            "name": Column("Case"),
            "plan_npv_gain": self._money("NPV gained"),
            "cost": self._money("Cost of the work"),
            "energy_gain_kwh": Column("Energy gained", "kWh", "energy"),
            "npv_without_plan": self._money("NPV without the plan"),
            "npv_with_plan": self._money("NPV with it"),
            "npv_loss_left": self._money("Still below healthy"),
        }
        rows = [[getattr(case, key) for key in columns] for case in self.study.cases.values()]
        note = "The cost includes call-outs, and is not discounted."
        prices = dict(self.scenario.repair)
        if unpriced := [f"{what} (`{k}`)" for k, what in _OPTIONAL.items() if prices[k] is None]:
            note += f" Not weighed, for want of a price under `repair`: {', '.join(unpriced)}."
        return Table("Plans", list(columns.values()), rows, note=note, show=Show.EVERYWHERE)

    def actions(self, case: CasePlan) -> Table:
        actions = case.actions
        words = [
            action.replace("_", " ") + f" ({parts:,})" * (part != "module" and parts > 1)
            for action, part, parts in actions[["action", "part", "parts"]].to_numpy()
        ]
        frame = actions.assign(action=words)
        columns = {
            "title": Column("Defect"),
            "action": Column("Action"),
            "modules": Column("Modules", kind="count"),
            "fix_year": Column("Year", kind="year"),
            "npv_gain": self._money("NPV gained"),
            "cost": self._money("Cost", Show.FILES),
            "cpn": self._money("CPN"),
            "safety": Column("Safety", missing="", show=Show.FILES),
        }
        gap = abs(actions["npv_gain"].sum() - case.plan_npv_gain)
        note = _GAINS_OVERLAP if gap >= 0.5 else ""
        return frame_table(f"Actions: {case.name}", frame, columns, note, Show.EVERYWHERE)

    def work_order(self, case: CasePlan) -> Part:
        title, lines = f"Work order: {case.name}", case.work_order
        if not case.visit_years:
            return Paragraph("There is no work to do.", title=title)
        columns = {
            "rank": Column("Rank", kind="count"),
            "fix_year": Column("Year", kind="year"),
            "safety": Column("Safety", missing=""),
            "action": Column("Action"),
            **self._fault_columns(),
            "move_to": Column("Swap with", missing=""),
            "cost": self._money("Cost"),
            "npv_gain": self._money("NPV gained"),
            "cpn": self._money("CPN"),
            **_survey_columns(case),
        }
        if lines["move_to"].isna().all():
            del columns["move_to"]
        note = (
            "Safety work comes first, then each year's by NPV gained. Call-outs are not in these "
            "costs. The swaps of one regrouping pay only together, and share its gain equally."
        )
        if lines["part_number"].notna().any():
            note += (
                " Trackers and combiners are numbered through their array, and each line gives "
                "the first of their strings."
            )
        return frame_table(
            title, self._readable(lines[lines["fix_year"].notna()]), columns, note=note
        )

    def first_jobs(self, case: CasePlan) -> Table:
        lines = case.work_order[case.work_order["fix_year"].notna()]
        columns = {
            "fix_year": Column("Year", kind="year"),
            **self._fault_columns(),
            "npv_gain": self._money("NPV gained"),
            "cpn": self._money("CPN"),
        }
        first = self._readable(lines.head(_LINES_IN_TERMINAL))
        note = f"The reports have all {len(lines):,} lines." * (len(lines) > len(first))
        return frame_table(f"Work order: {case.name}", first, columns, note, Show.TERMINAL)

    def left(self, case: CasePlan) -> Part:
        title, lines = f"Left: {case.name}", case.work_order
        if lines["fix_year"].notna().all():
            return Paragraph("No fault is left untouched.", title=title)
        columns = {**self._fault_columns(), "cpn": self._money("CPN"), **_survey_columns(case)}
        return frame_table(title, self._readable(lines[lines["fix_year"].isna()]), columns)

    def years(self, case: CasePlan) -> Table:
        columns = {
            "year": Column("Year", kind="year"),
            "healthy_energy_kwh": Column("Healthy", "kWh", "energy"),
            "energy_kwh_without_plan": Column("Without the plan", "kWh", "energy"),
            "energy_kwh": Column("With the plan", "kWh", "energy"),
            "repair_cost": self._money("Repairs"),
            "cash_flow_without_plan": self._money("Cash flow without the plan"),
            "cash_flow": self._money("Cash flow with it"),
            "cumulative_npv_gain": self._money("NPV gained so far"),
        }
        note = "In nominal terms, except the NPV."
        return frame_table(f"Years: {case.name}", case.years, columns, note=note)

    def energy_chart(self, case: CasePlan) -> XYChart:
        years = case.years
        series = [
            Series("Healthy", years.index, years["healthy_energy_kwh"], colour=0),
            Series("Without the plan", years.index, years["energy_kwh_without_plan"], colour=2),
            Series("With the plan", years.index, years["energy_kwh"], colour=1),
        ]
        return XYChart(f"Energy: {case.name}", YEAR_AXIS, Axis("Energy", "kWh", "energy"), series)

    def gain_chart(self, case: CasePlan) -> XYChart:
        series = Series("The plan", case.years.index, case.years["cumulative_npv_gain"], colour=1)
        axis = Axis("NPV gained", self.currency, "money")
        return XYChart(f"NPV gained so far: {case.name}", YEAR_AXIS, axis, [series])

    def policies(self, case: CasePlan) -> Part:
        title = f"Policies: {case.name}"
        if not case.has_unknown_faults:
            text = (
                "Every fault in this case is known, so a further inspection could only cost. To "
                "weigh inspections, give a case the `defects` that you expect in the years ahead."
            )
            return Paragraph(text, title=title)
        columns = {
            "method": Column("Inspection"),
            "every_years": Column("Every", "years", "count"),
            "npv_gain": self._money("NPV over none"),
            "inspection_cost": self._money("Cost of inspections"),
            "repair_cost": self._money("Cost of repairs"),
            "modules_found": Column("Modules found", kind="count"),
            "modules_missed": Column("Missed", kind="count"),
            "unsafe_module_years": Column("Unsafe", "module-years", "count"),
            "npv": self._money("NPV"),
        }
        frame = case.policies.sort_values("npv", ascending=False, kind="stable")
        note = (
            "A fault that is not in a survey can be repaired only once an inspection has found it."
        )
        frame = frame.assign(method=frame["method"].map(method_name))
        return frame_table(title, frame, columns, f"{note} {_UNSAFE}")

    def best_policies(self, case: CasePlan) -> Table:
        best = case.policies.sort_values("npv", ascending=False, kind="stable")
        best = best.drop_duplicates("method")
        columns = {
            "method": Column("Inspection"),
            "every_years": Column("Best every", "years", "count"),
            "npv_gain": self._money("NPV over none"),
            "modules_missed": Column("Modules missed", kind="count"),
            "unsafe_module_years": Column("Unsafe", "module-years", "count"),
        }
        frame = best.assign(method=best["method"].map(method_name))
        shown = frame if case.has_unknown_faults and len(frame) > 1 else frame.head(0)
        note = _UNSAFE * bool(shown["unsafe_module_years"].any())
        return frame_table(f"Inspections: {case.name}", shown, columns, note, Show.TERMINAL)

    def methods(self) -> Table:
        costs = self.scenario.repair.inspection_cost
        columns = [
            Column("Inspection"),
            Column("Cost for each module", self.currency, "number"),
            Column("Finds, with the chance in one round"),
        ]
        finds: dict[str, dict[float, list[str]]] = {method: {} for method in METHODS}
        for name, kind in self.scenario.types.items():
            for method, pct in (kind.found_by or {}).items():
                finds[method].setdefault(pct, []).append(kind.title or name)
        rows = [[method_name(m), getattr(costs, m), _by_chance(finds[m])] for m in METHODS]
        note = (
            "Monitoring's cost and chances are for one year. The chances are model-labelled. "
            "Unless `repair.inspection_cost` gives them, the costs are euro figures, not "
            "converted: IEA-PVPS T13-23:2021's for infrared and electroluminescence, and "
            "model-labelled for the others."
        )
        return Table("What each inspection finds", columns, rows, note=note)

    def prices(self) -> Table:
        unused = {"inspection_cost", "inspect_every_years"}
        rows = [[key, value] for key, value in self.scenario.repair if key not in unused]
        columns = [Column("Key under repair"), Column("Value", kind="exact", missing="not given")]
        return Table("Costs and hours", columns, rows, note=f"Money is in {self.currency}.")

    def files(self) -> Table:
        rows = [[file.path.name, file.sha256] for file in self.study.inputs.files]
        return Table("Made from", [Column("File"), Column("SHA-256")], rows)

    def _money(self, heading: str, show: Show = Show.EVERYWHERE) -> Column:
        return Column(heading, self.currency, "money", show=show)

    def _fault_columns(self) -> dict[str, Column]:
        parts = {"array": "Array", "inverter": "Inverter", "mppt": "Input", "string": "String"}
        if len(self.scenario.arrays) == 1:
            del parts["array"]
        return {
            "title": Column("Defect"),
            **{key: Column(heading, kind="count", missing="all") for key, heading in parts.items()},
            "positions": Column("Module no."),
        }

    def _readable(self, lines: pd.DataFrame) -> pd.DataFrame:
        places = lines[["positions", "part", "part_number", "position_assumed"]].to_numpy()
        return lines.assign(
            action=[_ACTIONS.get(action, action.replace("_", " ")) for action in lines["action"]],
            positions=[_which(*place) + " (assumed)" * assumed for *place, assumed in places],
            move_to=[_address(place) for place in lines["move_to"]],
            anomaly_ids=[", ".join(ids) for ids in lines["anomaly_ids"]],
            locations=[_first_few(texts) for texts in lines["locations"]],
        )


def _survey_columns(case: CasePlan) -> dict[str, Column]:
    columns = {
        "delta_t_k": Column("Hotter by", "K", "number", decimals=1),
        "anomaly_ids": Column("Anomaly IDs"),
        "locations": Column("Location in the survey"),
    }
    return columns if len(case.anomalies) else {}


def frame_table(
    title: str,
    frame: pd.DataFrame,
    columns: dict[str, Column],
    note: str = "",
    show: Show = Show.FILES,
) -> Table:
    rows = frame.reset_index()[list(columns)].astype(object).to_numpy().tolist()
    return Table(title, list(columns.values()), rows, note=note, show=show)


def _by_chance(titles: dict[float, list[str]]) -> str:
    chances = sorted(filter(None, titles), reverse=True)
    return " ".join(f"{pct:g} %: {', '.join(titles[pct])}." for pct in chances)


def _which(positions: list[int], part: str, number: int) -> str:
    if positions:
        return runs(positions)
    return "all" if part == "inverter" else f"all of {part} {number}"


def runs(numbers: list[int]) -> str:
    """`1 to 4, 9`."""
    present = set(numbers)
    firsts = [n for n in numbers if n - 1 not in present]
    lasts = [n for n in numbers if n + 1 not in present]
    return ", ".join(f"{a} to {b}" if b > a else f"{a}" for a, b in zip(firsts, lasts, strict=True))


def _address(place: Any) -> str | None:
    if not isinstance(place, dict):
        return None
    return "inverter {inverter}, input {mppt}, string {string}, module {module}".format(**place)


def _first_few(texts: list[str]) -> str:
    return "; ".join(texts[:3]) + (f" and {len(texts) - 3} more" if texts[3:] else "")
