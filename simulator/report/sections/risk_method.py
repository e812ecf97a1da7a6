"""What a risk report drew, and how."""

from collections.abc import Iterator

from simulator.conventions import listed
from simulator.decisions.risk.study import RiskStudy
from simulator.defects.loss_ranges import loss_ranges, other_mechanisms
from simulator.report.document import Cell, Column, Paragraph, Part, Section, Table
from simulator.report.sections.sources import sources_table
from simulator.report.sections.study.common import CASE
from simulator.scenario.catalogue.types import CAVEATS
from simulator.scenario.catalogue.wording import LOSS_WORDS

_PUBLISHED = "Default: Thevenard and Pelland 2013, a 10 MW plant in Toronto"
_METHOD = {
    "Quantiles": "P90 is this good or better in 9 runs of 10: the low tail of energy, NPV, IRR and "
    "DSCR, and the high tail of LCOE, losses and reserves. Each figure is ranked by itself, so the "
    "P90s of two figures come from different runs, and do not add up.",
    "Shared draws": "All cases see the same yield, weather, degradation and price in a run, and "
    "cases that are like each other see the same storms and failures. The NPV lost is that run's "
    "healthy NPV less its NPV with the defects.",
    "Maintenance reserve": "It is the total cost of the work that `pvdefect run` recommends, in "
    "real terms, after the warranty and before insurance. In each run, a defect's work grows with "
    "the number of its failures. The NPV does not include it, but does pay for the case's own "
    "routine repairs and measures. Repairs due now and to come would instead repair every fault "
    "in the year in which it comes, by its cheapest remedy, whether or not that pays.",
    "Mechanism": "A module's loss does not say how it is lost, and that decides the mismatch. "
    "Where the evidence does not settle it, two runs in three take the type's own mechanism, and "
    "the rest take its others equally. Those chances are model-labelled.",
    "Not covered": "Costs, discount rate and inflation are fixed. Sources are independent of each "
    "other. Yield and weather scale the metered energy, so clipping does not damp them.",
}


def method_section(study: RiskStudy) -> Section:
    solved: list[list[Cell]] = [
        [case.name, case.solved_runs, case.interpolation_error_pct] for case in study.cases.values()
    ]
    error = Column("Error of the rest", "% of the loss", "percent", decimals=3, missing="exact")
    files = [[file.path.name, file.sha256] for file in study.inputs.files]
    parts: list[Part] = [
        Table(
            "What is drawn",
            [
                Column("Input"),
                Column("Standard deviation", kind="exact"),
                Column("Unit"),
                Column("Source"),
            ],
            list(_spreads(study)),
            note="All are normal, and cut off at zero. Weather is drawn yearly, the others once.",
        ),
        Table(
            "Defects",
            [CASE, *map(Column, ("Defect", "Number", "Placement", "Loss", "Mechanism"))],
            list(_defects(study)),
            note="A range is triangular, with its peak at the deterministic run's value. "
            + CAVEATS[study.inputs.scenario.catalogue],
        ),
        Table(
            "Events",
            [
                CASE,
                Column("Event"),
                Column("Chance in each year", "%", "exact"),
                Column("Runs in which it comes", "%", "percent", decimals=1),
            ],
            [
                [case.name, event.name, event.chance_pct_per_year, share]
                for case in study.cases.values()
                for event, share in case.events
            ],
            note="From the current year on. An event without a chance keeps its year.",
        ),
        *(Paragraph(text, title=title) for title, text in _METHOD.items()),
        Table(
            "Runs solved",
            [CASE, Column("Solved", kind="count"), error],
            solved,
            note="Other runs have the same draws as a solved one, or are interpolated "
            "once tests show an error below a third of the sampling error.",
        ),
        sources_table(("thevenard", "default uncertainties"), scenarios=[study.inputs.scenario]),
        Table("Made from", [Column("File"), Column("SHA-256", is_code=True)], files),
    ]
    return Section("Method", parts, is_background=True)


def _spreads(study: RiskStudy) -> Iterator[list[Cell]]:
    scenario = study.inputs.scenario
    ageing = f"Default for a rate of {study.ageing_pct_per_year:.3g} %/year: "
    ageing += "the measurement's" if scenario.ageing.file else "from its range, or else half of it"
    for source, key, unit, default in (
        ("yield", "yield_sigma_pct", "%", _PUBLISHED),
        ("weather", "weather_sigma_pct", "%", _PUBLISHED),
        ("ageing", "ageing_sigma_pct_per_year", "%/year", ageing),
        ("price", "price_sigma_pct", "%", "Default: an assumption"),
    ):
        origin = "The scenario" if key in scenario.risk.model_fields_set else default
        if source == "price" and scenario.finance.contracts:
            origin += ". Only for what no contract takes"
        origin = origin if source in study.spreads.vary else "Switched off"
        yield [
            source.replace("ageing", "degradation").capitalize(),
            getattr(study.spreads, key),
            unit,
            origin,
        ]
    for name, case in scenario.cases.items():
        if (tests := case.flash_tests) and "sample" in study.spreads.vary:
            is_given = "uncertainty_pct" in tests.model_fields_set
            origin = "The scenario" if is_given else "Default: the most that IEA-PVPS T13-23 allows"
            origin += ". The tested modules are also drawn again, by the bootstrap"
            yield [f"Laboratory, in {name}", tests.uncertainty_pct / 2, "% of power", origin]


def _defects(study: RiskStudy) -> Iterator[list[Cell]]:
    def told(source: str, is_random: object) -> str:
        return "drawn" if is_random and source in study.spreads.vary else "fixed"

    for case in study.cases.values():
        for fault in case.faults:
            ranges = " and ".join(
                f"{LOSS_WORDS[key][0].lower()} {spread.low:.3g} to {spread.high:.3g} "
                f"{LOSS_WORDS[key][1]}, likeliest {spread.likeliest:.3g}"
                for (_, key), spread in loss_ranges(fault).items()
                if "losses" in study.spreads.vary
            )
            is_open = "mechanism" in study.spreads.vary and study.model == "circuit"
            spec, others = fault.spec, other_mechanisms(fault) if is_open else []
            placement = told("placement", spec.is_placed_at_random)
            placement = f"with {spec.same_modules_as}" if spec.same_modules_as else placement
            yield [
                case.name,
                fault.title,
                told("sample", True) if spec.sample else told("arrival", spec.arrival),
                placement,
                ranges or "fixed",
                listed([way.replace("_", " ") for way in (fault.mechanism.name, *others)], "or"),
            ]
