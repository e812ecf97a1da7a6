"""The report of a portfolio."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from simulator.conventions import counted
from simulator.decisions.portfolio.study import Portfolio
from simulator.report.document import (
    Axis,
    BarChart,
    Bars,
    Cell,
    Column,
    Document,
    Paragraph,
    Part,
    Section,
    Show,
    Table,
)
from simulator.report.formatting import format_number
from simulator.report.sections.problems import without_folders
from simulator.report.sections.repair_tables import frame_table
from simulator.report.sections.risk_tables import figure_columns, quantile_table
from simulator.report.sections.sources import sources_table

_MOST_ON_SUMMARY = 15
_CHOICES = {"option": "the option", "scenario": "the scenario", "costliest": "its cost"}
_DEPENDENCE = {"together": "Plants move together", "independent": "Plants are independent"}
_METHOD = {
    "Which case counts": "A plant's cases are alternatives, and are never added up. The one "
    "that counts is that named by --case, or else by the scenario's portfolio_case, or else the "
    "one that loses most NPV in the deterministic run.",
    "Money at risk": "The NPV that the case takes off the healthy plant if it is left unfixed. "
    "With risk it is the P90 of that loss.",
    "Totals": "Currencies are never converted or mixed. Each plant is valued at its own discount "
    "rate, from the start of its own current year.",
    "Repairs": "Each plant has its own plan, within its own budget. An action's gain is its plan's "
    "NPV less that of the plan without it, so the gains do not add up to the plan's. "
    "`pvdefect repair` gives a plant's work order.",
}
_RISK_NOTE = (
    "Totals are quantiles of the run-by-run sum, not sums of quantiles. Together, all plants have "
    "the same draws of yield, weather, degradation and price; independent, none. Fleets lie "
    "between."
)


def portfolio_document(portfolio: Portfolio) -> Document:
    sampling, currencies = portfolio.assessor.sampling, list(portfolio.totals.index)
    nameplate_kw = portfolio.totals["nameplate_kw"].sum()
    subtitle = f"{counted(len(portfolio.plants), 'plant')}, {nameplate_kw:,.0f} kWp."
    if sampling:
        subtitle += f" {counted(sampling.runs, 'lifetime')} of each, seed {sampling.seed}."
    summary: list[Part] = [_failures(portfolio), _totals(portfolio)]
    for currency in currencies:
        summary += _ranking(portfolio, currency)
    sections = [
        Section("Plants", [_plants(portfolio, currency) for currency in currencies]),
        Section("Repairs", [_repairs(portfolio, c) for c in currencies if len(portfolio.repairs)]),
        Section("Risk", list(_risk(portfolio))),
        Section("Cases", [_cases(portfolio, currency) for currency in currencies]),
        Section("Method", list(_method(portfolio)), is_background=True),
    ]
    return Document(
        f"Portfolio: {portfolio.folder.path.resolve().name}",
        subtitle=subtitle,
        findings=list(_findings(portfolio)),
        safety=[f"{file}: {flag}" for file, flags in portfolio.safety.items() for flag in flags],
        warnings=without_folders(portfolio.warnings),
        summary=summary,
        sections=[section for section in sections if section.parts],
    )


def _findings(portfolio: Portfolio) -> Iterator[str]:
    if portfolio.failed:
        yield f"The totals are incomplete: {counted(len(portfolio.failed), 'file')} failed."
    for currency, total in portfolio.totals.iterrows():

        def money(amount: float | None, currency: str = currency) -> str:
            return f"{format_number(amount, 'money')} {currency}"

        first = portfolio.plants[portfolio.plants["currency"] == currency].iloc[0]
        text = (
            f"Left unfixed, defects take {money(total['npv_loss'])} off the net present value "
            f"(NPV) of {counted(int(total['plants']), 'plant')}."
        )
        if total["plants"] > 1:
            if risk := portfolio.risk.get(currency):
                text += (
                    f" At P90 it is {money(risk['together']['npv_loss'].p90)} if they move "
                    f"together, and {money(risk['independent']['npv_loss'].p90)} if independent."
                )
            text += f" Most is at risk in {first.name}: {money(first['money_at_risk'])}."
        if total.get("plan_cost"):
            gain = total["plan_npv_gain"]
            text += (
                f" The planned repairs cost {money(total['plan_cost'])}, and after that "
                f"{'add' if gain >= 0 else 'lose'} {money(abs(gain))}."
            )
        yield text
    yield "One case counts for each plant: the costliest, unless another is named."
    for file, reason in portfolio.folder.skipped.items():
        yield f"{file} is skipped: {reason}"


def _table(title: str, frame: pd.DataFrame, columns: dict[str, Column], note: str = "") -> Table:
    """Columns that were not asked for, such as those of risk, are left out."""
    held = {*frame.index.names, *frame.columns}
    return frame_table(title, frame, {k: c for k, c in columns.items() if k in held}, note)


def _money(currency: str, **headings: str) -> dict[str, Column]:
    return {key: Column(heading, currency, "money") for key, heading in headings.items()}


def _of(frame: pd.DataFrame, currency: str) -> pd.DataFrame:
    return frame[frame["currency"] == currency]


def _failures(portfolio: Portfolio) -> Table:
    failed = portfolio.failed.items()
    rows = [[file, str(p)] for file, problems in failed for p in without_folders(problems)]
    return Table("Left out of the totals", [Column("File"), Column("What is wrong")], rows)


def _totals(portfolio: Portfolio) -> Table:
    columns = {
        "currency": Column("Currency"),
        "plants": Column("Plants", kind="count"),
        "nameplate_kw": Column("Size", "kWp", "count"),
        "first_year_energy_kwh": Column("First year", "kWh", "energy", show=Show.FILES),
        **_money("", healthy_npv="Healthy NPV", npv="NPV with defects", npv_loss="NPV lost"),
        **_money("", plan_cost="Cost of repairs", plan_npv_gain="Gained by repairs"),
    }
    table = _table("Totals by currency", portfolio.totals, columns, "Of the deterministic runs.")
    return replace(table, show=Show.EVERYWHERE)


def _ranking(portfolio: Portfolio, currency: str) -> list[Part]:
    plants = _of(portfolio.plants, currency)
    top, heading = plants.head(_MOST_ON_SUMMARY), "NPV lost" + " at P90" * bool(portfolio.risk)
    columns = {
        "rank": Column("Rank", kind="count"),
        "file": Column("File"),
        "case": Column("Case that counts"),
        **_money(currency, money_at_risk=heading),
        "money_at_risk_per_kwp": Column("Per kWp", currency, "number"),
        **_money(currency, plan_npv_gain="NPV gained by repairs"),
    }
    note = f"The first {len(top)} of {len(plants):,}." * (len(top) < len(plants))
    title = f"Money at risk, {currency}"
    table = replace(_table(title, top, columns, note), show=Show.EVERYWHERE)
    bars = [Bars(heading, top["money_at_risk"], 1)]
    chart = BarChart(f"{title}, by plant", list(top.index), Axis(heading, currency, "money"), bars)
    return [table, chart] if len(top) > 1 else [table]


def _plants(portfolio: Portfolio, currency: str) -> Table:
    plants = _of(portfolio.plants, currency)
    columns = {
        "rank": Column("Rank", kind="count"),
        "file": Column("File"),
        "name": Column("Name", show=Show.SHEETS),
        "case": Column("Case that counts"),
        "chosen_by": Column("Chosen by"),
        "model": Column("Model", show=Show.SHEETS),
        "current_year": Column("From year", kind="year", show=Show.SHEETS),
        "nameplate_kw": Column("Size", "kWp", "number", decimals=1),
        **_money(currency, healthy_npv="Healthy NPV", npv="NPV", npv_loss="NPV lost", cpn="CPN"),
        **_money(currency, plan_cost="Cost of repairs", plan_npv_gain="Gained by repairs"),
    }
    if (plants["npv_loss_before_recoveries"] > plants["npv_loss"]).any():
        columns |= _money(currency, npv_loss_before_recoveries="NPV lost before recoveries")
    show = Show.EVERYWHERE if plants["warranty_claim_value"].any() else Show.CSV
    columns["warranty_claim_value"] = Column("Warranty claim", currency, "money", show=show)
    if plants["covenant_breach_year"].notna().any():
        columns["covenant_breach_year"] = Column("Covenant breach", "year", "year", missing="none")
    if plants["valuation_date"].notna().any():
        columns["valuation_date"] = Column("Valued on")
        columns |= _money(currency, asset_value="Asset value")
    if plants["llcr"].notna().any():
        columns["llcr"] = Column("LLCR", kind="number", show=Show.WORKBOOK | Show.PAGE)
    if plants["covenant_headroom_pct"].notna().any():
        columns["covenant_headroom_pct"] = Column(
            "Headroom", "% of revenue", "percent", show=Show.WORKBOOK | Show.PAGE
        )
    readable = plants.assign(chosen_by=plants["chosen_by"].map(_CHOICES))
    return _table(f"Plants, {currency}", readable, columns)


def _repairs(portfolio: Portfolio, currency: str) -> Table:
    repairs = _of(portfolio.repairs, currency)
    columns = {
        "rank": Column("Rank", kind="count"),
        "file": Column("File"),
        "defect": Column("Defect"),
        "action": Column("Action"),
        "modules": Column("Modules", kind="count"),
        "fix_year": Column("Year of operation", kind="year"),
        **_money(currency, npv_gain="NPV gained", cost="Cost", cpn="CPN"),
        "safety": Column("Safety", missing=""),
    }
    readable = repairs.assign(action=repairs["action"].str.replace("_", " "))
    note = "Safety work comes first, and then the most NPV gained."
    return _table(f"Repairs, {currency}", readable, columns, note)


def _risk(portfolio: Portfolio) -> Iterator[Part]:
    if portfolio.risk:
        yield Paragraph(f"{_RISK_NOTE} ± is one standard error from sampling.")
    for currency, ways in portfolio.risk.items():
        columns = {
            "file": Column("File"),
            **_money(currency, p50_npv="NPV P50", p90_npv="NPV P90"),
            **_money(currency, p50_npv_loss="NPV lost P50", p90_npv_loss="NPV lost P90"),
            "p90_maintenance_reserve": Column("Maintenance reserve P90", currency, "money"),
            "p90_reserve_per_year": Column(
                "Reserve P90", f"{currency}/year", "money", show=Show.CSV
            ),
            "chance_of_loss_pct": Column("Chance of a loss", "%", "percent", decimals=1),
        }
        plants = _of(portfolio.plants, currency)
        if plants["chance_of_breach_pct"].notna().any():
            columns["chance_of_breach_pct"] = Column(
                "Chance of a breach", "%", "percent", decimals=1
            )
        yield _table(f"{currency} plants, each alone", plants, columns)
        for key in ways["together"]:
            figures = {words: ways[way][key] for way, words in _DEPENDENCE.items()}
            table = quantile_table(figure_columns(currency)[key], Column("If"), figures)
            yield replace(table, title=f"{currency} plants: {table.title}", released_as="")


def _cases(portfolio: Portfolio, currency: str) -> Table:
    columns = {
        "file": Column("File"),
        "case": Column("Case"),
        "counts": Column("Counts"),
        **_money(currency, npv="NPV", npv_loss="NPV lost"),
        "lifetime_loss_kwh": Column("Energy lost", "kWh", "energy"),
    }
    cases = portfolio.cases.loc[list(_of(portfolio.plants, currency).index)]
    return _table(f"Cases, {currency}", cases, columns, "Alternatives: do not add them up.")


def _method(portfolio: Portfolio) -> Iterator[Part]:
    yield from (Paragraph(text, title=title) for title, text in _METHOD.items())
    plants = portfolio.folder.plants
    yield sources_table(scenarios=[plants[plant].scenario for plant in portfolio.plants.index])
    rows: list[list[Cell]] = [
        [plant, file.path.name, file.sha256]
        for plant in portfolio.plants.index
        for file in plants[plant].files
    ]
    columns = [Column("Plant"), Column("File"), Column("SHA-256", is_code=True)]
    yield Table("Made from", columns, rows, is_detail=True)
