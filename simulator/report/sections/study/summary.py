"""The first page: the finding in plain words, the ranked cases and the key chart."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from simulator.conventions import counted
from simulator.defects.case import events_of
from simulator.errors import Problem
from simulator.report.document import (
    BarChart,
    Bars,
    Cell,
    Column,
    Figures,
    Formula,
    Paragraph,
    Part,
    Show,
    Table,
)
from simulator.report.formatting import format_number, rounded, rounded_range
from simulator.report.sections.study.advice import Options, advice, is_option, recommendation_table
from simulator.report.sections.study.ageing import ageing_findings, cost_of_measured_ageing
from simulator.report.sections.study.common import (
    CASE,
    MOST_CASES,
    NEGLIGIBLE_MONEY,
    cost_axis,
    indicator_columns,
    period,
    short_paths,
    when,
)
from simulator.report.sections.study.defects import supposition
from simulator.report.sections.study.flash_tests import flash_range
from simulator.report.sections.study.lender import lender_findings
from simulator.report.sections.study.money import Money
from simulator.report.sections.study.months import metered_findings
from simulator.report.sections.study.ranking import Ranking
from simulator.report.sections.study.samples import sample_tables, sample_uncertainty
from simulator.report.sections.study.survey_changes import survey_change_findings
from simulator.report.sections.study.value import purchase_findings
from simulator.report.sections.study.who_pays import who_pays
from simulator.report.sentences import (
    Words,
    either,
    exceeds,
    exists,
    joined,
    quoted,
    roughly,
    spelled,
)
from simulator.scenario.schema.root import HEALTHY
from simulator.study.result import CaseResult, Study
from simulator.timeline import day_in_words

_INDICATORS = (
    "npv_loss", "npv", "irr_nominal_pct", "lcoe_real_per_kwh", "payback_years", "cpn",
    "equity_irr_pct", "min_dscr", "covenant_breach_year",
)  # fmt: skip
_NEED_A_CAPEX = ("irr_nominal_pct", "payback_years", "equity_irr_pct")
_NOTABLE_MISMATCH = 0.1
_NOTABLE_SHARE_OF_NPV_LOST = 0.01
_LEAST_ENERGY_PCT = 0.05
_RUN_AGAIN = "Inputs have been changed here. Change them in the scenario, and run it again."
_QUESTIONS = {"sure": "Uncertainty", "pays": "Who pays", "advice": "What to do"}
_ANSWERS = {"remark": "Remark on the summary"} | _QUESTIONS


class Summary:
    def __init__(self, study: Study, money: Money) -> None:
        self._study, self._money = study, money
        known = indicator_columns(study)
        self._indicators = [key for key in _INDICATORS if key in known]
        has_outlay = study.healthy.appraisal.has_outlay
        if not has_outlay:
            self._indicators = [key for key in self._indicators if key not in _NEED_A_CAPEX]
        self._columns = {
            "case": CASE,
            "loss_pct": Column("Energy lost", "%", "percent"),
            **{key: known[key] for key in self._indicators},
        }
        self._columns["cpn"] = replace(known["cpn"], show=Show.CSV)
        if not has_outlay:
            self._columns["lcoe_real_per_kwh"] = replace(known["lcoe_real_per_kwh"], show=Show.CSV)
        columns = self._columns | {key: Column(heading) for key, heading in _ANSWERS.items()}
        self._options = Options(study, money)
        rows = [self._row(case) for case in study.ranked]
        self.ranking = Ranking(money.name("ranked"), columns, rows, "npv_loss")
        # The first page tells of the trouble, and then of the options for dealing with it.
        troubles = [
            row
            for case, row in zip(study.ranked, rows, strict=True)
            if (case.faults or case.flash or case.sound is not study.healthy.sound)
            and not is_option(study, case)
        ]
        self._told = self.ranking
        if troubles and any(is_option(study, case) for case in study.ranked):
            self._told = Ranking(money.name("told"), columns, troubles, "npv_loss")

    @property
    def subtitle(self) -> str:
        study, scenario = self._study, self._study.inputs.scenario
        power = format_number(
            round(study.plant.nameplate_kw, 1 if study.plant.nameplate_kw > 10 else 3), "exact"
        )
        modules = counted(sum(array.modules for array in scenario.arrays), "module")
        facts = f"{power} kWp in {modules}, {period(study)}, {study.model} model."
        return f"{facts} {scenario.description}".strip()

    @property
    def findings(self) -> list[Words]:
        ageing = ageing_findings(self._study, self._money)
        of_asset = [
            *purchase_findings(self._study, self._money),
            *lender_findings(self._study, self._money),
            *metered_findings(self._study),
            *survey_change_findings(self._study),
        ]
        if not self._study.ranked:
            no_cases = [] if ageing else ["The scenario has no defect cases to compare."]
            return [*ageing, self._healthy_finding(), *of_asset, *no_cases]
        top = self._told.cell
        return [
            self._main_finding(),
            *(
                joined(f"{question}: ", self._money.if_changed(_RUN_AGAIN, top(key, 1)))
                for key, question in _QUESTIONS.items()
            ),
            *self._options.findings,
            self._healthy_finding(),
            *of_asset,
            *ageing,
        ]

    def workings(self, title: str) -> list[Table]:
        """The tables that the page's live cells look up. The document must hold them."""
        told = [] if self._told is self.ranking else [self._told.workings(f"{title}: no options")]
        return [self.ranking.workings(title), *told, *self._options.workings(title)]

    @property
    def safety(self) -> list[str]:
        return [f"{c.name}: {flag.message}" for c in self._study.ranked for flag in c.safety]

    @property
    def warnings(self) -> list[Problem]:
        paths = short_paths(self._study)
        return [replace(w, file=paths.get(w.file or "", w.file)) for w in self._study.warnings]

    @property
    def parts(self) -> list[Part]:
        inputs = self._money.title("Inputs")
        status = self._money.if_changed(
            f"Inputs have been changed on the sheet '{inputs}'. The findings, money and charts "
            "here follow them; energy, ranges, recommendations and warnings are the run's.",
            f"This page is live: change the price or the discount rate on the sheet '{inputs}', "
            "and its findings, money and charts follow.",
        )
        live = Paragraph(status, show=Show.WORKBOOK)
        if not self._study.ranked:
            return [*self._tables(), self._plant_figures(), live]
        return [
            *self._tables(),
            self._chart(),
            live,
            *self._options.parts,
            *sample_tables(self._study, self._money),
            *self._each_case(
                partial(recommendation_table, self._study, self._money), self._study.ranked
            ),
            *self._each_case(self._performance, [self._study.healthy, *self._study.ranked]),
            self._cases_in_words(),
        ]

    def _each_case(
        self, table: Callable[[list[CaseResult], Show], Table], cases: list[CaseResult]
    ) -> list[Table]:
        """The terminal and CSV have room for every case; the first pages have not."""
        first = [case for case in cases if (case.rank or 0) <= MOST_CASES]
        if len(first) == len(cases):
            return [table(cases, Show.EVERYWHERE)]
        return [table(cases, Show.TERMINAL | Show.CSV), table(first, Show.WORKBOOK | Show.PAGE)]

    def _performance(self, cases: list[CaseResult], show: Show) -> Table:
        means = {
            "performance_ratio_pct": Column("PR", "%", "percent", decimals=1),
            "capacity_factor_pct": Column("Capacity factor", "%", "percent", decimals=1),
            "poison_factor": Column("Poison factor", "modules", "number", decimals=1),
        }
        if any(case.mean("availability_pct") < 100 for case in cases):
            means["availability_pct"] = Column("Availability", "%", "percent")
        rows: list[list[Cell]] = [
            [case.name, *map(case.mean, means), self._money.indicator(case.name, "cpn")]
            for case in cases
        ]
        note = (
            "Means over the years. PR, the performance ratio, is energy over what the nameplate "
            "would give at that irradiance. The capacity factor is mean power over the nameplate. "
            "The poison factor is the loss in healthy modules' worth. CPN, the cost priority "
            "number, ranks faults by the undiscounted cost of their downtime and repair."
        )
        columns = [CASE, *means.values(), indicator_columns(self._study)["cpn"]]
        return Table("Performance", columns, rows, note=note, show=show)

    def _cases_in_words(self) -> Table:
        rows: list[list[Cell]] = [
            [case.name, case.description or supposition(self._study, case)]
            for case in self._study.ranked[:MOST_CASES]
        ]
        columns = [CASE, Column("Supposes")]
        return Table("What each case supposes", columns, rows, show=Show.WORKBOOK | Show.PAGE)

    def _row(self, case: CaseResult) -> dict[str, Cell]:
        money = {key: self._money.indicator(case.name, key) for key in self._indicators}
        answers = (
            self._remark(case),
            self._uncertainty(case),
            who_pays(self._study, case),
            advice(self._study, case),
        )
        said = dict(zip(_ANSWERS, answers, strict=True))
        return {"case": case.name, "loss_pct": case.lifetime_loss_pct, **money, **said}

    def _remark(self, case: CaseResult) -> str:
        """What can be said of a case whatever the prices are."""
        has_warranty = self._study.inputs.scenario.has_power_warranty
        pct, years = case.lifetime_loss_pct, period(self._study)
        energy = f"and {rounded(pct, 2)} % of its energy over {years}."
        if pct < 0:
            energy = f"though it gives {rounded(-pct, 2)} % more energy over {years}."
        if abs(pct) < _LEAST_ENERGY_PCT:
            energy = f"and less than {_LEAST_ENERGY_PCT} % of its energy over {years}."
        return f"{energy} {self._against_warranty(case)}" if has_warranty else energy

    def _uncertainty(self, case: CaseResult) -> str:
        words = "The loss rates are assumptions, not measurements."
        if case.npv_loss_range:
            ends = rounded_range(*case.npv_loss_range)
            words = f"The ranges of its losses allow {ends} {self._study.currency}."
        if case.flash:
            of_losses = f" {words}" * bool(case.npv_loss_range)
            words = flash_range(case.flash, self._study.currency) + of_losses
        wired, added = (case.lifetime_losses[key] for key in ("loss_kwh", "additive_loss_kwh"))
        at_stake = abs(case.npv_loss - case.additive_npv_loss)
        matters = at_stake >= _NOTABLE_SHARE_OF_NPV_LOST * abs(case.npv_loss)
        if matters and wired >= 1 and added > 0 and abs(wired / added - 1) > _NOTABLE_MISMATCH:
            words += (
                f" Solved as a circuit it loses {wired / added:.1f} times the energy that simply "
                "adding up the modules' losses would give."
            )
        words = self._storms_taken(case) + sample_uncertainty(self._study, case) + words
        others = (
            "the sample, the laboratory, " * bool(case.flash) + "yield, prices and failure timing"
        )
        return f"{words} This excludes uncertainty in {others}, which `pvdefect risk` adds."

    def _storms_taken(self, case: CaseResult) -> str:
        scenario = self._study.inputs.scenario
        return "".join(
            f"{event.name} is taken to come {when(self._study, event.year)}, though its chance is "
            f"{event.chance_pct_per_year:g} % a year. "
            for event in (events_of(scenario, case.name) if case.faults else [])
            if event.chance_pct_per_year
            and event.year
            and not scenario.timeline.is_past(event.year)
        )

    def _against_warranty(self, case: CaseResult) -> str:
        year, anyway = case.warranty_breach_year, self._study.healthy.warranty_breach_year
        if not year:
            return "The plant as a whole stays above its power warranty."
        if anyway == 1:
            return (
                "Even without defects the plant starts below its power warranty, which swells any "
                "claim: check `lid_pct` and `quality_pct`."
            )
        remark = f"The plant falls below its power warranty {when(self._study, year)}"
        if year == anyway:
            return f"{remark}, as it would without defects."
        return remark + (f" (in year {anyway} without defects)." if anyway else ".")

    def _main_finding(self) -> Formula:
        study, top = self._study, self._told.cell
        but_options = "" if self._told is self.ranking else ", options aside,"
        opening = joined(f"The costliest case{but_options} is ", quoted(top("case", 1)), ". It")
        if len(self._told.rows) == 1:
            opening = joined("The case ", quoted(top("case", 1)))
        costs = joined(
            opening,
            " takes about ",
            roughly(top("npv_loss", 1)),
            f" {study.currency} off the plant's net present value (NPV), ",
            top("remark", 1),
            self._breach(),
        )
        harmless = f"No case{but_options} lowers the plant's net present value (NPV)."
        if cost := cost_of_measured_ageing(study)[1]:
            harmless = (
                f"The measured degradation takes about {rounded(cost)} {study.currency} off the "
                "plant's net present value (NPV), as run, and the cases add nothing to that."
            )
        if any(case.npv_loss < 0 < case.npv_loss_before_recoveries for case in study.ranked):
            harmless = "The defects cost money, but warranty or insurance pays more than the loss."
        return either(exceeds(top("npv_loss", 1), NEGLIGIBLE_MONEY), costs, harmless)

    def _breach(self) -> Words:
        key = "covenant_breach_year"
        if key not in self._indicators:
            return ""
        year, anyway = self._told.cell(key, 1), self._money.indicator(HEALTHY, key)
        breach = joined(
            " The loan's covenant is first breached in year ",
            spelled(year),
            either(
                exists(anyway), joined(" (in year ", spelled(anyway), " without defects)."), "."
            ),
        )
        return either(exists(year), breach, "")

    def _healthy_finding(self) -> Formula:
        study = self._study
        npv, irr, payback = (
            self._money.indicator(HEALTHY, key)
            for key in ("npv", "irr_nominal_pct", "payback_years")
        )
        value = joined(
            "Without defects the NPV is about ",
            roughly(npv),
            f" {study.currency}{' after tax' if study.inputs.scenario.finance.tax else ''}",
            " at a discount rate of ",
            spelled(self._money.discount_rate_pct, 2),
            " %",
        )
        timeline = study.healthy.appraisal.timeline
        if not study.healthy.appraisal.has_outlay:
            start = (
                day_in_words(timeline.today)
                if timeline.today
                else f"the start of year {timeline.first_year}"
            )
            return joined(value, f", from {start} and with the capex sunk.")
        if study.inputs.scenario.finance.purchase_price is not None:
            value = joined(value, " after the purchase price")
        return joined(
            value,
            either(
                exceeds(npv, 0), ". It ", ", so the plant does not earn its cost of capital. It "
            ),
            either(exists(irr), joined("returns ", spelled(irr, 1), " % a year and "), ""),
            either(
                exists(payback),
                joined("pays back in ", spelled(payback, 1), " years."),
                "never pays back.",
            ),
        )

    def _tables(self) -> list[Table]:
        """The terminal and CSV have room for every case; the first page has not."""
        keys, columns = list(self._columns), list(self._columns.values())
        healthy = self._row(self._study.healthy)
        rows = [[healthy[key] for key in keys], *self.ranking.sorted_rows(keys)]
        note = (
            "NPV is all future cash, discounted to today. NPV lost is what a case costs if nothing "
            "more is repaired than it says. "
        )
        note += (
            "LCOE is the cost of a kWh, and IRR the yearly return."
            if "irr_nominal_pct" in keys
            else "An IRR or an LCOE needs a `purchase_price`."
        )
        title = "Cases, costliest first"
        if len(self._study.ranked) <= MOST_CASES:
            return [Table(title, columns, rows, note=note, show=Show.EVERYWHERE)]
        cut = f"The {MOST_CASES} costliest of {len(self._study.ranked):,} cases. {note}"
        return [
            Table(title, columns, rows, note=note, show=Show.TERMINAL | Show.CSV),
            Table(title, columns, rows[: 1 + MOST_CASES], note=cut, show=Show.WORKBOOK | Show.PAGE),
        ]

    def _chart(self) -> BarChart:
        return BarChart(
            "NPV lost in each case",
            self.ranking.cells("case", MOST_CASES),
            cost_axis(self._study, "NPV lost"),
            [Bars("NPV lost", self.ranking.cells("npv_loss", MOST_CASES))],
        )

    def _plant_figures(self) -> Figures:
        first = self._study.healthy.years.iloc[0]
        items = [
            (Column("Energy", "kWh", "energy"), first["energy_kwh"]),
            (Column("Specific yield", "kWh/kWp", "energy"), first["specific_yield_kwh_kwp"]),
            (Column("Performance ratio", "%", "percent"), first["performance_ratio_pct"]),
        ]
        return Figures("The first year", items, show=Show.EVERYWHERE)
